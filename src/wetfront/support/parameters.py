"""A named number of a law or a model: its bounds, transform, unit and starts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from wetfront.support import checks
from wetfront.support.errors import InputError

LOG_LIMIT = 700  # e to this power is still a double
UNBOUNDED = 1e6  # times its size: the upper end of a reciprocal that the data leave open

# A unit is a template, which the report fills in with the units of the data.
DIFFUSIVITY = "{length}²/{time}^α"
MOISTURE = "{moisture}"
PER_MOISTURE = "{per_moisture}"
READING = "{reading}"


def bounded_exp(log: float) -> float:
    return math.exp(min(max(log, -LOG_LIMIT), LOG_LIMIT))


def _reciprocal(value: float) -> float:
    return 1 / max(value, 1 / UNBOUNDED)


class Transform(NamedTuple):
    forward: Callable[[float], float]
    back: Callable[[float], float]


LINEAR = Transform(float, float)
LOG = Transform(math.log, bounded_exp)
ASINH = Transform(math.asinh, math.sinh)  # for either sign, over many decades
RECIPROCAL = Transform(_reciprocal, _reciprocal)  # for a level that may be infinite


@dataclass(frozen=True)
class Parameter:
    """A search varies q = transform((value − origin)/size), and intervals are symmetric in q.

    Attributes:
        name: What `fix` and the results call it.
        low: The least value that a search tries. If it is 0, no negative value is valid.
        high: The greatest.
        starts: The values from which a search may start.
        transform: With `LOG`, only values above `origin` are valid.
        origin: The value at which the transform's argument is 0.
        size: A large change of the value, so that q is near 1 in any units.
        spread: The standard deviation in q of a weak prior about the first start.
        unit: A template such as "{length}/{time}".
        strict: Whether a fixed value and an interval must keep within the bounds too.
    """

    name: str
    low: float = -math.inf
    high: float = math.inf
    starts: tuple[float, ...] = (1.0,)
    transform: Transform = LINEAR
    origin: float = 0.0
    size: float = 1.0
    spread: float = math.inf
    unit: str = ""
    strict: bool = False

    def q(self, value: float) -> float:
        if self.transform == LOG and value <= self.origin:
            return -math.inf
        return self.transform.forward((value - self.origin) / self.size)

    def value(self, q: float) -> float:
        return self.origin + self.size * self.transform.back(q)

    def at_bound(self, value: float) -> bool:
        """Whether it lies within a thousandth of the range from an end. 0 is an ordinary value."""
        q, low, high = map(self.q, (value, self.low, self.high))
        margin = (high - low) / 1000 if high - low < math.inf else 0
        return q >= high - margin or (q <= low + margin and self.low != 0)

    def checked(self, name: str, value: object) -> float:
        """The value as a float, if it is valid. name is what a refusal calls it."""
        if self.strict:
            return checks.between(name, value, self.low, self.high)
        number = checks.finite(name, value)
        if self.transform == LOG and number <= self.origin:
            raise InputError(f"{name} must be greater than {self.origin:g}, not {value}")
        return checks.between(name, value, 0) if self.low == 0 else number
