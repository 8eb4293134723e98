"""What computed a result: the source, its commit, and the libraries."""

import hashlib
import json
import platform
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[1]
LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "matplotlib", "snakemake")

_SOLVER = (
    *("checks.py", "errors.py", "volterra/*.py", "porous/*.py"),
    *(f"experiments/{name}.py" for name in ("axes", "modelling", "studies", "tasks", "sweep")),
)
# A job runs again when one of the files of its kind changes.
SOURCES = {
    "solver": _SOLVER,
    "fit": (*_SOLVER, "text.py", "file_fits.py", "measurements/*.py", "fitting/*.py"),
    "gather": ("experiments/gather.py",),
    "plot": ("style.py", "experiments/plot.py"),
    "layout": ("style.py", "paper/*.py", "paper/*.csv"),
    "manifest": ("experiments/manifest.py",),
}


def pipeline_folder() -> Path:
    """The folder of the Snakefile: inside the package for a wheel, else the checkout."""
    shipped = PACKAGE / "_pipeline"
    return shipped if shipped.is_dir() else PACKAGE.parents[1]


def digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def source_hash(kind: str) -> str:
    paths = sorted(path for pattern in SOURCES[kind] for path in PACKAGE.glob(pattern))
    return digest([(path.relative_to(PACKAGE).as_posix(), checksum(path)) for path in paths])


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(PACKAGE.parents[1]), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _commit() -> tuple[str | None, bool | None]:
    """The commit and whether the tree is dirty, or None where that cannot be known."""
    if (pipeline_folder() / ".git").exists():
        try:
            # paper_figures/ is an output, and is half rewritten during a run.
            changes = _git("status", "--porcelain", "-uno", "--", ".", ":!paper_figures")
            changes += _git("ls-files", "--others", "--exclude-standard", "src", "workflow")
            return _git("rev-parse", "HEAD"), bool(changes)
        except (OSError, subprocess.CalledProcessError):
            return None, None
    origin = json.loads(metadata.distribution("wetfront").read_text("direct_url.json") or "{}")
    commit = origin.get("vcs_info", {}).get("commit_id")
    return commit, False if commit else None


@cache
def environment() -> dict[str, Any]:
    """It names no user, host or path, so that results can be published as they are."""
    commit, dirty = _commit()
    versions = {name: metadata.version(name) for name in ("wetfront", *LIBRARIES)}
    return {
        "commit": commit,
        "dirty": dirty,
        "versions": {"python": platform.python_version(), **versions},
    }
