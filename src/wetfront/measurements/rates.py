"""A rate as its running total.

Sorption starts at an infinite rate, so no trapezoid will do. The early rates are fitted as those of
a total S tᵇ + A t, as instantaneous and as means over each interval, which tells the two apart.
"""

import re
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from wetfront.measurements.candidates import Candidate
from wetfront.measurements.points import Points, derived
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.units import factor, split_rate

EARLY = 12  # readings
POWERS = np.arange(10, 151) / 100
USUAL_POWER, POWER_SPREAD = 0.5, 0.15  # they settle b where noise leaves it open
CLEARLY = 3.0  # in log-likelihood
SAID_INSTANT = re.compile(r"instant|momentan", re.IGNORECASE)


class _Shape(NamedTuple):
    misfit: float
    power: float
    sizes: Array  # S and A


def _terms(t: Array, power: float, means: bool) -> Array:
    of_power = np.diff(t**power, prepend=0) / np.diff(t, prepend=0)
    return np.column_stack([of_power if means else power * t ** (power - 1), np.ones_like(t)])


def _shape(t: Array, rate: Array, means: bool) -> _Shape:
    t, rate = t[:EARLY], rate[:EARLY]
    scale = np.maximum(rate, 0.1 * rate.max())

    def with_power(power: float) -> _Shape:
        sizes, residual = nnls(_terms(t, power, means) / scale[:, None], rate / scale)
        unusual = ((power - USUAL_POWER) / POWER_SPREAD) ** 2 / 2
        return _Shape(len(t) * np.log(residual + 1e-9) + unusual, power, sizes)

    return min(map(with_power, POWERS.tolist()), key=lambda shape: shape.misfit)


def _steps_of_instants(t: Array, rate: Array, shape: _Shape) -> Array:
    """The shape's own steps, each scaled to the rates at its ends."""
    ratio = rate / (_terms(t, shape.power, False) @ shape.sizes)
    steps = _terms(t, shape.power, True) @ shape.sizes * np.diff(t, prepend=0)
    return np.asarray(steps * (ratio + np.append(ratio[0], ratio[:-1])) / 2)


def _are_means(column: Candidate, lead: float) -> bool:
    """lead is by how much means fit better than instantaneous rates. The header overrules it."""
    if SAID_INSTANT.search(column.header) or "step" in column.traits:
        return "step" in column.traits
    if "mean" in column.traits and lead < -CLEARLY:
        raise InputError(
            f"{column.title} does not fall as the means over intervals do. If it is the mean since "
            "the start, multiply it by the time; else put 'interval' or 'instant' in its header"
        )
    return "mean" in column.traits or lead > 0


def _steps(column: Candidate, t: Array, rate: Array, at_zero: float) -> tuple[Array, bool]:
    """The amount in each interval, and whether the rates were taken for its means."""
    if at_zero > 0 and "step" not in column.traits:
        return np.diff(t, prepend=0) * (rate + np.append(at_zero, rate[:-1])) / 2, False
    if not (rate[:EARLY] > 0).any():
        raise InputError(f"{column.title} starts with no flow; give the start with --t-zero")
    instants, means = _shape(t, rate, False), _shape(t, rate, True)
    if _are_means(column, instants.misfit - means.misfit) or not instants.sizes.any():
        return rate * np.diff(t, prepend=0), True
    return _steps_of_instants(t, rate, instants), False


def total_unit(column: Candidate, time: str | None) -> tuple[str | None, float]:
    """The unit of the total, and how many of the rate's units of time make one of the file's."""
    if not (parts := split_rate(column.unit or "")):
        if column.unit:
            raise InputError(
                f"{column.title} holds a rate, but {column.unit!r} is not per time; write its unit "
                "like mm/h, or if it holds the amount of each interval head it 'increment'"
            )
        return None, 1.0
    if not (scale := factor(time or "", parts[1])):
        raise InputError(
            f"{column.title} holds a rate, and the time has no unit to add it up with; put one in "
            "the time's header, as in Time (min)"
        )
    return parts[0], scale


def running_total(role: str, column: Candidate, points: Points, scale: float) -> Array:
    """A row at t = 0 is no measurement of the total, and gets NaN."""
    t, rate = points.values["t"], points.values[role]
    later = np.flatnonzero(t > 0)[np.argsort(t[t > 0], kind="stable")]
    total = np.where(t == 0, np.nan, 0.0)
    if len(later) < 3 or not rate[later].any():
        return total  # the fit says what is lacking
    if np.any(np.diff(t[later]) == 0):
        raise InputError(
            f"{column.title} holds a rate, and a time stands twice; keep one row for each, or name "
            "the column of specimens with --by"
        )
    # In units of the last time and the greatest rate. A loss may be counted negative.
    span, size = t.max(), np.abs(rate[later]).max() * (-1 if np.median(rate[later]) < 0 else 1)
    at_zero = float(np.max(rate[t == 0] / size, initial=0))
    steps, means = _steps(column, t[later] / span, rate[later] / size, at_zero)
    first, last = points.lines.min(), points.lines.max()
    if means and any(first < loss.line < last for loss in points.left_out):
        raise InputError(
            f"{column.title} holds each interval's rate, and one is missing; fill it in"
        )
    total[later] = np.cumsum(steps) * abs(size) * span * scale
    per = "" if column.unit else ", as a rate per unit of t"
    points.notes += [
        derived(f"the {role} as the integral of {{title}} from t = 0{per}", title=column.title),
        Finding(
            "rate-assumed",
            "Took each rate as {how}, so that {share:.0%} of the total comes before the first.",
            "The word {word!r} in the header says otherwise.",
            how="the mean since the reading before" if means else "instantaneous",
            share=float(steps[0] / np.abs(steps).sum()),
            word="instantaneous" if means else "interval",
        ),
    ]
    return total
