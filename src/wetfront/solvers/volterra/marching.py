"""The paper's explicit schemes on zₙ = n/N: vₙ^(m+1) = zₙ^(−(m+1)p) Σᵢ wₙᵢ vᵢ, i < n."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wetfront.solvers.volterra.equation import Equation
from wetfront.solvers.volterra.quadrature import gauss, tanh_sinh
from wetfront.solvers.volterra.weights import Row, naive_rows, product_rows
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError

SCHEMES = ("trapezoid", "rectangle", "naive")
STARTS = ("limit", "step")
MAX_N = 20_000


@dataclass(frozen=True, eq=False)
class Marched:
    """v̂ = v/v₀ at the nodes, and straight lines between them."""

    log_scale: float
    values: Array
    p: float
    work: int

    @property
    def n(self) -> int:
        return len(self.values) - 1

    def _between_nodes(self, z: Array) -> Array:
        return np.asarray(np.interp(z * self.n, np.arange(self.n + 1), self.values))

    def log_v(self, z: Array) -> Array:
        return np.log(self._between_nodes(z))

    def log_moments(self) -> tuple[float, float]:
        end, inner = tanh_sinh(12), gauss(10)
        z = np.append(end.x, np.arange(1, self.n)[:, None] + inner.x) / self.n
        weights = np.append(end.weights, np.tile(inner.weights, self.n - 1)) / self.n
        y = weights * z**self.p * self._between_nodes(z)
        return float(np.log(y.sum())), float(np.log(y @ (1 - z)))


def _start_integral(equation: Equation, h: Array) -> Array:
    """h^(−γ) ∫₀¹ K(h, hσ) σᵖ dσ, which is vᵐ if v is constant on [0, h]."""
    rule = tanh_sinh(16)
    kernel = equation.kernel(h[:, None], h[:, None] * rule.rest)
    return np.asarray(kernel @ (rule.weights * rule.x**equation.p) * h**-equation.gamma)


def front_limit(equation: Equation) -> float:
    """v(0)ᵐ, the limit of the start integral as h → 0.

    A tiny h suits most kernels, but one that is coded with 1 − z or exp(z) − 1 loses its digits
    there. So extrapolate at many h, and take the value where neighbours agree best.
    """
    h: Array = np.exp2(-np.arange(4.0, 100, 3))
    limits = 2.0 * _start_integral(equation, h / 2.0) - _start_integral(equation, h)
    change = np.abs(np.diff(np.log(limits)))
    change[np.isnan(change)] = np.inf
    best = int(np.argmin(change))
    if change[best] > 1e-4:
        raise InputError(
            f"K(z, s)/(z − s)^gamma has no positive limit as z → 0 for gamma = {equation.gamma:g}; "
            "give the exponent with which the kernel vanishes at s = z"
        )
    return float(limits[best + 1])


def start_scale(equation: Equation, n: int, start: str) -> float:
    """v₀ᵐ: the start integral in its limit, or at the step of n cells."""
    if start == "limit":
        scale = front_limit(equation)
    else:
        scale = float(_start_integral(equation, np.array([1 / n]))[0])
    if not 0 < scale < math.inf:
        raise InputError("the kernel is zero near z = 0; it must be positive for 0 < s < z ≤ 1")
    return scale


def positive_root(w0: float, w1: float, m: float) -> float:
    """The positive root of v^(m+1) = w₀ + w₁v."""
    log_v = 0.0
    for _ in range(100):  # Newton on a concave, increasing function of ln v
        right = w0 + w1 * np.exp(log_v)
        step = (np.log(right) - (m + 1) * log_v) / (m + w0 / right)
        log_v += step
        if abs(step) < 1e-10:
            return float(np.exp(log_v))
    return math.nan


def _trapezoid_sum(row: Row, v: Array) -> float:
    """∫ K sᵖ v, with v on each pair of cells the line through the pair's first two nodes."""
    n = len(row.constant)
    odd = n % 2
    left = v[odd:n:2]
    slope = v[odd + 1 : n : 2] - left
    second = row.constant[odd + 1 :: 2]
    total = left @ (row.constant[odd::2] + second)
    total += slope @ (row.linear[odd::2] + row.linear[odd + 1 :: 2] + second)
    if odd:
        total += row.constant[0] * v[0] + row.linear[0] * (v[1] - v[0])
    return float(total)


@np.errstate(all="ignore")
def march(equation: Equation, scheme: str, n: int, start: str) -> Marched:
    """Compute v₀ … v_N in O(N²) time and O(N) memory."""
    m, scale = equation.m, start_scale(equation, n, start)
    v = np.ones(n + 1)  # v/v₀
    work = 0
    rows = (naive_rows if scheme == "naive" else product_rows)(equation, n)
    for index, row in enumerate(rows, start=1):
        work += row.evaluations + index
        if index == 1 and scheme == "naive":
            continue  # its only weight is 0, so v₁ = v₀ is supplied
        if index == 1 and scheme == "trapezoid":
            rise = row.linear[0]  # v is the line through v₀ = 1 and v₁
            v[1] = positive_root((row.constant[0] - rise) / scale, rise / scale, m)
        else:
            total = _trapezoid_sum(row, v) if scheme == "trapezoid" else row.constant @ v[:index]
            v[index] = (max(total, 0) / scale) ** (1 / (m + 1))
        if not 1e-300 < v[index] < math.inf:
            raise ConvergenceError(
                f"the {scheme} scheme has no positive solution at z = {index / n:g}: "
                f"n = {n} is too coarse for m = {m:g}; use a larger n, or the spectral method"
            )
    return Marched(math.log(scale), v, equation.p, work)


def second_grid_error(log_value: Callable[[int], float], here: float, scheme: str, n: int) -> float:
    """Estimate the error of here = log_value(n) by Richardson's rule.

    One other grid can agree by accident where the error changes sign, so take the larger estimate
    from two. They are 2N and N/2; above N = 2000, where 2N is slow, N/2 and N/4. A grid of under
    20 cells does not yet show its order, and is compared with 100 cells too.
    """
    order = {"trapezoid": 2, "rectangle": 1, "naive": 0.5}[scheme]
    estimates = []
    for other in (2 * n if n <= 2000 else n // 4, n // 2, *([100] if n < 20 else [])):
        try:
            estimates.append(abs(log_value(other) - here) / abs(1 - (n / other) ** order))
        except ConvergenceError:
            continue
    if not estimates:
        raise ConvergenceError(f"no second grid near n = {n} has a solution; use a larger n")
    return math.expm1(min(max(estimates), 700))
