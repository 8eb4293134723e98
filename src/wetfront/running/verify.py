"""Check a run's files against its manifest, and its values against a new computation."""

import math
from collections.abc import Iterator
from functools import reduce
from operator import and_
from pathlib import Path

import numpy as np
import pyarrow.dataset

from wetfront.errors import ConvergenceError
from wetfront.experiments.sweep import evaluate
from wetfront.provenance.records import Record, damage
from wetfront.tasks.builtin import TASKS
from wetfront.values import described

SAMPLE = 20  # points of each experiment
ROUNDING = 1e-13
# These follow rounding or wording, and so differ between machines that agree on every result.
UNCOMPARED = ("error", "work", "warnings", "notes")


def damaged_files(root: Path, manifest: Record) -> dict[str, str]:
    states = {name: damage(root / name, stored) for name, stored in manifest["outputs"].items()}
    return {name: state for name, state in states.items() if state}


def agree(column: str, stored: object, new: object, tolerance: float) -> bool:
    if isinstance(stored, float) and isinstance(new, float):
        floor = ROUNDING if column.endswith("_error") else 0
        return math.isclose(stored, new, rel_tol=tolerance, abs_tol=floor)
    return stored == new


def recompute(root: Path, job: Record) -> Iterator[str | None]:
    """Solve a sample of a gathered table again. Yield, for each point, what differs, or None."""
    name = next(name for name in job["outputs"] if name.endswith(".parquet"))
    table = pyarrow.dataset.dataset(root / name)
    axes, count = list(job["parameters"]), table.count_rows()
    rows = np.random.default_rng(0).choice(count, min(count, SAMPLE), replace=False)
    sample = table.take(np.sort(rows), columns=axes).to_pylist()
    for point in {described(point): point for point in sample}.values():
        same = reduce(and_, (pyarrow.dataset.field(axis) == point[axis] for axis in axes))
        stored = table.to_table(filter=same).to_pylist()
        tolerance = max(TASKS[job["task"]].tolerance, point.get("rtol", 0))
        try:
            computed = evaluate(job["task"], point, job["files"], root)
            differences = [
                f"{column} is {value!r}, recomputed {new[column]!r}"
                for old, new in zip(stored, computed, strict=True)
                for column, value in old.items()
                if column not in UNCOMPARED and not agree(column, value, new[column], tolerance)
            ]
        except (ValueError, ConvergenceError) as error:
            differences = [f"the computation fails: {error}"]
        yield f"{name} at {described(point)}: {differences[0]}" if differences else None
