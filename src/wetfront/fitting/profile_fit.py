"""Fit moisture profiles: their collapse, then a law or all laws, and how well those fit."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np

from wetfront import laws
from wetfront.fitting import diffusivity, time_zero
from wetfront.fitting.collapse import check_levels, collapse, constrained, moist_start
from wetfront.fitting.compare import CLEAR, common_noise, f_test, gain
from wetfront.fitting.model import Values
from wetfront.fitting.models.free import Free
from wetfront.fitting.models.law import LawModel
from wetfront.fitting.models.of_law import LEAST_ROOM, RESIDUAL
from wetfront.fitting.models.similarity import POLISH, SMOOTH, Similarity
from wetfront.fitting.noise import Noise
from wetfront.fitting.optimise import SEARCHED_POINTS, Trial, optimise
from wetfront.fitting.options import EVERY_LAW, NO_LAW, FitOptions, shared
from wetfront.fitting.profile_result import SORPTIVITY, described, sorptivity, without_a_law
from wetfront.fitting.ranking import Yardstick, scores
from wetfront.fitting.result import Result, rms
from wetfront.fitting.uncertainty import Uncertainty
from wetfront.fitting.verdict import profiles
from wetfront.fitting.verdict.mimics import judge
from wetfront.measurements.arrays import Measurements
from wetfront.support.errors import ConvergenceError, InputError
from wetfront.support.findings import Finding
from wetfront.support.law import Law

Progress = Callable[[int, int], None]
RANKED = [law for law in laws.NAMED.values() if law.shape]  # a constant D is among their cases


def _fit_law(law: type[Law], fixed: Values, yardstick: Yardstick) -> Trial[LawModel]:
    """S runs between the two levels, unless the data call for a range beyond them."""
    free, common = yardstick.free, shared(fixed)
    model = LawModel(
        frame=free.model.frame,
        mimics=free.model.mimics,
        resolution=free.model.resolution,
        slants=(0.1, SMOOTH, *POLISH),
        law=law,
        fixed={name: value for name, value in fixed.items() if name not in common},
        near={**free.values, **common},
        band=diffusivity.band(free.model, yardstick.doubt),
    )
    ends, best = model.movable_ends(), optimise(model, free.data, common)
    for count in range(1, len(ends) + 1):
        if yardstick.fits(best, tolerance=0):
            break
        wider = (replace(model, loose=loose) for loose in itertools.combinations(ends, count))
        trials = [best, *(optimise(each, free.data, common) for each in wider)]
        best = trials[int(np.argmin(scores(trials, yardstick.doubt.noise)))]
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
    free = constrained(collapse(data, 1.0, 0), data, {"alpha": 1.0})
    return _fit_law(laws.NAMED[law], fixed, Yardstick(free)).values["alpha"]


def _at_one(best: Trial[Similarity], fixed: Values) -> Trial[Similarity]:
    if best.values["alpha"] == 1:
        return best
    model = replace(best.model, slants=(0.3, SMOOTH, *POLISH))
    return optimise(model, best.data, {**shared(fixed), "alpha": 1.0}, best.values)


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


def _with_least_residual(best: Trial[LawModel], fixed: Values, noise: Noise) -> Trial | None:
    """A fit whose S is 0 as far below the drier level as the data allow, if they leave it open."""
    model, end = best.model, RESIDUAL
    if end not in model.law.parameters().keys() - model.fixed or model.room(end) < LEAST_ROOM:
        return None
    moved = replace(model, loose=tuple(dict.fromkeys((*model.loose, end))), slants=(SMOOTH, 0))
    gap = model.gap(end)
    for size in min(gap.high, 1) / np.array([1, 2.5, 8]):
        if size > best.values.get(gap.name, 0):
            with suppress(ConvergenceError):
                other = optimise(moved, best.data, {**fixed, gap.name: size}, best.values)
                if gain(best, other, noise) < CLEAR:
                    return other
    return None


def _blurred(free: Trial[Free], fixed: Values) -> Iterator[Finding]:
    """A front widens with time, and an instrument's blur does not."""
    if free.model.resolution or not np.ptp(free.data.t) or len(free.data.y) > SEARCHED_POINTS:
        return
    model = replace(free.model, mimics=(*free.model.mimics, "blur"), slants=(0,))
    start = {**free.values, "blur": free.model.frame.length / 20}
    soft = optimise(model, free.data, fixed, start)
    if soft.square < 0.8 * free.square and gain(soft, free, common_noise([soft])) > 5 * CLEAR:
        words = "The profiles look blurred, by about {blur:.2g} in x. That raises D at the dry end."
        remedy = "Give the instrument's --resolution."
        yield Finding("blurred", words, remedy, blur=soft.values["blur"])


def fit_profiles(data: Measurements, options: FitOptions, progress: Progress) -> Result:
    law, chosen = options.law, options.chosen
    steps = 3 + {NO_LAW: 0, EVERY_LAW: len(RANKED)}.get(law, 1)
    data, fixed = time_zero.with_dry_level(data, options.fixed, "dry" in chosen)
    alpha = None
    if not np.ptp(data.t) or not np.ptp(data.x[data.x > 0]):  # any α would collapse these
        alpha = fixed.get("alpha") or _alpha_at_one_position(data, law, fixed)
    whole = collapse(data, alpha, options.resolution_in(data.units.get("x")))
    progress(1, steps)
    judgement = judge(whole) if np.ptp(data.t) else None
    if judgement and judgement.rezeroed and fixed.get("alpha", 1) == 1:
        whole = judgement.rezeroed
    progress(2, steps)
    if "dry" in fixed.keys() - chosen and data.at_zero is None and moist_start(whole):
        del fixed["dry"]
        data = time_zero.with_moist_start(data, whole.values["dry"])
    check_levels(whole.values, fixed)

    # A law's yardstick is not bound by levels that the user may have fixed wrongly.
    doubted = chosen.keys() - {"alpha"} if law in laws.NAMED else set()
    known = {name: value for name, value in shared(fixed).items() if name not in doubted}
    points = data if "dry" in fixed else time_zero.joined(data, data.at_zero)
    known |= {"alpha": alpha} if alpha else {}
    free = constrained(whole, points, known)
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
    noise, other = yardstick.doubt.noise, None
    if isinstance(best.model, LawModel) and options.intervals:
        other = _with_least_residual(cast(Trial[LawModel], best), shared(fixed), noise)
    band = diffusivity.determined(diffusivity.band(free.model, yardstick.doubt), free)
    fields = described(best, data, fixed, other) | tested
    fields["_free_curve"] = band.curve(free.values)
    if law == NO_LAW:
        fields |= without_a_law(band, best, fields["_warnings"])
    result = Result(**fields, law=law, ranking=ranking, direction=options.direction)
    result._warnings.extend(_blurred(free, known))
    fits = law in trials and yardstick.fits(best)
    if law in trials and not fits and (judgement is None or judgement.collapses):
        result._warnings.append(_misfit(law, best, free, bool(doubted)))
    progress(steps, steps)
    result = profiles.judged(result, best, judgement, trusted=fits)
    if result.verdict == "classical" and result.alpha.value < 1:  # a lab wants the factor of √t
        units = result._units | {"answer": SORPTIVITY.replace("(α/2)", "0.5")}
        answer = sorptivity(classical.model, Uncertainty(classical))
        result = replace(result, answer=answer, _units=units)
    return result
