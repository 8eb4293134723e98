"""Whether profiles show α < 1, judged from their collapse alone."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np
from scipy import special

from wetfront.fitting.diagnostics import ALARM, NEARLY_CLASSICAL, TOO_NEAR
from wetfront.fitting.diffusivity.collapse import SEARCHED_POINTS
from wetfront.fitting.diffusivity.descent import (
    SMOOTH,
    State,
    descend,
    uncertainty,
)
from wetfront.fitting.diffusivity.model import ALPHA, BEND, CLOCK, DRY, SHIFT, WET

MARGIN = 4  # variances of the noise by which one model must beat another
NEAR_ONE = 0.01  # no rule or clock is good enough to tell an α this close from 1
LEAST_MISFIT = 0.025  # of the rise; real profiles never collapse exactly
LEAST_BEND = 0.02  # of the depth


class Judgement(NamedTuple):
    verdict: str
    reason: str
    p_value: float  # of α = 1
    collapses: bool
    alpha: float
    half_width: float


def _misfit(state: State) -> float:
    """The rms by which the profiles miss any one curve, beyond their noise; 0 if it may be luck.

    Neighbours along a profile, or in time at one place, differ by noise alone. Neighbours in η
    come from different profiles, and differ also by the failure to collapse.
    """
    points, residuals = state.points, state.residuals
    wet = residuals.u > 0.02
    x, t, values = points.x[wet], points.t[wet], residuals.values[wet]

    def steps(order: np.ndarray, group: np.ndarray, within: bool) -> np.ndarray:
        return np.asarray(np.diff(values[order])[(np.diff(group[order]) == 0) == within])

    series = [steps(np.lexsort((x, t)), t, True), steps(np.lexsort((t, x)), x, True)]
    series = [own for own in series if len(own) >= max(6, len(values) / 2)]
    across = steps(np.argsort(residuals.eta[wet]), t, False)
    if not series or len(across) < 6:
        return 0.0
    own = min(series, key=lambda steps: float(np.mean(steps**2)))
    noise, total = float(np.mean(own**2)) / 2, float(np.mean(across**2)) / 2
    # Successive differences overlap, which leaves two thirds of their degrees of freedom.
    chance = special.fdtrc(len(across) / 1.5, len(own) / 1.5, total / (noise + 1e-20))
    return math.sqrt(total - noise) / (state.p[WET] - state.p[DRY]) if chance < ALARM / 2 else 0.0


def _refit(state: State, values: dict[int, float], free: list[int], hold: list[int]) -> State:
    """From a start that may be far off. Large data are searched on a sample."""
    start = state.changed(values, free, hold)
    start = dataclasses.replace(start, points=state.points.thinned(SEARCHED_POINTS))
    start = descend(start, 0.3, steps=15, enough=1)
    return descend(dataclasses.replace(start, points=state.points), SMOOTH)


def _matching_clock(state: State) -> float:
    """The clock with which √t grows as much from the first time to the last as t^(α/2) does."""
    first, last = state.points.t[0], state.points.t[-1]
    growth = (last / first) ** state.p[ALPHA]
    clock = (last - growth * first) / (growth - 1)
    return float(np.clip(clock, state.prior.low[CLOCK], state.prior.high[CLOCK]))


def _rivals(state: State) -> dict[tuple[int, ...], State]:
    """The fits with α = 1, by what else each may change."""
    classical = _refit(state, {ALPHA: 1}, [], [ALPHA])
    shifted = _refit(classical, {}, [SHIFT], [])
    late = _refit(state, {ALPHA: 1, CLOCK: _matching_clock(state)}, [CLOCK], [ALPHA])
    better = min(shifted, late, key=lambda rival: rival.cost)
    both = descend(better.changed({}, free=[SHIFT, CLOCK]), SMOOTH)
    growth = np.ptp(np.log(state.points.t)) * (state.p[ALPHA] - 1) / 2
    bend = float(np.clip(growth / np.ptp(state.points.lateness), -5, 5))
    bent = _refit(state, {ALPHA: 1, BEND: bend}, [BEND], [ALPHA])
    return {(): classical, (SHIFT,): shifted, (CLOCK,): late, (BEND,): bent, (SHIFT, CLOCK): both}


def _cause(rival: State, changes: tuple[int, ...]) -> str:
    units = rival.points.units
    shift, clock = rival.p[SHIFT] * units.length, rival.p[CLOCK] * units.time
    words = {
        SHIFT: f"the wetted face at x = {shift:.3g}",
        CLOCK: f"the wetting begun at t = {-clock:.3g}",
        BEND: f"a pull {'against' if rival.p[BEND] < 0 else 'with'} the flow, such as gravity",
    }
    return " and ".join(words[change] for change in changes)


def _failure(state: State, variance: float) -> str:
    """How the profiles fail to collapse, if they do."""
    if (misfit := _misfit(state)) > LEAST_MISFIT:
        return f"beyond their noise, they miss any one curve by {misfit:.1%} of the rise"
    if len(np.unique(state.points.t)) > 2:
        bent = descend(state.changed({}, free=[BEND]), SMOOTH)
        drift = np.log(bent.points.stretch(bent.p) / state.points.stretch(state.p))
        if state.cost - bent.cost > 3 * MARGIN * variance and np.ptp(drift) > LEAST_BEND:
            return "their depth does not grow as a power of t"
    return ""


def judge(state: State) -> Judgement:
    """state is the collapse, with α free unless all was measured at one position."""
    if ALPHA not in state.free:
        reason = "At a single position, only the assumed law tells α; measure at several."
        return Judgement("inconclusive", reason, 1.0, True, float(state.p[ALPHA]), math.inf)
    doubt = uncertainty(state)
    alpha, half, variance = (
        float(state.p[ALPHA]),
        doubt.half_width(ALPHA),
        float(doubt.variances[ALPHA]),
    )
    rivals = _rivals(state)
    changes, best = min(rivals.items(), key=lambda pair: pair[1].cost)
    if changes and best.cost < state.cost:  # what α leaves unexplained is then no noise
        variance = min(variance, float(uncertainty(best).variances[list(changes)].max()))
    losses = {changes: (rival.cost - state.cost) / variance for changes, rival in rivals.items()}
    p_value = float(special.fdtrc(1, state.freedom, max(losses[()], 0)))
    found = f"Without a law, the profiles collapse at α = {alpha:.3f} ± {max(half, 0.001):.3f}"

    def said(verdict: str, reason: str) -> Judgement:
        return Judgement(verdict, reason, p_value, True, alpha, half)

    def penalised(changes: tuple[int, ...]) -> float:
        return losses[changes] + MARGIN * (len(changes) + (BEND in changes))

    # A wrong zero can be put right, and the profiles then collapse. Gravity cannot.
    changes = min((key for key in losses if BEND not in key), key=penalised)
    cause = _cause(rivals[changes], changes)
    ordinary = bool(changes) and losses[changes] < min(-MARGIN, losses[BEND,] + 2 * MARGIN)
    failure = _failure(state, variance)
    if failure and (not ordinary or _failure(rivals[changes], variance)):
        reason = (
            f"The profiles do not collapse for any α: {failure}. Gravity, layers, the end of "
            "the sample or a changing surface would do that, and lie outside the model."
        )
        return Judgement("inconclusive", reason, p_value, False, alpha, half)
    if not failure and (p_value >= 0.05 or abs(alpha - 1) < NEAR_ONE):
        if half > 0.25:
            return said("inconclusive", f"{found}; measure over a wider range of times.")
        return said("classical", f"{found}.")
    if ordinary:
        return said(
            "classical",
            f"The profiles collapse best with α = 1 and {cause}. That passes for α = {alpha:.3f}, "
            "and distorts D: correct the data for it, and fit again.",
        )
    # Two zeros together can mimic nearly any α, so they must do better to count.
    doubts = [key for key, loss in losses.items() if loss < (MARGIN if len(key) < 2 else -MARGIN)]
    if alpha > 1 and not {*doubts} - {(BEND,)}:
        return said("faster than classical", f"{found}.")
    if doubts:
        changes = min(doubts, key=penalised)
        equal = f"but as well with α = 1 and {_cause(rivals[changes], changes)}"
        return said(
            "inconclusive",
            f"{found}, {equal if changes else 'too near 1 to be sure'}. "
            "Measure at more times and positions, over a wider range.",
        )
    if alpha >= NEARLY_CLASSICAL:
        return said("inconclusive", f"{found}. {TOO_NEAR}")
    return said("anomalous", f"{found}. No zero of depth or time, nor gravity, mimics that.")
