"""Profiles as one curve η(u) that stretches with time, whatever gives the curve its shape.

A point at (x, t) lies at η = (x − shift) / (τ^(α/2) e^(bend √t)), where τ is t + clock in units of
its middle value. The model proper has no shift, clock or bend: they serve the rivals of a small α.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wetfront.fitting.model import Values
from wetfront.fitting.models.profile import FRONT_LEVEL, Profile, ProfileModel, blurred
from wetfront.measurements.arrays import Measurements
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.parameters import Parameter

XI = 2 * np.sinh(np.linspace(-1, 1, 601) * math.asinh(7))  # ln(u/(1 − u)), from −14 to 14
U = special.expit(XI)
_NODES = np.concatenate([[1.0], U[::-1], [0.0]])  # from the face inwards

SMOOTH = 0.03  # a slant at which the sum of squares is close to a parabola
POLISH = (SMOOTH / 6, SMOOTH / 36, 0.0)  # on to ordinary least squares


@dataclass(frozen=True, eq=False)
class Collapsed:
    """The fitted u, from 0 to 1, for any x and t. depths holds x/t^(α/2) at each of U."""

    alpha: float
    depths: Array

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        x, t = checks.array_between("x", x, 0), checks.times(t)
        with np.errstate(all="ignore"):
            eta = np.where(t > 0, x / t ** (self.alpha / 2), np.inf)
        return np.interp(eta, np.append(0, self.depths[::-1]), _NODES[:-1], right=0)

    def front_at(self, t: ArrayLike) -> Any:
        return np.interp(FRONT_LEVEL, U, self.depths) * checks.times(t) ** (self.alpha / 2)

    def uptake_at(self, t: ArrayLike) -> Any:
        return np.trapezoid(self.depths, U) * checks.times(t) ** (self.alpha / 2)


class Placed(NamedTuple):
    """Where each point's slanted line meets the curve, and the slope dθ/d(η − slant · θ) there."""

    eta: Array
    u: Array
    cell: Any
    share: Array
    steepness: Array


@dataclass(frozen=True, kw_only=True)
class Similarity(ProfileModel):
    """Where the weighted u is below `faint`, the Jacobian takes the profile as flat."""

    slants: tuple[float, ...] = (SMOOTH,)
    faint: float = 0.0

    @abstractmethod
    def depths(self, values: Values) -> Array:
        """η at each of U."""

    def depth_slopes(self, values: Values, free: Sequence[Parameter]) -> Array:
        return self.slopes(self.depths, values, free)

    def smoothed(self, scatter: float) -> Self:
        """A point within the noise of the dry level may as well lie beyond a sharp front.

        Its steep slope would feign knowledge of the front, so it counts only towards the levels.
        """
        return replace(self, slants=(SMOOTH,), faint=3 * scatter)

    def own_profile(self, values: Values) -> Profile:
        return Collapsed(values["alpha"], self.depths(values) / math.exp(self.log_growth(values)))

    def log_sorptivity(self, values: Values) -> float:
        return math.log(np.trapezoid(self.depths(values), U)) - self.log_growth(values)

    def _blur(self, values: Values) -> float:
        """The first stages of a search are smooth enough without it."""
        return values.get("blur", self.resolution) * (self.slants[-1] <= SMOOTH)

    def predict(self, values: Values, data: Measurements) -> Array:
        if blur := self._blur(values):
            stretch = self.stretch(values, np.maximum(data.t, self.frame.first))
            eta, depths = (data.x - values.get("shift", 0)) / stretch, self.depths(values)
            nodes = np.concatenate([[0.0], depths[::-1], depths[:1] * (1 + 1e-9)])
            u = blurred(nodes, _NODES, eta, blur / stretch)
        else:
            u = self.profile(values).u(data.x, data.t)
        return values["dry"] + self.rise(values) * np.where(data.t > 0, u, 0)

    def lateness(self, t: Array) -> Array:
        return (np.sqrt(t) - math.sqrt(self.frame.time)) / math.sqrt(self.frame.last)

    def stretch(self, values: Values, t: Array) -> Array:
        clock, bend = values.get("clock", 0), values.get("bend", 0)
        growth: Array = ((t + clock) / (self.frame.time + clock)) ** (values["alpha"] / 2)
        return growth * np.exp(bend * self.lateness(t)) if bend else growth

    @property
    def _slant(self) -> float:
        return self.slants[-1] * self.frame.length / self.frame.rise

    def placed(self, values: Values, data: Measurements) -> Placed:
        rise, depths = values["wet"] - values["dry"], self.depths(values)
        along = np.concatenate([[0.0], depths[::-1], depths[:1]]) - self._slant * rise * _NODES
        stretch = self.stretch(values, np.maximum(data.t, self.frame.first))
        eta = np.where(data.t > 0, (data.x - values.get("shift", 0)) / stretch, 1e9 * depths[0])
        place = eta - self._slant * (data.y - values["dry"])
        cell = np.clip(np.searchsorted(along, place, "right") - 1, 0, len(along) - 2)
        width = np.maximum(np.diff(along), 1e-14 * self.frame.length)[cell]
        share, drop = (place - along[cell]) / width, np.diff(_NODES)[cell]
        inside = np.clip(share, 0, 1)
        steepness = np.where(share == inside, rise * drop / width, 0)
        return Placed(eta, _NODES[cell] + inside * drop, cell, inside, steepness)

    def residuals(self, values: Values, data: Measurements) -> Array:
        if self._blur(values) or not self._slant:
            return super().residuals(values, data)
        rise = self.rise(values)
        return (data.y - values["dry"] - rise * self.placed(values, data).u) * data.weights

    def jacobian(self, values: Values, data: Measurements, free: Sequence[Parameter]) -> Array:
        if self._blur(values):
            return super().jacobian(values, data, free)
        eta, u, cell, share, steepness = self.placed(values, data)
        faint = self.faint / data.weights / abs(values["wet"] - values["dry"])
        steepness = steepness * (u >= np.minimum(faint, 0.2))
        slopes = self.depth_slopes(values, free)
        slopes = np.vstack([np.zeros(len(free)), slopes[::-1], slopes[0]])
        columns = np.diff(slopes, axis=0)[cell] * share[:, None] + slopes[cell]
        columns *= -steepness[:, None]
        t, clock = np.maximum(data.t, self.frame.first), values.get("clock", 0)
        pull = steepness * eta
        middle, tilt = self.frame.time + clock, 1 + self._slant * steepness
        direct = {
            "alpha": lambda: pull * np.log(middle / (t + clock)) / 2,
            "wet": lambda: tilt * u,
            "dry": lambda: tilt * (1 - u),
            "shift": lambda: -steepness / self.stretch(values, t),
            "clock": lambda: pull * values["alpha"] / 2 * (1 / middle - 1 / (t + clock)),
            "bend": lambda: -pull * self.lateness(t),
        }
        for column, each in zip(columns.T, free, strict=True):
            if each.name in direct:
                column += each.size * direct[each.name]()
        return np.asarray(columns * data.weights[:, None])
