"""The time since the first wetting, from numbers, √t, clocks, dates, or a start and an end."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront.measurements.candidates import Candidates
from wetfront.measurements.readings import CODE, Cells, Readings, fault, read_numbers
from wetfront.measurements.time_columns import Source
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.tables import clocks
from wetfront.tables.cells import Row
from wetfront.tables.clocks import DATE_ORDERS, DAY
from wetfront.tables.numerals import MISSING, number

HOUR = 3600.0
MINUTES_FIRST = re.compile(r"(?<![a-z:])(m+|min\w*)\s*:\s*s|[(\[]min\w*[)\]]", re.IGNORECASE)
HOURS_FIRST = re.compile(r"(?<![a-z])(h+|hrs?|hours?)\s*(:\s*m|[)\]])", re.IGNORECASE)
OF_DAY = re.compile(r"clock|of.?day|stamp|uhrzeit|local|utc|hora|heure", re.IGNORECASE)
ELAPSED = re.compile(r"elapsed|duration|stopwatch|since|cum", re.IGNORECASE)


class Times(NamedTuple):
    readings: Readings
    form: str  # elapsed; or clock or date, which have yet to be counted from a start
    zero: float | None  # the start that the user gave


def _cells(rows: list[Row], column: int) -> Cells:
    return [(row.line, row.cell(column)) for row in rows]


def _readings(cells: Cells, seconds: list[float | None], title: str, what: str) -> Readings:
    codes = {position: cell for position, (_, cell) in enumerate(cells) if CODE.fullmatch(cell)}
    faults = {
        position: fault(line, title, cell, what)
        for position, ((line, cell), value) in enumerate(zip(cells, seconds, strict=True))
        if value is None and cell.casefold() not in MISSING and position not in codes
    }
    return Readings(np.array(seconds, dtype=float), "s", faults, codes, [])


def _date_order(cells: Cells, title: str) -> str:
    """The order of day and month that reads more cells. If both do, they must agree."""
    dmy, mdy = (
        np.array([clocks.date_seconds(cell, order) for _, cell in cells], dtype=float)
        for order in DATE_ORDERS
    )
    if np.isnan(dmy).sum() != np.isnan(mdy).sum():
        return "dmy" if np.isnan(dmy).sum() < np.isnan(mdy).sum() else "mdy"
    gaps = (dmy - mdy)[np.isfinite(dmy - mdy)]
    if len(gaps) and np.ptp(gaps) > 1:
        raise InputError(
            f"the dates in {title} may have the day or the month first; say which with "
            "--dates dmy or --dates mdy"
        )
    return "dmy"


def _with_dates(rows: list[Row], source: Source) -> Cells:
    """A date need only be written where it changes."""
    if source.plus is None:
        return _cells(rows, source.column)
    cells, day = [], ""
    for row in rows:
        day = row.cell(source.plus).removesuffix(" 00:00:00") or day
        cell = row.cell(source.column)
        joined = f"{day} days {cell}" if day.isdigit() else f"{day} {cell}"
        cells.append((row.line, cell if cell.casefold() in MISSING else joined))
    return cells


def _moments(cells: Cells, title: str, order: str | None) -> tuple[Readings, str | None]:
    """Seconds, and the order of day and month if the cells have dates."""
    if not any(clocks.dated(cell) for _, cell in cells):
        seconds = [clocks.clock_seconds(cell) for _, cell in cells]
        return _readings(cells, seconds, title, "a clock time"), None
    order = order or _date_order(cells, title)
    seconds = [clocks.date_seconds(cell, order) for _, cell in cells]
    return _readings(cells, seconds, title, "a date with a time"), order


def _is_stopwatch(values: Array, cells: Cells, header: str, title: str) -> bool:
    values = values[np.isfinite(values)]
    if (
        not len(values)
        or OF_DAY.search(header)
        or any(cell[-2:].lower() in ("am", "pm") for _, cell in cells)
    ):
        return False
    if ELAPSED.search(header) or MINUTES_FIRST.search(header) or values.max() >= DAY:
        return True
    first = values[-1] if np.sum(np.diff(values) < 0) > len(values) / 2 else values[0]
    if HOUR <= first < 6 * HOUR and values.max() > 2 * first:
        raise InputError(
            f"{title} may hold times of day or times since the start; give the start, as in "
            f"--t-zero {cells[0][1]} or --t-zero 0"
        )
    return bool(first < HOUR)


def _stopwatch(readings: Readings, cells: Cells, header: str, title: str) -> Readings:
    matches = [match for _, cell in cells if (match := clocks.clock(cell))]
    short = np.array([bool((m := clocks.clock(cell)) and not m["seconds"]) for _, cell in cells])
    note = f"Read {title} as a stopwatch"
    if not short.any() or (HOURS_FIRST.search(header) and not any(m["seconds"] for m in matches)):
        return readings._replace(notes=[f"{note}, in seconds."])
    if MINUTES_FIRST.search(header) or any(m["seconds"] or m["fraction"] for m in matches):
        values = np.where(short, readings.values / 60, readings.values)
        return readings._replace(values=values, notes=[f"{note} of minutes:seconds, in seconds."])
    note += ", in the unit before its colon. Add (mm:ss) or (hh:mm) to the header to name that."
    return readings._replace(values=readings.values / HOUR, unit=None, notes=[note])


def _between(table: Candidates, rows: list[Row], source: Source, order: str | None) -> Readings:
    """An end less a start, in minutes if all are whole minutes."""
    assert source.minus is not None
    columns = [source.column, source.minus]
    both = [cell for column in columns for cell in _cells(rows, column)]
    readings, order = _moments(both, table.titles(columns), order)
    end, start = readings.values.reshape(2, -1)
    if np.isfinite(start[:1]).all() and np.isnan(start[1:]).all():
        start = np.full_like(start, start[0])
    if np.sum(end < start) > np.sum(end > start):
        end, start, columns = start, end, columns[::-1]
    spans = end - start if order else (end - start) % DAY
    known = spans[np.isfinite(spans)]
    chained = len(known) > 2 and np.all(start[1:] == end[:-1])
    # A clock beside a stopwatch, or beside the intervals, gives spans that hardly differ.
    if (
        not len(known)
        or (not order and known.max() > DAY / 2)
        or (not chained and known.min() >= 0.7 * known.max())
    ):
        raise InputError(
            f"the columns {table.titles(columns)} are not clearly an end and a start; choose the "
            "one that holds the time with --t"
        )
    note = f"Derived t as {table.title(columns[0])} − {table.title(columns[1])}"
    if chained:
        spans, note = np.cumsum(spans), note + ", added up, since each row starts as the last ends"
    unit, size = ("s", 1) if np.any(known % 60) else ("min", 60)
    faults = {position % len(rows): message for position, message in readings.faults.items()}
    codes = {position % len(rows): cell for position, cell in readings.codes.items()}
    return Readings(spans / size, unit, faults, codes, [f"{note}, in {unit}."])


def _numbers(table: Candidates, rows: list[Row], source: Source, decimal: str) -> Readings:
    def read(column: int) -> Readings:
        unit = table.headers[column].unit
        return read_numbers(_cells(rows, column), table.title(column), unit, decimal, is_time=True)

    readings, title = read(source.column), table.title(source.column)
    values, notes = readings.values, []
    for other, scale, sign in ((source.plus, 60, "+ 60 ×"), (source.minus, -1, "−")):
        if other is not None:
            part = read(other)
            values, notes = (
                values + scale * part.values,
                [f"Derived t as {title} {sign} {table.title(other)}."],
            )
            readings = readings._replace(
                faults=readings.faults | part.faults, codes=readings.codes | part.codes
            )
    if "root" in table.headers[source.column].traits:
        with np.errstate(over="ignore"):
            values = values * np.abs(values)
        notes = [f"Derived t as the square of {title}, which holds √t."]
    return readings._replace(values=values, notes=readings.notes + notes)


def read_times(
    table: Candidates,
    rows: list[Row],
    source: Source,
    decimal: str,
    t_zero: str | None,
    order: str | None,
) -> Times:
    title = table.title(source.column)
    form, zero, like = "elapsed", number(t_zero or "", "point"), "a number"
    if not table.holds_moments(source.column):
        readings = _numbers(table, rows, source, decimal)
    elif source.minus is not None:
        readings = _between(table, rows, source, order)
    else:
        cells = _with_dates(rows, source)
        header = f"{table.cells[source.column]} ({table.headers[source.column].unit or ''})"
        readings, order = _moments(cells, title, order)
        if order or source.plus is not None:
            form, like = "date", repr(cells[0][1])
            zero = (
                clocks.date_seconds(t_zero or "", order)
                if order
                else clocks.clock_seconds(t_zero or "")
            )
        elif (t_zero is None and _is_stopwatch(readings.values, cells, header, title)) or zero == 0:
            readings = _stopwatch(readings, cells, header, title)
        else:
            form, like = "clock", repr(cells[0][1])
            zero = clocks.clock_seconds(t_zero or "")
    if t_zero is not None and zero is None:
        raise InputError(f"cannot read --t-zero {t_zero!r}; write it as {title} does, like {like}")
    return Times(readings, form, zero)


def past_midnight(t: Array) -> Array:
    """A clock that goes back has passed midnight, if that makes a step of 12 hours at most."""
    known, t = np.isfinite(t), t.copy()
    steps = np.diff(t[known], prepend=t[known][:1])
    t[known] += DAY * np.cumsum(steps <= -DAY / 2)
    return t


def past_noon(t: Array) -> Array:
    """As a clock of twelve hours would have run on, if these times could be one's."""
    known, t = np.isfinite(t), t.copy()
    shown = t[known]
    if np.all((shown >= HOUR) & (shown < 13 * HOUR)):
        t[known] += DAY / 2 * np.cumsum(np.diff(shown, prepend=shown[:1]) < -DAY / 4)
    return t


def _in_order(t: Array, lines: NDArray[np.intp]) -> Array:
    """Clock times have no dates, so only the order of their rows tells the day."""
    for way in (1, -1):  # the latest may come first
        ordered = past_midnight(t[::way])
        if np.all(np.diff(ordered) >= 0) and (way == 1 or np.mean(np.diff(t) < 0) > 0.5):
            return ordered[::way]
    back = np.flatnonzero(np.diff(past_midnight(t)) < 0)[0] + 1
    raise InputError(
        f"the clock goes back at row {lines[back]}; put the rows in order, add dates or AM and "
        "PM, or name the column of specimens with --by"
    )


def _counted(times: Times, t: Array, lines: NDArray[np.intp]) -> tuple[Array, list[str]]:
    zero, midnight = times.zero, ""
    if times.form == "clock":
        t = _in_order(t, lines)
        midnight = ", past midnight" if t.max() >= DAY else ""
        if zero is not None:
            zero += DAY * round((t.min() - zero) / DAY)
    # Numbers such as 1700000000 are a computer's clock.
    if zero is None and times.form == "elapsed" and not 0 < np.ptp(t) < t.min() / 1000:
        return t, []
    unit = f", in {times.readings.unit}" if times.readings.unit else ""
    if zero is not None:
        return t - zero, [f"Derived t as the time since --t-zero{midnight}{unit}."]
    return t - t.min(), [
        f"Derived t as the time since row {lines[t.argmin()]}{midnight}{unit}.",
        "If the wetting did not begin at the first reading, give its time with --t-zero.",
    ]


def since_start(times: Times, t: Array, lines: NDArray[np.intp]) -> tuple[Array, list[str]]:
    """One specimen's times, counted from its start. Missing ones stay NaN."""
    known, counted = np.isfinite(t), t.copy()
    if not known.any():
        return t, []
    if times.form != "elapsed" and times.zero is None and not known[0]:
        raise InputError(
            f"row {lines[0]} has no time, so the start is not known; give it with --t-zero"
        )
    counted[known], notes = _counted(times, t[known], lines[known])
    return counted, notes
