"""The cases that another experiment's table gives, once that table is there."""

import json
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import pyarrow.parquet as pq

from wetfront.pipeline.experiments.plan import (
    FAILURE,
    MAX_POINTS,
    Experiment,
    table_label,
)
from wetfront.pipeline.provenance.jobs import RECORDS, inside, saved_folder
from wetfront.pipeline.provenance.records import METADATA_KEY, Record, read_record
from wetfront.pipeline.provenance.sources import checksum, digest
from wetfront.pipeline.tasks.task import SAVE_TO
from wetfront.pipeline.values import Columns
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.tables.options import MAX_ROWS

MAX_CELLS = 5_000_000
# Results of built-in tasks that have the name of a built-in axis, and are no setting for it.
NAMESAKES = {"flux", "surface", "points", "coefficient", "start"}


def contents(root: Path, name: str) -> str:
    """A hash of a table's values, and of the saved files that it or its cases may name.

    Its parquet file also holds how it was made, which changes more often.
    """
    record = read_record(root / RECORDS / f"gather/{name}.json") or {}
    saved = [record.get("saved")]
    while feeder := record.get("cases", {}).get("table_of"):
        record = read_record(root / RECORDS / f"gather/{feeder}.json") or {}
        saved.append(record.get("saved"))
    return digest(checksum(root / table_label(name, own=False)), saved)


def _read(experiment: Experiment, root: Path) -> tuple[Columns, Record]:
    """Without the points that failed there."""
    assert experiment.cases_of
    file = pq.ParquetFile(root / table_label(experiment.cases_of, own=True))
    stored = json.loads(file.schema_arrow.metadata[METADATA_KEY])
    marks = [FAILURE] if stored["on_failure"] == "record" else []
    names = [name for name in file.schema_arrow.names if name not in marks]
    chosen = experiment.chosen or {name: name for name in names}
    where = f"{experiment.name}: the table of {experiment.cases_of}"
    for name in (name for name in chosen.values() if name not in names):
        raise InputError(f"{where}: {checks.unknown('column', name, names)}")
    rows = file.metadata.num_rows
    if rows > MAX_ROWS or rows * len(chosen) > MAX_CELLS:
        raise InputError(
            f"{where} has {rows:,} rows and {len(chosen)} columns, and cases may have "
            f"{MAX_ROWS:,} rows and {MAX_CELLS:,} cells; choose fewer columns, or take the table "
            "as an input file"
        )
    table = file.read(list({*chosen.values(), *marks}), use_threads=False).to_pydict()
    good = [row for row in range(rows) if not marks or table[FAILURE][row] is None]
    return {new: [table[old][row] for row in good] for new, old in chosen.items()}, stored


def _is_axis(name: str, experiment: Experiment, upstream: Record) -> bool:
    cases = upstream.get("cases", {"columns": [], "carried": []})
    if name in NAMESAKES and not experiment.code and not experiment.chosen:
        given = name in upstream["parameters"] or name in cases["columns"]
        if name in cases["carried"] or not (given or "code" in upstream):
            return False
    if name in experiment.grid or (name == SAVE_TO and experiment.saves):
        return False
    return name.isidentifier() if experiment.takes is None else name in experiment.takes


def _saved_checksum(path: Path) -> str:
    if path.is_file():
        return checksum(path)
    files = sorted(filter(Path.is_file, path.rglob("*")))
    return digest([(file.relative_to(path).as_posix(), checksum(file)) for file in files])


def resolved(experiment: Experiment, root: Path) -> Experiment:
    """The experiment with its cases.

    A carried column has that table's name in front, since it may be a result's name too.
    """
    if not experiment.cases_of:
        return experiment
    columns, upstream = _read(experiment, root)
    cases, carried = {}, []
    for name, values in columns.items():
        if not _is_axis(name, experiment, upstream):
            name = name if name in experiment.cases else f"{experiment.cases_of}.{name}"
            carried.append(name)
        cases[name] = values
    whole = replace(experiment, cases=cases, carried=carried, expected_cases=0)
    if whole.points > MAX_POINTS:
        raise InputError(
            f"{experiment.name}: {whole.points:,} points pass the limit of {MAX_POINTS:,}; "
            "make its grid smaller"
        )
    return whole


def saved_inputs(experiment: Experiment, cases: Columns, root: Path) -> dict[str, str]:
    """The checksum of each saved file or folder that these cases name."""
    named = (value for axis in cases if axis not in experiment.carried for value in cases[axis])
    labels = dict.fromkeys(each for each in named if isinstance(each, str) and saved_folder(each))
    return {
        label: _saved_checksum(inside(root, label))
        for label in (labels if experiment.cases_of else ())
        if label not in experiment.files and (root / label).exists()
    }


def final_names(experiment: Experiment, columns: Collection[str]) -> dict[str, str]:
    """A carried column gets its own name back, if no other column has that."""
    prefixed = experiment.carried if experiment.cases_of else []
    bare = {name: name.removeprefix(f"{experiment.cases_of}.") for name in prefixed}
    return {name: name if bare.get(name, name) in columns else bare[name] for name in columns}
