"""Any of the laws as a model of profiles on a half-line."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from wetfront.fitting.model import Model, Values
from wetfront.fitting.models.of_law import PROBES, OfLaw
from wetfront.fitting.models.profile import Profile
from wetfront.fitting.models.similarity import POLISH, XI, Similarity, U
from wetfront.fitting.optimise import optimise
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.power.solution import solve
from wetfront.solvers.similarity.solver import quick_profile
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError
from wetfront.support.law import Law
from wetfront.support.parameters import Parameter

BEHIND = np.linspace(1, 0, 1025)  # x over the front
FAR, NEAR = 2.5, 0.05  # a reading that is worth a hop: its miss in rms, its distance to the front


def _solve(alpha: float, law: Law, initial: float, surface: float) -> tuple[Array, float]:
    """η at each of U, and its mean."""
    if (m := law.exponent) is None or initial:
        profile = quick_profile(alpha, law, initial, surface)
        return profile.depth(XI), profile.sorptivity
    exact, power = solve(alpha, m), m / (2 - alpha)  # u to this power is nearly linear in η
    eta = exact.front * BEHIND
    return np.interp(U**power, exact.profile(eta) ** power, eta), exact.mass


@dataclass(frozen=True, kw_only=True)
class LawModel(OfLaw, Similarity):
    """near and band are the values and the D of the curve with no law, from which it starts."""

    band: tuple[Array, Array, Array]

    retraced = len(POLISH)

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
        return np.asarray(depths), log_mean + logs[0] / 2

    def _log_mean(self, values: Values) -> float:
        return self._unit(values)[1]

    def depths(self, values: Values) -> Array:
        depths, log_mean = self._unit(values)
        if "depth" in values:
            return depths * values["depth"]
        log_mean += self._log_factor(values) / 2 + self.log_growth(values)
        return depths * math.exp(min(log_mean, math.log(self.frame.length) + 50))

    def own_profile(self, values: Values) -> Profile:
        if (m := self._law(values).exponent) is None or not self.law.relative:
            return super().own_profile(values)
        return solve(values["alpha"], m, diffusivity=self._parts(values)[0])

    def hops(self, values: Values, data: Measurements) -> Iterable[Values]:
        """The profile, stretched to pass through a reading that a sharp front misses by far."""
        if "depth" not in values or self.resolution:  # nothing to stretch, or no sharp front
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
