"""One job of an experiment: run its task on each grid point, and write a parquet part."""

import json
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import product
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from wetfront.errors import ConvergenceError
from wetfront.experiments.plan import stored_plan
from wetfront.provenance.jobs import INPUTS
from wetfront.provenance.records import METADATA_KEY, description, outputs_of
from wetfront.tasks.builtin import TASKS
from wetfront.values import Grid, Rows, Value, described

BATCH_ROWS = 20_000
NAMED_FAILURES = 10


def evaluate(task: str, point: dict[str, Value], files: dict[str, str], root: Path) -> Rows:
    """The rows of one point. Where a result has an axis's name, the axis stands."""
    arguments = point
    if files:
        arguments = point | {"file": str(root / INPUTS / files[str(point["file"])])}
    return [{**point, **row, **point} for row in TASKS[task].function(**arguments)]


def _batches(part: str, task: str, grid: Grid, files: dict[str, str]) -> Iterator[Rows]:
    rows: Rows = []
    failures = []
    root = Path()
    for values in product(*grid.values()):
        point = dict(zip(grid, values, strict=True))
        try:
            rows += evaluate(task, point, files, root)
        except (ValueError, ArithmeticError, ConvergenceError) as error:
            failures.append(f"{part.split('/')[0]}: the point {described(point)} failed: {error}")
            if len(failures) == NAMED_FAILURES:
                failures.append(f"the job {part} stopped after {NAMED_FAILURES} failed points")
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
    job, grid = experiment.parts[part], dict(experiment.part_grids())[part]
    with outputs_of(job) as (path,), ExitStack() as stack:
        writer = None
        for rows in _batches(part, experiment.task, grid, experiment.files):
            table = pa.Table.from_pylist(rows)
            if writer is None:
                # Only numbers are ever missing, so a column with nothing in it is numeric.
                schema = pa.schema(
                    [f.with_type(pa.float64()) if f.type == pa.null() else f for f in table.schema],
                    metadata={METADATA_KEY: json.dumps(description(job))},
                )
                writer = stack.enter_context(pq.ParquetWriter(path, schema))
            writer.write_table(table.cast(schema))
