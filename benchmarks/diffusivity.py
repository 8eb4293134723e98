"""The fit of D(θ): its accuracy, the coverage of its intervals, its verdicts, and its speed."""

import multiprocessing
import os
from collections.abc import Callable, Iterable
from functools import partial
from importlib.util import find_spec
from multiprocessing.pool import Pool
from pathlib import Path

import numpy as np

import wetfront
from benchmarks.diffusivity_data import sample
from benchmarks.measuring import report, seconds
from wetfront.support.checks import Array

SETS = 200
SETS_OF_A_LAW = 100
LAWS = ("exponential", "brooks-corey", "van-genuchten", "letd")
FLAWS = ("", "moist start", "drying", "shifted depth", "late clock", "all three")
PATIENCE = 120  # seconds, for frontx
Scores = dict[str, float]


def _recovery(law: str, seed: int) -> Scores:
    truth = sample(seed, law, flaw=FLAWS[seed // 3 % 3] if law == "free" else "")
    fit = wetfront.fit(*truth[:3], law=law)
    curve = fit.curve
    assert curve is not None
    assert curve.low is not None
    assert curve.high is not None
    assert fit.wet is not None
    low, high = sorted((truth.dry, truth.wet))
    true = truth.diffusivity(np.clip(curve.theta, low, high))
    levels = truth.level(np.linspace(0.25, 0.85, 25))
    found = np.interp(levels, curve.theta, curve.diffusivity, left=0, right=0)
    scores: Scores = {
        "α within 0.01": abs(fit.alpha.value - truth.alpha) < 0.01,
        "D within 10 % throughout": np.abs(found / truth.diffusivity(levels) - 1).max() < 0.1,
        "coverage of the band": float(np.mean((curve.low <= true) & (true <= curve.high))),
    }
    estimates = {"alpha": fit.alpha, "wet": fit.wet} | fit.parameters
    for name, value in ({"alpha": truth.alpha, "wet": truth.wet} | truth.parameters).items():
        one = estimates[name]
        scores[f"coverage of {name}"] = (one.low or 0) <= value <= (one.high or 0)
    if truth.alpha < 0.9:
        scores["α < 0.9 called anomalous"] = fit.verdict == "anomalous"
    return scores | {"needless warnings": any("upper bound" not in text for text in fit.warnings)}


def _verdict(flaw: str, seed: int) -> Scores:
    """The verdict is the same with any law, so the quickest serves."""
    rng = np.random.default_rng([seed, 1])
    positions, noise = int(rng.integers(15, 101)), rng.uniform(0.002, 0.04)
    law = (*LAWS, "free", "free")[seed % 6]
    truth = sample(seed, law, alpha=1, positions=positions, noise=noise, flaw=flaw)
    return {"called anomalous": wetfront.fit(*truth[:3], law="free").verdict == "anomalous"}


def _shares(pool: Pool, title: str, score: Callable[[int], Scores], seeds: Iterable[int]) -> None:
    results = pool.map(score, seeds)
    for name in dict.fromkeys(name for result in results for name in result):
        shares = [result[name] for result in results if name in result]
        report(
            f"{title}, {len(shares)} sets: {name}, %",
            100 * float(np.mean(shares)),
            least=90 if name.startswith("coverage") else None,
            most=5 if name == "called anomalous" else None,
        )


def _speed() -> None:
    for law in ("free", *LAWS, "letxs", "best"):
        source = "letd" if law == "best" else law
        few, many = (
            seconds(partial(wetfront.fit, *sample(1, source, positions=count)[:3], law=law), 2)
            for count in (100, 1000)
        )
        report(f"{law}: 4 profiles of 100 points, s", few, most={"free": 1, "best": 30}.get(law, 5))
        report(f"{law}: time for ten times the rows, as a ratio", many / few, most=10)


def _frontx(eta: Array, theta: Array, sigma: Array) -> Array:
    """It needs bounds, and both levels, of which it is given our wet one."""
    import jax

    jax.config.update("jax_enable_x64", True)
    import frontx
    from frontx.models import LETd

    law = LETd(
        L=frontx.Param(min=0, max=5),
        E=frontx.Param(min=1, max=1e5),
        T=frontx.Param(min=0.5, max=3),
        theta_range=(0, 1.0032),
    )
    return np.asarray(frontx.fit(law, eta, theta, sigma, i=1e-3, b=1.0032 - 1e-7)(eta))


def _filter_paper() -> None:
    file = Path(os.environ.get("WETFRONT_DATA", ""), "whatman_paper/profile.csv")
    if not file.is_file():
        print("The filter paper is left out: set WETFRONT_DATA; see docs/examples/real-data.md.")
        return
    eta, theta, sigma = np.loadtxt(file, delimiter=",", skiprows=1).T

    def ours(eta: Array, theta: Array, sigma: Array) -> Array:
        fit = wetfront.fit(eta, 1, theta, sigma=sigma, fix={"alpha": 1}, law="letd")
        return np.asarray(fit.u(eta, 1))

    def measure(name: str, fit: Callable[[Array, Array, Array], Array]) -> float:
        fitted: list[Array] = []
        time = seconds(lambda: fitted.append(fit(eta, theta, sigma)))
        square = float(np.sum(((fitted[0] - theta) / sigma) ** 2)) / (len(eta) - 5)
        report(f"filter paper, LETd by {name}: χ² for each degree of freedom", square)
        report(f"filter paper, LETd by {name}: s", time)
        return time

    def theirs(*data: Array) -> Array:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return pool.apply_async(_frontx, data).get(PATIENCE)

    own = measure("wetfront", ours)
    if not find_spec("frontx"):
        return
    what = "filter paper: frontx's time, with compiling, over ours"
    try:
        report(what, measure("frontx", theirs) / own)
    except multiprocessing.TimeoutError:
        report(f"{what}, more than", PATIENCE / own)
        print(f"frontx was stopped after {PATIENCE} s, without a result.")


def main() -> None:
    _speed()
    with multiprocessing.Pool() as pool:
        _shares(pool, "no law", partial(_recovery, "free"), range(1000, 1000 + SETS))
        for law in (*LAWS, "letxs"):
            _shares(pool, law, partial(_recovery, law), range(1000, 1000 + SETS_OF_A_LAW))
        for flaw in FLAWS:
            title = f"α = 1, {flaw or 'no flaw'}"
            _shares(pool, title, partial(_verdict, flaw), range(1000, 1000 + SETS))
    _filter_paper()
