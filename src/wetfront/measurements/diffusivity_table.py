"""A file's table of D against θ, as a lab or `wetfront fit --curve` writes it."""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wetfront.measurements.meanings import NAMED, is_one_name, meaning_of
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.tables.numerals import is_number
from wetfront.tables.options import DiffusivityOptions
from wetfront.tables.search import Match, find_header
from wetfront.tables.sheets import Row, Sheet, is_data, read_sheets
from wetfront.tables.table import Column, Table, titles

REMEDY = "correct it, or empty the cell to leave that row out"
D_NAMES = (
    *("d", "diffusivity", "moisture diffusivity", "hydraulic diffusivity", "water diffusivity"),
    *("diffusivity d", "diffusion coefficient", "dw", "d w", "dθ", "d theta"),
)
TRANSPORT = re.compile(
    r"^(?!.*\b(?:log|ln|lg|vapou?r)).*"
    r"(?:\bd ?(?:w ?[sw]|l)\b|transport ?[ck]oeff|(?:liquid|capillary|moisture|water) diffusivity)"
)
SHARES = 2 ** (
    np.arange(-20, 0) / 2
)  # of a step in θ. Between them, ln D is within 2 % of a line's.


class DiffusivityTable(NamedTuple):
    theta: list[float]  # in the file's order, rising or falling
    d: list[float]
    alpha: float | None  # if a column gives one value for all rows
    dries: bool  # a fit's curve runs from the initial to the surface moisture, and this one falls
    skipped: list[int]  # the rows that lack θ or D


def _named(table: Table, *names: str) -> list[Column]:
    return [column for column in table.columns if meaning_of(column.header).name in names]


def _chosen(table: Table, name: str) -> list[Column]:
    """By its header, that without case and unit, or its letter."""
    whole = [column for column in table.columns if column.header == name]
    lettered = [column for column in table.columns if column.letter == name]
    return whole or _named(table, meaning_of(name).name) or lettered


def _diffusivities(table: Table) -> list[Column]:
    transport = [c for c in table.columns if TRANSPORT.search(meaning_of(c.header).name)]
    # A fit's curve has `continued`, which is D over the whole range, and so comes first.
    return _named(table, "continued") or _named(table, *D_NAMES) or transport


def _moistures(table: Table, diffusivities: list[Column]) -> list[Column]:
    found = [
        c for c in table.columns if meaning_of(c.header).role == "u" and c not in diffusivities
    ]
    return [c for c in found if meaning_of(c.header).rank == NAMED] or found or _named(table, "w")


def _recognised(
    options: DiffusivityOptions, width: int, last: Row, table: Table
) -> Match[list[Column]] | None:
    table, theta, d = table.rejoined(width, is_one_name), options.theta_column, options.d_column
    diffusivities = _chosen(table, d) if d else _diffusivities(table)
    moistures = _chosen(table, theta) if theta else _moistures(table, diffusivities)
    if not (moistures and diffusivities and table.header.line < last.line):
        return None
    if theta and d and is_data(table.header):  # letters fit any row
        return None
    for option, rivals in (("theta_column", moistures), ("d_column", diffusivities)):
        if len(rivals) > 1:
            remedy = " or ".join(options.spelt(option, column.letter) for column in rivals)
            why = f"the columns {titles(rivals)} hold the same thing; choose with {remedy}"
            return Match(InputError(why), is_entry=is_data)
    if moistures == diffusivities:
        return Match(InputError("one column is named twice; give theta and D each its own"))
    return Match(moistures + diffusivities, is_entry=is_data)


def _theta_and_d(sheet: Sheet, options: DiffusivityOptions) -> list[Column]:
    numeric = [row for row in sheet.rows if not row.comment and sum(map(is_number, row.cells)) > 1]
    if not numeric:
        raise InputError("no row holds two numbers; give columns headed theta and diffusivity")
    width = max(sum(map(bool, row.cells)) for row in numeric)
    if match := find_header([sheet], partial(_recognised, options, width, numeric[-1])):
        return match.result()
    above = [row for row in sheet.rows if row.line < numeric[0].line and not row.comment]
    headers = [f"column {k + 1}" for k in range(len(numeric[0].cells))]
    columns = Table(sheet, Row(0, headers)).columns
    letters = (options.theta_column, options.d_column)
    found = [column for name in letters for column in columns if column.letter == name]
    if not any(letters) and width == 2 and not above:
        found = [column for column in columns if column.cell(numeric[0])]
    if len(set(found)) != 2:
        shown = f", not {', '.join(map(repr, above[-1].cells[:8]))}" if above else ""
        example = f"{options.spelt('theta_column', 'A')} and {options.spelt('d_column', 'B')}"
        raise InputError(
            f"the table needs columns headed theta and diffusivity{shown}; name them by header or "
            f"letter, as in {example}"
        )
    return found


def _rising_from_zero(theta: Array, d: Array) -> tuple[Array, Array]:
    """D is 0 in the driest rows, where it has no logarithm. Knots trace a line up from the last."""
    if not (zeros := int(np.sum(d == 0))):
        return theta, d
    between = theta[zeros - 1] + SHARES * (theta[zeros] - theta[zeros - 1])
    least = np.full(zeros, SHARES[0] / 2 * d[zeros])
    return (
        np.concatenate([theta[:zeros], between, theta[zeros:]]),
        np.concatenate([least, SHARES * d[zeros], d[zeros:]]),
    )


def read_diffusivity_table(path: Path, options: DiffusivityOptions) -> DiffusivityTable:
    """Columns are found by their headers. A file of two columns with none holds θ, then D."""
    (sheet,) = read_sheets(path, options)
    used = _theta_and_d(sheet, options)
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
    driest = theta < theta[d > 0].min() if (d > 0).any() else np.zeros(len(d), dtype=bool)
    for k in np.flatnonzero((d < 0) | ((d == 0) & ~driest)):
        raise InputError(
            f"row {lines[k]}: D must be greater than 0, not {d[k]}; correct it. Only the driest "
            "rows may have 0"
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
    way = -1 if falls else 1
    theta, d = (each[::way] for each in _rising_from_zero(theta[::way], d[::way]))
    return DiffusivityTable(theta.tolist(), d.tolist(), alpha, dries, skipped.tolist())
