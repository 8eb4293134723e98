"""Find a sheet's header, and the shape of the table under it."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from wetfront.measurements import blocks
from wetfront.measurements.arrays import KINDS
from wetfront.measurements.candidates import Candidates, letter
from wetfront.measurements.headers import (
    NAMED,
    header_depth,
    header_time,
    is_start,
    parse_header,
    rejoined,
)
from wetfront.measurements.roles import Sources, Wanted, choose, named_sources, only, with_role
from wetfront.measurements.time_columns import Source, numeric_times, time_source
from wetfront.support.errors import InputError
from wetfront.tables.cells import Row, Sheet, is_data, is_datum, usual_width
from wetfront.tables.numerals import is_number
from wetfront.tables.units import is_unit

HEADER_SEARCH_ROWS = 200
TITLE = re.compile(r"\b(vs|versus|against)\b", re.IGNORECASE)
Places = dict[int, tuple[str, str | None]]  # the number and unit in each column's header


class Layout(NamedTuple):
    header: Row
    table: Candidates
    series: dict[str, Sources]  # by specimen, for columns side by side; else under ""
    notes: list[str]
    across: str | None = None  # t or x, if a wide table has a column of moisture for each
    places: Mapping[int, tuple[str, str | None]] = MappingProxyType({})
    time: str | None = None  # the one time that the user gave
    heading: Row | None = None  # the line that gives the time of the first block

    @property
    def used(self) -> list[int]:
        sources = (source for sources in self.series.values() for source in sources.values())
        return list(dict.fromkeys([*(i for each in sources for i in each.columns), *self.places]))


def _check_times(cells: list[str], times: Places, x: int) -> None:
    for index, cell in enumerate(cells):
        if index != x and index not in times and re.match(r"(?i)\W*(t|time)?\W*\d", cell):
            raise InputError(f"cannot read the time in the header {cell!r}; write it like 90 min")
    labels = [cells[index].casefold() for index in times]
    if any(labels == [f"t{k + first}" for k in range(len(labels))] for first in (0, 1)):
        raise InputError(
            f"the headers {', '.join(labels)} number the times but do not give them; "
            "write each like t = 5 min"
        )


def _are_replicates(table: Candidates, times: Places) -> bool:
    """`t1 (s)`, `t2 (s)` side by side, as when each specimen's front is timed past some marks."""
    numbered = [
        re.fullmatch(rf"(?i)(t|time)[ _]?{k} ?[(\[]\w+[)\]]", table.cells[index])
        for k, index in enumerate(times, start=1)
    ]
    return len(times) > 1 and all(numbered) and all(map(table.grows, times))


def _column_for_each_time(header: Row, table: Candidates, times: Places, x: int | None) -> Layout:
    cells = table.cells
    if not any(re.fullmatch("[0.,]+", size) for size, _ in times.values()):
        starts = [index for index, cell in enumerate(cells) if index and is_start(cell)]
        starts = [index for index in starts if table.headers[index].role != "tare"]
        times = dict.fromkeys(starts[:1], ("0", None)) | times
    if x is None:
        others = [index for index in range(len(cells)) if index not in times]
        found = with_role(table, others, "x")
        if not found and others == [0]:
            if table.headers[0].role == "specimen":
                raise InputError(
                    "each row seems to hold a specimen, and each column a time; transpose the "
                    "table, or if the first column holds depths name it with --x"
                )
            with_units = sum(bool(unit) for _, unit in times.values()) > 1
            found = [0] if not cells[0] or (with_units and table.grows(0)) else []
        x = only(table, "x", found)
    _check_times(cells, times, x)
    return Layout(header, table, {"": {"x": Source(x)}}, [], "t", times)


def _layout(header: Row, table: Candidates, wanted: Wanted, heading: Row | None) -> Layout:
    wanted, time = dict(wanted), wanted.get("t")
    time = time if isinstance(time, str) and is_number(time) else None
    if time:
        del wanted["t"]
    named = named_sources(table, wanted)
    taken = {source.column for sources in named.values() for source in sources}
    free = [index for index in range(len(table.cells)) if index not in taken]
    times: Places = {i: found for i in free if (found := header_time(table.cells[i]))}
    depths: Places = {i: found for i in free if (found := header_depth(table.cells[i]))}
    if _are_replicates(table, times) and not (time or named.keys() & {"t", "x"}):
        raise InputError(
            f"the columns {table.titles(times)} seem to hold times; choose one with --t, or if "
            f"they are specimens give --t {','.join(map(letter, times))}. If their headers are "
            "the times of profiles, name the depths with --x"
        )
    free = [index for index in free if index not in times and index not in depths]
    clocks = numeric_times(table, free)
    dated = "t" in named or bool(clocks)
    if not (time or named.keys() & KINDS.keys()):
        # In "t1, h1, t2, h2" the numbers are those of specimens.
        paired = len(times) > 1 and all(
            i + 1 in free and not unit for i, (_, unit) in times.items()
        )
        surely_dated = "t" in named or any(table.headers[i].rank == NAMED for i in clocks)
        by_time = times and not (paired or surely_dated or (dated and len(times) == 1))
        by_depth = len(depths) > 1 and "x" not in named and (dated or not by_time)
        if "sigma" in named and (by_time or by_depth):
            raise InputError("a wide table has no uncertainties; use one row for each point")
        if by_depth:
            source = named["t"][0] if "t" in named else time_source(table, free)
            sources = {"t": source or Source(only(table, "t", []))}
            return Layout(header, table, {"": sources}, [], "x", depths)
        if by_time:
            x = named["x"][0].column if "x" in named else None
            return _column_for_each_time(header, table, times, x)
    profiles = "u" in named or with_role(table, free, "u")
    heading = heading or next(filter(blocks.heading, table.body[:3]), None)
    heading = heading if profiles and not dated else None
    series, notes = choose(table, named, timed=bool(time or heading))
    return Layout(header, table, series, notes, time=time, heading=heading)


def _names_each_column(row: Row) -> bool:
    """Unlike the upper row of a wide table's header, which speaks of moisture or has gaps."""
    distinct = len({*row.cells, ""}) > len(row.cells)
    return (
        distinct
        and all(parse_header(cell).role != "u" for cell in row.cells)
        and (parse_header(row.cells[0]).role != "x")
    )


def find_layout(sheet: Sheet, wanted: Wanted) -> Layout:
    """Take the header nearest above the data. Failing that, explain by the likeliest row."""
    rows, spaced = sheet.rows, sheet.separator == " "
    if not any(map(is_data, rows)):
        raise InputError(
            "too few points: no row holds two numbers; check that this is the data file"
        )
    width = usual_width(rows)
    found: Layout | None = None
    heading, under_names = None, False
    failures: list[tuple[tuple[bool, bool, int, int], InputError]] = []
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        only_data = not row.comment and all(is_datum(cell) for cell in row.cells if cell)
        if found and (
            (is_data(row) and is_datum(row.cell(found.used[0]))) or (only_data and not found.across)
        ):
            break
        if blocks.heading(row):
            heading = heading if found else row
            continue
        following = [other for other in rows[index + 1 : index + 30] if not other.comment][:4]
        # Under a row of names, a row that lacks only its first cell is no header of times.
        if failures and failures[-1][0][1:4:2] == (True, 1 - index):
            under_names = width == 2 or _names_each_column(rows[index - 1])
        under_names &= only_data
        if not any(map(is_data, following)) or (only_data and (row.cells[0] or under_names)):
            continue
        if TITLE.search(" ".join(row.cells)) or (
            found
            and (
                (row.comment and not found.header.comment)
                or all(is_unit(cell) for cell in row.cells if cell)
            )
        ):
            continue
        if spaced:
            row = row._replace(cells=rejoined(row.cells, width))
        table = Candidates(row, rows[index + 1 :], rows[index - 1] if index else None, spaced)
        try:
            layout = _layout(row, table, wanted, heading)
            if spaced and len(row.cells) != width:
                raise InputError(
                    f"the header in row {row.line} has {len(row.cells)} names for {width} columns; "
                    "quote the names that hold spaces, or separate the columns by tabs"
                )
            # A line such as "Length, 100" above the header also looks like a wide table.
            if len(layout.places) != 1 or (width == 2 and is_data(following[0])):
                found = layout
        except InputError as error:
            known = sum(bool(parse_header(cell).role) for cell in row.cells if not is_datum(cell))
            wide = not is_datum(row.cells[0]) and is_datum(following[0].cells[0])
            if not is_data(row) or known or wide:
                fits = sum(map(bool, row.cells)) >= min(width, 2)
                failures.append(((fits, len(row.cells) == width, known, -index), error))
    if found:
        return found
    names = [
        name for each in wanted.values() for name in ([each] if isinstance(each, str) else each)
    ]
    if names and all(re.fullmatch(r"[A-Z]([ ,-]+[A-Z])*", n) or is_number(n) for n in names):
        first = next(index for index, row in enumerate(rows) if is_data(row))
        if not any(rank[1] and rank[2] for rank, _ in failures):
            header = Row(0, [letter(index) for index in range(width)])
            table = Candidates(header, rows[first:], None, spaced)
            table.headers = [each._replace(role=None) for each in table.headers]
            return _layout(header, table, wanted, heading)
    if failures:
        raise max(failures, key=lambda failure: failure[0])[1]
    raise InputError(
        "the file has no header; add one, or name its columns by letter, as in --x A --t B --u C"
    )
