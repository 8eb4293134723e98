"""Find a sheet's header, and which columns hold what."""

import re
from collections.abc import Mapping
from string import ascii_uppercase
from typing import NamedTuple

from wetfront import checks
from wetfront.measurements.arrays import KINDS
from wetfront.measurements.cells import Row, Sheet, usual_width
from wetfront.measurements.headers import header_time, is_unit, parse_header, rejoined
from wetfront.measurements.numerals import is_number

HEADER_SEARCH_ROWS = 200
TITLE = re.compile(r"\b(vs|versus|against)\b", re.IGNORECASE)


class Layout(NamedTuple):
    header: Row
    body: list[Row]
    roles: dict[str, int]  # the index of each role's column
    times: dict[int, tuple[str, str | None]]  # of a wide table: each column's time and unit
    time: str | None  # the one time that the user gave
    units: Row | None = None  # a row of units under the header

    @property
    def used(self) -> list[int]:
        return [*self.roles.values(), *self.times]


def _named(name: str, role: str, cells: list[str]) -> int:
    """The column that the user means: its exact header, or that without case and unit."""
    spellings = (str, str.casefold, lambda cell: parse_header(cell).name)
    for spelling in spellings:
        found = [i for i, cell in enumerate(cells) if cell and spelling(cell) == spelling(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise ValueError(
                f"--{role} {name!r} fits {len(found)} columns; give them distinct names"
            )
    raise ValueError(f"--{role}: " + checks.unknown("column", name, map(repr, filter(None, cells))))


def _only(role: str, found: list[int], cells: list[str]) -> int:
    if len(found) > 1:
        names = " and ".join(repr(cells[index]) for index in found)
        raise ValueError(f"the columns {names} could each be {role}; choose one with --{role}")
    if not found:
        listed = ", ".join(map(repr, filter(None, cells)))
        extra = ", or give the one time as a number" if role == "t" else ""
        raise ValueError(f"no column of {listed} is clearly {role}; name it with --{role}{extra}")
    return found[0]


def _check_times(cells: list[str], times: Mapping[int, tuple[str, str | None]], x: int) -> None:
    for index, cell in enumerate(cells):
        if index != x and index not in times and re.match(r"(?i)\W*(t|time)?\W*\d", cell):
            raise ValueError(f"cannot read the time in the header {cell!r}; write it like 90 min")
    labels = [cells[index].casefold() for index in times]
    if any(labels == [f"t{k + first}" for k in range(len(labels))] for first in (0, 1)):
        raise ValueError(
            f"the headers {', '.join(labels)} number the times but do not give them; "
            "write each like t = 5 min"
        )


def _with_units(layout: Layout) -> Layout:
    """Note the row under the header if it holds no data. The unit of a ratio may be 1."""
    for below in layout.body[:1]:
        cells = [below.cell(column) for column in layout.used]
        aligned = len(below.cells) == len(layout.header.cells) or not below.comment
        ratio = any(map(is_unit, cells)) and all(c == "1" or not is_number(c) for c in cells)
        if aligned and (ratio or not any(map(is_number, cells))):
            return layout._replace(units=below)
    return layout


def _layout(header: Row, body: list[Row], wanted: Mapping[str, str]) -> Layout:
    cells, wanted = header.cells, dict(wanted)
    time = wanted.pop("t") if is_number(wanted.get("t", "")) else None
    roles = {role: _named(name, role, cells) for role, name in wanted.items()}
    if len(set(roles.values())) < len(roles):
        raise ValueError("one column is named for two roles; give each its own")
    guesses = [None if i in roles.values() else parse_header(c).role for i, c in enumerate(cells)]

    def candidates(role: str) -> list[int]:
        return [roles[role]] if role in roles else [i for i, r in enumerate(guesses) if r == role]

    times = {i: found for i, cell in enumerate(cells) if (found := header_time(cell))}
    measured = [role for role in KINDS if role in roles]
    if times and not (measured or time or candidates("t")):
        if "sigma" in roles:
            raise ValueError("a wide table has no uncertainties; use one row for each point")
        corner = [0] if not cells[0] and len(times) == len(cells) - 1 else []
        roles["x"] = _only("x", candidates("x") or corner, cells)
        _check_times(cells, times, roles["x"])
        return _with_units(Layout(header, body, {"x": roles["x"]}, times, None))
    if not measured:
        measured = [role for role in KINDS if candidates(role)]
        if "u" in measured and candidates("x"):
            measured = ["u"]
    if not measured and sum(map(bool, cells)) == 2 and candidates("t") and candidates("x"):
        instants = [row.cell(candidates("t")[0]) for row in body if _numeric(row)]
        # One depth at each time, and nothing else, is a front.
        if "x" not in roles and len(set(instants)) == len(instants):
            roles["front"], measured = candidates("x")[0], ["front"]
    if len(measured) != 1:
        listed = ", ".join(map(repr, filter(None, cells)))
        raise ValueError(
            f"cannot tell which of the columns {listed} to fit; name one with --u (moisture, "
            "with --x), --front or --uptake"
        )
    for role in (*(["x"] if measured == ["u"] else []), *([] if time else ["t"]), *measured):
        roles[role] = _only(role, candidates(role), cells)
    return _with_units(Layout(header, body, roles, {}, time))


def _numeric(row: Row) -> bool:
    return not row.comment and sum(map(is_number, row.cells)) > 1


def find_layout(sheet: Sheet, wanted: Mapping[str, str]) -> Layout:
    """Take the header nearest above the data. Failing that, explain by the likeliest row."""
    rows = sheet.rows
    if not any(map(_numeric, rows)):
        raise ValueError(
            "too few points: no row holds two numbers; check that this is the data file, "
            "with units in the header and not in the cells"
        )
    width = usual_width(rows)
    found: Layout | None = None
    failures = []
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if found and _numeric(row) and is_number(row.cell(found.used[0])):
            break
        following = [other for other in rows[index + 1 : index + 30] if not other.comment][:4]
        if not any(map(_numeric, following)) or all(is_number(c) for c in row.cells):
            continue
        if TITLE.search(" ".join(row.cells)) or (
            row.comment and found and not found.header.comment
        ):
            continue
        if sheet.separator == " ":
            row = row._replace(cells=rejoined(row.cells, width))
        try:
            layout = _layout(row, rows[index + 1 :], wanted)
            if sheet.separator == " " and len(row.cells) != width:
                raise ValueError(
                    f"the header in row {row.line} has {len(row.cells)} names for {width} columns; "
                    "quote the names that hold spaces, or separate the columns by tabs"
                )
            # A line such as "Length, 100" above the header also looks like a wide table.
            if len(layout.times) != 1 or (width == 2 and _numeric(following[0])):
                found = layout
        except ValueError as error:
            known = sum(bool(parse_header(cell).role) for cell in row.cells)
            wide = not is_number(row.cells[0]) and is_number(following[0].cells[0])
            if not _numeric(row) or known or wide:
                fits = sum(map(bool, row.cells)) >= min(width, 2)
                failures.append(((fits, len(row.cells) == width, known, -index), error))
    if found:
        return found
    lettered = Row(0, list(ascii_uppercase[:width]))
    if wanted and all(name in lettered.cells or is_number(name) for name in wanted.values()):
        first = next(index for index, row in enumerate(rows) if _numeric(row))
        return _layout(lettered, rows[first:], wanted)
    if failures:
        raise max(failures, key=lambda failure: failure[0])[1]
    raise ValueError(
        "the file has no header; add one, or name its columns by letter, as in --x A --t B --u C"
    )
