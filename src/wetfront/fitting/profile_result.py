"""The fields of a Result that any model of profiles gives: its estimates, its D and its doubts."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from wetfront.fitting import diffusivity
from wetfront.fitting.model import Values
from wetfront.fitting.models.of_law import RESIDUAL, OfLaw
from wetfront.fitting.models.profile import ZEROS, ProfileModel
from wetfront.fitting.optimise import Trial
from wetfront.fitting.options import fixable
from wetfront.fitting.result import PARAMETERS, common_fields
from wetfront.fitting.uncertainty import Estimate, Uncertainty, estimates, held
from wetfront.fitting.verdict import diagnostics
from wetfront.fitting.verdict.mimics import cause_of
from wetfront.measurements.arrays import Measurements
from wetfront.support.errors import ConvergenceError, InputError
from wetfront.support.findings import Finding
from wetfront.support.parameters import DIFFUSIVITY, Parameter, bounded_exp

SORPTIVITY = "{length}/{time}^(α/2){times_moisture}"
UNSEEN = 0.04  # of the rise: so much between the face's level and any reading is a guess


def _widened(one: Estimate, other: Estimate | None) -> Estimate:
    if one.fixed or not other:
        return one
    ends = [end or 0.0 for each in (one, other) for end in (each.low, each.high)]
    return replace(one, low=min(ends), high=max(ends))


def sorptivity(model: ProfileModel, doubt: Uncertainty) -> Estimate | None:
    """Its size, also for drying."""

    def log(values: Values) -> Any:
        return np.array([model.log_sorptivity(values) + math.log(abs(model.rise(values)))])

    with suppress(ConvergenceError, InputError):
        value, half = log(doubt.best.values).item(), doubt.half_widths(log).item()
        return Estimate(bounded_exp(value), bounded_exp(value - half), bounded_exp(value + half))
    return None


def _unseen_face(best: Trial, found: dict[str, Estimate]) -> Iterator[Finding]:
    """A drying face has a small D, and so a steep skin that may hold any part of the fall."""
    wet, dry, nearest = found["wet"], found["dry"].value, float(best.fitted.min())
    if not wet.fixed and UNSEEN * (dry - wet.value) < nearest - wet.value and wet.value < dry:
        least = 0.0 if nearest > 0 else nearest - (dry - nearest)
        found["wet"] = _widened(wet, Estimate(wet.value, least, nearest))
        words = (
            "No reading is near enough to the face to show its level: the driest is about "
            "{nearest:.3g}. So wet, and with it D and the law, rest on a guess."
        )
        remedy = "Give the moisture at the face with --fix wet=VALUE."
        yield Finding("unseen-face", words, remedy, nearest=nearest)


def without_a_law(band: diffusivity.Band, best: Trial, warnings: list[Finding]) -> dict[str, Any]:
    """D is then given only where the data determine it."""
    words = "These data determine D at no moisture to within a factor of 2."
    remedy = "Measure more finely or with less noise, or assume a law: try --law best."
    doubts = [] if len(band.xi) else [Finding("no-band", words, remedy)]
    curve = band.curve(best.values)
    return {"curve": curve, "_free_curve": curve, "_warnings": warnings + doubts}


def described(
    best: Trial[ProfileModel], data: Measurements, fixed: Values, other: Trial | None = None
) -> dict[str, Any]:
    """other fits as well with a lower residual, and so widens the intervals."""
    model, values, doubt = best.model, best.values, Uncertainty(best)
    law = model.law if isinstance(model, OfLaw) else None
    found = doubt.estimates() | held({**(law.held() if law else {}), **fixed})
    shape = model.own_shape if isinstance(model, OfLaw) else []
    warnings = list(diagnostics.loose((each for each in shape if each.name in found), found))
    if other:
        theirs = estimates(other)
        words = (
            "The law's residual is not known, so the intervals allow for one as low as {low:.2g}."
        )
        low = round(theirs[RESIDUAL].value / model.frame.rise, 2) * model.frame.rise + 0.0
        data = data.noted(Finding("assumed", words, "--fix residual=VALUE gives it.", low=low))
        found = {name: _widened(each, theirs.get(name)) for name, each in found.items()}
    if (end := found.get(RESIDUAL)) and not end.fixed:  # it lies between 0 and the levels
        limits = Parameter(RESIDUAL, 0, min(values["dry"], values["wet"]), strict=True)
        found[RESIDUAL] = end._holding(end.value, limits)
    warnings += _unseen_face(best, found)
    if zeros := {each.name: found.pop(each.name) for each in ZEROS if each.name in found}:
        words = "A zero of the data is off, so the fit has {cause}."
        remedy = "Its predictions allow for that, and take x and t as the data have them."
        warnings.append(Finding("wrong-zero", words, remedy, cause=cause_of(best)))
    table, own = diffusivity.table(model, values), found.keys() - fixable(None).keys()
    ordered = (*PARAMETERS, *found)  # m before diffusivity, as in Fit's own fields
    known = {**fixable(law), **{each.name: each for each in ZEROS}}
    return common_fields(best, found) | {
        "parameters": {name: found[name] for name in ordered if name in own},
        "answer": sorptivity(model, doubt),
        "zeros": zeros,
        "curve": law and diffusivity.band(model, doubt).curve(values),
        "fitted_law": (model.fitted_law(values) if isinstance(model, OfLaw) else None) or table,
        "_data": data,
        "_units": {name: each.unit for name, each in known.items() if name in found | zeros}
        | {"curve": DIFFUSIVITY, "answer": SORPTIVITY},
        "_warnings": warnings,
        "_profile": model.profile(values),
        "_fitted": best.fitted[best.data.t > 0],
        "_table": table,
    }
