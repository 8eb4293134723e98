"""What is peculiar to the output of HYDRUS."""

import re

from wetfront.tables.sheets import Sheet, is_data
from wetfront.tables.table import Table

DECLARED = re.compile(r"\b([LT])\s*=\s*(\w+)")


def align_headers(sheet: Sheet) -> None:
    """The node's number has no unit, and any number of solutes stand under two last names."""
    rows = sheet.rows if sheet.spaced else []
    for header, units, first in zip(rows, rows[1:], rows[2:], strict=False):
        if header.cells[0].casefold() != "node" or is_data(units) or not is_data(first):
            continue
        solutes = "Conc(1..NS)" in header.cells
        if solutes or len(units.cells) == len(header.cells) - 1:
            units.cells.insert(0, "")
        for cells in (header.cells, units.cells) if solutes else ():
            cells[:] = (cells + ["-"] * len(first.cells))[: len(first.cells)]


def with_declared_units(units: dict[str, str], table: Table, in_blocks: bool) -> dict[str, str]:
    """L and T stand for what a line such as `Units: L = cm, T = hours` says."""
    lines = (" ".join(row.cells) for row in table.sheet.rows[:20])
    said = dict(DECLARED.findall(next((line for line in lines if line.startswith("Units:")), "")))
    units = ({"t": "T"} if in_blocks and "T" in said else {}) | units
    return {role: said.get(unit, unit) for role, unit in units.items()}
