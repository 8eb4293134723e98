"""From an experiment file to a plan. The whole file is checked before any job starts."""

import math
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from wetfront.pipeline.experiments import axis_values, feeding
from wetfront.pipeline.experiments.inputs import MAX_OWN_FILE_BYTES, Inputs
from wetfront.pipeline.experiments.plan import (
    FAILURE,
    MAX_POINTS,
    Experiment,
    Plan,
    plan_from,
    table_label,
)
from wetfront.pipeline.experiments.yaml_file import YamlFile, schema
from wetfront.pipeline.provenance.jobs import PLAN, inside
from wetfront.pipeline.provenance.records import versioned
from wetfront.pipeline.tasks.builtin import TASKS
from wetfront.pipeline.tasks.task import REQUIRED, SAVE_TO, Axis, Task, of_one_kind
from wetfront.pipeline.values import Columns, Grid, spelt
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.tables.options import MAX_FILE_BYTES

MAX_JOBS = 5_000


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
        place=task.place,
        defaults=task.defaults,
        takes=None if task.open_ended else list(task.axes),
        file_axes=[
            name
            for name, axis in task.axes.items()
            if axis.is_file and not (name == SAVE_TO and experiment.saves)
        ],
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
    if not name.isidentifier():
        raise InputError(
            f"{name!r} cannot be an axis, since it cannot be the name of a Python parameter; "
            "use letters, digits and _, and no digit first"
        )
    owner = f"{experiment.task} ({task.place})" if task.place else experiment.task
    raise InputError(checks.unknown(f"axis of {owner}", name, task.axes or ["none"]))


def _input_file(name: str, folder: Path, experiment: Experiment, inputs: Inputs) -> str:
    limit = MAX_OWN_FILE_BYTES if experiment.code else MAX_FILE_BYTES
    return inputs.add(name, folder, limit, experiment.files)


def _add_axis(
    experiment: Experiment, axis: Axis, spec: object, folder: Path, inputs: Inputs
) -> list[str]:
    """Return the notes on it."""
    own = experiment.code is not None
    if tables := feeding.tables_in(spec):
        if not (axis.is_file or (own and axis.kind in (None, str))):
            raise InputError(f"{axis.name} takes no file; for a point from each row, use cases")
        experiment.tables[axis.name] = tables
    values = []
    if tables or axis.is_file:
        for each in spec if isinstance(spec, list) else [spec]:
            if fed := feeding.tables_in(each):
                values.append(table_label(fed[0], own))
                continue
            for pattern in axis_values.grid_values(axis, each):
                names = inputs.matching(str(pattern), folder)
                values += [_input_file(name, folder, experiment, inputs) for name in names]
    listed = values or axis_values.grid_values(axis, spec)
    experiment.grid[axis.name] = list(dict.fromkeys(listed))
    if len(experiment.grid[axis.name]) == len(listed):
        return []
    twice = [spelt(value) for value, count in Counter(listed).items() if count > 1]
    return [
        f"{experiment.name}: {axis.name} has duplicate values, and each counts once: "
        f"{', '.join(twice[:5])}{', …' * (len(twice) > 5)}. For replicates, add an axis of seeds."
    ]


def _add_cases(experiment: Experiment, task: Task, spec: Any, folder: Path, inputs: Inputs) -> str:
    """Return a note on how they were read."""
    # The readers are slow to import.
    from wetfront.pipeline.experiments.cases import CasesOptions, read_cases

    options = dict(spec) if isinstance(spec, dict) else {"file": spec}
    file = options.pop("file")
    own_label: dict[str, str] = {}
    label = inputs.add(file, folder, MAX_FILE_BYTES, own_label)
    experiment.cases_file.update(file=label, sha256=own_label[label])
    try:
        cases = read_cases(
            inputs.path(file, folder), CasesOptions(**options), task, experiment.grid
        )
        experiment.cases.update(cases.columns)
        experiment.carried.extend(cases.carried)
        axes = [known_axis(experiment, task, n) for n in cases.columns if n not in cases.carried]
        _check_complete(experiment, task)
        for row, line in enumerate(cases.lines):
            try:
                _check_case(experiment, task, axes, row, (folder / file).parent, inputs)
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
        experiment.cases[axis.name] = of_one_kind(axis, column)
    return f"{label}: {len(cases.lines)} cases. {' '.join(map(str, cases.notes))}"


def _check_case(
    experiment: Experiment, task: Task, axes: list[Axis], row: int, folder: Path, inputs: Inputs
) -> None:
    case: Grid = {}
    for axis in axes:
        if (value := experiment.cases[axis.name][row]) is None:
            if axis.default is REQUIRED:
                raise InputError(f"{axis.name} is empty, and has no default; fill it in")
            continue
        value = axis.canonical(value)
        if axis.is_file:
            value = _input_file(str(value), folder, experiment, inputs)
        experiment.cases[axis.name][row] = value
        case[axis.name] = [value]
    task.check(experiment.grid | case)


def _check_complete(experiment: Experiment, task: Task, to_come: Iterable[str] = ()) -> None:
    given = {*experiment.grid, *experiment.cases, *to_come, SAVE_TO}
    for name, axis in task.axes.items():
        if axis.default is REQUIRED and name not in given:
            place = f" ({task.place})" if task.place else ""
            raise InputError(f"the task {experiment.task}{place} needs the axis {name}; add it")
    if experiment.on_failure == "record" and FAILURE in given:
        raise InputError(f"on_failure: record needs the column {FAILURE!r}; rename yours")


def names_code(spec: dict[str, Any]) -> bool:
    return ":" in spec["task"] or bool(spec["task"].endswith(".py"))


def _bare(file: YamlFile, name: str, plan: Plan, inputs: Inputs) -> tuple[Experiment, Task]:
    """The experiment without its points."""
    spec, place = file.data["experiments"][name], ("experiments", name)
    code = None
    needs = [spec["needs"]] if isinstance(spec.get("needs"), str) else spec.get("needs", [])
    with file.at(*place, "task") as home:
        if names_code(spec):
            from wetfront.pipeline.experiments.own_code import read_code

            task, code = read_code(spec["task"], home, needs, inputs)
            task_name = f"{code.file}:{code.function}"
            if data := [label for label in code.files if not label.endswith(".py")]:
                listed = ", ".join(data[:5]) + f" and {len(data) - 5} more" * (len(data) > 5)
                if (note := f"{code.file} uses {listed}; the run keeps a copy.") not in plan.notes:
                    plan.notes.append(note)
        else:
            task_name = checks.choice("task", spec["task"], TASKS)
            task = TASKS[task_name]
    if needs and not code:
        raise file.refusal(
            [*place, "needs"], "a built-in task reads only its input file; remove this"
        )
    cases = spec.get("cases")
    return Experiment(
        name,
        task_name,
        {},
        [],
        {},
        on_failure=spec.get("on_failure", "stop"),
        code=code,
        stated={key: spec[key] for key in ("seconds", "tolerance") if key in spec},
        limits={key: spec[key] for key in ("timeout", "memory", "threads") if key in spec},
        cases_of=next(iter(feeding.tables_in(cases)), None),
        chosen=feeding.chosen_columns(cases),
    ), task


def _experiment(file: YamlFile, name: str, plan: Plan, inputs: Inputs) -> Experiment:
    spec, place = file.data["experiments"][name], ("experiments", name)
    experiment, task = _bare(file, name, plan, inputs)
    for axis_name, values in spec.get("grid", {}).items():
        with file.at(*place, "grid", axis_name) as folder:
            axis = known_axis(experiment, task, axis_name)
            plan.notes.extend(_add_axis(experiment, axis, values, folder, inputs))
    known: Columns = {}
    with file.at(*place, "cases" if "cases" in spec else "grid") as folder:
        if experiment.cases_of:
            known = feeding.known_columns(experiment, plan.experiments[experiment.cases_of])
            _check_complete(experiment, task, experiment.chosen or task.axes)
        elif "cases" in spec:
            plan.notes.append(_add_cases(experiment, task, spec["cases"], folder, inputs))
        else:
            _check_complete(experiment, task)
            task.check(experiment.grid)
    given = [*experiment.grid, *experiment.cases]
    for axis_name in given if experiment.code else ():
        if axis_name not in (*experiment.tables, *experiment.carried, SAVE_TO):
            with file.at(
                *place, *(["grid", axis_name] if axis_name in experiment.grid else ["cases"])
            ) as folder:
                values = experiment.grid.get(axis_name) or experiment.cases[axis_name]
                inputs.refuse_named_results(set(values) - experiment.files.keys(), folder)
    saves = SAVE_TO in task.axes and SAVE_TO not in given
    experiment = with_facts(replace(experiment, saves=saves), task)
    for axis in map(task.axes.__getitem__, experiment.file_axes):
        if axis.name in known:
            feeding.share_files(experiment, plan, known[axis.name])
        elif axis.name not in {*given, *experiment.chosen} and isinstance(axis.default, str | Path):
            with file.at(*place, "task") as home:
                _add_axis(experiment, axis, str(axis.default), home, inputs)
    given += known
    files = [
        axis for axis in experiment.file_axes if axis in given and axis not in experiment.tables
    ]
    split_by = spec.get("split_by", files[:1])
    with file.at(*place, "split_by"):
        for axis_name in [split_by] if isinstance(split_by, str) else split_by:
            if axis_name not in given:
                early = ". Jobs are planned before that table has results" * bool(
                    experiment.cases_of
                )
                raise InputError(checks.unknown("axis", axis_name, given or ["none"]) + early)
            if not axis_name.isidentifier():
                raise InputError(f"{axis_name!r} is not safe in a path; use letters, digits and _")
            experiment.split_by.append(axis_name)
    return feeding.linked(feeding.with_split_cases(experiment, plan), plan)


def checked_plan(root: Path) -> Plan:
    """The plan in a run's folder, which may be anyone's."""
    path = inside(root, PLAN)
    if not path.is_file():
        raise InputError(
            f"{root} lacks {PLAN}, which holds its grids; give the whole --out folder of a run"
        )
    stored = versioned(path.read_bytes(), path)
    for error in schema("plan").iter_errors(stored):
        raise InputError(f"{path} is damaged at {error.json_path}; get an intact copy of the run")
    return plan_from(stored)


def read_plan(*paths: Path, base: Path | None = None, out: Path | None = None) -> Plan:
    """Later files are merged into earlier ones, and into base if they do not stand alone.

    A file among a run's results finds its code and inputs in that run. out is where it will run.
    """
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
    inputs = Inputs(specs, out)
    paper, licence = file.data.get("paper", False), file.data.get("license")
    plan = Plan({}, paper, licence, inputs.originals, file.content)
    root = Path(os.path.abspath(paths[0])).parent.parent
    stored = checked_plan(root) if (paths[0].parent / Path(PLAN).name).is_file() else None
    for name in feeding.in_order(file):
        if stored:
            inputs.hold(root, stored, name)
        plan.experiments[name] = _experiment(file, name, plan, inputs)
        if problem := excess(plan):
            raise file.refusal(["experiments", name, "split_by"], problem)
    return plan
