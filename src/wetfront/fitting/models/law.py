"""Any of the laws as a model of profiles.

D is a factor times a shape, and the factor only stretches the profile. So the search varies the
mean depth, which needs no solve, and the factor follows from it.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from wetfront.fitting.model import Model, Values
from wetfront.fitting.models.similarity import POLISH, XI, Collapsed, Similarity, U
from wetfront.fitting.optimise import optimise
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.power.solution import Solution, solve
from wetfront.solvers.similarity.solver import quick_profile
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError
from wetfront.support.law import Law, log_along
from wetfront.support.parameters import LOG, MOISTURE, PER_MOISTURE, Parameter, bounded_exp

# The ξ by which shapes are told apart.
PROBES = np.array([0, -12, -7, -4, -2, -1, 1, 2, 4, 7, 12.0])
BEHIND = np.linspace(1, 0, 1025)  # x over the front
FAR, NEAR = 2.5, 0.05  # a reading that is worth a hop: its miss in rms, its distance to the front
# How far a loose end lies beyond its level, over the distance between the levels.
GAPS = {
    "residual": Parameter("residual gap", 1e-4, 7.4, (0.135,), LOG, spread=10),
    "saturated": Parameter("saturated gap", 6e-6, 2.7, (0.05,), LOG, spread=10),
}


def _solve(alpha: float, law: Law, initial: float, surface: float) -> tuple[Array, float]:
    """η at each of U, and its mean."""
    if (m := law.exponent) is None or initial:
        profile = quick_profile(alpha, law, initial, surface)
        return profile.depth(XI), profile.sorptivity
    exact, power = solve(alpha, m), m / (2 - alpha)  # u to this power is nearly linear in η
    eta = exact.front * BEHIND
    return np.interp(U**power, exact.profile(eta) ** power, eta), exact.mass


@dataclass(frozen=True, kw_only=True)
class LawModel(Similarity):
    """fixed holds the law's own fixed values, and loose the ends that lie beyond the levels.

    near and band are the values and the D of the curve with no law, from which the search starts.
    """

    law: type[Law]
    fixed: Values
    near: Values
    band: tuple[Array, Array, Array]
    loose: tuple[str, ...] = ()
    slants: tuple[float, ...]
    _solved: dict[Any, tuple[Array, float]] = field(default_factory=dict)

    retraced = len(POLISH)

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
        gaps = [replace(GAPS[e], high=min(GAPS[e].high, self._room(e))) for e in self.loose]
        return self.own_shape + gaps

    def _room(self, end: str) -> float:
        """The greatest gap that leaves no water content negative."""
        low, high = sorted((self.near["dry"], self.near["wet"]))
        return low / (high - low) if end == self.law.ends[0].name else math.inf

    def movable_ends(self) -> list[str]:
        """Those that could be loose. A fixed end that the profiles clearly pass is refused."""
        low, high = sorted((self.near["dry"], self.near["wet"]))
        for end, level, sign in zip(self.law.ends, (low, high), (-1, 1), strict=False):
            if sign * (level - self.fixed.get(end.name, level)) > 0.05 * (high - low):
                raise InputError(
                    f"the profiles reach {level:.3g}, beyond the fixed {end.name} of "
                    f"{self.fixed[end.name]:g}; give it in the data's units, or leave it out"
                )
        return [e for e in self.law.loose_ends if e not in self.fixed and self._room(e) >= 0.02]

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

    def _unit(self, values: Values) -> tuple[Array, float]:
        """The depths over their mean, and the logarithm of that mean, for a factor and t of 1."""
        logs = self.log_shape(values, PROBES)
        # Most steps in the depth or the levels leave the shape as it was.
        key = values["alpha"], *(logs - logs[0]).round(11).tolist()
        if key not in self._solved:
            try:
                depths, mean = _solve(values["alpha"], self._law(values), *self._levels(values))
            except InputError as error:
                raise ConvergenceError(str(error)) from None
            if not np.isfinite(depths).all():
                raise ConvergenceError(f"{self._law(values)} is beyond the range of doubles")
            self._solved[key] = np.minimum.accumulate(depths / mean), math.log(mean) - logs[0] / 2
        depths, log_mean = self._solved[key]
        return depths, log_mean + logs[0] / 2

    @cached_property
    def parameters(self) -> list[Parameter]:
        stretched = self.law.factor.name not in self.fixed
        return [each for each in super().parameters if stretched or each.name != "depth"]

    def _log_factor(self, values: Values) -> float:
        if factor := self.fixed.get(self.law.factor.name):
            return math.log(factor)
        log_mean = math.log(values["depth"]) - values["alpha"] / 2 * math.log(self.frame.time)
        return 2 * (log_mean - self._unit(values)[1])

    def depths(self, values: Values) -> Array:
        depths, log_mean = self._unit(values)
        if "depth" in values:
            return depths * values["depth"]
        log_mean += (self._log_factor(values) + values["alpha"] * math.log(self.frame.time)) / 2
        return depths * math.exp(min(log_mean, math.log(self.frame.length) + 50))

    def log_diffusivity(self, values: Values, xi: Array) -> Array:
        return self._log_factor(values) + self.log_shape(values, xi)

    def _parts(self, values: Values) -> list[float]:
        """The factor, or its numerator and denominator. The latter is 1 unless it is known."""
        factor, (top, *bottom) = bounded_exp(self._log_factor(values)), self.law.parts
        below = [self.fixed.get(b.name, self.fixed.get(top.name, factor) / factor) for b in bottom]
        return [factor * math.prod(below), *below]

    def fitted_law(self, values: Values) -> Law | None:
        return self._law(values, *self._parts(values))._stretched(values["dry"], values["wet"])

    def profile(self, values: Values) -> Collapsed | Solution:
        if (m := self._law(values).exponent) is None or not self.law.relative:
            return super().profile(values)
        return solve(values["alpha"], m, diffusivity=self._parts(values)[0])

    def reported(self, values: Values) -> dict[Parameter, float]:
        parts, known = self._parts(values), self.law.parameters()
        sizes = {self.law.factor: parts[0]}
        if any(each.name in self.fixed for each in self.law.parts):  # which tells the other
            sizes = dict(zip(self.law.parts, parts, strict=True))
        own, varied = self._own(values), {each.name for each in self.shape} | {*self.loose}
        shape = {known[name]: own[name] for name in known if name in varied}
        found = {each: v for each, v in (sizes | shape).items() if each.name not in self.fixed}
        return found | super().reported(values)

    def hops(self, values: Values, data: Measurements) -> Iterable[Values]:
        """The profile, stretched to pass through a reading that a sharp front misses by far."""
        if "depth" not in values:  # a fixed factor leaves nothing to stretch
            return
        misses, depths = np.abs(self.residuals(values, data)), self.depths(values)
        u = (data.y - values["dry"]) / (values["wet"] - values["dry"])
        wanted, eta = np.interp(u, U, depths), self.placed(values, data).eta
        near = (np.abs(eta / depths[0] - 1) < NEAR) & (wanted > depths[0] / 2)
        far = near & (misses > FAR * np.sqrt(np.mean(misses**2)))
        for point in np.flatnonzero(far):
            yield {**values, "depth": values["depth"] * eta[point] / wanted[point]}

    def starts(self, data: Measurements) -> Iterable[Values]:
        """The law's own starts, and from each the values that best match the band."""
        near = {each.name: self.near.get(each.name, 0) for each in self.parameters}
        match = _Match(self, near)
        for start in match.starts(data):
            yield {**near, **start}
            yield {**near, **optimise(match, match.data, {}, start).values}


class _Match(Model):
    """ln D of a law against that of the curve with no law, but for a constant."""

    step, enough = 1e-5, 0.01

    def __init__(self, model: LawModel, near: Values) -> None:
        self._model, self._near, (xi, logs, half_widths) = model, near, model.band
        sigma = np.hypot(half_widths, 0.1)
        self.data = Measurements("profiles", xi, 0 * xi, logs - logs.min() + 1, sigma)

    @property
    def parameters(self) -> Sequence[Parameter]:
        return self._model.shape

    def predict(self, values: Values, data: Measurements) -> Array:
        logs = self._model.log_shape({**self._near, **values}, data.x)
        return logs + np.average(data.y - logs, weights=data.weights**2)
