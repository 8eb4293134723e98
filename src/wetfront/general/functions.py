"""A user's function D(θ) as ln D against ξ: its values, its ends and its kinks."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wetfront.checks import Array
from wetfront.general.panels import levels, log_shares, to_legendre

ZERO = -1e4  # stands for ln 0
SURE = 14.0  # up to this |ξ| the function must give a value
RUNGS = np.concatenate([np.arange(SURE - 6, 38, 2), [50, 80, 150, 300, 600]])

SCAN = np.concatenate([[-20, -16, -13], np.arange(-10, 10.1, 0.25), [13, 16, 20]]) + 0.0137
LOBATTO = -np.cos(np.linspace(0, np.pi, 13))  # with the ends, so that no kink hides beside one
LAST_TERMS = to_legendre(LOBATTO)[:, -3:]
MAX_SCANNED = 20_000  # rough pieces at a time; more than that is noise


class End(NamedTuple):
    """Beyond |ξ| = start, ln D goes on as a straight line, whose slope is uncertain by doubt."""

    start: float
    value: float
    slope: float  # outwards
    doubt: float


class Function:
    """θ cannot come arbitrarily near an end in floating point, so there D is continued as a power.

    D may be 0. It may be below 0 only by the rounding of its own typical values.
    """

    def __init__(self, function: Callable[..., Any], initial: float, surface: float) -> None:
        self._function, self._initial, self._surface = function, initial, surface
        self._takes_arrays = True
        self._typical = 0.0
        values = self._values(self._theta(np.linspace(-3, 3, 25)))
        self._typical = float(np.abs(values[np.isfinite(values)]).max(initial=0))
        self.dry, self.wet = self._end(-1), self._end(1)

    def _theta(self, xi: Array) -> Array:
        step = (self._surface - self._initial) / (1 + np.exp(np.abs(xi)))
        return np.where(xi < 0, self._initial + step, self._surface - step)

    def _xi(self, theta: Array) -> Array:
        return levels(theta, self._initial, self._surface)

    def _one(self, theta: float, strict: bool) -> float:
        try:
            value = self._function(theta)
        except Exception as error:
            if not strict:
                return math.nan
            raise ValueError(
                f"the diffusivity raised {type(error).__name__} at theta = {theta!r}: {error}"
            ) from error
        array = np.asarray(value)
        try:
            if array.dtype.kind in "iufO" and not np.ma.is_masked(value):
                return float(array.item())
        except (TypeError, ValueError, OverflowError):
            pass
        if not strict:
            return math.nan
        raise ValueError(f"D must be one real number, but at theta = {theta!r} it is {value!r}")

    def _values(self, theta: Array, strict: bool = True) -> Array:
        if self._takes_arrays:
            try:
                values = self._function(theta.copy())
                if np.shape(values) == theta.shape and np.asarray(values).dtype.kind in "iuf":
                    return np.asarray(np.ma.filled(values, np.nan), dtype=np.float64)
            except Exception:  # the calls below tell a function of scalars from a faulty one
                pass
            self._takes_arrays = not strict
        return np.array([self._one(value, strict) for value in theta.tolist()])

    def _logs(self, theta: Array, strict: bool = True) -> Array:
        values = self._values(theta, strict)
        good = (values >= -1e-9 * self._typical) & (values < np.inf)
        if strict and not good.all():
            worst = np.flatnonzero(~good)[np.abs(self._xi(theta[~good])).argmin()]
            raise ValueError(
                f"D must be finite and not negative between initial and surface, but at "
                f"theta = {float(theta[worst])!r} it is {float(values[worst])!r}"
            )
        return np.where(good, np.where(values > 0, np.log(values), ZERO), np.nan)

    def _end(self, side: int) -> End:
        """Start the line where it errs least: rounding grows outwards, and D's share falls."""
        theta = self._theta(side * RUNGS)
        xi, end = side * self._xi(theta), self._surface if side > 0 else self._initial
        apart = np.abs(theta - end) > max(4 * np.spacing(abs(end)), 1e-290)
        if not apart[RUNGS <= SURE].all():
            raise ValueError(
                f"initial = {self._initial!r} and surface = {self._surface!r} are too close for "
                "a function to tell the moistures between them apart; measure θ from one of them"
            )
        xi, logs = xi[apart], self._logs(theta[apart], strict=False)
        if np.isnan(logs[xi < SURE + 1]).any():
            self._logs(self._theta(side * np.linspace(0, SURE, 8 * int(SURE) + 1)))
        count = max(4, int(np.isfinite(logs).cumprod().sum()))
        xi, logs = xi[:count], logs[:count]
        if logs[-1] == ZERO:
            return End(xi[-1], ZERO, 0.0, 0.0)
        slopes = np.diff(logs) / np.diff(xi)
        bends = np.abs(np.diff(slopes))
        doubts = np.maximum(bends[1:], bends[:-1])  # two, since noise may leave one small by luck
        share = logs[3:] - xi[3:] * (1 if side > 0 else 2)
        best = int((share + np.log(doubts + 1e-16)).argmin())
        return End(xi[3 + best], logs[3 + best], slopes[2 + best], doubts[best])

    def __call__(self, xi: Array) -> Array:
        flat = xi.ravel()
        inside = np.clip(flat, -self.dry.start, self.wet.start)
        theta = self._theta(inside)
        # Measured from where θ really fell, the line also takes out θ's rounding near an end.
        beyond = flat - self._xi(theta)
        slope = np.where(flat < 0, -self.dry.slope, self.wet.slope)
        return np.asarray(self._logs(theta) + slope * beyond).reshape(xi.shape)

    def breaks(self) -> Array:
        """The levels of kinks, jumps and narrow features, found by halving what is not smooth."""
        left, width = SCAN[:-1], np.diff(SCAN)
        found, parents = [np.empty(0)], np.empty(0)
        while 0 < len(left) <= 2 * MAX_SCANNED:
            xi = left[:, None] + width[:, None] * (LOBATTO + 1) / 2
            d = np.exp(self(xi))
            rounding = 1e-14 * np.exp(-sum(log_shares(left)))
            allowed = (1e-11 + rounding) * d.max(axis=1) + 1e-14 * self._typical
            rough = (np.abs(d @ LAST_TERMS).sum(axis=1) > allowed) & (width > 1e-13)
            if len(parents):
                settled = ~rough.reshape(2, -1).any(axis=0) & (width[: len(parents)] < 0.02)
                found.append(parents[settled])
            left, width = left[rough], width[rough] / 2
            parents = left + width
            left, width = np.append(left, parents), np.tile(width, 2)
        return np.empty(0) if len(left) else np.concatenate(found)
