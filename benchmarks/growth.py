"""Ten times the points. The task is trivial, so that the pipeline's own cost is all there is."""

from benchmarks.measuring import report
from benchmarks.scale import through_pipeline


def main() -> None:
    alphas = [step / 8 for step in range(1, 9)]
    small, large = (
        through_pipeline(points, "study.py:trivial", True, alphas)
        for points in (400_000, 4_000_000)
    )
    for what, one, other in zip(("a fresh sweep", "1 % more"), small, large, strict=True):
        report(f"{what}, 400,000 points, s", one.seconds)
        report(f"{what}, 4,000,000 points, s", other.seconds)
        report("ratio", other.seconds / one.seconds, most=11)
        report(f"{what}, 400,000 points, peak MB of any process", one.megabytes)
        report(f"{what}, 4,000,000 points, peak MB of any process", other.megabytes)
