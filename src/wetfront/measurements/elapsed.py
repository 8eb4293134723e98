"""The time since the first wetting, from numbers, √t, clocks, dates, or a start and an end."""

from typing import NamedTuple

import numpy as np

from wetfront.measurements.candidates import Candidate
from wetfront.measurements.meanings import is_start
from wetfront.measurements.options import FileOptions
from wetfront.measurements.points import Rows, derived
from wetfront.measurements.stopwatch import HOUR, MINUTES_FIRST, Stopwatch, is_stopwatch
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables import clocks
from wetfront.tables.clocks import DAY
from wetfront.tables.numerals import is_missing, is_number, number, typed_number
from wetfront.tables.readings import Cells, Readings, read_moments, read_quantities
from wetfront.tables.table import titles
from wetfront.tables.units import factor, quantities

CHAINED = ", added up, since each row starts as the last ends"


class Times(NamedTuple):
    readings: Readings
    form: str  # elapsed; or clock or date, which have yet to be counted from a start
    zero: float | None  # the start that the user gave


def _with_dates(column: Candidate) -> Cells:
    """A date need only be written where it changes."""
    cells, texts, day = column.cells, [], ""
    if not column.plus:
        return cells
    for date, text in zip(column.plus.cells.texts, cells.texts, strict=True):
        day = date.removesuffix(" 00:00:00") or day
        joined = f"{day} days {text}" if day.isdigit() else f"{day} {text}"
        texts.append(text if is_missing(text) else joined)
    return cells._replace(texts=texts)


def _header(column: Candidate) -> str:
    return f"{column.header} ({column.unit or ''})"


def _as_headed(column: Candidate, values: Array) -> Array:
    """Two fields are hours and minutes, unless the header says otherwise."""
    if not MINUTES_FIRST.search(header := _header(column)):
        return values
    return Stopwatch(column.cells, header).rescaled(values, column.cells.texts)


def _between(later: Candidate, earlier: Candidate, order: str | None) -> Readings:
    """An end less a start, in minutes if all are whole minutes."""
    texts = later.cells.texts + earlier.cells.texts
    both = Cells(titles([later, earlier]), later.cells.lines * 2, texts)
    readings, order = read_moments(both, order)
    end, start = map(_as_headed, (later, earlier), readings.values.reshape(2, -1))
    if np.isfinite(start[:1]).all() and np.isnan(start[1:]).all():
        start = np.full_like(start, start[0])
    if np.sum(end < start) > np.sum(end > start):
        end, start, later, earlier = start, end, earlier, later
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
            f"the columns {titles([later, earlier])} are not clearly an end and a start; choose "
            "the one that holds the time with --t"
        )
    unit, size = ("s", 1) if np.any(known % 60) else ("min", 60)
    how = "t as {end} − {start}" + (CHAINED if chained else "") + ", in {unit}"
    note = derived(how, end=later.title, start=earlier.title, unit=unit)
    faults = {position % len(end): message for position, message in readings.faults.items()}
    codes = {position % len(end): cell for position, cell in readings.codes.items()}
    return Readings((np.cumsum(spans) if chained else spans) / size, unit, faults, codes, [note])


def read_durations(cells: Cells, decimal: str) -> Readings:
    """A cell may say "initial" for 0."""
    texts = ["0" if not text[:1].isdigit() and is_start(text) else text for text in cells.texts]
    return read_quantities(cells._replace(texts=texts), decimal, is_time=True)


def _numbers(column: Candidate, decimal: str) -> Readings:
    readings = read_durations(column.cells, decimal)
    values, unit, faults, codes, notes = readings
    if other := column.plus or column.minus:
        part, how = read_durations(other.cells, decimal), "+ 60 ×" if column.plus else "−"
        if not column.plus:
            part = part.in_unit_of(readings, titles([column, other]))
            notes += part.notes
        values = values + (60 if column.plus else -1) * part.values
        faults, codes = faults | part.faults, codes | part.codes
        notes.append(derived("t as {one} " + how + " {other}", one=column.title, other=other.title))
    if "root" in column.traits:
        with np.errstate(over="ignore"):
            values = values * np.abs(values)
        notes.append(derived("t as the square of {title}, which holds √t", title=column.title))
    return Readings(values, unit, faults, codes, notes)


def _duration(text: str, unit: str | None, options: FileOptions) -> float | None:
    """--t-zero as a number in this unit, or with units of its own."""
    total = 0.0
    for size, own in quantities(text):
        value, scale = typed_number("t-zero", size, options), factor(own, unit or "")
        if value is None or scale is None:
            return None
        total += value * scale
    return total if quantities(text) else typed_number("t-zero", text, options)


def _clock_times(column: Candidate, options: FileOptions) -> Times:
    given, cells, header = options.t_zero or "", _with_dates(column), _header(column)
    readings, order = read_moments(cells, options.dates)
    start = clocks.date_seconds(given, order) if order else clocks.clock_seconds(given)
    if order or column.plus:
        return Times(readings, "date", start)
    from_zero = number(given, "point") == 0
    if not from_zero and not is_stopwatch(readings.values, cells, header, start):
        return Times(readings, "clock", start)
    watch = Stopwatch(cells, header)
    readings = watch.read(readings)
    # A bare number counts seconds. Under hh:mm or mm.ss it might mean something else.
    packed = column.note and column.note.code == "packed"
    if from_zero or quantities(given) or (is_number(given) and watch.shows_seconds and not packed):
        return Times(readings, "elapsed", _duration(given, readings.unit, options))
    return Times(readings, "elapsed", watch.start(given, readings))


def read_times(column: Candidate, decimal: str, options: FileOptions) -> Times:
    given = options.t_zero or ""
    if column.holds_moments and not column.minus:
        times, like = _clock_times(column, options), repr(_with_dates(column).texts[0])
    else:
        if column.holds_moments and column.minus:
            readings = _between(column, column.minus, options.dates)
        else:
            readings = _numbers(column, decimal)
        times, like = (
            Times(readings, "elapsed", _duration(given, readings.unit, options)),
            "a number",
        )
    if given and times.zero is None:
        raise InputError(
            f"cannot read --t-zero {given!r}; write it as {column.title} does, like {like}"
        )
    return times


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


def _in_order(t: Array, lines: Rows) -> Array:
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


def since_start(times: Times, t: Array, lines: Rows) -> tuple[Array, list[Finding]]:
    """One specimen's times, counted from its start. Missing ones stay NaN."""
    known, t, zero, how = np.isfinite(t), t.copy(), times.zero, ""
    if not known.any():
        return t, []
    if times.form != "elapsed" and zero is None and not known[0]:
        raise InputError(
            f"row {lines[0]} has no time, so the start is not known; give it with --t-zero"
        )
    if times.form == "clock":
        t[known] = _in_order(t[known], lines[known])
        how = ", past midnight" if t[known].max() >= DAY else ""
    first, unit = t[known].min(), times.readings.unit
    how += ", in {unit}" if unit else ""
    if zero is not None:
        zero += DAY * round((first - zero) / DAY) if times.form == "clock" else 0
        return t - zero, [derived("t as the time since --t-zero" + how, unit=unit)]
    # Numbers such as 1700000000 are a computer's clock.
    if times.form == "elapsed" and not 0 < np.ptp(t[known]) < first / 1000:
        return t, []
    doubt = "If the wetting did not begin at the first reading,"
    return t - first, [
        derived("t as the time since row {row}" + how, row=int(lines[t == first][0]), unit=unit),
        Finding("start-assumed", doubt, "give its time with --t-zero."),
    ]
