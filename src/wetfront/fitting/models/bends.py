"""The shapes φ(z) into which ordinary causes bend a line in z ∝ √t. φ(z) ≈ z for small z."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import interpolate, special

from wetfront.support.checks import Array

LOG_Z = np.linspace(-13, 9, 661)  # where the uptake of a body is tabulated
NODES = 24  # of Talbot's contour, which give ten digits


def rise(z: Array) -> Array:
    """Lucas and Washburn's 1 + W₀(−exp(−1 − z²/2)), which SciPy's W₀ gives poorly for small z.

    With φ = 1 − e^(−v), Newton's method solves v − φ = z²/2.
    """
    v = np.where(z < 2.5, z + z * z / 6, 1 + z * z / 2)
    for _ in range(3):
        height = -np.expm1(-v)
        v = v - (v - height - z * z / 2) / (height + 1e-300)
    return np.asarray(-np.expm1(-v))


def down(z: Array) -> Array:
    """Philip's two terms."""
    return z + z * z


def infiltration(z: Array, beta: float) -> Array:
    """Haverkamp's 2z² (1 − β) = 2φ − ln(1 + (e^(2βφ) − 1)/β), for a soil that starts dry.

    That is 2z² = v − ln(1 + (1 − β) g)/(1 − β), with v = 2φ and g = (1 − e^(−βv))/β.
    """
    lack = (1 - beta) or 1e-12
    series = 2 * z + 2 * (2 - beta) / 3 * z * z
    v = np.maximum(series, 2 * z * z + 1e-9)
    for _ in range(4):
        g = -np.expm1(-beta * v) / beta
        v = v - (v - np.log1p(lack * g) / lack - 2 * z * z) * (1 + lack * g) / g
    return np.asarray(np.where(z < 1e-4, series, v) / 2)


def filling(z: Array) -> Array:
    return np.minimum(z, 1)


def evaporation(z: Array) -> Array:
    """A loss in proportion to the wetted length: (φ²)′ = 1 − φ², in the time z²."""
    return np.sqrt(-np.expm1(-z * z))


def relaxation(z: Array) -> Array:
    """1 − e^(−t/T), which alone among these is linear in t at first."""
    return np.asarray(-np.expm1(-z * z))


def disc(z: Array) -> Array:
    """A front that spreads in a sheet from a spot of radius 1: R² ln R − (R² − 1)/2 = z²."""
    phi = z / np.sqrt(1 + 0.6 * np.log1p(z)) + 1e-9
    for _ in range(4):
        log = np.log1p(phi)
        phi = phi - ((1 + phi) ** 2 * log - phi - phi * phi / 2 - z * z) / (2 * (1 + phi) * log)
    return np.where(z < 1e-4, z - z * z / 6, phi)


def half_space(z: Array) -> Array:
    """The same in three dimensions: φ² + 2φ³/3 = z², with R = 1 + φ."""
    phi = z / (1 + 2 * z / 3) ** (1 / 3)
    for _ in range(3):
        phi = phi - (phi * phi * (1 + 2 * phi / 3) - z * z) / (2 * phi * (1 + phi) + 1e-300)
    return np.asarray(phi)


def root_of_fourier(power: int, alpha: float) -> float:
    """√(D t^α)/L over z, for a body whose area goes as its radius to this power."""
    return math.gamma(1 + alpha / 2) / (power + 1)


@lru_cache(maxsize=32)
def _body(power: int, alpha: float) -> Callable[[Array], Array]:
    """φ √(1 + z²)/z against ln z. Its Laplace transform is inverted on Weideman's contour."""
    angle = np.pi * (2 * np.arange(NODES // 2) + 1) / NODES
    cot, z = 1 / np.tan(0.6407 * angle), np.exp(LOG_Z)
    s = NODES * (0.5017 * angle * cot - 0.6122 + 0.2645j * angle)
    ds = NODES * (0.5017 * (cot - 0.6407 * angle * (1 + cot**2)) + 0.2645j)
    q, order = s ** (alpha / 2) / (z[:, None] * root_of_fourier(power, alpha)), (power - 1) / 2
    share = (power + 1) * special.ive(order + 1, q) / (q * special.ive(order, q))
    phi = 2 / NODES * (share @ (np.exp(s) * ds / s)).imag
    spline: Callable[[Array], Array] = interpolate.CubicSpline(LOG_Z, phi * np.hypot(1, z) / z)
    return spline


def body(z: Array, power: int, alpha: float = 1.0) -> Array:
    """The share of its last uptake that a slab, a cylinder or a sphere of constant D has gained.

    Its transform is (k/q s) I_(k/2)(q)/I_(k/2−1)(q), with k = power + 1 and q = L √(s^α/D). Here z
    is in proportion to t^(α/2). At α = 1 these are Crank's series.
    """
    log_z = np.clip(np.log(z + 1e-300), LOG_Z[0], LOG_Z[-1])
    return np.asarray(_body(power, alpha)(log_z) * z / np.hypot(1, z))
