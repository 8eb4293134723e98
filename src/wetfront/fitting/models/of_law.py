"""How a model of profiles varies a law: its shape, its two ends, and its factor.

D is a factor times a shape, and the factor only stretches a profile on a half-line. So the search
varies the mean depth, which the data show at once, and the factor follows from it.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from wetfront.fitting.model import Values
from wetfront.fitting.models.profile import ProfileModel
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError
from wetfront.support.law import Law, log_along
from wetfront.support.parameters import LOG, MOISTURE, PER_MOISTURE, Parameter, bounded_exp

# The ξ by which shapes are told apart.
PROBES = np.array([0, -12, -7, -4, -2, -1, 1, 2, 4, 7, 12.0])
# How far a loose end lies beyond its level, over the distance between the levels.
RESIDUAL = "residual"
GAPS = {
    RESIDUAL: Parameter("residual gap", 1e-4, 7.4, (0.135,), LOG, spread=10),
    "saturated": Parameter("saturated gap", 6e-6, 2.7, (0.05,), LOG, spread=10),
}
LEAST_ROOM = 0.02  # for a gap that is worth fitting


@dataclass(frozen=True, kw_only=True)
class OfLaw(ProfileModel):
    """fixed holds the law's own fixed values, and loose the ends that lie beyond the levels.

    near holds values close to the answer, and at least the two levels.
    """

    law: type[Law]
    fixed: Values
    near: Values
    loose: tuple[str, ...] = ()
    _solved: dict[Any, Any] = field(default_factory=dict)

    @abstractmethod
    def _log_mean(self, values: Values) -> float:
        """ln ∫u dx on a half-line, for a factor and t of 1."""

    @cached_property
    def own_shape(self) -> list[Parameter]:
        """A law's bounds and starts are those for moistures from 0 to 1."""
        low, high = sorted(self._levels(self.near))
        changes = {MOISTURE: (low, high - low), PER_MOISTURE: (0, 1 / (high - low))}
        found = []
        for each in self.law.shape:
            offset, scale = changes.get(each.unit, (0, 1))
            ends = {key: offset + scale * getattr(each, key) for key in ("low", "high", "origin")}
            starts = tuple(offset + scale * start for start in each.starts)
            found.append(replace(each, **ends, starts=starts, size=scale * each.size))
        return [each for each in found if each.name not in self.fixed]

    @cached_property
    def shape(self) -> list[Parameter]:
        return [*self.own_shape, *map(self.gap, self.loose)]

    def gap(self, end: str) -> Parameter:
        return replace(GAPS[end], high=min(GAPS[end].high, self.room(end)))

    def room(self, end: str) -> float:
        """The greatest gap that leaves no water content negative."""
        low, high = sorted((self.near["dry"], self.near["wet"]))
        return low / (high - low) if end == RESIDUAL else math.inf

    def movable_ends(self) -> list[str]:
        """Those that could be loose. A fixed end that the profiles clearly pass is refused."""
        low, high = sorted((self.near["dry"], self.near["wet"]))
        for end, level, sign in zip(self.law.ends, (low, high), (-1, 1), strict=False):
            if sign * (level - self.fixed.get(end.name, level)) > 0.05 * (high - low):
                raise InputError(
                    f"the profiles reach {level:.3g}, beyond the fixed {end.name} of "
                    f"{self.fixed[end.name]:g}; give it in the data's units, or leave it out"
                )
        return [
            e for e in self.law.loose_ends if e not in self.fixed and self.room(e) >= LEAST_ROOM
        ]

    def _levels(self, values: Values) -> tuple[float, float]:
        return (0, 1) if self.law.relative else (values["dry"], values["wet"])

    def _own(self, values: Values) -> dict[str, float]:
        """The law's fields, but for the parts of its factor."""
        given, (low, high) = {**values, **self.fixed}, sorted(self._levels(values))
        own = {name: given.get(name, default) for name, default in self.law.defaults().items()}
        for end, level, sign in zip(self.law.ends, (low, high), (-1, 1), strict=False):
            gap = values[GAPS[end.name].name] if end.name in self.loose else 0
            beyond = self.fixed.get(end.name, level + sign * gap * (high - low))
            # A fixed end that a fitted level passes, by its noise, gives way.
            own[end.name] = sign * max(sign * beyond, sign * level)
        return own

    def _law(self, values: Values, *parts: float) -> Law:
        sizes = dict(zip((each.name for each in self.law.parts), parts or (1, 1), strict=False))
        try:
            return self.law(**self._own(values) | sizes)
        except InputError as error:
            raise ConvergenceError(str(error)) from None

    def log_shape(self, values: Values, xi: Array) -> Array:
        """ln D for a factor of 1. It needs no solve."""
        return log_along(self._law(values), *self._levels(values), xi)

    @cached_property
    def parameters(self) -> list[Parameter]:
        stretched = self.law.factor.name not in self.fixed
        return [each for each in super().parameters if stretched or each.name != "depth"]

    def _log_factor(self, values: Values) -> float:
        if factor := self.fixed.get(self.law.factor.name):
            return math.log(factor)
        return 2 * (math.log(values["depth"]) - self.log_growth(values) - self._log_mean(values))

    def log_diffusivity(self, values: Values, xi: Array) -> Array:
        return self._log_factor(values) + self.log_shape(values, xi)

    def _parts(self, values: Values) -> list[float]:
        """The factor, or its numerator and denominator. The latter is 1 unless it is known."""
        factor, (top, *bottom) = bounded_exp(self._log_factor(values)), self.law.parts
        below = [self.fixed.get(b.name, self.fixed.get(top.name, factor) / factor) for b in bottom]
        return [factor * math.prod(below), *below]

    @property
    def _tells_parts(self) -> bool:
        """One part of a ratio that is fixed tells the other."""
        return any(each.name in self.fixed for each in self.law.parts)

    def fitted_law(self, values: Values) -> Law | None:
        return self._law(values, *self._parts(values))._stretched(values["dry"], values["wet"])

    def reported(self, values: Values) -> dict[Parameter, float]:
        parts, known = self._parts(values), self.law.parameters()
        sizes = {self.law.factor: parts[0]}
        if self._tells_parts:
            sizes = dict(zip(self.law.parts, parts, strict=True))
        own, varied = self._own(values), {each.name for each in self.shape} | {*self.loose}
        shape = {known[name]: own[name] for name in known if name in varied}
        found = {each: v for each, v in (sizes | shape).items() if each.name not in self.fixed}
        return found | super().reported(values)
