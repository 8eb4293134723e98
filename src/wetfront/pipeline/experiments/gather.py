"""Join an experiment's parts into one parquet table and a CSV, a batch at a time."""

import json
from pathlib import Path

import pyarrow.parquet as pq

from wetfront.pipeline.experiments import columns
from wetfront.pipeline.experiments.plan import stored_plan
from wetfront.pipeline.provenance.records import (
    METADATA_KEY,
    description,
    is_current,
    listed_warnings,
    outputs_of,
)
from wetfront.pipeline.tasks.task import UnstorableError
from wetfront.support.errors import InputError
from wetfront.tables import csv_text


def gather(name: str) -> None:
    experiment = stored_plan().experiments[name]
    paths = [part.outputs[0] for part in experiment.parts.values()]
    environments, warned = [], set[str]()
    kinds: columns.Kinds = {}
    tally = {"failed": 0, "nan": 0, "empty": 0}
    for path, part in zip(paths, experiment.parts.values(), strict=True):
        if not is_current(part, Path()):
            raise InputError(f"{path} is out of date or damaged; delete it and run again")
        stored = json.loads(pq.read_schema(path).metadata[METADATA_KEY])
        used = {key: stored[key] for key in ("commit", "dirty", "versions")}
        if used not in environments:
            environments.append(used)
        tally = {key: count + stored[key] for key, count in tally.items()}
        warned.update(stored.get("warnings", ()))
        try:
            columns.widen(kinds, stored["kinds"])
        except UnstorableError as error:
            raise InputError(f"{name}: {stored['place'] or experiment.task}: {error}") from None
    facts = tally | {"environments_of_parts": environments} | listed_warnings(warned)
    job = experiment.gather._replace(parameters=experiment.gather.parameters | facts)
    schema = columns.schema_of(kinds, {METADATA_KEY: json.dumps(description(job))})
    with (
        outputs_of(job) as (table, text),
        pq.ParquetWriter(table, schema) as parquet,
        text.open("w", encoding="utf-8", newline="") as csv,
    ):
        csv.write(csv_text.header(schema.names))
        for path in paths:
            for batch in pq.ParquetFile(path).iter_batches(20_000):
                whole = columns.conformed(batch, schema)
                parquet.write_table(whole)
                csv.write(csv_text.lines(zip(*whole.to_pydict().values(), strict=True)))
    if not experiment.view:  # a plot of an earlier grid would now mislead
        for stale in (*experiment.plot.outputs, experiment.plot.record):
            Path(stale).unlink(missing_ok=True)
