"""Clocks, and the one format in which results are printed."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# A small parent of its own, so that the peak is that of this command's processes alone.
WATCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def seconds(function: Callable[[], object], repeats: int = 1) -> float:
    """The least time of some calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def seconds_and_megabytes(*arguments: str | Path) -> tuple[float, float]:
    """The wall time of Python with these arguments, and the peak memory of its largest process."""
    command = [sys.executable, "-c", WATCHER, sys.executable, *arguments]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - start, int(done.stdout) * unit / 1e6


def processor_seconds(*arguments: str | Path) -> float:
    """That of Python with these arguments, and of all that it starts."""
    with subprocess.Popen([sys.executable, *arguments], stderr=subprocess.DEVNULL) as child:
        _, status, used = os.wait4(child.pid, 0)
        child.returncode = status
    if status:
        raise RuntimeError(f"{arguments} failed")
    return used.ru_utime + used.ru_stime


def report(
    what: str, value: float, *, least: float | None = None, most: float | None = None
) -> None:
    target = ""
    if least is not None:
        target = f"target ≥ {least:g}: {'met' if value >= least else 'MISSED'}"
    if most is not None:
        target = f"target ≤ {most:g}: {'met' if value <= most else 'MISSED'}"
    print(f"{what:<70} {value:>9.3g}  {target}".rstrip(), flush=True)
