"""What every law D(θ) has in common. The laws themselves are in `wetfront.laws`.

A law gives ln D from the logarithms of θ's distances to the ends of its range. So a D that
vanishes or is infinite at an end keeps its digits, however near that end θ lies.
"""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.parameters import DIFFUSIVITY, LOG, MOISTURE, Parameter

D = Parameter("d", transform=LOG, unit=DIFFUSIVITY)


def log_shares(xi: Array) -> tuple[Array, Array]:
    """ln u and ln(1 − u), at ξ = ln(u/(1 − u))."""
    soft = np.log1p(np.exp(-np.abs(xi)))
    return np.minimum(xi, 0) - soft, np.minimum(-xi, 0) - soft


def log_mix(start: float, end: float, log_u: Array, log_v: Array) -> Array:
    """ln((1 − u) start + u end), for ends that are not negative."""
    if start == 0 or end == 0:
        return math.log(start + end) + (log_v if start else log_u)
    return np.log(start * np.exp(log_v) + end * np.exp(log_u))


class Law(ABC):
    """A diffusivity as a function of moisture: a frozen dataclass, called as law(theta).

    Its fields are its parameters, and D is a factor times a shape. The class says the rest.

    Attributes:
        name: What the commands and the tasks call it.
        formula: For the summary of a fit.
        factor: The factor, as a fit reports it.
        parts: The field that is the factor, or the two whose ratio it is.
        shape: The fields that a fit varies. Any other keeps its default, unless it is fixed.
        ends: The fields that bound θ. A fit holds them at the dry and the wet level.
        loose_ends: Those that a fit moves beyond the levels, if the data call for it.
        unfitted: The fields that a fit neither varies nor reports.
        relative: Whether a fit takes D as a function of u = (θ − dry)/(wet − dry), and not of θ.
    """

    name: ClassVar[str]
    formula: ClassVar[str]
    factor: ClassVar[Parameter] = D
    parts: ClassVar[tuple[Parameter, ...]] = (D,)
    shape: ClassVar[tuple[Parameter, ...]] = ()
    ends: ClassVar[tuple[Parameter, ...]] = ()
    loose_ends: ClassVar[tuple[str, ...]] = ()
    unfitted: ClassVar[tuple[Parameter, ...]] = ()
    relative: ClassVar[bool] = False
    _doubt: ClassVar[float] = 0.0  # of a sorptivity, if D is known only roughly
    _remedy: ClassVar[str] = ""  # for a θ outside the limits

    def __post_init__(self) -> None:
        self._set(*self.parameters().values())

    def _set(self, *parameters: Parameter) -> None:
        for each in parameters:
            value = each.checked(f"{type(self).__name__}'s {each.name}", getattr(self, each.name))
            object.__setattr__(self, each.name, value)

    @classmethod
    def defaults(cls: Any) -> dict[str, Any]:
        """Of each field, in order. None stands for one that must be given."""
        return {field.name: getattr(cls, field.name, None) for field in dataclasses.fields(cls)}

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        known = {each.name: each for each in (*cls.parts, *cls.shape, *cls.ends, *cls.unfitted)}
        return {name: known.get(name) or Parameter(name) for name in cls.defaults()}

    @classmethod
    def fitted(cls) -> list[Parameter]:
        """As a fit names them: the factor, in place of a single part, and the other fields."""
        others = [each for each in cls.parameters().values() if (each,) != cls.parts]
        return [cls.factor, *(each for each in others if each not in cls.unfitted)]

    @classmethod
    def held(cls) -> dict[str, float]:
        """The fields that a fit leaves at their defaults."""
        varied = {each.name for each in (*cls.parts, *cls.shape, *cls.ends, *cls.unfitted)}
        return {name: value for name, value in cls.defaults().items() if name not in varied}

    @classmethod
    def check_names(cls, given: Collection[str]) -> None:
        defaults = cls.defaults()
        takes = f"the law {cls.name} takes {', '.join(defaults)}"
        if foreign := [key for key in given if key not in defaults]:
            raise InputError(f"{takes}, and not {foreign[0]}; leave it out, or choose another law")
        if missing := [key for key in defaults if defaults[key] is None and key not in given]:
            raise InputError(f"{takes}; give {' and '.join(missing)}")

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest θ at which the law holds."""
        return -math.inf, math.inf

    @property
    def exponent(self) -> float | None:
        """m, if D is a factor times θᵐ. That has a quicker and more exact solver."""
        return None

    def _kinks(self) -> Array:
        """The moistures at which the slope of ln D jumps."""
        return np.empty(0)

    def _stretched(self, dry: float, wet: float) -> "Law | None":
        """A fitted law as one of θ. None if no law has that form."""
        return self

    @abstractmethod
    def _log(self, theta: Array) -> Array:
        """ln D."""

    def _log_between(self, start: float, end: float, log_u: Array, log_v: Array) -> Array:
        """ln D at θ = v start + u end, where v = 1 − u. A singular end needs more than θ."""
        return self._log(start + (end - start) * np.exp(log_u))

    def __call__(self, theta: ArrayLike) -> Any:
        with np.errstate(all="ignore"):
            return checks.unwrapped(np.exp(self._log(within(self, "theta", theta))))


def within(law: Law, name: str, theta: ArrayLike) -> Array:
    values, (low, high) = checks.real_array(name, theta), law.limits
    outside = ~((values >= low) & (values <= high) & np.isfinite(values))
    if outside.any():
        value = checks.finite(name, float(values[outside].flat[0]))
        raise InputError(
            f"{name} = {value!r} is outside the range of this {type(law).__name__}, "
            f"{low!r} to {high!r}; {law._remedy}keep {name} within it"
        )
    return values


@np.errstate(all="ignore")
def log_along(law: Law, initial: float, surface: float, xi: Array) -> Array:
    """ln D at the levels ξ between two moistures."""
    return law._log_between(initial, surface, *log_shares(xi))


class OfSaturation(Law):
    """A law in S = (θ − residual)/(saturated − residual)."""

    ends = (Parameter("residual", unit=MOISTURE), Parameter("saturated", unit=MOISTURE))
    _remedy = "set residual and saturated, or "

    if TYPE_CHECKING:
        residual: float
        saturated: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self._width < math.inf:
            raise InputError(
                f"saturated = {self.saturated!r} must be greater than residual = {self.residual!r}"
            )

    @property
    def limits(self) -> tuple[float, float]:
        return self.residual, self.saturated

    @property
    def _width(self) -> float:
        return self.saturated - self.residual

    @abstractmethod
    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        """ln D from ln S and ln(1 − S)."""

    def _log(self, theta: Array) -> Array:
        s, rest = (theta - self.residual) / self._width, (self.saturated - theta) / self._width
        # Far enough out for a power to reach 0 or ∞, and finite, so that 0⁰ is 1.
        inside = self._log_of(np.log(s), np.log(rest))
        if (s * rest > 0).all():
            return inside
        near, far = (
            self._log_of(np.where(s > 0, 0.0, -depth), np.where(s > 0, -depth, 0.0))
            for depth in (1e3, 1e6)
        )
        limit = np.where(np.abs(far - near) < 1e-6, near, np.sign(far - near) * np.inf)
        return np.where((s > 0) & (rest > 0), inside, limit)

    def _log_between(self, start: float, end: float, log_u: Array, log_v: Array) -> Array:
        low, high, width = self.residual, self.saturated, self._width
        return self._log_of(
            log_mix((start - low) / width, (end - low) / width, log_u, log_v),
            log_mix((high - start) / width, (high - end) / width, log_u, log_v),
        )
