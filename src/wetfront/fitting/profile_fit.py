"""Fit moisture profiles: their collapse, then a law or all laws, and how well those fit."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from wetfront import laws
from wetfront.fitting import diffusivity, time_zero
from wetfront.fitting.collapse import check_levels, collapse, constrained, moist_start
from wetfront.fitting.compare import f_test
from wetfront.fitting.model import Values
from wetfront.fitting.models.law import LawModel
from wetfront.fitting.models.similarity import POLISH, SMOOTH, Similarity
from wetfront.fitting.optimise import Trial, optimise
from wetfront.fitting.options import EVERY_LAW, NO_LAW, FitOptions, fixable
from wetfront.fitting.ranking import Yardstick
from wetfront.fitting.result import PARAMETERS, Result, common_fields, rms
from wetfront.fitting.uncertainty import Uncertainty, held
from wetfront.fitting.verdict import diagnostics, profiles
from wetfront.fitting.verdict.mimics import judge
from wetfront.measurements.arrays import Measurements
from wetfront.support.errors import ConvergenceError, InputError
from wetfront.support.findings import Finding
from wetfront.support.law import Law
from wetfront.support.parameters import DIFFUSIVITY

Progress = Callable[[int, int], None]
RANKED = [law for law in laws.NAMED.values() if law.shape]  # a constant D is among their cases
SHARED = fixable(None).keys()  # by all laws


def _shared(fixed: Values) -> dict[str, float]:
    return {name: value for name, value in fixed.items() if name in SHARED}


def _fit_law(law: type[Law], fixed: Values, yardstick: Yardstick) -> Trial[LawModel]:
    """S runs between the two levels, unless the data call for a range beyond them."""
    free, shared = yardstick.free, _shared(fixed)
    model = LawModel(
        frame=free.model.frame,
        slants=(0.1, SMOOTH, *POLISH),
        law=law,
        fixed={name: value for name, value in fixed.items() if name not in shared},
        near={**free.values, **shared},
        band=diffusivity.band(free.model, yardstick.doubt),
    )
    ends, best = model.movable_ends(), optimise(model, free.data, shared)
    for count in range(1, len(ends) + 1):
        if yardstick.fits(best, tolerance=0):
            break
        wider = (replace(model, loose=loose) for loose in itertools.combinations(ends, count))
        trials = [best, *(optimise(each, free.data, shared) for each in wider)]
        best = trials[int(np.argmin(yardstick.scores(trials)))]
    return best


def _fit_laws(law: str, fixed: Values, yardstick: Yardstick) -> Iterator[Trial[LawModel]]:
    if law in laws.NAMED:
        yield _fit_law(laws.NAMED[law], fixed, yardstick)
    for each in RANKED if law == EVERY_LAW else ():
        with suppress(ConvergenceError):
            yield _fit_law(each, fixed, yardstick)


def _alpha_at_one_position(data: Measurements, law: str, fixed: Values) -> float:
    if law not in laws.NAMED:
        raise InputError(
            "data at a single position cannot tell α from the form of D; add another position, "
            "choose a law, or fix alpha (--fix alpha=1 for classical diffusion)"
        )
    free = constrained(collapse(data, 1.0), data, {"alpha": 1.0})
    return _fit_law(laws.NAMED[law], fixed, Yardstick(free)).values["alpha"]


def _at_one(best: Trial[Similarity], fixed: Values) -> Trial[Similarity]:
    if best.values["alpha"] == 1:
        return best
    model = replace(best.model, slants=(0.3, SMOOTH, *POLISH))
    return optimise(model, best.data, {**_shared(fixed), "alpha": 1.0}, best.values)


def _misfit(law: str, best: Trial, free: Trial, bound: bool) -> Finding:
    return Finding(
        "misfit",
        "The {law} law fits badly" + " with the fixed values" * bound + ": its {weighted}rms is "
        "{rms:.3g}, where a curve with no law reaches {free:.3g}. That biases D, and can bias α.",
        "Try --law best.",
        law=law,
        weighted="weighted " * (best.data.sigma is not None),
        rms=rms(best),
        free=rms(free),
    )


def _described(best: Trial[Similarity], yardstick: Yardstick, fixed: Values) -> dict[str, Any]:
    """The fields of a Result that tell of the best fit and its D."""
    model, values, free = best.model, best.values, yardstick.free
    law, doubt = model.law if isinstance(model, LawModel) else None, Uncertainty(best)
    found = doubt.estimates() | held({**(law.held() if law else {}), **fixed})
    band = diffusivity.determined(diffusivity.band(free.model, yardstick.doubt), free)
    table = diffusivity.table(model, values)
    own = found.keys() - SHARED
    ordered = (*PARAMETERS, *found)  # m before diffusivity, as in Fit's own fields
    fields = common_fields(best, found) | {
        "parameters": {name: found[name] for name in ordered if name in own},
        "curve": (diffusivity.band(model, doubt) if law else band).curve(values),
        "fitted_law": table,
        "_units": {name: each.unit for name, each in fixable(law).items() if name in found}
        | {"curve": DIFFUSIVITY},
        "_profile": model.profile(values),
        "_free_curve": band.curve(free.values),
        "_table": table,
    }
    if isinstance(model, LawModel):
        fields["fitted_law"] = model.fitted_law(values) or table
        fields["_warnings"] = list(diagnostics.loose(model.own_shape, found))
    elif not len(band.xi):
        words = "These data determine D at no moisture to within a factor of 2."
        remedy = "Measure more finely or with less noise, or assume a law: try --law best."
        fields["_warnings"] = [Finding("no-band", words, remedy)]
    return fields


def fit_profiles(data: Measurements, options: FitOptions, progress: Progress) -> Result:
    law, chosen = options.law, options.chosen
    steps = 3 + {NO_LAW: 0, EVERY_LAW: len(RANKED)}.get(law, 1)
    data, fixed = time_zero.with_dry_level(data, options.fixed, "dry" in chosen)
    alpha = None
    if not np.ptp(data.t) or not np.ptp(data.x[data.x > 0]):  # any α would collapse these
        alpha = fixed.get("alpha") or _alpha_at_one_position(data, law, fixed)
    whole = collapse(data, alpha)
    progress(1, steps)
    judgement = judge(whole) if np.ptp(data.t) else None
    progress(2, steps)
    if "dry" in fixed.keys() - chosen and data.at_zero is None and moist_start(whole):
        del fixed["dry"]
        words = (
            "Ahead of the front the moisture is about {dry:.3g}, not 0, so the dry level is fitted."
        )
        data = data.noted(Finding("moist-start", words, dry=whole.values["dry"]))
    check_levels(whole, fixed)

    # A law's yardstick is not bound by levels that the user may have fixed wrongly.
    doubted = chosen.keys() - {"alpha"} if law in laws.NAMED else set()
    known = {name: value for name, value in _shared(fixed).items() if name not in doubted}
    points = data if "dry" in fixed else time_zero.joined(data, data.at_zero)
    free = constrained(whole, points, known | ({"alpha": alpha} if alpha else {}))
    yardstick, trials, ranking = Yardstick(free), dict[str, Trial[Similarity]](), []
    for trial in _fit_laws(law, fixed, yardstick):
        trials[trial.model.law.name] = trial
        progress(2 + len(trials), steps)

    tested: dict[str, Any] = {}
    if law == EVERY_LAW and trials:
        ranking = yardstick.ranked(trials)
    law = ranking[0].law if ranking else law if trials else NO_LAW
    best = trials.get(law, free)
    if "alpha" not in fixed:
        classical = _at_one(best, fixed)
        if classical.square < best.square:
            best = best.at(classical.values)
            ranking = [row._replace(rms=rms(best)) if row.law == law else row for row in ranking]
        tested = {"classical_rms": rms(classical), "p_value": f_test(classical.square, best)}
    fields = _described(best, yardstick, fixed) | tested
    result = Result(**fields, law=law, ranking=ranking, direction=options.direction, _data=data)
    fits = law in trials and yardstick.fits(best)
    if law in trials and not fits and (judgement is None or judgement.collapses):
        result._warnings.append(_misfit(law, best, free, bool(doubted)))
    progress(steps, steps)
    return profiles.judged(result, best, judgement, trusted=fits)
