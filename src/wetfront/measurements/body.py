"""The rows of a table that hold data, and an account of the others."""

from collections import Counter, defaultdict

from wetfront.measurements import blocks
from wetfront.measurements.columns import HEADER_SEARCH_ROWS, Layout
from wetfront.measurements.readings import Cells
from wetfront.measurements.vocabulary import SUMMARIES
from wetfront.support.errors import InputError
from wetfront.tables.cells import Row, Sheet, is_data, is_datum
from wetfront.tables.numerals import is_number

LeftOut = dict[str, list[int]]  # the rows, by reason


def _starts_a_block(row: Row, header: list[str]) -> bool:
    """With a time that cannot be read, or with the columns in another order."""
    words = " ".join(row.cells).split()
    timed = not is_datum(row.cells[0]) and blocks.LIKE_A_HEADING.search(" ".join(words))
    return bool(timed) or (words != header and sorted(words) == sorted(header))


def data_rows(sheet: Sheet, layout: Layout) -> tuple[list[Row], Cells, LeftOut]:
    """Set aside comments, repeated headers, and the text before, between and after the numbers.

    The cells are the time of each row's block, if the table has blocks.
    """
    body, units, used = layout.table.body, layout.table.units, layout.used
    width, spaced = len(layout.header.cells), sheet.separator == " "
    header = " ".join(layout.header.cells).split()
    again = [" ".join(row.cells).split() == header for row in body] + [False]
    filled = [any(is_datum(row.cell(column)) for column in used) for row in body]
    numeric = [index for index, has_data in enumerate(filled) if has_data]
    rows: list[Row] = []
    times, block = [], layout.heading
    left_out: LeftOut = defaultdict(list)
    above = [row for row in sheet.rows[:HEADER_SEARCH_ROWS] if row.line < layout.header.line]
    numbers = [row.line for row in above if len(row.cells) == width and is_data(row)]
    left_out["numbers above the header"] = numbers if len(numbers) > 2 else []
    names = Counter(row.cells[0].casefold() for row in body)
    for index, row in enumerate(body):
        if block and blocks.heading(row):
            block = row
        elif block and rows and index < numeric[-1] and _starts_a_block(row, header):
            raise InputError(
                f"row {row.line} seems to start a block unlike the first; give each block the same "
                "columns, under a line such as t = 5 min"
            )
        elif row.comment:
            left_out["a comment"].append(row.line)
        elif (units and row.line == units.line) or not numeric or index < numeric[0]:
            left_out["units or text under the header"].append(row.line)
        elif (name := row.cells[0].casefold()).rstrip(":.") in SUMMARIES and names[name] == 1:
            left_out["a summary of other rows"].append(row.line)
        elif again[index]:
            left_out["the header again"].append(row.line)
        elif (
            index > numeric[-1]
            or (spaced and not is_datum(row.cells[0]) and len(row.cells) != width)
            or (not filled[index] and (block or again[index + 1] or again[index - 1]))
        ):
            left_out["text outside the table"].append(row.line)
        elif spaced and len(row.cells) < width:
            left_out["a value is missing, and spaces do not show which"].append(row.line)
        elif sheet.separator and any(map(is_number, row.cells[width:])):
            raise InputError(
                f"row {row.line} has {len(row.cells)} cells under {width} headers; name every "
                "column, and separate by semicolons or tabs if the numbers hold commas"
            )
        else:
            rows.append(row)
            times += [(block.line, blocks.heading(block) or "")] if block else []
    return rows, times, left_out


def account(left_out: LeftOut) -> list[str]:
    notes = []
    for reason, lines in left_out.items():
        if lines:
            most = 20 if "code" in reason else 5
            shown = ", ".join(map(str, lines[:most])) + (", …" if len(lines) > most else "")
            rows = "row" if len(lines) == 1 else "rows"
            notes.append(f"Left out {len(lines)} {rows} ({rows} {shown}): {reason}.")
    return notes
