"""Cells as numbers: plain ones, quantities in one unit, or clock times and dates."""

import re
from collections.abc import Callable, Container
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables import clocks
from wetfront.tables.numerals import is_missing, number
from wetfront.tables.options import TableOptions
from wetfront.tables.units import PRIMES, SECONDS, factor, is_unit, quantities, size_of

CODE = re.compile(r"-?(9{2,}(\.9+|\.25)?|8888|7777|[67]999|3276[78]|65535)|-([1-8])\3{3,}")
SMALL_CODES = (-1, -9, -9.9, -9.99, -9.999, -9.9999)
HUGE = 1e30  # loggers and NetCDF fill with more than this
AS_TYPED = TableOptions().spelt  # an option, as a command line has it


class Readings(NamedTuple):
    values: Array  # NaN where there is none
    unit: str | None
    faults: dict[int, str]  # by position, why a cell could not be read
    codes: dict[int, str]  # by position, the cells taken as codes for a missing value
    notes: list[Finding]

    def checked(self, remedy: str, among: Container[int] | None = None) -> Array:
        """The values, unless a cell is at fault. With among, only those positions count."""
        if faulty := [position for position in self.faults if among is None or position in among]:
            raise InputError(f"{self.faults[min(faulty)]}; {remedy}")
        return self.values

    def in_unit_of(self, other: "Readings", titles: str) -> "Readings":
        """So that one can be taken off the other. A column without a unit has the other's."""
        own, target = self.unit or "", other.unit or ""
        if not own or not target or own.casefold() == target.casefold():
            return self._replace(notes=[])
        if scale := factor(own, target):
            said = "Converted {own} to {target} for the difference of {titles}."
        elif is_unit(own) and is_unit(target):
            raise InputError(
                f"the columns {titles} are in {target} and {own}, which have no difference; name "
                "two that measure the same"
            )
        else:
            said = "Took {own!r} and {target!r} for the same unit in {titles}."
        note = Finding("two-units", said, own=own, target=target, titles=titles)
        return self._replace(values=self.values * (scale or 1), unit=target, notes=[note])


class Cells(NamedTuple):
    title: str  # as messages name their column
    lines: list[int]
    texts: list[str]
    unit: str | None = None

    def fault(self, position: int, what: str) -> str:
        title, text = self.title.removeprefix("column "), self.texts[position][:40]
        return f"row {self.lines[position]}, column {title}: {text!r} is not {what}"

    def parsed(self, parse: Callable[[str], float | None], what: str) -> Readings:
        values = np.array(list(map(parse, self.texts)), dtype=float)
        empty = np.flatnonzero(np.isnan(values)).tolist()
        faults = {k: self.fault(k, what) for k in empty if not is_missing(self.texts[k])}
        return Readings(values, self.unit, faults, {}, [])

    def numbers(self, decimal: str) -> Readings:
        return self.parsed(lambda text: number(text, decimal), "a number")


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


def read_quantities(cells: Cells, decimal: str, is_time: bool = False) -> Readings:
    """Numbers that may be a logger's codes, or have units of their own, as 1 h 30 min has.

    They come in the column's unit, or else in the smallest that the cells have.
    """
    values, stated, faults, _, _ = cells.numbers(decimal)
    written, typed = values.copy(), {}
    for position in list(faults):
        text = cells.texts[position]
        if (parts := quantities(text)) and (is_time or not PRIMES.search(text)):
            typed[position] = [(n, "min" if is_time and unit == "m" else unit) for n, unit in parts]
            written[position] = number(parts[0][0], decimal) or 0
            del faults[position]
    codes = {position: cells.texts[position] for position in _codes(written, is_time).tolist()}
    values[list(codes)] = np.nan
    typed = {position: parts for position, parts in typed.items() if position not in codes}
    if not typed:
        return Readings(values, stated, faults, codes, [])
    units = {unit for parts in typed.values() for _, unit in parts}
    apt = sorted(unit for unit in units if unit.casefold() in SECONDS or not is_time) or ["s"]
    common = stated if stated and any(factor(u, stated) for u in apt) else min(apt, key=size_of)
    mixed = any(factor(unit, common) != 1 for unit in units)
    if mixed and common != stated:
        for position in np.flatnonzero(np.isfinite(values) & (values != 0)).tolist():
            faults[position] = cells.fault(position, "given a unit, as the other cells are")
    for position, parts in typed.items():
        terms = [(number(size, decimal), factor(unit, common)) for size, unit in parts]
        if all(size is not None and scale is not None for size, scale in terms):
            values[position] = sum((size or 0) * (scale or 0) for size, scale in terms)
        else:
            faults[position] = cells.fault(position, f"a number in {common}")
    said = "Took the units in the cells of {title}: {unit}."
    said = "Converted the units in the cells of {title} to {unit}." if mixed else said
    note = Finding("units-in-cells", said, title=cells.title, unit=common)
    return Readings(values, common, faults, codes, [note])


def _dates(cells: Cells, order: str) -> Readings:
    return cells.parsed(lambda text: clocks.date_seconds(text, order), "a date with a time")


def _date_order(cells: Cells, spelt: Callable[[str, str], str]) -> str:
    """The order of day and month that reads more cells. If both do, they must agree."""
    dmy, mdy = _dates(cells, "dmy").values, _dates(cells, "mdy").values
    lead, gaps = np.isnan(mdy).sum() - np.isnan(dmy).sum(), (dmy - mdy)[np.isfinite(dmy - mdy)]
    if not lead and len(gaps) and np.ptp(gaps) > 1:
        raise InputError(
            f"the dates in {cells.title} may have the day or the month first; say which with "
            f"{spelt('dates', 'dmy')} or {spelt('dates', 'mdy')}"
        )
    return "mdy" if lead < 0 else "dmy"


def read_moments(
    cells: Cells, order: str | None, spelt: Callable[[str, str], str] = AS_TYPED
) -> tuple[Readings, str | None]:
    """Seconds, and the order of day and month if the cells have dates."""
    order = (order or _date_order(cells, spelt)) if any(map(clocks.dated, cells.texts)) else None
    read = _dates(cells, order) if order else cells.parsed(clocks.clock_seconds, "a clock time")
    codes = {k: cells.texts[k] for k in read.faults if CODE.fullmatch(cells.texts[k])}
    faults = {position: why for position, why in read.faults.items() if position not in codes}
    return Readings(read.values, "s", faults, codes, []), order
