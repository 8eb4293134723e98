"""Whether a front or an uptake shows anomalous diffusion, and if not, what it shows."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from wetfront.fitting import assumptions, diagnostics
from wetfront.fitting.contest import CLEAR, Contest
from wetfront.fitting.curves import fit_curve
from wetfront.fitting.diagnostics import NEARLY_CLASSICAL, TOO_NEAR
from wetfront.fitting.profile_model import ALPHA_RANGE
from wetfront.fitting.result import Fit, Outcome, fitted_values
from wetfront.fitting.rivals import as_rival
from wetfront.support.checks import Array

LOOK = "Look at the plot, and fit one stage of the curve with --t-min and --t-max."


def _ordinary(contest: Contest, name: str) -> str:
    return f"ordinary diffusion {contest.curves[name].cause.words}"


def _remedy(contest: Contest, name: str) -> str:
    """The measurement that would tell this cause from another, or from a small α."""
    cause, t = contest.curves[name].cause, contest.data.t
    steps = []
    if cause.second or cause.clock or not cause.bend:
        steps.append(f"read from first contact, well before t = {t[t > 0].min():g}")
    if cause.bend or not (cause.second or cause.clock):
        steps.append(f"go on well beyond t = {t.max():g}")
    if not cause.possible("horizontal"):
        steps.append("wet the specimen sideways and give --direction horizontal")
    elif cause.bend:
        steps.append("use a longer, sealed specimen")
    return f"To tell, {', or '.join(steps)}."


def _on_a_small_alpha(fit: Fit, contest: Contest, rival: str, doubted: bool) -> tuple[str, str]:
    """The verdict and its reason, once the fractional model has beaten each rival."""
    closest = min(contest.mixtures, key=lambda name: contest.lead("fractional", name))
    if contest.lead("fractional", closest) < 0:
        remedy = _remedy(contest, closest)
        reason = f"A small α beats each rival, but not {_ordinary(contest, closest)}. {remedy}"
    elif not contest.describes("fractional"):
        reason = f"A small α beats each rival, but does not describe them. {LOOK}"
    elif doubted:
        reason = "A small α beats each rival, but the first warning offers another cause."
    else:
        return "anomalous", f"It beats every rival, the best being {_ordinary(contest, rival)}."
    return "inconclusive", reason


def _decide(fit: Fit, contest: Contest, rival: str, doubted: bool) -> tuple[str, str]:
    """The verdict and its reason, for one specimen that does not outrun √t."""
    if fit.alpha.value <= 1.01 * ALPHA_RANGE[0]:
        return "inconclusive", f"The {fit.kind} does not grow. Is it a rate, and not a total?"
    mixture = contest.best_of([rival, *contest.mixtures])
    if not any(map(contest.describes, (fit.best or rival, mixture))):
        return "inconclusive", f"No model describes them, or they drift by over 1 %. {LOOK}"
    if fit.best == "fractional":
        return _on_a_small_alpha(fit, contest, rival, doubted)
    if contest.lead(mixture, "fractional") >= CLEAR:
        return "classical", f"The best model is {_ordinary(contest, mixture)}."
    near_one = fit.alpha.value >= NEARLY_CLASSICAL
    if contest.lead("fractional", rival) < CLEAR:
        if (rival == "classical" or near_one) and not diagnostics.vague(fit):
            return "classical", f"The best model is {_ordinary(contest, rival)}."
    elif near_one:
        return "inconclusive", TOO_NEAR
    else:  # the best rival is the simplest that will do, and another has held its own
        rival = min(contest.rivals, key=lambda name: contest.lead("fractional", name))
    cause, remedy = _ordinary(contest, rival), _remedy(contest, rival)
    return "inconclusive", f"{cause.capitalize()} fits about as well as a small α. {remedy}"


def _untared(fit: Fit, fractional: Array) -> Iterator[str]:
    """A reading at t = 0 that is beyond the noise, and that the best model does not explain."""
    data = fit._data
    if data.at_zero is None or (data.t[0] == 0 and fit.best in ("start", "clock")):
        return
    reading = float(data.at_zero.y.mean())
    if abs(reading) > 5 * np.abs(data.y - fractional)[data.t > 0].mean():
        yield (
            f"The fractional model starts from 0, and the {fit.kind} from {reading:g}. If that "
            "is only a missing tare, subtract it from every reading and fit again."
        )


def _on_the_rival(contest: Contest, rival: str) -> Iterator[str]:
    if tied := contest.tied_with(rival):
        yield (
            f"The data do not tell the cause '{rival}' from {' or '.join(map(repr, tied))}, and "
            f"size depends on which it is. {_remedy(contest, rival)}"
        )
    if (mixture := contest.best_of([rival, *contest.mixtures])) != rival:
        yield (
            f"The parameters of '{rival}' are only approximate: "
            f"the data clearly favour {_ordinary(contest, mixture)}."
        )


def judge_curve(fit: Fit, outcome: Outcome, intervals: bool) -> Fit:
    """The fit with its rivals, verdict, reason and warnings."""
    data, fractional = fit._data, fitted_values(fit)
    contest = Contest(data, fractional, outcome.parameters, fit.direction)
    rival = contest.best_rival()
    # An ordinary cause has the benefit of the doubt.
    wins = fit.alpha.value < NEARLY_CLASSICAL and all(
        contest.lead("fractional", name) >= CLEAR for name in contest.rivals
    )
    pooled = list(assumptions.pooled(data))
    fit = dataclasses.replace(
        fit,
        best="fractional" if wins else rival,
        rivals={name: as_rival(contest.curves[name], data, intervals) for name in contest.rivals},
        _leading=(rival, *([] if wins or pooled else contest.tied_with(rival))),
    )
    mimics = [*diagnostics.levels_off(fit, fractional), *_untared(fit, fractional)]
    faster = diagnostics.faster_than_root(outcome, fit.points) and rival != "classical"
    warnings = [
        *([diagnostics.too_fast(outcome.extended_alpha)] if faster else []),
        *mimics,
        *(pooled or ([] if wins else _on_the_rival(contest, rival))),
        *diagnostics.doubts(fit, outcome, fractional if wins else contest.curves[rival](data.t)),
    ]
    if fit.alpha.fixed:
        verdict, reason = "not tested", ""
        if data.t[0] < data.t[-1]:
            free_alpha = fit_curve(data, {"dry": 0.0}, intervals=False)
            warnings += diagnostics.against_fixed_alpha(outcome, free_alpha, fit.points)
    elif pooled:
        verdict, reason = "inconclusive", "They seem to be of several specimens."
    elif faster:
        verdict, reason = "faster than classical", f"The best rival is {_ordinary(contest, rival)}."
    else:
        verdict, reason = _decide(fit, contest, rival, bool(mimics))
    return dataclasses.replace(fit, verdict=verdict, reason=reason, warnings=warnings)
