"""A header row and the rows below it, as evidence of what each column holds."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from wetfront.measurements.headers import BY_UNIT, NAMED, Header, parse_header
from wetfront.measurements.spellings import spelt_out
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.tables.cells import Row, is_data, is_datum
from wetfront.tables.clocks import is_moment
from wetfront.tables.numerals import MISSING, number
from wetfront.tables.units import is_unit, quantities

SAMPLE_ROWS = 300


def letter(index: int) -> str:
    """As a spreadsheet names its columns."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _rough(cell: str) -> float:
    """Good enough to compare columns, before the decimal mark is known."""
    cell = parts[0][0] if (parts := quantities(cell)) else cell
    values = (number(cell, "comma" if "," in cell else "point"), number(cell, "point"))
    return next((value for value in values if value is not None), math.nan)


def _units_row(header: Row, below: Row, spaced: bool) -> Row | None:
    """The row under the header if it holds no data. The unit of a ratio may be 1."""
    cells = below.cells
    if spaced and len(cells) == len(header.cells) - 1 and header.cells[0].casefold() == "node":
        cells = ["", *cells]  # HYDRUS gives the node's number no unit
    aligned = len(cells) == len(header.cells) or not (below.comment or spaced)
    data = [cell for cell in cells if is_datum(cell)]
    ratio = any(map(is_unit, cells)) and set(data) == {"1"}
    return below._replace(cells=cells) if aligned and (ratio or not data) else None


class Candidates:
    def __init__(self, header: Row, body: list[Row], above: Row | None, spaced: bool) -> None:
        self.cells, self.body, self.rewritten = spelt_out(header.cells, body)
        self.above = above
        self.units = _units_row(header, body[0], spaced) if body else None
        self.headers = [self._parsed(index) for index in range(len(self.cells))]

    def _parsed(self, index: int) -> Header:
        header = parse_header(self.cells[index])
        unit = self.units.cell(index).strip("()[]") if self.units else ""
        if header.unit or unit.casefold() in {*MISSING, "1"}:
            return header
        with_unit = parse_header(f"{self.cells[index]} ({unit})")
        if header.role and with_unit.rank == BY_UNIT:
            return header._replace(unit=unit)
        return with_unit if header.name else with_unit._replace(role=None)

    def title(self, index: int) -> str:
        """A column as messages name it."""
        cell = self.cells[index]
        if not cell:
            return f"column {letter(index)}"
        return repr(cell) + (f" (column {letter(index)})" if self.cells.count(cell) > 1 else "")

    def titles(self, indices: Iterable[int]) -> str:
        return " and ".join(map(self.title, indices))

    @property
    def listed(self) -> str:
        return ", ".join(map(repr, filter(None, self.cells)))

    def find(self, name: str, option: str, loosely: bool = True) -> int | None:
        """The column that a user means: by its header, that without case and unit, or a letter."""
        spellings = (str, str.casefold, lambda cell: parse_header(cell).name)
        for spelling in spellings if loosely else spellings[:2]:
            found = [i for i, c in enumerate(self.cells) if c and spelling(c) == spelling(name)]
            if len(found) == 1:
                return found[0]
            if found:
                letters = " or ".join(f"--{option} {letter(index)}" for index in found)
                raise InputError(
                    f"--{option} {name!r} fits {len(found)} columns; choose one by its letter, "
                    f"with {letters}"
                )
        if is_data(Row(0, self.cells)) and not any(
            h.role and h.rank == NAMED for h in self.headers
        ):
            return None  # these may be the first data of a file without a header
        return next((i for i in range(len(self.cells)) if letter(i) == name), None)

    def named(self, name: str, option: str) -> int:
        if (index := self.find(name.strip(), option)) is None:
            names = map(repr, filter(None, self.cells))
            raise InputError(f"--{option}: " + checks.unknown("column", name, names))
        return index

    @cached_property
    def first_rows(self) -> list[Row]:
        return [row for row in self.body[:SAMPLE_ROWS] if is_data(row)]

    @cached_property
    def spread_rows(self) -> list[Row]:
        return [row for row in self.body[:: 1 + len(self.body) // SAMPLE_ROWS] if is_data(row)]

    def filled(self, index: int) -> list[str]:
        cells = (row.cell(index) for row in self.first_rows + self.spread_rows)
        return [cell for cell in cells if cell.casefold() not in MISSING]

    def holds_moments(self, index: int) -> bool:
        cells = self.filled(index)
        return sum(map(is_moment, cells)) > len(cells) / 2

    def holds_numbers(self, index: int) -> bool:
        cells = self.filled(index)
        return sum(map(is_datum, cells)) > len(cells) / 2 and not self.holds_moments(index)

    def varies(self, index: int) -> bool:
        return len(set(self.filled(index))) > 1

    def values(self, index: int) -> Array:
        return np.array([_rough(row.cell(index)) for row in self.first_rows])

    def proportional(self, one: int, other: int) -> bool:
        """Whether two columns hold the same in two units, but for rounding."""
        pairs = np.array([self.values(one), self.values(other)])
        a, b = pairs[:, np.isfinite(pairs).all(axis=0)]
        if len(a) < 3 or not (a.any() and b.any()):
            return False
        a, b = a / np.abs(a).max(), b / np.abs(b).max()
        return bool(np.abs(a - b).max() < 0.003)

    def is_step_of(self, step: int, total: int) -> bool:
        steps, rises = self.values(step)[1:] / 4, np.diff(self.values(total) / 4)
        telling = np.isfinite(steps) & np.isfinite(rises) & (steps != 0)
        agree = np.isclose(steps[telling], rises[telling], rtol=0.03, atol=0)
        return step != total and len(agree) > 2 and bool(agree.mean() >= 0.7)

    def is_counter(self, index: int) -> bool:
        return not self.headers[index].unit and bool(np.all(np.diff(self.values(index)) == 1))

    def grows(self, index: int) -> bool:
        values = self.values(index)
        values = values[np.isfinite(values)]
        return len(values) > 2 and bool(np.mean(values[1:] >= values[:-1]) > 0.6)
