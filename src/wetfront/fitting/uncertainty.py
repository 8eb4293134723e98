"""The one way to intervals: linearise the fit, and pass the learnt noise through it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wetfront.fitting.model import Values
from wetfront.fitting.noise import Drift, Scatter
from wetfront.fitting.optimise import Trial
from wetfront.support.checks import Array
from wetfront.support.parameters import Parameter

NORMAL = 1.96  # standard deviations in half of a 95 % interval


@dataclass(frozen=True)
class Estimate:
    """A value and its 95 % interval. `float(estimate)` is the value.

    Attributes:
        value: The best value.
        low: The interval's lower end, or None if intervals were not asked for.
        high: Its upper end, likewise.
        fixed: Whether the value was held, and not fitted.
    """

    value: float
    low: float | None
    high: float | None
    fixed: bool = False

    def __float__(self) -> float:
        return self.value

    def _holding(self, value: float, parameter: Parameter) -> "Estimate":
        """This interval about another value, within what the parameter allows."""
        low, high = self.low or 0.0, self.high or 0.0
        if parameter.strict or parameter.low == 0:
            low = max(low, parameter.low)
        high = min(high, parameter.high) if parameter.strict else high
        return Estimate(value, min(low, value), max(high, value))

    def _bare(self) -> "Estimate":
        return self if self.fixed else Estimate(self.value, None, None)


def held(values: Values) -> dict[str, Estimate]:
    return {name: Estimate(value, value, value, fixed=True) for name, value in values.items()}


class Uncertainty:
    """To first order, the error of any quantity is a weighted sum of the points' errors."""

    def __init__(self, best: Trial) -> None:
        self.best = best.smoothed()
        self.noise = (Scatter if best.data.kind == "profiles" else Drift)(self.best)
        design = self.best.design
        norms = np.linalg.norm(design, axis=0)
        norms[norms == 0] = 1
        left, strengths, right = np.linalg.svd(design / norms, full_matrices=False)
        self._inverse = right.T / np.maximum(strengths, 1e-9) @ left.T / norms[:, None]

    def half_widths(self, quantities: Callable[[Values], Array]) -> Array:
        """Of the 95 % intervals of these functions of the values."""
        best, points = self.best, len(self.best.data.y)
        sums = best.model.slopes(quantities, best.values, best.free) @ self._inverse
        lengths = np.abs(sums).max(axis=1) + 1e-300  # so that no square overflows
        measured, assumed = np.hsplit(sums / lengths[:, None], [points])
        prior = NORMAL * best.noise * np.linalg.norm(assumed, axis=1)
        return np.asarray(lengths * np.hypot(self.noise.half_widths(measured), prior))

    def half_width(self, name: str) -> float:
        """In the q of a parameter."""
        (parameter,) = (each for each in self.best.model.parameters if each.name == name)
        return self.half_widths(lambda values: np.array([parameter.q(values[name])])).item()

    def estimates(self) -> dict[str, Estimate]:
        """Of all that the model reports."""
        reported = self.best.model.reported
        halves = self.half_widths(lambda at: np.array([p.q(v) for p, v in reported(at).items()]))
        found = {}
        for (each, value), half in zip(reported(self.best.values).items(), halves, strict=True):
            low, high = sorted(each.value(each.q(value) + sign * float(half)) for sign in (-1, 1))
            found[each.name] = Estimate(value, low, high)._holding(value, each)
        return found


def estimates(best: Trial, intervals: bool = True) -> dict[str, Estimate]:
    """What the model reports at its best fit, with 95 % intervals unless they are not wanted."""
    if intervals:
        return Uncertainty(best).estimates()
    reported = best.model.reported(best.values)
    return {each.name: Estimate(value, None, None) for each, value in reported.items()}
