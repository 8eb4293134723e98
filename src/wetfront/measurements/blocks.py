"""Profiles in blocks, each under a line that gives its time, as HYDRUS writes them."""

import re
from collections.abc import Iterable

from wetfront.tables.numerals import is_number, narrowed
from wetfront.tables.sheets import Row
from wetfront.tables.units import SECONDS

HEADING = re.compile(
    r"(?:(?:profile )?at |elapsed |print )?(?:time|t|zeit|after)\s*(?:[(\[](\w+)[)\]])?\s*[:=]?"
    r"\s*([0-9.][0-9.,e+-]*)\s*[(\[]?([a-z]*)[)\]]?:?",
    re.IGNORECASE,
)
LIKE_A_HEADING = re.compile(r"\b(time|t|zeit|after)\b\W*\d", re.IGNORECASE)
DECLARED = re.compile(r"\b([LT])\s*=\s*(\w+)")


def heading(row: Row) -> str | None:
    """The time in a row such as `Time: 10` or `t = 5 min`, written as a cell would have it."""
    if row.cells[0][:1] not in set("aepztAEPZT"):
        return None
    match = HEADING.fullmatch(narrowed(" ".join(row.cells)).strip())
    if not match or not is_number(match[2]):
        return None
    unit = match[1] or match[3]
    return f"{match[2]} {unit}".strip() if unit.casefold() in {"", *SECONDS} else None


def declared_units(rows: Iterable[Row]) -> dict[str, str]:
    """The units that L and T stand for, from a line such as `Units: L = cm, T = hours`."""
    lines = (" ".join(row.cells) for row in rows)
    return dict(DECLARED.findall(next((line for line in lines if line.startswith("Units:")), "")))
