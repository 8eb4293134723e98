"""Cells that their header or a neighbour explains, written out so that they explain themselves."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from wetfront.measurements.meanings import meaning_of
from wetfront.support.findings import Finding
from wetfront.tables.numerals import is_number
from wetfront.tables.sheets import Row
from wetfront.tables.table import SAMPLE_ROWS, Column
from wetfront.tables.units import is_unit

PACKED = re.compile(r"(?<![a-z])(hhmm(ss)?|(?:hh?[.,]mm?|h[.,]min|mm[.,]ss|min[.,]se?c?))\b")
OF_DAY = re.compile(r"clock( time)?|time of day|uhrzeit")
DOTTED = re.compile(r"([0-9]{1,3})[.,]([0-5][0-9])")
STAMP = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)([0-2]\d)([0-5]\d)([0-5]\d)?")
HOURS_TO_SECONDS = re.compile(r"(hh?|hrs?|hours?),(mm?|mins?|minutes?),(ss?|secs?|seconds?)")


def _with_colons(index: int, form: str, row: Row) -> str:
    """A spreadsheet drops the zeros of 0930 and of 9.30."""
    cell = row.cell(index)
    if form == "stamp":
        match = STAMP.fullmatch(cell)
        return "{}-{}-{} {}:{}:{}".format(*match.groups("00")) if match else cell
    if form.startswith("hhmm"):
        digits = cell.zfill(len(form))
        return ":".join(re.findall("..", digits)) if cell.isdigit() and digits[0] < "3" else cell
    if not (match := re.fullmatch(r"([0-9]{1,9})(?:[.,]([0-9]{1,2}))?", cell)):
        return cell
    whole, part = int(match[1]), (match[2] or "").ljust(2, "0")
    return f"{whole}:{part}:00" if form[0] == "h" else f"{whole // 60}:{whole % 60:02}:{part}"


def _form(name: str, sample: list[str]) -> str | None:
    """How a column of bare numbers holds clock times, if it does."""
    header = meaning_of(name)
    match = PACKED.search(name.casefold().replace("_", " "))
    if match and (header.role == "t" or match[1][:2] in ("hh", "mi")):  # h,mm is a height
        return match[1]
    if sample and all(map(STAMP.fullmatch, sample)) and re.search("(?i)time|date", name):
        return "stamp"
    of_day = OF_DAY.fullmatch(header.name) and not header.unit
    return "hh.mm" if of_day and sample and all(map(DOTTED.fullmatch, sample)) else None


def _joined(index: int, part: int, row: Row) -> str:
    """The first of three columns gets the whole clock time."""
    hours, minutes, seconds = (row.cell(index + step) for step in range(3))
    if not any(map(is_number, (hours, minutes, seconds))):
        return row.cell(index + part)
    whole, mark, fraction = seconds.replace(",", ".").partition(".")
    return "" if part else f"{hours or 0}:{minutes.zfill(2)}:{whole.zfill(2)}{mark}{fraction}"


def _with_unit(cell: Callable[[Row], str], unit: Column, row: Row) -> str:
    return f"{cell(row)} {unit.cell(row)}".strip() if is_number(cell(row)) else cell(row)


def unpack(columns: Sequence[Column]) -> None:
    body = columns[0].table.body
    first = [row for row in body[:SAMPLE_ROWS] if any(map(is_number, row.cells))]
    for k, column in enumerate(columns):
        names = [each.header for each in columns[k : k + 3]]
        if HOURS_TO_SECONDS.fullmatch(",".join(names).casefold()):
            if any(all(map(is_number, row.cells[k : k + 3])) for row in first):
                for part, each in enumerate(columns[k : k + 3]):
                    each.header = "" if part else ":".join(names)
                    each.cell = partial(_joined, k, part)
                said = "Joined the columns {names[0]!r}, {names[1]!r}, {names[2]!r}."
                column.note = Finding("joined", said, names=names)
        elif form := _form(names[0], list(filter(is_number, map(column.cell, first[:20])))):
            if any(map(is_number, map(column.cell, first))):
                column.cell = partial(_with_colons, k, form)
                form = "yyyymmddhhmmss" if form == "stamp" else form
                column.note = Finding(
                    "packed", "Read {name!r} as {form}.", name=names[0], form=form
                )
        elif k and re.search(r"(?i)^$|(?<![a-z])units?$", column.header):
            units = set(map(column.cell, body[:: 1 + len(body) // SAMPLE_ROWS]))
            if sum(map(is_unit, units)) > 1:
                columns[k - 1].cell = partial(_with_unit, columns[k - 1].cell, column)
