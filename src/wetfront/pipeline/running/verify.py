"""Check a run's files against its manifest, and its values against a new computation."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing
from functools import reduce
from operator import and_
from pathlib import Path
from typing import Any

import numpy as np
from pyarrow.dataset import dataset, field, scalar

from wetfront.pipeline.experiments.plan import FAILURE, code_of
from wetfront.pipeline.experiments.points import (
    Callee,
    arguments_of,
    input_paths,
    table_rows,
)
from wetfront.pipeline.experiments.saving import Folder
from wetfront.pipeline.experiments.worker import Limits, Worker
from wetfront.pipeline.provenance.jobs import SAVED, inside
from wetfront.pipeline.provenance.records import (
    Record,
    carried_columns,
    damage,
    point_columns,
)
from wetfront.pipeline.running.tolerance import lacking, records_failures, tolerance_of
from wetfront.pipeline.tasks.builtin import TASKS
from wetfront.pipeline.tasks.task import SAVE_TO
from wetfront.pipeline.values import Row, Rows, described
from wetfront.support import checks
from wetfront.support.errors import InputError

SAMPLE = 20  # points of each experiment


def damaged_files(root: Path, manifest: Record) -> dict[str, str]:
    states = {name: damage(root / name, stored) for name, stored in manifest["outputs"].items()}
    return {name: state for name, state in states.items() if state}


def needs_of(manifest: Record, job: Record) -> set[str]:
    """The files that must be intact for a table to be computed again."""
    parts = filter(None, (manifest["outputs"].get(name, {}).get("job") for name in job["inputs"]))
    read = (name for part in parts for name in manifest["jobs"][part]["inputs"])
    code = code_of(job)
    return {f"results/{job['name']}.parquet", *read, *(code.copies if code else ())}


def _difference(job: Record, point: Row, stored: Rows, worker: Worker) -> str | None:
    failed = records_failures(job) and stored[0][FAILURE] is not None
    carried = carried_columns(job)
    place = next(filter(None, (row.get(SAVE_TO) for row in stored)), "")
    folder = Folder(str(place), worker.callee.root / SAVE_TO) if "saved" in job else None
    # A slower machine must not fail a point that succeeded.
    limits = Limits.of(job.get("limits", {})) if failed else Limits()
    (outcome,) = worker.outcomes([(arguments_of(point, carried), folder)], limits)
    if outcome.failure is not None:
        return None if failed else f"the computation fails: {outcome.failure}"
    if failed:
        return "it is recorded as failed, and succeeds now"
    computed = table_rows(point, outcome, carried, folder)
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


def _rows_of(table: Any, point: Row) -> Rows:
    """A filter on NaN would find nothing, since parquet's statistics leave NaN out."""
    tests = (field(k).is_null() if v is None else field(k) == v for k, v in point.items() if v == v)
    rows = table.to_table(filter=reduce(and_, tests, scalar(True))).to_pylist()
    return [row for row in rows if all(row[k] != row[k] for k, v in point.items() if v != v)]


def recompute(root: Path, job: Record) -> Iterator[str | None]:
    """Solve a sample of a gathered table again. Yield, for each point, what differs, or None.

    This runs the folder's own code, if the table has any, in a temporary folder.
    """
    name = f"results/{job['name']}.parquet"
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
    code = code_of(job)
    module = "" if code else TASKS[checks.choice("task", job["task"], TASKS)].function.__module__
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary).resolve()
        for copy in code.copies if code else ():
            inside(scratch, copy).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(inside(root, copy), scratch / copy)
        if "tables" in job or "table_of" in job.get("cases", {}):  # they may name saved files
            for saved in root.glob(SAVED.format(experiment="*", point="")[:-1]):
                (link := scratch / saved.relative_to(root)).parent.mkdir(parents=True)
                link.symlink_to(inside(root, saved.relative_to(root).as_posix()).resolve())
        callee = Callee(scratch, module, job, input_paths(root, job))
        with closing(Worker(callee, scratch / "printed.txt")) as worker:
            for point in {described(point): point for point in sample}.values():
                difference = _difference(job, point, _rows_of(table, point), worker)
                yield difference and f"{name} at {described(point)}: {difference}"
