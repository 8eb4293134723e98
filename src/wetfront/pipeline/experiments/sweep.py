"""One job of an experiment: run its task on each point, and write a parquet part."""

import faulthandler
import json
import os
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from wetfront.pipeline.experiments import columns
from wetfront.pipeline.experiments.plan import FAILURE, Experiment, stored_plan
from wetfront.pipeline.experiments.points import FAILURES, Evaluator, copied_task, machine_fault
from wetfront.pipeline.provenance.jobs import SCRATCH, Job
from wetfront.pipeline.provenance.records import (
    METADATA_KEY,
    description,
    listed_warnings,
    outputs_of,
)
from wetfront.pipeline.tasks.task import Task, UnstorableError
from wetfront.pipeline.values import Rows, described
from wetfront.support.errors import ConvergenceError, InputError

BATCH_ROWS = 20_000
NAMED_FAILURES = 10


@contextmanager
def _printing_aside(job: Job) -> Iterator[None]:
    """Keep what a user's code prints out of the log, which holds only what went wrong."""
    path = Path(job.log).absolute().with_suffix(".printed.txt")
    path.parent.mkdir(parents=True, exist_ok=True)
    out, log = os.dup(1), os.dup(2)
    watching = faulthandler.is_enabled()
    if not watching:
        faulthandler.enable(log)  # a crash then names its line
    with path.open("wb") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    try:
        yield
        sys.stdout.flush()
    finally:
        if not watching:
            faulthandler.disable()
        for saved, descriptor in ((out, 1), (log, 2)):
            os.dup2(saved, descriptor)
            os.close(saved)
        if not path.stat().st_size:
            path.unlink()


@contextmanager
def _task_of(experiment: Experiment, job: Job, warned: set[str]) -> Iterator[Task]:
    """A built-in task's warnings are collected, for the command to show after the run."""
    if experiment.code is None:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warned.add(str(message))
            yield getattr(import_module(experiment.module), experiment.task)
        return
    with _printing_aside(job), copied_task(experiment.code, Path()) as task:
        yield task


def _batches(
    experiment: Experiment, job: Job, evaluate: Evaluator, tally: Counter[str]
) -> Iterator[Rows]:
    rows: Rows = []
    failures = []
    recording = experiment.on_failure == "record"
    for point in experiment.part_points[job.name].points():
        try:
            new = evaluate(point)
            if recording and any(FAILURE in row for row in new):
                raise UnstorableError(f"on_failure: record needs the column {FAILURE!r}; rename it")
            rows += new
            if not new:
                tally["empty"] += 1
        except UnstorableError as error:
            raise UnstorableError(f"at {described(point) or 'its one point'}, {error}") from None
        except FAILURES as error:
            where = f"{experiment.name}: the point {described(point)}"
            if machine_fault(error):
                raise ConvergenceError(
                    f"{where} was stopped by the machine: {error}; check the disk and the memory"
                ) from None
            if recording:
                rows.append(point | {FAILURE: " ".join(str(error).split())})
                tally["failed"] += 1
            else:
                failures.append(f"{where} failed: {error}")
            if len(failures) == NAMED_FAILURES:
                failures.append(f"the job {job.name} stopped after {NAMED_FAILURES} failed points")
                break
        if len(rows) >= BATCH_ROWS:
            yield rows
            rows = []
    if failures:
        raise ConvergenceError("\n".join(failures))
    if rows:
        yield rows


def sweep(output: str) -> None:
    part = output.removeprefix("results/").removesuffix(".parquet")
    experiment = stored_plan().experiments[part.split("/")[0]]
    job = experiment.parts[part]
    kinds = dict.fromkeys([*experiment.cases, *experiment.grid], "nothing")
    if experiment.on_failure == "record":
        kinds[FAILURE] = "text"
    tally = Counter(failed=0, nan=0, empty=0)
    sizes, warned = [], set[str]()
    root = Path.cwd()  # a user's code may leave it
    Path(SCRATCH).mkdir(exist_ok=True)
    # A column's type is known only after the last row, so the batches wait on disk.
    with tempfile.TemporaryFile(dir=SCRATCH) as spool:
        with _task_of(experiment, job, warned) as task:
            evaluate = Evaluator(task, experiment.carried, job.parameters["files"], root)
            try:
                for rows in _batches(experiment, job, evaluate, tally):
                    tally["nan"] += sum(
                        1 for row in rows for value in row.values() if value != value
                    )
                    table = columns.as_table(rows, kinds)
                    with pa.ipc.new_stream(stream := pa.BufferOutputStream(), table.schema) as ipc:
                        ipc.write_table(table)
                    sizes.append(spool.write(stream.getvalue()))
            except UnstorableError as error:
                raise InputError(
                    f"{experiment.name}: {task.place or experiment.task}: {error}"
                ) from None
        facts = {"kinds": kinds, "place": task.place, **tally} | listed_warnings(warned)
        job = job._replace(parameters=job.parameters | facts)
        schema = columns.schema_of(kinds, {METADATA_KEY: json.dumps(description(job))})
        spool.seek(0)
        with outputs_of(job) as (path,), pq.ParquetWriter(path, schema) as writer:
            for size in sizes:
                table = pa.ipc.open_stream(spool.read(size)).read_all()
                writer.write_table(columns.conformed(table, schema))
