"""Columns with the role that their headers suggest, and the ones that a user names."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from wetfront.measurements.meanings import BY_UNIT, NAMED, meaning_of
from wetfront.measurements.packed_cells import unpack
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.tables.clocks import is_moment
from wetfront.tables.numerals import is_missing, lone_number
from wetfront.tables.sheets import Row, is_data, is_datum
from wetfront.tables.table import Column, Table
from wetfront.tables.units import names_a_unit, quantities

Wanted = Mapping[str, Sequence[str]]


class Candidate(Column):
    """It is judged by a sample of its cells, since the rows and the mark are not yet known."""

    minus: "Candidate | None" = None  # a start or a dry mass, to be taken off it
    plus: "Candidate | None" = None  # the dates of its clock times, or the minutes of its seconds

    def interpret(self) -> None:
        meaning = meaning_of(self.header)
        if not meaning.unit and names_a_unit(self.below):
            with_unit = meaning_of(f"{self.header} ({self.below})")
            if meaning.role and with_unit.rank == BY_UNIT:
                meaning = meaning._replace(unit=self.below)
            else:
                meaning = with_unit if meaning.name else with_unit._replace(role=None)
        self.name, self.role, self.unit, self.rank, self.label, self.traits = meaning

    @property
    def parts(self) -> list["Candidate"]:
        return list(filter(None, (self, self.minus, self.plus)))

    @property
    def in_steps(self) -> bool:
        return "step" in self.traits and "cumulative" not in self.traits

    def holds(self, role: str) -> bool:
        """Less than a usual name counts only over numbers that change."""
        return self.role == role and (self.rank == NAMED or (self.holds_numbers and self.varies))

    @cached_property
    def filled(self) -> list[str]:
        cells = map(self.cell, self.table.first_data + self.table.spread_data)
        return [cell for cell in cells if not is_missing(cell)]

    @cached_property
    def values(self) -> Array:
        """Of the first rows, and only good enough to compare columns."""
        cells = map(self.cell, self.table.first_data)
        return np.array([lone_number((quantities(cell) or [(cell, "")])[0][0]) for cell in cells])

    @cached_property
    def holds_moments(self) -> bool:
        return sum(map(is_moment, self.filled)) > len(self.filled) / 2

    @cached_property
    def holds_numbers(self) -> bool:
        return sum(map(is_datum, self.filled)) > len(self.filled) / 2 and not self.holds_moments

    @property
    def varies(self) -> bool:
        return len(set(self.filled)) > 1

    @property
    def is_whole(self) -> bool:
        return not np.any(self.values % 1 > 0)

    @property
    def grows(self) -> bool:
        values = self.values[np.isfinite(self.values)]
        return len(values) > 2 and bool(np.mean(values[1:] >= values[:-1]) > 0.6)

    def is_proportional_to(self, other: "Candidate") -> bool:
        """Whether two columns hold the same in two units, but for rounding."""
        pairs = np.array([self.values, other.values])
        a, b = pairs[:, np.isfinite(pairs).all(axis=0)]
        if len(a) < 3 or not (a.any() and b.any()):
            return False
        return bool(np.abs(a / np.abs(a).max() - b / np.abs(b).max()).max() < 0.003)

    def is_step_of(self, total: "Candidate") -> bool:
        steps, rises = self.values[1:] / 4, np.diff(total.values / 4)
        telling = np.isfinite(steps) & np.isfinite(rises) & (steps != 0)
        agree = np.isclose(steps[telling], rises[telling], rtol=0.03, atol=0)
        return self is not total and len(agree) > 2 and bool(agree.mean() >= 0.7)


Candidates = list[Candidate]
Named = dict[str, Candidates]  # by role: one column, or one for each specimen


def of_table(table: Table) -> Candidates:
    columns = [Candidate(table, index) for index in range(len(table.header.cells))]
    unpack(columns)
    for column in columns:
        column.interpret()
    return columns


def without_steps(columns: Candidates) -> Candidates:
    return [column for column in columns if not any(map(column.is_step_of, columns))] or columns


def unnamed(columns: Candidates, named: Named) -> Candidates:
    taken = {part for each in named.values() for column in each for part in column.parts}
    return [column for column in columns if column not in taken]


def find(columns: Candidates, name: str, option: str, loosely: bool = True) -> Candidate | None:
    """The column that a user means: by its header, that without case and unit, or a letter."""
    spellings = (str, str.casefold, lambda header: meaning_of(header).name)
    for spelling in spellings if loosely else spellings[:2]:
        found = [c for c in columns if c.header and spelling(c.header) == spelling(name)]
        if len(found) == 1:
            return found[0]
        if found:
            choices = " or ".join(f"--{option} {column.letter}" for column in found)
            raise InputError(
                f"--{option} {name!r} fits {len(found)} columns; choose one by its letter, "
                f"with {choices}"
            )
    named = any(column.role and column.rank == NAMED for column in columns)
    if is_data(Row(0, [column.header for column in columns])) and not named:
        return None  # these may be the first data of a file without a header
    return next((column for column in columns if column.letter == name), None)


def required(columns: Candidates, name: str, option: str) -> Candidate:
    if not (found := find(columns, name.strip(), option)):
        names = (repr(column.header) for column in columns if column.header)
        raise InputError(f"--{option}: " + checks.unknown("column", name, names))
    return found


def _spelt(columns: Candidates, name: str, role: str) -> Candidates:
    """A header or a letter, `A - B` for a difference, or `A,B,C` for specimens side by side."""
    if found := find(columns, name, role, loosely=False):
        return [found]
    if "," in name and find(columns, name.partition(",")[0].strip(), role):
        return [required(columns, part, role) for part in name.split(",")]
    for mark in re.finditer("[-−]", name):
        parts = name[: mark.start()], name[mark.end() :]
        end, start = (find(columns, part.strip(), role) for part in parts)
        if end and start and role in ("t", "front", "uptake"):
            end.minus = start
            return [end]
    return [required(columns, name, role)]


def named_columns(columns: Candidates, wanted: Wanted) -> Named:
    named = {
        role: [column for name in names for column in _spelt(columns, name, role)]
        for role, names in wanted.items()
    }
    taken = [column for each in named.values() for column in each]
    if len(set(taken)) < len(taken):
        raise InputError("one column is named twice; give each role its own")
    return named
