"""The tasks that solve for any diffusivity: a law with its parameters as axes, or a table."""

import math
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from wetfront.pipeline.tasks.axes import Finite, Points, Positive, Text
from wetfront.pipeline.tasks.task import File, task
from wetfront.pipeline.values import Grid, Rows
from wetfront.solvers.similarity import named_laws, solution
from wetfront.solvers.similarity.laws import NAMED, Law, parameters, within
from wetfront.support import checks
from wetfront.support.errors import InputError

LEVELS = {"depth_10": 0.1, "depth_50": 0.5, "depth_90": 0.9}
MAX_CHECKED = 2000  # laws that are built before a run, to refuse a wrong one at once


def _law(name: str, values: dict[str, Any]) -> Law:
    """A grid may mix laws, so each takes only the parameters that it has."""
    own = parameters(NAMED[name])
    given = {key: value for key, value in values.items() if key in own and value is not None}
    return named_laws.named_law(name, given)


def solved(
    alpha: Annotated[float, lambda name, value: solution.checked_order(value)],
    law: Annotated[str, lambda name, value: named_laws.law_name(value)] | None = None,
    initial: Finite | None = None,
    surface: Finite | None = None,
    d: Positive | None = None,
    m: Finite | None = None,
    n: Finite | None = None,
    ks: Positive | None = None,
    a: Positive | None = None,
    l: Finite | None = None,  # noqa: E741
    e: Positive | None = None,
    t: Finite | None = None,
    lw: Finite | None = None,
    ew: Positive | None = None,
    tw: Finite | None = None,
    ls: Finite | None = None,
    es: Positive | None = None,
    ts: Finite | None = None,
    residual: Finite | None = None,
    saturated: Finite | None = None,
    file: File | None = None,
    sheet: Text | None = None,
    decimal: Annotated[str, partial(checks.choice, valid=("point", "comma"))] | None = None,
    encoding: Text | None = None,
    rtol: Annotated[
        float, partial(checks.between, low=solution.MIN_RTOL, high=solution.MAX_RTOL)
    ] = solution.DEFAULT_RTOL,
) -> solution.GeneralSolution:
    falling = False
    if file is None:
        diffusivity = _law(named_laws.law_name(law), locals())
    else:
        from wetfront.measurements.diffusivity_table import read_diffusivity_table
        from wetfront.tables.options import TableOptions

        table = read_diffusivity_table(
            Path(file), TableOptions(sheet=sheet, decimal=decimal, encoding=encoding)
        )
        diffusivity, falling = named_laws.table_law(table.theta, table.d), table.dries
    ends = named_laws.with_defaults(diffusivity, initial, surface, falling)
    return solution.solve_general(alpha, diffusivity, *ends, rtol=rtol)


def _check_laws(grid: Grid) -> None:
    given = [name for name in named_laws.PARAMETERS if name in grid]
    if ("law" in grid) == ("file" in grid) or ("file" in grid and given):
        raise InputError("give either law and its parameters, or file, a table of D(θ)")
    names = list(map(str, grid.get("law", [])))
    taken = {key for name in names for key in parameters(NAMED[name])}
    for name in names:
        own = [key for key in given if key in parameters(NAMED[name]) or key not in taken]
        named_laws.check_names(name, own)
        # On a large grid, the extremes of each axis show most faults.
        axes = [grid[key] for key in own]
        if math.prod(map(len, axes)) > MAX_CHECKED:
            axes = [list({min(values), max(values)}) for values in axes]
        for values in product(*axes):
            law = _law(name, dict(zip(own, values, strict=True)))
            for end in grid.keys() & {"initial", "surface"}:
                within(law, end, [float(min(grid[end])), float(max(grid[end]))])


FACTS: dict[str, Any] = {
    "seconds": 0.05,
    "growth": lambda grid: 40.0 if "file" in grid else 1.0,
    "tolerance": 1e-7,
    "check": _check_laws,
    "inherits": solved,
}


@task(plotted="sorptivity", uncompared=("error",), **FACTS)
def solve_general(**point: Any) -> Rows:
    s = solved(**point)
    depths = {
        name: float(s.depth(s.initial + share * (s.surface - s.initial)))
        for name, share in LEVELS.items()
    }
    front = s.front if s.front < math.inf else None
    return [
        {"sorptivity": s.sorptivity, "error": s.error, "flux": s.flux, "front": front, **depths}
    ]


@task(plotted="u", along="eta", **FACTS)
def profile_general(points: Points = 101, **point: Any) -> Rows:
    eta, theta = solution.profile_table(solved(**point), points)
    return [{"eta": x, "u": u} for x, u in zip(eta.tolist(), theta.tolist(), strict=True)]
