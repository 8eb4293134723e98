"""Error against time for every method and peer. It redraws docs/how/error_against_time.png.

The error is that of the uptake ∫U dη, which every peer gives, against tests/reference/.
"""

import csv
import statistics
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import wetfront
from benchmarks import rivals
from benchmarks.measuring import ROOT, report, seconds
from wetfront.report import style
from wetfront.solvers.power.finite_differences import finite_differences

Solver = Callable[[float], float]

CHECKED_M = (1.0, 2.0)  # fronts does not converge at m = 7 with a dry enough medium
REFERENCE_PRECISION = 1e-15


class Point(NamedTuple):
    seconds: float
    error: float


def _references() -> dict[tuple[float, float], float]:
    with (ROOT / "tests/reference/solutions.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["boundary"] == "dirichlet"]
    return {(float(row["alpha"]), float(row["m"])): float(row["mass"]) for row in rows}


def _measured(solver: Solver, alpha: float) -> Point:
    """The median time over calls that each have a new m, and the worst error."""
    exact = _references()
    error = max(abs(solver(m) / exact[alpha, m] - 1) for m in CHECKED_M)
    calls = int(np.clip(0.5 / seconds(partial(solver, 1.5)), 3, 200))
    times = [seconds(partial(solver, m)) for m in np.linspace(1.01, 1.99, calls).tolist()]
    return Point(statistics.median(times), max(error, REFERENCE_PRECISION))


def _spectral(alpha: float, m: float, rtol: float = 1e-12) -> float:
    return wetfront.solve(alpha, m, rtol=rtol).mass


def _general(alpha: float, m: float, rtol: float) -> float:
    return wetfront.solve_general(alpha, wetfront.laws.Power(1, m), rtol=rtol).sorptivity


def _marched(alpha: float, m: float, method: str, n: int) -> float:
    return wetfront.solve(alpha, m, method=method, n=n).mass


def _direct(alpha: float, m: float, variant: str, n: int) -> float:
    field = finite_differences(alpha, m, "dirichlet", variant, n, 2.5, 0)
    return float(np.trapezoid(field.u, field.x))


def _solvers(alpha: float) -> dict[str, list[Solver]]:
    solvers: dict[str, list[Solver]] = {"spectral": [partial(_spectral, alpha)]}
    for method in ("trapezoid", "rectangle", "naive"):
        solvers[method] = [
            partial(_marched, alpha, method=method, n=n) for n in (20, 100, 400, 1600)
        ]
    for variant in ("iterated", "linearised"):
        solvers[f"finite differences, {variant}"] = [
            partial(_direct, alpha, variant=variant, n=n) for n in (50, 100, 200, 400)
        ]
    solvers["solve_general"] = [partial(_general, alpha, rtol=r) for r in (1e-5, 1e-9, 1e-12)]
    if alpha == 1:
        solvers["SciPy shooting"] = [partial(rivals.shooting, rtol=r) for r in (1e-7, 1e-10, 1e-13)]
        solvers["fronts"] = [
            *(
                partial(rivals.with_fronts, method="explicit", dryness=d)
                for d in (1e-2, 1e-3, 1e-4, 1e-5)
            ),
            partial(rivals.with_fronts, method="implicit", dryness=1e-6),
        ]
        solvers["frontx"] = [partial(rivals.with_frontx, dryness=d) for d in (1e-2, 1e-3, 1e-4)]
    else:
        solvers["pycaputo, method of lines"] = [
            partial(rivals.method_of_lines, alpha, n=n) for n in (50, 100, 200, 400)
        ]
    return solvers


def _draw(curves: dict[float, dict[str, list[Point]]]) -> None:
    names = list(dict.fromkeys(name for panel in curves.values() for name in panel))
    with style.house_style():
        figure = Figure(figsize=(7.5, 4))
        handles = {}
        for axes, (alpha, panel) in zip(
            figure.subplots(1, 2, sharey=True), curves.items(), strict=True
        ):
            for name, points in panel.items():
                index = names.index(name)
                look = style.series(index, markers=True)
                if index >= 6:  # the style's six looks are used up
                    look |= {
                        "markerfacecolor": look["color"],
                        "marker": "oPXp*"[index - 6],
                        "markersize": 7,
                    }
                (handles[name],) = axes.loglog(*zip(*points, strict=True), label=name, **look)
            axes.set(title=f"α = {alpha:g}", xlabel="time (s)")
        figure.axes[0].set_ylabel("relative error of the uptake")
        figure.legend(handles=list(handles.values()), loc="outside lower center", ncols=3)
        style.save(figure, ROOT / "docs/how/error_against_time.png", "png")


def _against_shooting() -> None:
    """Interleaved, so that a busy moment of the machine slows both alike."""
    solvers = [
        partial(rivals.shooting, rtol=1e-13),
        partial(_spectral, 1),
        partial(_spectral, 0.75),
    ]
    rounds = [
        [seconds(lambda: list(map(solver, batch))) / len(batch) for solver in solvers]  # noqa: B023
        for batch in np.random.default_rng(0).uniform(1, 10, (20, 20)).tolist()
    ]
    shot, classical, fractional = np.median(rounds, axis=0)
    report("m from 1 to 10: shooting at 1e-13, ms", 1000 * shot)
    report("m from 1 to 10: wetfront at α = 1, ms", 1000 * classical)
    report("m from 1 to 10: wetfront at α = 0.75, ms", 1000 * fractional)
    hardest = seconds(partial(_spectral, 0.01, 2), 20)
    report("m = 2: wetfront at α = 0.01, ms", 1000 * hardest)
    report("times faster than shooting, α = 1", shot / classical, least=10)
    report("times faster than shooting, α = 0.75", shot / fractional, least=3)


def main() -> None:
    _against_shooting()
    curves = {
        alpha: {name: [_measured(s, alpha) for s in row] for name, row in _solvers(alpha).items()}
        for alpha in (1.0, 0.5)
    }
    for alpha, panel in curves.items():
        for name, points in panel.items():
            shown = ", ".join(f"{point.error:.1e} in {point.seconds:.2g} s" for point in points)
            print(f"α = {alpha:g}, {name}: {shown}")
    for alpha, name in ((1.0, "fronts"), (0.5, "pycaputo, method of lines")):
        (ours,), points = curves[alpha]["spectral"], curves[alpha][name]
        smallest = min(point.error for point in points)
        best = min(point for point in points if point.error <= 2 * smallest)  # the fastest of those
        report(f"times faster than {name}", best.seconds / ours.seconds, least=100)
        report(f"times smaller error than {name}", smallest / ours.error, least=1e6)
    _draw(curves)
