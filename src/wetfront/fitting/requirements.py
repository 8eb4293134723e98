"""What a fit needs of its data. Each refusal comes before any search."""

import math

import numpy as np

from wetfront import laws
from wetfront.fitting import couples, sizes
from wetfront.fitting.options import FitOptions
from wetfront.measurements.arrays import Measurements
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding

MIN_POINTS = {"profiles": 10, "front": 4, "uptake": 4}
MAX_SIMULATED_TIMES = 2000
ARRIVED = 0.98  # of the length


def _check_curve(kind: str, options: FitOptions) -> None:
    if options.law != laws.DEFAULT.name:
        raise InputError(
            f"{kind} data cannot tell one law of D from another; fit profiles, or leave out --law"
        )
    if options.free:
        raise InputError(f"{kind} data cannot determine the dry level; do not free it")
    if kind == "uptake" and options.fixed.get("wet", math.inf) < options.fixed["dry"]:
        raise InputError("the fixed wet level must lie above the dry level")
    if options.resolution:
        raise InputError(f"--resolution is for profiles, not for {kind} data; leave it out")
    if kind == "front" and options.geometry not in (None, "slab"):
        raise InputError(
            f"a front in a {options.shape} has no model; fit its uptake or its profiles. For a "
            "front that spreads outwards from a spot, leave out --shape and --length"
        )
    if kind == "uptake" and options.length and (others := options.chosen.keys() - {"alpha"}):
        raise InputError(
            f"with --length, an uptake gives a constant D and its limit; do not fix {min(others)}"
        )


def _check_profiles(data: Measurements, options: FitOptions) -> None:
    if options.standard:
        raise InputError("--standard is for an uptake, not for profiles; leave it out")
    if options.resolution_in(data.units.get("x")) > np.ptp(data.x) / 4 and np.ptp(data.x):
        raise InputError(
            f"a resolution of {options.resolution} would blur over a quarter of the depths, which "
            f"end at {data.x.max():g}; give it in their unit"
        )
    if not (length := options.length_in(data.units.get("x"))):
        if options.geometry not in (None, "slab"):
            raise InputError(f"profiles in a {options.shape} need its radius; give --length")
        if not (options.shape or options.resolution):
            couples.check_one_sided(data)
        return
    if data.x.max() > length * (1 + 1e-6):
        raise InputError(
            f"the depths reach {data.x.max():g}, beyond the length of {length:g}; give --length in "
            "their unit. If both faces are wet, measure each depth from the nearer one"
        )
    if options.geometry != "slab" and options.direction in ("up", "down"):
        raise InputError(f"gravity is not radial, so a {options.shape} takes no --direction")
    if (times := len(np.unique(data.t))) > MAX_SIMULATED_TIMES:
        raise InputError(
            f"{times:,} times pass the limit of {MAX_SIMULATED_TIMES:,} for --length; thin the data"
        )


def _before_the_far_end(data: Measurements, options: FitOptions) -> Measurements:
    """A plane front does not feel the far end until it is there."""
    length = options.length_in(data.units.get("x")) if data.kind == "front" else None
    if not length or not (there := data.y >= ARRIVED * length).any():
        return data
    kept = data.t < data.t[there].min()
    words = "Left out {count} readings from t = {t:g} on, when the front has reached the far end."
    note = Finding("left-out", words, count=int((~kept).sum()), t=data.t[there].min())
    if kept.sum() < MIN_POINTS["front"]:
        raise InputError(f"the front reaches the length of {length:g} at once; check its unit")
    return data.only(kept).noted(note)


def _check_points(data: Measurements, options: FitOptions) -> None:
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


def usable(data: Measurements, options: FitOptions) -> Measurements:
    """The data as the specimen's sizes leave them, unless they cannot be fitted."""
    data = sizes.with_units(data, options.length, options.area)
    _check_points(data, options)
    if data.kind == "profiles":
        _check_profiles(data, options)
    return _before_the_far_end(data, options)
