"""The laws D(θ). Each gives ln D from the logarithms of θ's distances to the ends of its range.

So a D that vanishes or is infinite at an end keeps its digits, however near that end θ lies.
"""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from wetfront.solvers.similarity.panels import log_shares
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError

MAX_KNOTS = 10_000
Check = Callable[[str, object], float]
not_negative = partial(checks.between, low=0)


def _times(power: float, log: Array) -> Array:
    """ln(x^power), where 0⁰ is 1."""
    return power * log if power else np.zeros_like(log)


def _log_mix(start: float, end: float, log_u: Array, log_v: Array) -> Array:
    """ln((1 − u) start + u end), for ends that are not negative."""
    if start == 0 or end == 0:
        return math.log(start + end) + (log_v if start else log_u)
    return np.log(start * np.exp(log_v) + end * np.exp(log_u))


class Law(ABC):
    """A diffusivity as a function of moisture. It is immutable, and is called as law(theta)."""

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest θ at which the law holds."""
        return -math.inf, math.inf

    @abstractmethod
    def _log_between(self, start: Any, end: Any, log_u: Array, log_v: Array) -> Array:
        """ln D at θ = v start + u end, where v = 1 − u."""

    @abstractmethod
    def _log(self, theta: Array) -> Array:
        """ln D."""

    def _set(self, **rules: Check) -> None:
        for name, check in rules.items():
            value = check(f"{type(self).__name__}'s {name}", getattr(self, name))
            object.__setattr__(self, name, value)

    def __call__(self, theta: ArrayLike) -> Any:
        with np.errstate(all="ignore"):
            return checks.unwrapped(np.exp(self._log(within(self, "theta", theta))))


def within(law: Law, name: str, theta: ArrayLike) -> Array:
    values, (low, high) = checks.real_array(name, theta), law.limits
    outside = ~((values >= low) & (values <= high) & np.isfinite(values))
    if outside.any():
        value = checks.finite(name, float(values[outside].flat[0]))
        remedy = {Table: "extend the table, or ", Power: ""}.get(
            type(law), "set residual and saturated, or "
        )
        raise InputError(
            f"{name} = {value!r} is outside the range of this {type(law).__name__}, "
            f"{low!r} to {high!r}; {remedy}keep {name} within it"
        )
    return values


@np.errstate(all="ignore")
def log_along(law: Law, initial: float, surface: float, xi: Array) -> Array:
    """ln D at the levels ξ between two moistures."""
    return law._log_between(initial, surface, *log_shares(xi))


@dataclass(frozen=True)
class Power(Law):
    """D = d θᵐ, for θ ≥ 0."""

    d: float
    m: float

    def __post_init__(self) -> None:
        self._set(d=checks.positive, m=checks.finite)

    @property
    def limits(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _log(self, theta: Array) -> Array:
        return math.log(self.d) + _times(self.m, np.log(theta))

    def _log_between(self, start: float, end: float, log_u: Array, log_v: Array) -> Array:
        return math.log(self.d) + self.m * _log_mix(start, end, log_u, log_v)


class _OfTheta(Law):
    """A law with no singular end, for which θ itself is precise enough."""

    def _log_between(self, start: float, end: float, log_u: Array, log_v: Array) -> Array:
        return self._log(start + (end - start) * np.exp(log_u))


@dataclass(frozen=True)
class Exponential(_OfTheta):
    """D = d e^(nθ)."""

    d: float
    n: float

    def __post_init__(self) -> None:
        self._set(d=checks.positive, n=checks.finite)

    def _log(self, theta: Array) -> Array:
        return math.log(self.d) + self.n * theta


class _OfSaturation(Law):
    """A law in S = (θ − residual)/(saturated − residual)."""

    if TYPE_CHECKING:
        residual: float
        saturated: float

    def _set(self, **rules: Check) -> None:
        super()._set(**rules, residual=checks.finite, saturated=checks.finite)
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
            _log_mix((start - low) / width, (end - low) / width, log_u, log_v),
            _log_mix((high - start) / width, (high - end) / width, log_u, log_v),
        )


@dataclass(frozen=True)
class BrooksCorey(_OfSaturation):
    """D = ks S^(1/n + l + 1) / (a n (saturated − residual))."""

    ks: float
    a: float
    n: float
    l: float = 1.0  # noqa: E741
    residual: float = 0.0
    saturated: float = 1.0

    def __post_init__(self) -> None:
        self._set(ks=checks.positive, a=checks.positive, n=checks.positive, l=checks.finite)

    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        size = math.log(self.ks) - math.log(self.a) - math.log(self.n * self._width)
        return size + (1 / self.n + self.l + 1) * log_s


def _above_one(name: str, value: object) -> float:
    if (number := checks.finite(name, value)) <= 1:
        raise InputError(f"{name} must be greater than 1, not {value}")
    return number


@dataclass(frozen=True)
class VanGenuchten(_OfSaturation):
    """D = (1 − k) ks / (a k (saturated − residual)) · S^(l − 1/k) (1 − F)²/F.

    Here k = 1 − 1/n and F = (1 − S^(1/k))ᵏ. D is infinite at saturation.
    """

    ks: float
    a: float
    n: float
    l: float = 0.5  # noqa: E741
    residual: float = 0.0
    saturated: float = 1.0

    def __post_init__(self) -> None:
        self._set(ks=checks.positive, a=checks.positive, n=_above_one, l=checks.finite)

    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        k = (self.n - 1) / self.n
        size = math.log(self.ks) - math.log(self.a) - math.log((self.n - 1) * self._width)
        log_s = np.where(log_rest < -1, np.log1p(-np.exp(log_rest)), log_s)
        z = log_s / k
        log_gap = np.where(z < -1, np.log1p(-np.exp(z)), np.log(-np.expm1(z)))  # of 1 − S^(1/k)
        log_f = k * np.where(log_rest < -100, log_rest - math.log(k), log_gap)
        log_lack = np.where(z < -100, z + math.log(k), np.log(-np.expm1(log_f)))  # of 1 − F
        return np.asarray(size + self.l * log_s - z + 2 * log_lack - log_f)


def _log_let(lower: float, e: float, top: float, log_s: Array, log_rest: Array) -> Array:
    """ln(Sˡ/(Sˡ + e (1 − S)ᵗ))."""
    return log_shares(lower * log_s - math.log(e) - top * log_rest)[0]


@dataclass(frozen=True)
class LETd(_OfSaturation):
    """D = d Sˡ / (Sˡ + e (1 − S)ᵗ)."""

    d: float
    l: float  # noqa: E741
    e: float
    t: float
    residual: float = 0.0
    saturated: float = 1.0

    def __post_init__(self) -> None:
        self._set(d=checks.positive, l=not_negative, e=checks.positive, t=not_negative)

    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        return math.log(self.d) + _log_let(self.l, self.e, self.t, log_s, log_rest)


@dataclass(frozen=True)
class LETxs(_OfSaturation):
    """D = ks kᵣ dψ/dθ, with kᵣ = S^lw / (S^lw + ew (1 − S)^tw).

    The head is ψ = −(1 − S)^ls / (a ((1 − S)^ls + es S^ts)).
    """

    ks: float
    a: float
    lw: float
    ew: float
    tw: float
    ls: float
    es: float
    ts: float
    residual: float = 0.0
    saturated: float = 1.0

    def __post_init__(self) -> None:
        self._set(
            **dict.fromkeys(("ks", "a", "ew", "es"), checks.positive),
            **dict.fromkeys(("lw", "tw", "ls", "ts"), not_negative),
        )
        if self.ls == self.ts == 0:
            raise InputError("LETxs has D = 0 everywhere when ls and ts are both 0; raise one")

    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        size = math.log(self.ks) - math.log(self.a) - math.log(self._width)
        # With p = −aψ, the derivative is −dp/dS = p (1 − p) (ls/(1 − S) + ts/S).
        log_p, log_other = log_shares(self.ls * log_rest - math.log(self.es) - self.ts * log_s)
        log_rate = np.logaddexp(np.log(self.ls) - log_rest, np.log(self.ts) - log_s)
        log_k = _log_let(self.lw, self.ew, self.tw, log_s, log_rest)
        return np.asarray(size + log_k + log_p + log_other + log_rate)


@dataclass(frozen=True, init=False)
class Table(_OfTheta):
    """D is d at the rising moistures theta, and ln D is linear in θ between them."""

    theta: tuple[float, ...]
    d: tuple[float, ...]

    def __init__(self, theta: ArrayLike, d: ArrayLike) -> None:
        knots, values = checks.real_array("theta", theta), checks.real_array("d", d)
        if knots.ndim != 1 or knots.shape != values.shape or not 2 <= knots.size <= MAX_KNOTS:
            raise InputError(
                f"a table needs theta and d as two lists of one length, from 2 to {MAX_KNOTS}, "
                f"not of the shapes {knots.shape} and {values.shape}"
            )
        object.__setattr__(self, "theta", tuple(knots.tolist()))
        object.__setattr__(self, "d", tuple(values.tolist()))
        previous = -math.inf
        for knot, value in zip(self.theta, self.d, strict=True):
            if checks.finite("a table's theta", knot) <= previous:
                raise InputError(
                    f"a table's theta must rise, but {knot!r} follows {previous!r}; "
                    "sort the rows, and keep one for each moisture"
                )
            checks.positive(f"the table's d at theta = {knot!r}", value)
            previous = knot

    @property
    def limits(self) -> tuple[float, float]:
        return self.theta[0], self.theta[-1]

    @cached_property
    def _knots(self) -> tuple[Array, Array]:
        return np.array(self.theta), np.log(self.d)

    def _log(self, theta: Array) -> Array:
        return np.asarray(np.interp(theta, *self._knots))

    def __repr__(self) -> str:
        if len(self.theta) <= 8:
            return f"Table(theta={self.theta}, d={self.d})"
        return f"<Table of {len(self.theta)} knots from {self.theta[0]:g} to {self.theta[-1]:g}>"


def kinks(law: Law) -> Array:
    """The moistures at which the slope of ln D jumps."""
    if not isinstance(law, Table):
        return np.empty(0)
    theta, log_d = law._knots
    chord = log_d[:-2] + (log_d[2:] - log_d[:-2]) * np.diff(theta)[:-1] / (theta[2:] - theta[:-2])
    return np.asarray(theta[1:-1][np.abs(log_d[1:-1] - chord) > 1e-13])


NAMED: dict[str, type[Law]] = {
    "power": Power,
    "exponential": Exponential,
    "brooks-corey": BrooksCorey,
    "van-genuchten": VanGenuchten,
    "letd": LETd,
    "letxs": LETxs,
}


def parameters(law: Any) -> dict[str, Any]:
    """A law's values, or a class's defaults, with None where it has none."""
    return {field.name: getattr(law, field.name, None) for field in dataclasses.fields(law)}
