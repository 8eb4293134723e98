"""A header and the rows below it, as columns that know their names and units."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from operator import attrgetter

from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.headers import rejoined, split_unit
from wetfront.tables.left_out import Loss
from wetfront.tables.numerals import decimal_mark, is_number, narrowed
from wetfront.tables.options import TableOptions
from wetfront.tables.readings import Cells
from wetfront.tables.sheets import Row, Sheet, is_data, is_datum
from wetfront.tables.units import is_unit, names_a_unit, quantities

SAMPLE_ROWS = 300
LINE = attrgetter("line")
LEADING, OUTSIDE = "units or text under the header", "text outside the table"


def letter(index: int) -> str:
    """As a spreadsheet names its columns."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


class Column:
    def __init__(self, table: "Table", index: int) -> None:
        self.table, self.index, self.letter = table, index, letter(index)
        self.header = table.header.cells[index]  # as it is written
        self.cell: Callable[[Row], str] = lambda row: row.cell(index)
        self.note: Finding | None = None  # on how its cells are read, if not as they stand
        self.name, self._beside = split_unit(self.header)

    @property
    def below(self) -> str:
        """Its cell in the row of units."""
        return narrowed(self.table.units.cell(self.index)).strip("()[]") if self.table.units else ""

    @cached_property
    def unit(self) -> str | None:
        return next(filter(names_a_unit, (self._beside, self.below)), None)

    @property
    def is_unique(self) -> bool:
        """Whether its header tells it from the others."""
        return bool(self.header) and self.table.header.cells.count(self.header) < 2

    @property
    def title(self) -> str:
        """As messages name it."""
        if not self.header:
            return f"column {self.letter}"
        return repr(self.header) + ("" if self.is_unique else f" (column {self.letter})")

    @cached_property
    def cells(self) -> Cells:
        """Ask for them once the table's other rows are left out."""
        rows = self.table.rows
        return Cells(self.title, list(map(LINE, rows)), list(map(self.cell, rows)), self.unit)


def titles(columns: Iterable[Column]) -> str:
    return " and ".join(column.title for column in columns)


def listed(columns: Iterable[Column]) -> str:
    return ", ".join(repr(column.header) for column in columns if column.header)


def letters(columns: Iterable[Column]) -> str:
    return ",".join(column.letter for column in columns)


class Table:
    """body is all that stands below the header, and rows is what has not been left out of that."""

    def __init__(self, sheet: Sheet, header: Row) -> None:
        self.sheet, self.header = sheet, header
        self.above = sheet.rows[: bisect_left(sheet.rows, header.line, key=LINE)]
        self.rows = self.body = sheet.rows[bisect_right(sheet.rows, header.line, key=LINE) :]
        self.left_out: list[Loss] = []

    def rejoined(self, width: int, is_one_name: Callable[[list[str]], bool]) -> "Table":
        """With the headers put together again, if spaces separate the columns."""
        if not self.sheet.spaced:
            return self
        cells = rejoined(self.header.cells, width, is_one_name)
        return Table(self.sheet, self.header._replace(cells=cells))

    @cached_property
    def units(self) -> Row | None:
        """The row under the header if it holds no data. The unit of a ratio may be 1."""
        if not self.body:
            return None
        row, names, spaced = self.body[0], self.header.cells, self.sheet.spaced
        aligned = len(row.cells) == len(names) or not (row.comment or spaced)
        data = set(filter(is_datum, row.cells))
        ratio = data == {"1"} and any(map(is_unit, row.cells))
        return row if aligned and (ratio or not data) else None

    @cached_property
    def columns(self) -> list[Column]:
        return [Column(self, index) for index in range(len(self.header.cells))]

    @cached_property
    def following(self) -> list[Row]:
        """The first few rows below the header, comments aside."""
        return [row for row in self.body[:50] if not row.comment][:4]

    @cached_property
    def first_data(self) -> list[Row]:
        return list(filter(is_data, self.body[:SAMPLE_ROWS]))

    @cached_property
    def spread_data(self) -> list[Row]:
        return list(filter(is_data, self.body[:: 1 + len(self.body) // SAMPLE_ROWS]))

    def leave_out(self, reason: str, applies: Callable[[Row], object]) -> None:
        lines = {row.line for row in self.rows if applies(row)}
        self.rows = [row for row in self.rows if row.line not in lines]
        self.left_out += [Loss(line, reason) for line in lines]

    def leave_out_remarks(self, is_units: Callable[[Row, Row], bool] | None = None) -> None:
        """Comments, the header again, and the row of units.

        Where entries may be all text, is_units(first, second) tells whether the first row is that.
        """
        words = self.header.words
        self.leave_out("a comment", lambda row: row.comment)
        self.leave_out("the header again", lambda row: row.words == words)
        if is_units:
            self.units = self.rows[0] if self.rows[1:] and is_units(*self.rows[:2]) else None
        self.leave_out(LEADING, lambda row: self.units and row.line == self.units.line)

    def trim(self, is_entry: Callable[[Row], bool]) -> None:
        """Leave out the remarks, and the text before the first entry and after the last."""
        self.leave_out_remarks()
        first = next((row.line for row in self.rows if is_entry(row)), 0)
        last = next((row.line for row in reversed(self.rows) if is_entry(row)), 0)
        self.leave_out(LEADING, lambda row: row.line < first)
        self.leave_out(OUTSIDE, lambda row: row.line > last)

    def check_width(self, counts: Callable[[str], object] = is_number) -> None:
        """Refuse a row that has a cell which counts beyond the last header."""
        width = len(self.header.cells)
        for row in self.rows:
            if any(map(counts, row.cells[width:])):
                raise InputError(
                    f"row {row.line} has {len(row.cells)} cells under {width} headers; name every "
                    f"column, or if row {row.line} has more cells because they hold commas, "
                    "separate by semicolons or tabs"
                )

    def decimal(self, columns: Sequence[Column], options: TableOptions) -> str:
        """The decimal mark of these columns."""
        cells = ((row.line, column.cell(row)) for row in self.rows for column in columns)
        numbers = ((line, size) for line, cell in cells for size in _sizes(cell))
        return decimal_mark(numbers, options, european=self.sheet.separator == ";")


def _sizes(cell: str) -> list[str]:
    return [cell] if cell[-1:].isdigit() else [size for size, _ in quantities(cell)] or [cell]
