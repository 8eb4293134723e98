"""Whether a fit can be believed: tests of its residuals and its parameters."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from wetfront.fitting.noise import EXACT, resolution
from wetfront.fitting.profile_model import ALPHA_RANGE, M_RANGE
from wetfront.fitting.result import Fit, Outcome
from wetfront.support.checks import Array

ALARM = 0.002  # a test warns of data that do follow the model with this chance, or twice it
FAINT_TAIL = 0.05  # of the rise: a tail this low at the last position is harmless
NEARLY_CLASSICAL = 0.97  # no α above this is called anomalous
TOO_NEAR = "α is so near 1 that a slight fault of the model or the apparatus would explain it."


def f_test(worse: float, better: float, points: int, parameters: int, extra: int = 1) -> float:
    """The chance that extra parameters would lower the sum of squares so far by luck."""
    freedom = points - parameters
    noise = better / freedom + EXACT**2
    return float(special.fdtrc(extra, freedom, max(worse - better, 0) / extra / noise))


def faster_than_root(outcome: Outcome, points: int) -> bool:
    if outcome.extended_square is None or outcome.extended_alpha <= 1.001:
        return False
    return f_test(outcome.square, outcome.extended_square, points, outcome.parameters) < 2 * ALARM


def m_at_bound(m: float) -> bool:
    return not M_RANGE[0] * 1.01 < m < M_RANGE[1] / 1.01


def vague(fit: Fit) -> bool:
    return (fit.alpha.high or 0) - (fit.alpha.low or 0) > 0.5


def _at_bounds(fit: Fit) -> Iterator[str]:
    if vague(fit):
        yield "The data barely determine α; measure over a wider range of times."
    if not fit.alpha.fixed and fit.alpha.value >= 1 - 1e-6:
        yield "α is at its upper bound of 1, which is classical diffusion."
    if not fit.alpha.fixed and fit.alpha.value <= ALPHA_RANGE[0] * 1.01:
        yield f"α is at its lower bound of {ALPHA_RANGE[0]}: the data hardly change with time."
    if fit.m and not fit.m.fixed:
        if m_at_bound(fit.m.value):
            yield f"m is at its bound of {fit.m.value:.3g}, so m and D are not determined; fix m."
        elif fit.m.low and fit.m.high and fit.m.high > 10 * fit.m.low:
            yield "The data barely determine m, and so D: its interval spans over a factor of 10."


def _not_noise(fit: Fit, fitted: Array, parameters: int) -> Iterator[str]:
    data = fit._data
    residuals = (data.y - fitted) * data.weights
    if np.abs(residuals).max() < 1000 * EXACT:
        return
    # Rounding leaves a sawtooth, which is no fault of the model.
    rounded = data.kind != "profiles" and np.abs(data.y - fitted).max() < resolution(data.y)
    # Repeats are sorted by value, which would look like a trend, so each place counts once.
    places = np.flatnonzero(np.append(True, (np.diff(data.t) != 0) | (np.diff(data.x) != 0)))
    sums = np.add.reduceat(residuals, places)
    signs = np.sign(sums[np.abs(sums) > EXACT])
    changes = int((signs[1:] != signs[:-1]).sum())
    if not rounded and len(signs) > 1 and special.bdtr(changes, len(signs) - 1, 0.5) < 2 * ALARM:
        yield (
            f"The residuals are systematic, not noise: their changes of sign number {changes} in "
            f"{len(signs)} points, where noise would give about {len(signs) // 2}. The model "
            "describes these data only roughly, "
            + ("and the intervals are too narrow." if fit.law == "power" else "or they drift.")
        )
    sizes = np.sort(np.abs(residuals[np.abs(residuals) > EXACT]))
    if len(sizes) > 10 and sizes[-1] > 8 * np.sqrt(np.mean(sizes[:-1] ** 2)):
        worst = int(np.argmax(np.abs(residuals)))
        place = f"x = {data.x[worst]:g}, " if data.kind == "profiles" else ""
        yield f"One residual is far beyond the noise, at {place}t = {data.t[worst]:g}; check it."
    if data.sigma is not None:
        freedom, square = (
            len(fitted) - parameters,
            float((((data.y - fitted) / data.sigma) ** 2).sum()),
        )
        if special.chdtrc(freedom, square) < ALARM:
            yield (
                f"The residuals are {math.sqrt(square / freedom):.2g} times the stated "
                "uncertainties: more than that noise explains. The intervals use the real scatter."
            )


def _knee(t: Array, y: Array, weights: Array) -> tuple[float, float, float] | None:
    """The time at which a broken line through ln y against ln t flattens, and its two slopes."""
    usable = (y > 0) & (t > 0)
    if usable.sum() < 5:
        return None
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
    square, (early, late) = broken[knee]
    chance = f_test(line(np.log(t / knee))[0], square, len(t), 4)
    return (knee, early, late) if early > 0 and late < early / 2 and chance < 2 * ALARM else None


def levels_off(fit: Fit, fitted: Array) -> Iterator[str]:
    data = fit._data
    times, firsts = np.unique(data.t, return_index=True)
    if fit.kind != "profiles":
        # The mean curve: differences between pooled specimens would hide its shape.
        totals = np.add.reduceat(data.weights**2, firsts)
        means = np.add.reduceat(data.weights**2 * data.y, firsts) / totals
        knee = _knee(times, means, fitted[firsts] * np.sqrt(totals))
    else:
        assert fit.dry
        assert fit.wet
        # The measured over the fitted uptake, since both stall once the front leaves the window.
        depths = np.split(data.x, firsts[1:])
        measured, modelled = (
            np.array(list(map(np.trapezoid, np.split(values - fit.dry.value, firsts[1:]), depths)))
            / (fit.wet.value - fit.dry.value)
            for values in (data.y, fitted)
        )
        seen = modelled > 0
        uptake = measured[seen] / modelled[seen] * fit.front_at(times[seen])
        knee = _knee(times[seen], uptake, modelled[seen] / data.x.max())
    if knee:
        yield (
            f"The curve levels off after about t = {knee[0]:g}: its log-log slope falls from "
            f"{knee[1]:.2f} to {knee[2]:.2f}. The model assumes a sample without end, so this "
            f"lowers α falsely; fit the earlier times with --t-max {knee[0]:g}."
        )


def _passes_the_window(fit: Fit) -> Iterator[str]:
    data = fit._data
    if fit.kind != "profiles" or fit.front_at(data.t.max()) <= data.x.max():
        return
    if fit._collapsed is None or fit._collapsed.u(data.x.max(), data.t.max()) > FAINT_TAIL:
        yield (
            "The fitted front passes the last position. If the sample ends there, leave out "
            "the later times with --t-max: the model assumes a sample without end."
        )


def too_fast(alpha: float) -> str:
    return (
        f"The data advance faster than √t, like t^{alpha / 2:.2f}, "
        "which this model cannot describe."
    )


def against_fixed_alpha(fixed: Outcome, free: Outcome, points: int) -> list[str]:
    """A short curve has too few residuals to show a trend, so compare with a free α."""
    if faster_than_root(free, points):
        return [too_fast(free.extended_alpha)]
    if f_test(fixed.square, free.square, points, free.parameters) < ALARM:
        return [f"The data contradict the fixed α: they give {free.estimates['alpha'].value:.2f}."]
    return []


def doubts(fit: Fit, outcome: Outcome, fitted: Array) -> list[str]:
    """Warnings that leave the verdict alone. fitted holds the values of the best model."""
    rival = fit.rivals.get(fit.best or "")
    return [
        *_passes_the_window(fit),
        *_not_noise(fit, fitted, len(rival.estimates) if rival else outcome.parameters),
        *(_at_bounds(fit) if fit.best in (None, "fractional", "classical", "down") else []),
    ]
