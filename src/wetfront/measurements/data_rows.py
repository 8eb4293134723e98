"""Which rows of a table are measurements, and in which block they stand."""

from bisect import bisect
from collections import Counter
from itertools import pairwise

from wetfront.measurements import blocks
from wetfront.measurements.shapes import Layout
from wetfront.measurements.vocabulary import SUMMARIES
from wetfront.support.errors import InputError
from wetfront.tables.left_out import Loss
from wetfront.tables.readings import Cells
from wetfront.tables.sheets import Row, is_data, is_datum
from wetfront.tables.table import LINE, OUTSIDE, Table


def _check_blocks(table: Table) -> None:
    """No block may have a time that cannot be read, or its columns in another order."""
    header, first, last = table.header.words, table.rows[0].line, table.rows[-1].line
    for row in table.body:
        timed = not is_datum(row.cells[0]) and blocks.LIKE_A_HEADING.search(" ".join(row.words))
        shuffled = row.words != header and sorted(row.words) == sorted(header)
        if (timed or shuffled) and first < row.line < last and not blocks.heading(row):
            raise InputError(
                f"row {row.line} seems to start a block unlike the first; give each block the same "
                "columns, under a line such as t = 5 min"
            )


def keep_measurements(layout: Layout) -> Cells | None:
    """Leave out the table's other rows. If it has blocks, return each row's time."""
    table, used, header = layout.table, layout.used, layout.table.header.words
    width = len(table.header.cells)

    def filled(row: Row) -> bool:
        return any(is_datum(column.cell(row)) for column in used)

    def sums_up(row: Row) -> bool:
        return (name := row.cells[0].casefold()).rstrip(":.") in SUMMARIES and names[name] == 1

    names = Counter(row.cells[0].casefold() for row in table.body)
    numbers = [row.line for row in table.above if len(row.cells) == width and is_data(row)]
    table.left_out += [Loss(line, "numbers above the header") for line in numbers if numbers[2:]]
    if layout.heading:
        table.rows = [row for row in table.rows if not blocks.heading(row)]
    table.trim(filled)
    table.leave_out("a summary of other rows", sums_up)
    pairs = (pair for pair in pairwise(table.body) if header in (pair[0].words, pair[1].words))
    by_header = {row.line for pair in pairs for row in pair}
    table.leave_out(OUTSIDE, lambda r: (layout.heading or r.line in by_header) and not filled(r))
    if table.sheet.spaced:
        table.leave_out(OUTSIDE, lambda row: len(row.cells) != width and not is_datum(row.cells[0]))
        short = "a value is missing, and spaces do not show which"
        table.leave_out(short, lambda row: len(row.cells) < width)
    if not table.rows:
        raise InputError("too few points: the chosen columns hold no numbers; name others")
    if layout.heading:
        _check_blocks(table)
    table.check_width()
    if not layout.heading:
        return None
    headings = [layout.heading, *filter(blocks.heading, table.body)]
    own = [headings[bisect(headings, row.line, lo=1, key=LINE) - 1] for row in table.rows]
    return Cells("of times", list(map(LINE, own)), [blocks.heading(row) or "" for row in own])
