"""Any of the ordinary causes as a model of a curve.

The factors of its two terms are linear, and follow from the shift of the clock and from c. Those
start from the best point of a grid. In c, time is in units of the last one.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from wetfront.fitting.model import Model, Values
from wetfront.fitting.models.causes import Cause
from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array
from wetfront.support.parameters import ASINH, RECIPROCAL, UNBOUNDED, Parameter

GRID_POINTS = 100  # the grid sees about twice so many of a longer curve


class Ordinary(Model):
    def __init__(self, cause: Cause, data: Measurements) -> None:
        self.cause, self._scale = cause, float(np.abs(data.y).max())
        self._first, self._last = float(data.t[data.t > 0].min()), float(data.t.max())

    @cached_property
    def parameters(self) -> list[Parameter]:
        cause, first, last = self.cause, self._first, self._last
        found = [Parameter("factor", 0, size=self._scale)]
        if cause.second:
            low = 0 if cause.second == "root" else -math.inf
            found.append(Parameter("second", low, size=self._scale))
        if cause.clock:
            found.append(Parameter("shift", -0.9 * last, 10 * last, (0,), ASINH, size=first))
        if cause.bend:
            least, greatest = cause.bend.reach
            found.append(Parameter("c", least, greatest * math.sqrt(last / first), transform=ASINH))
        return found

    def _terms(self, values: Mapping[str, Any], t: Array) -> tuple[Array, Array]:
        root = np.sqrt(np.maximum(t + values.get("shift", 0), 0) / self._last)
        bend, second = self.cause.bend, self.cause.second
        main = bend.shape(values["c"] * root) / values["c"] if bend else root
        return main, root if second == "root" else np.full_like(t, second == "start")

    def at(self, values: Values, t: Array) -> Array:
        main, other = self._terms(values, t)
        return values["factor"] * main + values.get("second", 0) * other

    def predict(self, values: Values, data: Measurements) -> Array:
        return self.at(values, data.t)

    def _project(
        self, values: Mapping[str, Any], data: Measurements, rows: Any = slice(None)
    ) -> tuple[Array, Array, Array]:
        """The best two factors over the scale, and the residuals, also for columns of values."""

        def share(of: Array, along: Array) -> Array:
            norms = np.vecdot(along, along) + 1e-20 * (weights @ weights)
            return np.asarray(np.vecdot(of, along) / norms)[..., None]

        y, weights = (data.y * data.weights)[rows], data.weights[rows] * self._scale
        main, other = (term * weights for term in self._terms(values, data.t[rows]))
        factor = np.maximum(share(y, main - share(main, other) * other), 0)
        second = share(y - factor * main, other)
        if self.cause.second == "root":
            second = np.maximum(second, 0)
            factor = share(y - second * other, main)
        return factor, second, y - factor * main - second * other

    def completed(self, values: Values, data: Measurements) -> Values:
        factor, second, _ = (self._scale * part for part in self._project(values, data))
        return {**values, "factor": factor.item(), "second": second.item()}

    def starts(self, data: Measurements) -> Iterable[Values]:
        axes, count = {}, 20 if self.cause.clock and self.cause.bend else 64
        for each in self.parameters:
            if each.name == "shift":
                evenly = np.linspace(each.q(each.low), each.q(each.high), count)
                axes[each.name] = each.size * np.sinh([*evenly, -0.85, -0.6, -0.3, 0, 0.3])
            elif each.name == "c":
                axes[each.name] = np.geomspace(max(each.low, 0.05), each.high, count + 2)[1:-1]
        grid = dict(zip(axes, (a.reshape(-1, 1) for a in np.meshgrid(*axes.values())), strict=True))
        rows = np.arange(len(data.t))
        seen = (rows < GRID_POINTS // 10) | (rows % (1 + len(rows) // (2 * GRID_POINTS)) == 0)
        best = np.argmin((self._project(grid, data, seen)[2] ** 2).sum(axis=-1))
        return [{"factor": 0, "second": 0} | {name: grid[name].item(best) for name in grid}]

    def reported(self, values: Values) -> dict[Parameter, float]:
        factor, c, bend = values["factor"], values.get("c", 1), self.cause.bend
        found = {"size": factor / math.sqrt(self._last), "start": values["second"], **values}
        if bend:
            level = max(factor, self._scale / UNBOUNDED) / c
            found[bend.level] = min(level, self._scale * UNBOUNDED)
            found[bend.rate] = factor * c / self._last
        sized = (
            replace(each, size=self._scale) if each.transform == RECIPROCAL else each
            for each in self.cause.reported
        )
        return {each: found[each.name] for each in sized}
