"""Whether profiles show α < 1, or one of its mimics, judged from their collapse alone."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from wetfront.fitting.compare import ALARM, CLEAR, common_noise, gain, luck
from wetfront.fitting.model import Values
from wetfront.fitting.models.free import Free
from wetfront.fitting.models.profile import ProfileModel
from wetfront.fitting.models.similarity import SMOOTH
from wetfront.fitting.noise import Noise
from wetfront.fitting.optimise import Trial, optimise
from wetfront.fitting.uncertainty import Uncertainty
from wetfront.fitting.verdict.diagnostics import NEARLY_CLASSICAL, TOO_NEAR
from wetfront.support.findings import Finding

NEAR_ONE = 0.01  # no rule or clock is good enough to tell an α this close from 1
LEAST_MISFIT = 0.025  # of the rise; real profiles never collapse exactly
LEAST_BEND = 0.02  # of the depth
WRONG_ZERO = "The profiles fit best with α = 1 and {cause}, which would pass for α = {alpha:.3f}."
FOUND = "Without a law, the profiles collapse at α = {alpha:.3f} ± {half:.3f}"


class Judgement(NamedTuple):
    verdict: str
    reason: list[Finding]
    p_value: float  # of α = 1
    collapses: bool
    alpha: float
    half_width: float
    rezeroed: Trial[Free] | None = None  # the collapse with its zeros put right, if they were wrong


def _misfit(trial: Trial[Free]) -> float:
    """The rms by which the profiles miss any one curve, beyond their noise; 0 if it may be luck.

    Neighbours along a profile, or in time at one place, differ by noise alone. Neighbours in η
    come from different profiles, and differ also by the failure to collapse.
    """
    data, placed = trial.data, trial.model.placed(trial.values, trial.data)
    wet, rise = placed.u > 0.02, trial.values["wet"] - trial.values["dry"]
    x, t, values = data.x[wet], data.t[wet], trial.residuals[wet] / (rise * data.mean_weight)

    def steps(order: np.ndarray, group: np.ndarray, within: bool) -> np.ndarray:
        return np.asarray(np.diff(values[order])[(np.diff(group[order]) == 0) == within])

    series = [steps(np.lexsort((x, t)), t, True), steps(np.lexsort((t, x)), x, True)]
    series = [own for own in series if len(own) >= max(6, len(values) / 2)]
    across = steps(np.argsort(placed.eta[wet]), t, False)
    if not series or len(across) < 6:
        return 0.0
    own = min(series, key=lambda steps: float(np.mean(steps**2)))
    noise, total = float(np.mean(own**2)) / 2, float(np.mean(across**2)) / 2
    # Successive differences overlap, which leaves two thirds of their degrees of freedom.
    chance = special.fdtrc(len(across) / 1.5, len(own) / 1.5, total / (noise + 1e-20))
    return math.sqrt(total - noise) if chance < ALARM / 2 else 0.0


def _with(start: Trial[Free], mimics: Values, fixed: Values, far: bool = True) -> Trial[Free]:
    """The best fit with these further mimics, from the values given."""
    slants = (0.3, SMOOTH) if far else (SMOOTH,)
    model = replace(start.model, mimics=(*start.model.mimics, *mimics), slants=slants)
    return optimise(model, start.data, fixed, {**mimics, **start.values})


def _rivals(whole: Trial[Free]) -> dict[tuple[str, ...], Trial[Free]]:
    """The fits with α = 1, by what else each may change. Each starts with the growth of α."""
    alpha, times, one = whole.values["alpha"], whole.data.t[[0, -1]], {"alpha": 1.0}
    growth = (times[1] / times[0]) ** alpha
    bend = np.ptp(np.log(times)) * (alpha - 1) / 2 / np.ptp(whole.model.lateness(times))
    classical = _with(whole, {}, one)
    shifted = _with(classical, {"shift": 0}, one)
    late = _with(whole, {"clock": (times[1] - growth * times[0]) / (growth - 1)}, one)
    better = min(shifted, late, key=lambda rival: rival.square)
    both = _with(better, {"shift": 0, "clock": 0}, one, far=False)
    bent = _with(whole, {"bend": bend}, one)
    return {
        (): classical,
        ("shift",): shifted,
        ("clock",): late,
        ("bend",): bent,
        ("shift", "clock"): both,
    }


def cause_of(rival: Trial[ProfileModel]) -> str:
    shift, clock, bend = (rival.values.get(name, 0) for name in ("shift", "clock", "bend"))
    words = {
        "shift": f"the wetted face at x = {shift:.3g}",
        "clock": f"the wetting begun at t = {-clock:.3g}",
        "bend": f"a pull {'against' if bend < 0 else 'with'} the flow, such as gravity",
    }
    return " and ".join(text for name, text in words.items() if name in rival.model.mimics)


def _failure(trial: Trial[Free], noise: Noise) -> str:
    """How the profiles fail to collapse, if they do."""
    if (misfit := _misfit(trial)) > LEAST_MISFIT:
        return f"beyond their noise, they miss any one curve by {misfit:.1%} of the rise"
    if len(times := np.unique(trial.data.t)) > 2:
        bent = _with(trial, {"bend": 0}, {"alpha": 1.0} if trial.model.mimics else {}, far=False)
        drift = bent.model.stretch(bent.values, times) / trial.model.stretch(trial.values, times)
        if gain(bent, trial, noise) > 3 * CLEAR and np.ptp(np.log(drift)) > LEAST_BEND:
            return "their depth does not grow as a power of t"
    return ""


def judge(whole: Trial[Free]) -> Judgement:
    """whole is the collapse, with α free unless all was measured at one position."""
    alpha = whole.values["alpha"]
    if "alpha" not in (each.name for each in whole.free):
        words = "At a single position, only the assumed law tells α; measure at several."
        return Judgement("inconclusive", [Finding("one-position", words)], 1, True, alpha, math.inf)
    half, rivals = Uncertainty(whole).half_width("alpha"), _rivals(whole)
    noise = common_noise([whole, *rivals.values()])
    losses = {changes: gain(whole, rival, noise) for changes, rival in rivals.items()}
    p_value = luck(whole, rivals[()], noise)

    def said(verdict: str, code: str, words: str, *more: Finding, **facts: str) -> Judgement:
        reason = Finding(code, words, alpha=alpha, half=max(half, 0.001), **facts)
        return Judgement(verdict, [reason, *more], p_value, code != "no-collapse", alpha, half)

    def penalised(changes: tuple[str, ...]) -> float:
        return losses[changes] + CLEAR * (len(changes) + ("bend" in changes))

    # A wrong zero can be put right, and the profiles then collapse. Gravity cannot.
    changes = min((key for key in losses if "bend" not in key), key=penalised)
    ordinary = bool(changes) and losses[changes] < min(-CLEAR, losses["bend",] + 2 * CLEAR)
    failure = _failure(whole, noise)
    if failure and (not ordinary or _failure(rivals[changes], noise)):
        words = (
            "The profiles do not collapse for any α: {failure}. Gravity, layers, the end of the "
            "sample or a changing surface would do that, and lie outside the model. With --length "
            "it has a far end, and with --direction gravity too."
        )
        return said("inconclusive", "no-collapse", words, failure=failure)
    if not failure and (p_value >= 0.05 or abs(alpha - 1) < NEAR_ONE):
        if half > 0.25:
            return said("inconclusive", "vague", FOUND + "; measure over a wider range of times.")
        return said("classical", "collapse", FOUND + ".")
    if ordinary:
        judgement = said("classical", "wrong-zero", WRONG_ZERO, cause=cause_of(rivals[changes]))
        return judgement._replace(rezeroed=rivals[changes])
    # Two zeros together can mimic nearly any α, so they must do better to count.
    doubts = [key for key, loss in losses.items() if loss < (CLEAR if len(key) < 2 else -CLEAR)]
    if alpha > 1 and not {*doubts} - {("bend",)}:
        return said("faster than classical", "collapse", FOUND + ".")
    if doubts:
        cause = cause_of(rivals[min(doubts, key=penalised)])
        words = FOUND + (
            ", but as well with α = 1 and {cause}." if cause else ", too near 1 to be sure."
        )
        words += " Measure at more times and positions, over a wider range."
        return said("inconclusive", "tie", words, cause=cause)
    if alpha >= NEARLY_CLASSICAL:
        return said("inconclusive", "collapse", FOUND + ".", TOO_NEAR)
    return said(
        "anomalous", "wins", FOUND + ". No zero of depth or time, nor gravity, mimics that."
    )
