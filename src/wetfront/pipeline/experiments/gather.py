"""Join an experiment's parts into one parquet table and a CSV, a batch at a time."""

import json
from collections import Counter
from pathlib import Path

import pyarrow.parquet as pq

from wetfront.pipeline.experiments import chain, columns, store
from wetfront.pipeline.experiments.plan import Experiment, stored_plan
from wetfront.pipeline.provenance.jobs import saved_folder
from wetfront.pipeline.provenance.records import (
    METADATA_KEY,
    Record,
    description,
    is_current,
    listed_warnings,
    now,
    outputs_of,
    read_record,
)
from wetfront.pipeline.provenance.sources import digest
from wetfront.pipeline.tasks.task import UnstorableError
from wetfront.support.errors import InputError
from wetfront.tables import csv_text


def _of_parts(experiment: Experiment) -> tuple[columns.Kinds, Record]:
    """The kinds of the table's columns, and what its record says of its rows."""
    kinds: columns.Kinds = {}
    environments, warned, saved, files = [], set[str](), Record(), dict(experiment.files)
    tally = Counter(failed=0, nan=0, empty=0)
    for part in experiment.parts.values():
        if not is_current(part, Path()) or not (stored := read_record(Path(part.record))):
            raise InputError(f"{part.outputs[0]} is out of date or damaged; run again")
        for used in stored["environments_of_parts"]:
            if used not in environments:
                environments.append(used)
        tally.update({key: stored[key] for key in tally})
        warned.update(stored.get("warnings", ()))
        files |= stored["files"]
        saved |= {name: each for name, each in stored["outputs"].items() if saved_folder(name)}
        try:
            columns.widen(kinds, stored["kinds"])
        except UnstorableError as error:
            raise experiment.blamed(error) from None
    facts = {"files": files, **tally, "environments_of_parts": environments}
    facts |= {"saved": digest(sorted(saved.items()))} if experiment.saves else {}
    return kinds, facts | listed_warnings(warned)


def gather(name: str) -> None:
    started, planned = now(), stored_plan().experiments[name]
    kinds, facts = _of_parts(planned)
    experiment = chain.resolved(planned, Path())
    names = chain.final_names(experiment, kinds)
    if experiment.cases_of:
        cases = experiment.settings(experiment.whole, {})["cases"]
        facts["cases"] = cases | {k: [names[n] for n in cases[k]] for k in ("columns", "carried")}
    job = planned.gather._replace(parameters=planned.gather.parameters | facts)
    of_parts = columns.schema_of(kinds, {})
    renamed = {names[column]: kind for column, kind in kinds.items()}
    schema = columns.schema_of(renamed, {METADATA_KEY: json.dumps(description(job))})
    with (
        outputs_of(job, started=started) as (table, text),
        pq.ParquetWriter(table, schema) as parquet,
        text.open("w", encoding="utf-8", newline="") as csv,
    ):
        csv.write(csv_text.header(schema.names))
        for part in planned.parts.values():
            for batch in pq.ParquetFile(part.outputs[0]).iter_batches(20_000):
                whole = columns.conformed(batch, of_parts)
                whole = whole.rename_columns([names[n] for n in of_parts.names]).select(
                    schema.names
                )
                parquet.write_table(whole)
                csv.write(csv_text.lines_of_columns(whole.to_pydict().values()))
    if not facts["failed"]:  # else the code may have a slip, and its earlier points be wanted again
        store.prune(Path(), planned)
    if not planned.has_plot:  # a plot of an earlier grid would now mislead
        for stale in (*planned.plot.outputs, planned.plot.record):
            Path(stale).unlink(missing_ok=True)
