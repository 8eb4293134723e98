"""Whether a front or an uptake shows anomalous diffusion, and if not, what it shows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wetfront.fitting.compare import CLEAR
from wetfront.fitting.model import ALPHA
from wetfront.fitting.models.fractional import M
from wetfront.fitting.result import Result
from wetfront.fitting.verdict import assumptions, diagnostics
from wetfront.fitting.verdict.contest import Contest
from wetfront.fitting.verdict.diagnostics import NEARLY_CLASSICAL, TOO_NEAR
from wetfront.support.findings import Finding

LOOK = "Look at the plot, and fit one stage of the curve with --t-min and --t-max."
BEATS = "A small α beats each rival, but "


def _of(code: str, words: str, contest: Contest, name: str, remedy: str = "") -> Finding:
    return Finding(code, words, remedy, name=name, cause=contest.causes[name].words)


def _remedy(contest: Contest, name: str) -> str:
    """The measurement that would tell this cause from another, or from a small α."""
    cause, t = contest.causes[name], contest.data.t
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


def _on_a_small_alpha(contest: Contest, rival: str, doubted: bool) -> tuple[str, Finding]:
    """The verdict and its reason, once the fractional model has beaten each rival."""
    closest = min(contest.mixtures, key=lambda name: contest.lead("fractional", name))
    if contest.lead("fractional", closest) < 0:
        words = BEATS + "not ordinary diffusion {cause}."
        return "inconclusive", _of("tie", words, contest, closest, _remedy(contest, closest))
    if not contest.describes("fractional"):
        return "inconclusive", Finding("undescribed", BEATS + "does not describe them.", LOOK)
    if doubted:
        return "inconclusive", Finding("doubted", BEATS + "the first warning offers another cause.")
    words = "It beats every rival, the best being ordinary diffusion {cause}."
    return "anomalous", _of("wins", words, contest, rival)


def _decide(fit: Result, contest: Contest, rival: str, doubted: bool) -> tuple[str, Finding]:
    """The verdict and its reason, for one specimen that does not outrun √t."""
    if fit.alpha.value <= 1.01 * ALPHA.low:
        words = "The {kind} does not grow. Is it a rate, and not a total?"
        return "inconclusive", Finding("no-growth", words, kind=fit.kind)
    mixture = contest.best_of([rival, *contest.mixtures])
    if not any(map(contest.describes, (fit.best or rival, mixture))):
        words = "No model describes them, or they drift by over 1 %."
        return "inconclusive", Finding("undescribed", words, LOOK)
    if fit.best == "fractional":
        return _on_a_small_alpha(contest, rival, doubted)
    words = "The best model is ordinary diffusion {cause}."
    if contest.lead(mixture, "fractional") >= CLEAR:
        return "classical", _of("ordinary", words, contest, mixture)
    near_one = fit.alpha.value >= NEARLY_CLASSICAL
    if contest.lead("fractional", rival) < CLEAR:
        if (rival == "classical" or near_one) and not diagnostics.vague(fit):
            return "classical", _of("ordinary", words, contest, rival)
    elif near_one:
        return "inconclusive", TOO_NEAR
    else:  # the best rival is the simplest that will do, and another has held its own
        rival = min(contest.rivals, key=lambda name: contest.lead("fractional", name))
    words = "Ordinary diffusion {cause} fits about as well as a small α."
    return "inconclusive", _of("tie", words, contest, rival, _remedy(contest, rival))


def _untared(fit: Result, contest: Contest) -> Iterator[Finding]:
    """A reading at t = 0 that is beyond the noise, and that the best model does not explain."""
    data = fit._data
    if data.at_zero is None or (data.t[0] == 0 and fit.best in ("start", "clock")):
        return
    reading = float(data.at_zero.y.mean())
    if abs(reading) > 5 * np.abs(data.y - contest.trials["fractional"].fitted)[data.t > 0].mean():
        yield Finding(
            "untared",
            "The fractional model starts from 0, and the {kind} from {reading:g}.",
            "If that is only a missing tare, subtract it from every reading and fit again.",
            kind=fit.kind,
            reading=reading,
        )


def _on_the_rival(contest: Contest, rival: str) -> Iterator[Finding]:
    if tied := contest.tied_with(rival):
        words = (
            "The data do not tell the cause {rival!r} from {others}, "
            "and size depends on which it is."
        )
        others = " or ".join(map(repr, tied))
        yield Finding("tied", words, _remedy(contest, rival), rival=rival, others=others)
    if (mixture := contest.best_of([rival, *contest.mixtures])) != rival:
        words = (
            "The parameters of {rival!r} are only approximate: "
            "the data clearly favour ordinary diffusion {cause}."
        )
        yield Finding("mixed", words, rival=rival, cause=contest.causes[mixture].words)


def judged(fit: Result, contest: Contest, too_fast: list[Finding]) -> Result:
    """The fit with its best model, verdict, reason and warnings."""
    data, rival = fit._data, contest.best_rival()
    # An ordinary cause has the benefit of the doubt.
    wins = fit.alpha.value < NEARLY_CLASSICAL and all(
        contest.lead("fractional", name) >= CLEAR for name in contest.rivals
    )
    best, pooled = "fractional" if wins else rival, list(assumptions.pooled(data))
    ties = [] if wins or pooled else contest.tied_with(rival)
    fit = replace(fit, best=best, _leading=(rival, *ties))
    mimics = [*diagnostics.curve_levels_off(contest.trials["fractional"]), *_untared(fit, contest)]
    too_fast = too_fast if rival != "classical" else []
    warnings = [*too_fast, *mimics, *(pooled or ([] if wins else _on_the_rival(contest, rival)))]
    warnings += diagnostics.not_noise(contest.trials[best])
    if best in ("fractional", "classical", "down"):  # where another cause rules, α means nothing
        warnings += diagnostics.on_alpha(fit)
        warnings += diagnostics.loose([M], {M.name: fit.m}) if fit.m and not fit.m.fixed else []
    if fit.alpha.fixed:
        return replace(fit, _warnings=warnings)
    if pooled:
        verdict, reason = "inconclusive", Finding("pooled", "They seem to be of several specimens.")
    elif too_fast:
        words = "The best rival is ordinary diffusion {cause}."
        verdict, reason = "faster than classical", _of("ordinary", words, contest, rival)
    else:
        verdict, reason = _decide(fit, contest, rival, bool(mimics))
    return replace(fit, verdict=verdict, _reason=[reason], _warnings=warnings)
