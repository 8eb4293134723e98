"""One specimen's numbers, with an account of what was derived and left out on the way."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wetfront.support.checks import Array
from wetfront.support.findings import Finding
from wetfront.tables.left_out import Loss

Rows = NDArray[np.intp]


def derived(how: str, **facts: object) -> Finding:
    return Finding("derived", f"Derived {how}.", **facts)


@dataclass
class Points:
    values: dict[str, Array]  # by role
    lines: Rows
    notes: list[Finding]
    left_out: list[Loss]

    def drop(self, unwanted: NDArray[np.bool_]) -> set[int]:
        """Return the rows of the points that were dropped."""
        dropped, self.lines = self.lines[unwanted], self.lines[~unwanted]
        self.values = {role: each[~unwanted] for role, each in self.values.items()}
        return set(dropped.tolist())
