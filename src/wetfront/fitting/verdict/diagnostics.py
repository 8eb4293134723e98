"""Whether a fit can be believed: tests of its residuals and its parameters."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from scipy import special

from wetfront.fitting.compare import ALARM
from wetfront.fitting.model import ALPHA, EXACT
from wetfront.fitting.noise import resolution
from wetfront.fitting.optimise import Trial
from wetfront.fitting.result import Result
from wetfront.fitting.uncertainty import Estimate
from wetfront.support.checks import Array
from wetfront.support.findings import Finding
from wetfront.support.parameters import Parameter

NEARLY_CLASSICAL = 0.97  # no α above this is called anomalous
TOO_NEAR = Finding(
    "too-near", "α is so near 1 that a slight fault of the model or the apparatus would explain it."
)


def too_fast(alpha: float, more: str = "") -> Finding:
    words = "The data advance faster than √t, like t^{power:.2f}, so α is at its bound of 1."
    return Finding("too-fast", words, more, power=alpha / 2)


def vague(fit: Result) -> bool:
    return (fit.alpha.high or 0) - (fit.alpha.low or 0) > 0.5


def on_alpha(fit: Result) -> Iterator[Finding]:
    if vague(fit):
        yield Finding("vague", "The data barely determine α; measure over a wider range of times.")
    if not fit.alpha.fixed and fit.alpha.value <= ALPHA.low * 1.01:
        words = "α is at its lower bound of {low}: the data hardly change with time."
        yield Finding("at-bound", words, low=ALPHA.low)


def loose(shape: Iterable[Parameter], estimates: Mapping[str, Estimate]) -> Iterator[Finding]:
    """The parameters of a law that lie at a bound, or have an interval of ¼ of their range."""
    remedy, names = "Trust the curve D(θ) and its band, or hold one with --fix.", []
    for each in shape:
        found = estimates[each.name]
        width = each.q(found.high or 0) - each.q(found.low or 0)
        if each.at_bound(found.value):
            words = "{name} is at its bound of {value:.3g}, so the law's parameters mean little."
            yield Finding("at-bound", words, remedy, name=each.name, value=found.value)
        elif 4 * width > each.q(each.high) - each.q(each.low):
            names.append(each.name)
    if names:
        words = (
            "The data barely determine the law's {names}, so its parameters mean little one by one."
        )
        yield Finding("vague", words, remedy, names=" and ".join(names))


def not_noise(best: Trial) -> Iterator[Finding]:
    data, residuals, floor = best.data, best.residuals, best.model.floor(best.data)
    if np.abs(residuals).max() < max(1000 * EXACT, 5 * floor):
        return
    # Rounding leaves a sawtooth, which is no fault of the model.
    rounded = data.kind != "profiles" and np.std(data.y - best.fitted) < 0.4 * resolution(data.y)
    # Repeats are sorted by value, which would look like a trend, so each place counts once.
    sums = np.add.reduceat(residuals, data.places)
    signs = np.sign(sums[np.abs(sums) > EXACT])
    changes = int((signs[1:] != signs[:-1]).sum())
    expected = rounded or data.integrated
    if not expected and len(signs) > 1 and special.bdtr(changes, len(signs) - 1, 0.5) < 2 * ALARM:
        words = (
            "The residuals are systematic, not noise: their changes of sign number {changes} in "
            "{points} points, where noise would give about {usual}. The model describes these "
            "data only roughly, or they drift."
        )
        yield Finding(
            "systematic", words, changes=changes, points=len(signs), usual=len(signs) // 2
        )
    sizes = np.sort(np.abs(residuals[np.abs(residuals) > EXACT]))
    if len(sizes) > 10 and sizes[-1] > 8 * np.sqrt(np.mean(sizes[:-1] ** 2)):
        worst, place = np.argmax(np.abs(residuals)), "x = {x:g}, " * (data.kind == "profiles")
        words = "One residual is far beyond the noise, at " + place + "t = {t:g}; check it."
        yield Finding("outlier", words, x=data.x[worst], t=data.t[worst])
    if data.sigma is not None and data.stated:
        square = best.square / float(data.sigma[0] * data.weights[0]) ** 2
        if special.chdtrc(best.freedom, square) < ALARM:
            words = (
                "The residuals are {ratio:.2g} times the stated uncertainties: more than that "
                "noise explains. The intervals use the real scatter."
            )
            yield Finding("beyond-sigma", words, ratio=math.sqrt(square / best.freedom))


def _knee(t: Array, y: Array, weights: Array) -> Iterator[Finding]:
    """Where a broken line through ln y against ln t flattens, if it clearly does."""
    usable = (y > 0) & (t > 0)
    if usable.sum() < 5:
        return
    t, log_y, weights = t[usable], np.log(y[usable]), weights[usable]
    weights = weights / np.sqrt(np.mean(weights**2))

    def line(*columns: Array) -> tuple[float, Array]:
        design = np.array([np.ones_like(t), *columns]).T * weights[:, None]
        solution = np.linalg.lstsq(design, log_y * weights)[0]
        return float(((design @ solution - log_y * weights) ** 2).sum()), solution[1:]

    candidates = np.unique(t[np.linspace(1, len(t) - 2, 20).round().astype(int)])
    broken = {
        knee: line(np.log(np.minimum(t, knee) / knee), np.log(np.maximum(t, knee) / knee))
        for knee in candidates.tolist()
    }
    knee = min(broken, key=lambda candidate: broken[candidate][0])
    (square, (early, late)), freedom = broken[knee], len(t) - 4
    excess = max(line(np.log(t / knee))[0] - square, 0) / (square / freedom + EXACT**2)
    if early > 0 and late < early / 2 and special.fdtrc(1, freedom, excess) < 2 * ALARM:
        words = (
            "The curve levels off after about t = {knee:g}: its log-log slope falls from "
            "{early:.2f} to {late:.2f}. That lowers α falsely, unless the model has a far end; "
            "give the specimen's --length, or fit the earlier times with --t-max {knee:g}."
        )
        yield Finding("levels-off", words, knee=knee, early=early, late=late)


def curve_levels_off(fractional: Trial) -> Iterator[Finding]:
    """On the mean curve, since differences between pooled specimens would hide its shape."""
    data, firsts = fractional.data, fractional.data.places
    totals = np.add.reduceat(data.weights**2, firsts)
    means = np.add.reduceat(data.weights**2 * data.y, firsts) / totals
    return _knee(data.t[firsts], means, fractional.fitted[firsts] * np.sqrt(totals))


def profiles_level_off(fit: Result) -> Iterator[Finding]:
    """On the measured over the fitted uptake, since both stall once the front leaves the window."""
    data, (dry, rise) = fit._data, fit._levels
    times, firsts = np.unique(data.t, return_index=True)
    depths = np.split(data.x, firsts[1:])
    measured, modelled = (
        np.array(list(map(np.trapezoid, np.split((values - dry) / rise, firsts[1:]), depths)))
        for values in (data.y, fit._moisture(data.x, data.t))
    )
    seen = modelled > 0
    uptake = measured[seen] / modelled[seen] * np.abs(fit.predict(times[seen]))
    return _knee(times[seen], uptake, modelled[seen] / data.x.max())
