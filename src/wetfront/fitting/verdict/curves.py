"""Whether a front or an uptake shows anomalous diffusion, and if not, what it shows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wetfront.fitting.model import ALPHA
from wetfront.fitting.models.fractional import M
from wetfront.fitting.result import Result
from wetfront.fitting.verdict import assumptions, diagnostics
from wetfront.fitting.verdict.contest import Contest, describes
from wetfront.fitting.verdict.diagnostics import NEARLY_CLASSICAL, TOO_NEAR
from wetfront.fitting.verdict.steadiness import is_steady
from wetfront.support.findings import Finding

LOOK = "Look at the plot, and fit one stage of the curve with --t-min and --t-max."
BEATS = "A small α beats each rival, but "
MENDED = {"lag", "step"}  # the codes of the notes that artefacts leave


def _of(code: str, words: str, contest: Contest, name: str, remedy: str = "") -> Finding:
    return Finding(code, words, remedy, name=name, cause=contest.causes[name].words)


def _remedy(contest: Contest, name: str) -> str:
    """The measurement that would tell this cause from another, or from a small α."""
    cause, t = contest.causes[name], contest.data.t
    steps = []
    if cause.terms or cause.clock or not cause.bend:
        steps.append(f"read from first contact, well before t = {t[t > 0].min():g}")
    if cause.bend or not (cause.terms or cause.clock):
        steps.append(f"go on well beyond t = {t.max():g}")
    if cause.bend and cause.bend.kind == "front":
        steps.append("give --shape slab if the front is plane")
    elif cause.bend and cause.bend.direction:
        steps.append("wet the specimen sideways and give --direction horizontal")
    elif cause.bend and not contest.body:
        steps.append("use a longer, sealed specimen")
    return f"To tell, {', or '.join(steps)}."


def _on_a_small_alpha(contest: Contest, rival: str, doubted: bool) -> tuple[str, Finding]:
    """The verdict and its reason, once the fractional model has beaten each rival."""
    if MENDED & {note.code for note in contest.data.notes}:
        words = BEATS + "only once a lag or a step is taken out."
        return "inconclusive", Finding("unsteady", words, LOOK)
    if not is_steady(contest.trials["fractional"]):
        words = BEATS + "the exponent is not seen to be steady, as a small α's is."
        return "inconclusive", Finding("unsteady", words, LOOK)
    if doubted:
        return "inconclusive", Finding("doubted", BEATS + "the first warning offers another cause.")
    words = "Its exponent is steady, and it beats every rival, the best being diffusion {cause}."
    return "anomalous", _of("wins", words, contest, rival)


def _decide(fit: Result, contest: Contest, rival: str, doubted: bool) -> tuple[str, Finding]:
    """The verdict and its reason, for one specimen that does not outrun √t."""
    if fit.alpha.value <= 1.01 * ALPHA.low:
        words = "The {kind} does not grow. Is it a rate, and not a total?"
        return "inconclusive", Finding("no-growth", words, kind=fit.kind)
    if fit.rough:
        words = "No model describes them, or they drift by over 1 %."
        return "inconclusive", Finding("undescribed", words, LOOK)
    if fit.best == "fractional":
        return _on_a_small_alpha(contest, rival, doubted)
    plain = rival in ("classical", contest.body) or fit.alpha.value >= NEARLY_CLASSICAL
    beaten = not contest.holds_out(rival)
    if contest.rejects_fractional or (plain and not beaten and not diagnostics.vague(fit)):
        words = "The best model is ordinary diffusion {cause}."
        return "classical", _of("ordinary", words, contest, rival)
    if beaten:
        return "inconclusive", TOO_NEAR
    words = "Ordinary diffusion {cause} fits about as well as a small α."
    return "inconclusive", _of("tie", words, contest, rival, _remedy(contest, rival))


def _untared(fit: Result, contest: Contest) -> Iterator[Finding]:
    """A reading at t = 0 that is beyond the noise, and that the best model does not explain."""
    data, start = fit._data, contest.trials[str(fit.best)].fitted[0]
    if data.at_zero is None or (data.t[0] == 0 and abs(start) > abs(data.y[0]) / 100):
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


def _tied(contest: Contest, rival: str, others: list[str]) -> Finding:
    words = (
        "The data do not tell the cause {rival!r} from {others}, and size depends on which it is."
    )
    listed = " or ".join(map(repr, others))
    return Finding("tied", words, _remedy(contest, rival), rival=rival, others=listed)


def _unsettled(contest: Contest, best: str) -> Iterator[Finding]:
    """Before the time (size/ks)², ks follows from the equation's form more than from the data."""
    if best == "infiltration" and contest.trials[best].values["c"] < 1:
        words = "The rate has not settled, so ks may be off by a third, whatever its interval."
        later = contest.data.t.max() / contest.trials[best].values["c"] ** 2
        yield Finding("unsettled", words, "Go on beyond t = {later:.2g}.", later=later)


def chosen(alpha: float, contest: Contest) -> tuple[str, str]:
    """The best model, and the best rival. An ordinary cause has the benefit of the doubt."""
    standing = [n for n in contest.rivals if alpha >= NEARLY_CLASSICAL or contest.holds_out(n)]
    rival = contest.best_of(standing or contest.rivals)
    return rival if standing else "fractional", rival


def judged(fit: Result, contest: Contest, too_fast: list[Finding]) -> Result:
    """The fit with its best model, verdict, reason and warnings."""
    (best, rival), pooled = chosen(fit.alpha.value, contest), list(assumptions.pooled(fit._data))
    rough = not describes(contest.trials[best])
    ties = [] if best != rival or pooled or rough else contest.tied_with(rival)
    fit = replace(fit, best=best, rough=rough, _leading=(rival, *ties))
    levelling = [] if contest.body else diagnostics.curve_levels_off(contest.trials["fractional"])
    mimics = [*levelling, *_untared(fit, contest)]
    too_fast = too_fast if rival not in ("classical", contest.body) else []
    # What the best model expects is no cause for a warning.
    cause = contest.causes.get(best)
    sinks = cause and contest.direction == "down" and cause.bend and cause.bend.direction
    goes_on = cause and cause.bend and cause.bend.level == "intake"
    expected = {"too-fast": sinks and not rough, "levels-off": goes_on and not rough}
    doubts = [each for each in (*too_fast, *mimics) if not expected.get(each.code)]
    warnings = [*doubts, *pooled, *([_tied(contest, rival, ties)] if ties else [])]
    warnings += [*_unsettled(contest, best), *diagnostics.not_noise(contest.trials[best])]
    if best in ("fractional", "classical", "down"):  # where another cause rules, α means nothing
        warnings += diagnostics.on_alpha(fit)
        warnings += diagnostics.loose([M], {M.name: fit.m}) if fit.m and not fit.m.fixed else []
    if fit.alpha.fixed:
        return replace(fit, _warnings=warnings)
    if pooled:
        verdict, reason = "inconclusive", Finding("pooled", "They seem to be of several specimens.")
    elif too_fast:
        words = "The best model is ordinary diffusion {cause}."
        verdict, reason = "faster than classical", _of("ordinary", words, contest, rival)
    else:
        verdict, reason = _decide(fit, contest, rival, bool(mimics))
    return replace(fit, verdict=verdict, _reason=[reason], _warnings=warnings)
