"""What differs between the records of two tables: in code, settings and versions."""

from collections.abc import Iterator, Mapping
from typing import Any

from wetfront.pipeline.provenance.environment import recorded_versions
from wetfront.pipeline.provenance.records import Record
from wetfront.pipeline.provenance.trace import listed


def _differing(one: Mapping[str, Any], other: Mapping[str, Any]) -> Iterator[str]:
    for key in {**one, **other}:
        if one.get(key) != other.get(key):
            yield f"{key}: {one.get(key, 'none')} against {other.get(key, 'none')}"


def _checksums(files: Mapping[str, str]) -> dict[str, str]:
    return {label: f"sha256 {sha256[:12]}" for label, sha256 in files.items()}


def _code(job: Record) -> dict[str, str]:
    commit = f"{str(job['commit'])[:12]}{' (dirty)' if job['dirty'] else ''}"
    return {
        "task": job["task"],
        **_checksums(job.get("code", {}).get("files", {})),
        **_checksums(job.get("code", {}).get("watched", {})),
        "wetfront's source": job["source_hash"][:12],
        "wetfront's commit": commit if job["commit"] else "unknown",
    }


def _settings(job: Record) -> dict[str, Any]:
    cases = job.get("cases", {})
    table = {cases["file"]: cases.get("sha256", "")} if "file" in cases else {}
    return {
        **{axis: listed(values) for axis, values in job["parameters"].items()},
        **_checksums(job["files"] | table),
        **({"cases": f"the table of {cases['table_of']}"} if "table_of" in cases else {}),
        **job.get("limits", {}),
        "on_failure": job.get("on_failure", "stop"),
        "tolerance": job.get("tolerance", "the task's"),
    }


def _versions(job: Record) -> dict[str, str]:
    return {name: " and ".join(sorted(each)) for name, each in recorded_versions([job]).items()}


def differences(one: Record, other: Record) -> list[str]:
    aspects = {"code": _code, "settings": _settings, "versions": _versions}
    return [
        f"{aspect}, {difference}"
        for aspect, facts in aspects.items()
        for difference in _differing(facts(one), facts(other))
    ]
