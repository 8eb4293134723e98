"""From an experiment file to a plan. The whole file is checked before any job starts."""

import math
import os
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from wetfront.pipeline.experiments import feeding
from wetfront.pipeline.experiments.filling import add_axis, add_cases, check_complete, known_axis
from wetfront.pipeline.experiments.inputs import Inputs
from wetfront.pipeline.experiments.plan import (
    MAX_POINTS,
    Experiment,
    Plan,
    plan_from,
)
from wetfront.pipeline.provenance.jobs import PLAN, inside
from wetfront.pipeline.provenance.records import versioned
from wetfront.pipeline.tasks import axis_values
from wetfront.pipeline.tasks.builtin import TASKS
from wetfront.pipeline.tasks.task import SAVE_TO, Task
from wetfront.pipeline.values import Columns
from wetfront.pipeline.yaml_file import Source, YamlFile, schema
from wetfront.support import checks
from wetfront.support.errors import InputError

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
            plan.notes.extend(add_axis(experiment, axis, values, folder, inputs))
    known: Columns = {}
    with file.at(*place, "cases" if "cases" in spec else "grid") as folder:
        if experiment.cases_of:
            known = feeding.known_columns(experiment, plan.experiments[experiment.cases_of])
            check_complete(experiment, task, experiment.chosen or task.axes)
        elif "cases" in spec:
            plan.notes.append(add_cases(experiment, task, spec["cases"], folder, inputs))
        else:
            check_complete(experiment, task)
            task.check(experiment.grid)
    given = [*experiment.grid, *experiment.cases]
    saves = SAVE_TO in task.axes and SAVE_TO not in given
    experiment = with_facts(replace(experiment, saves=saves), task)
    for axis in map(task.axes.__getitem__, experiment.file_axes):
        if axis.name in known:
            feeding.share_files(experiment, plan, known[axis.name])
        elif axis.name not in {*given, *experiment.chosen} and isinstance(axis.default, str | Path):
            with file.at(*place, "task") as home:
                add_axis(experiment, axis, str(axis.default), home, inputs)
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


def _authors(file: YamlFile) -> list[dict[str, str]]:
    given = file.data.get("author", [])
    listed = given if isinstance(given, list) else [given]
    return [{"name": each} if isinstance(each, str) else each for each in listed]


def read_plan(*files: Path | Source, base: Path | None = None, out: Path | None = None) -> Plan:
    """Later files are merged into earlier ones, and into base if they do not stand alone.

    A file among a run's results finds its code and inputs in that run. out is where it will run.
    """
    file = YamlFile(files, base)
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
    plan = Plan({}, paper, licence, _authors(file), inputs.originals, file.content)
    first = files[0].path if isinstance(files[0], Source) else files[0]
    root = Path(os.path.abspath(first)).parent.parent
    stored = checked_plan(root) if (first.parent / Path(PLAN).name).is_file() else None
    for name in feeding.in_order(file):
        if stored:
            inputs.hold(root, stored, name)
        plan.experiments[name] = _experiment(file, name, plan, inputs)
        if problem := excess(plan):
            raise file.refusal(["experiments", name, "split_by"], problem)
    return plan
