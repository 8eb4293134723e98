"""The public fit, on arrays."""

import dataclasses
import math
from collections.abc import Callable, Collection, Mapping

import numpy as np
from numpy.typing import ArrayLike

from wetfront import checks
from wetfront.fitting import diagnostics
from wetfront.fitting.curves import FACTORS, fit_curve
from wetfront.fitting.profile_model import ALPHA_RANGE, M_RANGE
from wetfront.fitting.profiles import fit_profiles
from wetfront.fitting.result import Estimate, Fit, fitted_values
from wetfront.measurements.arrays import Measurements, measurements
from wetfront.porous.solution import solve

__all__ = ["Estimate", "Fit", "fit", "fit_measurements"]

FIXABLE = ("alpha", "m", "diffusivity", "wet", "dry")
MIN_POINTS = {"profiles": 10, "front": 4, "uptake": 4}


def checked_fixed(fix: Mapping[str, float], free: Collection[str], kind: str) -> dict[str, float]:
    if not isinstance(fix, Mapping) or not isinstance(free, Collection):
        raise ValueError("fix must be like {'alpha': 1}, and free like ['dry']")
    fixed = {}
    for key, value in fix.items():
        name = checks.choice("parameter", "diffusivity" if key in ("D", "d") else key, FIXABLE)
        if name in ("alpha", "m"):
            fixed[name] = checks.between(
                name, value, *(ALPHA_RANGE if name == "alpha" else M_RANGE)
            )
        else:
            fixed[name] = (checks.positive if name == "diffusivity" else checks.finite)(name, value)
    freed = [
        checks.choice("parameter to free", name, ["dry"])
        for name in ([free] if isinstance(free, str) else free)
    ]
    if freed and "dry" in fixed:
        raise ValueError("dry is both fixed and freed; choose one")
    if freed and kind != "profiles":
        raise ValueError(f"{kind} data cannot determine the dry level; do not free it")
    if not freed:
        fixed.setdefault("dry", 0.0)
    rise = fixed.get("wet", math.inf) - fixed.get("dry", -math.inf)
    if rise == 0 or (rise < 0 and kind == "uptake"):
        raise ValueError("the fixed wet level must lie above the dry level")
    return fixed


def _check_enough(data: Measurements, fixed: Mapping[str, float]) -> None:
    if len(data.y) < MIN_POINTS[data.kind]:
        raise ValueError(
            f"too few points: {len(data.y)} are usable, and {data.kind} data need at least "
            f"{MIN_POINTS[data.kind]}; measure more, or widen the range of times"
        )
    times = len(np.unique(data.t))
    if "alpha" not in fixed and times < 2:
        raise ValueError(
            "data at a single time cannot determine alpha; add another time, "
            "or fix alpha (--fix alpha=1 for classical diffusion)"
        )
    if data.kind == "profiles" and times < 4 and len(np.unique(data.x)) < 4:
        raise ValueError("too few points along x: a profile needs at least 4 positions")
    if data.kind == "profiles" and not data.x.any():
        raise ValueError("all points are at x = 0, which says nothing of the front; check x")
    if np.ptp(data.y) == 0:
        raise ValueError(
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


def fit_measurements(
    data: Measurements,
    fix: Mapping[str, float],
    free: Collection[str],
    intervals: bool = True,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Fit:
    fixed = checked_fixed(fix, free, data.kind)
    _check_enough(data, fixed)
    if data.kind == "profiles":
        outcome = fit_profiles(data, fixed, intervals, progress)
        squared = data.weights**2
        flat = float(squared @ (data.y - squared @ data.y / squared.sum()) ** 2)
        # Fixed parameters may rightly fit worse than a constant does; the residuals then say so.
        if (
            not fix.keys() - {"alpha"}
            and diagnostics.f_test(flat, outcome.square, len(data.y), 5, 4) > 1e-3
        ):
            raise ValueError(
                "the data show no wetting front: a constant fits as well. Check that x runs from "
                "the wetted face, that the dry level is 0 (or --free dry), and that the values, "
                f"from {data.y.min():g} to {data.y.max():g}, hold no code for a missing one"
            )
    else:
        outcome = fit_curve(data, fixed, intervals)
    estimates = outcome.estimates | {
        name: Estimate(v, v, v, fixed=True) for name, v in fixed.items()
    }
    if data.kind == "front" and "wet" not in fixed:
        del estimates["dry"]
    solution = None
    if "m" in estimates and "diffusivity" in estimates:
        alpha, m, diffusivity = (estimates[name].value for name in FIXABLE[:3])
        solution = solve(alpha, m, diffusivity=diffusivity)
    draft = Fit(
        kind=data.kind,
        **estimates,
        rms=math.nan,
        points=len(data.y),
        verdict="",
        classical_rms=None,
        p_value=None,
        warnings=[],
        notes=data.notes + _undetermined(data.kind, estimates),
        solution=solution,
        _data=data,
    )
    fitted = fitted_values(draft)
    size = float(np.abs(data.y).max())
    rms = size * float(np.sqrt(np.mean(((data.y - fitted) / size) ** 2)))
    verdict, p_value, warnings = diagnostics.judged(draft, outcome, fitted)
    if data.kind != "profiles" and "alpha" in fixed and np.ptp(data.t) > 0:
        free_alpha = fit_curve(data, {"dry": 0.0}, intervals=False)
        warnings += diagnostics.against_fixed_alpha(outcome, free_alpha, len(data.y))
    classical_rms = None
    if outcome.classical_square is not None:
        classical_rms = math.sqrt(outcome.classical_square / float((data.weights**2).sum()))
    return dataclasses.replace(
        draft,
        rms=rms,
        verdict=verdict,
        classical_rms=classical_rms,
        p_value=p_value,
        warnings=warnings,
    )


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
) -> Fit:
    """Fit θ = dry + (wet − dry) u(x, t) by least squares, where u solves the Dirichlet problem.

    Give t with x and u (moisture profiles), with front, or with uptake, in any units. The arrays
    broadcast. sigma weights each point by 1/sigma. fix maps any of "alpha", "m", "diffusivity",
    "wet" and "dry" to a value; dry is 0 unless fixed otherwise or named in free. Only times from
    t_min to t_max count. The same data always give the same answer.
    """
    given = {"x": x, "t": t, "u": u, "front": front, "uptake": uptake, "sigma": sigma}
    return fit_measurements(measurements(given, t_min, t_max), fix or {}, free, intervals)
