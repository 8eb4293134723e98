"""Find a sheet's header, and which columns hold what."""

from collections.abc import Mapping
from string import ascii_uppercase
from typing import NamedTuple

from wetfront import checks
from wetfront.fitting.cells import Row, Sheet, usual_width
from wetfront.fitting.headers import header_time, parse_header, rejoined
from wetfront.fitting.measurements import KINDS
from wetfront.fitting.numerals import is_number

HEADER_SEARCH_ROWS = 200


class Layout(NamedTuple):
    header: Row
    body: list[Row]
    roles: dict[str, int]  # the index of each role's column
    times: dict[int, tuple[str, str | None]]  # of a wide table: each column's time and unit
    time: str | None  # the one time that the user gave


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
            raise ValueError(
                "a wide table has no column of uncertainties; use one row for each point"
            )
        corner = [0] if not cells[0] and len(times) == len(cells) - 1 else []
        return Layout(
            header, body, {"x": _only("x", candidates("x") or corner, cells)}, times, None
        )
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
    return Layout(header, body, roles, {}, time)


def _numeric(row: Row) -> bool:
    return not row.comment and sum(map(is_number, row.cells)) > 1


def find_layout(sheet: Sheet, wanted: Mapping[str, str]) -> Layout:
    """Take the first row that serves as a header. Failing that, explain by the likeliest row."""
    rows = sheet.rows
    if not any(map(_numeric, rows)):
        raise ValueError(
            "too few points: no row holds two numbers; check that this is the data file, "
            "with units in the header and not in the cells"
        )
    width = usual_width(rows)
    failures = []
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        following = [other for other in rows[index + 1 : index + 30] if not other.comment][:4]
        if not any(map(_numeric, following)) or all(is_number(c) for c in row.cells):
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
            if not layout.times or len(layout.times) > 1 or (width == 2 and _numeric(following[0])):
                return layout
        except ValueError as error:
            known = sum(bool(parse_header(cell).role) for cell in row.cells)
            if not _numeric(row) or known:
                fits = sum(map(bool, row.cells)) >= min(width, 2)
                failures.append(((fits, len(row.cells) == width, known, -index), error))
    lettered = Row(0, list(ascii_uppercase[:width]))
    if wanted and all(name in lettered.cells or is_number(name) for name in wanted.values()):
        first = next(index for index, row in enumerate(rows) if _numeric(row))
        return _layout(lettered, rows[first:], wanted)
    if failures:
        raise max(failures, key=lambda failure: failure[0])[1]
    raise ValueError(
        "the file has no header; add one, or name its columns by letter, as in --x A --t B --u C"
    )
