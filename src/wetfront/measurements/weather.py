"""A file's series in time, such as rain or the ambient moisture, in a specimen's units."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from wetfront.measurements.meanings import is_one_name, meaning_of
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.support.options import Option
from wetfront.tables.clocks import is_moment
from wetfront.tables.options import DATES, TableOptions
from wetfront.tables.readings import Readings, read_moments, read_quantities
from wetfront.tables.search import Match, find_header
from wetfront.tables.sheets import is_data, is_datum, read_sheets
from wetfront.tables.table import Column, Table, listed, titles
from wetfront.tables.units import METRES, SECONDS, factor

REMEDY = "a series can have no gaps, so fill it in"
RATE = re.compile(r"([^\W\d_]+)(?:\s*/\s*|[ _]per[ _]|[ ·*._])([^\W\d_]+)(?:\^?\(?[-−]1\)?|⁻¹)?")
# As in rain_mm_per_day. Whatever follows a length is taken for the unit, and refused if unknown.
ENDS_IN_UNIT = re.compile(r"(?<=[_ ])(?:[cm]m.*|m(?:[/_ ].*)?|in)$", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class SeriesOptions(TableOptions):
    time: str | None = Option("the column of times or dates", "NAME").field()
    dates: str | None = DATES.field()
    holds: str | None = Option(
        "whether a value holds until its row's time, or from it",
        "WAY",
        checks.one_of("until", "from"),
    ).field()

    def spelt(self, option: str, value: str) -> str:
        return f"series: {{file: …, {option}: {value}}}"


def _named(table: Table, name: str) -> list[Column]:
    """By the whole header, or else by that without its unit."""
    wanted = name.strip().casefold()
    whole = [column for column in table.columns if column.header.casefold() == wanted]
    return whole or [column for column in table.columns if column.name.casefold() == wanted]


def _recognised(names: list[str], table: Table) -> Match[Table] | None:
    if not table.first_data or is_data(table.header):
        return None
    table = table.rejoined(len(table.first_data[0].cells), is_one_name)
    found = [_named(table, name) for name in names]
    rank = (sum(map(bool, found)), table.header.line)
    for name, columns in zip(names, found, strict=True):
        if len(columns) != 1:
            fault = f"{titles(columns)} are all called {name!r}; rename one"
            fault = (
                fault
                if columns
                else f"no column is called {name!r}; choose from {listed(table.columns)}"
            )
            return Match(InputError(fault), (rank[0], len(table.columns), -rank[1]), is_data)
    return Match(table, rank, is_data)


def _whole(read: Readings, column: Column) -> Array:
    values = read.checked(REMEDY)
    for position in np.flatnonzero(np.isnan(values))[:1]:
        raise InputError(f"{column.cells.fault(int(position), 'a reading')}; {REMEDY}")
    return values


def _held_until(times: Array, lines: list[int], dated: bool, options: SeriesOptions) -> Array:
    """Dates count from where the first row begins. A long hold must be asked for."""
    if len(times) < 2:
        raise InputError("a series needs at least 2 rows; for one value, give a number")
    steps = np.diff(times)
    for k in np.flatnonzero(steps <= 0)[:1]:
        raise InputError(
            f"row {lines[k + 1]} is not later than row {lines[k]}; sort the rows, and keep one for "
            "each time"
        )
    usual = float(np.sort(steps)[(len(steps) - 1) // 2])
    times = times - times[0] + usual * (options.holds != "from") if dated else times
    if options.holds == "from":
        if times[0] > 0:
            raise InputError(f"no value holds before t = {times[0]:g}; add a row for t = 0")
        return np.append(times[1:], times[-1] + usual)
    if options.holds:
        return times
    if times[0] <= 0:
        raise InputError(
            "the first time is not above 0, so say whether each value holds from its time or "
            f"until it, as in {options.spelt('holds', 'from')}"
        )
    meant = (
        f"if each value does hold since the time before it, say {options.spelt('holds', 'until')}"
    )
    if times[0] > 2.5 * steps.max():
        raise InputError(
            f"the first value would hold from 0 to {times[0]:g}; count time from the start, or "
            f"write dates as 2021-01-31, or, {meant}"
        )
    if steps.max() > 1.5 * usual and (
        dated or np.isclose(steps, usual).sum() > max(1, len(steps) / 2)
    ):
        raise InputError(
            f"row {lines[steps.argmax() + 1]} follows a gap; add the missing rows, or, {meant}"
        )
    return times


class Weather:
    """names are the columns that will be asked for. Without units, the file's own are taken."""

    def __init__(
        self, path: Path, names: list[str], options: SeriesOptions, units: dict[str, str]
    ) -> None:
        self.units, self._stated = dict(units), bool(units)
        self.notes: list[Finding] = []
        wanted = [*names, *filter(None, [options.time])]
        match = find_header(read_sheets(path, options), partial(_recognised, wanted))
        if match is None:
            raise InputError(f"a series needs a header over columns of times and of {names[0]}")
        self._table = table = match.result()
        used = [_named(table, name)[0] for name in names]
        others = [column for column in table.columns if column not in used]
        clocks = [column for column in others if meaning_of(column.header).role == "t"] or others[
            :1
        ]
        clocks = _named(table, options.time) if options.time else clocks
        if len(clocks) != 1:
            which = (
                f"{titles(clocks)} may each hold the time" if clocks else "no column holds the time"
            )
            raise InputError(f"{which}; name one, as in {options.spelt('time', 'NAME')}")
        table.trim(lambda row: is_datum(clocks[0].cell(row)))
        dated = is_moment(clocks[0].cells.texts[0]) if table.rows else False
        self._decimal = table.decimal(used + clocks * (not dated), options)
        table.check_width()
        self.ends = self._ends(clocks[0], dated, options)

    def _scale(self, unit: str, kind: str, column: Column) -> float:
        """How many of the specimen's unit of that kind make one of the column's."""
        own = self.units.setdefault(kind, unit)
        if (scale := factor(unit, own)) is None or unit.casefold() not in (
            SECONDS if kind == "time" else METRES
        ):
            raise InputError(
                f"{column.title} has the unit {unit!r}, which is not known as a {kind}; change the "
                "header, or give a scale to convert the values yourself"
            )
        if scale != 1 and not self._stated:
            raise InputError(
                f"the series has both {own} and {unit}; state the specimen's units, as in "
                "units: {length: cm, time: h}"
            )
        return scale

    def _ends(self, column: Column, dated: bool, options: SeriesOptions) -> Array:
        """The time until which each row holds, in the specimen's unit."""
        if dated and not self._stated:
            raise InputError("dates need the specimen's units, as in units: {length: cm, time: h}")
        if dated:
            read = read_moments(column.cells, options.dates, options.spelt)[0]
        else:
            read = read_quantities(column.cells, self._decimal, is_time=True)
        ends = _held_until(_whole(read, column), column.cells.lines, dated, options)
        unit = read.unit or meaning_of(column.header).unit
        unit = unit or (column.name if column.name.casefold() in SECONDS else None)
        ends = ends * (self._scale(unit, "time", column) if unit else 1.0)
        how = "as dates" if dated else f"in {unit or self.units.get('time', 'the unit of times')}"
        words = "Took the times from {title} {how}: {count} rows, until t = {end:g}."
        self.notes.append(
            Finding("times", words, title=column.title, how=how, count=len(ends), end=ends[-1])
        )
        return ends

    def values(self, name: str, measure: str, scale: float | None) -> Array:
        """measure is "rate", "length" or "moisture". A rate given as a length is a row's total."""
        column = _named(self._table, name)[0]
        read = read_quantities(column.cells, self._decimal)
        values, ending = _whole(read, column), ENDS_IN_UNIT.search(column.header)
        unit = read.unit or (ending and ending[0])
        if scale is not None or not unit or (measure == "moisture" and unit != "%"):
            how = "as it stands" if scale is None else f"times {scale:g}"
            values = values * (1.0 if scale is None else scale)
        elif measure == "moisture":
            raise InputError(
                f"{column.title} is in %; give scale: 0.01 if θ is a fraction, or scale: 1. A "
                "relative humidity must first be turned into the moisture that it brings about"
            )
        elif measure == "rate" and (rate := RATE.fullmatch(unit)):
            values = (
                values
                * self._scale(rate[1], "length", column)
                / self._scale(rate[2], "time", column)
            )
            how = f"in {self.units['length']}/{self.units['time']}"
        else:
            values = values * self._scale(unit, "length", column)
            how = f"in {self.units['length']}"
            if measure == "rate":
                values = values / np.diff(
                    self.ends, prepend=2 * self.ends[0] - self.ends[1] if self.ends[0] <= 0 else 0
                )
                how += ", as each row's total"
        self.notes.append(Finding("series", "Took {title} {how}.", title=column.title, how=how))
        return values
