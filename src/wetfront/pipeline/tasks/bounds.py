"""The tasks that test the paper's bounds, and the constant solution that they rest on."""

import math
from functools import partial
from typing import Annotated

import numpy as np

from wetfront.pipeline.tasks.axes import (
    Alpha,
    Gamma,
    M,
    N,
    PaperBoundary,
    Scheme,
    Start,
    square_of_n,
)
from wetfront.pipeline.tasks.task import task
from wetfront.pipeline.values import Rows
from wetfront.solvers.power import theory as porous_theory
from wetfront.solvers.power.solution import checked_problem
from wetfront.solvers.volterra import theory
from wetfront.solvers.volterra.equation import Approximation, Equation, full_log_v
from wetfront.solvers.volterra.marching import march
from wetfront.support import checks
from wetfront.support.checks import Array

Reach = Annotated[float, partial(checks.between, low=0.01, high=0.99)]


def _v(approximation: Approximation, m: float, z: Array) -> Array:
    return np.exp(full_log_v(approximation, m, z))


@task(plotted="max_error", growth=square_of_n, rounding=("max_error", "end_error"))
def constant_solution(
    gamma: Gamma,
    m: M,
    n: N,
    method: Scheme = "trapezoid",
    start: Start = "limit",
) -> Rows:
    """The error of vₙ for K = (z − s)^γ, where v is a known constant."""
    marched = march(Equation(lambda z, gap: gap**gamma, gamma, m), method, n, start)
    errors = np.abs(
        _v(marched, m, np.linspace(0, 1, n + 1)) - theory.constant_solution(1, gamma, m)
    )
    return [{"max_error": float(errors.max()), "end_error": float(errors[-1])}]


@task(plotted="v_min", tolerance=1e-9)
def solution_bounds(
    alpha: Alpha, m: M, boundary: PaperBoundary = "dirichlet", reach: Reach = 0.9
) -> Rows:
    """Theorem 1 on z ≤ reach: the extremes of K/(z − s)^γ and of v, beside their bounds."""
    problem = checked_problem(alpha, m, boundary)
    equation = problem.equation(tabulate=False)
    v = _v(problem.collocate(1e-12)[0], m, np.linspace(0, reach, 401))
    k_min, k_max = theory.kernel_range(equation, reach)
    k_minus, k_plus = porous_theory.kernel_bounds(problem.similarity, reach)
    lower, upper = (theory.constant_solution(k, 1 - alpha, m) for k in (k_minus, k_plus))
    printed = porous_theory.printed_dirichlet_k_minus(alpha, m, reach)
    a = problem.similarity.a
    return [
        {
            "k_minus": k_minus,
            "k_min": k_min,
            "k_max": k_max,
            "k_plus": k_plus,
            "lower": lower,
            "v_min": float(v.min()),
            "v_max": float(v.max()),
            "upper": upper,
            "printed_lower": (
                theory.constant_solution(printed, 1 - alpha, m) if boundary == "dirichlet" else None
            ),
            # u grows like tᵃ, so it leaves a bound that lacks this factor.
            "log10_escape_time": math.log10(upper / v.max()) / a if a else None,
        }
    ]


@task(plotted="v_min", growth=square_of_n, tolerance=1e-9)
def discrete_bounds(
    alpha: Alpha,
    m: M,
    n: N,
    boundary: PaperBoundary = "dirichlet",
    method: Scheme = "trapezoid",
    reach: Reach = 0.9,
) -> Rows:
    """Lemma 2 on z ≤ reach, with the sharpest K₋ and K₊ and with ε = 0."""
    equation = checked_problem(alpha, m, boundary).equation()
    v = _v(march(equation, method, n, "limit"), m, np.arange(int(reach * n) + 1) / n)
    lower, upper = (
        theory.constant_solution(k, 1 - alpha, m) for k in theory.kernel_range(equation, reach)
    )
    return [{"lower": lower, "v_min": float(v.min()), "v_max": float(v.max()), "upper": upper}]


@task(plotted="f", along="k", seconds=1e-5, growth=square_of_n, tolerance=1e-9)
def gronwall(mu: Annotated[float, partial(checks.between, low=0.01, high=20)], n: N) -> Rows:
    """Lemma 1 at up to 60 indices k ≤ n: fₖ in both forms, and its bound or asymptote."""
    formula, recurrence = theory.gronwall_formula(mu, n), theory.gronwall_recurrence(mu, n)
    rows: Rows = []
    for k in np.unique(np.geomspace(1, n, 60).round()).astype(int).tolist():
        if mu > 1:
            regime = k ** (mu - 1) / ((mu - 1) * math.gamma(mu))
        else:
            regime = 1 + math.log(k) if mu == 1 else 1 / (1 - mu)
        rows.append(
            {"k": k, "f": float(formula[k - 1]), "recurrence": float(recurrence[k - 1])}
            | {"regime": regime, "printed_regime": regime / mu if mu > 1 else regime}
        )
    return rows
