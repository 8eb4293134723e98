"""What a sample of a column's cells shows, before its rows are sorted and its mark is known."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from wetfront.support.checks import Array
from wetfront.tables.clocks import is_moment
from wetfront.tables.numerals import is_missing, lone_number
from wetfront.tables.sheets import is_datum
from wetfront.tables.table import Column
from wetfront.tables.units import quantities


def titles(columns: Iterable[Column]) -> str:
    return " and ".join(column.title for column in columns)


def letters(columns: Iterable[Column]) -> str:
    return ",".join(column.letter for column in columns)


class SampledColumn(Column):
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
    def is_counter(self) -> bool:
        return not self.unit and bool(np.all(np.diff(self.values) == 1))

    @property
    def grows(self) -> bool:
        values = self.values[np.isfinite(self.values)]
        return len(values) > 2 and bool(np.mean(values[1:] >= values[:-1]) > 0.6)

    def is_proportional_to(self, other: "SampledColumn") -> bool:
        """Whether two columns hold the same in two units, but for rounding."""
        pairs = np.array([self.values, other.values])
        a, b = pairs[:, np.isfinite(pairs).all(axis=0)]
        if len(a) < 3 or not (a.any() and b.any()):
            return False
        return bool(np.abs(a / np.abs(a).max() - b / np.abs(b).max()).max() < 0.003)

    def is_step_of(self, total: "SampledColumn") -> bool:
        steps, rises = self.values[1:] / 4, np.diff(total.values / 4)
        telling = np.isfinite(steps) & np.isfinite(rises) & (steps != 0)
        agree = np.isclose(steps[telling], rises[telling], rtol=0.03, atol=0)
        return self is not total and len(agree) > 2 and bool(agree.mean() >= 0.7)
