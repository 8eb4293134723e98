"""Hashes of the source behind a job."""

import hashlib
import json
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

_SOLVER = (
    *("checks.py", "errors.py", "volterra/*.py", "porous/*.py"),
    *("values.py", "tasks/*.py", "experiments/sweep.py"),
)
# A job runs again when one of the files of its kind changes.
SOURCES = {
    "solver": _SOLVER,
    "fit": (*_SOLVER, "text.py", "file_fits.py", "measurements/*.py", "fitting/*.py"),
    "gather": ("experiments/gather.py",),
    "plot": ("style.py", "experiments/plot.py"),
    "layout": ("style.py", "paper/*.py", "paper/*.csv"),
    "manifest": ("provenance/manifest.py", "provenance/crate.py"),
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
