"""The manifest of a run's folder, merged from its jobs' records."""

import hashlib
import json
from contextlib import suppress
from functools import cache
from pathlib import Path

from wetfront.pipeline.provenance.crate import ro_crate
from wetfront.pipeline.provenance.forms import FINGERPRINT, has_form, is_record
from wetfront.pipeline.provenance.jobs import (
    CODE,
    CRATE,
    EXPERIMENT_FILE,
    FORCED,
    FORMAT_VERSION,
    INPUTS,
    MANIFEST,
    PLAN,
    RECORDS,
    WORKFLOW,
    disk_is_full,
    inside,
    saved_folder,
)
from wetfront.pipeline.provenance.records import (
    Record,
    atomically,
    fingerprint,
    read_record,
    versioned,
)
from wetfront.support.errors import InputError


def _listing(root: Path) -> tuple[dict[str, Record], dict[str, Record]]:
    """Each file that a job made or read, with the checksum that it had then, and each job."""
    copies = sorted(path.relative_to(root).as_posix() for path in (root / WORKFLOW).rglob("*"))
    outputs = {
        name: fingerprint(root / name) | {"job": None}
        for name in (EXPERIMENT_FILE, PLAN, *copies)
        if (root / name).is_file()
    }
    jobs: dict[str, Record] = {}
    found = map(read_record, sorted((root / RECORDS).rglob("*.json")))
    records = [record for record in found if record and is_record(record)]
    gathers = {record["name"]: record for record in records if record["step"] == "gather"}
    saved: list[tuple[str, str, Record]] = []
    for record in records:
        if not any((root / name).exists() for name in record["outputs"]):
            continue
        job = f"{record['step']}/{record['name']}"
        jobs[job] = record
        # A part of an earlier grid may name saved files that later points have replaced.
        started, table = record.get("started", ""), gathers.get(record["name"].partition("/")[0])
        counts = (
            not table
            or started > table.get("started", "")
            or record["outputs"].keys() & table["inputs"].keys()
        )
        for name, stored in record["outputs"].items():
            if not saved_folder(name):
                outputs[name] = stored | {"job": job}
            elif counts:
                saved.append((started, name, stored | {"job": job}))
        for name, sha256 in record["inputs"].items():
            if name.startswith((INPUTS, CODE)) and (root / name).exists():
                size = (root / name).stat().st_size
                outputs[name] = {"sha256": sha256, "bytes": size, "job": None}
    latest_last = sorted(saved, key=lambda each: each[0])
    return outputs | {name: stored for _, name, stored in latest_last}, jobs


def write_manifest(root: Path = Path(), failed: bool = False) -> None:
    """Bring the manifest and the crate up to date, and leave them alone if they are."""
    outputs, jobs = _listing(root)
    plan = json.loads((root / PLAN).read_bytes())
    crate = json.dumps(ro_crate(outputs, jobs, plan, failed), indent=1).encode()
    outputs[CRATE] = {"sha256": hashlib.sha256(crate).hexdigest(), "bytes": len(crate), "job": None}
    listing = {"format_version": FORMAT_VERSION, "outputs": outputs, "jobs": jobs}
    contents = {CRATE: crate, MANIFEST: json.dumps(listing, indent=1).encode()}
    with suppress(FileNotFoundError):
        if all((root / name).read_bytes() == content for name, content in contents.items()):
            return
    with atomically(root, *contents) as drafts:
        for draft, content in zip(drafts, contents.values(), strict=True):
            draft.write_bytes(content)


def list_what_finished(root: Path) -> None:
    """After a run that failed or was stopped, so that its finished jobs can be traced."""
    if (root / PLAN).exists() and not disk_is_full(root):
        write_manifest(root, failed=True)


def read_manifest(root: Path) -> Record:
    """The manifest of a folder from anywhere. Every file that it lists lies inside that folder."""
    path = inside(root, MANIFEST)
    if not path.is_file():
        raise InputError(f"{path} does not exist; give the --out folder of a finished run")
    manifest = versioned(path.read_bytes(), path)
    if has_form(manifest, {"jobs": dict, "outputs": {str: FINGERPRINT | {"job": str | None}}}):
        for name in manifest["outputs"]:
            inside(root, name)
        makers = {stored["job"] for stored in manifest["outputs"].values()} - {None}
        if makers <= manifest["jobs"].keys() and all(map(is_record, manifest["jobs"].values())):
            return manifest
    raise InputError(
        f"{path} is damaged, or names files outside the run; run the experiments again"
    )


def tables(manifest: Record) -> dict[str, Record]:
    """The record of each gathered table, by its experiment's name."""
    return {job["name"]: job for job in manifest["jobs"].values() if job["step"] == "gather"}


def outdated(root: Path, manifest: Record) -> dict[str, str]:
    """A warning for each table that the folder's latest run was to make anew, and did not."""
    try:
        keys = versioned(inside(root, PLAN).read_bytes(), root / PLAN).get("keys", {})
    except (OSError, InputError):
        return {}

    @cache
    def is_behind(name: str) -> bool:
        """Whether the job is to be forced, or what it read has been made anew."""
        job, listed = manifest["jobs"][name], manifest["outputs"]
        read = [(listed[file], sha256) for file, sha256 in job["inputs"].items() if file in listed]
        return job["key"] == FORCED or any(
            stored["sha256"] != sha256 or (stored["job"] and is_behind(stored["job"]))
            for stored, sha256 in read
        )

    return {
        name: f"the table {name} in {root} is from an earlier run; the latest did not finish it"
        for name, job in tables(manifest).items()
        if (isinstance(keys, dict) and keys.get(name, job["key"]) != job["key"])
        or is_behind(f"gather/{name}")
    }
