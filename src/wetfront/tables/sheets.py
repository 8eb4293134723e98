"""A text file or a workbook as rows of trimmed cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Collection
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.tables.clocks import is_moment
from wetfront.tables.encoding import decode, read_bytes
from wetfront.tables.numerals import is_number
from wetfront.tables.options import MAX_FILE_BYTES, MAX_ROWS, TableOptions
from wetfront.tables.units import is_unit, quantities

SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "，": "full-width commas",
    "|": "bars",
    " ": "spaces",
}
COMMENT = re.compile(r"\s*(?:#(?![A-Z/]+[!?0]*(?:[\s,;]|$))|%|//)+\s*")  # but not #N/A or #DIV/0!
# A fixed space before three digits groups thousands.
SPACES = re.compile(r"(?:[ \t\u3000]|(?<!\d)\u00a0|\u00a0(?!\d{3}(?!\d)))+")
MAX_LINES = 2 * MAX_ROWS + 1000
MAX_UNPACKED_BYTES = 60_000_000
TOO_LONG = f"the file has more rows than the limit of {MAX_ROWS:,}; thin the data"


class Row(NamedTuple):
    line: int  # as an editor or a spreadsheet counts
    cells: list[str]
    comment: str = ""  # its mark

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def words(self) -> list[str]:
        return " ".join(self.cells).split()


class Sheet(NamedTuple):
    rows: list[Row]  # without the empty ones
    separator: str | None  # None for a workbook
    description: str

    @property
    def spaced(self) -> bool:
        return self.separator == " "


def is_datum(cell: str) -> bool:
    """A number, with or without a unit, or a clock time or a date."""
    return is_number(cell) or bool(quantities(cell)) or is_moment(cell)


def is_data(row: Row) -> bool:
    return not row.comment and len(list(islice(filter(is_datum, row.cells), 2))) > 1


def _trimmed(cell: str) -> str:
    """An apostrophe at the end alone is no quote: 5' is five minutes."""
    cell = cell.strip().strip("\u200b\ufeff")
    return cell.strip("'") if cell.startswith("'") else cell


def _comment_mark(line: str) -> str:
    return match[0] if (match := COMMENT.match(line)) else ""


def _without_mark(line: str, mark: str) -> str:
    """A comment may be the header or a row, but a stray quote in it must not swallow the data."""
    text = line.removeprefix(mark)
    return text if text[:1].isdigit() and text.count('"') % 2 == 0 else text.replace('"', "")


def _split(content: str, separator: str) -> list[Row]:
    if separator == " ":
        content = SPACES.sub(" ", content)
    lines = content.split("\n")
    comments = list(map(_comment_mark, lines))
    lines = [
        _without_mark(line, mark) if mark else line
        for line, mark in zip(lines, comments, strict=True)
    ]
    reader = csv.reader(
        (line.strip(" ") + "\n" for line in lines), delimiter=separator, skipinitialspace=True
    )
    rows, line = [], 0
    try:
        for cells in reader:
            trimmed = [_trimmed(cell) for cell in cells]
            if any(trimmed):
                rows.append(Row(line + 1, trimmed, comments[line]))
            line = reader.line_num
    except csv.Error:
        raise InputError(f"row {line + 1} opens a quote that never closes; remove it") from None
    return rows


def _separator(content: str) -> str:
    """The one under which the most text is numbers, two or more to a row.

    csv.Sniffer looks for a regular character instead, and so takes decimal commas for separators.
    """
    lines = content.split("\n")
    sample = "\n".join(lines[:: 1 + len(lines) // 300])[:100_000]

    def score(separator: str) -> int:
        rows = ([cell for cell in row.cells if is_datum(cell)] for row in _split(sample, separator))
        return sum(sum(map(str.isdigit, "".join(row))) for row in rows if len(row) > 1)

    scores = {separator: score(separator) for separator in SEPARATORS}
    # Tabs and semicolons never occur inside numbers, so they win a near tie.
    return next(key for key, value in scores.items() if value >= 0.8 * max(scores.values()))


def _text_sheets(content: bytes, encoding: str | None, separators: Collection[str]) -> list[Sheet]:
    decoded, detected = decode(content, encoding)
    if not encoding and detected == "cp1252" and re.search(r"(?<!\w)è(?!\w)", decoded[:5000]):
        decoded, detected = decode(content, "cp1253")  # in Greek, that lone letter is θ
    if decoded.count("\n") > MAX_LINES:
        raise InputError(TOO_LONG)
    sheets, errors = [], []
    for separator in separators or [_separator(decoded)]:
        description = f"{detected} text, separated by {SEPARATORS[separator]}"
        try:
            sheets.append(Sheet(_split(decoded, separator), separator, description))
        except InputError as error:
            errors.append(error)
    if not sheets:
        raise errors[0]
    return sheets


def _workbook_sheet(content: bytes, options: TableOptions) -> Sheet:
    import pandas as pd  # only workbooks need it, and it doubles the time to start

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"it unpacks beyond the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB")
        with warnings.catch_warnings(action="ignore"):  # of styles, which hold no data
            book = pd.ExcelFile(io.BytesIO(content), engine="openpyxl")
            frames = book.parse(None, header=None, dtype=object, na_filter=False, nrows=MAX_LINES)
    except Exception as error:  # openpyxl lets the errors of zip, zlib and XML through
        raise InputError(f"not a readable .xlsx workbook ({error}); save it as CSV") from None
    sheets = {}
    for title, frame in frames.items():
        if len(frame) == MAX_LINES:
            raise InputError(TOO_LONG)
        rows = (["" if pd.isna(c) else str(c).strip() for c in row] for row in frame.to_numpy())
        sheets[str(title)] = [
            Row(line, cells, _comment_mark(cells[0]))
            for line, cells in enumerate(rows, start=1)
            if any(cells)
        ]
    if (name := options.sheet) is None:
        numeric = [title for title, rows in sheets.items() if sum(map(is_data, rows[:200])) > 2]
        if len(numeric) > 1:
            remedy = f"choose with {options.spelt('sheet', 'NAME')}"
            raise InputError(f"the sheets {', '.join(numeric)} all hold data; {remedy}")
        name = next(iter(numeric or sheets), "")
    if name not in sheets:
        raise InputError(checks.unknown("sheet", name, sheets))
    return Sheet(sheets[name], None, f"the sheet {name!r} of a workbook")


def read_sheets(path: Path, options: TableOptions, separators: Collection[str] = ()) -> list[Sheet]:
    """A text split at each of the separators, or else at its likeliest. A workbook's one sheet."""
    content = read_bytes(path, MAX_FILE_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("the old .xls format is not read; save the file as .xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        return [_workbook_sheet(content, options)]
    if options.sheet is not None:
        given = options.spelt("sheet", options.sheet)
        raise InputError(f"{given} is for workbooks, and this file is text; leave it out")
    return _text_sheets(content, options.encoding, separators)


def restore_numbered_names(sheet: Sheet) -> None:
    """Rows such as `#1,15,7.7` are a specimen's, unless the 1 is what the other rows have there.

    Where every row of data starts with #, any name may follow it.
    """
    marked = [k for k, row in enumerate(sheet.rows) if row.comment.strip() == "#"]
    plain = list(islice(filter(is_data, sheet.rows), 500)) if marked else []
    if any(is_datum(row.cells[0]) for row in plain):
        return
    widths = {len(row.cells) for row in plain}
    for k in marked:
        line, (first, *others), mark = sheet.rows[k]
        name = first.removeprefix(mark)  # a workbook's cell still has it
        row = Row(line, [mark.lstrip() + name, *others])
        numbered = re.fullmatch(r"\d+[A-Za-z]?", name) and len(row.cells) in widths
        if numbered or (name and not plain and is_data(row)):
            sheet.rows[k] = row


def rejoin_units(sheet: Sheet) -> None:
    """A split at spaces takes `5 min` apart."""
    for _, cells, _ in sheet.rows if sheet.spaced else []:
        for k in reversed(range(1, len(cells))):
            if is_unit(cells[k]) and cells[k][0] not in "([" and is_number(cells[k - 1]):
                cells[k - 1] += f" {cells.pop(k)}"
