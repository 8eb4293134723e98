"""Fits of five profiles in real specimens: the verdict, the intervals' coverage, and the time."""

import multiprocessing
import time
import zlib
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

import wetfront
from benchmarks import richards_peers
from benchmarks.diffusivity_data import foreign
from benchmarks.measuring import report
from wetfront import faces, laws
from wetfront.support.checks import Array

KINDS = ("power", "exponential", "sphere", "drying", "up", "down", "foreign law", "hidden gravity")
SEEDS = range(40)  # half of them have α = 1


class Sample(NamedTuple):
    x: Array
    t: Array
    theta: Array
    options: dict[str, Any]  # of the fit
    truth: dict[str, float]


def _soil(rng: np.random.Generator, direction: str) -> tuple[Any, float, float, dict[str, float]]:
    """It starts moist, and is a few times as long as gravity's own length."""
    truth = {"ks": 10 ** rng.uniform(-2, 2), "a": rng.uniform(1, 5), "n": rng.uniform(1.5, 3.5)}
    law = laws.VanGenuchten(**truth, residual=0.05, saturated=0.4)
    return law, rng.uniform(0.055, 0.12), 0.4, truth


def sample(kind: str, seed: int, noise: float = 0.01) -> Sample:
    """40 positions. By the last time the water has come about 90 % of its way."""
    rng = np.random.default_rng([seed, zlib.crc32(kind.encode())])
    alpha = 1.0 if seed % 2 or kind == "hidden gravity" else rng.uniform(0.5, 0.9)
    options: dict[str, Any] = {"length": 1.0}
    size, dry, wet = 10 ** rng.uniform(-3, 1), 0.0, 0.3
    direction = {"up": "up", "down": "down", "hidden gravity": "up"}.get(kind, "horizontal")
    law: Any
    if direction != "horizontal":
        law, dry, wet, truth = _soil(rng, direction)
        options |= {"direction": direction} if kind == direction else {"law": "van-genuchten"}
    elif kind == "foreign law":
        shape, truth = foreign(rng), {}
        law = lambda theta: size * shape(theta / 0.3)  # noqa: E731
    elif kind == "power":
        truth = {"diffusivity": size, "m": rng.uniform(1, 6)}
        law = laws.Power(size / wet ** truth["m"], truth["m"])
    else:
        truth = {"d": size, "n": rng.uniform(2, 7) / 0.3}
        law = laws.Exponential(**truth)
        dry, wet = (0.3, 0.02) if kind == "drying" else (dry, wet)
        options |= {"law": "exponential"} | ({"shape": kind} if kind == "sphere" else {})
    settings: dict[str, Any] = {"initial": dry, "face": faces.Moisture(wet), "direction": direction}
    settings["shape"] = options.get("shape", "slab")
    last = (0.5 * (wet - dry) / wetfront.solve_general(alpha, law, dry, wet).sorptivity) ** (
        2 / alpha
    )
    scan = last * np.geomspace(1e-3, 1 if direction == "down" else 30, 60)
    uptake = np.abs(wetfront.simulate(alpha, law, 1, scan, **settings).uptake)
    times = np.interp(0.9 * uptake[-1], uptake, scan) * np.geomspace(1 / 50, 1, 5)
    x, t = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 1, 40), times))
    theta = wetfront.simulate(alpha, law, 1, times, **settings, rtol=1e-4).u(x, t)
    theta += rng.normal(0, noise * abs(wet - dry), x.shape)
    truth = {} if kind == "hidden gravity" else truth
    return Sample(x, t, theta, options, truth | {"alpha": alpha})


class Outcome(NamedTuple):
    classical: bool  # in truth
    verdict: str
    seconds: float
    covered: dict[str, bool]
    errors: dict[str, float]  # relative


def outcome(kind: str, seed: int) -> Outcome:
    x, t, theta, options, truth = sample(kind, seed)
    start = time.process_time()
    fit = wetfront.fit(x, t, theta, **options)
    found = {name: (fit.parameters | {"alpha": fit.alpha})[name] for name in truth}
    covered = {name: (e.low or 0) <= truth[name] <= (e.high or 0) for name, e in found.items()}
    errors = {name: abs(e.value / truth[name] - 1) for name, e in found.items()}
    return Outcome(truth["alpha"] == 1, fit.verdict, time.process_time() - start, covered, errors)


def _row(kind: str, outcomes: list[Outcome]) -> str:
    def verdicts(classical: bool) -> str:
        counts = Counter(one.verdict for one in outcomes if one.classical == classical)
        return ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common())

    names = outcomes[0].covered
    covered = (f"{n} {100 * np.mean([one.covered[n] for one in outcomes]):.0f}" for n in names)
    errors = (f"{n} {100 * np.median([one.errors[n] for one in outcomes]):.1f}" for n in names)
    times = np.percentile([one.seconds for one in outcomes], [50, 100])
    cells = verdicts(True), verdicts(False), ", ".join(errors), ", ".join(covered)
    return f"| {kind} | {' | '.join(cells)} | {times[0]:.1f}, {times[1]:.1f} |"


def from_simpeg() -> None:
    """Celia's soil, wetted downwards at a head of −10 cm, with noise of 1 %.

    It starts at −100 cm, since SimPEG's harmonic mean of K stalls this front in a drier soil.
    """
    times, cells = 2400 * np.linspace(0, 1, 1001) ** 2, 400
    x, kept = (np.arange(cells) + 0.5) * richards_peers.LENGTH / cells, [150, 300, 500, 750, 1000]
    theta = richards_peers.profiles_by_simpeg(cells, times, -100, -10)[kept, ::8]
    theta += np.random.default_rng(0).normal(0, 0.0018, theta.shape)
    ends = {"residual": richards_peers.RESIDUAL, "saturated": richards_peers.SATURATED}
    for fix in ({}, ends):
        fit = wetfront.fit(x[::8], times[kept, None], theta, length=100, direction="down", fix=fix)
        print(f"SimPEG's profiles, with {fix} fixed: {fit.verdict}")
        for name in ("ks", "a", "n"):
            e, truth = fit.parameters[name], getattr(richards_peers, name.upper())
            print(f"  {name} {e.value:.3g}, from {e.low:.3g} to {e.high:.3g}; true {truth}")


def main() -> None:
    print("| kind | α = 1 | α < 1 | median error, % | coverage, % | seconds: median, most |")
    longest = 0.0
    outcome("power", 0)  # loads the compiled solver
    with multiprocessing.Pool() as pool:
        for kind in KINDS:
            outcomes = pool.starmap(outcome, [(kind, seed) for seed in SEEDS])
            longest = max(longest, *(one.seconds for one in outcomes))
            print(_row(kind, outcomes), flush=True)
    report("the longest fit, s", longest, most=10)
    from_simpeg()
