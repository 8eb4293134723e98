"""Fit a law with no starting guess: match it to the D that needs no law, then to the data."""

import dataclasses
import itertools
import math
from collections.abc import Mapping

import numpy as np
from scipy import optimize

from wetfront.fitting.diffusivity.collapse import SEARCHED_POINTS, placing_prior
from wetfront.fitting.diffusivity.curve import Band
from wetfront.fitting.diffusivity.descent import SMOOTH, State, cost_of, polish, settle
from wetfront.fitting.diffusivity.families import ENDS, LawShape
from wetfront.fitting.diffusivity.model import LOG_DEPTH, SHAPE
from wetfront.fitting.diffusivity.ranking import Yardstick
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError

TRIED = 2  # of the starts


def _matched(start: State, shape: LawShape, band: Band) -> State:
    """The parameters with which ln D comes nearest to the band, but for a constant."""
    varied = list(shape.varied.values())
    weights = 1 / (band.half_widths**2 + 0.1**2)
    low, high, centre, spread = (part[varied] for part in start.prior)

    def misses(q: Array, /) -> Array:
        p = start.p.copy()
        p[varied] = q
        miss = shape.unit_log_diffusivity(p, band.xi) - band.logs
        miss = (miss - np.average(miss, weights=weights)) * np.sqrt(weights)
        return np.append(miss, (q - centre) / spread)

    q = optimize.least_squares(misses, start.p[varied], bounds=(low, high), ftol=1e-4).x
    return start.changed(dict(zip(varied, q.tolist(), strict=True)))


def _room_below(free: State, shape: LawShape) -> float:
    """From 0 to the lower level, over the distance between the levels."""
    low, width = shape.scaling(free.p, "residual")
    return low / width


def _search(free: State, shape: LawShape, band: Band) -> State:
    own, varied = shape.family.parameters, shape.varied
    prior = placing_prior(
        free.points, [(one.low, one.high, one.starts[0], one.spread) for one in own.values()]
    )
    for part, known in zip(prior, free.prior, strict=True):
        part[:SHAPE] = known[:SHAPE]
    if "residual" in varied:  # a water content is not negative
        index = varied["residual"]
        prior.high[index] = min(prior.high[index], math.log(_room_below(free, shape)))
    blank = dataclasses.replace(
        free,
        points=free.points.thinned(SEARCHED_POINTS),
        shape=shape,
        prior=prior,
        p=np.append(free.p[:SHAPE], prior.centre[SHAPE:]),
        free=free.free[free.free < SHAPE],
        slant=0.1,
    ).changed({}, varied.values(), hold=[] if shape.fixed_factor is None else [LOG_DEPTH])
    starts = [
        blank.changed(
            {i: min(one, prior.high[i]) for i, one in zip(varied.values(), q, strict=True)}
        )
        for q in itertools.product(*(own[name].starts for name in varied))
    ]
    starts += [_matched(start, shape, band) for start in starts if varied]
    chosen: list[State] = []
    for start in sorted(starts, key=cost_of):
        distinct = all(np.abs(start.p - other.p).max() > 0.3 for other in chosen)
        if len(chosen) < (1 if shape.widened else TRIED) and distinct and cost_of(start) < math.inf:
            chosen.append(start)
    if not chosen:
        raise ConvergenceError(
            f"the law {shape.name} has no solution between these levels; "
            "check the fixed values, or try --law free"
        )
    best = min((settle(start, [0.1], steps=15) for start in chosen), key=lambda end: end.square)
    return polish(dataclasses.replace(settle(best, [SMOOTH]), points=free.points))


def fit_law(name: str, fixed: Mapping[str, float], yardstick: Yardstick, band: Band) -> State:
    """S runs between the two levels, unless the data call for a range beyond them."""
    shape = LawShape(name, fixed, yardstick.free.points.units)
    low, width = shape.scaling(yardstick.free.p, "residual")
    for end, level, sign in (("residual", low, -1), ("saturated", low + width, 1)):
        if end in fixed and sign * (level - fixed[end]) > 0.05 * width:
            raise InputError(
                f"the profiles reach {level:.3g}, beyond the fixed {end} of {fixed[end]:g}; "
                "give it in the data's units, or leave it out"
            )
    best = _search(yardstick.free, shape, band)
    ends = [end for end in ENDS if end in shape.family.parameters and end not in fixed]
    if "residual" in ends and _room_below(yardstick.free, shape) < 0.02:
        ends.remove("residual")
    for count in range(1, len(ends) + 1):
        if yardstick.fits(best.square, len(best.free), tolerance=0):
            break
        wider = [
            _search(yardstick.free, dataclasses.replace(shape, widened=widened), band)
            for widened in itertools.combinations(ends, count)
        ]
        candidates = [best, *wider]
        scores = yardstick.scores([(one.square, len(one.free)) for one in candidates])
        best = candidates[int(np.argmin(scores))]
    return best
