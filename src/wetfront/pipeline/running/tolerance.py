"""When two values of a table agree: within the tolerance of their task."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from wetfront.pipeline.experiments.plan import FAILURE
from wetfront.pipeline.provenance.records import (
    Record,
    point_columns,
)
from wetfront.pipeline.tasks import own
from wetfront.pipeline.tasks.builtin import TASKS

ROUNDING = 1e-13


class Tolerance(NamedTuple):
    relative: float
    rounding: tuple[str, ...] = ()
    uncompared: tuple[str, ...] = ()

    def agree(self, column: str, one: Any, other: Any, rtol: Any = 0) -> Any:
        """For numbers or arrays of them. rtol is what the solver was asked for."""
        floor = ROUNDING if column in self.rounding else 0
        with np.errstate(invalid="ignore", over="ignore"):
            size = np.maximum(np.abs(one), np.abs(other))
            allowed = np.maximum(np.fmax(self.relative, rtol) * size, floor)
            near = np.isfinite(size) & (np.abs(one - other) <= allowed)
        return near | (one == other) | (np.isnan(one) & np.isnan(other))


def tolerance_of(job: Record) -> Tolerance:
    """Of a gathered table. This never loads a user's code."""
    task = None if "code" in job else TASKS.get(job["task"])
    if task is None:
        return Tolerance(float(job.get("tolerance", own.TOLERANCE)))
    return Tolerance(float(job.get("tolerance", task.tolerance)), task.rounding, task.uncompared)


def lacking(job: Record, columns: Iterable[str]) -> str:
    """The columns that the record names and its table does not have, as after an edit of either."""
    named = {*point_columns(job), *[FAILURE] * records_failures(job)}
    return ", ".join(sorted(named.difference(columns)))


def records_failures(job: Record) -> bool:
    return job.get("on_failure") == "record"
