"""The faces' values as series in time, and the times on which a step must end."""

from typing import NamedTuple

import numpy as np

from wetfront import faces
from wetfront.solvers.specimen.records import END, STOP, Forcing, Kind, Records
from wetfront.solvers.specimen.sampling import EVEN, SHARP, sampled, spread_of
from wetfront.solvers.specimen.specimen import Specimen
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.functions import Values
from wetfront.support.law import Law, within

SAME = 1e-11  # times that differ by less than this share are one
EARLY = np.geomspace(1e-20, 1, 101)  # a function may be singular at t = 0
NO_TIMES = np.empty(0)


class Series(NamedTuple):
    times: Array
    values: Array
    jumps: Array = NO_TIMES
    turns: Array = NO_TIMES  # so near each other that no step leaps over a feature

    @property
    def totals(self) -> Array:
        areas = (self.times[1:] - self.times[:-1]) * (self.values[1:] + self.values[:-1]) / 2
        return np.concatenate([[0], areas.cumsum()])


class End(NamedTuple):
    kind: Kind
    value: Series
    coefficient: Series
    driest: float

    @property
    def moistures(self) -> Array:
        return self.value.values if self.kind in (Kind.MOISTURE, Kind.TRANSFER) else NO_TIMES

    @property
    def heads(self) -> Array:
        if self.kind == Kind.RAIN:
            return np.array([self.driest])
        return self.value.values if self.kind == Kind.HEAD else NO_TIMES


def _snapped(times: Array, targets: Array) -> Array:
    """Each time, or the target that it equals but for rounding."""
    nearest = targets[np.minimum(np.searchsorted(targets, times * (1 - SAME)), len(targets) - 1)]
    return np.where(np.abs(nearest - times) <= SAME * nearest, nearest, times)


def _of_steps(name: str, steps: faces.Steps, asked: Array) -> Series:
    ends, values = _snapped(np.array(steps.times), asked), np.array(steps.values)
    if ends[-1] < asked[-1]:
        raise InputError(
            f"{name} is given until t = {ends[-1]:g}, but the last time is {asked[-1]:g}; each "
            "value of a series holds until its time, so extend the series, or end earlier"
        )
    values = values[: np.searchsorted(ends, asked[-1]) + 1]
    changes = np.flatnonzero(np.diff(values))
    times = np.concatenate([[0], np.repeat(ends[changes], 2), asked[-1:]])
    return Series(times, np.repeat(values[np.append(changes, -1)], 2), ends[changes])


def _at_start(name: str, times: Array, values: Array, error: float) -> float:
    """The value at t = 0 that gives the first line the integral of the power that follows it."""
    probes = times[0] * np.array([1, 10, 100])
    with np.errstate(all="ignore"):
        powers = np.diff(np.log10(np.abs(np.interp(probes, times, values))))
    if not powers[0] < -1e-3:
        return float(values[0])
    early = times[0] * values[0] / np.maximum(1 + powers, 1e-9)
    whole = abs(early[0]) + np.trapezoid(np.abs(values), times)
    if not abs(early[1] - early[0]) < 10 * error * whole or powers[0] < -0.99:
        raise InputError(f"{name} grows too fast towards t = 0 to be integrated; bound it there")
    return float(2 * early[0] / times[0] - values[0])


def _of_function(name: str, function: Values, asked: Array, error: float) -> Series:
    times, values = sampled(function.finite, name, np.union1d(asked[-1] * EARLY, asked), error)
    first = _at_start(name, times, values, error)
    middle, spread = spread_of(np.interp(asked[-1] * (EVEN[1:] - 1e-4), times, values))
    changes = np.abs(np.diff(np.arcsinh((values - middle) / (spread + 1e-300))))
    sharp = np.flatnonzero((np.diff(times) <= SHARP * times[1:]) & (changes > error))
    jumps = np.unique(_snapped(times[sharp], asked))
    changes[sharp] = 0
    turns = times[1:][np.diff((2 * np.append(0, changes.cumsum())).astype(int)) > 0]
    times = _snapped(times, np.append(jumps, asked[-1]))
    count = np.searchsorted(times, asked[-1]) + 1
    return Series(np.append(0, times[:count]), np.append(first, values[:count]), jumps, turns)


def _series(name: str, value: faces.Value, asked: Array, error: float) -> Series:
    if isinstance(value, faces.Steps):
        return _of_steps(name, value, asked)
    if callable(value):
        return _of_function(name, Values(value, name, "t"), asked, error)
    return Series(np.array([0, asked[-1]]), np.array([value, value]))


def end_of(specimen: Specimen, side: int, error: float) -> End:
    face, law = specimen.ends[side], specimen.laws[-side]
    asked, given, kind = specimen.times[specimen.times > 0], vars(face), type(face).__name__
    field = next(filter(given.__contains__, ("value", "rate", "ambient")), "")
    name = f"{kind}'s {field}"
    end = End(
        Kind[kind.upper()] if kind != "Sealed" else Kind.FLUX,
        _series(name, given.get(field, 0.0), asked, error),
        _series("Transfer's coefficient", given.get("coefficient", 0.0), asked, error),
        given.get("driest", 0.0),
    )
    checks.between("Transfer's coefficient", end.coefficient.values.min(), 0)
    if isinstance(law, Law) and len(end.moistures):
        within(law, name, end.moistures)
    return end


def stops_of(ends: list[End], asked: Array) -> Records:
    series = [each for end in ends for each in (end.value, end.coefficient)]
    jumps = np.concatenate([each.jumps for each in series])
    times, others = asked, np.concatenate([jumps, *(each.turns for each in series)])
    if len(others):
        times = np.union1d(asked, _snapped(others, asked))
        times = times[np.append(True, np.diff(times) > SAME * times[1:] / 2)]
    stops = np.zeros(len(times), STOP)
    stops["t"] = times
    stops["is_output"][np.searchsorted(times, asked * (1 - SAME))] = True
    stops["span"] = np.diff(asked, prepend=0)[np.searchsorted(asked, times * (1 - SAME))]
    stops["jumps"][np.searchsorted(times, jumps * (1 - SAME))] = True
    return stops


def packed(ends: list[End], stops: Records, origins: list[float]) -> tuple[Forcing, Records]:
    """origins are the moistures from which each end's table counts."""
    records, series, count = np.zeros(2, END), [], 0
    for record, end, origin in zip(records, ends, origins, strict=True):
        record["kind"], record["driest"] = end.kind, end.driest
        value = end.value._replace(values=end.value.values - origin * bool(len(end.moistures)))
        for name, each in (("value", value), ("coefficient", end.coefficient)):
            series.append(
                each._replace(times=_snapped(each.times, stops["t"])) if len(each.jumps) else each
            )
            record[name], record[f"{name}_end"] = count, (count := count + len(each.times))
    parts = ((each.times, each.values, each.totals) for each in series)
    return Forcing(*map(np.concatenate, zip(*parts, strict=True))), records
