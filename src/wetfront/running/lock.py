"""The lock that keeps a second run out of a folder."""

import fcntl
import os
from pathlib import Path

from wetfront.provenance.jobs import LOGS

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
