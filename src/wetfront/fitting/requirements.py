"""What a fit needs of its data. Each refusal comes before any search."""

import math

import numpy as np

from wetfront import laws
from wetfront.fitting.options import FitOptions
from wetfront.measurements.arrays import Measurements
from wetfront.support.errors import InputError

MIN_POINTS = {"profiles": 10, "front": 4, "uptake": 4}


def _check_curve(kind: str, options: FitOptions) -> None:
    if options.law != laws.DEFAULT.name:
        raise InputError(
            f"{kind} data cannot tell one law of D from another; fit profiles, or leave out --law"
        )
    if options.free:
        raise InputError(f"{kind} data cannot determine the dry level; do not free it")
    if kind == "uptake" and options.fixed.get("wet", math.inf) < options.fixed["dry"]:
        raise InputError("the fixed wet level must lie above the dry level")


def check(data: Measurements, options: FitOptions) -> None:
    if data.kind != "profiles":
        _check_curve(data.kind, options)
    if len(data.y) < MIN_POINTS[data.kind]:
        raise InputError(
            f"too few points: {len(data.y)} are usable, and {data.kind} data need at least "
            f"{MIN_POINTS[data.kind]}; measure more, or widen the range of times"
        )
    times = len(np.unique(data.t))
    if "alpha" not in options.fixed and times < 2:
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
