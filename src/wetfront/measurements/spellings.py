"""Cells that their header or a neighbour explains, written out so that they explain themselves."""

import re

from wetfront.measurements.headers import parse_header
from wetfront.tables.cells import Row
from wetfront.tables.numerals import is_number
from wetfront.tables.units import is_unit

PACKED = re.compile(r"(?<![a-z])(hhmm(ss)?|(?:hh?[.,]mm?|h[.,]min|mm[.,]ss|min[.,]se?c?))\b")
OF_DAY = re.compile(r"clock( time)?|time of day|uhrzeit")
DOTTED = re.compile(r"([0-9]{1,3})[.,]([0-5][0-9])")
STAMP = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)([0-2]\d)([0-5]\d)([0-5]\d)?")
HOURS_TO_SECONDS = re.compile(r"(hh?|hrs?|hours?),(mm?|mins?|minutes?),(ss?|secs?|seconds?)")
SAMPLE_ROWS = 300


def _with_colons(cell: str, form: str) -> str:
    """A spreadsheet drops the zeros of 0930 and of 9.30."""
    if form == "stamp":
        match = STAMP.fullmatch(cell)
        return "{}-{}-{} {}:{}:{}".format(*match.groups("00")) if match else cell
    if form.startswith("hhmm"):
        digits = cell.zfill(len(form))
        return ":".join(re.findall("..", digits)) if cell.isdigit() and digits[0] < "3" else cell
    if not (match := re.fullmatch(r"([0-9]+)(?:[.,]([0-9]{1,2}))?", cell)):
        return cell
    whole, part = int(match[1]), (match[2] or "").ljust(2, "0")
    return f"{whole}:{part}:00" if form[0] == "h" else f"{whole // 60}:{whole % 60:02}:{part}"


def _form(name: str, sample: list[str]) -> str | None:
    """How a column of bare numbers holds clock times, if it does."""
    header = parse_header(name)
    match = PACKED.search(name.casefold().replace("_", " "))
    if match and (header.role == "t" or match[1][:2] in ("hh", "mi")):  # h,mm is a height
        return match[1]
    if sample and all(map(STAMP.fullmatch, sample)) and re.search("(?i)time|date", name):
        return "stamp"
    of_day = OF_DAY.fullmatch(header.name) and not header.unit
    return "hh.mm" if of_day and sample and all(map(DOTTED.fullmatch, sample)) else None


def spelt_out(names: list[str], body: list[Row]) -> tuple[list[str], list[Row], dict[int, str]]:
    """The headers, the rows, and a note for each column that has been rewritten."""
    names, notes = list(names), {}
    first = [row for row in body[:SAMPLE_ROWS] if any(map(is_number, row.cells))]

    def put(column: int, cells: list[list[str]]) -> list[Row]:
        return [
            row._replace(cells=[*row.cells[:column], *new, *row.cells[column + len(new) :]])
            if len(row.cells) > column
            else row
            for row, new in zip(body, cells, strict=True)
        ]

    for k, name in enumerate(names):
        if HOURS_TO_SECONDS.fullmatch(",".join(names[k : k + 3]).casefold()):
            triples = [[row.cell(k + step) for step in range(3)] for row in body]
            if any(all(map(is_number, row.cells[k : k + 3])) for row in first):
                body = put(k, [_joined(*triple) for triple in triples])
                notes[k] = f"Joined the columns {', '.join(map(repr, names[k : k + 3]))}."
                names[k : k + 3] = [":".join(names[k : k + 3]), "", ""]
        elif form := _form(name, [row.cell(k) for row in first[:20] if is_number(row.cell(k))]):
            if any(is_number(row.cell(k)) for row in first):
                body = put(k, [[_with_colons(row.cell(k), form)] for row in body])
                notes[k] = f"Read {name!r} as {'yyyymmddhhmmss' if form == 'stamp' else form}."
        elif k and re.search(r"(?i)^$|(?<![a-z])units?$", name):
            units = {row.cell(k) for row in body[:: 1 + len(body) // SAMPLE_ROWS]}
            if sum(map(is_unit, units)) > 1:
                body = put(k - 1, [[_with_unit(row.cell(k - 1), row.cell(k))] for row in body])
    return names, body, notes


def _joined(hours: str, minutes: str, seconds: str) -> list[str]:
    if not any(map(is_number, (hours, minutes, seconds))):
        return [hours, minutes, seconds]
    whole, mark, fraction = seconds.replace(",", ".").partition(".")
    return [f"{hours or 0}:{minutes.zfill(2)}:{whole.zfill(2)}{mark}{fraction}", "", ""]


def _with_unit(cell: str, unit: str) -> str:
    return f"{cell} {unit}".strip() if is_number(cell) else cell
