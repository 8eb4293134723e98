"""Keep only the digits that another machine will give too.

A quantity has the digits that its method supports, and fewer where the unit of the last one would
not be MARGIN times its noise: the amount by which rounding may move it.
"""

import math
import sys
from typing import Self

from wetfront.paper.markup import MISSING, number
from wetfront.paper.rows import Row

EPSILON = sys.float_info.epsilon
ROUNDING_LEVEL = 1e-14  # an error below this is rounding alone
ITERATION_LEVEL = 1e-9  # one iteration more or fewer moves the finite differences by this
MARGIN = 100
# An exact 1.375 lies on a boundary, where noise would decide. This moves it off.
NUDGE = 1 + 1e-10


class Rounded(float):
    """A number that keeps its digits. A bound counts as 0, and its text is the bound."""

    text: str
    is_bound: bool

    def __new__(cls, text: str, is_bound: bool = False) -> Self:
        self = super().__new__(cls, 0 if is_bound else text)
        self.text, self.is_bound = text, is_bound
        return self

    def __str__(self) -> str:
        if self.is_bound:
            return "< " + number(self.text).removeprefix("1×")
        return number(self.text) if math.isfinite(self) else MISSING


def _written(value: float, form: str) -> str:
    text = format(value * NUDGE, form)
    return text.lstrip("-") if float(text) == 0 else text


def _finest_place(noise: float) -> int:
    """The least k for which 10ᵏ is MARGIN times the noise."""
    return math.ceil(math.log10(MARGIN * noise / NUDGE))


def fixed(value: float, decimals: int = 2, noise: float = 0) -> Rounded:
    if noise:
        decimals = max(0, min(decimals, -_finest_place(noise)))
    return Rounded(_written(value, f".{decimals}f"))


def significant(value: float, digits: int) -> Rounded:
    return Rounded(f"{float(_written(value, f'.{digits}g')):.12g}")


def error(value: float, noise: float = ROUNDING_LEVEL) -> Rounded:
    """Up to three digits, or a bound where noise leaves none. The third needs ten margins."""
    if value < ROUNDING_LEVEL:
        return Rounded(f"{ROUNDING_LEVEL:g}", is_bound=True)
    place, finest = math.floor(math.log10(value)), _finest_place(noise)
    if place < finest:
        return Rounded(f"1e{finest}", is_bound=True)
    decimals = 2 if place - finest > 2 else min(1, place - finest)
    return Rounded(_written(value, f".{decimals}e"))


def order(row: Row) -> Rounded:
    """Aitken's order is log₂ of a ratio of changes, each of which is uncertain by ε."""
    return fixed(row["order"], noise=EPSILON / row["change"] / math.log(2))


def cut_order(row: Row) -> Rounded:
    """The order with its further digits dropped, as Table 5 seems to have them."""
    decimals = len(order(row).text.partition(".")[2])
    return fixed(math.trunc(row["order"] * 10**decimals) / 10**decimals, decimals)
