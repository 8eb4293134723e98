"""A run's folder: its lock, its frozen plan and its copies of input files."""

import fcntl
import os
import shutil
from pathlib import Path

from wetfront.experiments.plan import INPUTS, LOGS, PLAN, SCRATCH, Plan
from wetfront.experiments.provenance import checksum
from wetfront.experiments.records import atomically

LOCK = "results/_lock"


def lock(root: Path) -> int:
    """Hold the folder until the descriptor is closed. The system does that if we are killed."""
    try:
        (root / LOGS).mkdir(parents=True, exist_ok=True)
        descriptor = os.open(root / LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise ValueError(
            f"cannot write in {root}: {error.strerror}; choose another folder"
        ) from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise ValueError(
            f"another run is live in {root} and holds its lock; wait for it, or use another folder"
        ) from None
    return descriptor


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
    for sha256, original in plan.originals.items():
        name = f"{INPUTS}/{sha256}"
        if not (root / name).is_file() or checksum(root / name) != sha256:
            with atomically(root, name) as (copy,):
                shutil.copyfile(original, copy)
                if checksum(copy) != sha256:
                    raise ValueError(f"{original} changed while the run began; run again")
    with atomically(root, PLAN) as (path,):
        path.write_text(plan.to_json())
