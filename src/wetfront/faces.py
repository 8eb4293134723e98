"""What happens at either end of a specimen, for `simulate`.

A value is a number, a function of time, or `Steps`. A rate is of real water at every α: a length
for each unit of time, and positive where water enters the specimen.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wetfront.support import checks
from wetfront.support.errors import InputError

__all__ = ["Drainage", "Flux", "Head", "Moisture", "Rain", "Sealed", "Steps", "Transfer"]

MAX_STEPS = 1_000_000


@dataclass(frozen=True, init=False)
class Steps:
    """A value that changes in steps. Each holds until its time, and the first from t = 0.

    Args:
        times: Up to a million rising times above 0. The last must not come before the end of the
            simulation, and may be `inf`.
        values: One for each time.
    """

    times: tuple[float, ...]
    values: tuple[float, ...]

    def __init__(self, times: ArrayLike, values: ArrayLike) -> None:
        ends = checks.real_array("the times of Steps", times)
        held = checks.real_array("the values of Steps", values)
        if ends.ndim != 1 or ends.shape != held.shape or not 1 <= ends.size <= MAX_STEPS:
            raise InputError(
                f"Steps needs times and values as two lists of one length, from 1 to "
                f"{MAX_STEPS:,}, not of the shapes {ends.shape} and {held.shape}"
            )
        starts = np.append(0, ends[:-1])
        for k in np.flatnonzero(~(ends > starts))[:1]:
            raise InputError(
                f"the times of Steps must rise from above 0, but {ends[k]:g} follows "
                f"{starts[k]:g}; each is the time until which its value holds"
            )
        for k in np.flatnonzero(~np.isfinite(held))[:1]:
            checks.finite(f"the value of Steps until t = {ends[k]:g}", float(held[k]))
        object.__setattr__(self, "times", tuple(ends.tolist()))
        object.__setattr__(self, "values", tuple(held.tolist()))

    def __repr__(self) -> str:
        if len(self.times) <= 8:
            return f"Steps(times={self.times}, values={self.values})"
        return f"<{len(self.times)} Steps until t = {self.times[-1]:g}>"


Value = float | Steps | Callable[..., Any]


@dataclass(frozen=True)
class Face:
    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.type is not Value or not (isinstance(value, Steps) or callable(value)):
                name = f"{type(self).__name__}'s {field.name}"
                if (
                    field.type is Value
                    and isinstance(value, list | tuple | np.ndarray)
                    and getattr(value, "ndim", True)
                ):
                    raise InputError(f"{name} is a list; give a series as Steps(times, values)")
                object.__setattr__(self, field.name, checks.finite(name, value))


@dataclass(frozen=True)
class Moisture(Face):
    """The moisture is held.

    Args:
        value: Within the law's range. For free water on a soil, use `Head(0)`.
    """

    value: Value


@dataclass(frozen=True)
class Head(Face):
    """The pressure head is held. This needs a soil law.

    Args:
        value: A length: 0 for free water, the depth of a pond, or negative for a suction.
    """

    value: Value


@dataclass(frozen=True)
class Flux(Face):
    """Water enters at a given rate. It is an error if the specimen cannot take or give that much.

    Args:
        rate: In length/time. A negative rate draws water out.
    """

    rate: Value


@dataclass(frozen=True)
class Rain(Face):
    """As much enters as can at a head of 0, and the rest runs off. This needs a soil law.

    Args:
        rate: In length/time. A negative rate evaporates, as far as the soil can supply it.
        driest: The head to which evaporation can dry the face, below 0. The default is meant
            for centimetres.
    """

    rate: Value
    driest: float = -1e4

    def __post_init__(self) -> None:
        super().__post_init__()
        if not -math.inf < self.driest < 0:
            raise InputError(f"Rain's driest is a head, and must be below 0, not {self.driest:g}")


@dataclass(frozen=True)
class Transfer(Face):
    """Water enters at the rate coefficient · (ambient − θ), as from the air.

    Args:
        coefficient: In length/time, 0 or more.
        ambient: The moisture that is in balance with the surroundings, within the law's range.
    """

    coefficient: Value
    ambient: Value


@dataclass(frozen=True)
class Sealed(Face):
    """Nothing passes."""


@dataclass(frozen=True)
class Drainage(Face):
    """Gravity alone drains the lower end. Nothing leaves a horizontal specimen."""


# The files and the task know the faces only from here.
NAMED: dict[str, type[Face]] = {
    face.__name__.lower(): face for face in (Moisture, Head, Flux, Rain, Transfer, Sealed, Drainage)
}
