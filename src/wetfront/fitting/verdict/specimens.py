"""The verdict on profiles in a real specimen: α < 1 against α = 1 in that same specimen."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wetfront.fitting.compare import CLEAR, gain
from wetfront.fitting.model import Values
from wetfront.fitting.models.of_law import RESIDUAL
from wetfront.fitting.optimise import Trial
from wetfront.fitting.result import Result
from wetfront.fitting.specimen_search import Fitted, follows, follows_closely, misfit, refitted
from wetfront.fitting.uncertainty import Uncertainty
from wetfront.fitting.verdict import assumptions, diagnostics
from wetfront.fitting.verdict.diagnostics import NEARLY_CLASSICAL, TOO_NEAR
from wetfront.fitting.verdict.mimics import LEAST_BEND, NEAR_ONE, WRONG_ZERO, cause_of
from wetfront.support.errors import ConvergenceError
from wetfront.support.findings import Finding

FOUND = "In this specimen, the profiles give α = {alpha:.3f}"
ONE = {"alpha": 1.0}


class Judgement(NamedTuple):
    best: Fitted
    classical: Fitted | None  # at α = 1, unless α is fixed
    verdict: str
    reason: list[Finding]


def _with_other_zeros(whole: Fitted, classical: Fitted, fixed: Values) -> Iterator[Fitted]:
    for mimic in ("clock", "shift"):
        with suppress(ConvergenceError):
            yield refitted(classical, {**fixed, **ONE}, 1.2 * whole.square, mimics=(mimic,))


def _gain(one: Fitted, other: Fitted) -> float:
    """By the noise that the closer one leaves, which spares the other's Jacobian."""
    closer = min(one, other, key=lambda trial: trial.square)
    return gain(one, other, Uncertainty(closer).noise)


def _is_steady(whole: Fitted) -> bool:
    """By one step of Gauss and Newton's, with and without a clock that runs unevenly."""
    model = replace(whole.model, mimics=("bend",))
    (bend,) = (each for each in model.parameters if each.name == "bend")
    bent = Trial(model, whole.data, [*whole.free, bend], {**whole.values, "bend": 0}, whole.scatter)
    residuals = np.append(bent.residuals, np.zeros(len(bent.free)))
    designs = bent.design, bent.design[:, :-1]
    steps = [np.linalg.lstsq(design, residuals)[0] for design in designs]
    more, less = (np.sum((a @ step) ** 2) for a, step in zip(designs, steps, strict=True))
    return bool(more - less < 3 * CLEAR * whole.scatter**2 or abs(steps[0][-1]) < LEAST_BEND)


def judge(whole: Fitted, fixed: Values) -> Judgement:
    if "alpha" in fixed:
        return Judgement(whole, None, "not tested", [])
    alpha = whole.values["alpha"]
    classical = refitted(whole, {**fixed, **ONE}, 1.2 * whole.square)
    if classical.square <= whole.square:
        whole, alpha = Trial(whole.model, whole.data, whole.free, classical.values), 1.0

    def said(verdict: str, words: str, *more: Finding, **facts: str) -> Judgement:
        reason = Finding("specimen", words, alpha=alpha, **facts)
        return Judgement(whole, classical, verdict, [reason, *more])

    plain = _gain(whole, classical) < CLEAR or alpha > 1 - NEAR_ONE
    if plain and follows(whole):
        return said("classical", FOUND + ", and α = 1 will do.")
    others = _with_other_zeros(whole, classical, fixed)
    other = min(others, key=lambda trial: trial.square, default=classical)
    loss = _gain(whole, other)
    if loss < -CLEAR and follows(other):
        judgement = said("classical", WRONG_ZERO, cause=cause_of(other))
        return judgement._replace(best=refitted(other, fixed), classical=other)
    if not follows(whole):
        return said("inconclusive", "The model does not describe them: see the warnings.")
    if loss < CLEAR:
        words = FOUND + ", but fit as well with α = 1 and {cause}. Measure at more times."
        return said("inconclusive", words, cause=cause_of(other))
    if len(np.unique(whole.data.t)) > 2 and not _is_steady(whole):
        return said("inconclusive", FOUND + ", but the exponent is not steady, as a small α's is.")
    if alpha >= NEARLY_CLASSICAL:
        return said("inconclusive", FOUND + ".", TOO_NEAR)
    return said("anomalous", FOUND + ". At α = 1 it fits clearly worse, whatever the zeros.")


def judged(fit: Result, best: Fitted, found: Judgement) -> Result:
    """The fit with its verdict, reason and warnings."""
    data, verdict, reason, rough = fit._data, found.verdict, found.reason, not follows(best)
    outside = [*assumptions.pooled(data), *assumptions.uneven_start(data)]
    warnings = [*outside, *(() if follows(found.best) else assumptions.layered(data))]
    if not follows_closely(best):
        words = (
            "The {law} law fits this specimen badly: beyond their noise, the profiles miss it by "
            "{misfit:.1%} of the rise. That biases D and α."
        )
        remedy = "Try --law best, and check --length, --shape and --direction."
        warnings.append(Finding("misfit", words, remedy, law=fit.law, misfit=misfit(best)))
    if "ks" in fit.parameters and set(best.model.loose) - {RESIDUAL}:
        words = "The face is not saturated, so ks and a may lie outside their intervals."
        remedy = "Give --fix saturated=VALUE, and the residual if you know it."
        warnings.append(Finding("unsaturated", words, remedy))
    warnings += [each for each in diagnostics.not_noise(best) if each.code != "systematic"]
    warnings += [*diagnostics.on_alpha(fit), *fit._warnings]
    if found.classical and (outside or (verdict == "classical" and diagnostics.vague(fit))):
        verdict, reason = "inconclusive", [Finding("outside", "See the first warning.")]
    if verdict == "anomalous":
        warnings += assumptions.unstated_direction(data, fit.direction)
    return replace(fit, verdict=verdict, rough=rough, _reason=reason, _warnings=warnings)
