"""Large sweeps through `wetfront run`, against the same solves in a bare loop on each core."""

import multiprocessing
import os
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import wetfront
from benchmarks.measuring import report, seconds, seconds_and_megabytes

ALPHAS = (0.5, 0.6, 0.8, 0.9)
EXPERIMENT = """
experiments:
  sweep:
    task: {task}
    grid:
      alpha: {alphas}
      m: {{from: 1, to: {to}, count: {count}}}
    split_by: [alpha]
"""
TRIVIAL = "def trivial(alpha, m):\n    return {'product': alpha * m}\n"


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak of any process
    disk: float  # bytes for a point


def through_pipeline(
    points: int, task: str = "solve", wider: bool = False, alphas: Sequence[float] = ALPHAS
) -> list[Cost]:
    """The cost of a fresh sweep, and if wider, of 1 % more on the axis that is not split."""
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sweep.yaml")
        Path(folder, "study.py").write_text(TRIVIAL)
        count = points // len(alphas)
        for last in [count, count + count // 100][: 1 + wider]:
            # Steps of 2⁻¹⁰ are exact, so the longer range holds the shorter.
            to = 1 + (last - 1) / 1024
            file.write_text(EXPERIMENT.format(task=task, alphas=list(alphas), to=to, count=last))
            time, peak = seconds_and_megabytes("-m", "wetfront", "run", file, "--out", folder)
            disk = sum(path.stat().st_size for path in Path(folder).rglob("*"))
            costs.append(Cost(time, peak, disk / points))
    return costs


def _loop(alpha: float, count: int) -> None:
    for step in range(count):
        wetfront.solve(alpha, 1 + step / 1024)


def main() -> None:
    cores = min(os.cpu_count() or 1, len(ALPHAS))
    fixed = median(through_pipeline(8)[0].seconds for _ in range(3))
    with multiprocessing.Pool(cores) as pool:
        pool.starmap(_loop, [(alpha, 10) for alpha in ALPHAS])
        loops = partial(pool.starmap, _loop, [(alpha, 100_000) for alpha in ALPHAS], chunksize=1)
        # A loop on either side, since the machine's speed drifts.
        before = seconds(loops)
        fresh, wider = through_pipeline(400_000, wider=True)
        bare = (before + seconds(loops)) / 2
    report("fixed cost of a run with 4 solving jobs, s", fixed)
    report(f"400,000 points in a bare loop on {cores} cores, s", bare)
    report("400,000 points by wetfront run, s", fresh.seconds)
    report("ratio", fresh.seconds / bare, most=1.15)
    report("core-milliseconds for a point", (fresh.seconds - fixed) * cores / 400)
    report("bytes on disk for a point", fresh.disk)
    report("peak MB of any process", max(fresh.megabytes, wider.megabytes), most=200)
    report("1 % more points, s", wider.seconds)
    report("ratio to the first run", wider.seconds / fresh.seconds, most=0.2)
