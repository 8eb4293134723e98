"""A table with a row for each specimen, restacked to a row for each reading."""

import re
import shlex
from typing import NamedTuple

import numpy as np

from wetfront.measurements import candidates
from wetfront.measurements.candidates import Candidate, Candidates
from wetfront.measurements.data_rows import keep_measurements
from wetfront.measurements.meanings import IMPLIED, meaning_of
from wetfront.measurements.repeated_columns import (
    UNNAMED,
    Repeated,
    corner_of,
    headed_by_times,
    numbered_pairs,
)
from wetfront.measurements.roles import role_assumed
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.numerals import is_missing, is_number
from wetfront.tables.options import MAX_ROWS, TOO_MANY_POINTS
from wetfront.tables.sheets import Row, is_data, is_datum
from wetfront.tables.table import Table


class Stack(NamedTuple):
    columns: Candidates
    names: Candidate
    notes: list[Finding]


def _is_name(column: Candidate) -> bool:
    """Text such as 0-5 may be a range of depths."""
    text = column.filled and not column.holds_moments and not column.holds_numbers
    worded = text and column.role != "x" and not all(cell[0].isdigit() for cell in column.filled)
    return column.role == "specimen" or bool(worded)


def _is_unique(column: Candidate) -> bool:
    cells = list(map(column.cell, column.table.first_data))
    return all(cells) and len(set(cells)) == len(cells)


def _is_spread(column: Candidate, ratio: float) -> bool:
    sizes = np.abs(column.values[np.isfinite(column.values)])
    return bool(len(sizes) and sizes.max() / ratio > sizes.min())


def _is_depth(column: Candidate) -> bool:
    """And not a size of the specimens, which hardly differ in it."""
    is_size = re.search("length|height", column.name)
    spread = _is_spread(column, 1.5 if is_size else 1.05)
    return column.role == "x" and (spread or (column.varies and not column.holds_numbers))


def _rows_are_specimens(readings: Repeated, others: Candidates) -> bool:
    """Under headers that give times, the rows may be readings, or the header a row of data."""
    table, names = readings.columns[0].table, list(filter(_is_name, others))
    if not names:
        return False
    if any(column.role in ("t", "period") and _is_spread(column, 2) for column in others):
        return False
    if all(is_number(column.header) for column in readings.columns):
        corner = names[0].header if names[0].index else corner_of(table)[0]
        if corner and (meaning_of(corner).role != "specimen" or re.search(r"\d", corner)):
            return False
        above = table.above[-1].cells if table.above else []
        if len(set(filter(None, above))) >= len(table.header.cells):  # that is the header
            return False
    unknown = [column for column in others if not column.role and _is_spread(column, 1.5)]
    return not unknown or any(map(_is_unique, names))


def _is_tare(column: Candidate, reading: Repeated) -> bool:
    """Readings without a header may be gains already, far below the dry mass."""
    gains = np.mean(reading.columns[0].values < column.values / 2) > 0.5
    return column.role == "tare" and not (reading.header == UNNAMED and gains)


def _stacked(repeated: list[Repeated], kept: Candidates, table: Table) -> Candidates:
    """Each reading keeps the line of its row, for messages. The last column names the row."""
    if len(table.rows) * len(repeated[0].cells) > MAX_ROWS:
        raise InputError(TOO_MANY_POINTS)
    names, rows = list(filter(_is_name, kept)), []
    for row in table.rows:
        fixed = [column.cell(row) for column in kept]
        name = " ".join([*filter(None, (c.cell(row) for c in names[:2])), f"row {row.line}"])
        for reading in zip(*(each.cells for each in repeated), strict=True):
            cells = [cell(row) for cell in reading]
            if not all(map(is_missing, cells[0 if repeated[0].columns else 1 :])):
                rows.append(Row(row.line, [*fixed, *cells, name]))
    headers = [
        f"{c.header} ({c.unit})" if c.unit and not meaning_of(c.header).unit else c.header
        for c in kept
    ]
    header = Row(0, [*headers, *(each.header for each in repeated), ""])
    separator = None if table.sheet.spaced else table.sheet.separator
    stack = Table(table.sheet._replace(rows=rows, separator=separator), header)
    stack.left_out = table.left_out
    columns = candidates.of_table(stack)
    columns[-1].role = "specimen"
    for column, old in zip(columns, kept, strict=False):
        column.letter = old.letter
    for column in columns[len(kept) :]:
        column.letter = shlex.quote(column.header)  # so that a remedy names it as --uptake takes it
    return columns


def restacked(columns: Candidates) -> Stack | None:
    """None unless each row is a specimen."""
    table = columns[0].table
    above = table.above[-1].cells if table.above else []
    if is_data(table.header) and sum(map(is_datum, above)) > len(columns) / 2:
        return None  # it is one row of data among others
    numbered = numbered_pairs(columns)
    if not (repeated := numbered or headed_by_times(columns)):
        return None
    used = [column for each in repeated for column in each.columns]
    others = [column for column in columns if column not in used]
    may_be_moisture = meaning_of(repeated[1].header).role in ("u", None)
    if (may_be_moisture or repeated[1].header == UNNAMED) and any(map(_is_depth, others)):
        return None
    if not numbered and not _rows_are_specimens(repeated[1], others):
        return None
    clocked = numbered and used[0].holds_moments
    tares = [column for column in others if _is_tare(column, repeated[1])]
    kept = [c for c in others if _is_name(c) or c in tares or (clocked and c.holds_moments)]
    keep_measurements(table, used)
    if not table.first_data:
        return None
    stack = _stacked(repeated, kept, table)
    unique = [
        new for new, old in zip(stack, kept, strict=False) if _is_name(old) and _is_unique(old)
    ]
    said = "Took each row for a specimen, with its readings in columns {first} to {last}."
    first, *_, last = sorted(used, key=lambda column: column.index)
    notes = [Finding("specimen-rows", said, first=first.letter, last=last.letter)]
    readings = stack[len(kept) + 1]
    if len(repeated) == 2 and (readings.header == UNNAMED or not readings.role):
        readings.role, readings.rank = "reading", IMPLIED
        readings.unit = readings.unit or next((tare.unit for tare in tares), None)
        notes += [] if tares else [role_assumed("uptake", readings.letter)]
    return Stack(stack, (unique or stack[-1:])[0], notes)
