"""Tables of θ, φ and K: cubics on cells that are split until each is exact enough.

The cells are cut in z, which is −ln(−h) for soils, and the logit of the moisture for other laws.
Every quantity is then near an exponential at both ends, and keeps its relative accuracy there.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from wetfront.solvers.similarity.functions import Function
from wetfront.solvers.specimen.records import Curves
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.law import Law, log_along, log_shares
from wetfront.support.soil import SoilLaw

MAX_CELLS = 20_000
NEGLIGIBLE = 1e-20  # of a quantity's value in the wettest state that is given
NARROW = 0.01  # a narrower cell holds a kink or noise, and is judged by its absolute error
SLOPE = 1e-150  # of θ against s where it is flat, so that every node has some storage

# Lobatto's five points give a quartic. Less its last term, made 0 at both ends, that is the cubic.
FRACTIONS = (1 + np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])) / 2
_POWERS = np.linalg.inv(polynomial.polyvander(FRACTIONS, 4)).T
_LAST = polynomial.polyfromroots([0, 0.5 - math.sqrt(0.05), 0.5 + math.sqrt(0.05), 1])
_CUBIC = _POWERS - np.outer(_POWERS[:, 4], _LAST)
TO_CUBIC = np.array([np.eye(5)[4], _CUBIC[:, 2], _CUBIC[:, 3], _POWERS[:, 4] / 80])
INTEGRATE = polynomial.polyvander(FRACTIONS, 5)[:, 1:] @ (_POWERS / np.arange(1, 6)).T

SOIL_CUTS = np.concatenate([np.arange(-23, -4, 1.0), np.arange(-4, 4, 0.25), np.arange(4, 29, 1.5)])
LOGITS = np.concatenate([np.arange(-26.0, 27, 2), [32, 40, 60, 100, 200, 400, 700]])

Sampler = Callable[[Array], Array]  # at z, gives [law, (θ, dφ/dz, K), …]


class Fitted(NamedTuple):
    """Each is [law, quantity, cell]."""

    first: Array
    rise: Array
    square: Array  # the cubic's coefficients
    cube: Array
    miss: Array


def _fitted(sample: Sampler, cuts: Array) -> Fitted:
    width = cuts[1:] - cuts[:-1]
    values = sample(cuts[:-1] + width * FRACTIONS[:, None])
    values[:, 1] = INTEGRATE @ values[:, 1] * width
    first = values[:, :, 0]
    parts = TO_CUBIC @ (values - first[:, :, None])
    return Fitted(first, *(parts[:, :, k] for k in range(4)))


def _settled(
    sample: Sampler, cuts: Array, wettest: float, rounding: Array, error: float
) -> tuple[Array, Fitted]:
    """Cut the cells further, until each cubic errs by that share of its own rise."""
    fitted = _fitted(sample, cuts)
    values = fitted.first + fitted.rise
    values[:, 1] = fitted.rise[:, 1].cumsum(axis=1)
    largest = values.max(axis=2, keepdims=True) + 1e-300
    given = values[:, :, min(int(cuts.searchsorted(wettest)), len(cuts) - 2), None]
    floor = NEGLIGIBLE * given + rounding[:, None, None] * largest + 1e-290
    while True:
        width, rise, miss = cuts[1:] - cuts[:-1], np.abs(fitted.rise), np.abs(fitted.miss)
        allowed = error * rise + 1e-14 * fitted.first + floor
        excess = (np.minimum(miss, rise) / allowed).max(axis=(0, 1))
        if width.min() < NARROW:
            area = (miss / largest).max(axis=1) * (rise / largest)[:, :2].sum(axis=1)
            excess[(width < NARROW) & (area.max(axis=0) < 1e-4 * error) | (width < 1e-12)] = 0
        if not excess.max() > 1:
            return cuts, fitted
        counts = np.where(excess > 1, np.minimum(1 + 1.3 * np.cbrt(excess), 40), 1).astype(int)
        places = np.concatenate([[0], counts.cumsum()])
        if places[-1] > MAX_CELLS:
            raise InputError(
                "the laws are too noisy or too intricate to be tabulated; smooth them, or loosen "
                "rtol"
            )
        cuts = np.interp(np.arange(places[-1] + 1), places, cuts)
        fitted = _fitted(sample, cuts)


def _cubics(fitted: Fitted) -> Array:
    """With room for a cell before and two after. φ starts from 0 at the first cut."""
    first, rise, square, cube, _ = fitted
    values = np.concatenate([first, first[..., -1:] + rise[..., -1:]], axis=2)
    values[:, 1, 1:] = rise[:, 1].cumsum(axis=1)
    values = np.maximum.accumulate(values, axis=2)
    # Unless Bernstein's form shows a cubic to be safely monotone, its chord stands in.
    least = rise - square - cube + np.minimum(np.minimum(square, 2 * square + 3 * cube), 0)
    smooth = least > 0.1 * rise + 1e-14 * first
    rise[:, ::2] = values[:, ::2, 1:] - values[:, ::2, :-1]
    cubics = np.zeros((len(first), first.shape[2] + 3, 3, 4))
    powers, square, cube = cubics.transpose(3, 0, 2, 1), square * smooth, cube * smooth
    powers[0, ..., 1:-1], powers[1:, ..., 1:-2] = values, (rise - square - cube, square, cube)
    return cubics


def _closed(cubics: Array, dry: Array, wet: Array, rise: Array) -> Array:
    """Add the chords to both ends. dry and rise are what φ gains on them, and wet is θ and K."""
    cubics[:, 1:-1, 1, 0] += dry[:, None]
    cubics[:, 0, :, 1] = cubics[:, 1, :, 0]
    cubics[:, -2, ::2, 1], cubics[:, -2, 1, 1] = np.maximum(wet - cubics[:, -2, ::2, 0], 0), rise
    cubics[:, -1, :, 0] = cubics[:, -2, :, 0] + cubics[:, -2, :, 1]
    cubics[:, :, 0, 1] += SLOPE
    if not np.isfinite(cubics).all():
        raise InputError("D or K is beyond the range of doubles; check the law and its units")
    return cubics


@np.errstate(all="ignore")
def of_soils(soils: Sequence[SoilLaw], heads: Array, exact: Array, error: float) -> Curves:
    """One s for all soils keeps the head continuous. heads are those that the problem states.

    A cell begins at each of the exact heads, so that the tables have no error there.
    """

    def sample(z: Array) -> Array:
        psi, values = np.exp(-z), np.empty((len(soils), 3, *z.shape))
        for soil, row in zip(soils, values, strict=True):
            s, k = soil._at_suction(psi)
            row[0], row[2] = soil._width * s, soil.ks * k
        values[:, 1] = values[:, 2] * psi
        return values

    suctions = np.minimum(-heads[np.isfinite(heads) & (heads < 0)], 1e250)
    logs = [math.log(soil.a) for soil in soils]
    cuts = np.concatenate([SOIL_CUTS + round(min(logs)), SOIL_CUTS + round(max(logs))])
    driest = -math.log(suctions.max(initial=1e-300)) - 2
    entries = np.array([soil._entry for soil in soils])
    kinks = -np.log(entries)
    own = np.concatenate([kinks, -np.log(-exact)])
    cuts = np.unique(np.concatenate([cuts, np.arange(driest, cuts[0], 4), own[own < cuts[-1]]]))
    wettest = -np.log(max(-heads.max(), 0))
    rounding = np.array([soil._rounding for soil in soils])
    wetness, fitted = _settled(sample, cuts, wettest, rounding, error)
    cubics = _cubics(fitted)

    wet = np.array([(soil._width, soil.ks) for soil in soils])
    ends = np.exp(-wetness[[0, -1]])
    cubics = _closed(cubics, cubics[:, 1, 2, 0] * ends[0], wet, wet[:, 1] * ends[1])
    unit = 1 / max(soil.a for soil in soils)
    cubics[:, -1, 1, 1] = unit * wet[:, 1]
    full = np.searchsorted(wetness, kinks) + 1.0
    return Curves(cubics, wetness, full, unit)


@np.errstate(all="ignore")
def of_diffusivity(law: Callable[..., Any], low: float, high: float, error: float) -> Curves:
    """For the moistures from low to high."""
    log_d: Callable[[Array], Array]
    if isinstance(law, Law):
        log_d, kinks = partial(log_along, law, low, high), law._kinks()
        kinks = np.log((kinks - low) / (high - kinks))
    else:
        log_d = Function(law, low, high)
        kinks = log_d.breaks()

    def sample(z: Array) -> Any:
        log_u, log_v = log_shares(z)
        rates = np.exp(log_u), np.exp(log_d(z) + log_u + log_v), 0 * z
        return (high - low) * np.array([rates])

    rates = sample(np.append(LOGITS, LOGITS[0] + 1))[0, 1]
    dry_rate = math.log(rates[-1] / rates[0]) if rates[0] > 0 else 1.0
    if dry_rate < 1e-6 or rates[-2] > 1e-9 * rates.max():
        raise InputError(
            f"∫D dθ is infinite or out of reach at theta = {low if dry_rate < 1e-6 else high!r}; "
            "keep the moistures away from there"
        )
    last = max(np.flatnonzero(rates[:-1] > 1e-11 * rates.max()).max(initial=0) + 1, 26)
    cuts = np.union1d(LOGITS[: last + 1], kinks[np.abs(kinks) < -LOGITS[0]])
    wetness, fitted = _settled(sample, cuts, math.inf, np.zeros(1), error)
    wet = np.array([[high - low, 0]])
    cubics = _closed(
        _cubics(fitted), rates[:1] / dry_rate, wet, rates[[min(last, len(LOGITS) - 1)]]
    )
    cubics[:, -2, 0, 1] = max((high - low) * math.exp(-cuts[-1]), SLOPE)
    cubics = np.ascontiguousarray(cubics[:, :-1])
    return Curves(cubics, wetness, np.array([math.inf]), 0.0)


def moisture_at(curves: Curves, law: int, s: Array) -> Array:
    """From the table's dry end."""
    cell = np.clip(s, 0, curves.cubics.shape[1] - 1).astype(int)
    powers = np.moveaxis(curves.cubics[law, cell, 0], -1, 0)
    return np.asarray(polynomial.polyval(s - cell, powers, tensor=False))


@np.errstate(all="ignore")
def head_at(curves: Curves, s: Array) -> Array:
    """−∞ where a soil is completely dry."""
    z = np.interp(s - 1, np.arange(len(curves.wetness)), curves.wetness)
    above = s - len(curves.wetness) - 1
    suction = np.exp(-z) * np.minimum(-above, 1) / np.clip(s, 0, 1)
    return np.where(above >= 0, above * curves.unit, -suction)
