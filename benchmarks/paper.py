"""The whole paper, a run with nothing to do, and a small sweep.

With BASELINE=COMMIT in the environment, the paper also takes turns with that commit's.
"""

import os
import subprocess
import tempfile
from pathlib import Path
from statistics import median
from unittest.mock import patch

from benchmarks.measuring import ROOT, report, seconds_and_megabytes

SWEEP = """
experiments:
  fronts:
    task: solve
    grid: {alpha: [0.25, 0.5, 0.75, 1], m: [1, 2]}
    split_by: [alpha]
"""


def _seconds(out: Path, *command: str | Path) -> float:
    return seconds_and_megabytes("-m", "wetfront", *command, "--out", out, "--cores", "2")[0]


def _against(commit: str, folder: Path) -> float:
    """The median quotient of three pairs of runs."""
    old = folder / "baseline"
    subprocess.run(["git", "clone", "--quiet", ROOT, old], check=True)
    subprocess.run(["git", "-C", old, "checkout", "--quiet", commit], check=True)
    quotients = []
    for run in range(3):
        with patch.dict(os.environ, PYTHONPATH=str(old / "src")):
            theirs = _seconds(folder / f"theirs{run}", "paper")
        quotients.append(_seconds(folder / f"ours{run}", "paper") / theirs)
    return median(quotients)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paper, file = Path(folder, "paper"), Path(folder, "sweep.yaml")
        file.write_text(SWEEP)
        report("the whole paper, s", _seconds(paper, "paper"))
        if commit := os.environ.get("BASELINE"):
            report(f"against that of {commit}", _against(commit, Path(folder)))
        report("the paper with nothing to do, s", min(_seconds(paper, "paper") for _ in range(3)))
        sweeps = (_seconds(Path(folder, f"sweep{run}"), "run", file) for run in range(3))
        report("a sweep of four jobs, s", min(sweeps))
