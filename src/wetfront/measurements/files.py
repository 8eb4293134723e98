"""A lab's file as measurements, with an account of what was taken, derived and left out."""

import shlex
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from wetfront.measurements import hydrus, specimens
from wetfront.measurements.arrays import KINDS, Measurements, measurements
from wetfront.measurements.candidates import Candidates, find, required
from wetfront.measurements.data_rows import keep_measurements
from wetfront.measurements.options import ROLES, FileOptions
from wetfront.measurements.points import Points, Rows
from wetfront.measurements.roles import FITTED_AS
from wetfront.measurements.series import Series
from wetfront.measurements.shapes import find_layout
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.left_out import account
from wetfront.tables.options import MAX_ROWS, TOO_MANY_POINTS
from wetfront.tables.sheets import read_sheets, rejoin_units, restore_numbered_names
from wetfront.tables.table import titles

MAX_SPECIMENS = 1000
ACROSS = {"t": "time", "x": "depth"}

Specimens = dict[str, Measurements | InputError]  # by name: the data, or why there are none


def _pooled(series: Series, pooling: specimens.Pooling) -> Points:
    try:
        parts = [series.points(rows, alone=False) for rows in pooling.groups.values()]
    except InputError as error:
        remedy = f"--by {shlex.quote(pooling.by)} fits each alone"
        raise InputError(f"{error}. Also, {pooling.reason}: {remedy}") from None
    notes = list({str(note): note for part in parts for note in part.notes}.values())
    likewise = Finding("derived", "Likewise for the other specimens.")
    return Points(
        {role: np.concatenate([part.values[role] for part in parts]) for role in parts[0].values},
        np.concatenate([part.lines for part in parts]),
        notes if len(notes) < 5 else [*notes[:2], likewise],
        [loss for part in parts for loss in part.left_out],
    )


class _Reader:
    def __init__(self, path: Path, options: FileOptions) -> None:
        self.options = options
        (sheet,) = read_sheets(path, options)
        restore_numbered_names(sheet)
        rejoin_units(sheet)
        hydrus.align_headers(sheet)
        self.layout = layout = find_layout(sheet, options.columns)
        self.table, used = layout.table, layout.used
        if len(self.table.body) * max(len(layout.series), len(layout.places)) > MAX_ROWS + 1000:
            raise InputError(TOO_MANY_POINTS)
        keep_measurements(self.table, used, bool(layout.heading))
        self.everything = np.arange(len(self.table.rows))
        self.decimal = self.table.decimal(used, options)
        self.unused = [column for column in layout.columns if column not in used]
        look_up = find if options.by == specimens.RUNS else required
        self.by = look_up(layout.columns, options.by, "by") if options.by else layout.by
        if self.by in used:
            raise InputError(f"--by {options.by!r} is a column of the fit; name the specimens'")

    def _taken(self, series: Series) -> Iterator[Finding]:
        layout, sources = self.layout, series.sources
        comma = ", with decimal commas" if self.decimal == "comma" else ""
        yield Finding("read", "Read {form}" + comma + ".", form=self.table.sheet.description)
        taken = [
            f"{role} from {titles(c for c in layout.columns if c in sources[role].parts)}"
            for role in ROLES
            if role in sources
        ]
        if layout.across:
            headers = ", ".join(column.title for column in list(layout.places)[:8])
            each = ACROSS[layout.across]
            taken.append(f"u from {len(layout.places)} columns, one for each {each}: {headers}")
        elif layout.time:
            taken.append(f"t = {layout.time} throughout")
        elif series.blocks:
            count = len(set(series.blocks.lines))
            taken.append(f"t from the line above each block ({count} in all)")
        yield Finding("taken", "Took {sources}.", sources=", ".join(taken))
        yield from (column.note for column in layout.used if column.note)
        yield from layout.notes

    def _not_taken(self, curve: str | None) -> Iterator[Finding]:
        """The columns that a user might have expected to be used."""
        unused = [column for column in self.unused if column.header and column is not self.by]
        if across := self.layout.across:
            if names := ", ".join(column.title for column in unused):
                said = "Did not use {names}, whose headers give no {each}."
                yield Finding("unused", said, names=names, each=ACROSS[across])
            return
        others: dict[str, Candidates] = {}
        for column in unused:
            role = FITTED_AS.get(column.role or "", column.role) if curve else column.role
            if role == "sigma":
                said, remedy = "The column {title} is not used;", "--sigma weights the fit by it."
                yield Finding("unused", said, remedy, title=column.title)
            elif role == "tare" and curve == "uptake":
                said = "Did not take {title} off the readings."
                yield Finding("no-tare", said, title=column.title)
            elif role in KINDS and column.holds_numbers and column.varies:
                others.setdefault(role, []).extend([] if "rate" in column.traits else [column])
        for role, columns in others.items():
            if columns and len(self.layout.series) == 1:
                said, remedy = "Did not use {names};", "--{role} chooses another column."
                yield Finding("unused", said, remedy, names=titles(columns[:4]), role=role)

    def measured(self, series: Series, rows: Rows, pool: bool) -> Measurements:
        """With pool, the rows may be of several specimens. Each still has its start and tare."""
        x = rows.astype(float) if self.layout.across == "x" else series.x
        pooling = None
        if pool and not self.layout.time:
            pooling = specimens.pooling(self.unused, len(rows), series.running_times, x)
        points = _pooled(series, pooling) if pooling else series.points(rows)
        data = measurements(points.values, self.options.t_min, self.options.t_max, points.lines)
        lost = account(sorted(self.table.left_out) + points.left_out)
        notes = [*self._taken(series), *series.notes, *points.notes]
        notes += self._not_taken(series.curve)
        notes += (lost or [Finding("all-kept", "Left out 0 rows.")]) + data.notes
        columns = {role: column.header for role, column in series.sources.items()}
        units, vertical = series.units, series.vertical
        data = replace(data, notes=notes, columns=columns, units=units, vertical=vertical)
        return replace(data, pooled=pooling.reason, by=pooling.by) if pooling else data

    def groups(self, series: Series) -> specimens.Groups:
        if self.by:
            groups = specimens.by_column(self.by)
            return {name or "(no name)": rows for name, rows in groups.items()}
        if self.options.by is None:
            return {"": self.everything}
        if not series.curve or (t := series.running_times) is None:
            raise InputError(f"--by {specimens.RUNS} is for curves; name a column of specimens")
        return specimens.by_runs(t)


def read_file(path: Path, options: FileOptions) -> Measurements | Specimens:
    """One set of data, or with `by` or with columns side by side, one for each specimen."""
    reader = _Reader(path, options)
    found: Specimens = {}
    for column, sources in reader.layout.series.items():
        series = Series(reader.layout, sources, reader.decimal, options)
        if options.by is None and not (column or reader.by):
            return reader.measured(series, reader.everything, pool=True)
        groups = reader.groups(series)
        if len(found) + len(groups) > MAX_SPECIMENS:
            raise InputError(
                f"the specimens pass the limit of {MAX_SPECIMENS:,}; check --by, or split the file"
            )
        for group, rows in groups.items():
            name = ", ".join(filter(None, (group, column)))
            try:
                data = reader.measured(series, rows, pool=not group)
                found[name] = replace(data, by=data.by or "")
            except InputError as error:
                found[name] = error
    return found
