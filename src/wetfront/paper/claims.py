"""A claim of the paper, and the rules by which one is judged."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from wetfront.paper.markup import MISSING
from wetfront.paper.rounding import Rounded

# A measured order or exponent counts as the claimed one within this fraction.
ORDER_TOLERANCE = 0.1


class Claim(NamedTuple):
    """The outcome, and each number in the evidence, comes from the results."""

    item: str
    statement: str
    holds: bool | None  # None where the grids do not test it
    measured: str
    cause: str = ""  # why it does not hold, given only where the results show that
    ruled_out: str = ""
    guess: str = ""
    inference: str = ""  # how the cause was found, and tested
    explains: int = 0  # how many printed numbers that we do not match its cause accounts for

    @property
    def outcome(self) -> str:
        if self.holds is None:
            return "untested"
        return "holds" if self.holds else "explained" if self.cause else "open"


def every(tests: Iterable[bool | None]) -> bool | None:
    """Whether all pass, or None if there is none to pass."""
    made = [test for test in tests if test is not None]
    return all(made) if made else None


def near(values: Iterable[float], target: float) -> bool | None:
    return every(
        abs(value / target - 1) <= ORDER_TOLERANCE for value in values if not math.isnan(value)
    )


def span(values: Iterable[Rounded]) -> str:
    known = sorted(value for value in values if math.isfinite(value))
    return " to ".join(dict.fromkeys(map(str, known[:1] + known[-1:]))) or MISSING


def largest(values: Iterable[Rounded]) -> Rounded:
    return max(values, key=lambda value: float(value.text), default=Rounded("nan"))


def listed(values: Iterable[object], last: str = "and") -> str:
    *others, final = map(str, values)
    return f"{', '.join(others)} {last} {final}" if others else final
