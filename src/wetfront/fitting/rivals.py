"""Fit an ordinary cause to a curve, with no starting guess.

The factors of its terms are linear, and are eliminated. The shift of the clock and ln c are found
on a grid, and then by descent. Time is in units of the last one.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize

from wetfront.fitting import causes
from wetfront.fitting.causes import Cause
from wetfront.fitting.noise import noise_of, resolution
from wetfront.fitting.result import UNBOUNDED, Estimate, Rival, estimate, rms_residuals
from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array

GRID_POINTS = 100  # the grid sees about twice so many of a longer curve
LEAST_BEND = 1e-5


class Curve(NamedTuple):
    """A cause with its parameters, as a function of time."""

    cause: Cause
    last_time: float
    factor: float
    second: float
    shift: float
    bend: float

    def __call__(self, t: Array) -> Array:
        main, other = _terms(self.cause, t / self.last_time, self.shift, self.bend)
        return self.factor * main + self.second * other

    @property
    def unknowns(self) -> list[str]:
        has = (True, self.cause.second, self.cause.clock, self.cause.bend)
        return [name for name, there in zip(self._fields[2:], has, strict=True) if there]


def _terms(cause: Cause, t: Array, shift: Array | float, c: Array | float) -> tuple[Array, Array]:
    root = np.sqrt(np.maximum(t + shift, 0))
    main = root if cause.bend is None else cause.bend(c * root) / c
    return main, root if cause.second == "root" else np.full_like(t, cause.second == "start")


def _project(
    cause: Cause, t: Array, y: Array, weights: Array, shift: Array, c: Array
) -> tuple[Array, Array, Array]:
    """The best two factors and the weighted residuals, for columns of shifts and of c."""

    def share(of: Array, along: Array) -> Array:
        norms = (along * along).sum(axis=-1, keepdims=True)
        return np.asarray((of * along).sum(axis=-1, keepdims=True) / (norms + 1e-20 * total))

    total = weights @ weights
    main, other = (term * weights for term in _terms(cause, t, shift, c))
    if cause.second is None:
        factor = share(y * weights, main)
        return factor, 0 * factor, y * weights - factor * main
    factor = np.maximum(share(y * weights, main - share(main, other) * other), 0)
    rest = y * weights - factor * main
    second = share(rest, other)
    if cause.second == "root":
        second = np.maximum(second, 0)
        factor = share(y * weights - second * other, main)
        rest = y * weights - factor * main
    return factor, second, rest - second * other


def fit_cause(cause: Cause, data: Measurements) -> Curve:
    last, scale = float(data.t.max()), float(np.abs(data.y).max())
    t, y, weights = data.t / last, data.y / scale, data.weights * scale
    first = float(t[t > 0].min())
    # A bend before the first reading would leave the early factor of √t unmeasured.
    sharp = cause.bend is causes.filling
    low = np.array([-math.asinh(0.9 / first), 0 if sharp else math.log(LEAST_BEND)])
    high = np.array([math.asinh(10 / first), (0 if sharp else 2) - math.log(first) / 2])
    free = np.array([cause.clock, cause.bend is not None])
    if cause.bend is causes.down:
        high[1] += 6

    def natural(trials: Array) -> tuple[Array, Array]:
        full = np.zeros((len(trials), 2))
        full[:, free] = np.clip(trials, low[free], high[free])
        return first * np.sinh(full[:, :1]), np.exp(full[:, 1:])

    def residuals(trial: Array) -> Array:
        return np.asarray(_project(cause, t, y, weights, *natural(trial[None] - 20))[2][0])

    best = np.empty(0)
    if free.any():
        count = 20 if free.all() else 64
        shifts = np.append(np.linspace(low[0], high[0], count), [-0.85, -0.6, -0.3, 0, 0.3])
        bends = np.linspace(max(low[1], -3), high[1], count + 2)[1:-1]
        axes = [axis for axis, there in zip((shifts, bends), free, strict=True) if there]
        grid = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
        rows = np.arange(len(t))
        seen = (rows < GRID_POINTS // 10) | (rows % (1 + len(t) // (2 * GRID_POINTS)) == 0)
        misses = _project(cause, t[seen], y[seen], weights[seen], *natural(grid))[2]
        start = grid[np.argmin((misses**2).sum(axis=1))]
        # MINPACK's difference steps are relative, so the unknowns are kept away from 0.
        found = optimize.leastsq(
            residuals, start + 20, full_output=True, ftol=1e-9, xtol=1e-11, maxfev=80, factor=0.05
        )
        best = found[0] - 20
    shift, c = natural(best[None])
    factor, second, _ = _project(cause, t, y, weights, shift, c)
    return Curve(cause, last, scale * factor.item(), scale * second.item(), shift.item(), c.item())


def jacobian(curve: Curve, data: Measurements) -> Array:
    """Of the weighted curve, with a column for each of its unknowns."""
    t = data.t / curve.last_time

    def main(shift: float = 0, c: float = 0) -> Array:
        return _terms(curve.cause, t, curve.shift + shift, curve.bend + c)[0]

    dt, dc = 1e-4 * max(t[t > 0].min(), abs(curve.shift)), 1e-6 * max(curve.bend, 1)
    columns = {
        "factor": main(),
        "second": _terms(curve.cause, t, curve.shift, curve.bend)[1],
        "shift": curve.factor * (main(shift=dt) - main(shift=-dt)) / (2 * dt),
        "bend": curve.factor * (main(c=dc) - main()) / dc,
    }
    return np.column_stack([columns[name] * data.weights for name in curve.unknowns])


def _estimates(curve: Curve, data: Measurements, intervals: bool) -> dict[str, Estimate]:
    """Linearised intervals. A level is taken through its reciprocal, which may reach 0."""
    cause, last, factor, second, shift, c = curve
    root, scale = math.sqrt(last), float(np.abs(data.y).max())
    # Each parameter's value, and its slopes in the unknowns.
    own = {"size": (factor / root, {"factor": 1 / root})}
    if cause.second:
        own["start"] = second, {"second": 1.0}
    if cause.clock:
        own["shift"] = shift * last, {"shift": last}
    level = (
        "height" if cause.bend is causes.rise else "limit" if cause.bend is causes.filling else ""
    )
    if level:
        ratio = scale / max(factor, scale / UNBOUNDED)
        own[level] = c * ratio, {"bend": ratio, "factor": -c * ratio**2 / scale}
    elif cause.bend:
        own["rate"] = factor * c / last, {"bend": factor / last, "factor": c / last}

    widths = np.zeros(len(own))
    if intervals:
        design, fitted = jacobian(curve, data), curve(data.t)
        norms = np.linalg.norm(design, axis=0)
        norms[norms == 0] = 1
        left, strengths, right = np.linalg.svd(design / norms, full_matrices=False)
        inverse = right.T / np.maximum(strengths, 1e-9) @ left.T / norms[:, None]
        slopes = np.array([[by.get(name, 0) for name in curve.unknowns] for _, by in own.values()])
        sums = slopes @ inverse
        lengths = np.abs(sums).max(axis=1) + 1e-300
        noise = noise_of((data.y - fitted) * data.weights, design, fitted * data.weights)
        widths = lengths * noise.half_widths(sums / lengths[:, None])

    estimates = {}
    for (name, (value, _)), width in zip(own.items(), widths.tolist(), strict=True):
        low, high = value - width, value + width
        if name == level:
            value, low, high = (scale / max(end, 1 / UNBOUNDED) for end in (value, high, low))
            if name == "limit":  # rounding does not average out on a plateau
                low, high = low - resolution(data.y) / 2, high + resolution(data.y) / 2
                if (c * c * data.t > last).sum() < 2:
                    high = scale * UNBOUNDED
            high = min(high, scale * UNBOUNDED)
        if name in ("size", "rate", "limit"):
            low = max(low, 0)
        estimates[name] = estimate(name, value, (low, high) if intervals else None)
    return estimates


def as_rival(curve: Curve, data: Measurements, intervals: bool) -> Rival:
    rms, weighted_rms = rms_residuals(data, curve(data.t))
    estimates = _estimates(curve, data, intervals)
    return Rival(rms=rms, weighted_rms=weighted_rms, **estimates, _curve=curve)
