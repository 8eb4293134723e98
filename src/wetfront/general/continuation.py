"""How a function D(θ) goes on towards an end, nearer than floating point can bring θ to it."""

from typing import NamedTuple

import numpy as np

from wetfront.checks import Array

AHEAD, WEIGHTS = np.polynomial.laguerre.laggauss(4)


class End(NamedTuple):
    """At t = |ξ| − start ≥ 0, ln D = value + slope · t + bend · (e^(−rate t) − 1).

    That is a power of the distance to the end, with its first correction.
    """

    start: float
    value: float
    slope: float
    bend: float = 0.0
    rate: float = 0.0
    doubt: float = 0.0  # in the tail's weight, as a share of that at start

    def rise(self, t: Array) -> Array:
        return np.asarray(self.slope * t + self.bend * np.expm1(-self.rate * t))


def _candidates(xi: Array, logs: Array) -> tuple[Array, Array, Array]:
    """Slope, bend and rate at each rung from the fourth on: in one row plain, in one corrected."""
    steps = np.diff(xi)
    slopes = np.diff(logs) / steps
    changes, step = np.diff(slopes), steps[2:]
    ratio = changes[1:] / changes[:-1]
    usable = (ratio > 1e-3) & (ratio < 0.95) & (np.abs(step - steps[:-2]) < 0.01)
    ratio = np.where(usable, ratio, 0.5)
    to_come = np.where(usable, changes[1:] * ratio / (1 - ratio), 0)  # Aitken's limit of the slopes
    bend = to_come * step * ratio / (1 - ratio)
    return (
        np.array([slopes[2:], slopes[2:] + to_come]),
        np.array([0 * bend, bend]),
        np.tile(-np.log(ratio) / step, (2, 1)),
    )


def continued(xi: Array, logs: Array, rounding: Array, power: float, order: float) -> End:
    """The continuation of ln D, known at the rising |ξ|, that leaves the least doubt.

    The tail weighs (D e^(−order |ξ|))^power. Outwards that weight falls and rounding grows. A
    candidate is doubted as far as it differs from that of the rung before, and as far as it
    misses the later rungs by more than their rounding.
    """
    slope, bend, rate = (part[:, :, None] for part in _candidates(xi, logs))
    xi, logs, rounding = xi[3:], logs[3:], rounding[3:]
    decay = power * np.maximum(order - slope, 1e-3)

    def foreseen(rungs: slice, at: Array) -> Array:
        t = np.maximum(at - xi[rungs, None], 0)
        curve = bend[:, rungs] * np.expm1(-rate[:, rungs] * t)
        return np.asarray(logs[rungs, None] + slope[:, rungs] * t + curve)

    later, earlier = slice(1, None), slice(-1)
    ahead = xi[later, None] + AHEAD / decay[:, later]
    change = np.abs(foreseen(later, ahead) - foreseen(earlier, ahead)) @ WEIGHTS
    doubts = (change + 1e-15) / decay[:, later, 0]
    log_weights = power * (logs - order * xi)
    misses = np.maximum(np.abs(foreseen(later, xi) - logs) - rounding, 0)
    lighter = np.exp(np.minimum(log_weights - log_weights[later, None], 300))
    doubts += 2 * (misses * lighter * (xi > xi[later, None]) / decay[:, later]).sum(axis=2)
    kind, rung = np.unravel_index((np.log(doubts) + log_weights[later]).argmin(), doubts.shape)
    shape = (float(part[kind, rung + 1, 0]) for part in (slope, bend, rate))
    return End(xi[rung + 1], logs[rung + 1], *shape, doubt=doubts[kind, rung])  # type: ignore[misc]
