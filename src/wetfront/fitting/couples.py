"""The refusal of a diffusion couple: two halves that were joined, and exchange across a plane.

Its profile is level at both ends. The model takes x = 0 for the face through which the water came,
and would explain the level stretch by a D that is far too high.
"""

import numpy as np
from scipy import optimize

from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array
from wetfront.support.errors import InputError

LEVELS = np.array([0.95, 0.9, 0.5, 0.1, 0.05])
PLATEAU = 0.4  # of the depth of the middle level: so far a couple stays near its first level
FLAT = 0.015  # of the fall: the most by which the halves of that stretch differ
ROUND = 0.3  # the width of the foot over that of the shoulder. A wetting front's is less.


def _falling(x: Array, y: Array) -> Array:
    """The monotone profile, from 1 at the first positions to 0 at the last."""
    ends = max(len(x) // 10, 2)
    first, last = np.median(y[:ends]), np.median(y[-ends:])
    return optimize.isotonic_regression((y - last) / ((first - last) or 1), increasing=False).x


def check_one_sided(data: Measurements) -> None:
    (x, y), (first_x, first_y) = (
        (data.x[data.t == t], data.y[data.t == t]) for t in data.t[[-1, 0]]
    )
    if min(len(np.unique(x)), len(np.unique(first_x))) < 12:
        return
    u, early = _falling(x, y), _falling(first_x, first_y)
    top, shoulder, middle, foot, bottom = np.interp(-LEVELS, -u, x)
    plane = x[0] + np.trapezoid(u, x)
    level = top - x[0] > PLATEAU * middle and bottom < x[-1] - (bottom - middle) / 2
    if np.ptp(data.t):  # a couple gains nothing, and its first half gives way
        early_shoulder, early_foot = np.interp(-LEVELS[[1, 3]], -early, first_x)
        spread = (foot - early_foot) + (early_shoulder - shoulder)
        gained = plane - first_x[0] - np.trapezoid(early, first_x)
        couple = early_shoulder - shoulder > np.diff(x).max() and abs(gained) < spread / 8
    else:
        resolved = ((x > middle) & (x < foot)).sum() >= 2
        couple = level and resolved and foot - middle > ROUND * (middle - shoulder)
    plateau = u[x < x[0] + 0.7 * (top - x[0])]
    flat = len(plateau) > 3 and np.ptp([part.mean() for part in np.array_split(plateau, 2)]) < FLAT
    if couple and flat and np.ptp(u) > 0.9:
        raise InputError(
            "the profile is level at both ends, as in a diffusion couple, so the water did not "
            f"enter at x = 0, and D would come out far too high. Matano's plane is at x = "
            f"{plane:.4g}: keep the readings beyond it, and measure x from there. If x = 0 is a "
            "wetted face after all, say so with --shape slab"
        )
