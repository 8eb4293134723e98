"""Curves of ordinary diffusion, α = 1, with one or two further causes that bend them.

Each is y = size · φ(c √(t + shift))/c, perhaps with a second term, where φ(z) ≈ z for small z. So
size is the early factor of √t, and a curve that levels off does so at size/c.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wetfront.support.checks import Array
from wetfront.support.parameters import READING, RECIPROCAL, Parameter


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


class Bend(NamedTuple):
    """One way to leave √t.

    Attributes:
        shape: φ.
        level: The name under which size/c is reported, if the curve levels off.
        rate: The name under which size · c is reported, if it ends as a line in t.
        direction: Which way the water must go for it, if that matters.
        reach: The least z at the last reading, and the greatest at the first. A bend before the
            first reading would leave the early factor of √t unmeasured.
        flat: Whether the curve is level beyond z = 1.
    """

    shape: Callable[[Array], Array]
    level: str = ""
    rate: str = ""
    direction: str | None = None
    reach: tuple[float, float] = (1e-5, 7.4)
    flat: bool = False


class Cause(NamedTuple):
    """An ordinary explanation of a curve.

    Attributes:
        words: They complete "ordinary diffusion …".
        bend: How the curve leaves √t, if it does.
        second: A further term: "start", a constant, or "root", a second factor of √t.
        clock: Whether the zero of time is free.
        formula: For the summary, where the cause can be the answer.
    """

    words: str
    bend: Bend | None = None
    second: str | None = None
    clock: bool = False
    formula: str = ""

    def possible(self, direction: str | None) -> bool:
        return not (self.bend and direction) or self.bend.direction in (None, direction)

    @property
    def reported(self) -> list[Parameter]:
        bend = self.bend or Bend(np.positive)
        every = [
            Parameter("size", 0, unit="{reading}/{time}^0.5"),
            Parameter("start" * (self.second == "start"), unit=READING),
            Parameter("shift" * self.clock, unit="{time}"),
            Parameter(bend.level, 0, transform=RECIPROCAL, unit=READING),
            Parameter(bend.rate, 0, unit="{reading}/{time}"),
        ]
        return [each for each in every if each.name]


RISE = Bend(rise, level="height", direction="up")
DOWN = Bend(down, rate="rate", direction="down", reach=(1e-5, 3000))
FILLING = Bend(filling, level="limit", reach=(1, 1), flat=True)

RIVALS = {
    "classical": Cause("alone", formula="size √t"),
    "start": Cause(
        "after a start (a face that wets at once, or no tare)",
        second="start",
        formula="start + size √t",
    ),
    "clock": Cause(
        "with a clock that started late or early", clock=True, formula="size √(t + shift)"
    ),
    "rise": Cause(
        "rising against gravity", RISE, formula="size √t at first, slowing towards height"
    ),
    "start and rise": Cause(
        "rising against gravity, after a start",
        RISE,
        "start",
        formula="start + size √t at first, slowing towards start + height",
    ),
    "down": Cause("helped downward by gravity", DOWN, formula="size √t + rate t"),
    "filling": Cause("in a specimen that fills", FILLING, formula="size √t, up to limit"),
}

# These are never reported as the answer. They keep what the rivals miss from passing as anomalous.
MIXTURES = (
    Cause("with evaporation", Bend(evaporation)),
    Cause("in a specimen that fills gradually", Bend(gradual_filling)),
    Cause("with a start and evaporation", Bend(evaporation), "start"),
    Cause("with a start, in a specimen that fills", FILLING, "start"),
    Cause("with a start, in a specimen that fills gradually", Bend(gradual_filling), "start"),
    Cause("with a start, helped downward by gravity", DOWN, "start"),
    Cause("with a shifted clock, rising against gravity", RISE, clock=True),
    Cause("with a shifted clock and evaporation", Bend(evaporation), clock=True),
    Cause("with a shifted clock, in a specimen that fills", FILLING, clock=True),
    Cause("in two stages, a quick one and a slow one", FILLING, "root"),
    Cause("after a quick first wetting that dies away", Bend(relaxation), "root"),
)

RIVAL_PARAMETERS = {each.name: each for cause in RIVALS.values() for each in cause.reported}
