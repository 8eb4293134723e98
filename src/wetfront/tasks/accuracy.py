"""The tasks that measure a method's error, or an asymptote's, against the exact solution."""

import math

import numpy as np

from wetfront.porous import finite_differences as direct
from wetfront.porous import theory as porous_theory
from wetfront.porous.classical import classical_front
from wetfront.porous.solution import checked_problem, solve
from wetfront.values import Rows
from wetfront.volterra.collocation import with_nodes
from wetfront.volterra.marching import march


def front_error(
    alpha: float,
    m: float,
    n: int,
    boundary: str = "dirichlet",
    method: str = "trapezoid",
    start: str = "limit",
) -> Rows:
    """|η* − exact|. Exact is Okrasiński's series where it applies, otherwise the spectral front."""
    classical = alpha == 1 and boundary == "dirichlet"
    exact = classical_front(m) if classical else solve(alpha, m, boundary).front
    front = solve(alpha, m, boundary, method=method, n=n, start=start).front
    return [{"front": front, "exact": exact, "front_error": abs(front - exact)}]


def large_m(alpha: float, m: float, boundary: str = "dirichlet") -> Rows:
    s = solve(alpha, m, boundary)
    return [{"front": s.front, "asymptote": porous_theory.large_m_front(alpha, m, s.boundary)}]


def finite_differences(
    alpha: float,
    m: float,
    n: int,
    variant: str = "iterated",
    boundary: str = "dirichlet",
    length: float = 2.0,
    theta: float = 0.0,
) -> Rows:
    """The error of U(η*/2) against the spectral solution, and the work that it took."""
    field = direct.finite_differences(alpha, m, boundary, variant, n, length, theta)
    exact = solve(alpha, m, boundary)
    halfway = np.interp(exact.front / 2, field.x, field.u)
    return [{"u_error": float(abs(halfway - exact.profile(exact.front / 2))), "work": field.work}]


def cost(
    alpha: float,
    m: float,
    n: int,
    method: str = "trapezoid",
    boundary: str = "dirichlet",
    start: str = "limit",
) -> Rows:
    """The same for a Volterra method on n cells or nodes."""
    problem = checked_problem(alpha, m, boundary)
    equation = problem.equation(tabulate=method != "spectral")
    y = with_nodes(equation, n) if method == "spectral" else march(equation, method, n, start)
    values, exact = problem.log_values(y), solve(alpha, m, boundary)
    z = max(1 - exact.front / 2 / math.exp(values.front), 0)
    here, end = y.log_v(np.array([z, 1.0]))
    halfway = z**equation.p * math.exp(values.surface + here - end)
    return [{"u_error": float(abs(halfway - exact.profile(exact.front / 2))), "work": y.work}]
