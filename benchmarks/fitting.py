"""Whether the fit finds the best minimum, how often its intervals hold the truth, and its speed."""

import multiprocessing
from functools import partial

import numpy as np

import wetfront
from benchmarks import synthetic
from benchmarks.measuring import report, seconds

SETS = 400


def _scores(fit: wetfront.Fit, truth: synthetic.Truth) -> dict[str, float]:
    scores: dict[str, float] = {
        f"coverage of {name}": getattr(fit, name).low <= value <= getattr(fit, name).high
        for name, value in truth.items()
    }
    scores["needless warnings"] = any("upper bound" not in text for text in fit.warnings)
    if truth["alpha"] == 1:
        scores["classical data called anomalous"] = fit.verdict == "anomalous"
    return scores


def _profiles(seed: int) -> dict[str, float]:
    truth, *data = synthetic.profiles(seed)
    fit = wetfront.fit(*data)
    worse = synthetic.excess(fit, truth, *data) > 1
    return _scores(fit, truth) | {"worse than a fit from the truth by a variance": worse}


def _front(seed: int) -> dict[str, float]:
    truth, t, y = synthetic.curve(seed)
    return _scores(wetfront.fit(t=t, front=y), truth)


def main() -> None:
    for positions in (100, 1000, 10_000):
        data = synthetic.profiles(1, positions)[1:]
        for intervals in (False, True):
            time = seconds(partial(wetfront.fit, *data, intervals=intervals), 2)
            report(
                f"4 profiles of {positions} points, {'with' if intervals else 'no'} intervals, s",
                time,
            )
    with multiprocessing.Pool() as pool:
        for kind, function in (("profiles", _profiles), ("fronts", _front)):
            results = pool.map(function, range(SETS))
            for name in results[0]:
                shares = [result[name] for result in results if name in result]
                report(
                    f"{kind}, {len(shares)} sets: {name}, %",
                    100 * float(np.mean(shares)),
                    least=90 if name.startswith("coverage") else None,
                    most=0 if name.startswith("worse") else None,
                )
