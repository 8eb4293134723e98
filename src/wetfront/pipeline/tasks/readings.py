"""The tasks that try other readings of the paper, to explain a table or to rule a cause out."""

import math
from functools import partial
from typing import Annotated

import numpy as np

from wetfront.pipeline.tasks.axes import (
    AitkenN,
    Alpha,
    Gamma,
    M,
    N,
    PaperBoundary,
    Start,
    cells_up_to,
    square_of_n,
)
from wetfront.pipeline.tasks.orders import aitken
from wetfront.pipeline.tasks.task import task
from wetfront.pipeline.values import Grid, Rows
from wetfront.solvers.power.classical import classical_front
from wetfront.solvers.power.kernel import regularised_equation, slipped_equation
from wetfront.solvers.power.solution import checked_problem
from wetfront.solvers.volterra import adaptive, theory, variants
from wetfront.solvers.volterra.equation import Equation, full_log_v
from wetfront.solvers.volterra.marching import march
from wetfront.support import checks
from wetfront.support.errors import InputError

READINGS = ("dirichlet", "neumann", "robin", "regularised")
LEAST_BASE = 20  # below this Aitken's estimate shows no order yet


@task(
    plotted="as_authors",
    seconds=5,
    growth=lambda grid: (max(map(float, grid["n"])) / adaptive.MAX_N) ** 2,
    rounding=("as_authors",),
)
def as_authors(
    gamma: Gamma,
    m: M,
    n: Annotated[int, partial(cells_up_to, adaptive.MAX_N)],
) -> Rows:
    """max |vₙ − v₀| for K = (z − s)^γ, with the quadrature that we infer the authors used."""
    v = adaptive.march_adaptively(Equation(lambda z, gap: gap**gamma, gamma, m), n)
    return [{"as_authors": float(np.abs(v - v[0]).max()), "v0": float(v[0])}]


@task(plotted="front_error", seconds=0.05, growth=square_of_n, rounding=("front_error",))
def scheme_variants(m: M, n: Annotated[int, partial(cells_up_to, variants.MAX_N)]) -> Rows:
    """The error of the classical front η* = v(1)^(−m/2), for each way to pair and to start."""
    exact = classical_front(m)
    ends = variants.end_values(checked_problem(1, m).equation(), n)
    return [
        {"pairing": pairing, "start": start, "front_error": abs(math.exp(-m / 2 * log_v) - exact)}
        for (pairing, start), log_v in ends.items()
    ]


@task(plotted="mu", growth=square_of_n, tolerance=1e-9)
def mu(alpha: Alpha, m: M, boundary: PaperBoundary = "dirichlet", n: N = 100) -> Rows:
    """The least μ that Theorem 2 allows."""
    return [{"mu": theory.mu(checked_problem(alpha, m, boundary).equation(), n)}]


@aitken()
def sine_reading(m: M, n: AitkenN, start: Start = "limit") -> Rows:
    """The trapezoid's order with 1 + sin s where the printed kernel has 1 + sin² s."""
    equation = Equation(lambda z, gap: np.sqrt(gap) / (1 + np.sin(z - gap)), 0.5, m)
    return [theory.aitken_order(equation, "trapezoid", n, start)._asdict()]


@aitken()
def slipped_order(alpha: Alpha, m: M, n: AitkenN, start: Start = "limit") -> Rows:
    """The trapezoid's order on the Dirichlet boundary, with the slip that we infer in Table 5."""
    equation = slipped_equation(checked_problem(alpha, m).similarity)
    return [theory.aitken_order(equation, "trapezoid", n, start)._asdict()]


@task(plotted="front", growth=square_of_n)
def slipped_front(alpha: Alpha, m: M, n: N = 100) -> Rows:
    """The trapezoid's η* = v(1)^(−m/2) with that slip, and with the right kernel."""
    problem = checked_problem(alpha, m)
    slipped, right = (
        math.exp(-m / 2 * full_log_v(march(equation, "trapezoid", n, "limit"), m, 1.0))
        for equation in (slipped_equation(problem.similarity), problem.equation())
    )
    return [{"front": slipped, "right_front": right}]


def _check_fractional(grid: Grid) -> None:
    if "regularised" in grid.get("reading", []) and 1 in grid["alpha"]:
        raise InputError("the regularised kernel vanishes at alpha = 1; use a smaller alpha")


@aitken(along="base", check=_check_fractional)
def porous_reading(
    alpha: Alpha,
    m: M,
    n: AitkenN,
    reading: Annotated[str, partial(checks.choice, valid=READINGS)] = "dirichlet",
    start: Start = "limit",
) -> Rows:
    """The trapezoid's order from the bases n, n/2, n/4, …, on a boundary or a misread kernel."""
    if reading == "regularised":
        equation = regularised_equation(checked_problem(alpha, m).similarity)
    else:
        equation = checked_problem(alpha, m, reading).equation()
    bases = [n]
    while bases[0] % 2 == 0 and bases[0] // 2 >= LEAST_BASE:
        bases.insert(0, bases[0] // 2)
    estimates = theory.aitken_orders(equation, "trapezoid", bases[0], start, len(bases))
    return [{"base": base, **found._asdict()} for base, found in zip(bases, estimates, strict=True)]
