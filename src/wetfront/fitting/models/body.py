"""The uptake of a slab, a cylinder or a sphere whose D is constant, for any α.

It is limit · φ(c t^(α/2)), with t in units of the last time. `simulate` gives the same curve.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from wetfront.fitting.model import ALPHA, Model, Values
from wetfront.fitting.models import bends
from wetfront.fitting.models.causes import RIVAL_PARAMETERS
from wetfront.fitting.models.fractional import SIZES
from wetfront.fitting.models.ordinary import CONSTANT_D
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.specimen.specimen import SHAPES
from wetfront.support.checks import Array
from wetfront.support.parameters import ASINH, DIFFUSIVITY, UNBOUNDED, Parameter

EXTENDED = replace(ALPHA, high=1.3, spread=math.inf)  # beyond 1, to show data that outrun √t


class Body(Model):
    step = 1e-5

    def __init__(self, shape: str, length: float, data: Measurements) -> None:
        self._power, self._length = SHAPES.index(shape), length
        self._scale, self._last = float(np.abs(data.y).max()), float(data.t.max())
        self._reach = 7.4 * math.sqrt(self._last / data.t[data.t > 0].min())

    @property
    def parameters(self) -> list[Parameter]:
        starts = tuple(np.geomspace(0.1, self._reach, 12).tolist())
        return [
            replace(EXTENDED, starts=(1, 0.7, 0.4)),
            Parameter("factor", self._scale / UNBOUNDED, size=self._scale),
            Parameter("c", 1e-5, self._reach, starts, ASINH),
        ]

    def at(self, values: Values, t: Array) -> Array:
        alpha, c = values["alpha"], values["c"]
        z = c * (t / self._last) ** (alpha / 2)
        return values["factor"] * bends.body(z, self._power, alpha) / c

    def predict(self, values: Values, data: Measurements) -> Array:
        return self.at(values, data.t)

    def starts(self, data: Measurements) -> Iterable[Values]:
        return ({**start, "factor": self._scale} for start in super().starts(data))

    def completed(self, values: Values, data: Measurements) -> Values:
        curve = self.predict({**values, "factor": self._scale}, data) * data.weights
        share = float(curve @ (data.y * data.weights) / (curve @ curve))
        return {**values, "factor": max(share, 1 / UNBOUNDED) * self._scale}

    def reported(self, values: Values) -> dict[Parameter, float]:
        alpha, factor, c = values["alpha"], values["factor"], values["c"]
        depth = c * bends.root_of_fourier(self._power, alpha) * self._length
        return {
            ALPHA: alpha,
            SIZES["uptake"]: factor / self._last ** (alpha / 2),
            replace(CONSTANT_D, unit=DIFFUSIVITY): depth**2 / self._last**alpha,
            replace(RIVAL_PARAMETERS["limit"], size=self._scale): factor / c,
        }
