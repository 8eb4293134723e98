"""Join an experiment's parts into one parquet table and a CSV, a batch at a time."""

import json
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from wetfront.experiments.plan import stored_plan
from wetfront.provenance.environment import environment
from wetfront.provenance.records import METADATA_KEY, description, is_current, outputs_of

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _defused(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    pattern = "^([" + "".join(f"\\x{ord(start):02x}" for start in FORMULA_STARTS) + "])"
    columns = [
        pc.replace_substring_regex(column, pattern, r"'\1")
        if column.type == pa.string()
        else column
        for column in batch.columns
    ]
    return pa.record_batch(columns, schema=batch.schema)


def gather(name: str) -> None:
    experiment = stored_plan().experiments[name]
    job = experiment.gather
    environments = []
    for part in experiment.parts.values():
        if not is_current(part, Path()):
            raise ValueError(
                f"{part.outputs[0]} is out of date or damaged; delete it and run again"
            )
        schema = pq.read_schema(part.outputs[0])
        stored = json.loads(schema.metadata[METADATA_KEY])
        if (used := {key: stored[key] for key in environment()}) not in environments:
            environments.append(used)
    metadata = description(job) | {"environments_of_parts": environments}
    schema = schema.with_metadata({METADATA_KEY: json.dumps(metadata)})
    with (
        outputs_of(job) as (table, text),
        pq.ParquetWriter(table, schema) as parquet,
        pyarrow.csv.CSVWriter(str(text), schema) as csv,
    ):
        for path in job.inputs:
            for batch in pq.ParquetFile(path).iter_batches():
                parquet.write_batch(batch)
                csv.write_batch(_defused(batch))
    if not experiment.view:  # a plot of an earlier grid would now mislead
        for stale in (*experiment.plot.outputs, experiment.plot.record):
            Path(stale).unlink(missing_ok=True)
