"""The paper's estimates for any kernel: Aitken's order, the two lemmas and Theorem 2."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from wetfront.solvers.volterra.equation import Equation, full_log_v
from wetfront.solvers.volterra.marching import march
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError


class Aitken(NamedTuple):
    """An order, and the smaller relative change between grids. Rounding errs in it by ε/change."""

    order: float
    change: float


def aitken_orders(equation: Equation, scheme: str, n: int, start: str, count: int) -> list[Aitken]:
    """log₂ |v(2N) − v(N)| / |v(4N) − v(2N)| at z = 1, for count bases N = n, 2n, 4n, …"""
    grids = [march(equation, scheme, 2**k * n, start) for k in range(count + 2)]
    log_v = np.array([full_log_v(grid, equation.m, 1.0) for grid in grids])
    changes = np.abs(np.diff(np.exp(log_v - log_v[-1]))).tolist()
    if min(changes) < 1e-14:
        raise ConvergenceError(
            f"the grids from n = {n} on agree to rounding, so they show no order; "
            "use a smaller n, unless the scheme is exact here"
        )
    return [Aitken(math.log2(a / b), min(a, b)) for a, b in pairwise(changes)]


def aitken_order(equation: Equation, scheme: str, n: int, start: str) -> Aitken:
    return aitken_orders(equation, scheme, n, start, 1)[0]


def kernel_range(equation: Equation, reach: float = 1.0) -> tuple[float, float]:
    """K₋ and K₊: the extremes of K/(z − s)^γ on 0 ≤ s < z ≤ reach, sampled up to the edges."""
    fractions = np.append(1e-12, np.linspace(0, 1, 129)[1:])
    z = reach * fractions[:, None]
    gap = z * fractions
    ratio = equation.kernel(z, gap) / gap**equation.gamma
    return float(ratio.min()), float(ratio.max())


def constant_solution(k: float, gamma: float, m: float) -> float:
    """v = (k B(γ + 1, p + 1))^(1/m), which solves the equation for K = k (z − s)^γ.

    With K₋ and K₊ for k it bounds v (Theorem 1) and vₙ (Lemma 2, with ε = 0).
    """
    return float((k * scipy.special.beta(gamma + 1, (gamma + 1) / m + 1)) ** (1 / m))


def mu(equation: Equation, n: int) -> float:
    """μ = 4K₊ / ((m + 1) V₋), with K₊ = sup K/(z − s)^γ and V₋ = min vₙᵐ on n cells.

    No smaller μ satisfies the hypotheses of Theorem 2 on [0, 1].
    """
    solution = march(equation, "trapezoid", n, "limit")
    v_minus = math.exp(solution.log_scale + equation.m * math.log(solution.values.min()))
    return 4 * kernel_range(equation)[1] / ((equation.m + 1) * v_minus)


def gronwall_formula(mu: float, n: int) -> Array:
    """f₁ … fₙ of Lemma 1, from fₙ = Γ(n + μ)/n! · Σ k!/Γ(k + 1 + μ) over k < n."""
    k = np.arange(1, n + 1)
    ratio = np.asarray(scipy.special.poch(k, mu))  # Γ(k + μ)/(k − 1)!
    return ratio / k * np.cumsum(1 / ratio)


def gronwall_recurrence(mu: float, n: int) -> Array:
    """f₁ … fₙ from fₙ = 1 + (μ/n) Σ fᵢ over i < n."""
    f = np.empty(n)
    total = 0.0
    for k in range(n):
        f[k] = 1 + mu / (k + 1) * total
        total += f[k]
    return f
