"""The tasks that solve for any diffusivity: a law with its parameters as axes, or a table."""

import math
from functools import partial
from itertools import product
from typing import Annotated, Any

from wetfront import laws
from wetfront.api.diffusivities import TAKERS, LawOptions, named_law, solve_named
from wetfront.pipeline.tasks.axes import Points
from wetfront.pipeline.tasks.task import File, axes_for, axes_of, numbers, task
from wetfront.pipeline.values import Grid, Rows
from wetfront.solvers.similarity import solution
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.support.law import within
from wetfront.support.soil import soil_for

LEVELS = {"depth_10": 0.1, "depth_50": 0.5, "depth_90": 0.9}
MAX_CHECKED = 2000  # laws that are built before a run, to refuse a wrong one at once


def solved(
    alpha: Annotated[float, lambda name, value: solution.checked_order(value)],
    file: File | None = None,
    rtol: Annotated[
        float, partial(checks.between, low=solution.MIN_RTOL, high=solution.MAX_RTOL)
    ] = solution.DEFAULT_RTOL,
    **point: Any,
) -> solution.GeneralSolution:
    """A grid may mix laws, so each takes only the parameters that it has."""
    given = {name: point.pop(name) for name in TAKERS if name in point}
    values = {name: value for name, value in given.items() if point.get("law") in TAKERS[name]}
    return solve_named(alpha, LawOptions(file=file, values=values, **point), rtol)


def _check_laws(grid: Grid) -> None:
    given = [name for name in TAKERS if name in grid]
    if ("law" in grid) == ("file" in grid) or ("file" in grid and given):
        raise InputError("give either law and its parameters, or file, a table of D(θ)")
    if "head" in grid and "surface" in grid:
        raise InputError("head and surface both say what holds at x = 0; give one of them")
    names = list(map(str, grid.get("law", [])))
    taken = {key for key in given if {*names} & {*TAKERS[key]}}
    for name in names:
        own = [key for key in given if name in TAKERS[key] or key not in taken]
        laws.NAMED[name].check_names(own)
        # On a large grid, the extremes of each axis show most faults.
        axes = [grid[key] for key in own]
        if math.prod(map(len, axes)) > MAX_CHECKED:
            axes = [list({min(values), max(values)}) for values in axes]
        for values in product(*axes):
            law = named_law(name, dict(zip(own, map(float, values), strict=True)))
            if "head" in grid:
                soil_for("head", law)
            for end in grid.keys() & {"initial", "surface"}:
                within(law, end, [float(min(grid[end])), float(max(grid[end]))])


FACTS: dict[str, Any] = {
    "seconds": 0.05,
    "growth": lambda grid: 40.0 if "file" in grid else 1.0,
    "tolerance": 1e-7,
    "check": _check_laws,
    "declared": axes_of(solved) | axes_for(LawOptions.declared()) | numbers(TAKERS),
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
