"""How often an ordinary cause that has no rival is called anomalous."""

import multiprocessing
from typing import Any

import numpy as np

import wetfront
from benchmarks import synthetic_curves, unlisted_curves
from benchmarks.measuring import report
from benchmarks.synthetic_curves import NOISES

SETS = 150  # for each cause and each kind of record


def is_called_anomalous(kind: str, good: bool, seed: int) -> bool:
    """A good record is like a fractional curve's, and any other like an ordinary one's."""
    rng = synthetic_curves.generator(seed, kind, str(good))
    t = (synthetic_curves.good_times if good else synthetic_curves.any_times)(rng)
    level = rng.uniform(0.001, 0.004) if good else 0.001 * 30 ** rng.random()
    y = synthetic_curves.noisy(
        unlisted_curves.clean(kind, t / t[-1], rng), NOISES[seed % 3], level, rng
    )
    readings: dict[str, Any] = {unlisted_curves.KINDS[kind]: y}
    return wetfront.fit(t=t, intervals=False, **readings).verdict == "anomalous"


def main() -> None:
    print("| cause | good records, % | any records, % |\n|---|---|---|")
    rates = []
    with multiprocessing.Pool() as pool:
        for kind in unlisted_curves.KINDS:
            sets = [(kind, good, seed) for good in (True, False) for seed in range(SETS)]
            rates.append(100 * np.reshape(pool.starmap(is_called_anomalous, sets), (2, -1)).mean(1))
            print(f"| {kind} | {rates[-1][0]:.1f} | {rates[-1][1]:.1f} |", flush=True)
    report("the worst cause: called anomalous, %", float(np.max(rates)), most=5)
    report("all causes: called anomalous, %", float(np.mean(rates)))
