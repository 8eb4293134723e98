"""Large sweeps through `wetfront run`, against the same solves in a bare loop on each core."""

import os
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.measuring import processor_seconds, report, seconds_and_megabytes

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
LOOP = "import wetfront\nfor step in range({count}): wetfront.solve({alpha}, 1 + step / 1024)"
POINTS = 400_000


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float  # the peak of any process
    disk: float  # bytes for a point


def _command(folder: str, task: str, alphas: Sequence[float], count: int) -> list[str | Path]:
    """Steps of 2⁻¹⁰ in m are exact, so a longer range holds a shorter one."""
    file, to = Path(folder, "sweep.yaml"), 1 + (count - 1) / 1024
    file.write_text(EXPERIMENT.format(task=task, alphas=list(alphas), to=to, count=count))
    Path(folder, "study.py").write_text(TRIVIAL)
    return ["-m", "wetfront", "run", file, "--out", folder]


def through_pipeline(
    points: int, task: str = "solve", wider: bool = False, alphas: Sequence[float] = ALPHAS
) -> list[Cost]:
    """The cost of a fresh sweep, and if wider, of 1 % more on the axis that is not split."""
    costs, count = [], points // len(alphas)
    with tempfile.TemporaryDirectory() as folder:
        for last in [count, count + count // 100][: 1 + wider]:
            before = sum(os.times()[2:4])
            time, peak = seconds_and_megabytes(*_command(folder, task, alphas, last))
            disk = sum(path.stat().st_size for path in Path(folder).rglob("*"))
            costs.append(Cost(time, sum(os.times()[2:4]) - before, peak, disk / points))
    return costs


def _work_against_a_loop(cores: int) -> float:
    """Both run at once, since a shared machine's speed drifts by more than the difference."""
    count = POINTS // len(ALPHAS)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1 + cores) as pool:
        ours = pool.submit(processor_seconds, *_command(folder, "solve", ALPHAS, count))
        loops = [LOOP.format(count=count, alpha=alpha) for alpha in ALPHAS]
        bare = sum(pool.map(lambda loop: processor_seconds("-c", loop), loops))
        return ours.result() / bare


def main() -> None:
    cores = min(os.cpu_count() or 1, len(ALPHAS))
    fixed = median(through_pipeline(8)[0].seconds for _ in range(3))
    fresh, wider = through_pipeline(POINTS, wider=True)
    busy = fresh.processor_seconds / (cores * fresh.seconds)
    work = _work_against_a_loop(cores)
    report("fixed cost of a run with 4 solving jobs, s", fixed)
    report(f"400,000 points on {cores} cores, s", fresh.seconds)
    report("share of that time in which the cores were busy", busy)
    report("processor time against a bare loop", work)
    report("wall time against a bare loop that never leaves a core idle", work / busy, most=1.15)
    report("core-milliseconds for a point", (fresh.seconds - fixed) * cores * 1000 / POINTS)
    report("bytes on disk for a point", fresh.disk)
    report("peak MB of any process", max(fresh.megabytes, wider.megabytes), most=200)
    report("1 % more points, s", wider.seconds)
    report("ratio to the first run", wider.seconds / fresh.seconds, most=0.2)
