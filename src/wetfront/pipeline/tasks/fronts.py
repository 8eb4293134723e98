"""The tasks that solve the power law: fronts, profiles and exponents."""

from functools import partial
from typing import Annotated, Any

from wetfront.pipeline.tasks.axes import (
    Alpha,
    Boundary,
    M,
    Method,
    N,
    Points,
    Positive,
    Start,
    square_of_n,
)
from wetfront.pipeline.tasks.task import axes_of, task
from wetfront.pipeline.values import Grid, Rows
from wetfront.solvers.power import solution
from wetfront.solvers.power.boundaries import named_boundary
from wetfront.solvers.volterra.method import DEFAULT_RTOL, MAX_RTOL, MIN_RTOL
from wetfront.support import checks
from wetfront.support.errors import InputError


def solved(
    alpha: Alpha,
    m: M,
    boundary: Boundary = "dirichlet",
    diffusivity: Positive = 1.0,
    value: Positive | None = None,
    flux: Positive | None = None,
    coefficient: Positive | None = None,
    exponent: Annotated[float, partial(checks.between, low=0, high=solution.MAX_PARAMETER)]
    | None = None,
    method: Method = "spectral",
    rtol: Annotated[float, partial(checks.between, low=MIN_RTOL, high=MAX_RTOL)] = DEFAULT_RTOL,
    n: N | None = None,
    start: Start = "limit",
) -> solution.Solution:
    """A grid may mix methods, so each method takes only the settings that it has."""
    sized = named_boundary(
        boundary, value=value, flux=flux, coefficient=coefficient, exponent=exponent
    )
    if method == "spectral":
        return solution.solve(alpha, m, sized, diffusivity=diffusivity, rtol=rtol)
    return solution.solve(alpha, m, sized, diffusivity=diffusivity, method=method, n=n, start=start)


def _check_settings(grid: Grid) -> None:
    sizes = dict.fromkeys(grid.keys() & {"value", "flux", "coefficient", "exponent"}, 1.0)
    for boundary in grid.get("boundary", ["dirichlet"]):
        named_boundary(boundary, **sizes)
    methods = set(grid.get("method", ["spectral"]))
    if methods == {"spectral"} and grid.keys() & {"n", "start"}:
        raise InputError("the spectral method takes no n or start; add method: trapezoid")
    if "spectral" not in methods and "rtol" in grid:
        raise InputError("only the spectral method takes rtol; give n instead")


solving = partial(
    task, seconds=0.005, growth=square_of_n, check=_check_settings, declared=axes_of(solved)
)


@solving(plotted="front", uncompared=("error",))
def solve(**point: Any) -> Rows:
    s = solved(**point)
    return [
        {"front": s.front, "error": s.error, "surface": s.surface, "flux": s.flux, "mass": s.mass}
    ]


@solving(plotted="u", along="eta")
def profile(points: Points = 101, **point: Any) -> Rows:
    s = solved(**point)
    eta = solution.profile_points(s, points)
    return [{"eta": x, "u": u} for x, u in zip(eta.tolist(), s.profile(eta).tolist(), strict=True)]


@solving(plotted="front")
def exponents(**point: Any) -> Rows:
    s = solved(**point)
    return [{"a": s.a, "b": s.b, "A": 1 + s.a - s.alpha, "B": s.b, "front": s.front}]
