"""From an experiment file to a plan. The whole file is checked before any job starts."""

import math
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from wetfront.pipeline.experiments import axis_values
from wetfront.pipeline.experiments.plan import FAILURE, Experiment, Plan
from wetfront.pipeline.experiments.yaml_file import YamlFile
from wetfront.pipeline.tasks.builtin import TASKS
from wetfront.pipeline.tasks.task import REQUIRED, Axis, Task
from wetfront.pipeline.values import Grid
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.tables.options import MAX_FILE_BYTES

MAX_POINTS = 10_000_000
MAX_JOBS = 5_000
MAX_OWN_FILE_BYTES = 2_000_000_000


def with_facts(experiment: Experiment, task: Task) -> Experiment:
    """The experiment, with what its task says of itself."""
    widest = {
        name: [value for value in column if value is not None]
        for name, column in experiment.cases.items()
        if name not in experiment.carried and any(value is not None for value in column)
    }
    return replace(
        experiment,
        module="" if experiment.code else task.function.__module__,
        point_seconds=task.seconds * task.growth(experiment.grid | widest),
        plotted=task.plotted,
        along=task.along,
    )


def excess(plan: Plan) -> str | None:
    """What passes a limit of size, if anything does."""
    if (points := sum(each.points for each in plan.experiments.values())) > MAX_POINTS:
        return f"{points:,} points pass the limit of {MAX_POINTS:,}; use several files"
    if (jobs := sum(each.part_count for each in plan.experiments.values())) > MAX_JOBS:
        return f"{jobs:,} jobs pass the limit of {MAX_JOBS:,}; split by fewer axes"
    return None


def known_axis(experiment: Experiment, task: Task, name: str) -> Axis:
    if axis := task.axis(name):
        return axis
    owner = f"{experiment.task} ({task.place})" if task.place else experiment.task
    raise InputError(checks.unknown(f"axis of {owner}", name, task.axes or ["none"]))


def _input_file(name: str, folder: Path, experiment: Experiment, plan: Plan) -> str:
    limit = MAX_OWN_FILE_BYTES if experiment.code else MAX_FILE_BYTES
    return axis_values.input_file(name, folder, limit, experiment.files, plan.originals)


def _add_axis(experiment: Experiment, axis: Axis, spec: object, folder: Path, plan: Plan) -> None:
    values = axis_values.grid_values(axis, spec)
    if axis.is_file:
        names = (name for each in values for name in axis_values.matching_files(str(each), folder))
        values = list(dict.fromkeys(_input_file(name, folder, experiment, plan) for name in names))
    experiment.grid[axis.name] = values


def _add_cases(experiment: Experiment, task: Task, spec: Any, folder: Path, plan: Plan) -> None:
    # The readers are slow to import.
    from wetfront.pipeline.experiments.cases import CasesOptions, read_cases

    options = dict(spec) if isinstance(spec, dict) else {"file": spec}
    file = options.pop("file")
    path = folder / file
    own_label: dict[str, str] = {}
    label = axis_values.input_file(file, folder, MAX_FILE_BYTES, own_label, plan.originals)
    experiment.cases_file.update(file=label, sha256=own_label[label])
    try:
        cases = read_cases(path, CasesOptions(**options), task, experiment.grid)
        experiment.cases.update(cases.columns)
        experiment.carried.extend(cases.carried)
        axes = [known_axis(experiment, task, n) for n in cases.columns if n not in cases.carried]
        _check_complete(experiment, task)
        for row, line in enumerate(cases.lines):
            try:
                _check_case(experiment, task, axes, row, path.parent, plan)
            except InputError as error:
                raise InputError(f"row {line}: {error}") from None
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    for axis in axes:
        column: list[Any] = experiment.cases[axis.name]
        kinds = {float if type(v) is int else type(v) for v in (*column, axis.default)} - {
            type(None)
        }
        if len(kinds) == 1 and not axis.is_file:  # the table then shows the default that held
            column = [axis.default if value is None else value for value in column]
        experiment.cases[axis.name] = axis_values.of_one_kind(axis, column)
    plan.notes.append(f"{label}: {len(cases.lines)} cases. {' '.join(map(str, cases.notes))}")


def _check_case(
    experiment: Experiment, task: Task, axes: list[Axis], row: int, folder: Path, plan: Plan
) -> None:
    case: Grid = {}
    for axis in axes:
        if (value := experiment.cases[axis.name][row]) is None:
            if axis.default is REQUIRED:
                raise InputError(f"{axis.name} is empty, and has no default; fill it in")
            continue
        value = axis.canonical(value)
        if axis.is_file:
            value = _input_file(str(value), folder, experiment, plan)
        experiment.cases[axis.name][row] = value
        case[axis.name] = [value]
    task.check(experiment.grid | case)


def _check_complete(experiment: Experiment, task: Task) -> None:
    given = {*experiment.grid, *experiment.cases}
    for name, axis in task.axes.items():
        if axis.default is REQUIRED and name not in given:
            place = f" ({task.place})" if task.place else ""
            raise InputError(f"the task {experiment.task}{place} needs the axis {name}; add it")
    if experiment.on_failure == "record" and FAILURE in given:
        raise InputError(f"on_failure: record needs the column {FAILURE!r}; rename yours")


def _experiment(file: YamlFile, name: str, plan: Plan) -> Experiment:
    spec, place = file.data["experiments"][name], ("experiments", name)
    code = None
    with file.at(*place, "task") as home:
        if ":" in spec["task"] or spec["task"].endswith(".py"):
            from wetfront.pipeline.experiments.own_code import read_code

            task, code = read_code(spec["task"], home, plan.originals)
            task_name = f"{code.file}:{code.function}"
            if data := [label for label in code.files if not label.endswith(".py")]:
                plan.notes.append(f"{code.file} reads {', '.join(data)}; the run keeps a copy.")
        else:
            task_name = checks.choice("task", spec["task"], TASKS)
            task = TASKS[task_name]
    stated = {key: spec[key] for key in ("seconds", "tolerance") if key in spec}
    on_failure = spec.get("on_failure", "stop")
    experiment = Experiment(
        name, task_name, {}, [], {}, on_failure=on_failure, code=code, stated=stated
    )
    for axis_name, values in spec.get("grid", {}).items():
        with file.at(*place, "grid", axis_name) as folder:
            _add_axis(experiment, known_axis(experiment, task, axis_name), values, folder, plan)
    with file.at(*place, "cases" if "cases" in spec else "grid") as folder:
        if "cases" in spec:
            _add_cases(experiment, task, spec["cases"], folder, plan)
        else:
            _check_complete(experiment, task)
            task.check(experiment.grid)
    given = [*experiment.grid, *experiment.cases]
    file_axes = [axis for axis in task.axes.values() if axis.is_file]
    for axis in file_axes:
        if axis.name not in given and isinstance(axis.default, str | Path):
            with file.at(*place, "task"):
                _add_axis(experiment, axis, str(axis.default), home, plan)
    split_by = spec.get("split_by", [axis.name for axis in file_axes if axis.name in given][:1])
    with file.at(*place, "split_by"):
        for axis_name in [split_by] if isinstance(split_by, str) else split_by:
            if axis_name not in given:
                raise InputError(checks.unknown("axis", axis_name, given))
            if not axis_name.isidentifier():
                raise InputError(f"{axis_name!r} is not safe in a path; use letters, digits and _")
            experiment.split_by.append(axis_name)
    return with_facts(experiment, task)


def read_plan(*paths: Path, base: Path | None = None) -> Plan:
    """Later files are merged into earlier ones, and into base if they do not stand alone."""
    file = YamlFile(paths, base)
    specs = file.data["experiments"]
    spellings = Counter(name.lower() for name in specs)
    points = 0
    for name, spec in specs.items():
        if spellings[name.lower()] > 1:
            message = "another name differs only in letter case, which some disks ignore; rename it"
            raise file.refusal(["experiments", name], message)
        points += math.prod(map(axis_values.grid_length, spec.get("grid", {}).values()))
        if points > MAX_POINTS:
            message = f"{points:,} points pass the limit of {MAX_POINTS:,}; use several files"
            raise file.refusal(["experiments", name, "grid"], message)
    plan = Plan({}, file.data.get("paper", False), file.data.get("license"), text=file.content)
    for name in specs:
        plan.experiments[name] = _experiment(file, name, plan)
        if problem := excess(plan):
            raise file.refusal(["experiments", name, "split_by"], problem)
    return plan
