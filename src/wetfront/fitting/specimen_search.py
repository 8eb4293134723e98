"""The search for a specimen's parameters, which spends most of its solves on a coarse grid."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from wetfront import faces
from wetfront.fitting.compare import CLEAR, common_noise, lead
from wetfront.fitting.model import Values
from wetfront.fitting.models.of_law import RESIDUAL
from wetfront.fitting.models.specimen import COARSE, FINE, ROUGH, SpecimenModel
from wetfront.fitting.optimise import Trial, optimise
from wetfront.measurements.arrays import Measurements
from wetfront.support.errors import ConvergenceError

ROUNDS = 4  # of defect correction
MISFIT = 0.008  # of the rise: a smooth misfit beyond this could bias α
TRIFLE = 0.002  # and one beyond this biases D
WET = 0.02  # the u from which a reading tells of the law
Fitted = Trial[SpecimenModel]


def misfit(trial: Fitted) -> float:
    """The rms of what neighbouring residuals share, over the rise; 0 if that may be chance.

    Neighbours are those along a profile, in time at one place, or of a like moisture.
    """
    data, rise = trial.data, trial.model.rise(trial.values)
    residuals = trial.residuals / (abs(rise) * data.mean_weight)
    u = (trial.fitted - trial.values["dry"]) / rise
    by_level = residuals[u.argsort(kind="stable")][np.sort(u) > WET]
    shares = [
        shared
        for series in (residuals, residuals[np.lexsort((data.t, data.x))], by_level)
        if (shared := series[1:] @ series[:-1]) * math.sqrt(len(series)) > 2.8 * (series @ series)
    ]
    return math.sqrt(max(shares, default=0) / len(residuals))


def follows(trial: Fitted) -> bool:
    return misfit(trial) < MISFIT


def follows_closely(trial: Fitted) -> bool:
    return misfit(trial) < TRIFLE


def refitted(start: Fitted, fixed: Values, goal: float = math.inf, **changes: Any) -> Fitted:
    """The best fit of a changed model on the fine grid, from these values.

    The search runs on the coarse grid, plus what the fine one added to it in the last round.
    It gives up once its sum of squares is far from the goal.
    """
    data, fine = start.data, replace(start.model, **FINE | changes)
    coarse, best = replace(fine, parts=COARSE["parts"]), None
    values = {each.name: start.values.get(each.name, each.starts[0]) for each in fine.parameters}
    for _ in range(ROUNDS):
        values = {**values, **fixed}
        defect = fine.predict(values, data) - coarse.predict(values, data)
        found = optimise(replace(coarse, defect=defect, goal=goal), data, fixed, values)
        last, values = best, dict(found.values)
        best = Trial(fine, data, found.free, values)
        if last and last.square - best.square < best.square / len(data.y):
            return min(last, best, key=lambda trial: trial.square)
        if min(best.square, found.square) > 2 * goal:
            break
    assert best
    return best


def _feels_the_far_end(sealed: Fitted) -> bool:
    with suppress(ConvergenceError):
        drained = replace(sealed.model, far=faces.Drainage()).residuals(sealed.values, sealed.data)
        return bool(((drained - sealed.residuals) ** 2).sum() > sealed.square / len(drained))
    return False


def searched(model: SpecimenModel, data: Measurements, fixed: Values) -> Fitted:
    """From no guess, with the far end and the ends of the law that the data call for."""
    ends = model.movable_ends()
    loose = tuple(end for end in ends if end == RESIDUAL)
    rough = optimise(replace(model, loose=loose, **ROUGH), data, fixed)
    best = refitted(optimise(replace(rough.model, **COARSE), data, fixed, rough.values), fixed)
    changes: list[dict[str, Any]] = []
    if model.direction == "down" and _feels_the_far_end(best):
        changes.append({"far": faces.Drainage()})
    changes += [{"loose": (*loose, end)} for end in ends if end not in loose and misfit(best)]
    for change in changes:
        with suppress(ConvergenceError):
            other = refitted(best, fixed, best.square, **change)
            if other.square < best.square and lead(other, best, common_noise([other])) > CLEAR:
                best = other
    return best
