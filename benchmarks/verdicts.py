"""The verdict on curves of a known kind, the coverage of the rivals' intervals, and the speed."""

import multiprocessing
from collections import Counter
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import wetfront
from benchmarks import synthetic_curves
from benchmarks.measuring import report, seconds
from benchmarks.synthetic_curves import MIXED, NOISES, OUTWARDS, RIVALS, TRACKED
from wetfront.support.checks import Array

SEEDS = range(10_000, 10_070)  # for each kind and each noise
FRACTIONAL = ("fractional", "fractional front", "fractional, noisy", "fractional front, noisy")
VERDICTS = ("anomalous", "classical", "faster than classical", "inconclusive")


def _fit(t: Array, y: Array, role: str, intervals: bool = False) -> wetfront.Fit:
    readings: dict[str, Any] = {role: y}
    return wetfront.fit(t=t, intervals=intervals, **readings)


class Trial(NamedTuple):
    """covered says for each parameter of the true rival whether its interval holds the truth."""

    noise: str
    verdict: str
    named: bool
    covered: dict[str, bool]


def trial(kind: str, noise: str, seed: int) -> Trial:
    role, rival = "uptake", kind
    if kind.startswith("fractional"):
        role = "front" if "front" in kind else role
        t, y, truth = synthetic_curves.anomalous(noise, seed, 0.012 if "noisy" in kind else 0.004)
    elif kind in OUTWARDS:
        role, (t, y, truth) = "front", synthetic_curves.outwards(kind, noise, seed)
    elif kind in TRACKED:
        role, rival = "front", "start and rise"
        t, y, truth = synthetic_curves.tracked(kind, 3 * seed + NOISES.index(noise))
    elif kind == "two slopes":
        t, y, truth = synthetic_curves.two_slopes(noise, seed)
    else:
        t, y, truth = synthetic_curves.ordinary(kind, noise, seed)
    fit = _fit(t, y, role, intervals=rival in RIVALS)
    estimates = fit.rivals[rival].estimates if rival in RIVALS else {}
    covered = {name: (e.low or 0) <= truth[name] <= (e.high or 0) for name, e in estimates.items()}
    return Trial(noise, fit.verdict, rival in RIVALS and fit.best == rival, covered)


def _row(kind: str, trials: list[Trial]) -> str:
    verdicts = Counter(one.verdict for one in trials)
    named = sum(one.named for one in trials) or ""
    coverage = ", ".join(
        f"{name} {100 * np.mean([one.covered[name] for one in trials]):.0f}"
        for name in trials[0].covered
    )
    return (
        f"| {' | '.join(map(str, [kind, *map(verdicts.__getitem__, VERDICTS), named, coverage]))} |"
    )


def _called_anomalous(trials: list[Trial], noise: str | None = None) -> float:
    calls = [one.verdict == "anomalous" for one in trials if noise in (None, one.noise)]
    return 100 * float(np.mean(calls))


def _found_at_the_edge(seed: int) -> bool:
    """The hardest case of the target, with noise of 0.4 % of the last reading."""
    t = np.geomspace(1, 100, 20)
    y = (t / 100) ** 0.4 + np.random.default_rng(seed).normal(0, 0.004, t.shape)
    return wetfront.fit(t=t, uptake=y, intervals=False).verdict == "anomalous"


def main() -> None:
    t = np.arange(1.0, 2001)
    y = synthetic_curves.washburn(t, 1, 60) + np.random.default_rng(0).normal(0, 0.1, t.shape)
    report("a curve of 2000 points, s", seconds(partial(wetfront.fit, t=t, front=y), 3), most=1)
    print(f"| true kind | {' | '.join(VERDICTS)} | named best | coverage, % |\n{'|---' * 7}|")
    results = {}
    with multiprocessing.Pool() as pool:
        for kind in (*RIVALS, *MIXED, *OUTWARDS, "two slopes", *TRACKED, *FRACTIONAL):
            results[kind] = pool.starmap(trial, [(kind, n, seed) for n in NOISES for seed in SEEDS])
            print(_row(kind, results[kind]), flush=True)
        edge = pool.map(_found_at_the_edge, range(200))
    found, *_ = (results.pop(kind) for kind in FRACTIONAL)
    worst = max(map(_called_anomalous, results.values()))
    report("the worst ordinary kind: called anomalous, %", worst, most=5)
    for noise in NOISES:
        worst = max(_called_anomalous(trials, noise) for trials in results.values())
        report(f"the same with {noise} noise alone, %", worst)
    for noise in NOISES:
        report(f"α ≤ 0.8 with {noise} noise: found, %", _called_anomalous(found, noise), least=90)
    report("α = 0.8, 20 points, two decades, 0.4 % noise: found, %", 100 * float(np.mean(edge)))
