"""Numbers, paragraphs and tables, as a terminal shows them."""

import math
import textwrap
from collections.abc import Iterable

from wetfront.fitting.uncertainty import Estimate


def digits(estimate: Estimate) -> tuple[str, str]:
    """The value and its interval, with at least four digits, and enough to tell the ends apart."""
    value, low, high = estimate.value, estimate.low, estimate.high
    if estimate.fixed or low is None or high is None:
        return f"{value:.4g}", "fixed" if estimate.fixed else ""
    if low == high == 1:  # only α is ever cut to a point
        return "1", "at its bound"
    width = (high - low) / (max(abs(low), abs(high)) or 1)
    if width < 1e-8:
        return f"{value:.8g}", "exact to these digits"
    count = max(4, 2 - math.floor(math.log10(width)))
    return f"{value:.{count}g}", f"{low:.{count}g} to {high:.{count}g}"


def row(name: str, value: str, interval: str = "", unit: str = "") -> str:
    return f"{name:<12} {value:<13} {interval:<26} {unit}".rstrip()


def wrapped(*lines: str) -> str:
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)


def paragraphs(parts: Iterable[str]) -> str:
    return "\n\n".join(filter(None, parts))


def aligned(rows: list[list[str]]) -> str:
    """Without the columns that hold nothing but their heading."""
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    return "\n".join(
        "  ".join(map(str.ljust, cells, widths)).rstrip() for cells in zip(*columns, strict=True)
    )
