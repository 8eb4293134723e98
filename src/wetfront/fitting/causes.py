"""Curves of ordinary diffusion, α = 1, with one or two further causes that bend them.

Each is y = S φ(c √(t + shift))/c, perhaps with a second term, where φ(z) ≈ z for small z. So S is
the early factor of √t, and a curve that levels off does so at S/c.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wetfront.support.checks import Array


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


def filling(z: Array) -> Array:
    return np.minimum(z, 1)


def gradual_filling(z: Array) -> Array:
    """Close to the uptake of a slab whose diffusivity is constant."""
    return np.asarray(z / (1 + z**6) ** (1 / 6))


def evaporation(z: Array) -> Array:
    """A loss in proportion to the wetted length: (φ²)′ = 1 − φ², in the time z²."""
    return np.sqrt(-np.expm1(-z * z))


def relaxation(z: Array) -> Array:
    """1 − e^(−t/T), which alone among these is linear in t at first."""
    return np.asarray(-np.expm1(-z * z))


class Cause(NamedTuple):
    """words complete "ordinary diffusion …". second is a further term: a constant, or √t."""

    words: str
    bend: Callable[[Array], Array] | None = None
    second: str | None = None
    clock: bool = False

    @property
    def unknowns(self) -> int:
        return 1 + (self.bend is not None) + (self.second is not None) + self.clock

    def possible(self, direction: str | None) -> bool:
        needs = "up" if self.bend is rise else "down" if self.bend is down else direction
        return direction in (None, needs)


RIVALS = {
    "classical": Cause("alone"),
    "start": Cause("after a start (a face that wets at once, or no tare)", second="start"),
    "clock": Cause("with a clock that started late or early", clock=True),
    "rise": Cause("rising against gravity", rise),
    "start and rise": Cause("rising against gravity, after a start", rise, "start"),
    "down": Cause("helped downward by gravity", down),
    "filling": Cause("in a specimen that fills", filling),
}

# These are never reported as the answer. They keep what the rivals miss from passing as anomalous.
MIXTURES = (
    Cause("with evaporation", evaporation),
    Cause("in a specimen that fills gradually", gradual_filling),
    Cause("with a start and evaporation", evaporation, "start"),
    Cause("with a start, in a specimen that fills", filling, "start"),
    Cause("with a start, in a specimen that fills gradually", gradual_filling, "start"),
    Cause("with a start, helped downward by gravity", down, "start"),
    Cause("with a shifted clock, rising against gravity", rise, clock=True),
    Cause("with a shifted clock and evaporation", evaporation, clock=True),
    Cause("with a shifted clock, in a specimen that fills", filling, clock=True),
    Cause("in two stages, a quick one and a slow one", filling, "root"),
    Cause("after a quick first wetting that dies away", relaxation, "root"),
)
