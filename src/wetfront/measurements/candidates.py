"""Columns with the role that their headers suggest, and the ones that a user names."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wetfront.measurements.meanings import BY_UNIT, NAMED, meaning_of
from wetfront.measurements.packed_cells import unpack
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.tables.samples import SampledColumn
from wetfront.tables.sheets import Row, is_data
from wetfront.tables.table import Table
from wetfront.tables.units import names_a_unit

Wanted = Mapping[str, str | Sequence[str]]


class Candidate(SampledColumn):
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
    def in_steps(self) -> bool:
        return "step" in self.traits and "cumulative" not in self.traits

    def holds(self, role: str) -> bool:
        """Less than a usual name counts only over numbers that change."""
        return self.role == role and (self.rank == NAMED or (self.holds_numbers and self.varies))


Candidates = list[Candidate]


class Source(NamedTuple):
    """Where a quantity comes from: a column, perhaps less or plus another."""

    column: Candidate
    minus: Candidate | None = None  # a start, or a dry mass
    plus: Candidate | None = None  # the date of a clock time, or the minutes before seconds

    @property
    def columns(self) -> Candidates:
        return list(filter(None, self))


def candidates(table: Table) -> Candidates:
    columns = [Candidate(table, index) for index in range(len(table.header.cells))]
    unpack(columns)
    for column in columns:
        column.interpret()
    return columns


def without_steps(columns: Candidates) -> Candidates:
    return [column for column in columns if not any(map(column.is_step_of, columns))] or columns


def listed(columns: Candidates) -> str:
    return ", ".join(repr(column.header) for column in columns if column.header)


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


def _sources(columns: Candidates, name: str, role: str) -> list[Source]:
    """A header or a letter, `A - B` for a difference, or `A,B,C` for specimens side by side."""
    if found := find(columns, name, role, loosely=False):
        return [Source(found)]
    if "," in name and find(columns, name.partition(",")[0].strip(), role):
        return [Source(required(columns, part, role)) for part in name.split(",")]
    for mark in re.finditer("[-−]", name):
        parts = name[: mark.start()], name[mark.end() :]
        end, start = (find(columns, part.strip(), role) for part in parts)
        if end and start and role in ("t", "front", "uptake"):
            return [Source(end, minus=start)]
    return [Source(required(columns, name, role))]


def named_sources(columns: Candidates, wanted: Wanted) -> dict[str, list[Source]]:
    named = {}
    for role, given in wanted.items():
        names = [given] if isinstance(given, str) else given
        named[role] = [source for name in names for source in _sources(columns, name, role)]
    taken = [source.column for sources in named.values() for source in sources]
    if len(set(taken)) < len(taken):
        raise InputError("one column is named twice; give each role its own")
    return named
