"""Ordinary causes (α = 1) that bend a front or an uptake curve below √t.

The curves are synthetic, and none has a rival in the fit. They were written after the verdict
was finished and without sight of it, so the verdict must not be tuned on them.

Each cause takes the times, a strength s and a generator for its other parameters. Units are
such that the reading tends to √t as s tends to 0. Below, x is the depth of the front and V the
water taken up.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from wetfront.support.checks import Array

Complex = NDArray[np.complex128]
Cause = Callable[[Array, float, np.random.Generator], Array]

_GRID = np.geomspace(1e-6, 1e8, 12001)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def _depths(limit: float = np.inf) -> Array:
    """Depths that crowd towards 0 and towards the limit. No front here gets as far as 4."""
    return 1 / (1 / _GRID + 1 / min(limit, 4.0))


def _integral(f: Array, x: Array) -> Array:
    """The running integral of f from 0, by trapezoids."""
    steps = np.diff(x, prepend=0.0) * (f + np.concatenate((f[:1], f[:-1]))) / 2
    return np.asarray(np.cumsum(steps), dtype=np.float64)


def _follow(t: Array, x: Array, slowness: Array, reading: Array) -> Array:
    """The reading at times t, for a sharp front with dt/dx = slowness."""
    return np.asarray(np.sqrt(np.interp(t, _integral(slowness, x), reading**2)))


def _invert(t: Array, factor: Callable[[Complex], Complex]) -> Array:
    """The curve whose Laplace transform is that of √t times factor(p), by Talbot's contour."""
    nodes = 20
    angle = np.pi * np.arange(1, nodes) / nodes
    cot = 1 / np.tan(angle)
    path = np.concatenate(([1.0], angle * (cot + 1j)))
    weight = np.concatenate(([0.5], 1 + 1j * (angle + (angle * cot - 1) * cot)))
    radius = 0.4 * nodes / t
    p = np.asarray(np.outer(radius, path), dtype=np.complex128)
    terms = weight * np.exp(0.4 * nodes * path) * factor(p) * np.sqrt(np.pi) / (2 * p**1.5)
    return np.asarray(radius / nodes * terms.real.sum(axis=1), dtype=np.float64)


def _trapped_air(t: Array, s: float, rng: np.random.Generator) -> Array:
    """Air is compressed (Boyle) in a sealed specimen of length L = (1 + b)/s, where b is
    atmospheric over capillary pressure: 2x x' = 1 − b x/(L − x)."""
    b = _log_uniform(rng, 0.2, 3.0)
    x = _depths(1 / s)
    return _follow(t, x, 2 * x * (1 - s * x / (1 + b)) / (1 - s * x), x)


def _spent_surfactant(t: Array, s: float, rng: np.random.Generator) -> Array:
    """The walls strip a wetting agent from the meniscus, so suction falls to the share f that
    plain water has: 2x x' = f + (1 − f) exp(−s x)."""
    f = rng.uniform(0.08, 0.5)
    x = _depths()
    return _follow(t, x, 2 * x / (f + (1 - f) * np.exp(-s * x)), x)


def _slow_aggregates(t: Array, s: float, rng: np.random.Generator) -> Array:
    """Aggregates of capacity s draw on the visible water u between them, whose depth ∫u dx is
    read: u_t + s w_t = D u_xx, with T w_t = u − w."""
    exchange = _log_uniform(rng, 0.05, 1.0)
    return _invert(t, lambda p: np.asarray(1 / np.sqrt(1 + s / (1 + p * exchange))))


def _supply_lost(t: Array, s: float, rng: np.random.Generator) -> Array:
    """The bath drops off the face at t = 1/s and the water redistributes with D ∝ θⁿ. With a
    self-similar profile, x^(n + 2) then grows linearly in t, from the speed it had."""
    power = rng.uniform(3.0, 8.0) + 2
    since = np.maximum(s * t - 1, 0.0)
    return np.asarray(np.sqrt(np.minimum(t, 1 / s)) * (1 + power * since / 2) ** (1 / power))


def _flaring_channel(t: Array, s: float, rng: np.random.Generator) -> Array:
    """A crack between plates that are not parallel opens as h = 1 + s x, so suction falls and
    storage grows: 2 h² x' ∫dx/h³ = 1. For a conical pore, 2 h³ x' ∫dx/h⁴ = 1."""
    power = int(rng.integers(3, 5))
    x = _depths()
    h = 1 + s * x
    return _follow(t, x, 2 * h ** (power - 1) * _integral(h**-power, x), x)


def _imperfect_joint(t: Array, s: float, rng: np.random.Generator) -> Array:
    """Two pieces of one material meet at depth L with a contact resistance worth a length s:
    2x x' = 1 before the joint and 2(x + s) x' = 1 after it."""
    joint = rng.uniform(0.15, 0.7)
    beyond = np.sqrt((joint + s) ** 2 + np.maximum(t - joint**2, 0.0)) - s
    return np.asarray(np.where(t < joint**2, np.sqrt(t), beyond))


def _clogged_inlet(t: Array, s: float, rng: np.random.Generator) -> Array:
    """Fines in the water narrow the pores of the face (Hermia's standard blocking), adding to
    its resistance: 2 (V + r/(1 − s V)² − r) V' = 1, scaled to unit sorptivity at the start."""
    r = _log_uniform(rng, 0.01, 0.2)
    v = _depths(1 / s)
    return _follow(t, v, 2 * (v + r / (1 - s * v) ** 2 - r) / (1 + 2 * r * s), v)


def _capillary_fringe(t: Array, s: float, rng: np.random.Generator) -> Array:
    """Richards' equation upwards in a Gardner soil, which has no sharp front and tends to a
    partly saturated fringe: θ_t = θ_xx + 2s θ_x, with V = ∫θ dx."""
    return _invert(t, lambda p: np.asarray(np.sqrt(p) / (s + np.sqrt(s**2 + p))))


def _draining_poultice(t: Array, s: float, rng: np.random.Generator) -> Array:
    """A wet pad of diffusion time 1/s² feeds a deep specimen k times as sorptive, both Fickian:
    the transform of √t is multiplied by (1 + k) h/(h + k), with h = tanh(√p/s)."""
    k = _log_uniform(rng, 0.2, 3.0)

    def factor(p: Complex) -> Complex:
        h = np.tanh(np.sqrt(p) / s)
        return np.asarray((1 + k) * h / (h + k), dtype=np.complex128)

    return _invert(t, factor)


def _immersed_block(t: Array, s: float, rng: np.random.Generator) -> Array:
    """Sharp fronts enter all six faces of a block with half sides aᵢ ≥ 1/s and overlap at its
    edges: V ∝ 1 − ∏(1 − √t/aᵢ)."""
    inverse_sides = s * np.array([1.0, rng.uniform(0.4, 1.0), rng.uniform(0.25, 1.0)])
    dry = np.prod(1 - np.outer(np.sqrt(t), inverse_sides), axis=1)
    return np.asarray((1 - dry) / inverse_sides.sum())


def _damp_core(t: Array, s: float, rng: np.random.Generator) -> Array:
    """The specimen was dried only near its face, so the empty pore space falls with depth as
    d = f + (1 − f) exp(−(s x)²). Green and Ampt: 2 d x x' = 1, with V = ∫d dx."""
    f = rng.uniform(0.1, 0.5)
    x = _depths()
    empty = f + (1 - f) * np.exp(-((s * x) ** 2))
    return _follow(t, x, 2 * x * empty, _integral(empty, x))


def _tapered_specimen(t: Array, s: float, rng: np.random.Generator) -> Array:
    """A fragment stands on its broad face, with section A = (1 − s x)^m between a wedge (m = 1)
    and a cone (m = 2): 2 A x' ∫dx/A = 1, with V = ∫A dx."""
    x = _depths(1 / s)
    area = (1 - s * x) ** rng.uniform(1.0, 2.0)
    return _follow(t, x, 2 * area * _integral(1 / area, x), _integral(area, x))


# The name, what is read, the cause, and the least and greatest strength.
_CAUSES: dict[str, tuple[str, Cause, float, float]] = {
    "trapped air": ("front", _trapped_air, 0.3, 2.0),
    "spent surfactant": ("front", _spent_surfactant, 0.5, 10.0),
    "slow aggregates": ("front", _slow_aggregates, 0.4, 10.0),
    "supply lost": ("front", _supply_lost, 1.8, 25.0),
    "flaring channel": ("front", _flaring_channel, 0.5, 20.0),
    "imperfect joint": ("front", _imperfect_joint, 0.15, 4.0),
    "clogged inlet": ("uptake", _clogged_inlet, 0.6, 3.0),
    "capillary fringe": ("uptake", _capillary_fringe, 0.12, 1.4),
    "draining poultice": ("uptake", _draining_poultice, 0.8, 5.0),
    "immersed block": ("uptake", _immersed_block, 0.15, 1.0),
    "damp core": ("uptake", _damp_core, 0.8, 8.0),
    "tapered specimen": ("uptake", _tapered_specimen, 0.2, 0.57),
}

KINDS: dict[str, str] = {name: entry[0] for name, entry in _CAUSES.items()}


def clean(kind: str, t: Array, rng: np.random.Generator) -> Array:
    """The noise-free reading at rising times t in (0, 1], the last of which is 1.

    The parameters are drawn until the cause lowers the last reading by 10 to 70 %.
    """
    cause, least, greatest = _CAUSES[kind][1:]
    for _ in range(200):
        reading = cause(t, _log_uniform(rng, least, greatest), rng)
        if 0.3 <= reading[-1] / np.sqrt(t[-1]) <= 0.9:
            return reading
    raise ValueError(f"No draw of {kind!r} has a visible effect: the last time must be 1.")
