"""Profiles as one curve η(u) that stretches with time, whatever gives the curve its shape.

A point at (x, t) lies at η = (x − shift) / ((t + clock)^(α/2) e^(bend √t)). The model proper has
no shift, clock or bend: they serve the rivals of a small α. All is in units that the data set, in
which the middle time is 1, the mean depth then is near 1, and moisture runs from about 0 to 1.

A sharp front makes the sum of squares rough: a wet point just beyond it feels no pull at all. So
a residual can be measured along a slanted line, on which η − slant · θ is constant. It is the usual
one where the profile is flat, and the distance to the front over `slant` where that is vertical.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import special

from wetfront.support.checks import Array

Indices = NDArray[np.intp]

# The entries of a vector of parameters. Those of the shape follow them.
ALPHA, LOG_DEPTH, WET, DRY, SHIFT, CLOCK, BEND, SHAPE = range(8)
LEVELS = {"wet": WET, "dry": DRY}

XI = 2 * np.sinh(np.linspace(-1, 1, 601) * math.asinh(7))  # ln(u/(1 − u)), from −14 to 14
U = special.expit(XI)
_NODES = np.concatenate([[1.0], U[::-1], [0.0]])  # from the face inwards


class Units(NamedTuple):
    """A measured moisture is origin + rise · θ, so rise is negative for drying."""

    length: float
    time: float
    origin: float
    rise: float

    def moisture(self, theta: float) -> float:
        return self.origin + self.rise * theta

    def level(self, moisture: float) -> float:
        return (moisture - self.origin) / self.rise

    def log_diffusivity(self, alpha: float) -> float:
        return 2 * math.log(self.length) - alpha * math.log(self.time)


class Points(NamedTuple):
    """The measurements in those units, sorted by t and then x. The weights' mean square is 1."""

    x: Array
    t: Array
    theta: Array
    weights: Array
    units: Units

    def thinned(self, count: int) -> "Points":
        if len(self.x) <= count:
            return self
        kept = np.sort(np.random.default_rng(0).choice(len(self.x), count, replace=False))
        return Points(self.x[kept], self.t[kept], self.theta[kept], self.weights[kept], self.units)

    def eta(self, p: Array) -> Array:
        return np.asarray((self.x - p[SHIFT]) / self.stretch(p))

    def stretch(self, p: Array) -> Array:
        growth = ((self.t + p[CLOCK]) / (1 + p[CLOCK])) ** (p[ALPHA] / 2)
        return np.asarray(growth * np.exp(p[BEND] * self.lateness) if p[BEND] else growth)

    @property
    def lateness(self) -> Array:
        return np.asarray((np.sqrt(self.t) - 1) / math.sqrt(self.t[-1]))


class Shape(Protocol):
    """What a fit needs of a law, or of the curve that follows none."""

    def depths(self, p: Array) -> Array:
        """η at each of U."""

    def slopes(self, p: Array, free: Indices) -> Array:
        """The derivatives of `depths`, a column for each free parameter."""

    def log_diffusivity(self, p: Array, xi: Array) -> Array:
        """ln D at these ξ."""


class Residuals:
    """The weighted residuals at p, with u and η at each point."""

    def __init__(self, points: Points, shape: Shape, p: Array, slant: float) -> None:
        self._points, self._shape, self._p, self._slant = points, shape, p, slant
        rise, depths = p[WET] - p[DRY], shape.depths(p)
        along = np.concatenate([[0.0], depths[::-1], depths[:1]]) - slant * (p[DRY] + rise * _NODES)
        self.eta = points.eta(p)
        place = self.eta - slant * points.theta
        self._cell = np.clip(np.searchsorted(along, place, "right") - 1, 0, len(along) - 2)
        width = np.maximum(np.diff(along), 1e-14)[self._cell]
        share = (place - along[self._cell]) / width
        self._share = np.clip(share, 0, 1)
        drop = np.diff(_NODES)[self._cell]
        self.u: Array = _NODES[self._cell] + self._share * drop
        self._steepness = np.where(share == self._share, rise * drop / width, 0)
        self.values: Array = (points.theta - p[DRY] - rise * self.u) * points.weights

    def jacobian(self, free: Indices, faint: Array | float = 0.0) -> Array:
        """The derivatives of the weighted model. Where u is below `faint` it is taken as flat."""
        points, p, steepness = self._points, self._p, self._steepness * (self.u >= faint)
        slopes = self._shape.slopes(p, free)
        slopes = np.vstack([np.zeros(len(free)), slopes[::-1], slopes[0]])
        columns = np.diff(slopes, axis=0)[self._cell] * self._share[:, None] + slopes[self._cell]
        columns *= -steepness[:, None]
        pull, time = -steepness * self.eta, points.t + p[CLOCK]
        for column, index in zip(columns.T, free, strict=True):
            if index == ALPHA:
                column += pull * np.log(time / (1 + p[CLOCK])) / 2
            elif index in (WET, DRY):
                column += (1 + self._slant * steepness) * (self.u if index == WET else 1 - self.u)
            elif index == SHIFT:
                column -= steepness / points.stretch(p)
            elif index == CLOCK:
                column += pull * p[ALPHA] / 2 * (1 / time - 1 / (1 + p[CLOCK]))
            elif index == BEND:
                column += pull * points.lateness
        return np.asarray(columns * points.weights[:, None])
