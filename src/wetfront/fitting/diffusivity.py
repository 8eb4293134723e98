"""D(θ) with its band, from any fitted model of profiles."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from wetfront import laws
from wetfront.fitting.model import Values
from wetfront.fitting.models.profile import ProfileModel
from wetfront.fitting.optimise import Trial
from wetfront.fitting.uncertainty import Uncertainty
from wetfront.support.checks import Array
from wetfront.support.parameters import LOG_LIMIT

# Levels ξ, close enough for ln D to be linear in θ between them, and far enough out at the wet
# end to hold the ∫D dθ of a law that is infinite there.
KNOTS = np.concatenate(
    [
        np.arange(-14.0, -5),
        np.arange(-5, -3, 0.25),
        np.arange(-30, 50) / 10,
        np.arange(5, 9, 0.25),
        np.arange(9.0, 26),
    ]
)
SHOWN = KNOTS[np.abs(KNOTS) < 4.65]  # u from 0.01 to 0.99
WIDEST = math.log(2)  # D counts as determined where the band is within this factor


@dataclass(frozen=True, eq=False)
class DiffusivityCurve:
    """D at rising moistures θ, and its 95 % band. The band is None if it was not asked for."""

    theta: Array
    diffusivity: Array
    low: Array | None
    high: Array | None

    def as_dict(self) -> dict[str, list[float] | None]:
        return {name: None if part is None else part.tolist() for name, part in vars(self).items()}


class Band(NamedTuple):
    """ln D at the levels ξ, and the half-widths of its 95 % band."""

    xi: Array
    logs: Array
    half_widths: Array

    def curve(self, values: Values) -> DiffusivityCurve:
        theta = _moistures(values, self.xi)
        order = np.argsort(theta)
        d, low, high = (_exp(self.logs + sign * self.half_widths)[order] for sign in (0, -1, 1))
        return DiffusivityCurve(theta[order], d, low, high)


def _exp(logs: Array) -> Array:
    return np.asarray(np.exp(np.clip(logs, -LOG_LIMIT, LOG_LIMIT)))


def _moistures(values: Values, xi: Array) -> Array:
    return np.asarray(values["dry"] + (values["wet"] - values["dry"]) * special.expit(xi))


def table(model: ProfileModel, values: Values) -> laws.Table:
    """The law that runs through ln D at KNOTS, and on to both levels."""
    theta = np.concatenate([[values["dry"]], _moistures(values, KNOTS), [values["wet"]]])
    logs = model.log_diffusivity(values, KNOTS)
    logs = np.pad(np.maximum(logs, logs.max() - 200), 1, mode="edge")
    theta, kept = np.unique(theta, return_index=True)
    return laws.Table(theta, _exp(logs[kept]))


def band(model: ProfileModel, doubt: Uncertainty) -> Band:
    """At fixed θ, so that it includes what is unknown of α and of the two levels."""
    theta = _moistures(doubt.best.values, SHOWN)

    def logs(values: Values) -> Array:
        xi = np.log((theta - values["dry"]) / (values["wet"] - theta))
        return model.log_diffusivity(values, xi)

    return Band(SHOWN, logs(doubt.best.values), doubt.half_widths(logs))


def determined(found: Band, best: Trial) -> Band:
    """The longest run of levels that have a narrow band, within the u seen, clear of its noise."""
    rise = best.values["wet"] - best.values["dry"]
    seen = (best.fitted[best.data.t > 0] - best.values["dry"]) / rise
    noise = best.scatter / best.data.mean_weight / abs(rise)
    u, margin = special.expit(found.xi), 2 * min(noise, 0.05)
    good = (found.half_widths < WIDEST) & (u > max(seen.min(), margin))
    good &= u < min(seen.max(), 1 - margin)
    runs = np.split(np.arange(len(u)), np.flatnonzero(np.diff(good)) + 1)
    longest = max(runs, key=lambda run: good[run[0]] * np.ptp(u[run]))
    return Band(*(part[longest[good[longest]]] for part in found))
