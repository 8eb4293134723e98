"""A file's table of D against θ, as a lab or `wetfront fit --curve` writes it."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wetfront.measurements.meanings import is_one_name, meaning_of
from wetfront.support.errors import InputError
from wetfront.tables.numerals import is_number
from wetfront.tables.options import TableOptions
from wetfront.tables.search import Match, find_header
from wetfront.tables.sheets import Row, Sheet, is_data, read_sheets
from wetfront.tables.table import Column, Table, titles

REMEDY = "correct it, or empty the cell to leave that row out"
D_NAMES = (
    *("d", "diffusivity", "moisture diffusivity", "hydraulic diffusivity", "water diffusivity"),
    *("diffusivity d", "diffusion coefficient", "dw", "d w", "dθ", "d theta"),
)


class DiffusivityTable(NamedTuple):
    theta: list[float]  # in the file's order, rising or falling
    d: list[float]
    alpha: float | None  # if a column gives one value for all rows
    dries: bool  # a fit's curve runs from the initial to the surface moisture, and this one falls
    skipped: list[int]  # the rows that lack θ or D


def _named(table: Table, *names: str) -> list[Column]:
    return [column for column in table.columns if meaning_of(column.header).name in names]


def _recognised(width: int, last: Row, table: Table) -> Match[list[Column]] | None:
    table = table.rejoined(width, is_one_name)
    moistures = [column for column in table.columns if meaning_of(column.header).role == "u"]
    # A fit's curve has `continued`, which is D over the whole range, and so comes first.
    diffusivities = _named(table, "continued") or _named(table, *D_NAMES)
    if not (moistures and diffusivities and table.header.line < last.line):
        return None
    for rivals in (moistures, diffusivities):
        if len(rivals) > 1:
            why = f"the columns {titles(rivals)} hold the same thing; keep one of them"
            return Match(InputError(why), is_entry=is_data)
    return Match(moistures + diffusivities, is_entry=is_data)


def _theta_and_d(sheet: Sheet) -> list[Column]:
    numeric = [row for row in sheet.rows if not row.comment and sum(map(is_number, row.cells)) > 1]
    if not numeric:
        raise InputError("no row holds two numbers; give columns headed theta and diffusivity")
    width = max(sum(map(bool, row.cells)) for row in numeric)
    if match := find_header([sheet], partial(_recognised, width, numeric[-1])):
        return match.result()
    above = [row for row in sheet.rows if row.line < numeric[0].line and not row.comment]
    if width > 2 or above:
        shown = f", not {', '.join(map(repr, above[-1].cells[:8]))}" if above else ""
        raise InputError(f"the table needs columns headed theta and diffusivity{shown}")
    first, second = (index for index, cell in enumerate(numeric[0].cells) if cell)
    columns = Table(sheet, Row(0, [f"column {k + 1}" for k in range(second + 1)])).columns
    return [columns[first], columns[second]]


def read_diffusivity_table(path: Path, options: TableOptions) -> DiffusivityTable:
    """Columns are found by their headers. A file of two columns with none holds θ, then D."""
    used = _theta_and_d(*read_sheets(path, options))
    table = used[0].table
    table.trim(lambda row: any(is_number(column.cell(row)) for column in used))
    decimal = table.decimal(used, options)
    table.check_width()
    theta, d, *alphas = (
        column.cells.numbers(decimal).checked(REMEDY)
        for column in used + _named(table, "alpha")[:1]
    )
    lines, kept = np.array(used[0].cells.lines), ~np.isnan(theta) & ~np.isnan(d)
    theta, d, lines, skipped = theta[kept], d[kept], lines[kept], lines[~kept]
    for k in np.flatnonzero(d <= 0):
        raise InputError(
            f"row {lines[k]}: D must be greater than 0, not {d[k]}; correct it, or "
            "put a tiny value for 0"
        )
    if len(theta) < 2:
        raise InputError(f"the table needs at least 2 rows with theta and D, and has {len(theta)}")
    falls = bool(theta[-1] <= theta[0])
    for k in np.flatnonzero(theta[1:] >= theta[:-1] if falls else theta[1:] <= theta[:-1]):
        raise InputError(
            f"row {lines[k + 1]} is out of order: theta = {theta[k + 1]} follows {theta[k]}; "
            "sort the rows, and keep one for each moisture"
        )
    alpha = float(alphas[0][0]) if alphas and np.all(alphas[0] == alphas[0][0]) else None
    dries = falls and bool(_named(table, "continued"))
    return DiffusivityTable(theta.tolist(), d.tolist(), alpha, dries, skipped.tolist())
