"""Fit a front or an uptake: by the fractional model, and by its ordinary rivals."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from wetfront.fitting import time_zero
from wetfront.fitting.compare import ALARM, f_test
from wetfront.fitting.model import Values
from wetfront.fitting.models.causes import RIVAL_PARAMETERS, Cause
from wetfront.fitting.models.fractional import Fractional, M
from wetfront.fitting.models.ordinary import Ordinary
from wetfront.fitting.noise import resolution
from wetfront.fitting.optimise import Trial, optimise
from wetfront.fitting.options import FitOptions
from wetfront.fitting.result import Result, Rival, common_fields, residual_sizes, rms
from wetfront.fitting.uncertainty import Estimate, estimates, held
from wetfront.fitting.verdict import curves, diagnostics
from wetfront.fitting.verdict.contest import Contest
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.power.solution import solve
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.support.parameters import UNBOUNDED


class Fits(NamedTuple):
    """The fractional model with α up to 1, with α = 1, and with α allowed above 1."""

    best: Trial
    classical: Trial
    extended: Trial

    @property
    def too_fast(self) -> list[Finding]:
        alpha, chance = self.extended.values["alpha"], f_test(self.best.square, self.extended)
        return [diagnostics.too_fast(alpha)] if alpha > 1.001 and chance < 2 * ALARM else []


def _fits(data: Measurements, fixed: Values) -> Fits:
    extended = optimise(Fractional(data.kind, fixed), data, fixed)
    if any(each.name == M.name and M.at_bound(extended.values[M.name]) for each in extended.free):
        raise InputError(
            f"no m from {M.low:g} to {M.high:g} gives this {data.kind} with the fixed "
            "diffusivity; check that it is in the data's units"
        )
    at_one = {"alpha": 1.0, **fixed}
    classical = optimise(Fractional(data.kind, at_one), data, at_one)
    best = extended if extended.values["alpha"] <= 1 else extended.at(classical.values)
    return Fits(best, classical, extended)


def _estimates(fits: Fits) -> dict[str, Estimate]:
    """At the bound α = 1, the intervals are those of a free α, unless it has left the model."""
    wide = estimates(fits.classical if fits.too_fast else fits.extended)
    return {
        each.name: wide[each.name]._holding(value, each)
        for each, value in fits.best.model.reported(fits.best.values).items()
    }


def _rival(cause: Cause, trial: Trial, intervals: bool) -> Rival:
    data, found = trial.data, estimates(trial, intervals)
    if cause.bend and cause.bend.flat and intervals:
        # Rounding does not average out on a plateau, and one reading does not make a plateau.
        level, step = found[cause.bend.level], resolution(data.y) / 2
        shown = (trial.values["c"] ** 2 * data.t > data.t.max()).sum() > 1
        high = min((level.high or 0) + step if shown else np.inf, UNBOUNDED * np.abs(data.y).max())
        found[cause.bend.level] = Estimate(
            level.value, max((level.low or 0) - step, 0), float(high)
        )
    curve = partial(Ordinary(cause, data).at, trial.values)
    return Rival(**residual_sizes(trial), estimates=found, _curve=curve)


def _against_fixed_alpha(fixed: Trial) -> list[Finding]:
    """A short curve has too few residuals to show a trend, so compare with a free α."""
    free = _fits(fixed.data, {"dry": 0.0})
    if free.too_fast or f_test(fixed.square, free.best) >= ALARM:
        return free.too_fast
    words = "The data contradict the fixed α: they give {alpha:.2f}."
    return [Finding("other-alpha", words, alpha=free.best.values["alpha"])]


def fit_curve(data: Measurements, options: FitOptions) -> Result:
    data, fixed = time_zero.with_start(data), options.fixed
    if unknown := Fractional(data.kind, fixed).undetermined:
        data = data.noted(
            Finding(
                "undetermined",
                "These data cannot determine {names}: only one combination of them enters the "
                "{kind}.",
                "Fit profiles, or fix all but one of them.",
                names=" or ".join(unknown),
                kind=data.kind,
            )
        )
    fits = _fits(data, fixed)
    best, found = fits.best, _estimates(fits) | held(fixed)
    if data.kind == "front" and "wet" not in fixed:
        del found["dry"]
    contest, profile = Contest(best, options.direction), None
    if "m" in found and "diffusivity" in found:
        profile = solve(
            best.values["alpha"], found["m"].value, diffusivity=found["diffusivity"].value
        )
    result = Result(
        **common_fields(best, found),
        direction=options.direction,
        rivals={
            name: _rival(contest.causes[name], contest.trials[name], options.intervals)
            for name in contest.rivals
        },
        _data=data,
        _units={each.name: each.unit for each in Fractional.known if each.name in found}
        | {name: each.unit for name, each in RIVAL_PARAMETERS.items()},
        _profile=profile,
    )
    if "alpha" in fixed:
        contrary = _against_fixed_alpha(best) if np.ptp(data.t) else []
        result = curves.judged(result, contest, [])
        return replace(result, _warnings=result._warnings + contrary)
    p_value = f_test(fits.classical.square, best)
    result = replace(result, classical_rms=rms(fits.classical), p_value=p_value)
    return curves.judged(result, contest, fits.too_fast)
