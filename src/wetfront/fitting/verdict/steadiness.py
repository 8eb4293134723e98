"""Whether a curve's exponent is the same over its whole range of times.

No list of ordinary causes is complete. But each cause has a time at which it sets in or dies away,
and a small α has none. So the fractional model is tried against itself with a drifting exponent.
"""

import math
from collections.abc import Iterable

import numpy as np

from wetfront.fitting import compare
from wetfront.fitting.model import Model, Values
from wetfront.fitting.optimise import Trial, optimise
from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array
from wetfront.support.parameters import Parameter

BENDS = ("square", "cube")
TRIFLE = 0.0015  # of the largest reading, in rms: a drift of the exponent too small to matter
ODDS = 0.025  # the chance of doubting a steady exponent


class Drifting(Model):
    """A fitted curve times exp(square · s² + cube · s³), where s is ln t, from −1 to 1."""

    def __init__(self, steady: Trial) -> None:
        self._steady, t = steady, steady.data.t
        self._ends = np.log([t[t > 0].min(), t.max()])
        self.step = steady.model.step

    @property
    def parameters(self) -> list[Parameter]:
        return [*self._steady.free, *(Parameter(name, -3, 3, (0,)) for name in BENDS)]

    def starts(self, data: Measurements) -> Iterable[Values]:
        return [{**self._steady.values, **dict.fromkeys(BENDS, 0)}]

    def predict(self, values: Values, data: Measurements) -> Array:
        s = np.interp(np.log(np.maximum(data.t, math.exp(self._ends[0]))), self._ends, [-1, 1])
        steady = self._steady.model.predict({**self._steady.values, **values}, data)
        return np.asarray(steady * np.exp(s * s * (values["square"] + s * values["cube"])))


def is_steady(fractional: Trial) -> bool:
    data = fractional.data
    if len(data.places) < len(fractional.free) + len(BENDS) + 2:
        return False  # too few readings could show a drift
    drifting = optimise(Drifting(fractional), data, {})
    gap = np.sqrt(np.mean((drifting.residuals - fractional.residuals) ** 2))
    if gap < TRIFLE * np.abs(data.y * data.weights).max():
        return True
    noise = compare.common_noise([drifting])
    return compare.luck(drifting, fractional, noise, len(BENDS)) > ODDS
