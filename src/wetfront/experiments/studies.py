"""The tasks that test the paper's numbers and theorems. Each maps a grid point to rows."""

import math

import numpy as np

from wetfront.checks import Array
from wetfront.experiments.modelling import Rows
from wetfront.porous import finite_differences as direct
from wetfront.porous import theory as porous_theory
from wetfront.porous.boundaries import named_boundary
from wetfront.porous.classical import classical_front
from wetfront.porous.solution import checked_problem, solve
from wetfront.volterra import theory
from wetfront.volterra.collocation import with_nodes
from wetfront.volterra.equation import Approximation, Equation, full_log_v
from wetfront.volterra.marching import march


def _sine_kernel(z: Array, gap: Array) -> Array:
    return np.asarray(np.sqrt(gap) / (1 + np.sin(z - gap) ** 2))


def _v(approximation: Approximation, m: float, z: Array) -> Array:
    return np.exp(full_log_v(approximation, m, z))


def constant_solution(
    gamma: float, m: float, n: int, method: str = "trapezoid", start: str = "limit"
) -> Rows:
    """The error of vₙ for K = (z − s)^γ, where v is a known constant."""
    marched = march(Equation(lambda z, gap: gap**gamma, gamma, m), method, n, start)
    errors = np.abs(
        _v(marched, m, np.linspace(0, 1, n + 1)) - theory.constant_solution(1, gamma, m)
    )
    return [{"max_error": float(errors.max()), "end_error": float(errors[-1])}]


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


def solution_bounds(
    alpha: float, m: float, boundary: str = "dirichlet", reach: float = 0.9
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


def discrete_bounds(
    alpha: float,
    m: float,
    n: int,
    boundary: str = "dirichlet",
    method: str = "trapezoid",
    reach: float = 0.9,
) -> Rows:
    """Lemma 2 on z ≤ reach, with the sharpest K₋ and K₊ and with ε = 0."""
    equation = checked_problem(alpha, m, boundary).equation()
    v = _v(march(equation, method, n, "limit"), m, np.arange(int(reach * n) + 1) / n)
    lower, upper = (
        theory.constant_solution(k, 1 - alpha, m) for k in theory.kernel_range(equation, reach)
    )
    return [{"lower": lower, "v_min": float(v.min()), "v_max": float(v.max()), "upper": upper}]


def gronwall(mu: float, n: int) -> Rows:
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
