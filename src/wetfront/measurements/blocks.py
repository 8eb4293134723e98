"""Profiles in blocks, each under a line that gives its time, as HYDRUS writes them."""

import re
from bisect import bisect

from wetfront.support.errors import InputError
from wetfront.tables.headers import BRACKETED
from wetfront.tables.numerals import is_number, narrowed
from wetfront.tables.readings import Cells
from wetfront.tables.sheets import Row, is_datum
from wetfront.tables.table import LINE, Table
from wetfront.tables.units import SECONDS

HEADING = re.compile(
    r"(?:(?:profile )?at |elapsed |print )?(?:time|t|zeit|after)\s*(?:[(\[](\w+)[)\]])?\s*[:=]?"
    r"\s*([0-9.][0-9.,e+-]*)\s*[(\[]?([a-z]*)[)\]]?:?",
    re.IGNORECASE,
)
LIKE_A_HEADING = re.compile(r"\b(time|t|zeit|after)\b\W*\d", re.IGNORECASE)


def heading(row: Row) -> str | None:
    """The time in a row such as `Time: 10` or `t = 5 min`, written as a cell would have it."""
    if row.cells[0][:1] not in set("aepztAEPZT"):
        return None
    match = HEADING.fullmatch(narrowed(" ".join(row.cells)).strip())
    if not match or not is_number(match[2]):
        return None
    unit = match[1] or match[3]
    return f"{match[2]} {unit}".strip() if unit.casefold() in {"", *SECONDS} else None


def check_alike(table: Table) -> None:
    """No block may have a time that cannot be read, or its columns in another order."""
    header, first, last = table.header.words, table.rows[0].line, table.rows[-1].line
    for row in table.body:
        is_text = not is_datum(row.cells[0]) and not BRACKETED.fullmatch(row.words[0])
        timed = is_text and LIKE_A_HEADING.search(" ".join(row.words))
        shuffled = row.words != header and sorted(row.words) == sorted(header)
        if (timed or shuffled) and first < row.line < last and not heading(row):
            raise InputError(
                f"row {row.line} seems to start a block unlike the first; give each block the same "
                "columns, under a line such as t = 5 min"
            )


def times(table: Table, first: Row) -> Cells:
    """For each row, the time in the heading of its block."""
    headings = [first, *filter(heading, table.body)]
    own = [headings[bisect(headings, row.line, lo=1, key=LINE) - 1] for row in table.rows]
    return Cells("of times", list(map(LINE, own)), [heading(row) or "" for row in own])
