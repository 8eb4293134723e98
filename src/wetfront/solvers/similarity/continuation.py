"""How a function D(θ) goes on towards an end, nearer than floating point can bring θ to it."""

from typing import NamedTuple

import numpy as np

from wetfront.support.checks import Array

AHEAD, WEIGHTS = np.polynomial.laguerre.laggauss(4)


class End(NamedTuple):
    """At t = z − start ≥ 0, ln D = value + slope · t + bend · (e^(−rate t) − 1).

    z is −ln u at the dry end and −ln(1 − u) at the wet. So D is a power of the distance to the end,
    with its first correction.
    """

    start: float
    value: float
    slope: float
    bend: float = 0.0
    rate: float = 0.0
    doubt: float = 0.0  # in the tail's weight, as a share of that at start

    def rise(self, t: Array) -> Array:
        return np.asarray(self.slope * t + self.bend * np.expm1(-self.rate * t))


def _candidates(z: Array, logs: Array) -> tuple[Array, Array, Array]:
    """Slope, bend and rate at each rung from the fourth on: in one row plain, in one corrected."""
    steps = np.diff(z)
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


def continued(z: Array, logs: Array, rounding: Array, power: float, order: float) -> End:
    """The continuation of ln D, known at the rising z, that leaves the least doubt.

    The tail weighs (D e^(−order z))^power. Outwards that weight falls and rounding grows. A
    candidate is doubted as far as it differs from those of the rungs beside it, and as far as it
    misses the later rungs by more than their rounding.
    """
    slope, bend, rate = (part[:, :, None] for part in _candidates(z, logs))
    z, logs, rounding = z[3:], logs[3:], rounding[3:]
    decay = power * np.maximum(order - slope, 1e-3)

    def foreseen(rungs: slice, at: Array) -> Array:
        t = at - z[rungs, None]
        curve = bend[:, rungs] * np.expm1(np.minimum(-rate[:, rungs] * t, 30))
        return np.asarray(logs[rungs, None] + slope[:, rungs] * t + curve)

    inner = slice(1, -1)
    ahead = z[inner, None] + AHEAD / decay[:, inner]
    own = foreseen(inner, ahead)
    # One neighbour errs about seven times as much: the earlier by its form, the later by rounding.
    change = sum(np.abs(own - foreseen(rungs, ahead)) for rungs in (slice(-2), slice(2, None))) / 3
    log_weights = power * (logs - order * z)
    misses = np.maximum(np.abs(foreseen(inner, z) - logs) - rounding, 0) * (z > z[inner, None])
    misses *= np.exp(np.minimum(log_weights - log_weights[inner, None], 300))
    doubts = (change @ WEIGHTS + 1e-15) / decay[:, inner, 0] + 2 * misses.sum(axis=2)
    kind, rung = np.unravel_index((np.log(doubts) + log_weights[inner]).argmin(), doubts.shape)
    best = kind, rung + 1, 0
    return End(z[rung + 1], logs[rung + 1], slope[best], bend[best], rate[best], doubts[kind, rung])
