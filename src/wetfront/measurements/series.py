"""The chosen columns of a table as numbers, and one specimen's share of them."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront.measurements.amounts import Column, amounts
from wetfront.measurements.body import LeftOut
from wetfront.measurements.columns import Layout
from wetfront.measurements.options import FileOptions
from wetfront.measurements.readings import Cells, Readings, read_numbers
from wetfront.measurements.roles import Sources, rate_error
from wetfront.measurements.times import Times, past_midnight, past_noon, read_times, since_start
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.tables.cells import Row
from wetfront.tables.numerals import MISSING, decimal_mark, number
from wetfront.tables.units import METRES, PER_TIME, SECONDS

UPRIGHT = re.compile(r"height|rise|elevation|höhe|hauteur|altura", re.IGNORECASE)


class Points(NamedTuple):
    values: dict[str, Array]  # by role
    lines: NDArray[np.intp]
    notes: list[str]  # what was derived
    left_out: LeftOut


def _places(layout: Layout, decimal: str | None) -> tuple[Array, str | None]:
    """The time or depth of each column of a wide table, in the smallest of their units."""
    scale = SECONDS if layout.across == "t" else METRES
    texts = [text for text, _ in layout.places.values()]
    row = layout.table.units or Row(0, [])
    below = {column: row.cell(column).strip("()[]").casefold() for column in layout.places}
    units = [
        unit or (below[column] if below[column] in scale else "")
        for column, (_, unit) in layout.places.items()
    ]
    decimal = decimal or decimal_mark((layout.header.line, text) for text in texts)
    sizes = [number(text, decimal) for text in texts]
    bare = any(size and not unit for size, unit in zip(sizes, units, strict=True))
    if None in sizes or (any(units) and bare):
        raise InputError(
            f"the headers in row {layout.header.line} are not all written alike; give each a "
            "number with the same decimal mark, and all or none of them a unit"
        )
    if not any(units):
        return np.array(sizes), None
    unit = min(filter(None, units), key=scale.__getitem__)
    return np.array(sizes) * [scale[each or unit] / scale[unit] for each in units], unit


def _filled_down(t: Array) -> tuple[Array, list[str]]:
    """Each profile's time may stand only in its first row, as in merged cells."""
    known = np.isfinite(t)
    if not known[:1].all() or not 0 < len(np.unique(t[known])) == known.sum() < len(t) / 2:
        return t, []
    return t[known][np.cumsum(known) - 1], ["Took each time for the rows below it that have none."]


def _check_start(t: Array, y: Array, lines: NDArray[np.intp]) -> None:
    """A curve that is still at 0 well into its record was not timed from the wetting."""
    late = len(t) and t.max() / 8 < t.min() < t.max()
    if late and np.abs(y[t == t.min()]).max() < 0.01 * np.abs(y).max():
        raise InputError(
            f"nothing is wet yet in row {lines[t.argmin()]}, at t = {t.min():g}, so the time may "
            "not count from the wetting; give the start with --t-zero, or --t-zero 0 if it does. "
            "If 930 or 9.30 means 9:30, add (hhmm) or (hh.mm) to the header"
        )


class Series:
    """One set of columns, read for all rows at once, so that its specimens share their units."""

    def __init__(
        self,
        layout: Layout,
        sources: Sources,
        rows: list[Row],
        block_times: Cells,
        decimal: str,
        options: FileOptions,
    ) -> None:
        self.layout, self.sources, self.options = layout, sources, options
        self.rows, self.decimal, table = rows, decimal, layout.table
        self.lines = np.array([row.line for row in rows], dtype=np.intp)
        self.curve = next((role for role in ("front", "uptake") if role in sources), None)
        self.read = {
            role: self._column(source.column) for role, source in sources.items() if role != "t"
        }
        self.wide = [self._column(column) for column in layout.places]
        self.times: Times | None = None
        if "t" in sources:
            self.times = read_times(
                table, rows, sources["t"], decimal, options.t_zero, options.dates
            )
        elif block_times:
            if layout.time and len({cell for _, cell in block_times}) > 1:
                raise InputError("each block of the file gives its own time; leave --t out")
            if not layout.time:
                readings = read_numbers(block_times, "of times", None, decimal, is_time=True)
                self.times = Times(readings._replace(notes=[]), "elapsed", None)
        if options.t_zero is not None and "t" not in sources:
            raise InputError("--t-zero needs a column of time; leave it out")
        if self.times:
            self.read["t"] = self.times.readings
        self.minus = None
        if self.curve:
            source = sources[self.curve]
            if PER_TIME.search(table.headers[source.column].unit or ""):
                raise rate_error(table, source.column)
            self.minus = None if source.minus is None else self._column(source.minus)
        elif options.tare is not None:
            raise InputError("--tare is for a front or an uptake; for profiles use --fix dry=VALUE")
        units = {role: readings.unit for role, readings in self.read.items()}
        if layout.across:
            mark = decimal if decimal == "comma" else options.decimal
            self.places, units[layout.across] = _places(layout, mark)
        # A header such as x_per_sqrt_s ends in a unit of time that is not its own.
        self.units = {
            role: unit
            for role, unit in units.items()
            if unit
            and unit.casefold() not in {*MISSING, "1"}
            and (role == "t" or unit not in SECONDS)
        }
        self.negative = False
        if "x" in self.read:
            x = self.read["x"].values
            self.negative = bool((x < 0).any() and not (x > 0).any())

    def _column(self, column: int) -> Readings:
        table, cells = self.layout.table, [(row.line, row.cell(column)) for row in self.rows]
        unit = None if column in self.layout.places else table.headers[column].unit
        return read_numbers(cells, table.title(column), unit, self.decimal)

    @property
    def running_times(self) -> Array | None:
        """For telling specimens apart, so midnight must not look like a fresh start."""
        if self.times is None:
            return None
        t = self.times.readings.values
        return past_noon(past_midnight(t)) if self.times.form == "clock" else t

    @property
    def notes(self) -> list[str]:
        notes = [note for readings in self.read.values() for note in readings.notes]
        return notes + ["Derived x by changing the sign of the negative depths."] * self.negative

    @property
    def vertical(self) -> str | None:
        for role in self.sources.keys() & {"x", "front"}:
            if UPRIGHT.search(cell := self.layout.table.cells[self.sources[role].column]):
                return f"the header {cell!r} suggests vertical flow"
        return (
            "the depths are counted negative, as for a vertical column" if self.negative else None
        )

    def _complete(self, rows: NDArray[np.intp]) -> Points:
        """The points of these rows that have all their values."""
        chosen, lines = set(rows.tolist()), self.lines[rows]
        left_out: LeftOut = defaultdict(list)
        prefix = "only the points with " if self.wide else ""
        for readings in (*self.read.values(), *self.wide, *([self.minus] if self.minus else [])):
            if faulty := readings.faults.keys() & chosen:
                raise InputError(readings.faults[min(faulty)])
            for position in sorted(readings.codes.keys() & chosen):
                reason = f"{prefix}{readings.codes[position]}, a code for a missing value"
                left_out[reason].append(int(self.lines[position]))
        values = {role: readings.values[rows] for role, readings in self.read.items()}
        notes: list[str] = []
        if self.times:
            values["t"], notes = since_start(self.times, values["t"], lines)
        if self.times and "u" in values and not self.times.readings.codes:
            values["t"], filled = _filled_down(values["t"])
            notes += filled
        if self.minus and self.curve:
            dry = self.minus.values[rows]
            once = np.isfinite(dry).sum() == 1 and not self.minus.codes
            chained = len(dry) > 2 and np.all(dry[1:] == values[self.curve][:-1])
            dry = dry[np.isfinite(dry)][:1] if once or chained else dry
            values[self.curve] = values[self.curve] - dry
            titles = map(self.layout.table.title, self.sources[self.curve].columns)
            why = ", added up, since each row starts as the last ends" if chained else ""
            notes.append(f"Derived the {self.curve} as {' − '.join(titles)}{why}.")
        if self.layout.across:
            values = {role: np.repeat(column, len(self.wide)) for role, column in values.items()}
            values[self.layout.across] = np.tile(self.places, len(rows))
            values["u"] = np.array([readings.values[rows] for readings in self.wide]).T.ravel()
            lines = np.repeat(lines, len(self.wide))
        elif self.layout.time:
            values["t"] = np.full(len(rows), float(self.layout.time.replace(",", ".")))
        complete = ~np.isnan(list(values.values())).any(axis=0)
        coded = {line for each in left_out.values() for line in each}
        reason = "only the points with a missing value" if self.wide else "a value is missing"
        left_out[reason] = sorted(set(lines[~complete].tolist()) - coded)
        left_out = {reason: sorted(set(each)) for reason, each in left_out.items()}
        values = {role: column[complete] for role, column in values.items()}
        return Points(values, lines[complete], notes, left_out)

    def points(self, rows: NDArray[np.intp], alone: bool = True) -> Points:
        """One specimen's points, from its own start and tare. Among others, it may be flat."""
        values, lines, notes, left_out = self._complete(rows)
        kept = np.ones(len(lines), dtype=bool)
        if self.negative:
            values["x"] = np.abs(values["x"])
        if self.curve:
            table, source = self.layout.table, self.sources[self.curve]
            header = table.headers[source.column]
            as_is = self.curve in self.options.columns
            if "step" in header.traits and not as_is and any(left_out.values()):
                raise InputError(
                    f"{table.title(source.column)} holds steps, and one is missing; fill it in"
                )
            if source.minus is not None and not (values["t"] <= 0).any():
                header = header._replace(role=None)
            if alone and self.times and self.times.zero is None:
                _check_start(values["t"], values[self.curve], lines)
            column = Column(header, table.title(source.column), self.curve, as_is, alone)
            values[self.curve], kept, derived = amounts(
                column, values["t"], values[self.curve], lines, self.options.tare
            )
            notes += derived
        if self.times and self.times.zero is not None:
            left_out["before --t-zero"] = np.unique(lines[kept & (values["t"] < 0)]).tolist()
            kept &= values["t"] >= 0
        return Points(
            {role: each[kept] for role, each in values.items()}, lines[kept], notes, left_out
        )
