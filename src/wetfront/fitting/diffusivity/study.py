"""All that is done with profiles: their collapse, the law or laws, and how well those fit."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from wetfront.fitting import time_zero
from wetfront.fitting.diagnostics import f_test
from wetfront.fitting.diffusivity import ranking
from wetfront.fitting.diffusivity.collapse import collapse, constrained, moist_start
from wetfront.fitting.diffusivity.curve import DiffusivityCurve, band
from wetfront.fitting.diffusivity.descent import SMOOTH, State, polish, settle, uncertainty
from wetfront.fitting.diffusivity.estimates import Described, describe, describe_power
from wetfront.fitting.diffusivity.families import FAMILIES
from wetfront.fitting.diffusivity.law_fit import fit_law
from wetfront.fitting.diffusivity.model import ALPHA, LEVELS, Points
from wetfront.fitting.diffusivity.verdict import Judgement, judge
from wetfront.fitting.profiles import fit_profiles
from wetfront.fitting.result import Outcome, Ranked, held
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.power.solution import solve
from wetfront.support.errors import ConvergenceError, InputError

Progress = Callable[[int, int], None]
SHARED = ("alpha", *LEVELS)


class Candidate(NamedTuple):
    """A fitted law. square is in the units of the collapse. The power law has no state."""

    square: float
    parameters: int
    state: State | None
    outcome: Outcome | None = None


class Study(NamedTuple):
    law: str
    fits: bool
    described: Described
    outcome: Outcome
    free_curve: DiffusivityCurve
    judgement: Judgement | None  # None for a single time
    ranking: list[Ranked]
    notes: list[str]
    warnings: list[str]


def _check_front(data: Measurements, square: float, parameters: int, advice: str) -> None:
    squared = data.weights**2
    flat = float(squared @ (data.y - squared @ data.y / squared.sum()) ** 2)
    if f_test(flat, square, len(data.y), parameters, parameters - 1) > 1e-3:
        raise InputError(
            "the data show no wetting front: a constant fits as well. Check that x runs from "
            f"the wetted face, {advice}and that the values, from {data.y.min():g} to "
            f"{data.y.max():g}, hold no code for a missing one"
        )


def _power_outcome(
    data: Measurements, fixed: Mapping[str, float], intervals: bool, progress: Progress
) -> Outcome:
    outcome = fit_profiles(time_zero.with_dry_readings(data, fixed), fixed, intervals, progress)
    outcome.estimates.update({name: held(value) for name, value in fixed.items()})
    return outcome


def _power(outcome: Outcome, data: Measurements, points: Points) -> Candidate:
    alpha, m, size, wet, dry = (
        outcome.estimates[name].value for name in ("alpha", "m", "diffusivity", "wet", "dry")
    )
    fitted = dry + (wet - dry) * solve(alpha, m, diffusivity=size).u(data.x, data.t)
    residuals = (data.y - fitted) / points.units.rise * points.weights
    return Candidate(float(residuals @ residuals), outcome.parameters, None, outcome)


def _conversion(data: Measurements, points: Points) -> float:
    """From a sum of squares of the collapse to one with the data's own weights."""
    return float(np.mean((data.weights * points.units.rise) ** 2))


def _outcome(state: State, data: Measurements) -> Outcome:
    classical = None
    if ALPHA in state.free:
        at_one = state
        if state.p[ALPHA] < 1:
            at_one = polish(settle(state.changed({ALPHA: 1}, hold=[ALPHA]), (0.3, SMOOTH), 15))
        classical = max(at_one.square, state.square) * _conversion(data, state.points)
    square = state.square * _conversion(data, state.points)
    return Outcome({}, square, classical, None, float(state.p[ALPHA]), round(state.parameters))


def _rms(square: float, points: Points) -> float:
    return abs(points.units.rise) * math.sqrt(square / len(points.x))


def _yardstick(free: State, data: Measurements) -> ranking.Yardstick:
    if data.sigma is None:
        return ranking.Yardstick(free, None)
    stated = data.sigma[0] * free.points.weights[0] / abs(free.points.units.rise)
    return ranking.Yardstick(free, float(stated))


def _laws(
    names: list[str], fixed: Mapping[str, float], yardstick: ranking.Yardstick, progress: Progress
) -> dict[str, Candidate]:
    start = band(yardstick.free, uncertainty(yardstick.free))
    own = {name: value for name, value in fixed.items() if name not in SHARED}
    found = {}
    progress(0, len(names))
    for done, name in enumerate(names, 1):
        try:
            state = fit_law(name, own, yardstick, start)
            found[name] = Candidate(state.square, len(state.free), state)
        except ConvergenceError:
            if len(names) == 1:
                raise
        progress(done, len(names))
    return found


def _ranked(found: Mapping[str, Candidate], yardstick: ranking.Yardstick) -> list[Ranked]:
    points, pairs = yardstick.free.points, [candidate[:2] for candidate in found.values()]
    rows = [
        Ranked(name, _rms(square, points), count, score, yardstick.fits(square, count))
        for name, (square, count), score in zip(found, pairs, yardstick.scores(pairs), strict=True)
    ]
    count = round(yardstick.free.parameters)
    return ranking.ordered(rows, Ranked("free", _rms(yardstick.free.square, points), count))


def study(
    data: Measurements,
    fixed: Mapping[str, float],
    law: str,
    assumed_dry: bool,
    intervals: bool,
    progress: Progress,
) -> Study:
    """assumed_dry says that the dry level in `fixed` is only the default."""
    notes: list[str] = []
    warnings: list[str] = []
    # Fixed parameters may rightly fit worse than a constant does; the residuals then say so.
    chosen = fixed.keys() - {"alpha", *(["dry"] if assumed_dry else [])}
    power = None
    if law == "power":
        power = _power_outcome(data, fixed, intervals, progress)
        if not chosen:
            searched = time_zero.with_dry_readings(data, fixed)
            _check_front(searched, power.square, 5, "that the dry level is 0 (or --free dry), ")

    alpha = None
    if not np.ptp(data.t) or not np.ptp(data.x[data.x > 0]):  # any α would collapse these
        if not power and "alpha" not in fixed:
            raise InputError(
                "data at a single position cannot tell α from the form of D; add another "
                "position, or fix alpha (--fix alpha=1 for classical diffusion)"
            )
        alpha = power.estimates["alpha"].value if power else fixed["alpha"]
    whole = collapse(data, alpha)
    judgement = judge(whole) if np.ptp(data.t) else None
    # The yardstick of the power law is not bound by levels that the user may have fixed wrongly.
    known = {name: value for name, value in fixed.items() if not power or name not in chosen}
    if assumed_dry and (level := moist_start(whole)) is not None:
        del known["dry"]
        start = f"Ahead of the front the moisture is about {level:.3g}, not 0"
        if power:
            warnings.append(
                f"{start}, which biases α, m and D. Fit that level with --free dry, or try "
                "--law best."
            )
        else:
            notes.append(f"{start}, so the dry level is fitted.")
    free = constrained(whole, known, data)
    yardstick, found = _yardstick(free, data), {}
    if not power:
        fixed = known
        _check_front(data, whole.square * _conversion(data, free.points), 5, "")
    if law == "best":
        power = _power_outcome(data, fixed, intervals, lambda done, total: None)
    if power:
        found["power"] = _power(power, data, free.points)
    if law == "best" or law in FAMILIES:
        found |= _laws(list(FAMILIES) if law == "best" else [law], fixed, yardstick, progress)

    rows, fits = _ranked(found, yardstick) if found else [], True
    if law == "best":
        law = rows[0].law
    elif found:
        fits = yardstick.fits(*found[law][:2])
        if not fits and not warnings and (judgement is None or judgement.collapses):
            warnings.append(ranking.misfit(rows, bool(chosen), data.sigma is not None))
        rows = []
    described = without = describe(free, known, intervals)
    state = found[law].state if law in found else free
    if state is None:
        assert power
        described = describe_power(power.estimates, power.samples)
    elif state is not free:
        described = describe(state, fixed, intervals)
    outcome = _outcome(state, data) if state else power
    assert outcome
    return Study(law, fits, described, outcome, without.curve, judgement, rows, notes, warnings)
