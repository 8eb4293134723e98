"""Seeded synthetic curves of ordinary and of anomalous diffusion, from formulas of their own."""

import zlib
from typing import NamedTuple

import numpy as np
from scipy import signal, special

from wetfront.support.checks import Array

RIVALS = ("classical", "start", "clock", "rise", "start and rise", "down", "filling")
MIXED = (
    "start and filling",
    "clock and rise",
    "slab",
    "start and slab",
    "evaporation",
    "inertia",
    "inertia and rise",
    "start, clock and rise",
    "two pore sizes",
)
NOISES = ("independent", "drifting", "quantised")


class Sample(NamedTuple):
    """truth holds the parameters, under the names that the fit gives them."""

    t: Array
    y: Array
    truth: dict[str, float]


def washburn(t: Array, size: float, height: float) -> Array:
    return np.asarray(
        height * (1 + special.lambertw(-np.exp(-1 - size**2 * t / (2 * height**2)), 0).real)
    )


def _slab(t: Array, size: float, limit: float) -> Array:
    """The series for a sheet of constant diffusivity, and its early form."""
    time, odd = np.pi * (size / limit) ** 2 * t / 4, np.arange(1, 40, 2)[:, None] * np.pi
    series = 1 - (8 / odd**2 * np.exp(-(odd**2) * time / 4)).sum(axis=0)
    return np.asarray(np.where(time < 0.02, size * np.sqrt(t), limit * series))


def _clean(kind: str, t: Array, rng: np.random.Generator) -> tuple[Array, dict[str, float]]:
    def spread(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    size = spread(1e-4, 1e2)
    reach, truth = size * np.sqrt(t[-1]), {"size": size}
    if "clock" in kind:
        late = rng.random() < 0.75
        truth["shift"] = t[-1] * spread(0.002, 0.3) if late else -t[0] * rng.uniform(0.1, 0.9)
        t = t + truth["shift"]
    if "inertia" in kind:  # Bosanquet's solution
        lag = t[-1] * spread(0.002, 0.1)
        t = t + lag * np.expm1(-t / lag)
    y = size * np.sqrt(t)
    if "rise" in kind:
        truth["height"] = reach * spread(0.3, 5)
        y = washburn(t, size, truth["height"])
    elif kind == "down":
        truth["rate"] = reach / t[-1] * spread(0.05, 3)
        y = y + truth["rate"] * t
    elif "filling" in kind:
        truth["limit"] = size * rng.uniform(t[2] ** 0.5, t[-2] ** 0.5)
        y = np.minimum(y, truth["limit"])
    elif "slab" in kind:
        y = _slab(t, size, reach * spread(0.3, 1.2))
    elif kind == "evaporation":
        level = reach * spread(0.4, 3)
        y = level * np.sqrt(-np.expm1(-((y / level) ** 2)))
    elif kind == "two pore sizes":
        y = y - reach * spread(0.1, 2) * np.expm1(-t / (t[-1] * spread(0.005, 0.3)))
    if "start" in kind:
        truth["start"] = y[-1] * spread(0.02, 1)
        y = y + truth["start"]
    return y, truth


def _noisy(y: Array, noise: str, level: float, rng: np.random.Generator) -> Array:
    """level is a share of the last reading or, for half of the independent noise, of each one."""
    steps = rng.standard_normal(len(y))
    if noise == "independent":
        return y + level * steps * (y if rng.random() < 0.5 else y[-1])
    if noise == "quantised":
        pixel = level * y[-1] * np.sqrt(12)
        return np.asarray(pixel * np.round(y / pixel + rng.uniform(0, 0.3) * steps))
    if rng.random() < 0.5:  # a random walk
        drift = np.cumsum(steps) * np.sqrt(2 / len(y))
    else:
        memory = rng.uniform(0.5, 0.98)
        steps[1:] *= np.sqrt(1 - memory**2)
        drift = signal.lfilter([1], [1, -memory], steps)
    return np.asarray(
        y + level * y[-1] * (drift + rng.uniform(0, 0.5) * rng.standard_normal(len(y)))
    )


def ordinary(kind: str, noise: str, seed: int) -> Sample:
    """6 to 2000 points, evenly spaced in t, √t or ln t, with noise of 0.1 to 3 %."""
    rng = np.random.default_rng([seed, zlib.crc32(f"{kind} {noise}".encode())])
    points = round(6 * (2000 / 6) ** rng.random() ** 1.5)
    even = np.arange(1.0, points + 1)
    spacings = even, even**2, np.geomspace(1, 10 ** rng.uniform(1, 3.5), points)
    t = spacings[rng.integers(3)] * 10 ** rng.uniform(-2, 2)
    y, truth = _clean(kind, t, rng)
    return Sample(t, _noisy(y, noise, 0.001 * 30 ** rng.random(), rng), truth)


def anomalous(noise: str, seed: int) -> Sample:
    """α from 0.3 to 0.8; 20 to 40 points over two or three decades; noise of 0.1 to 0.4 %."""
    rng = np.random.default_rng([seed, zlib.crc32(noise.encode())])
    span, points = 10 ** rng.uniform(2, 3), rng.integers(20, 41)
    spacings = (
        np.linspace(1, span, points),
        np.linspace(1, span**0.5, points) ** 2,
        np.geomspace(1, span, points),
    )
    t = spacings[rng.integers(3)] * 10 ** rng.uniform(-2, 2)
    alpha = rng.uniform(0.3, 0.8)
    y = 10 ** rng.uniform(-4, 2) * t ** (alpha / 2)
    return Sample(t, _noisy(y, noise, rng.uniform(0.001, 0.004), rng), {"alpha": alpha})
