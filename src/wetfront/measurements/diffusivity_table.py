"""A file's table of D against θ, as a lab or `wetfront fit --curve` writes it."""

from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from wetfront.measurements.headers import parse_header, rejoined
from wetfront.support.errors import InputError
from wetfront.tables.cells import Row, read_sheet
from wetfront.tables.numerals import MISSING, decimal_mark, is_number, number

# A fit's curve has `continued`, which is D over the whole range, and so comes first.
D_NAMES = (
    "continued",
    *("d", "diffusivity", "moisture diffusivity", "hydraulic diffusivity", "water diffusivity"),
    *("diffusivity d", "diffusion coefficient", "dw", "d w", "dθ", "d theta"),
)


class DiffusivityTable(NamedTuple):
    theta: list[float]  # in the file's order, rising or falling
    d: list[float]
    alpha: float | None  # if a column gives one value for all rows
    dries: bool  # a fit's curve runs from the initial to the surface moisture, and this one falls
    skipped: list[int]  # the rows that lack θ or D


def _columns(header: list[str]) -> tuple[int, int] | None:
    parsed = [parse_header(cell) for cell in header]
    names = [column.name for column in parsed]
    moistures = [index for index, column in enumerate(parsed) if column.role == "u"]
    wanted = ("continued",) if "continued" in names else D_NAMES
    diffusivities = [index for index, name in enumerate(names) if name in wanted]
    if not (moistures and diffusivities):
        return None
    if len(moistures) > 1 or len(diffusivities) > 1:
        rivals = moistures if len(moistures) > 1 else diffusivities
        listed = " and ".join(repr(header[index]) for index in rivals)
        raise InputError(f"the columns {listed} hold the same thing; keep one of them")
    return moistures[0], diffusivities[0]


def _header(rows: list[Row], spaced: bool) -> tuple[list[str], int, int, list[Row]]:
    """The headers, the columns of θ and D, and the rows below."""
    numeric = [row for row in rows if not row.comment and sum(map(is_number, row.cells)) > 1]
    if not numeric:
        raise InputError("no row holds two numbers; give columns headed theta and diffusivity")
    width = max(sum(map(bool, row.cells)) for row in numeric)
    above = [row for row in rows if row.line < numeric[-1].line and row not in numeric[:50]][:50]
    for row in above:
        cells = rejoined(row.cells, width) if spaced else row.cells
        if found := _columns(cells):
            return cells, *found, [below for below in rows if below.line > row.line]
    titles = [row for row in above if row.line < numeric[0].line and not row.comment]
    if width > 2 or titles:
        shown = f", not {', '.join(map(repr, titles[-1].cells[:8]))}" if titles else ""
        raise InputError(f"the table needs columns headed theta and diffusivity{shown}")
    first, second = (index for index, cell in enumerate(numeric[0].cells) if cell)
    return [f"column {index + 1}" for index in range(second + 1)], first, second, rows


def _check_order(lines: list[int], theta: list[float]) -> None:
    rising = theta[-1] > theta[0]
    for line, (before, value) in zip(lines[1:], pairwise(theta), strict=True):
        if value == before or (value > before) != rising:
            raise InputError(
                f"row {line} is out of order: theta = {value!r} follows {before!r}; "
                "sort the rows, and keep one for each moisture"
            )


def read_diffusivity_table(
    path: Path, sheet: str | None = None, decimal: str | None = None, encoding: str | None = None
) -> DiffusivityTable:
    """Columns are found by their headers. A file of two columns with none holds θ, then D."""
    content = read_sheet(path, sheet, encoding)
    header, at_theta, at_d, body = _header(content.rows, content.separator == " ")
    used = (at_theta, at_d)
    body = [row for row in body if not row.comment and row.cells != header]
    numeric = [i for i, row in enumerate(body) if any(is_number(row.cell(j)) for j in used)]
    body = body[numeric[0] : numeric[-1] + 1] if numeric else []  # without units and footnotes
    mark = decimal or decimal_mark(
        ((row.line, row.cell(j)) for row in body for j in used), content.separator == ";"
    )

    def value(row: Row, column: int) -> float | None:
        cell = row.cell(column)
        if (found := number(cell, mark)) is None and cell.casefold() not in MISSING:
            raise InputError(
                f"row {row.line}, column {header[column]!r}: {cell[:40]!r} is not a number; "
                "correct it, or empty the cell to leave that row out"
            )
        return found

    lines, theta, d, skipped = [], [], [], []
    for row in body:
        if content.separator and any(map(is_number, row.cells[len(header) :])):
            raise InputError(
                f"row {row.line} has more cells than there are headers; name every column, and "
                "separate by semicolons or tabs if the numbers hold commas"
            )
        moisture, diffusivity = value(row, at_theta), value(row, at_d)
        if moisture is None or diffusivity is None:
            skipped.append(row.line)
        elif diffusivity <= 0:
            raise InputError(
                f"row {row.line}: D must be greater than 0, not {diffusivity!r}; correct it, or "
                "put a tiny value for 0"
            )
        else:
            lines.append(row.line)
            theta.append(moisture)
            d.append(diffusivity)
    if len(theta) < 2:
        raise InputError(f"the table needs at least 2 rows with theta and D, and has {len(theta)}")
    _check_order(lines, theta)

    names = [parse_header(cell).name for cell in header]
    alphas = {value(row, names.index("alpha")) for row in body} if "alpha" in names else set()
    alpha = alphas.pop() if len(alphas) == 1 else None
    dries = names[at_d] == "continued" and theta[0] > theta[-1]
    return DiffusivityTable(theta, d, alpha, dries, skipped)
