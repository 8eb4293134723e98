"""The shape of a table of measurements, by which its header is recognised."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import islice
from statistics import mode
from types import MappingProxyType
from typing import NamedTuple

from wetfront.measurements import blocks, candidates, headerless, meanings, roles, specimen_rows
from wetfront.measurements.arrays import KINDS
from wetfront.measurements.candidates import Candidate, Candidates, Wanted
from wetfront.measurements.repeated_columns import NUMBERED_TIME
from wetfront.measurements.time_columns import numeric_times, time_column
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.numerals import is_number
from wetfront.tables.search import Match, find_header
from wetfront.tables.sheets import Row, Sheet, is_data, is_datum
from wetfront.tables.table import Table, letter, letters, titles
from wetfront.tables.units import is_unit

TITLE = re.compile(r"\b(vs|versus|against)\b", re.IGNORECASE)
STATES_A_VALUE = re.compile(r"[=:]\s*[-+]?\d|\d+([-./])\d+\1\d+|\s\d[\d.,]* ?[a-z°%]")
Places = Mapping[Candidate, tuple[str, str | None]]  # the number and unit in each column's header


class Layout(NamedTuple):
    columns: Candidates
    series: dict[str, roles.Sources]  # by specimen, for columns side by side; else under ""
    notes: Sequence[Finding] = ()
    across: str | None = None  # t or x, if a wide table has a column of moisture for each
    places: Places = MappingProxyType({})
    time: str | None = None  # the one time that the user gave
    heading: Row | None = None  # the line that gives the time of the first block
    by: Candidate | None = None  # the specimens' names, if each had a row of its own

    @property
    def table(self) -> Table:
        return self.columns[0].table

    @property
    def used(self) -> Candidates:
        parts = (part for each in self.series.values() for c in each.values() for part in c.parts)
        return list(dict.fromkeys([*parts, *self.places]))

    def is_entry(self, row: Row) -> bool:
        if self.by:
            return is_data(row)
        first = row.cell(self.used[0].index)
        return (_only_data(row) and not self.across) or (is_data(row) and is_datum(first))


def _are_replicates(times: Places) -> bool:
    """`t1 (s)`, `t2 (s)` side by side, as when each specimen's front is timed past some marks."""
    return len(times) > 1 and all(
        re.fullmatch(rf"(?i)(t|time)[ _]?{k} ?[(\[]\w+[)\]]", column.header) and column.grows
        for k, column in enumerate(times, start=1)
    )


def _column_for_each_time(columns: Candidates, times: Places, x: Candidate | None) -> Layout:
    if not any(re.fullmatch("[0.,]+", size) for size, _ in times.values()):
        starts = [c for c in columns[1:] if meanings.is_start(c.header) and c.role != "tare"]
        times = {**dict.fromkeys(starts[:1], ("0", None)), **times}
    others = [column for column in columns if column not in times]
    if x is None:
        found, first = roles.with_role(others, "x"), columns[0]
        if not found and others == [first]:
            if first.role == "specimen":
                raise InputError(
                    "each row seems to hold a specimen; head each of its readings like 5 min, "
                    "or if the first column holds depths name it with --x"
                )
            with_units = sum(bool(unit) for _, unit in times.values()) > 1
            found = [first] if not first.header or (with_units and first.grows) else []
        x = roles.depths(found, columns)
    for header in (column.header for column in others if column is not x):
        if re.match(r"(?i)\W*(t|time)?\W*\d", header):
            raise InputError(f"cannot read the time in the header {header!r}; write it like 90 min")
    labels = [column.header.casefold() for column in times]
    counted = any(labels == [f"t{k + start}" for k in range(len(labels))] for start in (0, 1))
    paired = len(others) > len(times) > 1 and all(map(NUMBERED_TIME.fullmatch, labels))
    if counted or (paired and not x.varies):
        raise InputError(
            f"the headers {', '.join(labels)} number the times but do not give them; "
            "write each like t = 5 min"
        )
    return Layout(columns, {"": {"x": x}}, across="t", places=times)


def _layout(columns: Candidates, wanted: Wanted, above: list[Row]) -> Layout:
    wanted, given = dict(wanted), wanted.get("t", [])
    time = wanted.pop("t")[0] if len(given) == 1 and is_number(given[0]) else None
    named = candidates.named_columns(columns, wanted)
    free = candidates.unnamed(columns, named)
    times = {column: found for column in free if (found := meanings.header_time(column.header))}
    levels = {column: level for column in free if (level := meanings.header_depth(column.header))}
    if _are_replicates(times) and not (time or named.keys() & {"t", "x"}):
        raise InputError(
            f"the columns {titles(times)} seem to hold times; choose one with --t, or if "
            f"they are specimens give --t {letters(times)}. If their headers are "
            "the times of profiles, name the depths with --x"
        )
    free = [column for column in free if column not in times and column not in levels]
    clocks = numeric_times(free)
    dated = "t" in named or bool(clocks)
    if not (time or named.keys() & KINDS.keys()):
        # In "t1, h1, t2, h2" the numbers are those of specimens.
        before_free = {column.index - 1 for column in free}
        paired = all(c.index in before_free and not unit for c, (_, unit) in times.items())
        surely_dated = "t" in named or any(column.rank == meanings.NAMED for column in clocks)
        by_time = times and not (surely_dated or (paired if len(times) > 1 else dated))
        by_depth = len(levels) > 1 and "x" not in named and (dated or not by_time)
        if "sigma" in named and (by_time or by_depth):
            raise InputError("a wide table has no uncertainties; use one row for each point")
        if by_depth:
            source = named["t"][0] if "t" in named else time_column(free, columns)
            return Layout(columns, {"": {"t": source}}, across="x", places=levels)
        if by_time:
            return _column_for_each_time(columns, times, named["x"][0] if "x" in named else None)
    heading = None
    if ("u" in named or roles.with_role(free, "u")) and not dated:
        heading = next(filter(blocks.heading, above[::-1] + columns[0].table.body[:3]), None)
    series, notes = roles.choose(columns, named, timed=bool(time or heading))
    return Layout(columns, series, notes, time=time, heading=heading)


def _any_layout(columns: Candidates, wanted: Wanted, above: list[Row]) -> Layout:
    """A user who names the table's own columns does not want its rows restacked."""
    if _names_own_columns(columns, wanted) or not (stack := specimen_rows.restacked(columns)):
        return _layout(columns, wanted, above)
    layout = _layout(stack.columns, wanted, [])
    notes = [note for note in stack.notes if not (wanted and note.code == "role-assumed")]
    return layout._replace(notes=[*notes, *layout.notes], by=stack.names)


def _names_own_columns(columns: Candidates, wanted: Wanted) -> bool:
    try:
        return bool(candidates.named_columns(columns, wanted))
    except InputError:
        return bool(wanted.keys() & {"x", "u"}) or any(map(is_number, wanted.get("t", [])))


def _only_data(row: Row) -> bool:
    return not row.comment and all(is_datum(cell) for cell in row.cells if cell)


def _is_under_names(table: Table, width: int) -> bool:
    """The upper row of a wide table's header has no name for each column, or speaks of moisture."""
    above = (row for row in reversed(table.above) if not (_only_data(row) or blocks.heading(row)))
    names = next((row.cells for row in above), [])
    if len(names) != width or TITLE.search(" ".join(names)):
        return False
    meant = [meanings.meaning_of(name).role for name in names]
    return width == 2 or (len({*names, ""}) > width and "u" not in meant and meant[0] != "x")


def _is_above_names(table: Table) -> bool:
    """Whether a row between this one and the data has a name, and no unit, for each column."""
    first = next(filter(is_data, table.following))
    filled = [index for index, cell in enumerate(first.cells) if cell]
    return any(
        all(cell and not (is_datum(cell) or is_unit(cell) or cell[0] in "([") for cell in names)
        for names in (
            list(map(row.cell, filled)) for row in table.following if row.line < first.line
        )
    )


def _recognised(wanted: Wanted, width: int, table: Table) -> Match[Layout] | None:
    """The header is the nearest above the data. Failing that, the likeliest row says why."""
    row = table.header
    if blocks.heading(row) or TITLE.search(" ".join(row.cells)):
        return None
    # Numbers alone head a wide table only if its corner is empty.
    numbers = _only_data(row) and (row.cells[0] or _is_under_names(table, width))
    if numbers or not any(map(is_data, table.following)):
        return None
    above_names = _is_above_names(table)
    stating = (c for c in row.cells if not (meanings.header_time(c) or meanings.header_depth(c)))
    if above_names and any(map(STATES_A_VALUE.search, stating)):
        return None  # a title
    table = table.rejoined(width, meanings.is_one_name)
    cells, below = table.header.cells, table.following[0]
    try:
        layout = _any_layout(candidates.of_table(table), wanted, table.above)
        if table.sheet.spaced and len(cells) != width:
            raise InputError(
                f"the header in row {row.line} has {len(cells)} names for {width} columns; "
                "quote the names that hold spaces, or separate the columns by tabs"
            )
    except InputError as error:
        known = sum(bool(meanings.meaning_of(cell).role) for cell in cells if not is_datum(cell))
        wide = not is_datum(cells[0]) and is_datum(below.cells[0])
        rank = (sum(map(bool, cells)) >= min(width, 2), len(cells) == width, not above_names, known)
        return Match(error, rank) if not is_data(table.header) or known or wide else None
    # A line such as "Length, 100" above the header also looks like a wide table.
    if len(layout.places) == 1 and not (width == 2 and is_data(below)):
        return None
    units = all(is_unit(cell) for cell in row.cells if cell)
    return Match(layout, (not units, not row.comment, row.line), layout.is_entry)


def find_layout(sheet: Sheet, wanted: Wanted) -> Layout:
    if not (data := list(islice(filter(is_data, sheet.rows), 500))):
        raise InputError(
            "too few points: no row holds two numbers; check that this is the data file"
        )
    first, width = sheet.rows.index(data[0]), mode(len(row.cells) for row in data)
    match = find_header([sheet], partial(_recognised, wanted, width))
    names = list(map(",".join, wanted.values()))
    lettered = all(re.fullmatch(r"[A-Z]([ ,-]+[A-Z])*", n) or is_number(n) for n in names)
    if match and not match.succeeded:
        several, as_wide, _, known = match.rank
        # A refused row is still the header if it is as wide as the data, and has a known word.
        is_header = (as_wide and known) if names else several
        match = match if is_header or not lettered else None
    if match:
        return match.result()
    header = Row(0, list(map(letter, range(width))))
    columns = candidates.of_table(Table(sheet._replace(rows=sheet.rows[first:]), header))
    for column in columns:
        column.role = None
    wanted, notes = headerless.completed(columns, wanted, lettered)
    layout = _layout(columns, wanted, sheet.rows[:first])
    return layout._replace(notes=[*notes, *layout.notes])
