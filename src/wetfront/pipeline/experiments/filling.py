"""Give an experiment its grid and its cases, each value checked against its task."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from wetfront.pipeline.experiments import feeding
from wetfront.pipeline.experiments.inputs import MAX_OWN_FILE_BYTES, Inputs
from wetfront.pipeline.experiments.plan import (
    FAILURE,
    Experiment,
    table_label,
)
from wetfront.pipeline.tasks import axis_values
from wetfront.pipeline.tasks.task import REQUIRED, SAVE_TO, Axis, Task, of_one_kind
from wetfront.pipeline.values import Grid, spelt
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.tables.options import MAX_FILE_BYTES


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


def _refuse_results(
    experiment: Experiment, axis: Axis, values: Iterable[object], folder: Path, inputs: Inputs
) -> None:
    if experiment.code and axis.name != SAVE_TO:
        inputs.refuse_named_results(values, folder)


def add_axis(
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
    if not values:
        _refuse_results(experiment, axis, listed, folder, inputs)
    experiment.grid[axis.name] = list(dict.fromkeys(listed))
    if len(experiment.grid[axis.name]) == len(listed):
        return []
    twice = [spelt(value) for value, count in Counter(listed).items() if count > 1]
    return [
        f"{experiment.name}: {axis.name} has duplicate values, and each counts once: "
        f"{', '.join(twice[:5])}{', …' * (len(twice) > 5)}. For replicates, add an axis of seeds."
    ]


def add_cases(experiment: Experiment, task: Task, spec: Any, folder: Path, inputs: Inputs) -> str:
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
        check_complete(experiment, task)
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
        if not axis.is_file:
            _refuse_results(experiment, axis, column, folder, inputs)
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


def check_complete(experiment: Experiment, task: Task, to_come: Iterable[str] = ()) -> None:
    given = {*experiment.grid, *experiment.cases, *to_come, SAVE_TO}
    for name, axis in task.axes.items():
        if axis.default is REQUIRED and name not in given:
            place = f" ({task.place})" if task.place else ""
            raise InputError(f"the task {experiment.task}{place} needs the axis {name}; add it")
    if experiment.on_failure == "record" and FAILURE in given:
        raise InputError(f"on_failure: record needs the column {FAILURE!r}; rename yours")
