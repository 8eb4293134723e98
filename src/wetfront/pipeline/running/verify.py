"""Check a run's files against its manifest, and its values against a new computation."""

import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from functools import reduce
from operator import and_
from pathlib import Path
from typing import Any

import numpy as np
from pyarrow.dataset import dataset, field, scalar

from wetfront.pipeline.experiments.plan import FAILURE, code_of
from wetfront.pipeline.experiments.points import FAILURES, Evaluator
from wetfront.pipeline.provenance.jobs import inside
from wetfront.pipeline.provenance.records import Record, damage
from wetfront.pipeline.running.rerun import recorded_task
from wetfront.pipeline.running.tolerance import (
    lacking,
    point_columns,
    records_failures,
    tolerance_of,
)
from wetfront.pipeline.tasks.task import REQUIRED
from wetfront.pipeline.values import Row, Rows, described
from wetfront.support.errors import InputError

SAMPLE = 20  # points of each experiment


def damaged_files(root: Path, manifest: Record) -> dict[str, str]:
    states = {name: damage(root / name, stored) for name, stored in manifest["outputs"].items()}
    return {name: state for name, state in states.items() if state}


def _difference(job: Record, point: Row, stored: Rows, evaluate: Evaluator) -> str | None:
    failed = records_failures(job) and stored[0][FAILURE] is not None
    try:
        with redirect_stdout(sys.stderr):
            computed = evaluate(point)
    except FAILURES as error:
        return None if failed else f"the computation fails: {error}"
    if failed:
        return "it is recorded as failed, and succeeds now"
    # The same case may stand in the table more than once.
    if not computed or (
        len(stored) % len(computed) if "cases" in job else len(stored) - len(computed)
    ):
        return f"it has {len(stored)} rows, recomputed {len(computed)}"
    tolerance = tolerance_of(job)
    rtol = 0 if "code" in job else point.get("rtol") or 0
    for index, old in enumerate(stored):
        for column, value in old.items():
            new: Any = computed[index % len(computed)].get(column)
            numbers = isinstance(value, float) and isinstance(new, float | int)
            same = tolerance.agree(column, value, float(new), rtol) if numbers else value == new
            if not same and column not in tolerance.uncompared:
                return f"{column} is {value!r}, recomputed {new!r}"
    return None


def recompute(root: Path, job: Record) -> Iterator[str | None]:
    """Solve a sample of a gathered table again. Yield, for each point, what differs, or None.

    This runs the folder's own code, if the table has any.
    """
    name = f"results/{job['name']}.parquet"
    root = root.absolute()  # a user's code may change the working folder
    table = dataset(inside(root, name))
    if absent := lacking(job, table.schema.names):
        raise InputError(
            f"{name} lacks {absent}, which its record names; run the experiments again"
        )
    given, count = point_columns(job), table.count_rows()
    if not count:
        return
    rows = np.random.default_rng(0).choice(count, min(count, SAMPLE), replace=False)
    sample = table.take(np.sort(rows), columns=given).to_pylist() if given else [{}]
    with recorded_task(job["task"], code_of(job), root) as task:
        if any(axis.default is REQUIRED and key not in given for key, axis in task.axes.items()):
            raise InputError(f"the record of {name} lacks an axis; run the experiments again")
        evaluate = Evaluator(task, job.get("cases", {}).get("carried", []), job["files"], root)
        for point in {described(point): point for point in sample}.values():
            tests = (field(k).is_null() if v is None else field(k) == v for k, v in point.items())
            stored = table.to_table(filter=reduce(and_, tests, scalar(True))).to_pylist()
            difference = _difference(job, point, stored, evaluate)
            yield difference and f"{name} at {described(point)}: {difference}"
