"""Any of the ordinary causes as a model of a curve.

The factors of its terms are linear, and follow from the shift of the clock and from c. Those start
from the best point of a grid. In c, time is in units of the last one.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize

from wetfront.fitting.model import Model, Values
from wetfront.fitting.models.bends import root_of_fourier
from wetfront.fitting.models.causes import STRAIGHT, Cause
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.specimen.specimen import SHAPES
from wetfront.support.checks import Array
from wetfront.support.parameters import ASINH, LOG, RECIPROCAL, UNBOUNDED, Parameter

GRID_POINTS = 100  # the grid sees about twice so many of a longer curve
LOWEST_START = 0.01  # of the largest reading: how far a start may lie below 0 and all readings
CONSTANT_D = Parameter("diffusivity", transform=LOG, unit="{length}²/{time}")


class Ordinary(Model):
    """With the length of a slab, a cylinder or a sphere, its D is reported too."""

    def __init__(
        self,
        cause: Cause,
        data: Measurements,
        length: float | None = None,
        lowest: float = LOWEST_START,
    ) -> None:
        self.cause, self._bend, self._length = cause, cause.bend or STRAIGHT, length
        self._scale = float(np.abs(data.y).max())
        self._first, self._last = float(data.t[data.t > 0].min()), float(data.t.max())
        lowest = min(float(data.y.min()), 0) - lowest * self._scale
        self._lows = {name: lowest * (name == "start") for name in ("factor", *cause.terms)}
        self._step_at = data.step_at
        if data.step_at:  # what was taken off for a step is only roughly right
            self._lows["step"] = -self._scale

    @cached_property
    def parameters(self) -> list[Parameter]:
        cause, first, last = self.cause, self._first, self._last
        found = [Parameter(name, low, size=self._scale) for name, low in self._lows.items()]
        if cause.clock:
            found.append(Parameter("shift", -0.9 * last, 10 * last, (0,), ASINH, size=first))
        if cause.bend:
            least, greatest = cause.bend.reach
            found.append(Parameter("c", least, greatest * math.sqrt(last / first), transform=ASINH))
        return [*found, *self._bend.own]

    def _terms(self, values: Mapping[str, Any], t: Array) -> Array:
        """Along the last axis, and also for columns of values."""
        root, c = (
            np.sqrt(np.maximum(t + values.get("shift", 0), 0) / self._last),
            values.get("c", 1),
        )
        main = self._bend.shape(c * root, *(values[each.name] for each in self._bend.own)) / c
        terms = np.empty((*main.shape, len(self._lows)))
        terms[..., 0] = main
        for place, name in enumerate(self.cause.terms, 1):
            terms[..., place] = root ** ("start", "root", "line").index(name)
        if self._step_at:
            terms[..., -1] = t >= self._step_at
        return terms

    def at(self, values: Values, t: Array) -> Array:
        return np.asarray(self._terms(values, t) @ [values[name] for name in self._lows])

    def predict(self, values: Values, data: Measurements) -> Array:
        return self.at(values, data.t)

    def _project(self, terms: Array, y: Array, weights: Array) -> tuple[Array, float]:
        """The best factors within their bounds, and the norm of the residuals."""
        lows, design = np.array([*self._lows.values()]), terms * (weights * self._scale)[:, None]
        excess, norm = optimize.nnls(design, (y - terms @ lows) * weights, maxiter=100)
        return lows + excess * self._scale, norm

    def completed(self, values: Values, data: Measurements) -> Values:
        factors = self._project(self._terms(values, data.t), data.y, data.weights)[0]
        return {**values, **dict(zip(self._lows, factors.tolist(), strict=True))}

    def starts(self, data: Measurements) -> Iterable[Values]:
        axes, count = {}, 12 if self.cause.clock and self.cause.bend else 48
        for each in self.parameters:
            if each.name == "shift":
                evenly = np.linspace(each.q(each.low), each.q(each.high), count)
                axes[each.name] = each.size * np.sinh([*evenly, -0.85, -0.6, -0.3, 0, 0.3])
            elif each.name == "c":
                axes[each.name] = np.geomspace(max(each.low, 0.05), each.high, count + 2)[1:-1]
        grid = dict(zip(axes, (a.reshape(-1, 1) for a in np.meshgrid(*axes.values())), strict=True))
        start = self._lows | {each.name: each.starts[0] for each in self._bend.own}
        if not grid:
            return [start]
        rows = np.arange(len(data.t))
        seen = (rows < GRID_POINTS // 10) | (rows % (1 + len(rows) // (2 * GRID_POINTS)) == 0)
        y, weights = data.y[seen], data.weights[seen]
        norms = [self._project(t, y, weights)[1] for t in self._terms(start | grid, data.t[seen])]
        return [start | {name: grid[name].item(np.argmin(norms)) for name in grid}]

    def reported(self, values: Values) -> dict[Parameter, float]:
        factor, c, bend, last = values["factor"], values.get("c", 1), self._bend, self._last
        found = {
            **values,
            "size": (bend.share * factor + values.get("root", 0)) / math.sqrt(last),
            "secondary": values.get("root", 0) / math.sqrt(last),
            "rate": values.get("line", 0) / last,
            bend.level: min(max(factor, self._scale / UNBOUNDED) / c, self._scale * UNBOUNDED),
            bend.rate: factor * c / last,
        }
        sized = (
            replace(each, size=self._scale) if each.transform == RECIPROCAL else each
            for each in self.cause.reported
        )
        reported = {each: found[each.name] for each in sized}
        if self._length and bend.geometry in SHAPES:
            depth = c * root_of_fourier(SHAPES.index(bend.geometry), 1) * self._length
            reported[CONSTANT_D] = depth**2 / last
        return reported
