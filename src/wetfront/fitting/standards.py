"""The figures that a standard test of water absorption asks for."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.tables.units import METRES, PER_AREA, SECONDS

MINUTE, HOUR, DAY = 60, 3600, 86400
# In seconds, with the leeway that the schedule of ASTM C1585 gives its weighings.
WINDOWS = {
    "initial": (MINUTE - 2, 6 * HOUR + 5 * MINUTE, "from 1 min to 6 h"),
    "secondary": (DAY - 2 * HOUR, 7 * DAY + 2 * HOUR, "from 1 to 7 days"),
}
LEAST_CORRELATION = 0.98
LEAST_POINTS = 3  # two would lie on any line
SETTLING, LAST = 4.5 * MINUTE, DAY + HOUR  # of ISO 15148
BOWED = 0.02  # of the rise: an rms about the line beyond which a graph is not straight

FIGURES = {"initial": "initial rate", "secondary": "secondary rate", "a_w": "A_w"}

Figures = dict[str, Any]


class Line(NamedTuple):
    slope: float
    intercept: float
    square: float  # the sum of squares about it
    correlation: float


def _line(t: Array, depth: Array) -> Line:
    """By least squares, against √t."""
    root, rise = np.sqrt(t) - np.sqrt(t).mean(), depth - depth.mean()
    slope = float(root @ rise / (root @ root))
    correlation = slope * float(np.linalg.norm(root) / (np.linalg.norm(rise) or 1))
    intercept = float(depth.mean() - slope * np.sqrt(t).mean())
    return Line(slope, intercept, float(((rise - slope * root) ** 2).sum()), correlation)


def _c1585(t: Array, depth: Array) -> Figures:
    found: Figures = {"name": "ASTM C1585", "unit": "mm/s^0.5"}
    for name, (first, last, when) in WINDOWS.items():
        rows = (t >= first) & (t <= last)
        count = len(np.unique(t[rows]))
        line = _line(t[rows], depth[rows]) if count >= LEAST_POINTS else None
        straight = line and line.correlation >= LEAST_CORRELATION
        basis = f"{count} times {when}"
        if line is None:
            basis += f", and it takes {LEAST_POINTS}"
        else:
            basis += f", r = {line.correlation:.4f}"
            basis += "" if straight else f", and it takes {LEAST_CORRELATION}"
        found[name] = line.slope if line and straight else None
        found[f"{name}_correlation"], found[f"{name}_basis"] = line and line.correlation, basis
    return found


def _is_straight(t: Array, depth: Array) -> bool:
    """It is, unless a parabola in √t shows a bow that is both clear and large."""
    if (freedom := len(t) - 3) < 1 or len(np.unique(t)) < 3:
        return True
    root, square = np.sqrt(t), _line(t, depth).square
    left = float(((np.polynomial.Polynomial.fit(root, depth, 2)(root) - depth) ** 2).sum())
    bow = max(square - left, 0)
    clear = special.fdtrc(1, freedom, bow * freedom / (left + 1e-300)) < 0.05
    return not (clear and bow > len(t) * (BOWED * np.ptp(depth)) ** 2)


def _before_the_top(t: Array, depth: Array) -> int:
    """How many readings come before a sudden fall of the slope, as when water reaches the top."""
    squares = {}
    for count in np.flatnonzero(np.diff(t))[1 :: 1 + len(t) // 500].tolist():
        early, late = slice(count + 1), slice(count + 1, None)
        before = _line(t[early], depth[early])
        if np.ptp(t[late]):
            after = _line(t[late], depth[late])
        else:  # a last time alone
            step = (depth[-1] - depth[count]) / (np.sqrt(t[-1]) - np.sqrt(t[count]))
            after = Line(float(step), 0, 0, 1)
        squares[count + 1] = before.square + after.square, after.slope / (before.slope or 1)
    count = min(squares, key=squares.__getitem__, default=len(t))
    (square, fall), whole = squares.get(count, (0, 1)), _line(t, depth).square
    # The less the slope falls, the better two lines must fit, or any bow would pass for a kink.
    sudden = (fall < 1 / 3 and square < whole / 10) or (fall < 0.8 and square < whole / 100)
    return count if sudden else len(t)


def _iso15148(t: Array, depth: Array) -> Figures:
    found: Figures = {"name": "ISO 15148", "unit": "kg/(m² s^0.5)", "a_w": None, "type": None}
    t, depth = t[t <= LAST], depth[t <= LAST]
    if len(np.unique(t)) < LEAST_POINTS:
        return found | {"a_w_basis": f"it takes {LEAST_POINTS} times within 24 h"}
    count = _before_the_top(t, depth)
    settled = int(t.searchsorted(SETTLING))
    rows = slice(settled if len(np.unique(t[settled:count])) > LEAST_POINTS else 0, count)
    if _is_straight(t[rows], depth[rows]):
        line, last = _line(t[rows], depth[rows]), t[count - 1]
        basis = f"type A, a straight line from {t[rows][0]:g} to {last:g} s"
        basis += ", where the slope falls off" * (count < len(t))
        a_w = float((depth[t == last].mean() - line.intercept) / np.sqrt(last))
        return found | {"a_w": a_w, "type": "A", "a_w_basis": basis}
    if t[-1] < DAY - HOUR:
        return found | {"type": "B", "a_w_basis": "type B, no straight line: weigh at 24 h"}
    a_w = float(np.interp(min(DAY, t[-1]), t, depth / np.sqrt(t)))
    return found | {"a_w": a_w, "type": "B", "a_w_basis": "type B, no straight line: A_w,24"}


STANDARDS = {"c1585": _c1585, "iso15148": _iso15148}


def figures(name: str, data: Measurements) -> Figures:
    """A millimetre of water is a kilogram on each square metre."""
    if data.kind != "uptake":
        raise InputError(f"--standard is for an uptake, not for {data.kind} data; leave it out")
    time, unit = (data.units.get(role, "").casefold() for role in ("t", "uptake"))
    if time not in SECONDS:
        raise InputError("--standard needs the unit of time; add it to the header, as in Time (s)")
    if not (size := (1e3 * METRES.get(unit, 0) or 1e-3 * PER_AREA.get(unit.replace(" ", ""), 0))):
        raise InputError(
            "--standard needs the uptake for each unit of area; give the wetted face, as in "
            "--area '78.5 cm2', or if it is so already add (mm) or (kg/m2) to its header"
        )
    return STANDARDS[name](data.t * SECONDS[time], data.y * size)
