"""A column's cells as numbers in one unit."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront.checks import Array
from wetfront.measurements.headers import is_start
from wetfront.measurements.numerals import MISSING, number
from wetfront.measurements.units import SCALES, SECONDS, factor, quantities

NINES = re.compile(r"9{2,}(\.9+)?|8888|7777|6999|32767|32768|65535")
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


def _codes(values: Array) -> NDArray[np.intp]:
    """Where a value such as -9999 stands, far from all the others."""
    suspects = [
        value
        for value in np.unique(values[(values <= -99) | (values >= 999)]).tolist()
        if abs(value) >= HUGE or NINES.fullmatch(f"{abs(value):.12g}")
    ]
    others = values[np.isfinite(values) & ~np.isin(values, suspects)]
    if not suspects or not len(others):
        return np.empty(0, np.intp)
    low, high = min(float(others.min()), 0), float(np.abs(others).max())
    far = [value for value in suspects if value < 5 * low or value > 5 * high]
    return np.flatnonzero(np.isin(values, far))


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
        elif parts := quantities(cell):
            typed[position] = [(n, "min" if is_time and unit == "m" else unit) for n, unit in parts]
        elif is_time and is_start(cell):
            values[position] = 0
        elif cell.casefold() not in MISSING:
            faults[position] = fault(line, title, cell, "a number")
    codes = {position: cells[position][1] for position in _codes(values).tolist()}
    values[list(codes)] = np.nan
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
