"""Curves of ordinary diffusion, α = 1, with further causes that bend them.

Each is y = size · φ(c √(t + shift))/c, perhaps with further terms, where φ(z) ≈ z for small z. So
size is the early factor of √t, and a curve that levels off does so at size/c.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from wetfront.fitting.models import bends
from wetfront.solvers.specimen.specimen import SHAPES
from wetfront.support.checks import Array
from wetfront.support.parameters import READING, RECIPROCAL, Parameter

PER_ROOT, PER_TIME = "{reading}/{time}^0.5", "{reading}/{time}"
BETA = Parameter("beta", 0.05, 2, (1.1,), spread=0.6, strict=True)


class Bend(NamedTuple):
    """One way to leave √t.

    Attributes:
        shape: φ, of z and of the parameters in `own`.
        level: The name under which size/c is reported: where the curve levels off, or its scale.
        rate: The name under which size · c is reported, if it ends as a line in t.
        direction: Which way the water must go for it, if that matters.
        reach: The least z at the last reading, and the greatest at the first. A bend before the
            first reading would leave the early factor of √t unmeasured.
        flat: Whether the curve is level beyond z = 1.
        kind: "front" or "uptake", if it fits only that.
        geometry: The shape of the specimen, if it needs one.
        share: Of the factor of φ, what counts as `size`.
        own: Further parameters of φ.
    """

    shape: Callable[..., Array]
    level: str = ""
    rate: str = ""
    direction: str | None = None
    reach: tuple[float, float] = (1e-5, 7.4)
    flat: bool = False
    kind: str | None = None
    geometry: str | None = None
    share: float = 1.0
    own: tuple[Parameter, ...] = ()


class Cause(NamedTuple):
    """An ordinary explanation of a curve.

    Attributes:
        words: They complete "ordinary diffusion …".
        bend: How the curve leaves √t, if it does.
        terms: Further ones: "start", a constant; "root", a second factor of √t; "line", one of t.
        clock: Whether the zero of time is free.
        formula: For the summary.
        rarity: In a close call it counts as so many further parameters.
    """

    words: str
    bend: Bend | None = None
    terms: tuple[str, ...] = ()
    clock: bool = False
    formula: str = ""
    rarity: float = 0

    def possible(self, kind: str, direction: str | None, shape: str | None = None) -> bool:
        bend = self.bend or STRAIGHT
        pairs = (bend.kind, kind), (bend.direction, direction), (bend.geometry, shape)
        return all(None in pair or pair[0] == pair[1] for pair in pairs)

    @property
    def reported(self) -> list[Parameter]:
        bend = self.bend or STRAIGHT
        every = [
            Parameter("size", 0, unit=PER_ROOT),
            Parameter("secondary" * ("root" in self.terms and bend.share == 1), 0, unit=PER_ROOT),
            Parameter("start" * ("start" in self.terms), unit=READING),
            Parameter("shift" * self.clock, unit="{time}"),
            Parameter("rate" if "line" in self.terms else bend.rate, 0, unit=PER_TIME),
            Parameter(bend.level, 0, transform=RECIPROCAL, unit=READING),
            *bend.own,
        ]
        return [each for each in every if each.name]


STRAIGHT = Bend(np.positive)
RISE = Bend(bends.rise, level="height", direction="up")
DOWN = Bend(bends.down, rate="rate", direction="down", reach=(1e-5, 3000))
FILLING = Bend(bends.filling, level="limit", reach=(1, 1), flat=True)
OUTWARDS = {"disc": (bends.disc, "in a sheet"), "half-space": (bends.half_space, "in a block")}

# The first seven are the commonest, and win a close call.
RIVALS = {
    "classical": Cause("alone", formula="size √t"),
    "start": Cause(
        "after a start (a face that wets at once, or no tare)",
        terms=("start",),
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
        ("start",),
        formula="start + size √t at first, slowing towards start + height",
    ),
    "down": Cause("helped downward by gravity", DOWN, formula="size √t + rate t"),
    "filling": Cause("in a specimen that fills", FILLING, formula="size √t, up to limit"),
    "infiltration": Cause(
        "downward, at a rate that settles at ks",
        DOWN._replace(shape=bends.infiltration, rate="ks", kind="uptake", own=(BETA,)),
        formula="size √t at first and ks t at last, by Haverkamp's equation",
        rarity=-0.5,
    ),
    "settling": Cause(
        "hidden by a quick first intake, after which the rate settles",
        # No line in √t from the origin to 1 − e^(−z²) is steeper than this.
        Bend(bends.relaxation, level="intake", direction="down", kind="uptake", share=0.638),
        ("line",),
        formula="rate t + intake (1 − exp(−t/T)), after Horton; size is that intake's greatest "
        "factor of √t",
        rarity=1,
    ),
    "evaporation": Cause(
        "with evaporation",
        Bend(bends.evaporation, level="limit"),
        formula="size √t at first, slowing towards limit",
        rarity=1.5,
    ),
    "two slopes": Cause(
        "in two stages, a quick one and a slow one",
        FILLING._replace(level="intake"),
        ("root",),
        formula="size √t at first, and then intake + secondary √t",
        rarity=1,
    ),
    "quick wetting": Cause(
        "after a quick first wetting that dies away",
        Bend(bends.relaxation, level="intake", share=0),
        ("root",),
        formula="size √t + intake (1 − exp(−t/T))",
        rarity=1,
    ),
}
for power, shape in enumerate(SHAPES):
    RIVALS[shape] = Cause(
        f"in a {shape} that fills or dries gradually",
        Bend(
            partial(bends.body, power=power),
            level="limit",
            kind="uptake" if power else None,
            geometry=shape,
        ),
        formula="size √t at first, slowing towards limit as with a constant D",
        rarity=1.5 if power else 1.25,
    )


def _from_the_centre(bend: Callable[[Array], Array], z: Array) -> Array:
    return 1 + bend(z)


for name, (spreading, where) in OUTWARDS.items():
    # A spot much smaller than the first reading could not be told from none.
    outwards = Bend(spreading, "radius", "", "horizontal", (1e-5, 7.4), kind="front", geometry=name)
    RIVALS[name] = Cause(
        f"outwards from a spot {where}",
        outwards,
        formula="size √t at first, from the edge of a spot of this radius",
        rarity=1.5,
    )
    RIVALS[f"{name} from the centre"] = Cause(
        f"outwards from a spot {where}, measured from its centre",
        outwards._replace(shape=partial(_from_the_centre, spreading), reach=(0.1, 7.4)),
        formula="radius + size √t at first",
        rarity=1.5,
    )
for name in ("filling", "down", "evaporation", "two slopes", *SHAPES):
    alone = RIVALS[name]
    RIVALS[f"start and {name}"] = alone._replace(
        words=f"{alone.words}, after a start",
        terms=("start", *alone.terms),
        formula=f"start, and on top of it {alone.formula}",
        rarity=max(alone.rarity, 1),
    )
for name in ("rise", "filling", "evaporation"):
    alone = RIVALS[name]
    RIVALS[f"clock and {name}"] = alone._replace(
        words=f"{alone.words}, and a shifted clock",
        clock=True,
        formula=f"{alone.formula}, with t + shift for t",
        rarity=alone.rarity + 1.1,
    )

RIVAL_PARAMETERS = {each.name: each for cause in RIVALS.values() for each in cause.reported}
