"""The whole paper, a run with nothing to do, and a small sweep."""

import tempfile
from pathlib import Path

from benchmarks.measuring import report, seconds_and_megabytes

SWEEP = """
experiments:
  fronts:
    task: solve
    grid: {alpha: [0.25, 0.5, 0.75, 1], m: [1, 2]}
    split_by: [alpha]
"""


def _seconds(out: Path, *command: str | Path) -> float:
    return seconds_and_megabytes("-m", "wetfront", *command, "--out", out, "--cores", "2")[0]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paper, file = Path(folder, "paper"), Path(folder, "sweep.yaml")
        file.write_text(SWEEP)
        report("the whole paper, s", _seconds(paper, "paper"))
        report("the paper with nothing to do, s", min(_seconds(paper, "paper") for _ in range(3)))
        sweeps = (_seconds(Path(folder, f"sweep{run}"), "run", file) for run in range(3))
        report("a sweep of four jobs, s", min(sweeps))
