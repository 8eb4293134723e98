"""The commit and the libraries that computed a result."""

import json
import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from wetfront.pipeline.provenance.sources import PACKAGE, checksum, pipeline_folder

LIBRARIES = ("numpy", "scipy", "numba", "pandas", "pyarrow", "matplotlib", "snakemake")
# The workflow finds the answer once, and its jobs inherit it: a fifth of a short job's time.
INHERITED = "WETFRONT_ENVIRONMENT"


def _git(checkout: Path, *arguments: str) -> str:
    import subprocess

    command = ["git", "--no-optional-locks", "-C", str(checkout), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _is_installed_from(checkout: Path) -> bool:
    """Whether `pip install .` there would give the same files now."""
    for path in PACKAGE.rglob("*"):
        if path.is_file() and path.parent.name != "__pycache__":  # Numba keeps its code there too
            shipped = path.is_relative_to(pipeline_folder())
            there = checkout / ("" if shipped else "src")
            there /= path.relative_to(pipeline_folder() if shipped else PACKAGE.parent)
            if checksum(there) != checksum(path):
                return False
    return True


def _commit() -> tuple[str | None, bool | None]:
    """The commit and whether the tree is dirty, or None where that cannot be known."""
    from importlib import metadata
    from subprocess import CalledProcessError
    from urllib.parse import unquote, urlsplit

    with suppress(OSError, CalledProcessError, metadata.PackageNotFoundError):
        checkout = pipeline_folder()
        if not (checkout / ".git").exists():
            url = json.loads(metadata.distribution("wetfront").read_text("direct_url.json") or "{}")
            if commit := url.get("vcs_info", {}).get("commit_id"):
                return commit, False
            checkout = Path(unquote(urlsplit(url.get("url", "")).path))
            if not (
                "dir_info" in url and (checkout / ".git").exists() and _is_installed_from(checkout)
            ):
                return None, None
        # paper_figures/ is an output, and is half rewritten during a run.
        changes = _git(checkout, "status", "--porcelain", "-uno", "--", ".", ":!paper_figures")
        changes += _git(checkout, "ls-files", "--others", "--exclude-standard", "src", "workflow")
        return _git(checkout, "rev-parse", "HEAD"), bool(changes)
    return None, None


def version(name: str) -> str | None:
    """The version of Python or of an installed distribution."""
    from importlib import metadata

    if name == "python":
        return sys.version.split()[0]
    if name == "wetfront":  # a conda environment runs it without having installed it
        return str(sys.modules[name].__version__)  # an import would tie each job to all the source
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
def origin() -> dict[str, Any]:
    return dict(zip(("commit", "dirty"), _commit(), strict=True))


@cache
def environment(*libraries: str) -> dict[str, Any]:
    """It names no user, host or path, so that results can be published as they are."""
    if libraries:
        more = {name: version(name) for name in libraries}
        return environment() | {"versions": environment()["versions"] | more}
    known: dict[str, Any] = json.loads(os.environ.get(INHERITED, "{}"))
    if "versions" in known:
        return known
    versions = {name: version(name) for name in ("python", "wetfront", *LIBRARIES)}
    build = next(Path(sys.prefix).glob("conda-meta/python-3*.json"), None)
    return (known or origin()) | {"versions": versions} | ({"conda": build.stem} if build else {})
