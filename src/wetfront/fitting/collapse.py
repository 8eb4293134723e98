"""The search for the one curve on which profiles collapse, which needs no law and no guess."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import optimize

from wetfront.fitting.compare import f_test
from wetfront.fitting.model import Values
from wetfront.fitting.models.free import Free
from wetfront.fitting.models.profile import Frame
from wetfront.fitting.models.similarity import POLISH, SMOOTH, U
from wetfront.fitting.optimise import Trial, optimise, thinned
from wetfront.fitting.uncertainty import Uncertainty
from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array
from wetfront.support.errors import InputError

EXTENDED_ALPHA = 1.9  # beyond 1, to show data that outrun √t


def _no_front(data: Measurements) -> InputError:
    return InputError(
        "the data show no wetting front: a constant fits as well. Check that x runs from the "
        f"wetted face, and that the values, from {data.y.min():g} to {data.y.max():g}, hold no "
        "code for a missing one"
    )


def _monotone(data: Measurements, sign: int, alpha: float) -> tuple[float, Array, Array]:
    """The best falling function of η: its sum of squares, and its steps' places and values."""
    eta, y = data.x / data.t ** (alpha / 2), sign * (data.y - data.y.min()) / np.ptp(data.y)
    order = np.lexsort((y, eta))  # points at one η must share a value, so they are put rising
    squared = (data.weights[order] / data.mean_weight) ** 2
    steps = optimize.isotonic_regression(y[order], weights=squared, increasing=False).x
    return float(squared @ (y[order] - steps) ** 2), eta[order], steps


def first_guess(data: Measurements, alpha: float | None) -> tuple[Frame, float]:
    """The data's sizes and α, from isotonic regression over a grid of α.

    That needs no start and has no false minima. It also tells wetting from drying.
    """
    time, size, few = math.exp(np.log(data.t).mean()), float(np.ptp(data.y)), thinned(data)
    alphas = np.linspace(0.05, 1.85, 37).tolist() if alpha is None else [alpha]
    squares = {(sign, a): _monotone(few, sign, a)[0] for sign in (1, -1) for a in alphas}
    sign, alpha = min(squares, key=lambda key: (round(squares[key], 12), abs(key[1] - 1)))
    _, eta, steps = _monotone(data, sign, alpha)
    # The outermost steps follow single points, and so the noise.
    skipped = len(steps) // 100
    top, bottom = steps[skipped], steps[-1 - skipped]
    if top - bottom < 0.1 * (steps[0] - steps[-1]):
        top, bottom = steps[0], steps[-1]
    if top == bottom:
        raise _no_front(data)
    depths = np.interp(U, np.clip((steps[::-1] - bottom) / (top - bottom), 0, 1), eta[::-1])
    length = max(np.trapezoid(depths, U), eta[eta > 0].min() / 2) * time ** (alpha / 2)
    dry, rise = data.y.min() + sign * bottom * size, sign * (top - bottom) * size
    return Frame(*map(float, (length, time, dry, rise, data.x.max(), *data.t[[0, -1]]))), alpha


def _adapted(
    model: Free, data: Measurements, fixed: Values, start: Values, slants: Iterable[float]
) -> Trial[Free]:
    """Descend at each slant, and let the data say how rough the curve may be."""
    for slant in slants:
        best = optimise(replace(model, slants=(slant,)), data, fixed, start)
        model, start = best.model.adapted(best.values, best.determined), best.values
    return Trial(model, data, [p for p in model.parameters if p.name not in fixed], start)


def collapse(data: Measurements, alpha: float | None, resolution: float) -> Trial[Free]:
    """The best curve with both levels free. α is free too, also above 1, unless it is given."""
    (frame, guess), sample = first_guess(data, alpha), thinned(data)
    model = Free(frame=frame, greatest_alpha=EXTENDED_ALPHA, slants=(0.5,), resolution=resolution)
    fixed = {} if alpha is None else {"alpha": alpha}
    # The shape goes first, or a long tail could take the place of the dry level.
    guessed = {"alpha": guess, "dry": frame.dry, "wet": frame.dry + frame.rise}
    start = optimise(model, sample, guessed).values
    best = _adapted(model, sample, fixed, start, (0.3, 0.1, SMOOTH, SMOOTH))
    best = _adapted(best.model, data, fixed, best.values, (SMOOTH, SMOOTH))
    mean = np.average(data.y, weights=(data.weights / data.mean_weight) ** 2)
    flat = (data.y - mean) * data.weights
    if f_test(float(flat @ flat), best, extra=max(best.unknowns - 1, 1)) > 1e-3:
        raise _no_front(data)
    return best


def moist_start(whole: Trial[Free]) -> bool:
    """Whether the profiles level out clearly off 0, or 0 lies on their wet side."""
    model, values = whole.model, whole.values
    rise = values["wet"] - values["dry"]
    gap = -values["dry"] / rise
    ahead = model.placed(values, whole.data).eta > 1.06 * np.interp(0.05, U, model.depths(values))
    doubt = Uncertainty(whole).half_width("dry") * abs(model.frame.rise / rise)
    return bool((ahead.sum() > 2 and abs(gap) > max(2 * doubt, 0.01)) or gap > 0.2)


def check_levels(shown: Values, fixed: Values) -> None:
    levels, wet, dry = {**shown, **fixed}, shown["wet"], shown["dry"]
    if (levels["wet"] - levels["dry"]) / (wet - dry) <= 0:
        raise InputError(
            f"the profiles run from {wet:.3g} at the face to {dry:.3g} ahead of the front, which "
            "the fixed levels contradict; wet is the level at the face, also for drying"
        )


def constrained(whole: Trial[Free], data: Measurements, fixed: Values) -> Trial[Free]:
    """The collapse as the model has it: α at most 1, and with what is known of the levels."""
    start = {**whole.values, "alpha": min(whole.values["alpha"], 1), **fixed}
    model = replace(whole.model, greatest_alpha=1)
    far = any(abs(p.q(start[p.name]) - p.q(whole.values[p.name])) > 0.01 for p in model.parameters)
    best = _adapted(model, data, fixed, start, (0.3, SMOOTH) if far else (SMOOTH,))
    return optimise(replace(best.model, slants=(SMOOTH, *POLISH)), data, fixed, best.values)
