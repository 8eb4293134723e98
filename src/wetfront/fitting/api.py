"""The public fit, on arrays."""

import dataclasses
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wetfront.fitting import diagnostics, time_zero
from wetfront.fitting.curve_verdict import judge_curve
from wetfront.fitting.curves import FACTORS, fit_curve
from wetfront.fitting.diffusivity.options import LAWS, checked_values
from wetfront.fitting.diffusivity.study import study
from wetfront.fitting.profile_verdict import judge_profiles
from wetfront.fitting.result import (
    DIRECTIONS,
    Estimate,
    Fit,
    Outcome,
    fitted_values,
    held,
    rms_residuals,
)
from wetfront.measurements.arrays import Measurements, measurements
from wetfront.solvers.power.solution import solve
from wetfront.support import checks
from wetfront.support.errors import InputError

__all__ = ["DIRECTIONS", "Estimate", "Fit", "fit", "fit_measurements"]

MIN_POINTS = {"profiles": 10, "front": 4, "uptake": 4}


def checked_fixed(
    fix: Mapping[str, float], free: Collection[str], kind: str, law: str = "power"
) -> dict[str, float]:
    if not isinstance(fix, Mapping) or not isinstance(free, Collection):
        raise InputError("fix must be like {'alpha': 1}, and free like ['dry']")
    if law != "power" and kind != "profiles":
        raise InputError(
            f"{kind} data cannot tell one law of D from another; fit profiles, or leave out --law"
        )
    fixed = checked_values(fix, law)
    freed = [
        checks.choice("parameter to free", name, ["dry"])
        for name in ([free] if isinstance(free, str) else free)
    ]
    if freed and "dry" in fixed:
        raise InputError("dry is both fixed and freed; choose one")
    if freed and kind != "profiles":
        raise InputError(f"{kind} data cannot determine the dry level; do not free it")
    if not freed:
        fixed.setdefault("dry", 0.0)
    rise = fixed.get("wet", math.inf) - fixed.get("dry", -math.inf)
    if rise == 0 or (rise < 0 and kind == "uptake"):
        raise InputError("the fixed wet level must lie above the dry level")
    return fixed


def _check_enough(data: Measurements, fixed: Mapping[str, float]) -> None:
    if len(data.y) < MIN_POINTS[data.kind]:
        raise InputError(
            f"too few points: {len(data.y)} are usable, and {data.kind} data need at least "
            f"{MIN_POINTS[data.kind]}; measure more, or widen the range of times"
        )
    times = len(np.unique(data.t))
    if "alpha" not in fixed and times < 2:
        raise InputError(
            "data at a single time cannot determine alpha; add another time, "
            "or fix alpha (--fix alpha=1 for classical diffusion)"
        )
    if data.kind == "profiles" and times < 4 and len(np.unique(data.x)) < 4:
        raise InputError("too few points along x: a profile needs at least 4 positions")
    if data.kind == "profiles" and not data.x.any():
        raise InputError("all points are at x = 0, which says nothing of the front; check x")
    if np.ptp(data.y) == 0:
        raise InputError(
            f"every measured value is {data.y[0]:g}, so nothing moves; check the column"
        )


def _undetermined(kind: str, estimates: Mapping[str, Estimate]) -> list[str]:
    missing = [name for name in FACTORS.get(kind, ()) if name not in estimates]
    if not missing:
        return []
    return [
        f"These data cannot determine {' or '.join(missing)}: only one combination of them enters "
        f"the {kind}. Fit profiles, or fix all but one of them."
    ]


def _draft(
    data: Measurements,
    searched: Measurements,
    outcome: Outcome,
    estimates: Mapping[str, Estimate],
    **others: Any,
) -> Fit:
    """All but the verdict. searched is the data with any dry readings at t = 0."""
    solution = None
    if "m" in estimates and "diffusivity" in estimates:
        alpha, m, diffusivity = (estimates[name].value for name in ("alpha", "m", "diffusivity"))
        solution = solve(alpha, m, diffusivity=diffusivity)
    classical_rms = p_value = None
    if (classical := outcome.classical_square) is not None:
        classical_rms = math.sqrt(classical / float((searched.weights**2).sum()))
        p_value = diagnostics.f_test(classical, outcome.square, len(searched.y), outcome.parameters)
    draft = Fit(
        kind=data.kind,
        **estimates,  # type: ignore[arg-type]
        rms=math.nan,
        points=len(searched.y),
        verdict="",
        classical_rms=classical_rms,
        p_value=p_value,
        warnings=[],
        notes=list(map(str, data.notes)) + _undetermined(data.kind, estimates),
        solution=solution,
        _data=data,
        **others,
    )
    fitted = fitted_values(draft)
    if len(searched.y) > len(data.y):
        dry_readings = np.full(len(searched.y) - len(data.y), estimates["dry"].value)
        fitted = np.append(fitted, dry_readings)
    rms, weighted_rms = rms_residuals(searched, fitted)
    return dataclasses.replace(draft, rms=rms, weighted_rms=weighted_rms)


def fit_measurements(
    data: Measurements,
    fix: Mapping[str, float],
    free: Collection[str],
    intervals: bool = True,
    progress: Callable[[int, int], None] = lambda done, total: None,
    *,
    direction: str | None = None,
    law: str = "power",
) -> Fit:
    law = checks.choice("law", law, LAWS)
    fixed = checked_fixed(fix, free, data.kind, law)
    if direction is not None:
        direction = checks.choice("direction", direction, DIRECTIONS)
    _check_enough(data, fixed)
    if data.kind != "profiles":
        data = time_zero.with_start(data)
        outcome = fit_curve(data, fixed, intervals)
        estimates = outcome.estimates | {name: held(value) for name, value in fixed.items()}
        if data.kind == "front" and "wet" not in fixed:
            del estimates["dry"]
        draft = _draft(data, data, outcome, estimates, direction=direction)
        return judge_curve(draft, outcome, intervals)
    chosen = "dry" in {name.strip().lower() for name in fix}
    data, fixed = time_zero.with_dry_level(data, fixed, chosen)
    assumed = "dry" in fixed and not chosen and data.at_zero is None
    found = study(data, fixed, law, assumed, intervals, progress)
    model = found.described
    draft = _draft(
        dataclasses.replace(data, notes=data.notes + found.notes),
        time_zero.with_dry_readings(data, fixed) if found.law == "power" else data,
        found.outcome,
        model.estimates,
        direction=direction,
        law=found.law,
        parameters=model.parameters,
        ranking=found.ranking,
        curve=model.curve,
        fitted_law=model.law,
        _free_curve=found.free_curve,
        _table=model.table,
        _collapsed=model.collapsed,
    )
    return judge_profiles(draft, found)


def fit(
    x: ArrayLike | None = None,
    t: ArrayLike | None = None,
    u: ArrayLike | None = None,
    *,
    front: ArrayLike | None = None,
    uptake: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    fix: Mapping[str, float] | None = None,
    free: Collection[str] = (),
    t_min: float | None = None,
    t_max: float | None = None,
    intervals: bool = True,
    direction: str | None = None,
    law: str = "power",
) -> Fit:
    """Fit θ = dry + (wet − dry) u(x, t) by least squares, where u solves the Dirichlet problem.

    Give t with x and u (moisture profiles), with front, or with uptake, in any units. The arrays
    broadcast. sigma weights each point by 1/sigma. fix maps any of "alpha", "m", "diffusivity",
    "wet" and "dry" to a value; dry is 0 unless it is fixed, named in free, or shown by a
    profile at t = 0. Only times from t_min to t_max count. A front or an uptake is also fitted by
    ordinary rivals, of which direction ("horizontal", "up" or "down") rules some out. The same
    data always give the same answer.

    For profiles, law is the form of D(θ): "power", "exponential", "brooks-corey", "van-genuchten"
    or "letd", whose own parameters fix then takes; "free" for none; or "best" to try them all.
    """
    given = {"x": x, "t": t, "u": u, "front": front, "uptake": uptake, "sigma": sigma}
    data = measurements(given, t_min, t_max)
    return fit_measurements(data, fix or {}, free, intervals, direction=direction, law=law)
