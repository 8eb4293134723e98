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
OUTWARDS = ("disc", "half-space")  # fronts, from the spot's edge or from its centre
TRACKED = ("step", "lag")  # a camera's record of a start and a rise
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


def noisy(y: Array, noise: str, level: float, rng: np.random.Generator) -> Array:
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


def generator(seed: int, *names: str) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(" ".join(names).encode())])


def any_times(rng: np.random.Generator) -> Array:
    """6 to 2000 points, evenly spaced in t, √t or ln t."""
    points = round(6 * (2000 / 6) ** rng.random() ** 1.5)
    even = np.arange(1.0, points + 1)
    spacings = even, even**2, np.geomspace(1, 10 ** rng.uniform(1, 3.5), points)
    return np.asarray(spacings[rng.integers(3)] * 10 ** rng.uniform(-2, 2))


def good_times(rng: np.random.Generator) -> Array:
    """20 to 40 points over two or three decades."""
    span, points = 10 ** rng.uniform(2, 3), rng.integers(20, 41)
    spacings = (
        np.linspace(1, span, points),
        np.linspace(1, span**0.5, points) ** 2,
        np.geomspace(1, span, points),
    )
    return np.asarray(spacings[rng.integers(3)] * 10 ** rng.uniform(-2, 2))


def ordinary(kind: str, noise: str, seed: int) -> Sample:
    """At any times, with noise of 0.1 to 3 %."""
    rng = generator(seed, kind, noise)
    t = any_times(rng)
    y, truth = _clean(kind, t, rng)
    return Sample(t, noisy(y, noise, 0.001 * 30 ** rng.random(), rng), truth)


def outwards(kind: str, noise: str, seed: int) -> Sample:
    """At good times, with noise of 0.1 to 1 %. The front goes 2 to 40 times as far as the spot."""
    rng = generator(seed, kind, noise)
    t, r = good_times(rng), 1 + np.geomspace(1e-5, 2 * 20 ** rng.random() - 1, 4000)
    times = 2 * r**2 * np.log(r) - r**2 + 1 if kind == "disc" else 2 * r**3 - 3 * r**2 + 1
    y = np.interp(t / t[-1], times / times[-1], r) - seed % 2
    return Sample(t, noisy(y, noise, 0.001 * 10 ** rng.random(), rng), {})


def two_slopes(noise: str, seed: int) -> Sample:
    """On the schedule of ASTM C1585, with a start, and noise of 0.05 to 0.5 %."""
    rng = generator(seed, "two slopes", noise)
    hours = np.concatenate([[1 / 60, 1 / 12, 1 / 6, 1 / 3, 1 / 2], range(1, 7)])
    root = np.sqrt(3600 * np.append(hours, 24 * np.array([1, 2, 3, 5, 6, 7, 8])))
    knee, secondary = rng.uniform(147, 294), rng.uniform(0.2, 0.9)
    y = rng.uniform(2, 25) + np.minimum(root, knee) + secondary * np.maximum(root - knee, 0)
    return Sample(root**2, noisy(y, noise, 0.0005 * 10 ** rng.random(), rng), {})


def tracked(kind: str, seed: int) -> Sample:
    """Two frames a second, in pixels of 0.8 mm; a step of 1.5 to 4 mm or a lag of 2 to 15 s."""
    rng = generator(seed, kind)
    t = np.arange(10 if kind == "step" else 0.5, rng.uniform(200, 600), 0.5)
    truth = {
        "size": rng.uniform(4, 8),
        "start": rng.uniform(8, 20),
        "height": rng.uniform(120, 250),
    }
    y = truth["start"] + washburn(t, truth["size"], truth["height"])
    if kind == "step":
        y += rng.choice([-1, 1]) * rng.uniform(1.5, 4) * (t > np.exp(rng.uniform(2.8, 5)))
    elif seed % 2:
        y = np.minimum(y, t * np.interp(lag := rng.uniform(2, 15), t, y) / lag)
    else:
        y *= -np.expm1(-t / rng.uniform(0.5, 4))
    return Sample(t, 0.8 * np.round(y / 0.8 + rng.normal(0, 0.1, t.shape)), truth)


def anomalous(noise: str, seed: int, most: float = 0.004) -> Sample:
    """α from 0.3 to 0.8, at good times, with noise from a quarter of the most."""
    rng = generator(seed, noise)
    t = good_times(rng)
    alpha = rng.uniform(0.3, 0.8)
    y = 10 ** rng.uniform(-4, 2) * t ** (alpha / 2)
    return Sample(t, noisy(y, noise, rng.uniform(most / 4, most), rng), {"alpha": alpha})
