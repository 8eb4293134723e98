"""The chain from an output back to its jobs, parameters, code and environment."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from wetfront.pipeline.provenance.environment import mixed_versions
from wetfront.pipeline.provenance.forms import is_description
from wetfront.pipeline.provenance.jobs import MANIFEST
from wetfront.pipeline.provenance.manifest import read_manifest
from wetfront.pipeline.provenance.records import METADATA_KEY, Record, damage, versioned
from wetfront.pipeline.values import spelt
from wetfront.support.errors import InputError

TREE = {True: "dirty tree", False: "clean tree", None: "tree unknown"}


def listed(values: list[float] | Record) -> str:
    if isinstance(values, dict):
        return f"{values['count']} values from {spelt(values['first'])} to {spelt(values['last'])}"
    return ", ".join(map(spelt, values))


def _environment(job: Record) -> str:
    commit = (
        f"commit {job['commit']} ({TREE[job['dirty']]})" if job["commit"] else "no commit known"
    )
    versions = ", ".join(f"{name} {number}" for name, number in job["versions"].items())
    return f"{commit}; {versions}" + (f"; in conda's {job['conda']}" if "conda" in job else "")


def _footnote(job: Record, environments: list[str]) -> str:
    if _environment(job) not in environments:
        environments.append(_environment(job))
    return f"[{environments.index(_environment(job)) + 1}]"


def _job_lines(job: Record, environments: list[str]) -> Iterator[str]:
    task = f", task {job['task']}" if "task" in job else ""
    own = _footnote(job, environments)
    yield (
        f"made by {job['step']} {job['name']}{task}; "
        f"source hash {job['source_hash'][:16]}, environment {own}"
    )
    if "started" in job:
        counts = "; points computed: {computed}, kept from before: {reused}"
        counted = counts.format(**job) if job.keys() >= {"computed", "reused"} else ""
        yield f"ran at {job['started']} for {job.get('seconds', 0):.1f} s{counted}"
    of_rows = [_footnote(each, environments) for each in job.get("environments_of_parts", [])]
    if set(of_rows) - {own}:
        mixed = mixed_versions(job) and f", with different versions: {mixed_versions(job)}"
        yield f"its rows come from environment {', '.join(of_rows)}{mixed}"
    if job.get("parameters"):
        yield "; ".join(f"{axis} = {listed(values)}" for axis, values in job["parameters"].items())
    if cases := job.get("cases"):
        origin = f" of {cases['file']}, sha256 {cases.get('sha256')}" if "file" in cases else ""
        origin += f" from the table of {cases['table_of']}" if "table_of" in cases else ""
        yield f"{cases['rows']} cases{origin}, with the columns {', '.join(cases['columns'])}"
    if code := job.get("code"):
        yield from (f"code {label}, sha256 {sha256}" for label, sha256 in code["files"].items())
        for name, sha256 in code["watched"].items():
            yield f"code {name}, of which the run has no copy, hash {sha256[:16]}"
        if code["libraries"]:
            used = (f"{name} {job['versions'].get(name)}" for name in code["libraries"])
            yield f"that code imports {', '.join(used)}"
    if job["step"] == "sweep":
        yield from (f"input {label}, sha256 {sha256}" for label, sha256 in job["files"].items())


def _chain(
    root: Path, manifest: Record, name: str, used: str, environments: list[str], seen: set[str]
) -> Iterator[str]:
    """used is the checksum that the file had when the job above it read it."""
    stored = manifest["outputs"].get(name)
    if stored is None or stored["sha256"] != used:
        yield f"{name}  sha256 {used[:16]}  REPLACED or removed since it was used"
        return
    state = damage(root / name, stored)
    yield f"{name}  sha256 {used[:16]}" + (f"  {state.upper()} since it was made" if state else "")
    if stored["job"] in seen:
        yield "  see above"
    elif stored["job"]:
        seen.add(stored["job"])
        job = manifest["jobs"][stored["job"]]
        lines = list(_job_lines(job, environments))
        for source, sha256 in job["inputs"].items():
            lines += _chain(root, manifest, source, sha256, environments, seen)
        yield from (f"  {line}" for line in lines)


def _own_metadata(path: Path) -> Record:
    with suppress(pa.ArrowException, OSError):
        stored = (pq.read_schema(path).metadata or {}).get(METADATA_KEY)
        if stored and is_description(job := versioned(stored, path)):
            return job
    raise InputError(
        f"{path} is in no run's manifest and carries no provenance of its own; "
        "give a file under results/ or paper_figures/ of a finished run"
    )


def trace(path: Path) -> list[str]:
    """A parquet file that has left its run still tells its own step."""
    if not path.is_file():
        raise InputError(f"{path} is not a file; give a table or a figure of a run")
    environments: list[str] = []
    # First as it is spelt, since results/ may be a link to another disk.
    places = (Path(os.path.abspath(path)), path.resolve())
    for place, root in ((each, folder) for each in places for folder in each.parents):
        name = place.relative_to(root).as_posix()
        is_run = (root / MANIFEST).is_file() and place.resolve() == places[1]
        if is_run and name in (manifest := read_manifest(root))["outputs"]:
            sha256 = manifest["outputs"][name]["sha256"]
            lines = list(_chain(root, manifest, name, sha256, environments, set()))
            break
    else:
        lines = [
            path.name,
            *(f"  {line}" for line in _job_lines(_own_metadata(path), environments)),
        ]
    return [*lines, "", *(f"[{i}] {text}" for i, text in enumerate(environments, start=1))]
