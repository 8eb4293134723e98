"""The laws that can be fitted: their parameters, and the profile that each gives.

D is a factor times a shape, and the factor only stretches the profile. So the search varies the
mean depth, which needs no solve, and the factor follows from it. The shape is solved in
z = (θ − low)/width, where low and low + width are the lesser and the greater of the two levels.
"""

import dataclasses
import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wetfront.fitting.diffusivity.model import (
    ALPHA,
    DRY,
    LOG_DEPTH,
    SHAPE,
    WET,
    XI,
    Indices,
    Units,
)
from wetfront.solvers.similarity import laws
from wetfront.solvers.similarity.solver import quick_profile
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError

STEP = 1e-4  # of the differences


class Parameter(NamedTuple):
    """The search varies q within [low, high], with a weak prior, and tries each of its starts.

    In z the parameter is q itself, or origin + sign · e^q if it has an origin.
    """

    low: float
    high: float
    spread: float
    starts: tuple[float, ...]
    origin: float | None = None
    sign: int = 1

    def value(self, q: float) -> float:
        return q if self.origin is None else self.origin + self.sign * math.exp(q)


class Family(NamedTuple):
    factor: str
    parameters: dict[str, Parameter]
    held: dict[str, float]  # in z, unless they are fixed at other values


RESIDUAL = Parameter(-9, 2, 10, (-2,), origin=0, sign=-1)
SATURATED = Parameter(-12, 1, 10, (-3,), origin=1)
ENDS = {"residual": 0.0, "saturated": 1.0}
FAMILIES = {
    "exponential": Family("d", {"n": Parameter(-60, 200, 50, (4,))}, {}),
    "brooks-corey": Family(
        "ks_over_a",
        {"n": Parameter(-6, 5, 10, (-1,), origin=0), "residual": RESIDUAL},
        {"l": 1.0, **ENDS},
    ),
    "van-genuchten": Family(
        "ks_over_a",
        {
            "n": Parameter(-4, 3.5, 5, (0, -1.5, 1.5), origin=1),
            "l": Parameter(-40, 60, 20, (0.5,)),
            "residual": RESIDUAL,
            "saturated": SATURATED,
        },
        ENDS,
    ),
    "letd": Family(
        "d",
        {
            "l": Parameter(0, 60, 20, (1, 4)),
            "e": Parameter(-14, 25, 10, (0, 5, -3), origin=0),
            "t": Parameter(0, 20, 10, (1, 2.5)),
        },
        ENDS,
    ),
}


@lru_cache(maxsize=8)
def _solved(alpha: float, law: laws.Law, initial: float) -> tuple[Array, float]:
    """The depths over their mean, and the logarithm of that mean."""
    try:
        profile = quick_profile(alpha, law, initial, 1 - initial)
    except InputError as error:
        raise ConvergenceError(str(error)) from None
    depths = profile.depth(XI) / profile.sorptivity
    if not np.isfinite(depths).all():
        raise ConvergenceError(f"{law} has no profile within the range of doubles")
    return np.minimum.accumulate(depths), math.log(profile.sorptivity)


@dataclasses.dataclass(frozen=True)
class LawShape:
    """p holds a q for each of the family's parameters. fixed is in the user's units.

    widened names the ends of the range of S that are fitted, and not held at the two levels.
    """

    name: str
    fixed: Mapping[str, float]
    units: Units
    widened: tuple[str, ...] = ()

    @property
    def family(self) -> Family:
        return FAMILIES[self.name]

    @property
    def varied(self) -> dict[str, int]:
        """The index in p of each parameter that is fitted."""
        held = {*self.fixed, *self.family.held} - {*self.widened}
        own = enumerate(self.family.parameters, SHAPE)
        return {name: index for index, name in own if name not in held}

    @property
    def fixed_factor(self) -> float | None:
        if "ks" in self.fixed and "a" in self.fixed:
            return self.fixed["ks"] / self.fixed["a"]
        return self.fixed.get(self.family.factor)

    @property
    def _initial(self) -> float:
        return float(self.units.rise < 0)

    def scaling(self, p: Array, name: str) -> tuple[float, float]:
        """A parameter in the user's units is the first plus the second times its value in z."""
        low, high = sorted(self.units.moisture(float(level)) for level in p[[DRY, WET]])
        if name in ENDS:
            return low, high - low
        return 0, 1 / (high - low) if self.name == "exponential" else 1

    def _in_z(self, p: Array) -> dict[str, float]:
        values = dict(self.family.held)
        for name, index in self.varied.items():
            values[name] = self.family.parameters[name].value(float(p[index]))
        for name in self.fixed.keys() & {*self.family.parameters, *self.family.held}:
            offset, scale = self.scaling(p, name)
            values[name] = (self.fixed[name] - offset) / scale
        # A fixed end that a fitted level passes, by its noise, gives way.
        for name, outer in zip(ENDS, (min, max), strict=True):
            if name in values:
                values[name] = outer(values[name], ENDS[name])
        return values

    def _law(self, factor: float, values: Mapping[str, float], a: float = 1) -> laws.Law:
        build: Callable[..., laws.Law] = laws.NAMED[self.name]
        if self.family.factor == "d":
            return build(d=factor, **values)
        return build(ks=factor * a, a=a, **values)

    def unit_log_diffusivity(self, p: Array, xi: Array) -> Array:
        """ln D, less a constant. It needs no solve."""
        with np.errstate(all="ignore"):
            law = self._law(1, self._in_z(p))
            return laws.log_along(law, self._initial, 1 - self._initial, xi)

    def _solved(self, p: Array) -> tuple[Array, float]:
        return _solved(float(p[ALPHA]), self._law(1, self._in_z(p)), self._initial)

    def _log_conversion(self, p: Array) -> float:
        """ln of the user's factor, less ln of that in z and the units of the search."""
        low, width = self.scaling(p, "residual")
        log = self.units.log_diffusivity(float(p[ALPHA]))
        if self.name == "exponential":
            return log - self._in_z(p)["n"] * low / width
        return log if self.family.factor == "d" else log + math.log(width)

    def _log_size(self, p: Array) -> float:
        if (factor := self.fixed_factor) is not None:
            return math.log(factor) - self._log_conversion(p)
        return 2 * (float(p[LOG_DEPTH]) - self._solved(p)[1])

    def log_factor(self, p: Array) -> float:
        return self._log_size(p) + self._log_conversion(p)

    def log_diffusivity(self, p: Array, xi: Array) -> Array:
        return self._log_size(p) + self.unit_log_diffusivity(p, xi)

    def values(self, p: Array) -> dict[str, float]:
        """All but the factor, in the user's units."""
        scaled = ((name, value, *self.scaling(p, name)) for name, value in self._in_z(p).items())
        return {name: float(offset + scale * value) for name, value, offset, scale in scaled}

    def law(self, p: Array, dry: float, wet: float) -> laws.Law:
        """In the user's units. Where only ks/a is known, a is 1."""
        values, factor = self.values(p), math.exp(min(max(self.log_factor(p), -700), 700))
        for name, outer in zip(ENDS, (min, max), strict=True):
            if name in values:  # rounding must not leave a level outside, or a singular end off it
                tied = self._in_z(p)[name] == ENDS[name]
                values[name] = outer(dry, wet) if tied else outer(dry, wet, values[name])
        a = self.fixed.get("a", self.fixed.get("ks", factor) / factor)
        return self._law(factor, values, a)

    def depths(self, p: Array) -> Array:
        depths, log_mean = self._solved(p)
        return depths * math.exp(min(log_mean + self._log_size(p) / 2, 50))

    def slopes(self, p: Array, free: Indices) -> Array:
        here = self.depths(p)
        columns = np.zeros((len(here), len(free)))
        for column, index in zip(columns.T, free, strict=True):
            # Most steps in the depth or the levels find the last solve in the cache.
            column += (self.depths(nudged(p, index)) - here) / (nudged(p, index) - p)[index]
        return columns


def nudged(p: Array, index: int) -> Array:
    """α steps down, since 1 is its limit."""
    moved = p.copy()
    moved[index] += -STEP if index == ALPHA else STEP
    return moved
