"""Large sweeps through `wetfront run`, against the same solves in a bare loop on each core."""

import multiprocessing
import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import wetfront
from benchmarks.measuring import report, seconds, seconds_and_megabytes

ALPHAS = (0.5, 0.6, 0.8, 0.9)
EXPERIMENT = """
experiments:
  sweep:
    task: {task}
    grid:
      alpha: {alphas}
      m: {{from: 1, to: 100, count: {count}, spacing: log}}
    split_by: [alpha]
"""
TRIVIAL = "def trivial(alpha, m):\n    return {'product': alpha * m}\n"


def _through_pipeline(points: int, task: str = "solve") -> tuple[float, float, float]:
    """Seconds, peak megabytes, and bytes on disk for each point."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sweep.yaml")
        Path(folder, "study.py").write_text(TRIVIAL)
        file.write_text(
            EXPERIMENT.format(task=task, alphas=list(ALPHAS), count=points // len(ALPHAS))
        )
        time, peak = seconds_and_megabytes("-m", "wetfront", "run", file, "--out", folder)
        return time, peak, sum(path.stat().st_size for path in Path(folder).rglob("*")) / points


def _loop(alpha: float, count: int) -> None:
    for m in np.geomspace(1, 100, count).tolist():
        wetfront.solve(alpha, m)


def main() -> None:
    with multiprocessing.Pool() as pool:
        pool.starmap(_loop, [(alpha, 10) for alpha in ALPHAS])
        loops = partial(pool.starmap, _loop, [(alpha, 10_000) for alpha in ALPHAS], chunksize=1)
        # Interleaved medians, since a difference of two times magnifies the machine's noise.
        rounds = [
            (seconds(loops), _through_pipeline(8)[0], _through_pipeline(40_000)[0])
            for _ in range(5)
        ]
    own = partial(_through_pipeline, task="study.py:trivial")
    own_fixed, own_medium = np.median([(own(8)[0], own(40_000)[0]) for _ in range(5)], axis=0)
    bare, fixed, medium = np.median(rounds, axis=0)
    large, peak, disk = _through_pipeline(400_000)
    cores = min(os.cpu_count() or 1, len(ALPHAS))
    report("fixed cost of a run with 4 solving jobs, s", fixed)
    report(f"40,000 points in a bare loop on {cores} cores, s", bare)
    report("40,000 points beyond the fixed cost, s", medium - fixed)
    report("ratio", (medium - fixed) / bare, most=1.3)
    report(
        "40,000 points of a trivial own task beyond the fixed cost, s",
        own_medium - own_fixed,
        most=2,
    )
    report("400,000 points beyond the fixed cost, s", large - fixed)
    report("ratio to 40,000 points", (large - fixed) / (medium - fixed), most=11)
    report("core-milliseconds for a point", (large - fixed) * cores / 400)
    report("bytes on disk for a point", disk)
    report("400,000 points: peak MB of any process", peak, most=1000)
