"""One job of an experiment: compute the points that are new, and write a parquet part of all."""

import json
import operator
import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from wetfront.pipeline.experiments import chain, columns
from wetfront.pipeline.experiments.plan import FAILURE, Experiment, Part, stored_plan
from wetfront.pipeline.experiments.points import (
    Callee,
    MachineError,
    Outcome,
    Request,
    arguments_of,
    input_paths,
    table_rows,
)
from wetfront.pipeline.experiments.saving import Folder
from wetfront.pipeline.experiments.store import Kept, Store
from wetfront.pipeline.experiments.worker import Limits, Worker
from wetfront.pipeline.provenance.jobs import ON_CLUSTER, SCRATCH, Job
from wetfront.pipeline.provenance.records import (
    METADATA_KEY,
    Record,
    description,
    is_current,
    listed_warnings,
    now,
    outputs_of,
)
from wetfront.pipeline.tasks.task import SAVE_TO, UnstorableError
from wetfront.pipeline.values import Row, Rows, described
from wetfront.support.errors import ConvergenceError

BATCH_ROWS = 20_000
LOOKAHEAD = 2000  # points that go to the worker at once, or rows that are kept and wait for them
NAMED_FAILURES = 10


class _Sweep:
    """The rows of a part's points, and what its record says of them."""

    def __init__(self, experiment: Experiment, job: Job, store: Store, worker: Worker) -> None:
        self.experiment, self.job, self.store, self.worker = experiment, job, store, worker
        self.carried = set(experiment.carried)
        self.tally = Counter(failed=0, nan=0, empty=0)
        self.counts = Counter(computed=0, reused=0)
        self.warned: set[str] = set()
        self.retyped: set[str] = set()
        self.environments: list[Record] = []
        self.folders: dict[Folder, dict[str, Record]] = {}
        self.limits = Limits.of(experiment.limits)
        if ON_CLUSTER in os.environ:  # whose own limit grows with each retry
            self.limits = Limits(self.limits.timeout)

    def _looked_up(self, part: Part) -> Iterator[list[tuple[Row, bytes, Request, Kept | None]]]:
        ahead, size = [], 0
        for point, repeat in part.points():
            arguments = arguments_of(point, self.carried) if part.cases else point
            key, folder = self.store.key(arguments, repeat), self.store.folder(arguments, repeat)
            kept = self.store.find(key, arguments, folder)
            ahead.append((point, key, (arguments, folder), kept))
            size += len(kept.outcome.rows) or 1 if kept else 1
            if size >= LOOKAHEAD:
                yield ahead
                ahead, size = [], 0
        yield ahead

    def _computed(self, key: bytes, folder: Folder | None, outcome: Outcome) -> Kept:
        if outcome.failure is not None:
            message = outcome.failure
            if folder:
                folder.discard()
                message = str(folder.shown(message))
            # So that a table names no place on this machine.
            for top, name in (
                ((self.store.root / "results").resolve(), "results"),
                (self.store.root, "."),
            ):
                message = message.replace(f"{top}/", f"{name}/")
            outcome = outcome._replace(failure=" ".join(message.split()))
        self.store.add(key, outcome, more=bool(self.worker.heard))
        return Kept(outcome, self.store.header["environment"])

    def _rows(self, point: Row, folder: Folder | None, kept: Kept) -> Rows:
        outcome = kept.outcome
        if outcome.warnings:
            self.warned.update(outcome.warnings)
        if kept.environment not in self.environments:
            self.environments.append(kept.environment)
        if kept.retyped:
            self.retyped.update(kept.retyped)
        if outcome.failure is not None:  # what it saved before stays, in case a slip is mended
            self.tally["failed"] += 1
            return [point | {FAILURE: outcome.failure}]
        rows = table_rows(point, outcome, self.carried, folder)
        if self.experiment.on_failure == "record" and any(FAILURE in row for row in rows):
            raise UnstorableError(f"on_failure: record needs the column {FAILURE!r}; rename it")
        if not rows:
            self.tally["empty"] += 1
        if folder:
            self.folders[folder] = outcome.saved or {}
        return rows

    def batches(self, part: Part) -> Iterator[Rows]:
        rows: Rows = []
        failures = []
        for ahead in self._looked_up(part):
            new = [request for _, _, request, kept in ahead if not kept]
            answers = self.worker.outcomes(new, self.limits)
            self.counts.update(computed=len(new), reused=len(ahead) - len(new))
            for point, key, (_, folder), kept in ahead:
                try:
                    kept = kept or self._computed(key, folder, next(answers))
                    rows += self._rows(point, folder, kept)
                except UnstorableError as error:
                    raise UnstorableError(f"at {self._place(point)}, {error}") from None
                except MachineError as error:
                    raise ConvergenceError(
                        f"{self.experiment.name}: the point {self._place(point)} was stopped by "
                        f"the machine: {error}; check the disk, and run again"
                    ) from None
                if kept.outcome.failure is not None and self.experiment.on_failure == "stop":
                    where = f"{self.experiment.name}: the point {self._place(point)}"
                    failures.append(f"{where} failed: {kept.outcome.failure}")
                    if len(failures) == NAMED_FAILURES:
                        last = (
                            f"the job {self.job.name} stopped after {len(failures)} failed points"
                        )
                        raise ConvergenceError("\n".join([*failures, last]))
                if len(rows) >= BATCH_ROWS:
                    yield rows
                    rows = []
        if failures:
            raise ConvergenceError("\n".join(failures))
        if rows:
            yield rows

    def _place(self, point: Row) -> str:
        """Of the columns that another table brings, which may be hundreds, only the axes."""
        shown = arguments_of(point, self.carried) if self.experiment.cases_of else point
        return described(shown) or "its one point"


def _write(sweep: _Sweep, part: Part, root: Path) -> None:
    experiment, job, started = sweep.experiment, sweep.job, now()
    kinds = dict.fromkeys([*experiment.cases, *experiment.grid], "nothing")
    kinds |= {SAVE_TO: "text"} if experiment.saves else {}
    kinds |= {FAILURE: "text"} if experiment.on_failure == "record" else {}
    sizes = []
    # A column's type is known only after the last row, so the batches wait on disk.
    with tempfile.TemporaryFile(dir=root / SCRATCH) as spool:
        for rows in sweep.batches(part):
            values = [value for row in rows for value in row.values()]
            sweep.tally["nan"] += sum(map(operator.ne, values, values))
            table = columns.as_table(rows, kinds)
            with pa.ipc.new_stream(stream := pa.BufferOutputStream(), table.schema) as ipc:
                ipc.write_table(table)
            sizes.append(spool.write(stream.getvalue()))
        facts = {"kinds": kinds, "place": experiment.place, **sweep.tally}
        facts |= {"environments_of_parts": sweep.environments} | listed_warnings(sweep.warned)
        job = job._replace(parameters=job.parameters | facts)
        schema = columns.schema_of(kinds, {METADATA_KEY: json.dumps(description(job))})
        saved = {
            f"{folder.name}/{name}": stored
            for folder, files in sweep.folders.items()
            for name, stored in files.items()
        }
        history: Record = {**sweep.counts, "outputs": saved}
        history |= {"retyped": sorted(sweep.retyped)} if sweep.retyped else {}
        spool.seek(0)
        with outputs_of(job, root, started, history) as (path,):
            with pq.ParquetWriter(path, schema) as writer:
                for size in sizes:
                    table = pa.ipc.open_stream(spool.read(size)).read_all()
                    writer.write_table(columns.conformed(table, schema))
            for folder, files in sweep.folders.items():
                folder.settle(root, bool(files))


def sweep(output: str) -> None:
    name, root = output.removeprefix("results/").removesuffix(".parquet"), Path.cwd()
    planned = stored_plan().experiments[name.split("/")[0]]
    job = planned.parts[name]
    if is_current(job, root):
        return
    experiment = chain.resolved(planned, root)
    part = experiment.part_points.get(name) or planned.part_points[name]._replace(repeats=[])
    files = experiment.files_of(part) | chain.saved_inputs(experiment, part.cases, root)
    job = job._replace(parameters=experiment.settings(part, files))
    fed = {label: chain.contents(root, other) for label, other in experiment.fed_labels.items()}
    callee = Callee(root, experiment.module, job.parameters, input_paths(root, job.parameters))
    (root / SCRATCH).mkdir(exist_ok=True)
    with (
        closing(Store(root, experiment, name, files | fed)) as store,
        closing(Worker(callee, (root / job.log).with_suffix(".printed.txt"))) as worker,
    ):
        try:
            _write(_Sweep(experiment, job, store, worker), part, root)
        except UnstorableError as error:
            raise experiment.blamed(error) from None
