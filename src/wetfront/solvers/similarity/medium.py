"""A diffusivity between two moistures, scaled, with the range of ξ that its ends call for."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from wetfront.solvers.similarity.flux import Ends
from wetfront.solvers.similarity.functions import Function
from wetfront.solvers.similarity.panels import with_breaks
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError
from wetfront.support.law import Law, log_along, log_shares, within

Diffusivity = Callable[..., Any]

MIDDLE = np.array([-26, -16, -9, -5, -2.4, -0.8, 0.6, 1.8, 3.2, 5.2, 8.5, 14, 23])
DRY = np.arange(-40.0, -601, -14)  # u must stay a double, and e^ξ smooth on a panel
WET = 38 * 2.0 ** np.arange(22)
BULK = np.arange(-30.0, 30, 0.5)
PROBES = np.concatenate([DRY, DRY + 1, WET, WET - 1, [-2e3, -1e3], BULK])
FLOOR = -250.0  # ln of the least D, against the scale; no double can tell it from 0
NEGLIGIBLE = -31.0  # ln of a share of the sorptivity
POND = WET[0] + np.array([-8, -4, -1.5, 1.5, 4, 8, 16])


def _with_pond(log_d: Callable[[Array], Array], log_size: float, xi: Array) -> Array:
    """A saturated zone is a spike of D at u = 1. It is put where 1 − u is below rounding."""
    spike = sum(log_shares(xi - WET[0])) - sum(log_shares(xi))
    return np.asarray(np.logaddexp(log_d(xi), log_size + spike))


class Medium:
    """log_d is ln D against ξ, less log_scale, which brings the sorptivity near 1.

    doubt is the relative error of the sorptivity that comes from continuing a function to its ends.
    pond is ∫K dh across a saturated zone at the surface.
    """

    def __init__(
        self,
        alpha: float,
        diffusivity: Diffusivity,
        initial: float,
        surface: float,
        pond: float = 0,
    ) -> None:
        self.alpha, self.initial, self.surface = alpha, initial, surface
        self._log: Callable[[Array], Array]
        if isinstance(diffusivity, Law):
            within(diffusivity, "initial", initial)
            within(diffusivity, "surface", surface)
            self._log = partial(log_along, diffusivity, initial, surface)
            theta = diffusivity._kinks()
            self.breaks = np.log((theta - initial) / (surface - theta))
            self.breaks = self.breaks[np.isfinite(self.breaks)]
        else:
            self._log = Function(diffusivity, initial, surface)
            self.breaks = self._log.breaks()
        log_pond = np.log(pond / abs(surface - initial)) if pond else -np.inf
        if pond:
            self._log = partial(_with_pond, self._log, log_pond)

        logs = self._log(PROBES)
        bulk = np.append(logs[-len(BULK) :], self._log(self.breaks) if len(self.breaks) else [])
        log_u, log_v = log_shares(np.append(BULK, self.breaks))
        self.log_scale = float((bulk + 2 * log_u + log_v).max(initial=log_pond))
        if not abs(self.log_scale) < 1400:
            raise InputError(
                f"between {initial!r} and {surface!r}, D is 0 or beyond the range of doubles; "
                "check its parameters and the units of θ"
            )
        if isinstance(self._log, Function):
            self.sharp, self.doubt = self._log.sharp, self._log.doubt(alpha, self.log_scale)
        else:
            farthest, far = logs[-len(BULK) - 2 : -len(BULK)]
            self.sharp, self.doubt = bool(far - farthest > 1e-6), 0.0

        logs = np.maximum(logs - self.log_scale, FLOOR)
        dry, inner = logs[: 2 * len(DRY)].reshape(2, -1)
        wet, before = logs[2 * len(DRY) :][: 2 * len(WET)].reshape(2, -1)
        first, dry_rate = self._dry_end(dry, inner - dry)
        last, wet_rate = self._wet_end(wet - WET, 1 + before - wet)
        self.ends = Ends(dry_rate, wet_rate)
        self.outer = DRY[first::-1], WET[: last + 1]
        edges = np.concatenate([self.outer[0], MIDDLE, self.outer[1]])
        edges = np.union1d(edges, POND[edges[-1] > POND]) if pond else edges
        self.edges = with_breaks(edges, self.breaks)

    def _dry_end(self, logs: Array, powers: Array) -> tuple[int, float]:
        """With D ∝ uᵖ, −dη/dξ goes as u^(p/(2 − α)) at a front, and as u^(p/2) if p < 0."""
        if powers[-1] < -2 + 1e-6:
            raise InputError(
                f"no solution exists: D grows like |θ − initial|^{powers[-1]:.3g} at initial = "
                f"{self.initial!r}, so that the uptake is infinite; move initial away from there"
            )
        rates = np.where(powers > 0, powers / (2 - self.alpha), powers / 2)
        enough = (logs / 2 + DRY < NEGLIGIBLE) & (rates > -1)
        if not enough.any():
            raise ConvergenceError(
                f"D grows like |θ − initial|^{powers[-1]:.3g} at initial = {self.initial!r}, and "
                "so long a tail is beyond the range of doubles; move initial away from there"
            )
        if self.sharp:
            enough[:-1] &= logs[:-1] / (2 - self.alpha) < -18
        index = int(enough.argmax())
        return index, float(rates[index])

    def _wet_end(self, logs: Array, rates: Array) -> tuple[int, float]:
        enough = logs - np.log(rates) < NEGLIGIBLE
        if not enough.any():
            raise InputError(
                f"no solution exists: D grows like |θ − surface|^{rates[-1] - 1:.3g} at surface = "
                f"{self.surface!r}, so that ∫D dθ is infinite; move surface away from there"
            )
        index = int(enough.argmax())
        return index, float(rates[index])

    def log_d(self, xi: Array) -> Array:
        return np.maximum(self._log(xi) - self.log_scale, FLOOR)
