"""Profiles as a cheap function of θ = (α, ln m, ln of the front at the middle time).

    u = (z^(2−α) e^G(z))^(1/m),     z = 1 − x / front(t),     G = m ln(v(z)/v(1)).

The first factor holds all that is steep. G and η* vary gently, so they are expanded to first order
in α and 1/(m + 1) about a centre. Three solves then serve thousands of trial parameters, the model
is exact at its centre, and it extends to α > 1, which shows data that are faster than √t.
The levels wet and dry enter linearly, and are eliminated (variable projection).
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wetfront.measurements.arrays import Measurements
from wetfront.solvers.power.boundaries import Dirichlet
from wetfront.solvers.power.problem import Problem
from wetfront.support.checks import Array

ALPHA_RANGE = (0.01, 1.0)
M_RANGE = (0.1, 1000.0)
EXTENDED_ALPHA = 1.9
SHAPED = ("alpha", "m", "diffusivity")  # what each entry of θ stands for
NEVER_WET = 1e300  # the depth at which a reading of the dry sample enters the search
TABLE_CELLS = 2048
CHUNK = 16_000  # values in one temporary array, so that it stays in the processor's cache


class Levels(NamedTuple):
    """For each trial θ: the best wet and dry, the weighted residuals, and u."""

    wet: Array
    dry: Array
    residuals: Array
    u: Array


def _front_trend(m: Array | float) -> Array:
    """ln η* as α → 0, which carries most of the dependence on m."""
    return np.asarray(np.log(2 * (m + 2) / m**2) / 2)


def _gentle_parts(alpha: float, m: float) -> Array:
    """G on a uniform grid of x/front, followed by ln η* less its trend."""
    y, values, _ = Problem(alpha, m, Dirichlet()).collocate(1e-9)
    log_v = y.log_v(np.linspace(1, 0, TABLE_CELLS + 1))
    return np.append(m * (log_v - log_v[0]), values.front - _front_trend(m))


class ProfileModel:
    """Its methods take the free entries of θ, a row for each trial."""

    def __init__(self, data: Measurements, fixed: Mapping[str, float], alpha_limit: float) -> None:
        self.data, self.fixed = data, fixed
        self.free = np.array([name not in fixed for name in SHAPED])
        self.weights = data.weights
        self._half_log_t = (np.log(data.t) - data.log_middle_time) / 2
        self._log_x = np.log(np.maximum(data.x, 1e-300))
        depths = data.x[(data.x > 0) & (data.x < NEVER_WET)]
        self.log_reach = np.log([depths.min(), depths.max()])
        bounds = [
            (ALPHA_RANGE[0], alpha_limit),
            np.log(M_RANGE),
            self.log_reach + np.array([-5, 5]),
        ]
        self.low, self.high = np.array(bounds)[self.free].T
        self._expand(fixed.get("alpha", 0.75), fixed.get("m", 3.0))

    def _expand(self, alpha: float, m: float) -> None:
        alpha, step = min(alpha, 1.0), 1e-4
        here = _gentle_parts(alpha, m)
        by_alpha = by_m = np.zeros_like(here)
        if self.free[0]:
            by_alpha = (_gentle_parts(alpha * (1 - step), m) - here) / (-alpha * step)
        if self.free[1]:
            other = m * (1 + step)
            by_m = (_gentle_parts(alpha, other) - here) / (1 / (other + 1) - 1 / (m + 1))
        self._centre = alpha, 1 / (m + 1)
        self._tables = here, np.diff(here), by_alpha, by_m

    def recentre(self, theta: Array) -> None:
        alpha, m, _ = self.unpacked(theta[None])
        self._expand(alpha.item(), m.item())

    def _log_unit_front(self, alpha: Array, m: Array) -> Array:
        """ln of the front at the middle time, for D = 1."""
        here, _, by_alpha, by_m = (table[-1] for table in self._tables)
        gentle = (
            here + by_alpha * (alpha - self._centre[0]) + by_m * (1 / (m + 1) - self._centre[1])
        )
        return np.asarray(_front_trend(m) + gentle + alpha / 2 * self.data.log_middle_time)

    def unpacked(self, thetas: Array) -> tuple[Array, Array, Array]:
        """α, m and ln front as columns."""
        full = np.empty((len(thetas), 3))
        full[:] = self.fixed.get("alpha", 0), math.log(self.fixed.get("m", 1)), 0
        full[:, self.free] = thetas
        alpha, m, log_front = full[:, :1], np.exp(full[:, 1:2]), full[:, 2:]
        if not self.free[2]:
            log_front = self._log_unit_front(alpha, m) + math.log(self.fixed["diffusivity"]) / 2
        return alpha, m, log_front

    def log_diffusivity(self, thetas: Array) -> Array:
        alpha, m, log_front = self.unpacked(thetas)
        return 2 * (log_front - self._log_unit_front(alpha, m))[:, 0]

    def log_depth(self, thetas: Array, points: slice = slice(None)) -> Array:
        """ln(x / front(t)) for each point: negative where it is wet."""
        alpha, _, log_front = self.unpacked(thetas)
        return self._log_x[points] - log_front - alpha * self._half_log_t[points]

    def _u(self, thetas: Array, points: slice) -> Array:
        alpha, m, _ = self.unpacked(thetas)
        depth = np.exp(np.minimum(self.log_depth(thetas, points), 0))
        position = depth * TABLE_CELLS
        cell = np.minimum(position.astype(np.intp), TABLE_CELLS - 1)
        here, slope, by_alpha, by_m = (table.take(cell) for table in self._tables)
        exponent = here + slope * (position - cell) + (2 - alpha) * np.log(1 - depth + 1e-300)
        exponent += by_alpha * (alpha - self._centre[0]) + by_m * (1 / (m + 1) - self._centre[1])
        return np.asarray(np.exp(np.maximum(exponent / m, -50)) * (depth < 1))

    def levels(self, thetas: Array) -> Levels:
        y, w, size = self.data.y, self.weights, CHUNK // len(thetas)
        u = np.hstack([self._u(thetas, slice(i, i + size)) for i in range(0, len(y), size)])
        wet, dry = self.fixed.get("wet"), self.fixed.get("dry")
        square = w * w
        # The fitted line passes through a pivot: a fixed level, or else the weighted means.
        u0: Array | float
        if dry is not None:
            u0, y0 = 0.0, dry
        elif wet is not None:
            u0, y0 = 1.0, wet
        else:
            u0, y0 = (u @ square / square.sum())[:, None], float(y @ square / square.sum())
        basis, target = (u - u0) * w, (y - y0) * w
        if wet is not None and dry is not None:
            rise = np.full((len(u), 1), wet - dry)
        else:
            norms = np.einsum("ij,ij->i", basis, basis) + 1e-20 * square.mean()
            rise = (basis @ target / norms)[:, None]
        residuals = target - rise * basis
        return Levels((y0 + rise * (1 - u0))[:, 0], (y0 - rise * u0)[:, 0], residuals, u)

    def squares(self, thetas: Array) -> Array:
        """The sum of squares of each trial."""
        size = max(1, CHUNK // len(self.weights))
        chunks = (self.levels(thetas[i : i + size]).residuals for i in range(0, len(thetas), size))
        return np.concatenate([np.einsum("ij,ij->i", chunk, chunk) for chunk in chunks])

    def jacobian(self, theta: Array) -> Array:
        step = 1e-8  # the front may pass very close to a sample
        residuals = self.levels(np.vstack([theta, theta + step * np.eye(len(theta))])).residuals
        return np.asarray((residuals[1:] - residuals[0]).T / step)
