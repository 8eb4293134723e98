"""A table of cases, as people keep it, with a point for each row."""

import difflib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from wetfront.pipeline.tasks.task import Axis, Task
from wetfront.pipeline.values import Columns, Value
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.headers import SET_APART, split_unit
from wetfront.tables.left_out import account
from wetfront.tables.numerals import is_missing, is_number
from wetfront.tables.options import MAX_ROWS, TableOptions
from wetfront.tables.search import Match, find_header
from wetfront.tables.sheets import SEPARATORS, Row, read_sheets
from wetfront.tables.table import OUTSIDE, Column, Table

WHOLE = re.compile(r"[-+−]?\d{1,15}")
LABEL = re.compile(r"0\d+|\d{16,}")  # such as 007, which a number would not give back
BOOLEANS = {"true": True, "false": False}
YES_NO = BOOLEANS | {"yes": True, "no": False, "1": True, "0": False}


class CasesOptions(TableOptions):
    def spelt(self, option: str, value: str) -> str:
        return f"cases: {{file: …, {option}: {value}}}"


class Cases(NamedTuple):
    columns: Columns  # None where a cell is empty
    carried: list[str]
    lines: list[int]
    notes: list[Finding]


def _spelling(name: str) -> str:
    """Alpha and α are spelt alike."""
    letters = (
        unicodedata.name(letter).split()[-1]
        if "Α" <= letter <= "ω" and letter.isalpha()
        else letter
        for letter in unicodedata.normalize("NFKC", name)
    )
    return re.sub(r"[\s_-]+", "_", "".join(letters).strip().casefold())


def _axis_names(table: Table, task: Task, grid: Collection[str]) -> dict[Column, str]:
    """The axis of each column that has one. An exact name comes before one that is spelt alike."""
    names = {column: column.header for column in table.columns if column.header in task.axes}
    left = [axis for axis in task.axes if axis not in table.header.cells and axis not in grid]
    spellings = {_spelling(axis): axis for axis in left}
    for column in (column for column in table.columns if column not in names):
        name = column.name
        if axis := name if name in left else spellings.get(_spelling(name)):
            names[column] = axis
        elif name not in task.axes and task.axis(name):
            names[column] = name
    return names


def _recognised(task: Task, grid: Collection[str], table: Table) -> Match[Table] | None:
    """The header is the row that names the most axes, under whichever separator."""
    below = table.following[:2]
    width = len((below or [table.header])[0].cells)
    if len(table.header.cells) > width:
        table = table.rejoined(width, lambda words: False)
    axes, header = _axis_names(table, task, grid), table.header
    known = len(task.axes.keys() & axes.values())
    wordy = bool(axes) and not any(map(is_number, header.cells))
    fits = len(header.cells) == width
    # A title's words may be the names of axes too, but it has no table below it.
    if not (known or wordy) or (table.sheet.spaced and not fits):
        return None
    numbers = any(is_number(cell) for row in below for cell in row.cells)
    aligned = sum(is_number(row.cell(column.index)) for row in below for column in axes)
    return Match(table, (known, wordy, numbers, aligned, fits, not header.comment))


def _is_units(row: Row, below: Row) -> bool:
    """A case may be all text too, so a row of units must look like one."""
    if any(map(is_number, row.cells)):
        return False
    cells = {i: cell for i, cell in enumerate(row.cells) if not is_missing(cell)}
    labelled = cells.get(0, "").casefold() in ("unit", "units")
    if labelled or all(map(SET_APART.fullmatch, cells.values())):
        return bool(cells)
    return len(row.cells) > 1 and all(is_number(below.cell(i)) for i in cells)


def _keep_cases(table: Table, named_first: bool) -> None:
    """named_first says that the first column is no axis, so that #1 there is a specimen's name."""
    width = len(table.header.cells)
    for index, row in enumerate(table.rows):
        label = row.cells[0].lstrip("#")
        if row.comment and named_first and label[:1].isdigit() and len(row.cells) == width:
            table.rows[index] = Row(row.line, [f"#{label}", *row.cells[1:]])
    table.leave_out_remarks(_is_units)
    rows = list(table.rows)
    while len(rows) > 1 and width > 1 and not any(rows[-1].cells[1:]):
        apart = rows[-1].line > rows[-2].line + 1 and not is_number(rows[-1].cells[0])
        if not apart and len(rows[-1].words) < 3:
            break  # a case with empty cells, and not a sentence
        rows.pop()
    table.leave_out(OUTSIDE, lambda row: row.line > rows[-1].line)
    table.check_width(counts=bool)
    if not 0 < len(rows) <= MAX_ROWS:
        raise InputError(
            f"it has {len(rows):,} cases; give from 1 to {MAX_ROWS:,} below the header"
        )


def _is_numeric(cells: list[str], axis: Axis | None) -> bool:
    """An axis that is half numbers is numeric, so that a slip in one cell is refused by row."""
    if axis and (axis.kind or isinstance(axis.default, str | int | float)):
        return (axis.kind or type(axis.default)) in (int, float)
    filled = [cell for cell in cells if not is_missing(cell)]
    numbers = sum(map(is_number, filled))
    if any(map(LABEL.fullmatch, filled)):
        return False
    return numbers >= len(filled) / 2 > 0 if axis else 0 < numbers == len(filled)


def _numbers(column: Column, decimal: str) -> list[Value | None]:
    values = column.cells.numbers(decimal).checked("correct it").tolist()
    whole = all(WHOLE.fullmatch(text) or is_missing(text) for text in column.cells.texts)
    return [None if math.isnan(value) else int(value) if whole else value for value in values]


def _words(column: Column, axis: Axis | None) -> list[Value | None]:
    """In a column of text, "none" or "NA" may be a name, so only an empty cell is missing."""
    _, lines, texts, _ = column.cells
    flag = axis and (axis.kind or type(axis.default)) is bool
    known = YES_NO if flag else {} if axis and axis.kind else BOOLEANS
    for line, text in zip(lines, texts, strict=True):
        if text and text.casefold() not in known:
            if axis and flag:
                raise InputError(f"row {line}: {axis.name} is {text!r}; write true or false")
            return [text or None for text in texts]
    return [known.get(text.casefold()) for text in texts]


def _taken(name: str, header: str, column: list[Value | None]) -> str:
    remarks = [f"from {header!r}"] if header != name else []
    if any(isinstance(value, str) for value in column):
        remarks.append("as text")
    if empty := column.count(None):
        remarks.append(f"(its default in {empty} empty cells)")
    return " ".join([name, *remarks])


def _near_misses(carried: list[str], unused: list[str]) -> Iterator[Finding]:
    for name in carried:
        spelt = _spelling(split_unit(name)[0])
        near = difflib.get_close_matches(spelt, unused, n=1, cutoff=0.75)
        near += [axis for axis in unused if spelt.startswith(f"{axis}_") or axis.startswith(spelt)]
        if near:
            said = "{name!r} is NOT the axis {axis}, whose default holds;"
            yield Finding("near-miss", said, "rename it if need be.", name=name, axis=near[0])


def read_cases(path: Path, options: CasesOptions, task: Task, grid: Collection[str]) -> Cases:
    """grid names the other axes."""
    match = find_header(read_sheets(path, options, SEPARATORS), partial(_recognised, task, grid))
    if not match:
        raise InputError(f"no column is an axis of the task; name some of {', '.join(task.axes)}")
    table = match.result()
    axes = _axis_names(table, task, grid)
    _keep_cases(table, table.columns[0] not in axes)
    filled = [column for column in table.columns if column.header or any(column.cells.texts)]
    names = {c: axes.get(c, c.header or f"column {c.index + 1}") for c in filled}
    for name, count in Counter([*names.values(), *grid]).items():
        if count > 1:
            where = "in the grid too" if name in grid else "the name of two columns"
            raise InputError(f"{name!r} is {where}; keep one of them")
    axis_of = {column: task.axis(name) for column, name in axes.items()}
    numeric = [column for column in names if _is_numeric(column.cells.texts, axis_of.get(column))]
    try:
        decimal = table.decimal(numeric, options)
    except InputError:  # a doubt about a carried column leaves that as text
        whole = [c for c in numeric if all(map(WHOLE.fullmatch, filter(None, c.cells.texts)))]
        numeric = [column for column in numeric if column in axes or column in whole]
        decimal = table.decimal(numeric, options)
    columns = {name: _words(column, axis_of.get(column)) for column, name in names.items()}
    for column in numeric:
        if column in axes or not column.cells.numbers(decimal).faults:
            values = _numbers(column, decimal)
            if column in axes or len({*values}) == len({*column.cells.texts}):  # 1.1 is not 1.10
                columns[names[column]] = values
    carried = [name for column, name in names.items() if column not in axes]
    taken = ", ".join(_taken(name, column.header, columns[name]) for column, name in axes.items())
    notes = [Finding("taken", "Took {axes}.", axes=taken)]
    if listed := ", ".join(map(repr, carried)):
        notes.append(Finding("carried", "Carried {names} into the table.", names=listed))
    notes += _near_misses(carried, [axis for axis in task.axes if axis not in {*columns, *grid}])
    notes += account(sorted(table.left_out))
    return Cases(columns, carried, [row.line for row in table.rows], notes)
