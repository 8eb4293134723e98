"""A rate as its running total.

Sorption starts at an infinite rate, so no trapezoid will do. The early rates are fitted with simple
shapes, as instantaneous and as means over each interval. That tells the two apart, and bridges the
time before the first reading.
"""

import re
from collections.abc import Iterator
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
CLEARLY, SLIGHTLY = 3.0, 0.5  # differences in log-likelihood
HAS_UNIT = re.compile(r"[(\[][^)\]]*(/|per |[-−⁻][1¹])")
SAID_INSTANT = re.compile(r"instant|momentan", re.IGNORECASE)


class _Decay(NamedTuple):
    """The part of a total that slows down: tᵇ for sorption, or 1 − e^(−t/τ) as Horton has it."""

    total: Array
    rate: Array
    unusual: float  # settles what noise leaves open


class _Shape(NamedTuple):
    """A decay and a steady rate, in the amounts that fit."""

    misfit: float
    steps: Array
    rate: Array


def _decays(t: Array) -> Iterator[_Decay]:
    for b in np.arange(10, 151) / 100:
        yield _Decay(t**b, b * t ** (b - 1), ((b - 0.5) / 0.15) ** 2 / 2)
    for tau in np.geomspace(2 * t[0], 2 * t[-1], 80):
        yield _Decay(-np.expm1(-t / tau), np.exp(-t / tau) / tau, CLEARLY)


def _shape(t: Array, rate: Array, means: bool) -> _Shape:
    intervals, early = np.diff(t, prepend=0), rate[:EARLY]
    scale = np.maximum(early, 0.1 * early.max())

    def fitted(decay: _Decay) -> _Shape:
        steps = np.diff(decay.total, prepend=0)
        seen = (steps / intervals if means else decay.rate)[:EARLY]
        (size, steady), residual = nnls(np.column_stack([seen / scale, 1 / scale]), early / scale)
        misfit = len(early) * np.log(residual + 1e-9) + decay.unusual
        steady += 1e-12  # so that the rate is never 0
        return _Shape(misfit, size * steps + steady * intervals, size * decay.rate + steady)

    return min(map(fitted, _decays(t)), key=lambda shape: shape.misfit)


def _steps_of_instants(rate: Array, shape: _Shape) -> Array:
    """The shape's own steps, each scaled to the rates at its ends."""
    return np.asarray(
        shape.steps
        * (rate + np.append(rate[0], rate[:-1]))
        / (shape.rate + np.append(shape.rate[0], shape.rate[:-1]))
    )


def _are_means(column: Candidate, lead: float) -> bool:
    """lead is by how much means fit better than instantaneous rates. The header overrules it."""
    if SAID_INSTANT.search(column.header) or "step" in column.traits:
        return "step" in column.traits
    if "mean" in column.traits and lead < -CLEARLY:
        raise InputError(
            f"{column.title} does not fall as the means over intervals do. If it is the mean since "
            "the start, multiply it by the time; else put 'interval' or 'instant' in its header"
        )
    return "mean" in column.traits or lead > -SLIGHTLY  # most rates are amounts over intervals


def _steps(column: Candidate, t: Array, rate: Array, at_zero: float) -> tuple[Array, bool]:
    """The amount in each interval, and whether the rates were taken for its means."""
    if at_zero > 0 and "step" not in column.traits:
        return np.diff(t, prepend=0) * (rate + np.append(at_zero, rate[:-1])) / 2, False
    if not (rate[:EARLY] > 0).any():
        raise InputError(f"{column.title} starts with no flow; give the start with --t-zero")
    instants, means = _shape(t, rate, False), _shape(t, rate, True)
    if _are_means(column, instants.misfit - means.misfit):
        return rate * np.diff(t, prepend=0), True
    return _steps_of_instants(rate, instants), False


def total_unit(column: Candidate, time: str | None) -> tuple[str | None, float]:
    """The unit of the total, and how many of the rate's units of time make one of the file's."""
    if not (parts := split_rate(column.unit or "")):
        if column.unit not in (None, "dt") or HAS_UNIT.search(column.header):
            raise InputError(
                f"{column.title} holds a rate, but its unit is not plainly per time; write it "
                "like (mm/h), or for the amounts of single intervals write 'increment' for 'rate'"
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
    if means and any(loss.line < points.lines.max() for loss in points.left_out):
        raise InputError(
            f"{column.title} holds each interval's rate, and one is missing; fill it in"
        )
    total[later] = np.cumsum(steps) * abs(size) * span * scale
    per = "" if split_rate(column.unit or "") else ", as a rate per unit of t"
    points.notes += [
        derived(f"the {role} as the integral of {{title}} from t = 0{per}", title=column.title),
        Finding(
            "rate-assumed",
            "Took each rate as {how}, so that {share:.0%} of the total comes by the first reading.",
            "If that is wrong, put {word!r} in its header.",
            how="the mean since the reading before" if means else "instantaneous",
            share=float(steps[0] / np.abs(steps).sum()),
            word="instantaneous" if means else "interval",
        ),
    ]
    return total
