"""The chosen columns of a table as numbers, and one specimen's share of them."""

import re
from dataclasses import replace

import numpy as np

from wetfront.measurements import blocks, elapsed, hydrus, rates
from wetfront.measurements.amounts import amounts
from wetfront.measurements.contents import on_dry_basis
from wetfront.measurements.options import FileOptions
from wetfront.measurements.points import Points, Rows, derived
from wetfront.measurements.rate_columns import is_rate
from wetfront.measurements.roles import Sources
from wetfront.measurements.shapes import Layout
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.left_out import Loss
from wetfront.tables.numerals import decimal_mark, number, typed_number
from wetfront.tables.readings import Readings, read_quantities
from wetfront.tables.table import titles
from wetfront.tables.units import METRES, PER_TIME, SECONDS, names_a_unit

UPRIGHT = re.compile(r"height|rise|elevation|höhe|hauteur|altura", re.IGNORECASE)
NEGATIVE = "the depths are counted negative, as for a vertical column"
REMEDY = "correct it, or empty the cell to leave that point out"


def _places(layout: Layout, decimal: str, options: FileOptions) -> tuple[Array, str | None]:
    """The time or depth of each column of a wide table, in the smallest of their units."""
    scale, line = SECONDS if layout.across == "t" else METRES, layout.table.header.line
    texts = [text for text, _ in layout.places.values()]
    units = [unit or column.below.casefold() for column, (_, unit) in layout.places.items()]
    units = [unit if unit in scale else "" for unit in units]
    if decimal != "comma":
        decimal = decimal_mark(((line, text) for text in texts), options, european=False)
    sizes = [number(text, decimal) for text in texts]
    bare = any(size and not unit for size, unit in zip(sizes, units, strict=True))
    if None in sizes or (any(units) and bare):
        raise InputError(
            f"the headers in row {line} are not all written alike; give each a "
            "number with the same decimal mark, and all or none of them a unit"
        )
    if not any(units):
        return np.array(sizes), None
    unit = min(filter(None, units), key=scale.__getitem__)
    return np.array(sizes) * [scale[each or unit] / scale[unit] for each in units], unit


def _filled_down(t: Array) -> tuple[Array, list[Finding]]:
    """Each profile's time may stand only in its first row, as in merged cells."""
    known = np.isfinite(t)
    if not known[:1].all() or not 0 < len(np.unique(t[known])) == known.sum() < len(t) / 2:
        return t, []
    note = Finding("filled-down", "Took each time for the rows below it that have none.")
    return t[known][np.cumsum(known) - 1], [note]


def _check_start(t: Array, y: Array, lines: Rows) -> None:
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

    def __init__(self, layout: Layout, sources: Sources, decimal: str, options: FileOptions):
        self.layout, self.sources, self.options = layout, sources, options
        self.lines = np.array([row.line for row in layout.table.rows], dtype=np.intp)
        self.curve = next((role for role in ("front", "uptake") if role in sources), None)
        self.read = {r: read_quantities(c.cells, decimal) for r, c in sources.items() if r != "t"}
        self.wide = [read_quantities(c.cells._replace(unit=None), decimal) for c in layout.places]
        self.times = None
        self.minus: Readings | None = None
        self.rate_scale: float | None = None  # of its unit of time, if the curve is given as a rate
        self.blocks = blocks.times(layout.table, layout.heading) if layout.heading else None
        if "t" in sources:
            self.times = elapsed.read_times(sources["t"], decimal, options)
        elif self.blocks and not layout.time:
            readings = elapsed.read_durations(self.blocks, decimal)
            self.times = elapsed.Times(readings._replace(notes=[]), "elapsed", None)
        elif self.blocks and len(set(self.blocks.texts)) > 1:
            raise InputError("each block of the file gives its own time; leave --t out")
        if options.t_zero is not None and "t" not in sources:
            raise InputError("--t-zero needs a column of time; leave it out")
        if self.times:
            self.read["t"] = self.times.readings
        if self.curve:
            self._read_curve(self.curve, decimal)
        elif options.tare is not None:
            raise InputError("--tare is for a front or an uptake; for profiles use --fix dry=VALUE")
        units = {role: readings.unit for role, readings in self.read.items()}
        if layout.across:
            self.places, units[layout.across] = _places(layout, decimal, options)
        # A header such as x_per_sqrt_s ends in a unit of time that is not its own.
        units = {role: unit for role, unit in units.items() if role == "t" or unit not in SECONDS}
        stated = {role: unit for role, unit in units.items() if unit and names_a_unit(unit)}
        self.units = hydrus.with_declared_units(stated, layout.table, bool(self.blocks))
        self.x = self.read["x"].values if "x" in self.read else None
        self.negative = self.x is not None and (self.x < 0).any() and not (self.x > 0).any()
        read = filter(None, (*self.read.values(), self.minus))
        self.notes = [note for readings in read for note in readings.notes]
        if self.negative:
            self.notes.append(derived("x by changing the sign of the negative depths"))

    def _read_curve(self, role: str, decimal: str) -> None:
        column, readings, options = self.sources[role], self.read[role], self.options
        if column.minus:
            start = read_quantities(column.minus.cells, decimal)
            self.minus = start.in_unit_of(readings, titles([column, column.minus]))
        elif not is_rate(column):
            self.read[role], tare = on_dry_basis(column, readings, options.tare)
            self.options = replace(options, tare=tare)
        # With a tare, a falling "capacity" is what a reservoir has left.
        if is_rate(column) and (options.tare is None or PER_TIME.search(column.unit or "")):
            if options.tare is not None or "sigma" in self.sources:
                raise InputError(
                    f"{column.title} holds a rate, whose total has neither a tare nor the rate's "
                    "uncertainties; leave out --tare and --sigma"
                )
            time = self.times.readings.unit if self.times else None
            unit, self.rate_scale = rates.total_unit(column, time)
            self.read[role] = readings._replace(unit=unit)

    @property
    def running_times(self) -> Array | None:
        """For telling specimens apart, so midnight must not look like a fresh start."""
        if self.times is None:
            return None
        t = self.times.readings.values
        return elapsed.past_noon(elapsed.past_midnight(t)) if self.times.form == "clock" else t

    @property
    def vertical(self) -> str | None:
        for role in self.sources.keys() & {"x", "front"}:
            if UPRIGHT.search(header := self.sources[role].header):
                return f"the header {header!r} suggests vertical flow"
        return NEGATIVE if self.negative else None

    def _complete(self, rows: Rows) -> Points:
        """The points of these rows that have all their values."""
        chosen, lines, left_out = set(rows.tolist()), self.lines[rows], []
        prefix = "only the points with " if self.wide or self.layout.by else ""
        for readings in filter(None, (*self.read.values(), *self.wide, self.minus)):
            readings.checked(REMEDY, chosen)
            for position in sorted(readings.codes.keys() & chosen):
                reason = f"{prefix}{readings.codes[position]}, a code for a missing value"
                left_out.append(Loss(int(self.lines[position]), reason, shown=20))
        values = {role: readings.values[rows] for role, readings in self.read.items()}
        notes: list[Finding] = []
        if self.times:
            values["t"], notes = elapsed.since_start(self.times, values["t"], lines)
        if self.times and "u" in values and not self.times.readings.codes:
            values["t"], filled = _filled_down(values["t"])
            notes += filled
        if self.minus and self.curve:
            dry = self.minus.values[rows]
            once = np.isfinite(dry).sum() == 1 and not self.minus.codes
            chained = len(dry) > 2 and np.allclose(dry[1:], values[self.curve][:-1], 1e-12, 0)
            values[self.curve] -= dry[np.isfinite(dry)][:1] if once or chained else dry
            end, start = (column.title for column in self.sources[self.curve].parts)
            how = "the {role} as {end} − {start}" + (elapsed.CHAINED if chained else "")
            notes.append(derived(how, role=self.curve, end=end, start=start))
        if self.layout.across:
            values = {role: np.repeat(column, len(self.wide)) for role, column in values.items()}
            values[self.layout.across] = np.tile(self.places, len(rows))
            values["u"] = np.array([readings.values[rows] for readings in self.wide]).T.ravel()
            lines = np.repeat(lines, len(self.wide))
        elif self.layout.time:
            if (time := typed_number("t", self.layout.time, self.options)) is None:
                raise InputError(f"--t {self.layout.time} is too large a number; correct it")
            values["t"] = np.full(len(rows), time)
        if self.curve and self.rate_scale:  # no rate is to be expected at the start
            values[self.curve][(values["t"] <= 0) & np.isnan(values[self.curve])] = 0
        points = Points(values, lines, notes, left_out)
        reason = f"{prefix}a missing value" if prefix else "a value is missing"
        missing = points.drop(np.asarray(np.isnan(list(values.values())).any(axis=0)))
        left_out += [Loss(line, reason) for line in missing - {loss.line for loss in left_out}]
        return points

    def points(self, rows: Rows, alone: bool = True) -> Points:
        """One specimen's points, from its own start and tare. Among others, it may be flat."""
        points = self._complete(rows)
        zero_given = self.times and self.times.zero is not None
        if self.negative:
            points.values["x"] = np.abs(points.values["x"])
        if (role := self.curve) and self.rate_scale:
            total = rates.running_total(role, self.sources[role], points, self.rate_scale)
            points.values[role] = total
            points.drop(np.isnan(total))
        elif role:
            column = self.sources[role]
            if "step" in column.traits and role not in self.options.columns and points.left_out:
                raise InputError(f"{column.title} holds steps, and one is missing; fill it in")
            if alone and not zero_given:
                _check_start(points.values["t"], points.values[role], points.lines)
            points.values[role] = amounts(role, column, points, self.options, alone)
            points.drop(np.isnan(points.values[role]))
        if zero_given:
            early = points.drop(points.values["t"] < 0)
            points.left_out += [Loss(line, "before --t-zero") for line in early]
        return points
