"""Laws D(θ) for `solve_general` and `simulate`. Each is immutable, and is called as law(theta).

A law with `ks` is a soil law. It also has a conductivity and a head, and θ is a volume fraction.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.law import D, Law, OfSaturation, log_mix, log_shares
from wetfront.support.own_soil import Soil
from wetfront.support.parameters import LOG, LOG_LIMIT, PER_MOISTURE, Parameter
from wetfront.support.soil import SoilLaw

__all__ = [
    "BrooksCorey",
    "Exponential",
    "Gardner",
    "LETd",
    "LETxs",
    "Power",
    "Soil",
    "Table",
    "VanGenuchten",
]

MAX_KNOTS = 10_000


@dataclass(frozen=True)
class Power(Law):
    """D = d θᵐ, for θ ≥ 0: the porous medium equation.

    Args:
        d: In length²/time^α, divided by θ's unit to the m; above 0.
        m: Any number. A fit keeps it from 0.1 to 1000.
    """

    d: float
    m: float

    name = "power"
    formula = "D = diffusivity u^m, where u runs from 0 at dry to 1 at wet"
    factor = replace(D, name="diffusivity")
    shape = (Parameter("m", 0.1, 1000, (3,), LOG, spread=10, strict=True),)
    relative = True

    def __post_init__(self) -> None:
        self._set(D, Parameter("m"))

    @property
    def limits(self) -> tuple[float, float]:
        return 0.0, math.inf

    @property
    def exponent(self) -> float:
        return self.m

    def _stretched(self, dry: float, wet: float) -> Law | None:
        if wet < dry:
            return None
        if dry == 0 and abs(log_d := math.log(self.d) - self.m * math.log(wet)) < LOG_LIMIT:
            return Power(math.exp(log_d), self.m)
        return BrooksCorey(self.d, 1 / (wet - dry), 1, self.m - 2, dry, wet)  # that power, of S

    def _log(self, theta: Array) -> Array:
        return math.log(self.d) + (self.m * np.log(theta) if self.m else np.zeros_like(theta))

    def _log_between(self, start: float, end: float, log_u: Array, log_v: Array) -> Array:
        return math.log(self.d) + self.m * log_mix(start, end, log_u, log_v)


@dataclass(frozen=True)
class Exponential(Law):
    """D = d e^(nθ): the usual law for brick and other building materials.

    Args:
        d: In length²/time^α, above 0.
        n: Any number, in the inverse of θ's unit.
    """

    d: float
    n: float

    name = "exponential"
    formula = "D = d exp(n θ)"
    shape = (Parameter("n", -60, 200, (4,), spread=50, unit=PER_MOISTURE),)

    def _log(self, theta: Array) -> Array:
        return math.log(self.d) + self.n * theta


@dataclass(frozen=True)
class Gardner(SoilLaw):
    """K = ks e^(ah) and S = e^(ah), after Gardner (1958). D is constant.

    Args:
        ks: The saturated conductivity, in length/time^α, above 0.
        a: Soil physics' α, the inverse of a head, in 1/length, above 0.
        residual: The moisture at which S = (θ − residual)/(saturated − residual) is 0.
        saturated: The moisture at which S is 1. The law holds between the two.
    """

    ks: float
    a: float
    residual: float = 0.0
    saturated: float = 1.0

    name = "gardner"
    formula = "D = ks_over_a / (saturated − residual)"

    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        return np.full_like(log_s, math.log(self.ks) - math.log(self.a) - math.log(self._width))

    def _at_suction(self, psi: Array) -> tuple[Array, Array]:
        return (s := np.exp(-self.a * psi)), s

    def _suction(self, log_s: Array, log_rest: Array) -> Array:
        return -log_s / self.a


@dataclass(frozen=True)
class BrooksCorey(SoilLaw):
    """D = ks S^(1/n + l + 1) / (a n (saturated − residual)), after Brooks and Corey (1964).

    S = (−ah)⁻ⁿ and K = ks S^(2/n + l + 2). The soil is saturated from the head −1/a on.

    Args:
        ks: The saturated conductivity, in length/time^α, above 0.
        a: Soil physics' α, the inverse of a head, in 1/length, above 0.
        n: The pore-size index λ, above 0.
        l: The pores' connectivity, any number. A fit holds it.
        residual: The moisture at which S = (θ − residual)/(saturated − residual) is 0.
        saturated: The moisture at which S is 1. The law holds between the two.
    """

    ks: float
    a: float
    n: float
    l: float = 1.0  # noqa: E741
    residual: float = 0.0
    saturated: float = 1.0

    name = "brooks-corey"
    formula = "D = ks_over_a S^(1/n + l + 1) / (n (saturated − residual))"
    shape = (Parameter("n", 0.0025, 150, (0.37,), LOG, spread=10),)
    loose_ends = ("residual",)

    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        size = math.log(self.ks) - math.log(self.a) - math.log(self.n * self._width)
        return size + (1 / self.n + self.l + 1) * log_s

    def _at_suction(self, psi: Array) -> tuple[Array, Array]:
        s = np.maximum(self.a * psi, 1) ** -self.n
        return s, s ** (2 / self.n + self.l + 2)

    def _suction(self, log_s: Array, log_rest: Array) -> Array:
        return np.exp(-log_s / self.n) / self.a


@dataclass(frozen=True)
class VanGenuchten(SoilLaw):
    """D = (1 − k) ks / (a k (saturated − residual)) · S^(l − 1/k) (1 − F)²/F.

    Here k = 1 − 1/n and F = (1 − S^(1/k))ᵏ, after van Genuchten (1980). D is infinite at
    saturation. S = (1 + (−ah)ⁿ)⁻ᵏ and K = ks Sˡ (1 − F)².

    Args:
        ks: The saturated conductivity, in length/time^α, above 0.
        a: Soil physics' α, the inverse of a head, in 1/length, above 0.
        n: Above 1.
        l: The pores' connectivity, any number.
        residual: The moisture at which S = (θ − residual)/(saturated − residual) is 0.
        saturated: The moisture at which S is 1. The law holds between the two.
        entry: The suction at which air enters, a length of 0 or more. The curves are cut off
            there, and scaled to reach `saturated` and `ks`. A fit leaves it at 0.
    """

    ks: float
    a: float
    n: float
    l: float = 0.5  # noqa: E741
    residual: float = 0.0
    saturated: float = 1.0
    entry: float = 0.0

    name = "van-genuchten"
    formula = "Mualem and van Genuchten's D(S), which holds ks and a only as their ratio"
    shape = (
        Parameter("n", 1.018, 34, (2, 1.22, 5.5), LOG, origin=1, spread=5),
        Parameter("l", -40, 60, (0.5,), spread=20),
    )
    loose_ends = ("residual", "saturated")
    unfitted = (Parameter("entry", 0),)

    def _uncut(self, psi: Array) -> tuple[Array, Array]:
        """ln S and ln(1 − F), with no air entry."""
        k = (self.n - 1) / self.n
        log_f, log_s = log_shares(self.n * np.log(self.a * psi))
        lack = np.where(log_s < -100, log_s + math.log(k), np.log(-np.expm1(k * log_f)))
        return k * log_s, lack

    @cached_property
    def _cut(self) -> tuple[float, float]:
        """Those two at the air entry."""
        log_s, log_lack = self._uncut(np.array(self.entry)) if self.entry else (0.0, 0.0)
        return float(log_s), float(log_lack)

    @property
    def _entry(self) -> float:
        return self.entry

    def _log_gap(self, log_s: Array, log_rest: Array) -> tuple[Array, Array]:
        """ln S^(1/k) and ln(1 − S^(1/k)), of the uncut curve."""
        k = (self.n - 1) / self.n
        z = (np.where(log_rest < -1, np.log1p(-np.exp(log_rest)), log_s) + self._cut[0]) / k
        log_gap = np.where(z < -1, np.log1p(-np.exp(z)), np.log(-np.expm1(z)))
        return z, log_gap if self.entry else np.where(
            log_rest < -100, log_rest - math.log(k), log_gap
        )

    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        k = (self.n - 1) / self.n
        size = math.log(self.ks) - math.log(self.a) - math.log((self.n - 1) * self._width)
        size += (1 - self.l) * self._cut[0] - 2 * self._cut[1]
        z, log_gap = self._log_gap(log_s, log_rest)
        log_lack = np.where(z < -100, z + math.log(k), np.log(-np.expm1(k * log_gap)))  # of 1 − F
        return np.asarray(size + (self.l * k - 1) * z + 2 * log_lack - k * log_gap)

    def _at_suction(self, psi: Array) -> tuple[Array, Array]:
        log_s, log_lack = self._uncut(np.maximum(psi, self.entry))
        log_s = log_s - self._cut[0]
        log_k = np.fmax(self.l * log_s + 2 * (log_lack - self._cut[1]), -np.inf)  # NaN if dry
        return np.exp(log_s), np.exp(log_k)

    def _suction(self, log_s: Array, log_rest: Array) -> Array:
        z, log_gap = self._log_gap(log_s, log_rest)
        return np.where(log_s < 0, np.exp((log_gap - z) / self.n) / self.a, self.entry)


def _log_let(lower: float, e: float, top: float, log_s: Array, log_rest: Array) -> Array:
    """ln(Sˡ/(Sˡ + e (1 − S)ᵗ))."""
    return log_shares(lower * log_s - math.log(e) - top * log_rest)[0]


def _let(suffix: str, *starts: tuple[float, ...]) -> tuple[Parameter, ...]:
    return (
        Parameter(f"l{suffix}", 0, 60, starts[0], spread=20),
        Parameter(f"e{suffix}", 1e-6, 1e11, starts[1], LOG, spread=10),
        Parameter(f"t{suffix}", 0, 20, starts[2], spread=10),
    )


@dataclass(frozen=True)
class LETd(OfSaturation):
    """D = d Sˡ / (Sˡ + e (1 − S)ᵗ), after Gerlero, Valdez, Urteaga and Kler (2022).

    Args:
        d: D at saturation, in length²/time^α, above 0.
        l: The exponent at the dry end, 0 or more.
        e: Above 0. The greater it is, the nearer to saturation D rises.
        t: The exponent at the wet end, 0 or more.
        residual: The moisture at which S = (θ − residual)/(saturated − residual) is 0.
        saturated: The moisture at which S is 1. The law holds between the two.
    """

    d: float
    l: float  # noqa: E741
    e: float
    t: float
    residual: float = 0.0
    saturated: float = 1.0

    name = "letd"
    formula = "D = d S^l / (S^l + e (1 − S)^t)"
    shape = _let("", (1, 4), (1, 150, 0.05), (1, 2.5))

    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        return math.log(self.d) + _log_let(self.l, self.e, self.t, log_s, log_rest)


@dataclass(frozen=True)
class LETxs(SoilLaw):
    """D = ks kᵣ dψ/dθ, with kᵣ = S^lw / (S^lw + ew (1 − S)^tw), after Lomeland (2018).

    The head is ψ = −(1 − S)^ls / (a ((1 − S)^ls + es S^ts)).

    Args:
        ks: The saturated conductivity, in length/time^α, above 0.
        a: Soil physics' α, the inverse of a head, in 1/length, above 0.
        lw: The exponent of kᵣ at the dry end, 0 or more.
        ew: Above 0.
        tw: The exponent of kᵣ at the wet end, 0 or more.
        ls: The exponent of ψ at the wet end, 0 or more.
        es: Above 0.
        ts: The exponent of ψ at the dry end, 0 or more.
        residual: The moisture at which S = (θ − residual)/(saturated − residual) is 0.
        saturated: The moisture at which S is 1. The law holds between the two.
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

    name = "letxs"
    formula = "Lomeland's LET curves of conductivity and head, with ks and a only as their ratio"
    shape = _let("w", (2,), (1, 100), (1,)) + _let("s", (1,), (1, 20), (1,))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.ls == self.ts == 0:
            raise InputError("LETxs has D = 0 everywhere when ls and ts are both 0; raise one")

    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        size = math.log(self.ks) - math.log(self.a) - math.log(self._width)
        # With p = −aψ, the derivative is −dp/dS = p (1 − p) (ls/(1 − S) + ts/S).
        log_p, log_other = log_shares(self.ls * log_rest - math.log(self.es) - self.ts * log_s)
        log_rate = np.logaddexp(np.log(self.ls) - log_rest, np.log(self.ts) - log_s)
        log_k = _log_let(self.lw, self.ew, self.tw, log_s, log_rest)
        return np.asarray(size + log_k + log_p + log_other + log_rate)

    def _log_odds(self, log_s: Array, log_rest: Array) -> Array:
        """ln(p/(1 − p)). The logarithms are kept finite, so that 0⁰ is 1."""
        rest, s = np.maximum(log_rest, -1e300), np.maximum(log_s, -1e300)
        return self.ls * rest - math.log(self.es) - self.ts * s

    def _suction(self, log_s: Array, log_rest: Array) -> Array:
        return np.exp(log_shares(self._log_odds(log_s, log_rest))[0]) / self.a

    def _relative_conductivity(self, log_s: Array, log_rest: Array) -> Array:
        logs = np.maximum(log_s, -1e300), np.maximum(log_rest, -1e300)
        return np.exp(_log_let(self.lw, self.ew, self.tw, *logs))

    def _at_suction(self, psi: Array) -> tuple[Array, Array]:
        """The odds are monotone in ξ = ln(S/(1 − S)) and bend one way, so Newton's method works."""
        p = np.minimum(self.a * psi, 1)
        wanted, xi = np.log(p) - np.log1p(-p), np.zeros_like(p)
        for _ in range(60):
            log_s, log_rest = log_shares(xi)
            slope = self.ls * np.exp(log_s) + self.ts * np.exp(log_rest)
            old, xi = (
                xi,
                np.clip(xi + (self._log_odds(log_s, log_rest) - wanted) / slope, -700, 700),
            )
            if np.abs(xi - old).max(initial=0) < 1e-9:
                break
        logs = log_shares(np.where(np.abs(xi) < 700, xi, xi * math.inf))
        return np.exp(logs[0]), self._relative_conductivity(*logs)


@dataclass(frozen=True, init=False)
class Table(Law):
    """D is d at the rising moistures theta, and ln D is linear in θ between them.

    Args:
        theta: From 2 to 10,000 rising moistures. The law holds from the first to the last.
        d: D at each of them, in length²/time^α, above 0.
    """

    theta: tuple[float, ...]
    d: tuple[float, ...]

    name = "table"
    _remedy = "extend the table, or "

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

    def _kinks(self) -> Array:
        theta, log_d = self._knots
        share = np.diff(theta)[:-1] / (theta[2:] - theta[:-2])
        chord = log_d[:-2] + (log_d[2:] - log_d[:-2]) * share
        return np.asarray(theta[1:-1][np.abs(log_d[1:-1] - chord) > 1e-13])

    def __repr__(self) -> str:
        if len(self.theta) <= 8:
            return f"Table(theta={self.theta}, d={self.d})"
        return f"<Table of {len(self.theta)} knots from {self.theta[0]:g} to {self.theta[-1]:g}>"


# Every law above that has a formula. The commands, the tasks and the fit know them only from here.
NAMED: dict[str, type[Law]] = {
    law.name: law
    for law in list(globals().values())
    if isinstance(law, type) and issubclass(law, Law) and hasattr(law, "formula")
}
DEFAULT = Power  # of a fit, and of `wetfront solve --m`


def spelt(name: str, value: object, *others: str) -> str:
    """VanGenuchten, van_genuchten and van Genuchten are all van-genuchten."""
    names = [*NAMED, *others]
    spellings = {each.replace("-", ""): each for each in names}
    letters = "".join(filter(str.isalnum, str(value))).lower()
    return spellings.get(letters) or checks.choice(name, value, names)
