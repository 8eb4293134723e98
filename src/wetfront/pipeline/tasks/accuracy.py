"""The tasks that measure a method's error, or an asymptote's, against the exact solution."""

import math
from functools import partial
from typing import Annotated

import numpy as np

from wetfront.pipeline.tasks.axes import (
    Alpha,
    M,
    Method,
    N,
    PaperBoundary,
    Positive,
    Scheme,
    Start,
    cells_up_to,
    square_of_n,
)
from wetfront.pipeline.tasks.task import task
from wetfront.pipeline.values import Grid, Rows
from wetfront.solvers.power import finite_differences as direct
from wetfront.solvers.power import theory as porous_theory
from wetfront.solvers.power.classical import classical_front
from wetfront.solvers.power.solution import checked_problem, solve
from wetfront.solvers.volterra.collocation import MAX_NODES, with_nodes
from wetfront.solvers.volterra.marching import march
from wetfront.support import checks
from wetfront.support.errors import InputError


@task(plotted="front_error", growth=square_of_n, rounding=("front_error",))
def front_error(
    alpha: Alpha,
    m: M,
    n: N,
    boundary: PaperBoundary = "dirichlet",
    method: Scheme = "trapezoid",
    start: Start = "limit",
) -> Rows:
    """|η* − exact|. Exact is Okrasiński's series where it applies, otherwise the spectral front."""
    classical = alpha == 1 and boundary == "dirichlet"
    exact = classical_front(m) if classical else solve(alpha, m, boundary).front
    front = solve(alpha, m, boundary, method=method, n=n, start=start).front
    return [{"front": front, "exact": exact, "front_error": abs(front - exact)}]


@task(plotted="front", seconds=0.005)
def large_m(alpha: Alpha, m: M, boundary: PaperBoundary = "dirichlet") -> Rows:
    s = solve(alpha, m, boundary)
    return [{"front": s.front, "asymptote": porous_theory.large_m_front(alpha, m, s.boundary)}]


def _check_variant(grid: Grid) -> None:
    if "linearised" in grid.get("variant", []) and "robin" in grid.get("boundary", []):
        raise InputError("the linearised variant stays at u = 0 on the robin boundary; iterate it")


# Each gives the error of U(η*/2) against the spectral solution, and the work that it took.
costing = partial(
    task, plotted="u_error", growth=square_of_n, rounding=("u_error",), uncompared=("work",)
)


@costing(seconds=0.2, tolerance=1e-4, check=_check_variant)
def finite_differences(
    alpha: Alpha,
    m: M,
    n: Annotated[int, partial(cells_up_to, direct.MAX_STEPS)],
    variant: Annotated[str, partial(checks.choice, valid=direct.VARIANTS)] = "iterated",
    boundary: PaperBoundary = "dirichlet",
    length: Positive = 2.0,
    theta: Annotated[float, partial(checks.between, low=0, high=1)] = 0.0,
) -> Rows:
    field = direct.finite_differences(alpha, m, boundary, variant, n, length, theta)
    exact = solve(alpha, m, boundary)
    halfway = np.interp(exact.front / 2, field.x, field.u)
    return [{"u_error": float(abs(halfway - exact.profile(exact.front / 2))), "work": field.work}]


def _check_nodes(grid: Grid) -> None:
    if "spectral" in grid.get("method", []):
        cells_up_to(MAX_NODES, "n", max(grid["n"]))


@costing(seconds=0.005, check=_check_nodes)
def cost(
    alpha: Alpha,
    m: M,
    n: N,
    method: Method = "trapezoid",
    boundary: PaperBoundary = "dirichlet",
    start: Start = "limit",
) -> Rows:
    """Of a Volterra method on n cells or nodes."""
    problem = checked_problem(alpha, m, boundary)
    equation = problem.equation(tabulate=method != "spectral")
    y = with_nodes(equation, n) if method == "spectral" else march(equation, method, n, start)
    values, exact = problem.log_values(y), solve(alpha, m, boundary)
    z = max(1 - exact.front / 2 / math.exp(values.front), 0)
    here, end = y.log_v(np.array([z, 1.0]))
    halfway = z**equation.p * math.exp(values.surface + here - end)
    return [{"u_error": float(abs(halfway - exact.profile(exact.front / 2))), "work": y.work}]
