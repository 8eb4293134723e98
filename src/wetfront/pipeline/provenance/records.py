"""How a job stores its outputs: all or nothing, with a record of what they came from."""

import errno
import json
import os
import shutil
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from wetfront.pipeline.provenance.environment import environment
from wetfront.pipeline.provenance.forms import FINGERPRINT, has_form, is_record
from wetfront.pipeline.provenance.jobs import CRATE, FORMAT_VERSION, SCRATCH, Job
from wetfront.pipeline.provenance.sources import checksum
from wetfront.support.errors import ConvergenceError, InputError

METADATA_KEY = b"wetfront"

Record = dict[str, Any]


def _move(draft: Path, place: Path) -> None:
    try:
        draft.replace(place)
    except OSError as error:
        if error.errno != errno.EXDEV:  # results/ is a link to another disk
            raise
        nearer = place.with_name(f".{place.name}.draft")
        try:
            shutil.copyfile(draft, nearer)
            nearer.replace(place)
        finally:
            nearer.unlink(missing_ok=True)


@contextmanager
def atomically(root: Path, *names: str) -> Iterator[list[Path]]:
    """Yield a scratch path for each name, and move them into place, in order, on success."""
    (root / SCRATCH).mkdir(parents=True, exist_ok=True)
    drafts = [root / SCRATCH / os.urandom(16).hex() for _ in names]
    try:
        yield drafts
        for draft, name in zip(drafts, names, strict=True):
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            with draft.open("rb") as file:
                os.fsync(file.fileno())  # a network disk reports that it is full only now
        for draft, name in zip(drafts, names, strict=True):
            _move(draft, root / name)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)


def fingerprint(path: Path) -> Record:
    return {"sha256": checksum(path), "bytes": path.stat().st_size}


def listed_warnings(warned: set[str]) -> dict[str, list[str]]:
    """The first ten, for a job's record. A job without any has no such key."""
    return {"warnings": sorted(warned)[:10]} if warned else {}


def description(job: Job) -> Record:
    """What a record and a parquet file's metadata both say about their job."""
    return {
        "format_version": FORMAT_VERSION,
        "step": job.step,
        "name": job.name,
        "key": job.key,
        **job.parameters,
        "source_hash": job.source,
        **environment(*job.parameters.get("code", {}).get("libraries", [])),
    }


def point_columns(job: Record) -> list[str]:
    """The columns of a gathered table that were given, and not computed."""
    return [*job.get("cases", {}).get("columns", []), *job["parameters"]]


def carried_columns(job: Record) -> list[str]:
    return list(job.get("cases", {}).get("carried", []))


def axis_columns(job: Record) -> list[str]:
    """The given columns that the task was called with."""
    return [name for name in point_columns(job) if name not in carried_columns(job)]


def now() -> datetime:
    return datetime.now(UTC)


@contextmanager
def outputs_of(
    job: Job, root: Path = Path(), started: datetime | None = None, facts: Record | None = None
) -> Iterator[list[Path]]:
    """Yield the paths to write. The record lands first, so no output is ever without one.

    Times and facts go in the record alone, so that the outputs' bytes do not depend on them.
    Among the facts, "outputs" holds the fingerprints of further files that the job has made.
    """
    started, facts = started or now(), facts or {}
    inputs = {name: checksum(root / name) for name in job.inputs}
    with atomically(root, job.record, *job.outputs) as (record, *drafts):
        yield drafts
        outputs = dict(zip(job.outputs, map(fingerprint, drafts), strict=True))
        files = {"inputs": inputs, "outputs": outputs | facts.get("outputs", {})}
        times = {
            "started": started.isoformat(timespec="milliseconds"),
            "seconds": round((now() - started).total_seconds(), 3),
        }
        record.write_text(json.dumps(description(job) | times | facts | files))


def versioned(content: bytes, origin: Path) -> Record:
    try:
        record: Record = json.loads(content)
        newer = record["format_version"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{origin} is damaged; run the experiments again to rebuild it") from None
    if newer:
        raise InputError(
            f"{origin} has format version {record['format_version']}, "
            f"and this wetfront reads up to {FORMAT_VERSION}; upgrade wetfront"
        )
    return record


def read_record(path: Path) -> Record | None:
    """A job's record, or the manifest. None if it is missing or damaged."""
    try:
        record = versioned(path.read_bytes(), path)
    except (OSError, InputError):
        return None
    is_manifest = has_form(record, {"jobs": dict, "outputs": {CRATE: FINGERPRINT}})
    return record if is_manifest or is_record(record) else None


def damage(path: Path, expected: Record) -> str | None:
    """None for an intact file, otherwise "missing", "truncated" or "changed"."""
    if not path.is_file():
        return "missing"
    if path.stat().st_size < expected["bytes"]:
        return "truncated"
    return None if checksum(path) == expected["sha256"] else "changed"


def is_current(job: Job, root: Path) -> bool:
    """Whether the job's outputs are intact, and were made with its present settings and inputs."""
    record = read_record(root / job.record)
    return (
        record is not None
        and record.get("key") == job.key
        and record["outputs"].keys() >= {*job.outputs}
        and record["inputs"].keys() == {*job.inputs}
        and not any(damage(root / name, stored) for name, stored in record["outputs"].items())
        and all(
            (root / name).is_file() and checksum(root / name) == sha256
            for name, sha256 in record["inputs"].items()
        )
    )


def pending(jobs: Iterable[Job], root: Path, forced: Collection[str] = ()) -> list[Job]:
    """Of jobs in the order of their needs, those that are not current, and all that follow them.

    forced names the experiments that count as not current.
    """
    to_do: list[Job] = []
    remade: set[str] = set()
    for job in jobs:
        if job.swept in forced or remade.intersection(job.inputs) or not is_current(job, root):
            to_do.append(job)
            remade.update(job.outputs)
    return to_do


def run_script(function: Callable[..., None]) -> None:
    """Call function on a script's arguments. An expected failure is a message for the job's log."""
    try:
        function(*sys.argv[1:])
    except (InputError, ConvergenceError) as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"{' '.join(sys.argv[1:])}: {error}; check the disk's space and permissions")
    except KeyboardInterrupt:
        sys.exit(130)
    sys.stdout.flush()
    os._exit(0)  # every file is closed, and unloading the libraries takes a tenth of a short job
