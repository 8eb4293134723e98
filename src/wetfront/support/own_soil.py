"""A soil from a user's two functions of the head."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.functions import Values
from wetfront.support.soil import SoilLaw

SCAN = np.append(0, np.logspace(-20, 30, 501))  # suctions, in any unit of length
SLACK = 1e-9  # of a function's range: it may rise by this much, through rounding
SURE = 18.0  # up to this |ln(S/(1 − S))|, θ has the digits for a derivative
SPLINE_POINTS = 1500


class Soil(SoilLaw):
    """A soil of your own, from two functions of the head, which need not take arrays.

    They are called only at heads of 0 and below, and neither may rise as the soil dries. Their
    values at 0 are `saturated` and `ks`. `residual` is the least moisture that is reached.

    Args:
        moisture: θ(h), a volume fraction.
        conductivity: K(h), in length/time^α.
    """

    name = "soil"
    _rounding = 1e-14
    _doubt = 1e-6
    _remedy = ""

    def __init__(self, moisture: Callable[..., Any], conductivity: Callable[..., Any]) -> None:
        for name, function in (("moisture", moisture), ("conductivity", conductivity)):
            if not callable(function):
                raise InputError(f"Soil's {name} must be a function of the head, not {function!r}")
        self._theta = Values(moisture, "Soil's moisture", "head")
        self._k = Values(conductivity, "Soil's conductivity", "head")
        theta, k = self._scanned(self._theta), self._scanned(self._k)
        self.saturated, self.ks = float(theta[0]), float(k[0])
        for name, values in (("moisture", theta), ("conductivity", k)):
            rises = np.diff(values) > SLACK * np.abs(values[0]) + 1e-3 * np.ptp(values)
            if rises.any() or not 0 <= values[-1] < values[0]:
                place = f", but it rises at head = {-SCAN[rises.argmax() + 1]:.3g}" * bool(
                    rises.any()
                )
                raise InputError(
                    f"Soil's {name} must be positive at a head of 0, and fall as the head becomes "
                    f"negative{place}; for a function f of the suction, give lambda h: f(-h)"
                )
        self.residual = float(theta.min())
        self._driest, self._driest_k = self._reach(self._theta), self._reach(self._k)
        self.residual = min(self.residual, float(self._theta(np.array([-self._driest]))[0]))
        self.a = 1 / SCAN[1:][np.argmax(np.append(k[1:] < k[0] / 10, True))]

    @staticmethod
    def _scanned(function: Values) -> Array:
        """As far as it gives a number that is not negative."""
        values = function(-SCAN, strict=False)
        values[0] = function.finite(np.array([0.0 if values[0] >= 0 else -SCAN[1]]))[0]
        count = int(((values >= 0) & (values < math.inf)).cumprod().sum())
        if count < 2 or abs(values[count - 1] - values[0]) <= SLACK * values[0]:
            function.finite(-SCAN[count : count + 1])  # to name the fault, if that is one
        return values[: max(count, 1)]

    @staticmethod
    def _last(holds: Callable[[Array], Any], shape: tuple[int, ...] = (1,)) -> Array:
        """The greatest suction at which a condition holds, by bisection."""
        low, high = np.full(shape, math.log(SCAN[1])), np.full(shape, math.log(SCAN[-1]))
        for _ in range(60):
            middle = (low + high) / 2
            wet = holds(np.exp(middle))
            low, high = np.where(wet, middle, low), np.where(wet, high, middle)
        return np.asarray(np.exp(low))

    def _reach(self, function: Values) -> float:
        """The greatest suction at which it gives a number that is not negative."""
        return float(self._last(lambda psi: function(-psi, strict=False) >= 0)[0])

    def _at_suction(self, psi: Array) -> tuple[Array, Array]:
        flat = np.maximum(np.ravel(psi), SCAN[1])
        k = self._k.finite(-np.minimum(flat, self._driest_k)) * (flat < self._driest_k) / self.ks
        s, k = self._saturation(flat), np.clip(k, 0, 1)
        wet = np.ravel(psi) == 0
        return np.where(wet, 1, s).reshape(np.shape(psi)), np.where(wet, 1, k).reshape(
            np.shape(psi)
        )

    def _saturation(self, psi: Array) -> Array:
        theta = self._theta.finite(-np.minimum(psi, self._driest))
        return np.clip((theta - self.residual) / self._width, 0, 1)

    @cached_property
    def _entry(self) -> float:
        """A smooth curve also rounds to `saturated`, but does not leave it at once."""
        last = self._last(lambda psi: self._saturation(psi) == 1)
        return float(last[0]) if self._saturation(1.001 * last)[0] < 1 - 1e-10 else 0.0

    def _suction(self, log_s: Array, log_rest: Array) -> Array:
        s = np.exp(np.ravel(log_s))
        psi = self._last(lambda psi: self._saturation(psi) > s, s.shape)
        psi = np.where(s == 1, self._entry, np.where(psi > SCAN[-2], math.inf, psi))
        return psi.reshape(np.shape(log_s))

    @cached_property
    @np.errstate(all="ignore")
    def _log_d(self) -> Any:
        """ln D against ξ = ln(S/(1 − S)), from splines in y = ln(ψ − entry)."""
        ends = self._suction(-np.logaddexp(0, [SURE, -SURE]), np.zeros(2)) - self._entry
        driest, wettest = np.log(np.minimum(ends, SCAN[-2]))
        y = np.linspace(driest, wettest, SPLINE_POINTS)
        s, k = self._at_suction(self._entry + np.exp(y))
        xi = scipy.special.logit(s)
        kept = (k > 1e-22) & np.isfinite(xi) & (np.diff(xi, append=math.inf) > 0)
        y, s, k, xi = y[kept], s[kept], k[kept], xi[kept]
        rate = -scipy.interpolate.make_interp_spline(xi, y, k=5)(xi, 1) if len(y) > 5 else 0 * y
        if len(y) < SPLINE_POINTS / 10 or rate.min() <= 0:
            raise InputError(
                "this Soil's moisture has kinks, steps or flat parts, so its D(θ) is not known; "
                "smooth it, or use simulate, which needs none"
            )
        log_d = np.log(self.ks * k * rate / (self._width * s * (1 - s))) + y
        return scipy.interpolate.make_interp_spline(xi, log_d, k=5)

    def _log_of(self, log_s: Array, log_rest: Array) -> Array:
        """Beyond the spline, D goes on as a power of S or of 1 − S."""
        spline, xi = self._log_d, np.clip(log_s - log_rest, -1e7, 1e7)
        first, last = spline.t[0], spline.t[-1]
        slopes = np.diff(spline([[first, first + 1], [last - 1, last]]))[:, 0]
        slopes[np.abs(slopes) < 1e-4] = 0
        inside = np.clip(xi, first, last)
        return np.asarray(spline(inside) + (xi - inside) * np.where(xi < inside, *slopes))

    def __repr__(self) -> str:
        return f"<Soil with θ from {self.residual:g} to {self.saturated:g}, and ks = {self.ks:g}>"
