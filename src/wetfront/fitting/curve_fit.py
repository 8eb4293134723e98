"""Fit a front or an uptake: by the fractional model, and by its ordinary rivals."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from wetfront.fitting import artefacts, standards, time_zero
from wetfront.fitting.compare import ALARM, CLEAR, f_test
from wetfront.fitting.models.body import Body
from wetfront.fitting.models.causes import RIVAL_PARAMETERS, RIVALS, STRAIGHT
from wetfront.fitting.models.fractional import Fractional, M
from wetfront.fitting.models.ordinary import CONSTANT_D, Ordinary
from wetfront.fitting.noise import resolution
from wetfront.fitting.optimise import Trial, optimise
from wetfront.fitting.options import FitOptions
from wetfront.fitting.result import Result, Rival, common_fields, residual_sizes, rms
from wetfront.fitting.uncertainty import Estimate, estimates, held
from wetfront.fitting.verdict import curves, diagnostics
from wetfront.fitting.verdict.contest import Contest, describes
from wetfront.fitting.weights import weighted_if_needed
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.power.solution import solve
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.support.parameters import UNBOUNDED


class Fits(NamedTuple):
    """The fractional model with α up to 1, with α = 1, and with α allowed above 1."""

    best: Trial[Fractional | Body]
    classical: Trial
    extended: Trial

    def too_fast(self, odds: float = 2 * ALARM) -> list[Finding]:
        alpha, chance = self.extended.values["alpha"], f_test(self.best.square, self.extended)
        return [diagnostics.too_fast(alpha)] if alpha > 1.001 and chance < odds else []


def _fits(data: Measurements, options: FitOptions) -> Fits:
    length, fixed = options.length_in(data.units.get("x")), options.fixed

    def fitted(fixed: dict[str, float]) -> Trial[Fractional | Body]:
        if length and data.kind == "uptake":
            return optimise(Body(str(options.geometry), length, data), data, fixed)
        return optimise(Fractional(data.kind, fixed), data, fixed)

    extended = fitted(fixed)
    if any(each.name == M.name and M.at_bound(extended.values[M.name]) for each in extended.free):
        raise InputError(
            f"no m from {M.low:g} to {M.high:g} gives this {data.kind} with the fixed "
            "diffusivity; check that it is in the data's units"
        )
    classical = fitted({"alpha": 1.0, **fixed})
    best = extended if extended.values["alpha"] <= 1 else extended.at(classical.values)
    return Fits(best, classical, extended)


class Outcome(NamedTuple):
    fits: Fits
    contest: Contest
    best: Trial


def _contest(data: Measurements, options: FitOptions) -> Outcome:
    data = weighted_if_needed(data) if options.direction in (None, "down") else data
    fits = _fits(data, options)
    contest = Contest(fits.best, options)
    best = curves.chosen(fits.best.values["alpha"], contest)[0]
    return Outcome(fits, contest, contest.trials[best])


def _past_any_step(data: Measurements, options: FitOptions) -> Outcome:
    """A step stays in the readings unless the best model clearly gains by its removal."""
    whole, mended = _contest(data, options), artefacts.without_step(data)
    if not mended.step_at:
        return whole
    level = _contest(mended, options)
    gains = rms(whole.best) ** 2 > rms(level.best) ** 2 * (1 + 5 * CLEAR / len(data.y))
    return level if gains else whole


def _past_any_lag(data: Measurements, options: FitOptions) -> Outcome:
    """The first readings stay if a model follows them about as well as one does the rest."""
    whole = _past_any_step(data, options)
    if options.t_min is not None or not (end := artefacts.end_of_lag(data)):
        return whole
    rest, early = _past_any_step(artefacts.without_lag(data, end), options), data.t < end
    noise = max(rest.best.scatter / rest.best.data.mean_weight, 1e-3 * np.abs(data.y).max())
    behind = (rest.best.model.predict(rest.best.values, data) - data.y)[early].max() > 5 * noise
    misses = np.sqrt(np.mean((whole.best.data.y - whole.best.fitted)[early] ** 2))
    missed = misses > noise * max(1.5, 3.5 / np.sqrt(early.sum())) or not describes(whole.best)
    return rest if behind and missed else whole


def _estimates(fits: Fits) -> dict[str, Estimate]:
    """At the bound α = 1, the intervals are those of a free α, unless it has left the model."""
    wide = estimates(fits.classical if fits.too_fast() else fits.extended)
    return {
        each.name: wide[each.name]._holding(value, each)
        for each, value in fits.best.model.reported(fits.best.values).items()
    }


def _open_levels(found: dict[str, Estimate], data: Measurements) -> dict[str, Estimate]:
    """D follows from how soon the limit is reached, so without that there is none."""
    limit, far = found.get("limit"), UNBOUNDED * np.abs(data.y).max()
    reached = limit and (limit.high or 0) < far / 2 and limit.value < 10 * np.abs(data.y).max()
    if (d := found.get(CONSTANT_D.name)) and (d.high or 0) > 100 * d.value:
        reached = False
    return {name: each for name, each in found.items() if reached or name != CONSTANT_D.name}


def _rival(name: str, trial: Trial[Any], intervals: bool) -> Rival:
    data, bend = trial.data, RIVALS[name].bend or STRAIGHT
    found = estimates(trial, intervals or bool(bend.geometry))
    if bend.flat and intervals:
        # Rounding does not average out on a plateau, and one reading does not make a plateau.
        level, step = found[bend.level], resolution(data.y) / 2
        shown = (trial.values["c"] ** 2 * data.t > data.t.max()).sum() > 1
        high = min((level.high or 0) + step if shown else np.inf, UNBOUNDED * np.abs(data.y).max())
        found[bend.level] = Estimate(level.value, max((level.low or 0) - step, 0), float(high))
    found = {k: e if intervals else e._bare() for k, e in _open_levels(found, data).items()}
    curve = partial(trial.model.at, trial.values)
    return Rival(**residual_sizes(trial), estimates=found, _curve=curve)


def _against_fixed_alpha(fixed: Trial, options: FitOptions) -> list[Finding]:
    """A short curve has too few residuals to show a trend, so compare with a free α."""
    free = _fits(fixed.data, replace(options, fix=None))
    if free.too_fast() or f_test(fixed.square, free.best) >= ALARM:
        return free.too_fast()
    words = "The data contradict the fixed α: they give {alpha:.2f}."
    return [Finding("other-alpha", words, alpha=free.best.values["alpha"])]


def _prepared(data: Measurements, options: FitOptions) -> Measurements:
    data, length = time_zero.with_start(data), options.length_in(data.units.get("x"))
    if not (length and data.kind == "uptake") and (
        unknown := Fractional(data.kind, options.fixed).undetermined
    ):
        words = (
            "These data cannot determine {names}: only one combination of them enters the {kind}."
        )
        remedy = "Fit profiles, or fix all but one of them."
        names = " or ".join(unknown)
        data = data.noted(Finding("undetermined", words, remedy, names=names, kind=data.kind))
    return data


def _with_diffusivity(fit: Result, contest: Contest) -> Result:
    """Of the specimen at α = 1, unless another α was found or fixed."""
    assert fit._fractional
    below_one = fit.verdict == "anomalous" or (fit.alpha.fixed and fit.alpha.value < 1)
    name = "fractional" if below_one else contest.in_the_body()
    found = (fit.rivals.get(name) or fit._fractional).estimates
    own = {key: each for key, each in found.items() if key in ("diffusivity", "limit")}
    if "diffusivity" not in own or not contest.betters(name, "classical"):
        own = {}
        words = "The uptake does not show the approach to its limit, so it gives no D."
        doubts = [
            Finding("no-limit", words, "Measure from well before half of it until close to it.")
        ]
    elif name != fit.best:
        words = "D is that of {name!r}, which is not the best model, so it is only a rough figure."
        doubts = [Finding("rough-d", words, name=name)]
    else:
        doubts = []
    units = fit._units | ({} if name == "fractional" else {"diffusivity": CONSTANT_D.unit})
    warnings = fit._warnings + doubts
    return replace(
        fit, diffusivity=own.get("diffusivity"), parameters=own, _units=units, _warnings=warnings
    )


def _plain_line(data: Measurements, intervals: bool) -> Rival:
    """In √t, by least squares, with any intercept."""
    data = replace(data, sigma=data.sigma if data.stated else None, step_at=None)
    return _rival(
        "start", optimise(Ordinary(RIVALS["start"], data, lowest=1e3), data, {}), intervals
    )


def _answered(fit: Result, intervals: bool) -> Result:
    line = _plain_line(fit._data, intervals) if fit.rough else None
    rival = line or fit.rivals.get(str(fit.best))
    name = "size" if rival else "sorptivity" if fit.kind == "uptake" else "coefficient"
    answer = rival.estimates[name] if rival else getattr(fit, name)
    return replace(fit, answer=answer, _line=line, _units=fit._units | {"answer": fit._units[name]})


def fit_curve(data: Measurements, options: FitOptions) -> Result:
    standard = standards.figures(options.standard, data) if options.standard else None
    fits, contest, _ = _past_any_lag(_prepared(data, options), options)
    data, best, fixed = contest.data, fits.best, options.fixed
    found, profile = _estimates(fits) | held(fixed), None
    found = _open_levels(found, data) if contest.body else found
    if contest.body or (data.kind == "front" and "wet" not in fixed):
        del found["dry"]
    if "m" in found and "diffusivity" in found:
        profile = solve(
            best.values["alpha"], found["m"].value, diffusivity=found["diffusivity"].value
        )
    curve = partial(best.model.at, best.values)
    result = Result(
        **common_fields(best, found),
        direction=options.direction,
        rivals={
            name: _rival(name, contest.trials[name], options.intervals) for name in contest.causes
        },
        standard=standard,
        _data=data,
        _units={each.name: each.unit for each in Fractional.known if each.name in found}
        | {name: each.unit for name, each in RIVAL_PARAMETERS.items()},
        _fractional=Rival(**residual_sizes(best), estimates=found, _curve=curve),
        _profile=profile,
    )
    if "alpha" in fixed:
        contrary = _against_fixed_alpha(best, options) if np.ptp(data.t) else []
        result = curves.judged(result, contest, [])
        result = replace(result, _warnings=result._warnings + contrary)
    else:
        p_value = f_test(fits.classical.square, best)
        result = replace(result, classical_rms=rms(fits.classical), p_value=p_value)
        result = curves.judged(result, contest, fits.too_fast(0.02))
    result = _with_diffusivity(result, contest) if contest.body else result
    return _answered(result, options.intervals)
