"""A table of cases, as people keep it, with a point for each row."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wetfront.pipeline.tasks.task import Axis, Task
from wetfront.pipeline.values import Columns, Value
from wetfront.support.errors import InputError
from wetfront.tables.cells import SEPARATORS, Row, read_sheet
from wetfront.tables.numerals import MISSING, decimal_mark, is_number, number
from wetfront.tables.options import MAX_ROWS

UNIT = re.compile(r"\s*(?:\([^()]*\)|\[[^\[\]]*\]|(?<=\s)/\s[^,;|]*)$")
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
        elif i not in names and bare not in task.axes and task.axis(bare):
            names[i] = bare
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
        except InputError as error:
            errors.append(error)
            continue
        for index, row in enumerate(sheet.rows[:50]):
            below = [each for each in sheet.rows[index + 1 : index + 50] if not each.comment][:2]
            fits = not below or len(below[0].cells) == len(row.cells)
            # A title's words may be the names of axes too, but it has no table below it.
            if fits or separator != " " or sheet.separator is None:
                axes = _axis_names(row.cells, task, grid).values()
                score = (
                    len(task.axes.keys() & axes),
                    bool(axes) and not any(map(is_number, row.cells)),
                    any(is_number(cell) for each in below for cell in each.cells),
                    fits,
                    not row.comment,
                )
                readings.append((score, row, sheet, index))
        if sheet.separator is None:
            break
    if errors and not readings:
        raise errors[0]
    if not any(any(score[:2]) for score, *_ in readings):
        raise InputError(f"no column is an axis of the task; name some of {', '.join(task.axes)}")
    _, header, sheet, index = max(readings, key=lambda reading: reading[0])
    return header, sheet.rows[index + 1 :], sheet.separator


def _is_units(row: Row, below: Row) -> bool:
    if any(map(is_number, row.cells)):
        return False
    cells = {i: cell for i, cell in enumerate(row.cells) if cell.casefold() not in MISSING}
    if cells.get(0, "").casefold() in ("unit", "units") or all(map(UNIT.fullmatch, cells.values())):
        return bool(cells)
    return len(row.cells) > 1 and all(is_number(below.cell(i)) for i in cells)


def _case_rows(header: Row, body: list[Row], named_first: bool) -> tuple[list[Row], list[Row]]:
    """The rows of cases, and those of comments, units, repeated headers and notes below.

    named_first says that the first column is no axis, so that #1 there is a specimen's name.
    """
    width = len(header.cells)
    rows = []
    for row in body:
        label = row.cells[0].lstrip("#")
        if row.comment and named_first and label[:1].isdigit() and len(row.cells) == width:
            rows.append(Row(row.line, [f"#{label}", *row.cells[1:]]))
        elif not row.comment and row.cells != header.cells:
            rows.append(row)
    if len(rows) > 1 and _is_units(rows[0], rows[1]):
        del rows[0]
    while len(rows) > 1 and width > 1 and not any(rows[-1].cells[1:]):
        apart = rows[-1].line > rows[-2].line + 1 and not is_number(rows[-1].cells[0])
        if not apart and len(rows[-1].cells[0].split()) < 3:
            break  # a case with empty cells, and not a sentence
        rows.pop()
    for row in rows:
        if any(row.cells[width:]):
            raise InputError(
                f"row {row.line} has {len(row.cells)} cells under {width} headers; name every "
                "column, and separate by semicolons or tabs if the cells hold commas"
            )
    kept = {row.line for row in rows}
    return rows, [row for row in body if row.line not in kept]


def _is_numeric(cells: list[str], axis: Axis | None) -> bool:
    """An axis that is half numbers is numeric, so that a slip in one cell is refused by row."""
    if axis and (axis.kind or isinstance(axis.default, str | int | float)):
        return (axis.kind or type(axis.default)) in (int, float)
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    numbers = sum(map(is_number, filled))
    if any(map(LABEL.fullmatch, filled)):
        return False
    return numbers >= len(filled) / 2 > 0 if axis else 0 < numbers == len(filled)


def _numbers(rows: list[Row], index: int, name: str, decimal: str) -> list[Value | None]:
    values: list[Value | None] = []
    for row in rows:
        cell = row.cell(index)
        value = number(cell, decimal)
        if value is None and cell.casefold() not in MISSING:
            raise InputError(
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


def _words(rows: list[Row], index: int, axis: Axis | None) -> list[Value | None]:
    """In a column of text, "none" or "NA" may be a name, so only an empty cell is missing."""
    cells = [row.cell(index) for row in rows]
    flag = axis and (axis.kind or type(axis.default)) is bool
    known = YES_NO if flag else {} if axis and axis.kind else BOOLEANS
    strays = [
        row for row, cell in zip(rows, cells, strict=True) if cell and cell.casefold() not in known
    ]
    if not strays:
        return [known.get(cell.casefold()) for cell in cells]
    if axis and flag:
        row = strays[0]
        raise InputError(f"row {row.line}: {axis.name} is {row.cell(index)!r}; write true or false")
    return [cell or None for cell in cells]


def _taken(name: str, header: str, column: list[Value | None]) -> str:
    remarks = [f"from {header!r}"] if header != name else []
    if any(isinstance(value, str) for value in column):
        remarks.append("as text")
    if empty := column.count(None):
        remarks.append(f"(its default in {empty} empty cells)")
    return " ".join([name, *remarks])


def _near_misses(carried: list[str], unused: list[str]) -> Iterator[str]:
    for name in carried:
        spelt = _spelling(name)
        near = difflib.get_close_matches(spelt, unused, n=1, cutoff=0.75)
        near += [axis for axis in unused if spelt.startswith(f"{axis}_") or axis.startswith(spelt)]
        if near:
            yield f"{name!r} is NOT the axis {near[0]}, whose default holds; rename it if need be"


def read_cases(path: Path, options: Mapping[str, str], task: Task, grid: Collection[str]) -> Cases:
    """options may give the sheet, the encoding and the decimal mark. grid names the other axes."""
    header, body, separator = _table(path, options, task, grid)
    axes = _axis_names(header.cells, task, grid)
    rows, left_out = _case_rows(header, body, 0 not in axes)
    if not 0 < len(rows) <= MAX_ROWS:
        raise InputError(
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
            raise InputError(f"{name!r} is {where}; keep one of them")
    axis_of = {i: task.axis(axes[i]) if i in axes else None for i in names}
    numeric = [i for i in names if _is_numeric(cells[i], axis_of[i])]

    def mark(indices: list[int]) -> str:
        found = ((row.line, row.cell(i)) for row in rows for i in indices)
        return options.get("decimal") or decimal_mark(found, separator == ";")

    try:
        decimal = mark(numeric)
    except InputError:  # a doubt about a carried column leaves that as text
        numeric = [
            i for i in numeric if i in axes or all(map(WHOLE.fullmatch, filter(None, cells[i])))
        ]
        decimal = mark(numeric)
    columns = {name: _words(rows, i, axis_of[i]) for i, name in names.items()}
    for i in numeric:
        with suppress(*([] if i in axes else [InputError])):
            values = _numbers(rows, i, header.cells[i], decimal)
            if i in axes or len({*values}) == len({*cells[i]}):  # the names 1.1 and 1.10 differ
                columns[names[i]] = values
    carried = [name for i, name in names.items() if i not in axes]
    taken = (_taken(name, header.cells[i], columns[name]) for i, name in axes.items())
    notes = [f"took {', '.join(taken)}"]
    if carried:
        notes.append(f"carried {', '.join(map(repr, carried))} into the table")
    notes += _near_misses(carried, [axis for axis in task.axes if axis not in {*columns, *grid}])
    if left_out:
        shown = [f"row {row.line} ({' '.join(row.cells).strip()[:30]!r})" for row in left_out[:5]]
        more = f" and {len(left_out) - 5} more" if len(left_out) > 5 else ""
        notes.append(f"left out as comments, units or notes: {', '.join(shown)}{more}")
    return Cases(columns, carried, [row.line for row in rows], notes)
