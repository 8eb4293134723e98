"""A user's function D(θ) as ln D against ξ: its values, its ends and its kinks."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wetfront.solvers.similarity.continuation import End, continued
from wetfront.solvers.similarity.panels import moistures, to_legendre
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.functions import Values
from wetfront.support.law import log_shares

ZERO = -1e4  # stands for ln 0
SURE = 14.0  # up to this |ξ| the function must give a value
RUNGS = np.concatenate([np.arange(SURE - 10, 38, 2), [50, 80, 150, 300, 600]])
CLUSTER = np.linspace(-1e-3, 1e-3, 32)  # about each rung, to average out the function's rounding

SCAN = 2.5 * np.sinh(np.linspace(-2.8, 2.8, 200) + 0.003)  # no round level is an edge
LOBATTO = -np.cos(np.linspace(0, np.pi, 13))  # with the ends, so that no kink hides beside one
LAST_TERMS = to_legendre(LOBATTO)[:, -3:]
MAX_PIECES = 100  # rough ones in a cell of the scan; more than that is noise


class Function:
    """θ cannot come arbitrarily near an end in floating point, so there D is continued as a power.

    D may be 0. It may be below 0 only by the rounding of its own typical values.
    """

    def __init__(self, function: Callable[..., Any], initial: float, surface: float) -> None:
        self._values = Values(function, "the diffusivity D", "theta")
        self._initial, self._surface = initial, surface
        self._typical = self._shift = 0.0
        values = self._values(self._theta(np.linspace(-3, 3, 25)))
        self._typical = float(np.abs(values[np.isfinite(values)]).max(initial=0))
        (self._dry, self.sharp), (self._wet, _) = self._end(-1), self._end(1)

    def _theta(self, xi: Array) -> Array:
        return moistures(xi, self._initial, self._surface)

    def _rungs(self, side: int, z: Array) -> Array:
        return self._theta(side * np.log(np.expm1(z[:, None] + CLUSTER)))

    def _nearness(self, side: int, theta: Array) -> Array:
        """z = −ln u on the dry side, −1, and −ln(1 − u) on the wet, 1."""
        width = self._surface - self._initial
        if side < 0:
            return -np.log((theta - self._initial) / width)
        return -np.log((self._surface - theta) / width + self._shift)

    def _logs(self, theta: Array, strict: bool = True) -> Array:
        values = self._values(theta, strict)
        good = (values >= -1e-9 * self._typical) & (values < np.inf)
        if strict and not good.all():
            worst = np.flatnonzero(~good)[np.abs(theta[~good] - self._theta(np.zeros(1))).argmin()]
            raise InputError(
                f"D must be finite and not negative at the moistures that occur, but at "
                f"theta = {float(theta[worst])!r} it is {float(values[worst])!r}"
            )
        return np.where(good, np.where(values > 0, np.log(values), ZERO), np.nan)

    def _end(self, side: int) -> tuple[End, bool]:
        """The continuation, and whether D vanishes there at least like a power."""
        theta = self._rungs(side, RUNGS)
        end = self._surface if side > 0 else self._initial
        rounding = 4 * np.spacing(abs(end)) / np.abs(theta[:, 0] - end)
        apart = (rounding < 0.1) & (np.abs(theta[:, 0] - end) > 1e-290)
        if not apart[RUNGS <= SURE].all():
            raise InputError(
                f"initial = {self._initial!r} and surface = {self._surface!r} are too close for "
                "a function to tell the moistures between them apart; measure θ from one of them"
            )
        theta = theta[apart]
        logs = self._logs(theta.ravel(), strict=False).reshape(theta.shape)
        if np.isnan(logs[: np.sum(RUNGS <= SURE)]).any():
            self._logs(self._theta(side * np.linspace(0, SURE, 100)))  # to name the first fault
            self._logs(theta[: np.sum(RUNGS <= SURE)].ravel())
        count = int(np.isfinite(logs).all(axis=1).cumprod().sum())
        theta, means, rounding = theta[:count], logs[:count].mean(axis=1), rounding[:count]
        z = self._nearness(side, theta).mean(axis=1)
        if logs[count - 1].min() == ZERO:
            return (side < 0 and self._before_cancelling()) or End(z[-1], ZERO, 0.0), True
        slopes = np.diff(means) / np.diff(z)
        found = continued(z, means, rounding, *((1.0, 1.0) if side > 0 else (0.5, 2.0)))
        later = (z > found.start + 1) & (rounding > 1e-7) & (rounding < 1e-2)
        if side > 0 and found.slope > 0.1 and later.any():
            # The function's own rounding may put its singularity a hair off the surface.
            misses = (means - found.value - found.rise(z - found.start)) / found.slope
            shift = -float((misses * np.exp(-z))[later].mean())
            if abs(shift) < rounding[0] * math.exp(-z[0]):
                self._shift = shift
                found = continued(self._nearness(1, theta).mean(axis=1), means, rounding, 1.0, 1.0)
        return found, bool(slopes[-1] < min(-1e-4, 0.9 * slopes[-4]))

    def _before_cancelling(self) -> End | None:
        """A formula such as 1/F + F − 2 loses ever more digits towards the dry end, and gives 0."""
        theta = self._rungs(-1, np.arange(0.75, 30, 0.4))
        logs = self._logs(theta.ravel(), strict=False).reshape(theta.shape)
        noise = np.diff(logs, 4).std(axis=1) / 8
        lost = (noise > 1e-3) | ~(logs > ZERO).all(axis=1)
        lost[1:] |= (noise[:-1] > 1e-7) & (noise[1:] < noise[:-1])  # a staircase looks smooth
        count = int((~lost).cumprod().sum())
        last = noise[count - 3 : count]
        if count < 6 or last[0] < 1e-10:
            return None
        z = self._nearness(-1, theta[:count]).mean(axis=1)
        return continued(z, logs[:count].mean(axis=1), noise[:count], 0.5, 2.0)

    def doubt(self, alpha: float, log_scale: float) -> float:
        """The relative error of the sorptivity that the two continuations may cause."""
        log_d = self._dry.value - log_scale
        dry = min(log_d / 2, log_d / (2 - alpha)) - self._dry.start
        wet = self._wet.value - log_scale - self._wet.start
        return (
            math.exp(min(dry, 0)) * self._dry.doubt + math.exp(min(wet, 0)) * self._wet.doubt
        ) / 2

    def __call__(self, xi: Array) -> Array:
        flat = xi.ravel()
        first, last = (math.log(math.expm1(end.start)) for end in (self._dry, self._wet))
        theta, (log_u, log_v) = self._theta(np.clip(flat, -first, last)), log_shares(flat)
        # Measured from where θ really fell, this also takes out θ's rounding near an end.
        dry, wet = -log_u - self._nearness(-1, theta), -log_v - self._nearness(1, theta)
        rise = np.where(flat < 0, self._dry.rise(dry), self._wet.rise(wet))
        return np.asarray(self._logs(theta) + rise).reshape(xi.shape)

    def breaks(self) -> Array:
        """The levels of kinks, jumps and narrow features, found by halving what is not smooth.

        A cell of the scan that falls into ever more rough pieces holds noise, and is left alone.
        """
        left, width, cells = SCAN[:-1], np.diff(SCAN), np.arange(len(SCAN) - 1)
        noisy = np.zeros(len(cells), dtype=bool)
        found, parents = [np.empty(0)], np.empty(0)
        grain = 1e-15 * (3 + abs(self._initial / (self._surface - self._initial)))
        while len(left):
            d = np.exp(self(left[:, None] + width[:, None] * (LOBATTO + 1) / 2))
            rounding = grain * np.exp(-sum(log_shares(left)))  # of θ, as a step in ξ
            allowed = (1e-11 + rounding) * d.max(axis=1) + rounding / width * np.ptp(d, axis=1)
            allowed += 1e-14 * self._typical
            rough = np.abs(d @ LAST_TERMS).sum(axis=1) > allowed
            if len(parents):
                settled = ~rough.reshape(2, -1).any(axis=0) & (width[: len(parents)] < 0.01)
                found.append(parents[settled])
            noisy |= np.bincount(cells[rough], minlength=len(noisy)) > MAX_PIECES
            rough &= ~noisy[cells]
            left, width, cells = left[rough], width[rough] / 2, np.tile(cells[rough], 2)
            parents = left + width
            left, width = np.append(left, parents), np.tile(width, 2)
        breaks = np.concatenate(found)
        beside_noise = np.convolve(noisy, np.ones(9), "same") > 0
        return breaks[~beside_noise[np.searchsorted(SCAN[1:-1], breaks)]]
