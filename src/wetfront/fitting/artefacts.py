"""What an instrument adds to a curve: a lag in its first readings, or a single step."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array
from wetfront.support.findings import Finding

LONGEST_LAG = 0.15  # of the last time
LEAST_REST = 8  # readings after a lag
SIDE = 5  # readings on either side of a step, which give its local height
LEAST_STEP = 5  # times that height's usual size


def _residuals(design: Array, y: Array) -> tuple[Array, Array]:
    factors = np.asarray(np.linalg.lstsq(design, y)[0], float)
    return y - design @ factors, factors


def _smooth(t: Array, degree: int) -> Array:
    """Polynomials in √t."""
    root = np.sqrt(t)
    return np.polynomial.legendre.legvander(2 * (root - root[0]) / np.ptp(root) - 1, degree)


def _caught_up(t: Array, y: Array) -> bool:
    """Whether the first readings lie on the parabola in √t that the next ones follow."""
    near = slice(max(int(t.searchsorted(10 * t[0])), LEAST_REST))
    residuals = _residuals(_smooth(t[near], 2), y[near])[0]
    count, noise = 1 + len(residuals) // 20, np.diff(residuals).std() / np.sqrt(2)
    return bool(residuals[:count].mean() > -noise / np.sqrt(count))


def end_of_lag(data: Measurements) -> float | None:
    """The first time to trust, if the curve may lag before it.

    y/√t falls from the first reading on, whatever start or cause a curve has, unless it outruns √t
    to the end. If it first climbs to an early peak, the readings are catching up.
    """
    t, y = (each[data.t[data.places] > 0] for each in (data.t[data.places], data.means))
    if len(t) < LEAST_REST + 2:
        return None
    ratios = y / np.sqrt(t)
    width = 1 + 2 * (len(t) > 50)
    medians = np.median(sliding_window_view(np.pad(ratios, width // 2, "edge"), width), axis=1)
    peak = int(np.argmax(medians >= 0.97 * medians.max()))
    if not peak or ratios[0] > 0.9 * medians.max() or t[peak] > LONGEST_LAG * t[-1]:
        return None
    places = np.unique(t.searchsorted(t[peak] * np.geomspace(1, 5, 12)))
    places = places[(places <= len(t) - LEAST_REST) & (places < t.searchsorted(t[-1] / 4))]
    ends = (place for place in places if _caught_up(t[place:], y[place:]))
    return float(t[next(ends, places[-1])]) if len(places) else None


def without_lag(data: Measurements, end: float) -> Measurements:
    words = "Left out the {count} readings before t = {end:g}, which lag behind the rest."
    remedy = "A camera's tracker does that, and so does a face that is slow to wet."
    note = Finding("lag", words, remedy, count=int((data.t < end).sum()), end=end)
    return replace(data.only(data.t >= end), at_zero=None).noted(note)


def without_step(data: Measurements) -> Measurements:
    """A step counts only if it stands far out among the changes from one reading to the next."""
    t, y = data.t[data.places], data.means / np.abs(data.y).max()
    if len(t) < 10 * SIDE:
        return data
    smooth = _smooth(np.sqrt(t), 7)

    def heights(residuals: Array) -> Array:
        medians = np.median(sliding_window_view(residuals, SIDE), axis=1)
        return np.asarray(medians[SIDE:] - medians[:-SIDE])

    rough = _residuals(smooth, y)[0]
    near = int(np.abs(heights(rough)).argmax()) + SIDE
    places = range(max(near - SIDE, SIDE), min(near + SIDE, len(t) - SIDE) + 1)
    fits = {k: _residuals(np.column_stack([smooth, t >= t[k]]), y) for k in places}
    place = min(fits, key=lambda k: fits[k][0] @ fits[k][0])
    residuals, step = fits[place][0], fits[place][1][-1]
    jumps = np.diff(residuals + step * (t >= t[place]))
    usual = max(heights(residuals).std(), 0.85 * np.delete(jumps, place - 1).std(), 1e-4)
    # A kink that no polynomial follows is no step: the readings must jump at that very place.
    beside = np.delete(jumps[place - SIDE : place + SIDE - 1], SIDE - 1)
    sudden = (jumps[place - 1] - np.median(beside)) / step > 0.6
    # Across a gap in the times, the curve itself may have moved that far.
    intervals = np.diff(t[place - SIDE : place + SIDE])
    sudden &= intervals.max() < 3 * intervals.min()
    if abs(step) < LEAST_STEP * usual or not sudden or abs(step) < 3 * beside.std():
        return data
    step *= np.abs(data.y).max()
    words = "The readings jump by about {step:.2g} at t = {t:g}. Took that off the later ones."
    remedy = "To keep them as they are, fit either side with --t-min or --t-max."
    note = Finding("step", words, remedy, step=step, t=t[place])
    return replace(data, y=data.y - step * (data.t >= t[place]), step_at=t[place]).noted(note)
