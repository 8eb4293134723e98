"""What all models of profiles share. u runs from 0 at the dry level to 1 at the wet one."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from wetfront.fitting.model import ALPHA, LEVELS, Model, Values
from wetfront.measurements.arrays import Measurements
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError
from wetfront.support.parameters import LOG, Parameter

FRONT_LEVEL = 0.01  # the u that counts as the front, since a profile may have a tail
ZEROS = (Parameter("shift", unit="{length}"), Parameter("clock", unit="{time}"))

# A Gaussian as a staircase of the same variance, which is a sum of differences of ∫u dx.
_EDGES = np.linspace(-4, 4, 21)
_WIDTH = _EDGES[1] - _EDGES[0]
_HEIGHTS = np.exp(-((_EDGES[1:] - _WIDTH / 2) ** 2) / (2 - _WIDTH**2 / 6))
_FACTORS = -np.diff(_HEIGHTS / (_HEIGHTS.sum() * _WIDTH), prepend=0, append=0)


class Frame(NamedTuple):
    """The rough sizes of the data, which make the search the same in any units."""

    length: float  # the mean depth of the water, at the middle time
    time: float
    dry: float
    rise: float  # wet − dry, which is negative for drying
    reach: float  # the last position
    first: float  # time
    last: float


class Profile(Protocol):
    """What a fit predicts."""

    def u(self, x: ArrayLike, t: ArrayLike) -> Any: ...

    def front_at(self, t: ArrayLike) -> Any: ...

    def uptake_at(self, t: ArrayLike) -> Any: ...


class Shifted(NamedTuple):
    """A profile whose face is at x = shift, and whose wetting began at t = −clock."""

    inner: Profile
    shift: float
    clock: float

    def _since(self, t: ArrayLike) -> Array:
        return np.maximum(checks.times(t) + self.clock, 0)

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        depth = np.maximum(checks.array_between("x", x, 0) - self.shift, 0)
        return self.inner.u(depth, self._since(t))

    def front_at(self, t: ArrayLike) -> Any:
        return self.shift + self.inner.front_at(self._since(t))

    def uptake_at(self, t: ArrayLike) -> Any:
        return self.inner.uptake_at(self._since(t))


def blurred(nodes: Array, u: Array, x: Array, sigma: Array | float) -> Array:
    """Lines through the nodes, level beyond them, as seen through a Gaussian of that deviation."""
    sizes, deviation = np.diff(nodes), np.asarray(sigma)[..., None]
    totals = np.append(0, np.cumsum(sizes * (u[1:] + u[:-1]) / 2))
    places = x[:, None] + deviation * _EDGES
    inside = np.clip(places, nodes[0], nodes[-1])
    cell, there = nodes[:-1].searchsorted(inside, "right") - 1, np.interp(inside, nodes, u)
    integrals = totals[cell] + (inside - nodes[cell]) * (u[cell] + there) / 2
    return np.asarray((integrals + (places - inside) * there) / deviation @ _FACTORS)


@dataclass(frozen=True, kw_only=True)
class ProfileModel(Model):
    """The parameter `depth` is ∫u dx on a half-line, at the middle time.

    A sharp front makes the sum of squares rough: a wet point just beyond it feels no pull at all.
    So a residual can be measured along a slanted line, on which x − slant · θ is constant. It is
    the usual one where the profile is flat, and the distance to the front over `slant` where it is
    vertical. The search passes through the slants, and ends at the last.

    mimics names those of shift, clock and bend that the model has: they serve the rivals of a small
    α. resolution is the deviation of the instrument's blur.
    """

    frame: Frame
    slants: tuple[float, ...]
    mimics: tuple[str, ...] = ()
    resolution: float = 0.0
    greatest_alpha: float = 1.0

    step, tried, enough = 1e-4, 2, 0.01
    exactness = 2e-5  # of the rise; the interpolated profile is no more exact

    @property
    @abstractmethod
    def shape(self) -> Sequence[Parameter]:
        """The parameters of the curve's own shape."""

    @abstractmethod
    def log_diffusivity(self, values: Values, xi: Array) -> Array:
        """ln D at the levels ξ = ln(u/(1 − u))."""

    @abstractmethod
    def log_sorptivity(self, values: Values) -> float:
        """ln(∫u dx / t^(α/2)), before gravity or a far end is felt."""

    @abstractmethod
    def own_profile(self, values: Values) -> Profile:
        """From the face, and from the first wetting."""

    def profile(self, values: Values) -> Profile:
        own = self.own_profile(values)
        return Shifted(own, values.get("shift", 0), values.get("clock", 0)) if self.mimics else own

    @cached_property
    def parameters(self) -> list[Parameter]:
        length, time, dry, rise, reach, first, last = self.frame
        low, high = sorted((dry - 5 * rise, dry + 6 * rise))
        mimics = [
            Parameter("shift", -reach, reach, (0,), size=length, spread=10),
            Parameter("clock", -0.95 * first, 20 * last, (0,), size=time, spread=10 * last / time),
            Parameter("bend", -5, 5, (0,), spread=10),
            Parameter("blur", length / 1000, reach / 4, (length / 20,), LOG, spread=10),
        ]
        own = [
            replace(ALPHA, high=self.greatest_alpha),
            Parameter("depth", length / 3000, length * 3000, (length,), LOG, spread=10),
            Parameter("wet", low, high, (dry + rise,), origin=dry, size=abs(rise), spread=1),
            Parameter("dry", low, high, (dry,), origin=dry, size=abs(rise), spread=1),
        ]
        if taken := {each.name for each in own + mimics} & {each.name for each in self.shape}:
            raise TypeError(f"the fit has its own {min(taken)}; rename the law's field")
        return [*own, *(each for each in mimics if each.name in self.mimics), *self.shape]

    def stages(self) -> list[Self]:
        return [replace(self, slants=(slant,)) for slant in self.slants]

    def floor(self, data: Measurements) -> float:
        return self.exactness * abs(self.frame.rise) * data.mean_weight

    def reported(self, values: Values) -> dict[Parameter, float]:
        zeros = (each for each in ZEROS if each.name in self.mimics)
        return {each: values[each.name] for each in (ALPHA, *LEVELS, *zeros)}

    def rise(self, values: Values) -> float:
        if (rise := values["wet"] - values["dry"]) / self.frame.rise <= 0:
            raise ConvergenceError("the wet and the dry level have crossed")
        return rise

    def log_growth(self, values: Values) -> float:
        """ln t^(α/2), at the middle time."""
        return values["alpha"] / 2 * math.log(self.frame.time + values.get("clock", 0))
