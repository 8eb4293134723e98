"""The tasks that find orders of convergence, observed and guaranteed."""

from functools import partial

import numpy as np

from wetfront.pipeline.tasks.axes import (
    AitkenN,
    Alpha,
    M,
    N,
    PaperBoundary,
    Positive,
    Scheme,
    Start,
    square_of_n,
)
from wetfront.pipeline.tasks.task import task
from wetfront.pipeline.values import Rows
from wetfront.solvers.power import theory as porous_theory
from wetfront.solvers.power.boundaries import named_boundary
from wetfront.solvers.power.solution import checked_problem
from wetfront.solvers.volterra import theory
from wetfront.solvers.volterra.equation import Equation
from wetfront.support.checks import Array

aitken = partial(
    task, plotted="order", seconds=0.2, growth=square_of_n, tolerance=1e-3, rounding=("change",)
)


def _sine_kernel(z: Array, gap: Array) -> Array:
    return np.asarray(np.sqrt(gap) / (1 + np.sin(z - gap) ** 2))


@aitken()
def sine_order(m: M, n: AitkenN, method: Scheme = "trapezoid", start: Start = "limit") -> Rows:
    """Aitken's order, and μ, for K = √(z − s)/(1 + sin² s)."""
    equation = Equation(_sine_kernel, 0.5, m)
    order, change = theory.aitken_order(equation, method, n, start)
    return [{"order": order, "mu": theory.mu(equation, n), "change": change}]


@aitken()
def porous_order(
    alpha: Alpha,
    m: M,
    n: AitkenN,
    boundary: PaperBoundary = "dirichlet",
    method: Scheme = "trapezoid",
    start: Start = "limit",
) -> Rows:
    equation = checked_problem(alpha, m, boundary).equation()
    return [theory.aitken_order(equation, method, n, start)._asdict()]


@aitken()
def guaranteed_order(
    alpha: Alpha, m: M, n: AitkenN, boundary: PaperBoundary = "dirichlet", start: Start = "limit"
) -> Rows:
    """Theorem 2's min(2, 3 − μ), where μ < 3, beside the trapezoid's observed order."""
    equation = checked_problem(alpha, m, boundary).equation()
    mu = theory.mu(equation, n)
    guaranteed = min(2.0, 3 - mu) if mu < 3 else None
    observed = theory.aitken_order(equation, "trapezoid", n, start)
    return [{"mu": mu, "guaranteed": guaranteed, **observed._asdict()}]


@task(plotted="m0", seconds=0.5, growth=square_of_n, tolerance=1e-8)
def critical_m(
    alpha: Alpha,
    boundary: PaperBoundary = "dirichlet",
    level: Positive = 3,
    n: N = 100,
) -> Rows:
    return [{"m0": porous_theory.critical_m(alpha, named_boundary(boundary), level, n)}]
