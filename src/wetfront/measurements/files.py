"""A lab's file as measurements, with an account of what was taken and what was left out."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront import checks
from wetfront.checks import Array
from wetfront.measurements import MAX_ROWS
from wetfront.measurements.cells import Row, Sheet, read_sheet
from wetfront.measurements.columns import Layout, find_layout
from wetfront.measurements.headers import ROOT, SECONDS, parse_header
from wetfront.measurements.numerals import MARKS, MISSING, decimal_mark, is_number, number


class Options(NamedTuple):
    """What the user has said of the file. columns maps a role to a header."""

    columns: Mapping[str, str]
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


class Table(NamedTuple):
    values: dict[str, Array]  # by role
    lines: NDArray[np.intp]
    columns: dict[str, str]  # the header of each role
    units: dict[str, str]
    notes: list[str]


def _data_rows(sheet: Sheet, layout: Layout, left_out: dict[str, list[int]]) -> list[Row]:
    """Set aside comments, repeated headers, and the lines of text before and after the numbers."""
    width = len(layout.header.cells)
    numeric = [
        i for i, row in enumerate(layout.body) if any(is_number(row.cell(j)) for j in layout.used)
    ]
    rows = []
    for index, row in enumerate(layout.body):
        if row.comment:
            left_out["a comment"].append(row.line)
        elif row is layout.units or not numeric or index < numeric[0]:
            left_out["units or text under the header"].append(row.line)
        elif index > numeric[-1] or (
            sheet.separator == " " and not is_number(row.cells[0]) and len(row.cells) != width
        ):
            left_out["text outside the table"].append(row.line)
        elif " ".join(row.cells) == " ".join(layout.header.cells):
            left_out["the header again"].append(row.line)
        elif sheet.separator == " " and len(row.cells) < width:
            left_out["a value is missing, and spaces do not show which"].append(row.line)
        elif sheet.separator and any(map(is_number, row.cells[width:])):
            raise ValueError(
                f"row {row.line} has {len(row.cells)} cells under {width} headers; name every "
                "column, and separate by semicolons or tabs if the numbers hold commas"
            )
        else:
            rows.append(row)
    return rows


def _matrix(rows: list[Row], layout: Layout, used: list[int], decimal: str) -> Array:
    """The used cells as numbers, with NaN where one is missing."""
    matrix = np.full((len(rows), len(used)), np.nan)
    for i, row in enumerate(rows):
        for j, column in enumerate(used):
            cell = row.cell(column)
            if (value := number(cell, decimal)) is not None:
                matrix[i, j] = value
            elif cell.casefold() not in MISSING:
                raise ValueError(
                    f"row {row.line}, column {layout.header.cell(column)!r}: {cell[:40]!r} is not "
                    "a number; correct it, or empty the cell to leave that point out"
                )
    return matrix


def _unit_below(layout: Layout, column: int) -> str:
    return layout.units.cell(column).strip("()[]") if layout.units else ""


def _units(layout: Layout) -> dict[str, str]:
    units = {
        role: parse_header(layout.header.cell(column)).unit or _unit_below(layout, column)
        for role, column in layout.roles.items()
    }
    if "t" in units and ROOT.search(f"{layout.header.cell(layout.roles['t'])} {units['t']}"):
        raise ValueError(
            f"the column {layout.header.cell(layout.roles['t'])!r} seems to hold the root of "
            "time; square it, or name a column of plain time with --t"
        )
    # A header such as x_per_sqrt_s ends in a unit of time that is not its own.
    return {
        role: unit
        for role, unit in units.items()
        if unit.casefold() not in {*MISSING, "1"} and (role == "t" or unit not in SECONDS)
    }


def _wide_times(layout: Layout, decimal: str | None) -> tuple[Array, str | None]:
    """The time of each column, in the smallest of their units."""
    texts = [text for text, _ in layout.times.values()]
    below = {column: _unit_below(layout, column).casefold() for column in layout.times}
    units = [
        unit or (below[column] if below[column] in SECONDS else "")
        for column, (_, unit) in layout.times.items()
    ]
    decimal = decimal or decimal_mark((layout.header.line, text) for text in texts)
    times = [number(text, decimal) for text in texts]
    if None in times or (any(units) and not all(units)):
        raise ValueError(
            f"the times in row {layout.header.line} are not all written alike; give each a "
            "number with the same decimal mark, and all or none of them a unit"
        )
    if not any(units):
        return np.array(times), None
    unit = min(units, key=SECONDS.__getitem__)
    return np.array(times) * [SECONDS[each] / SECONDS[unit] for each in units], unit


def _account(left_out: dict[str, list[int]]) -> list[str]:
    notes = []
    for reason, lines in left_out.items():
        if lines:
            shown = ", ".join(map(str, lines[:5])) + (", …" if len(lines) > 5 else "")
            rows = "row" if len(lines) == 1 else "rows"
            notes.append(f"Left out {len(lines)} {rows} ({rows} {shown}): {reason}.")
    return notes or ["Left out 0 rows."]


def read_table(path: Path, options: Options) -> Table:
    sheet = read_sheet(path, options.sheet, options.encoding)
    layout = find_layout(sheet, options.columns)
    if len(layout.body) * max(1, len(layout.times)) > MAX_ROWS + 1000:
        raise ValueError(f"the file has more points than the limit of {MAX_ROWS:,}; thin the data")
    left_out: dict[str, list[int]] = defaultdict(list)
    rows = _data_rows(sheet, layout, left_out)
    used = layout.used
    given = options.decimal and checks.choice("decimal mark", options.decimal, MARKS)
    decimal = given or decimal_mark(
        ((row.line, row.cell(j)) for row in rows for j in used), sheet.separator == ";"
    )
    matrix = _matrix(rows, layout, used, decimal)
    lines = np.array([row.line for row in rows], dtype=np.intp)
    units = _units(layout)
    columns = {role: layout.header.cell(column) for role, column in layout.roles.items()}
    taken = [f"{role} from {name!r}" for role, name in columns.items()]
    values = dict(zip(layout.roles, matrix.T, strict=False))
    if layout.times:
        times, unit = _wide_times(layout, decimal if decimal == "comma" else given)
        units |= {"t": unit} if unit else {}
        x, t = np.meshgrid(values["x"], times, indexing="ij")
        values = {"x": x.ravel(), "t": t.ravel(), "u": matrix[:, 1:].ravel()}
        lines = np.repeat(lines, len(times))
        headers = ", ".join(repr(layout.header.cell(column)) for column in list(layout.times)[:8])
        taken.append(f"u from {len(times)} columns, one for each time: {headers}")
    elif layout.time:
        values["t"] = np.full(len(lines), float(layout.time.replace(",", ".")))
        taken.append(f"t = {layout.time} throughout")
    complete = ~np.isnan(list(values.values())).any(axis=0)
    reason = "only the points with a missing value" if layout.times else "a value is missing"
    left_out[reason] += np.unique(lines[~complete]).tolist()
    comma = ", with decimal commas" if decimal == "comma" else ""
    notes = [f"Read {sheet.description}{comma}.", f"Took {', '.join(taken)}."]
    for column, cell in enumerate(layout.header.cells):
        if column not in used and parse_header(cell).role == "sigma" and not layout.times:
            notes.append(f"The column {cell!r} is not used; --sigma weights the fit by it.")
    unused = [
        repr(cell) for column, cell in enumerate(layout.header.cells) if cell and column not in used
    ]
    if unused and layout.times:
        notes.append(f"Did not use {', '.join(unused)}, whose headers give no time.")
    values = {role: column[complete] for role, column in values.items()}
    return Table(values, lines[complete], columns, units, notes + _account(left_out))
