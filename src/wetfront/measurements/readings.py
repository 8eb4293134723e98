"""A column's cells as numbers in one unit."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront.measurements.headers import is_start
from wetfront.support.checks import Array
from wetfront.tables.numerals import MISSING, number
from wetfront.tables.units import PRIMES, SCALES, SECONDS, factor, quantities

CODE = re.compile(r"-?(9{2,}(\.9+|\.25)?|8888|7777|[67]999|3276[78]|65535)|-([1-8])\3{3,}")
SMALL_CODES = (-1, -9, -9.9, -9.99, -9.999, -9.9999)
HUGE = 1e30  # loggers and NetCDF fill with more than this
Cells = list[tuple[int, str]]  # each with its row


class Readings(NamedTuple):
    values: Array  # NaN where there is none
    unit: str | None
    faults: dict[int, str]  # by position. Each stops the fit of its own specimen only.
    codes: dict[int, str]  # by position, the cells taken as codes for a missing value
    notes: list[str]


def fault(line: int, title: str, cell: str, what: str) -> str:
    return (
        f"row {line}, column {title}: {cell[:40]!r} is not {what}; correct it, or empty the cell "
        "to leave that point out"
    )


def _codes(values: Array, is_time: bool) -> NDArray[np.intp]:
    """Where a value such as -9999 stands, far from all the others or from its two neighbours."""
    least = 100 if is_time else 99  # times may well grow fivefold, to 99
    suspects = [
        value
        for value in np.unique(values[(values <= -99) | (values >= least)]).tolist()
        if abs(value) >= HUGE or CODE.fullmatch(f"{value:.12g}")
    ]
    suspect = np.isin(values, [*suspects, *SMALL_CODES])
    places, rows = np.flatnonzero(suspect), np.flatnonzero(np.isfinite(values) & ~suspect)
    if not len(places) or not len(rows):
        return np.empty(0, np.intp)
    value, others = values[places] / 16, values[rows] / 16  # so that nothing overflows
    low, high, next_row = others.min(), others.max(), np.searchsorted(rows, places)
    neighbours = np.concatenate([[np.nan], others, [np.nan]])
    before, after = neighbours[next_row], neighbours[next_row + 1]
    beyond = np.maximum(low - value, value - high)
    far = (value < 5 * min(low, 0)) | (value > 5 * max(high, -low))
    far |= (beyond > 5 * (high - low)) & (not is_time) & (low < high)
    far |= (beyond > (high - low) / 4) & (np.abs(value - before) > 5 * np.abs(after - before))
    # A reading near 0 may be -1 by its noise.
    impossible = (low >= 0) & ((-value > high) | (np.minimum(before, after) > high / 10))
    return np.extract(np.where(np.isin(values[places], SMALL_CODES), impossible, far), places)


def _common_unit(typed: set[str], stated: str | None) -> str:
    """The header's unit, or else the smallest that the cells have."""
    sizes = {
        unit: scale[key] for scale in SCALES for unit in typed if (key := unit.casefold()) in scale
    }
    if stated and any(factor(unit, stated) for unit in typed):
        return stated
    return min(sorted(typed), key=sizes.__getitem__)


def read_numbers(
    cells: Cells, title: str, stated: str | None, decimal: str, is_time: bool = False
) -> Readings:
    """stated is the header's unit. Cells may have their own, as in 412.3 g or 1 h 30 min."""
    values, faults = np.full(len(cells), np.nan), {}
    typed: dict[int, list[tuple[str, str]]] = {}
    for position, (line, cell) in enumerate(cells):
        if (value := number(cell, decimal)) is not None:
            values[position] = value
        elif (parts := quantities(cell)) and (is_time or not PRIMES.search(cell)):
            typed[position] = [(n, "min" if is_time and unit == "m" else unit) for n, unit in parts]
        elif is_time and is_start(cell):
            values[position] = 0
        elif cell.casefold() not in MISSING:
            faults[position] = fault(line, title, cell, "a number")
    written = values.copy()
    for position, parts in typed.items():
        written[position] = number(parts[0][0], decimal) or 0
    codes = {position: cells[position][1] for position in _codes(written, is_time).tolist()}
    values[list(codes)] = np.nan
    typed = {position: parts for position, parts in typed.items() if position not in codes}
    if not typed:
        return Readings(values, stated, faults, codes, [])
    units = {unit for parts in typed.values() for _, unit in parts}
    common = _common_unit(
        {u for u in units if u.casefold() in SECONDS or not is_time} or {"s"}, stated
    )
    mixed = any(factor(unit, common) != 1 for unit in units)
    if mixed and common != stated:
        for position in np.flatnonzero(np.isfinite(values) & (values != 0)).tolist():
            line, cell = cells[position]
            faults[position] = fault(line, title, cell, "given a unit, as the other cells are")
    for position, parts in typed.items():
        terms = [(number(size, decimal), factor(unit, common)) for size, unit in parts]
        if all(size is not None and scale is not None for size, scale in terms):
            values[position] = sum((size or 0) * (scale or 0) for size, scale in terms)
        else:
            line, cell = cells[position]
            faults[position] = fault(line, title, cell, f"a number in {common}")
    verb = "Converted" if mixed else "Took"
    note = f"{verb} the units in the cells of {title}{' to' if mixed else ':'} {common}."
    return Readings(values, common, faults, codes, [note])
