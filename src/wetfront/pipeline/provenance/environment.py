"""The commit and the libraries that computed a result."""

import json
import os
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from wetfront.pipeline.provenance.sources import PACKAGE, pipeline_folder

LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "matplotlib", "snakemake")
# The workflow finds the answer once, and its jobs inherit it: a fifth of a short job's time.
INHERITED = "WETFRONT_ENVIRONMENT"


def _git(*arguments: str) -> str:
    import subprocess

    command = ["git", "--no-optional-locks", "-C", str(PACKAGE.parents[1]), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _commit() -> tuple[str | None, bool | None]:
    """The commit and whether the tree is dirty, or None where that cannot be known."""
    from importlib import metadata
    from subprocess import CalledProcessError

    if (pipeline_folder() / ".git").exists():
        try:
            # paper_figures/ is an output, and is half rewritten during a run.
            changes = _git("status", "--porcelain", "-uno", "--", ".", ":!paper_figures")
            changes += _git("ls-files", "--others", "--exclude-standard", "src", "workflow")
            return _git("rev-parse", "HEAD"), bool(changes)
        except (OSError, CalledProcessError):
            return None, None
    origin = json.loads(metadata.distribution("wetfront").read_text("direct_url.json") or "{}")
    commit = origin.get("vcs_info", {}).get("commit_id")
    return commit, False if commit else None


def version(name: str) -> str | None:
    """The version of Python or of an installed distribution."""
    from importlib import metadata

    if name == "python":
        return sys.version.split()[0]
    try:
        return metadata.version(name)
    except (metadata.PackageNotFoundError, ValueError):
        return None


def distributions(packages: Iterable[str]) -> list[str]:
    """The installed distributions that hold these importable packages: PyYAML for yaml."""
    from importlib import metadata

    found = {name for name in packages if version(name)}
    if others := set(packages) - found:
        holders = metadata.packages_distributions()  # slow, so only when the names differ
        found.update(holder for name in others for holder in holders.get(name, []))
    return sorted(found)


def recorded_versions(jobs: Iterable[Mapping[str, Any]]) -> dict[str, set[str]]:
    """Each library's versions in these tables. Their rows may be of different ages."""
    versions: dict[str, set[str]] = {}
    for job in jobs:
        for used in job.get("environments_of_parts", [job]):
            for name, number in used["versions"].items():
                versions.setdefault(name, set()).add(str(number))
    return versions


def mixed_versions(job: Mapping[str, Any]) -> str:
    """The libraries of which a table's rows had more than one version, or nothing."""
    versions = recorded_versions([job]).items()
    return ", ".join(
        f"{name} {' and '.join(sorted(had))}" for name, had in versions if len(had) > 1
    )


def mixture_warning(job: Mapping[str, Any]) -> str:
    mixed = mixed_versions(job)
    return mixed and f"the rows of {job['name']} come from different versions: {mixed}"


@cache
def environment(*libraries: str) -> dict[str, Any]:
    """It names no user, host or path, so that results can be published as they are."""
    if libraries:
        more = {name: version(name) for name in libraries}
        return environment() | {"versions": environment()["versions"] | more}
    if INHERITED in os.environ:
        return dict(json.loads(os.environ[INHERITED]))
    commit, dirty = _commit()
    versions = {name: version(name) for name in ("python", "wetfront", *LIBRARIES)}
    return {"commit": commit, "dirty": dirty, "versions": versions}
