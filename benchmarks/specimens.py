"""`simulate` against its peers on Celia's test, at α < 1, over years, and on random columns."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

import wetfront
from benchmarks import richards_peers as celia
from benchmarks.columns import SOILS, column
from benchmarks.measuring import ROOT, report, seconds
from wetfront import faces, laws
from wetfront.report import style

TARGET = 1e-3
CELIA = 4.112767  # cm, from tests/reference/specimens.csv
COLUMNS, CHECKED = 1000, 200
_calls = count()

Point = tuple[float, float]  # seconds, and the relative error


def _ours(rtol: float, alpha: float = 1) -> float:
    """With a soil that no call has seen."""
    ks = celia.KS * (1 + 1e-12 * next(_calls))
    soil = laws.VanGenuchten(
        ks, celia.A, celia.N, residual=celia.RESIDUAL, saturated=celia.SATURATED
    )
    face, far = faces.Head(celia.WET), faces.Head(celia.DRY)
    result = wetfront.simulate(
        alpha,
        soil,
        celia.LENGTH,
        [celia.SPAN],
        initial_head=celia.DRY,
        direction="down",
        rtol=rtol,
        face=face,
        far=far,
    )
    return float(result.uptake[0])


def _point(solve: Callable[[], float], repeats: int) -> Point:
    found: list[float] = []
    return seconds(lambda: found.append(solve()), repeats), abs(found[0] / CELIA - 1)


def _side_by_side(*solvers: tuple[Callable[[], object], int], rounds: int = 9) -> list[float]:
    """The median of each one's time over the first's. Each has a number of calls for a round."""

    def mean(solve: Callable[[], object], calls: int) -> float:
        return seconds(lambda: [solve() for _ in range(calls)]) / calls

    times = np.array([[mean(*each) for each in solvers] for _ in range(rounds)])
    return [float(np.median(times[:, 0])), *np.median(times[:, 1:] / times[:, :1], axis=0)]


def _draw(curves: dict[str, list[Point]]) -> None:
    with style.drawing(5.6, 3.4, ROOT / "docs/how/celia.png") as figure:
        axes = figure.subplots()
        for index, (name, points) in enumerate(curves.items()):
            axes.loglog(*zip(*points, strict=True), label=name, **style.series(index, markers=True))
        axes.axhline(TARGET, **style.GUIDE)
        axes.set(xlabel="time (s)", ylabel="relative error of the uptake", title="Celia's test")
        axes.legend(loc="lower right")


def _peers() -> None:
    lines = [partial(celia.method_of_lines, n, 1e-3) for n in (50, 100, 200, 280, 360, 400, 800)]
    lines += [partial(celia.method_of_lines, 1600, 1e-4)]
    grids = (100, 50), (200, 100), (400, 200), (800, 200)
    curves = {
        "wetfront": [_point(partial(_ours, rtol), 10) for rtol in (1e-3, 1e-4, 3e-5, 1e-5)],
        "SciPy, method of lines": [_point(solve, 3) for solve in lines],
        "SimPEG": [_point(partial(celia.with_simpeg, *grid), 1) for grid in grids],
    }
    for name, points in curves.items():
        print(f"{name}: " + ", ".join(f"{error:.1e} in {time:.2g} s" for time, error in points))
    _draw(curves)
    errors = [error for _, error in curves["SciPy, method of lines"]]
    cheapest = next(each for each, error in zip(lines, errors, strict=True) if error <= TARGET)
    ours, ratio = _side_by_side((partial(_ours, TARGET), 40), (cheapest, 1))
    report("Celia's test at rtol = 1e-3, ms", 1000 * ours)
    report("times faster than SciPy's method of lines", ratio, least=50)
    # Its error changes sign, so the quickest run of all is a safe bound.
    report("times faster than SimPEG's quickest run", min(curves["SimPEG"])[0] / ours, least=1000)


def _memory() -> None:
    solvers = [(partial(_ours, TARGET, alpha), 20) for alpha in (1, 0.8, 0.5)]
    report("Celia's test: α = 0.8 or 0.5 against 1", max(_side_by_side(*solvers)[1:]), most=2)
    # One run may need a grid more than the other, and so four times the work. A mean evens that.
    ratios = []
    for seed in range(100):
        solve = partial(wetfront.simulate, **column(seed))
        pair = (partial(solve, alpha=1), 1), (partial(solve, alpha=0.7), 1)
        ratios.append(_side_by_side(*pair, rounds=3)[1])
    report("100 random columns: α = 0.7 against 1", np.exp(np.log(ratios).mean()), most=2)


def _weather(years: int, alpha: float) -> wetfront.Simulation:
    """Synthetic: rain on 35 % of the days, and 2 mm of evaporation on the others."""
    rng, days = np.random.default_rng(0), 365 * years
    wet, amounts = rng.random((2, 3650))[:, :days]
    rates = np.where(wet < 0.35, -0.7 * np.log(amounts), -0.2 - 1e-3 * amounts) / 24
    rain = faces.Rain(faces.Steps(24 * np.arange(1, days + 1), rates))
    return wetfront.simulate(
        alpha,
        SOILS["loam"],
        200,
        [24 * days],
        initial_head=-200,
        face=rain,
        far=faces.Drainage(),
        direction="down",
    )


def _years() -> None:
    for alpha in (1, 0.8):
        work, peaks = [], []
        for years in (1, 10):
            tracemalloc.start()
            result = _weather(years, alpha)
            peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
            tracemalloc.stop()
            work.append(result.steps * len(result.depths))
            sizes = f"{result.steps} steps, {len(result.depths)} nodes, {peaks[-1]:.2f} MB"
            print(f"α = {alpha:g}, {years} years: {sizes}")
        solvers = (partial(_weather, 1, alpha), 5), (partial(_weather, 10, alpha), 1)
        one, ratio = _side_by_side(*solvers, rounds=3)
        report(f"α = {alpha:g}: one year of daily rain, s", one)
        report(f"α = {alpha:g}: ten years against one", ratio)
        report(
            f"α = {alpha:g}: the same for each step of a node", ratio * work[0] / work[1], most=1.2
        )
        report(
            f"α = {alpha:g}: further bytes for each further day", (peaks[1] - peaks[0]) * 1e6 / 3285
        )


def _columns() -> None:
    times, failed, against_error, against_rtol = [], 0, [], []
    for seed in range(COLUMNS):
        began = time.perf_counter()
        try:
            result = wetfront.simulate(**column(seed))
            times.append(time.perf_counter() - began)
        except wetfront.ConvergenceError as error:
            failed += 1
            print(f"column {seed}: {error}")
            continue
        if seed < CHECKED:
            fine = wetfront.simulate(**column(seed), rtol=5e-5).uptake
            missed = np.abs(result.uptake - fine).max() / np.abs(fine).max()
            against_error.append(missed / result.error)
            against_rtol.append(missed / TARGET)
    report(f"failures among {COLUMNS} random columns", failed, most=2)
    for share in (50, 99):
        report(f"their time, percentile {share}, ms", 1000 * float(np.percentile(times, share)))
    report(
        f"first {CHECKED}, against rtol = 5e-5: worst error over rtol", max(against_rtol), most=1
    )
    report("median error over its estimate", float(np.median(against_error)))
    report("worst error over its estimate", max(against_error))


def main() -> None:
    _ours(TARGET)
    _peers()
    _memory()
    _years()
    _columns()
