"""The Volterra kernel of the porous medium equation.

    K(z, s) = (m + 1)(1 − s) f(τ),     τ = ln((1 − s)/(1 − z)),
    f(τ) = c₂ I(γ, q₂; ω) − c₁ e^(−τ) I(γ, q₁; ω),     ω = 1 − w,     w = e^(−τ/b),

with γ = 1 − α, qₖ = a + kb + 1, cₖ = Γ(qₖ)/Γ(qₖ − α) and I the regularised incomplete beta.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from wetfront.solvers.volterra.equation import Equation
from wetfront.support.checks import Array

MAX_SERIES_Q = 25  # the series in ω needs more terms, and rounds worse, as q grows
TABLE_STEP = 1 / 512  # in ln τ; cubics then reach rounding level
TABLE_RANGE = (-50.0, 4.0)

Shape = Callable[[Array], Array]


class Similarity(NamedTuple):
    """The numbers that fix the kernel."""

    alpha: float
    m: float
    a: float
    b: float

    def c(self, k: int) -> float:
        shifted = self.a + k * self.b + (1 - self.alpha)
        if self.alpha == 1:
            return shifted
        if shifted < 20:
            return math.gamma(shifted + self.alpha) / math.gamma(shifted)
        return _gamma_ratio(shifted, self.alpha)


def _gamma_ratio(x: float, alpha: float) -> float:
    """Γ(x + α)/Γ(x) for x ≥ 20 by Stirling's series. SciPy's poch loses four digits there."""

    def remainder(y: float) -> float:
        terms = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188)
        return sum(term * y ** -(2 * k + 1) for k, term in enumerate(terms))

    log_rest = (x + alpha - 0.5) * math.log1p(alpha / x) - alpha
    return float(x**alpha * math.exp(log_rest + remainder(x + alpha) - remainder(x)))


def _power_series(coefficients: Array, x: Array) -> Array:
    """Σ cₙxⁿ in groups of eight terms (Paterson and Stockmeyer), for few NumPy calls."""
    powers = np.empty((8, len(x)))
    powers[0], powers[1] = 1, x
    np.multiply(x, x, out=powers[2])
    np.multiply(powers[2], x, out=powers[3])
    fourth = powers[2] * powers[2]
    np.multiply(powers[:4], fourth, out=powers[4:])
    eighth = fourth * fourth
    groups = coefficients.reshape(-1, 8) @ powers
    total: Array = groups[-1]
    for group in groups[-2::-1]:
        total *= eighth
        total += group
    return total


def _beta_shape(similarity: Similarity, c1: float, c2: float) -> Shape:
    alpha, _, a, b = similarity

    def f(tau: Array) -> Array:
        omega = -np.expm1(-tau / b)
        first = scipy.special.betainc(1 - alpha, a + b + 1, omega)
        second = scipy.special.betainc(1 - alpha, a + 2 * b + 1, omega)
        return np.asarray(c2 * second - c1 * np.exp(-tau) * first)

    return f


def _series_shape(similarity: Similarity) -> Shape:
    """f from two series of positive terms, which avoid the cancellation in its definition.

    ω ≤ ½:  f = ω^γ w^q₂ / Γ(1 + γ) · Σ [(q₂ − α)ₙ₊₁ − (q₁ − α)ₙ₊₁] / (1 + γ)ₙ · ωⁿ
    w < ½:  f = (c₂ − c₁) + c₁(1 − e^(−τ)) − w^q₂ / Γ(γ) · Σ b (α)ₙ₊₁ / (n! (q₁ + n)(q₂ + n)) · wⁿ

    c₂ − c₁ follows from equating the two at ω = ½.
    """
    alpha, _, a, b = similarity
    gamma, q1, q2, c1 = 1 - alpha, a + b + 1, a + 2 * b + 1, similarity.c(1)
    n = np.arange(8.0 * math.ceil(7 + q2 / 2))
    rising = a + b + gamma + n
    near = np.cumprod(rising / (gamma + n)) * np.expm1(np.cumsum(np.log1p(b / rising)))
    near /= math.gamma(gamma)
    k = n[:48]
    far = np.cumprod((alpha + k) / (k + 1)) * (k + 1) / ((q1 + k) * (q2 + k))
    far *= b / math.gamma(gamma)
    halves = 0.5**n
    jump = 0.5**q2 * (0.5**gamma * near.dot(halves) + far.dot(halves[:48]))
    jump += c1 * math.expm1(-b * math.log(2))

    def f(tau: Array) -> Array:
        log_w = tau / -b
        values = np.exp(q2 * log_w)
        is_near = log_w >= -math.log(2)
        omega = -np.expm1(log_w[is_near])
        values[is_near] *= omega**gamma * _power_series(near, omega)
        is_far = ~is_near
        tail = values[is_far] * _power_series(far, np.exp(log_w[is_far]))
        values[is_far] = jump - c1 * np.expm1(-tau[is_far]) - tail
        return values

    return f


def _tabulated(f: Shape) -> Shape:
    """f as piecewise cubics in ln τ, each through the four nearest points of a uniform table."""
    low, high = TABLE_RANGE
    first = round(low / TABLE_STEP)
    values = f(np.exp(np.arange(first - 1, round(high / TABLE_STEP) + 3) * TABLE_STEP))
    before, here, after, last = values[:-3], values[1:-2], values[2:-1], values[3:]
    cubic = (last - before) / 6 + (here - after) / 2
    square = (before + after) / 2 - here
    linear = after - here - square - cubic
    smallest, largest = math.exp(low + TABLE_STEP / 2), math.exp(high)

    def lookup(tau: Array) -> Array:
        x = np.log(np.minimum(tau, largest))  # f is constant to rounding beyond
        x /= TABLE_STEP
        cell = np.floor(x)
        x -= cell
        index = cell.astype(np.intp) - first
        total: Array = cubic.take(index, mode="clip")
        for coefficients in (square, linear, here):
            total *= x
            total += coefficients.take(index, mode="clip")
        if tau.min() < smallest:
            total[tau < smallest] = f(tau[tau < smallest])
        return total

    return lookup


def _equation(similarity: Similarity, f: Shape) -> Equation:
    def kernel(z: Array, gap: Array) -> Array:
        rest = np.maximum(1 - z, 1e-200)  # at z = 1, τ = ∞
        return (similarity.m + 1) * (rest + gap) * f(np.log1p(gap / rest))

    return Equation(kernel, 1 - similarity.alpha, similarity.m)


def porous_equation(similarity: Similarity, tabulate: bool = False) -> Equation:
    """The equation for y. A table pays off for the N² weights of the marching schemes."""
    alpha, m, a, b = similarity
    if alpha == 1:
        at_front, per_gap = (m + 1) * b, (m + 1) * (a + 2 * b)
        return Equation(lambda z, gap: at_front * (1 - z) + per_gap * gap, 0.0, m)
    if a + 2 * b + 1 <= MAX_SERIES_Q:
        f = _series_shape(similarity)
    else:
        f = _beta_shape(similarity, similarity.c(1), similarity.c(2))
    return _equation(similarity, _tabulated(f) if tabulate else f)


def regularised_equation(similarity: Similarity) -> Equation:
    """A misreading of the paper's kernel for α < 1, with I where it has the plain incomplete beta.

    That puts (qₖ − α)/Γ(γ) in the place of cₖ.
    """
    alpha, _, a, b = similarity
    c1, c2 = ((a + k * b + 1 - alpha) / math.gamma(1 - alpha) for k in (1, 2))
    return _equation(similarity, _tabulated(_beta_shape(similarity, c1, c2)))


def slipped_equation(similarity: Similarity) -> Equation:
    """The kernel of the paper's section 4.3, with q₁ for q₂ in the second of its beta functions:

        f(τ) = b c₂/(q₂ − α) · I(γ, q₂; ω) + c₁ (1 − e^(−τ)) I(γ, q₁; ω).

    At α = 1 each I is 1, and this is the right kernel.
    """
    alpha, _, a, b = similarity
    if alpha == 1:
        return porous_equation(similarity)
    q1, q2, c1, c2 = a + b + 1, a + 2 * b + 1, similarity.c(1), similarity.c(2)

    def f(tau: Array) -> Array:
        omega = -np.expm1(-tau / b)
        first, second = (scipy.special.betainc(1 - alpha, q, omega) for q in (q1, q2))
        return np.asarray(b * c2 / (q2 - alpha) * second - c1 * np.expm1(-tau) * first)

    return _equation(similarity, _tabulated(f))
