"""How experiments feed each other by table_of, as far as that is known before they run."""

from collections.abc import Iterable
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import Any

from wetfront.pipeline.experiments.plan import Experiment, Plan
from wetfront.pipeline.values import Columns, Value
from wetfront.pipeline.yaml_file import YamlFile
from wetfront.support import checks
from wetfront.support.errors import InputError


def tables_in(spec: Any) -> list[str]:
    """The experiments that the cases, or the values of an axis, name."""
    listed = spec if isinstance(spec, list) else [spec]
    return [each["table_of"] for each in listed if isinstance(each, dict) and "table_of" in each]


def chosen_columns(cases: Any) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for each in cases.get("columns", []) if isinstance(cases, dict) else []:
        chosen |= each if isinstance(each, dict) else {each: each}
    return chosen


def in_order(file: YamlFile) -> list[str]:
    """The file's order, except that each experiment comes after those that feed it."""
    specs = file.data["experiments"]
    places: dict[str, dict[str, list[str]]] = {name: {} for name in specs}
    for name, spec in specs.items():
        uses = [(["grid", axis], values) for axis, values in spec.get("grid", {}).items()]
        for steps, values in [*uses, (["cases"], spec.get("cases"))]:
            for other in tables_in(values):
                places[name][other] = ["experiments", name, *steps]
                if other not in specs:
                    problem = checks.unknown("experiment", other, specs)
                    raise file.refusal(places[name][other], problem)
    try:
        TopologicalSorter(places).prepare()
    except CycleError as error:
        circle = error.args[1]
        problem = f"the experiments feed each other in a circle, {' → '.join(circle)}; break it"
        raise file.refusal(places[circle[1]][circle[0]], problem) from None
    order: dict[str, None] = {}

    def visit(name: str) -> None:
        for other in places[name]:
            if other not in order:
                visit(other)
        order[name] = None

    for name in specs:
        visit(name)
    return list(order)


def _sources(experiment: Experiment, upstream: Experiment) -> dict[str, str]:
    """The cases' columns that were given upstream, and not computed, with their names there."""
    given = [*upstream.cases, *upstream.grid]
    names = experiment.chosen or {name: name for name in given}
    return {new: old for new, old in names.items() if old in given and new not in experiment.grid}


def known_columns(experiment: Experiment, upstream: Experiment) -> Columns:
    """The values that those columns will hold."""
    given: dict[str, Any] = {**upstream.cases, **upstream.grid}
    return {new: given[old] for new, old in _sources(experiment, upstream).items()}


def share_files(experiment: Experiment, plan: Plan, labels: Iterable[Value | None]) -> None:
    """Cases that name the input files of an earlier experiment get those files."""
    assert experiment.cases_of
    files = plan.experiments[experiment.cases_of].files
    for label in (label for label in labels if isinstance(label, str) and label in files):
        if experiment.files.setdefault(label, files[label]) != files[label]:
            raise InputError(f"two files are called {label!r}; rename one")


def with_split_cases(experiment: Experiment, plan: Plan) -> Experiment:
    """With a case for each job that the cases to come are split into."""
    if not experiment.cases_of:
        return experiment
    upstream = plan.experiments[experiment.cases_of]
    split = {k: v for k, v in _sources(experiment, upstream).items() if k in experiment.split_by}
    of_cases = [new for new, old in split.items() if old in upstream.cases]
    of_grid = [new for new in split if new not in of_cases]
    rows = dict.fromkeys(zip(*(upstream.cases[split[new]] for new in of_cases), strict=True)) or [
        ()
    ]
    grids = list(product(*(upstream.grid[split[new]] for new in of_grid)))
    columns = zip(*(row + values for row in rows for values in grids), strict=True)
    return replace(experiment, cases=dict(zip(of_cases + of_grid, map(list, columns), strict=True)))


def linked(experiment: Experiment, plan: Plan) -> Experiment:
    """With the keys of the tables that feed it, so that an edit there reaches it."""
    keys = {name: plan.experiments[name].gather.key for name in experiment.feeders}
    cases = plan.experiments[experiment.cases_of].points if experiment.cases_of else 0
    return replace(experiment, upstream=keys, expected_cases=cases)
