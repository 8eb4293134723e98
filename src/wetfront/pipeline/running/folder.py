"""A run's folder: its frozen plan and its copies of input files and code."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wetfront.pipeline.experiments.plan import Plan
from wetfront.pipeline.provenance.jobs import (
    CRATE,
    EXPERIMENT_FILE,
    LOGS,
    MANIFEST,
    PLAN,
    SCRATCH,
    Job,
)
from wetfront.pipeline.provenance.records import atomically
from wetfront.pipeline.provenance.sources import checksum
from wetfront.pipeline.running.lock import lock
from wetfront.support.errors import InputError


def clear_scratch(root: Path) -> None:
    shutil.rmtree(root / SCRATCH, ignore_errors=True)


def failure_logs(root: Path) -> list[Path]:
    """A job writes to its log only when something is wrong."""
    return sorted(log for log in (root / LOGS).glob("*/**/*.log") if log.stat().st_size)


def disk_is_full(root: Path) -> bool:
    return shutil.disk_usage(root).free < 1_000_000


def prepare(root: Path, plan: Plan) -> None:
    """Store all that the jobs read. Call this with the lock held."""
    clear_scratch(root)
    for log in failure_logs(root):
        log.unlink()  # what is in a log afterwards belongs to this run
    for experiment in plan.experiments.values():
        copies = experiment.copies
        if experiment.code:  # Python would import any other module that lay there
            for path in (root / experiment.code.root).rglob("*"):
                is_module = path.suffix in (".py", ".pyc", ".so") and not path.is_dir()
                if is_module and path.relative_to(root).as_posix() not in copies:
                    path.unlink()
        for name, sha256 in copies.items():
            if not (root / name).is_file() or checksum(root / name) != sha256:
                original = plan.originals[sha256]
                with atomically(root, name) as (copy,):
                    shutil.copyfile(original, copy)
                    if checksum(copy) != sha256:
                        raise InputError(f"{original} changed while the run began; run again")
    for name, content in ((EXPERIMENT_FILE, plan.text), (PLAN, plan.to_json().encode())):
        if content is None:
            (root / name).unlink(missing_ok=True)
        elif not (root / name).is_file() or (root / name).read_bytes() != content:
            with atomically(root, name) as (path,):
                path.write_bytes(content)


@contextmanager
def claimed(root: Path, plan: Plan, jobs: list[Job]) -> Iterator[None]:
    """Lock and prepare the folder for a run."""
    if not (root / PLAN).exists():
        for name in (MANIFEST, CRATE, *(name for job in jobs for name in job.outputs)):
            # A clone ships paper_figures/, which is there to be made again.
            if not name.startswith("paper_figures/") and os.path.exists(root / name):
                raise InputError(f"{root / name} is not from a run; move it, or use another folder")
    descriptor = lock(root)
    try:
        prepare(root, plan)
        yield
    finally:
        clear_scratch(root)
        os.close(descriptor)
