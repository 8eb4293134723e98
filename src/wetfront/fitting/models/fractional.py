"""A front or an uptake against time, for any α: y = C t^(α/2).

With D = diffusivity · uᵐ, C is √diffusivity η* for a front and (wet − dry) √diffusivity ∫U dη for
an uptake. The data give only C, so they determine a factor of it just when the others are fixed.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from wetfront import laws
from wetfront.fitting.model import ALPHA, LEVELS, Model, Values
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.power.solution import solve
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.parameters import LOG, MOISTURE, Parameter, bounded_exp

SIZES = {
    "front": Parameter("coefficient", transform=LOG, unit="{length}/{time}^(α/2)"),
    "uptake": Parameter("sorptivity", transform=LOG, unit="{reading}/{time}^(α/2)"),
}
EXTENDED = replace(ALPHA, high=6, spread=math.inf)  # beyond 1, to show data that outrun √t
M = replace(laws.DEFAULT.shape[0], spread=math.inf)


class Fractional(Model):
    """undetermined names the factors of C that these data and fixed values leave open."""

    known = (*SIZES.values(), laws.DEFAULT.factor, *LEVELS)  # all that a fit may report

    def __init__(self, kind: str, fixed: Values) -> None:
        self.size, self._kind, self._fixed = SIZES[kind], kind, fixed
        wet = Parameter("wet", transform=LOG, origin=fixed["dry"], unit=MOISTURE)
        factors = [M, laws.DEFAULT.factor, *([wet] if kind == "uptake" else [])]
        unknown = [each for each in factors if each.name not in fixed]
        self.undetermined = [each.name for each in unknown] if len(unknown) > 1 else []
        self._unknown = [self.size] if self.undetermined else unknown

    @property
    def parameters(self) -> list[Parameter]:
        return [EXTENDED, *(replace(each, starts=(each.value(0),)) for each in self._unknown)]

    def _log_size(self, values: Values) -> float:
        if self.undetermined:
            return math.log(values[self.size.name])
        unit = solve(min(values["alpha"], 1.0), values["m"])
        size = unit.front if self._kind == "front" else unit.mass * (values["wet"] - values["dry"])
        return math.log(size) + math.log(values["diffusivity"]) / 2

    def at(self, values: Values, t: Array) -> Array:
        log_t = np.log(t, out=np.full_like(t, -np.inf), where=t > 0)
        return np.exp(np.minimum(self._log_size(values) + values["alpha"] / 2 * log_t, 700))

    def predict(self, values: Values, data: Measurements) -> Array:
        return np.minimum(self.at(values, data.t), 1e130)

    def starts(self, data: Measurements) -> Iterable[Values]:
        """The best α on a grid, with C eliminated, and then the unknown that gives that C."""
        alphas = np.linspace(EXTENDED.low, EXTENDED.high, 60)
        alphas = np.array([self._fixed["alpha"]]) if "alpha" in self._fixed else alphas
        bases = (data.t / data.t.max()) ** (alphas[:, None] / 2) * data.weights
        overlaps, norms = bases @ (data.y * data.weights), np.linalg.norm(bases, axis=1)
        best = np.argmax(overlaps / norms)
        if overlaps[best] <= 0:
            raise InputError(f"the {data.kind} is not positive; check the column and its sign")
        start = {**self._fixed, "alpha": float(alphas[best])}
        wanted = math.log(overlaps[best] / norms[best] / norms[best])
        wanted -= start["alpha"] / 2 * math.log(data.t.max())
        for each in self._unknown:  # ln C is about linear in its q
            here, there = (self._log_size(start | {each.name: each.value(q)}) for q in (0, 1))
            start[each.name] = each.value((wanted - here) / (there - here))
        return [start]

    def reported(self, values: Values) -> dict[Parameter, float]:
        found = {each: values[each.name] for each in (ALPHA, *self._unknown)}
        return found | {self.size: bounded_exp(self._log_size(values))}
