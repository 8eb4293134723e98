"""The lock that keeps a second run out of a folder."""

import atexit
import errno
import fcntl
import os
import warnings
from pathlib import Path

from wetfront.pipeline.provenance.jobs import LOGS, SUBMISSIONS
from wetfront.support.errors import InputError

LOCK = "results/_lock"
HOLDER = "results/_lock_holder"  # on a disk without flock


def _is_gone(holder: str) -> bool:
    """Only its own machine can tell. A process holds one run at a time, so our own is over."""
    process, _, host = holder.partition(" on ")
    if host != os.uname().nodename or not process.isdecimal():
        return False
    try:
        os.kill(int(process), 0)
    except OSError as error:
        return error.errno == errno.ESRCH
    return int(process) == os.getpid()


def _lock_by_name(root: Path) -> None:
    """Creating a file is atomic on Lustre and NFS too, but a killed run leaves it behind."""
    path = root.resolve() / HOLDER
    if path.exists() and _is_gone(path.read_text(errors="replace")):
        path.unlink(missing_ok=True)
    try:
        with path.open("x") as file:
            file.write(f"{os.getpid()} on {os.uname().nodename}")
    except FileExistsError:
        raise InputError(
            f"another run is live in {root} (process {path.read_text(errors='replace')}); wait for "
            f"it. This disk has no flock, so if that run was killed, delete {root / HOLDER}"
        ) from None
    atexit.register(path.unlink, missing_ok=True)


def _hold(root: Path, descriptor: int) -> None:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"another run is live in {root} and holds its lock; wait for it, or use another folder"
        ) from None
    except OSError:
        _lock_by_name(root)


def lock(root: Path) -> int:
    """Hold the folder until the descriptor is closed. The system does that if we are killed.

    What a killed run has left in Slurm's queue would write here too, and so is cancelled.
    """
    try:
        (root / LOGS).mkdir(parents=True, exist_ok=True)
        descriptor = os.open(root / LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EIO):  # no fault of the path
            raise
        raise InputError(
            f"cannot write in {root}: {error.strerror}; choose another folder"
        ) from None
    try:
        _hold(root, descriptor)
        if (root / SUBMISSIONS).exists():
            from wetfront.pipeline.slurm.scheduler import cancel_submissions

            if count := cancel_submissions(root):
                warnings.warn(f"cancelled what a killed run left on Slurm ({count})", stacklevel=2)
    except BaseException:
        os.close(descriptor)
        raise
    return descriptor
