"""The tasks that find orders of convergence, observed and guaranteed."""

import numpy as np

from wetfront.checks import Array
from wetfront.porous import theory as porous_theory
from wetfront.porous.boundaries import named_boundary
from wetfront.porous.solution import checked_problem
from wetfront.values import Rows
from wetfront.volterra import theory
from wetfront.volterra.equation import Equation


def _sine_kernel(z: Array, gap: Array) -> Array:
    return np.asarray(np.sqrt(gap) / (1 + np.sin(z - gap) ** 2))


def sine_order(m: float, n: int, method: str = "trapezoid", start: str = "limit") -> Rows:
    """Aitken's order, and μ, for K = √(z − s)/(1 + sin² s)."""
    equation = Equation(_sine_kernel, 0.5, m)
    order = theory.aitken_order(equation, method, n, start)
    return [{"order": order, "mu": theory.mu(equation, n)}]


def porous_order(
    alpha: float,
    m: float,
    n: int,
    boundary: str = "dirichlet",
    method: str = "trapezoid",
    start: str = "limit",
) -> Rows:
    equation = checked_problem(alpha, m, boundary).equation()
    return [{"order": theory.aitken_order(equation, method, n, start)}]


def guaranteed_order(
    alpha: float, m: float, n: int, boundary: str = "dirichlet", start: str = "limit"
) -> Rows:
    """Theorem 2's min(2, 3 − μ), where μ < 3, beside the trapezoid's observed order."""
    equation = checked_problem(alpha, m, boundary).equation()
    mu = theory.mu(equation, n)
    order = theory.aitken_order(equation, "trapezoid", n, start)
    return [{"mu": mu, "guaranteed": min(2.0, 3 - mu) if mu < 3 else None, "order": order}]


def critical_m(alpha: float, boundary: str = "dirichlet", level: float = 3, n: int = 100) -> Rows:
    return [{"m0": porous_theory.critical_m(alpha, named_boundary(boundary), level, n)}]
