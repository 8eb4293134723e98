"""The whole paper, a run with nothing to do and a small sweep, each beside the first release."""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measuring import ROOT, report, seconds

RELEASE = "5edbc4b"
SWEEP = """
experiments:
  fronts:
    task: solve
    grid: {alpha: [0.25, 0.5, 0.75, 1], m: [1, 2]}
    split_by: [alpha]
"""


def _run(checkout: Path, *command: str | Path) -> None:
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)


def _compare(what: str, runs: int, most: float, scratch: Path, *command: str | Path) -> None:
    """Take turns, so that a busy moment falls on both, and keep the least time of each."""
    checkouts = {"release": scratch / "release", "now": ROOT}
    times: dict[str, list[float]] = {name: [] for name in checkouts}
    for _ in range(runs):
        for name, checkout in checkouts.items():
            out = scratch / f"{name} {command[0]}"
            if command[0] == "run":
                shutil.rmtree(out, ignore_errors=True)
            wetfront = (sys.executable, "-m", "wetfront", *command, "--out", out, "--cores", "2")
            times[name].append(seconds(partial(_run, checkout, *wetfront)))
    report(f"{what} at {RELEASE}, s", min(times["release"]))
    report(f"{what} now, s", min(times["now"]))
    report("ratio", min(times["now"]) / min(times["release"]), most=most)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        # A clone and not an archive, since each job of both asks git for the commit.
        _run(ROOT, "git", "clone", "--quiet", "--no-checkout", ROOT, scratch / "release")
        _run(scratch / "release", "git", "checkout", "--quiet", RELEASE)
        for checkout in (scratch / "release", ROOT):
            _run(checkout, sys.executable, "-m", "compileall", "-q", "src")
        (scratch / "sweep.yaml").write_text(SWEEP)
        _compare("the whole paper", 1, 0.7, scratch, "paper")
        _compare("the paper with nothing to do", 3, 0.4, scratch, "paper")
        _compare("a sweep of four jobs", 3, 0.7, scratch, "run", scratch / "sweep.yaml")
