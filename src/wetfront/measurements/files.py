"""A lab's file as measurements, with an account of what was taken, derived and left out."""

import shlex
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from wetfront.measurements import blocks, specimens
from wetfront.measurements.arrays import Measurements, measurements
from wetfront.measurements.body import LeftOut, account, data_rows
from wetfront.measurements.columns import Layout, find_layout
from wetfront.measurements.options import FileOptions
from wetfront.measurements.roles import FITTED_AS, Sources
from wetfront.measurements.series import Points, Series
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.cells import Row, Sheet, read_sheet, with_units_rejoined
from wetfront.tables.numerals import decimal_mark
from wetfront.tables.options import MAX_ROWS
from wetfront.tables.units import quantities

MAX_SPECIMENS = 1000


Specimens = dict[str, Measurements | InputError]  # by name: the data, or why there are none


def _taken(layout: Layout, sources: Sources, block_count: int) -> list[str]:
    table = layout.table
    taken = [
        f"{role} from {table.titles(sorted(sources[role].columns))}"
        for role in ("x", "t", "u", "front", "uptake", "sigma")
        if role in sources
    ]
    if layout.across:
        headers = ", ".join(map(table.title, list(layout.places)[:8]))
        each = "time" if layout.across == "t" else "depth"
        taken.append(f"u from {len(layout.places)} columns, one for each {each}: {headers}")
    elif layout.time:
        taken.append(f"t = {layout.time} throughout")
    elif layout.heading:
        taken.append(f"t from the line above each block ({block_count} in all)")
    rewritten = [note for column, note in table.rewritten.items() if column in layout.used]
    return [f"Took {', '.join(taken)}.", *rewritten, *layout.notes]


def _not_taken(layout: Layout, by: int | None) -> list[str]:
    """The columns that a user might have expected to be used."""
    table, used = layout.table, [*layout.used, by]
    unused = [index for index, cell in enumerate(table.cells) if cell and index not in used]
    if layout.across:
        each = "time" if layout.across == "t" else "depth"
        names = ", ".join(map(table.title, unused))
        return [f"Did not use {names}, whose headers give no {each}."] if unused else []
    notes = []
    others: dict[str, list[int]] = defaultdict(list)
    curve = not any("u" in sources for sources in layout.series.values())
    for index in unused:
        header = table.headers[index]
        role = FITTED_AS.get(header.role or "", header.role) if curve else header.role
        if role == "sigma":
            notes.append(
                f"The column {table.title(index)} is not used; --sigma weights the fit by it."
            )
        elif role == "tare" and curve and any("uptake" in each for each in layout.series.values()):
            notes.append(f"Did not take {table.title(index)} off the readings.")
        elif role in ("front", "uptake", "u") and "rate" not in header.traits:
            others[role] += [index] if table.holds_numbers(index) and table.varies(index) else []
    return notes + [
        f"Did not use {table.titles(indices[:4])}; --{role} chooses another column."
        for role, indices in others.items()
        if indices and len(layout.series) == 1
    ]


def _decimal(sheet: Sheet, rows: list[Row], used: list[int]) -> str:
    cells = ((row.line, row.cell(column)) for row in rows for column in used)
    numbers = (
        (line, size)
        for line, cell in cells
        for size in ([cell] if cell[-1:].isdigit() else [part for part, _ in quantities(cell)])
    )
    return decimal_mark(numbers, sheet.separator == ";")


def _joined(parts: list[Points]) -> Points:
    left_out: LeftOut = defaultdict(list)
    for part in parts:
        for reason, lines in part.left_out.items():
            left_out[reason] += lines
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    return Points(
        {role: np.concatenate([part.values[role] for part in parts]) for role in parts[0].values},
        np.concatenate([part.lines for part in parts]),
        notes if len(notes) < 5 else [*notes[:2], "Likewise for the other specimens."],
        left_out,
    )


class _Reader:
    def __init__(self, path: Path, options: FileOptions) -> None:
        self.options = options
        sheet = with_units_rejoined(read_sheet(path, options.sheet, options.encoding))
        self.layout = layout = find_layout(sheet, options.columns)
        points = len(layout.table.body) * max(len(layout.series), len(layout.places))
        if points > MAX_ROWS + 1000:
            raise InputError(
                f"the file has more points than the limit of {MAX_ROWS:,}; thin the data"
            )
        self.rows, self.block_times, self.left_out = data_rows(sheet, layout)
        if not self.rows:
            raise InputError("too few points: the chosen columns hold no numbers; name others")
        self.decimal = options.decimal or _decimal(sheet, self.rows, layout.used)
        comma = ", with decimal commas" if self.decimal == "comma" else ""
        self.description = f"Read {sheet.description}{comma}."
        self.declared = blocks.declared_units(sheet.rows[:20])
        self.by = None
        if options.by is not None:
            self.by = layout.table.find(options.by, "by")
            if self.by is None and options.by != specimens.RUNS:
                layout.table.named(options.by, "by")
            if self.by in layout.used:
                raise InputError(f"--by {options.by!r} is a column of the fit; name the specimens'")

    def series(self, sources: Sources) -> Series:
        return Series(self.layout, sources, self.rows, self.block_times, self.decimal, self.options)

    def table(self, series: Series, points: Points) -> Measurements:
        layout, sources = self.layout, series.sources
        units = {role: self.declared.get(unit, unit) for role, unit in series.units.items()}
        if layout.heading and "T" in self.declared:
            units.setdefault("t", self.declared["T"])
        notes = [
            self.description,
            *_taken(layout, sources, len(set(self.block_times))),
            *series.notes,
            *points.notes,
            *_not_taken(layout, self.by),
        ]
        lost = account(self.left_out) + account(points.left_out)
        columns = {role: layout.table.cells[source.column] for role, source in sources.items()}
        data = measurements(points.values, self.options.t_min, self.options.t_max, points.lines)
        found = [Finding("read", "{text}", text=note) for note in notes]
        losses = [Finding("left-out", "{text}", text=note) for note in lost]
        found += losses or [Finding("all-kept", "Left out 0 rows.")]
        return replace(
            data, notes=found + data.notes, columns=columns, units=units, vertical=series.vertical
        )

    def whole(self, series: Series) -> Measurements:
        """All rows as one. Even then, each specimen has its own start and tare."""
        t, x = series.running_times, series.read["x"].values if "x" in series.read else None
        if self.layout.across == "x":
            x = np.arange(len(self.rows), dtype=float)
        pooling = None
        if not self.layout.time:
            pooling = specimens.pooling(self.layout.table, self.rows, self.layout.used, t, x)
        if not pooling:
            return self.table(series, series.points(np.arange(len(self.rows))))
        try:
            points = _joined([series.points(rows, alone=False) for rows in pooling.groups.values()])
        except InputError as error:
            remedy = f"--by {shlex.quote(pooling.by)} fits each alone"
            raise InputError(f"{error}. Also, {pooling.reason}: {remedy}") from None
        return replace(self.table(series, points), pooled=pooling.reason, by=pooling.by)

    def groups(self, series: Series) -> specimens.Groups:
        if self.by is not None:
            groups = specimens.by_column(self.rows, self.by)
            return {name or "(no name)": rows for name, rows in groups.items()}
        if self.options.by is None:
            return {"": np.arange(len(self.rows))}
        if not series.curve or (t := series.running_times) is None:
            raise InputError(f"--by {specimens.RUNS} is for curves; name a column of specimens")
        return specimens.by_runs(t)


def read_file(path: Path, options: FileOptions) -> Measurements | Specimens:
    """One table, or with `by` or with columns side by side, one for each specimen."""
    reader = _Reader(path, options)
    if options.by is None and "" in reader.layout.series:
        return reader.whole(reader.series(reader.layout.series[""]))
    tables: Specimens = {}
    for column, sources in reader.layout.series.items():
        series = reader.series(sources)
        groups = reader.groups(series)
        if len(tables) + len(groups) > MAX_SPECIMENS:
            raise InputError(
                f"the specimens pass the limit of {MAX_SPECIMENS:,}; check --by, or split the file"
            )
        for group, rows in groups.items():
            name = ", ".join(filter(None, (group, column)))
            try:
                table = reader.table(series, series.points(rows)) if group else reader.whole(series)
                tables[name] = replace(table, by=table.by or "")
            except InputError as error:
                tables[name] = error
    return tables
