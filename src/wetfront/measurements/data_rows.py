"""Which rows of a table are measurements."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from wetfront.measurements import blocks
from wetfront.measurements.vocabulary import SUMMARIES
from wetfront.support.errors import InputError
from wetfront.tables.left_out import Loss
from wetfront.tables.sheets import Row, is_data, is_datum
from wetfront.tables.table import OUTSIDE, Column, Table


def keep_measurements(table: Table, used: Sequence[Column], in_blocks: bool = False) -> None:
    """Leave out the table's other rows."""
    header, width = table.header.words, len(table.header.cells)

    def filled(row: Row) -> bool:
        return any(is_datum(column.cell(row)) for column in used)

    def sums_up(row: Row) -> bool:
        return (name := row.cells[0].casefold()).rstrip(":.") in SUMMARIES and names[name] == 1

    names = Counter(row.cells[0].casefold() for row in table.body)
    numbers = [row.line for row in table.above if len(row.cells) == width and is_data(row)]
    table.left_out += [Loss(line, "numbers above the header") for line in numbers if numbers[2:]]
    if in_blocks:
        table.rows = [row for row in table.rows if not blocks.heading(row)]
    table.trim(filled)
    table.leave_out("a summary of other rows", sums_up)
    pairs = (pair for pair in pairwise(table.body) if header in (pair[0].words, pair[1].words))
    by_header = {row.line for pair in pairs for row in pair}
    table.leave_out(OUTSIDE, lambda r: (in_blocks or r.line in by_header) and not filled(r))
    if table.sheet.spaced:
        table.leave_out(OUTSIDE, lambda row: len(row.cells) != width and not is_datum(row.cells[0]))
        short = "a value is missing, and spaces do not show which"
        table.leave_out(short, lambda row: len(row.cells) < width)
    if not table.rows:
        raise InputError("too few points: the chosen columns hold no numbers; name others")
    if in_blocks:
        blocks.check_alike(table)
    table.check_width()
