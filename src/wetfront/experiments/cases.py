"""A table of cases, as people keep it, with a point for each row."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wetfront.measurements import MAX_ROWS
from wetfront.measurements.cells import SEPARATORS, Row, read_sheet
from wetfront.measurements.numerals import MISSING, decimal_mark, is_number, number
from wetfront.tasks.task import REQUIRED, Axis, Task
from wetfront.values import Columns, Value

UNIT = re.compile(r"\s*(?:\([^()]*\)|\[[^\[\]]*\])$")
WHOLE = re.compile(r"[-+−]?\d{1,15}")
LABEL = re.compile(r"0\d+|\d{16,}")  # such as 007, which a number would not give back
BOOLEANS = {"true": True, "false": False}
YES_NO = BOOLEANS | {"yes": True, "no": False, "1": True, "0": False}


class Cases(NamedTuple):
    columns: Columns  # None where a cell is empty
    carried: list[str]
    lines: list[int]
    notes: list[str]


def _spelling(name: str) -> str:
    """Alpha, α and "alpha [-]" are spelt alike."""
    letters = (
        unicodedata.name(letter).split()[-1]
        if "Α" <= letter <= "ω" and letter.isalpha()
        else letter
        for letter in unicodedata.normalize("NFKC", UNIT.sub("", name))
    )
    return re.sub(r"[\s_-]+", "_", "".join(letters).strip().casefold())


def _axis_names(cells: list[str], task: Task, grid: Collection[str]) -> dict[int, str]:
    """The axis of each column that has one. An exact name comes before one that is spelt alike."""
    names = {i: cell for i, cell in enumerate(cells) if cell in task.axes}
    left = [axis for axis in task.axes if axis not in cells and axis not in grid]
    spellings = {_spelling(axis): axis for axis in left}
    for i, cell in enumerate(cells):
        bare = UNIT.sub("", cell)
        if i not in names and (axis := bare if bare in left else spellings.get(_spelling(cell))):
            names[i] = axis
        elif i not in names and cell not in task.axes and task.axis(cell):
            names[i] = cell
    return names


def _table(
    path: Path, options: Mapping[str, str], task: Task, grid: Collection[str]
) -> tuple[Row, list[Row], str | None]:
    """The header and the rows below it, under the separator with which it names the most axes."""
    readings = []
    errors = []
    for separator in SEPARATORS:
        try:
            sheet = read_sheet(path, options.get("sheet"), options.get("encoding"), separator)
        except ValueError as error:
            errors.append(error)
            continue
        for index, row in enumerate(sheet.rows[:50]):
            below = next((each for each in sheet.rows[index + 1 :] if not each.comment), row)
            # A title's words may be the names of axes too, but it has no table below it.
            if separator != " " or sheet.separator is None or len(below.cells) == len(row.cells):
                score = len(_axis_names(row.cells, task, grid)), not row.comment
                readings.append((score, row, sheet, index))
        if sheet.separator is None:
            break
    if errors and not readings:
        raise errors[0]
    if not any(score[0] for score, *_ in readings):
        raise ValueError(f"no column is an axis of the task; name some of {', '.join(task.axes)}")
    _, header, sheet, index = max(readings, key=lambda reading: reading[0])
    return header, sheet.rows[index + 1 :], sheet.separator


def _case_rows(header: Row, body: list[Row], needed: bool) -> tuple[list[Row], list[int]]:
    """The rows of cases, and the lines of comments, units, repeated headers and notes below.

    needed says that a row with only its first cell cannot be a case.
    """
    width = len(header.cells)
    rows = [row for row in body if not row.comment and row.cells != header.cells]
    units = rows and all(UNIT.fullmatch(cell) or cell == "-" for cell in rows[0].cells if cell)
    if len(rows) > 1 and not any(map(is_number, rows[0].cells)):
        numeric = [i for i in range(width) if is_number(rows[1].cell(i))]
        filled = any(rows[0].cell(i).casefold() not in MISSING for i in numeric)
        named = any(rows[0].cell(i) not in ("", "-") for i in range(width) if i not in numeric)
        units = units or (filled and not named and len(numeric) > 1)
    rows = rows[1:] if units else rows
    while (
        rows
        and width > 1
        and not any(rows[-1].cells[1:])
        and not is_number(rows[-1].cells[0])
        and (len(rows[-1].cells) < width or needed)
    ):
        rows.pop()
    for row in rows:
        if any(row.cells[width:]):
            raise ValueError(
                f"row {row.line} has {len(row.cells)} cells under {width} headers; name every "
                "column, and separate by semicolons or tabs if the cells hold commas"
            )
    kept = {row.line for row in rows}
    return rows, [row.line for row in body if row.line not in kept]


def _is_numeric(cells: list[str], axis: Axis | None) -> bool:
    """An axis that is mostly numbers is numeric, so that a slip in one cell is refused by row."""
    if axis and axis.kind:
        return axis.kind in (int, float)
    if axis and isinstance(axis.default, str):
        return False
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    numbers = sum(map(is_number, filled))
    if any(map(LABEL.fullmatch, filled)):
        return False
    return numbers > len(filled) / 2 if axis else 0 < numbers == len(filled)


def _numbers(rows: list[Row], index: int, name: str, decimal: str) -> list[Value | None]:
    values: list[Value | None] = []
    for row in rows:
        cell = row.cell(index)
        value = number(cell, decimal)
        if value is None and cell.casefold() not in MISSING:
            raise ValueError(
                f"row {row.line}, column {name!r}: {cell[:40]!r} is not a number; correct it"
            )
        values.append(value)
    if all(
        WHOLE.fullmatch(row.cell(index))
        for row, v in zip(rows, values, strict=True)
        if v is not None
    ):
        return [None if value is None else int(value) for value in values]
    return values


def _words(cells: list[str], axis: Axis | None) -> list[Value | None]:
    """In a column of text, "none" or "NA" may be a name, so only an empty cell is missing."""
    flag = axis and (axis.kind is bool or isinstance(axis.default, bool))
    known = YES_NO if flag else {} if axis and axis.kind else BOOLEANS
    if all(cell.casefold() in known for cell in cells if cell):
        return [known.get(cell.casefold()) for cell in cells]
    return [cell or None for cell in cells]


def _notes(headers: dict[str, str], carried: list[str], unused: list[str]) -> list[str]:
    taken = (n if n == h else f"{n} from {h!r}" for n, h in headers.items() if n not in carried)
    notes = [f"took {', '.join(taken)}"]
    if carried:
        notes.append(f"carried {', '.join(map(repr, carried))} into the table")
    for name in carried:
        for axis in difflib.get_close_matches(_spelling(name), unused, n=1, cutoff=0.75):
            notes.append(f"{name!r} is NOT the axis {axis}; rename it if it should be")
    return notes


def read_cases(path: Path, options: Mapping[str, str], task: Task, grid: Collection[str]) -> Cases:
    """options may give the sheet, the encoding and the decimal mark. grid names the other axes."""
    header, body, separator = _table(path, options, task, grid)
    axes = _axis_names(header.cells, task, grid)
    required = {name for name, axis in task.axes.items() if axis.default is REQUIRED}
    needed = any(i and name in required for i, name in axes.items())
    rows, left_out = _case_rows(header, body, needed)
    if not 0 < len(rows) <= MAX_ROWS:
        raise ValueError(
            f"it has {len(rows):,} cases; give from 1 to {MAX_ROWS:,} below the header"
        )
    cells = {i: [row.cell(i) for row in rows] for i in range(len(header.cells))}
    names = {
        i: axes.get(i, cell or f"column {i + 1}")
        for i, cell in enumerate(header.cells)
        if cell or any(cells[i])
    }
    for name, count in Counter([*names.values(), *grid]).items():
        if count > 1:
            where = "in the grid too" if name in grid else "the name of two columns"
            raise ValueError(f"{name!r} is {where}; keep one of them")
    axis_of = {i: task.axis(axes[i]) if i in axes else None for i in names}
    numeric = [i for i in names if _is_numeric(cells[i], axis_of[i])]

    def mark(indices: list[int]) -> str:
        found = ((row.line, row.cell(i)) for row in rows for i in indices)
        return options.get("decimal") or decimal_mark(found, separator == ";")

    try:
        decimal = mark(numeric)
    except ValueError:  # a doubt about a carried column leaves that as text
        numeric = [
            i for i in numeric if i in axes or all(map(WHOLE.fullmatch, filter(None, cells[i])))
        ]
        decimal = mark(numeric)
    columns = {name: _words(cells[i], axis_of[i]) for i, name in names.items()}
    for i in numeric:
        with suppress(*([] if i in axes else [ValueError])):
            columns[names[i]] = _numbers(rows, i, header.cells[i], decimal)
    carried = [name for i, name in names.items() if i not in axes]
    unused = [axis for axis in task.axes if axis not in columns and axis not in grid]
    notes = _notes({name: header.cells[i] for i, name in names.items()}, carried, unused)
    if left_out:
        shown = ", ".join(map(str, left_out[:5])) + (", …" if len(left_out) > 5 else "")
        notes.append(f"left out as comments, units or notes: row {shown}")
    return Cases(columns, carried, [row.line for row in rows], notes)
