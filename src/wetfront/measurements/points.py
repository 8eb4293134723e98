"""One specimen's numbers, with an account of what was derived and left out on the way."""

from dataclasses import dataclass, field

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
    notes: list[Finding] = field(default_factory=list)
    left_out: list[Loss] = field(default_factory=list)

    def leave_out(self, unwanted: NDArray[np.bool_], reason: str | None = None) -> None:
        """A row that is already accounted for is not named again."""
        lines = set(self.lines[unwanted].tolist()) - {loss.line for loss in self.left_out}
        self.left_out += [Loss(line, reason) for line in lines if reason]
        self.values = {role: each[~unwanted] for role, each in self.values.items()}
        self.lines = self.lines[~unwanted]
