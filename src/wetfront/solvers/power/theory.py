"""The paper's statements about the porous medium kernel: bounds, m₀ and large m."""

import math

import scipy

from wetfront.solvers.power.boundaries import Boundary, Dirichlet
from wetfront.solvers.power.kernel import Similarity
from wetfront.solvers.power.problem import Problem
from wetfront.solvers.volterra.theory import mu
from wetfront.support.errors import ConvergenceError

SEARCH_RANGE = (1.0, 200.0)


def kernel_bounds(similarity: Similarity, reach: float) -> tuple[float, float]:
    """K₋ and K₊ on z ≤ X = reach < 1, as derived for Theorem 1. They need b ≤ 1.

    K₋ = (m + 1) B (1 − X)^(a/b + 2) / Γ(2 − α),  K₊ = (m + 1)(A + 2B)(b(1 − X))^(α − 1) / Γ(2 − α)
    """
    alpha, m, a, b = similarity
    factor = (m + 1) / math.gamma(2 - alpha)
    lower = factor * b * (1 - reach) ** (a / b + 2)
    return lower, factor * (1 + a - alpha + 2 * b) * (b * (1 - reach)) ** (alpha - 1)


def printed_dirichlet_k_minus(alpha: float, m: float, reach: float) -> float:
    """K₋ as printed under Theorem 1, with (1 − X)^(α − 1) where (1 − X)² belongs."""
    return float((m + 1) / math.gamma(2 - alpha) * alpha / 2 * (1 - reach) ** (alpha - 1))


def critical_m(alpha: float, boundary: Boundary, level: float, n: int) -> float:
    """The root of μ(m) = level, by Brent's method. Level 3 gives m₀."""

    def excess(m: float) -> float:
        return mu(Problem(alpha, m, boundary).equation(), n) - level

    low, high = SEARCH_RANGE
    if excess(low) * excess(high) > 0:
        raise ConvergenceError(
            f"μ does not cross {level:g} for m in [{low:g}, {high:g}]; choose another level"
        )
    return float(scipy.optimize.brentq(excess, low, high, xtol=1e-9))


def large_m_front(alpha: float, m: float, boundary: Boundary) -> float:
    """η* as m → ∞: (2/(m Γ(1 + α)))^½ for Dirichlet, 1/Γ(1 + α) for Neumann and Robin."""
    limit = 1 / math.gamma(1 + alpha)
    return math.sqrt(2 * limit / m) if isinstance(boundary, Dirichlet) else limit
