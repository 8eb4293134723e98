"""D(θ) with its band, from a fitted model."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from wetfront.fitting.diffusivity.descent import State, Uncertainty
from wetfront.fitting.diffusivity.families import nudged
from wetfront.fitting.diffusivity.model import ALPHA, DRY, WET
from wetfront.fitting.profiles import LOG_LIMIT
from wetfront.solvers.similarity import laws
from wetfront.support.checks import Array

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
SHOWN = np.abs(KNOTS) < 4.65  # u from 0.01 to 0.99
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


def moistures(dry: float, wet: float, xi: Array) -> Array:
    return np.asarray(dry + (wet - dry) * special.expit(xi))


def curve(theta: Array, logs: Array, ends: Iterable[Array] | None) -> DiffusivityCurve:
    """From ln D, and the two ends of its band."""
    order = np.argsort(theta)
    parts = [np.exp(np.clip(log[order], -LOG_LIMIT, LOG_LIMIT)) for log in (logs, *(ends or ()))]
    return DiffusivityCurve(
        theta[order], parts[0], *((parts[1], parts[2]) if ends else (None, None))
    )


def table(dry: float, wet: float, logs: Array) -> laws.Table:
    """The law that runs through ln D at KNOTS, and on to both levels."""
    theta = np.concatenate([[dry], moistures(dry, wet, KNOTS), [wet]])
    logs = np.pad(np.maximum(logs, logs.max() - 200), 1, mode="edge")
    theta, kept = np.unique(theta, return_index=True)
    return laws.Table(theta, np.exp(np.clip(logs[kept], -LOG_LIMIT, LOG_LIMIT)))


class Band(NamedTuple):
    """ln D in the user's units at the levels ξ, and the half-widths of its 95 % band."""

    xi: Array
    logs: Array
    half_widths: Array


def gradients(state: State, quantities: Callable[[Array], Array]) -> Array:
    """A row for each quantity, and a column for each parameter."""
    here = quantities(state.p)
    slopes = np.zeros((len(here), len(state.p)))
    for index in state.free:
        p = nudged(state.p, index)
        slopes[:, index] = (quantities(p) - here) / (p - state.p)[index]
    return slopes


def log_diffusivity(state: State, p: Array, xi: Array) -> Array:
    return state.shape.log_diffusivity(p, xi) + state.points.units.log_diffusivity(p[ALPHA])


def band(state: State, doubt: Uncertainty) -> Band:
    """At fixed θ, so that it includes what is unknown of α and of the two levels."""
    xi = KNOTS[SHOWN]
    theta = moistures(state.p[DRY], state.p[WET], xi)

    def logs(p: Array) -> Array:
        return log_diffusivity(state, p, np.log((theta - p[DRY]) / (p[WET] - theta)))

    return Band(xi, logs(state.p), doubt.half_widths(gradients(state, logs)))


def determined(state: State, found: Band) -> NDArray[np.bool]:
    """The longest run of levels that the data reach, clear of the noise, with a narrow band."""
    u, seen = special.expit(found.xi), state.residuals.u
    noise = min(state.scatter / (state.p[WET] - state.p[DRY]), 0.05)
    good = (found.half_widths < WIDEST) & (u > max(seen.min(), 2 * noise))
    good &= u < min(seen.max(), 1 - 2 * noise)
    runs = np.split(np.arange(len(u)), np.flatnonzero(np.diff(good)) + 1)
    longest = max(runs, key=lambda run: good[run[0]] * np.ptp(u[run]))
    return good & np.isin(np.arange(len(u)), longest)
