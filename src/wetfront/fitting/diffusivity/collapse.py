"""The one curve on which profiles collapse, fitted with no law for D.

With ξ = ln(u/(1 − u)), the curve is given by

    w = ln(−dη/dξ) = a ln u + b ln(1 − u) + Σ cₖ Tₖ(2u − 1),

with Chebyshev's polynomials Tₖ. Any w gives a falling profile, with a sharp front if a > 0 and a
tail otherwise. The prior takes cₖ to fall like 1/k², from a size that the data choose.
"""

import dataclasses
import math
from collections.abc import Mapping

import numpy as np
from scipy import optimize, special

from wetfront.fitting.diffusivity.descent import (
    SMOOTH,
    Prior,
    State,
    descend,
    polish,
    settle,
    uncertainty,
)
from wetfront.fitting.diffusivity.model import (
    ALPHA,
    DRY,
    LEVELS,
    LOG_DEPTH,
    SHAPE,
    WET,
    XI,
    Indices,
    Points,
    U,
    Units,
)
from wetfront.fitting.profile_model import ALPHA_RANGE, EXTENDED_ALPHA
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.similarity.inverse import GivenProfile
from wetfront.support.checks import Array
from wetfront.support.errors import InputError

DEGREE = 16
ROUGH = slice(SHAPE + 3, None)  # c₂ and beyond
DECAY = 1 / np.arange(2, DEGREE + 1) ** 2
ROUGHNESS = 1.5  # the least that the prior allows for, so that the band holds unseen detail too
BREAKS = (-3, -1, 1, 3, XI[-1])
SEARCHED_POINTS = 2000


def _basis(xi: Array) -> Array:
    polynomials = np.polynomial.chebyshev.chebvander(np.tanh(xi / 2), DEGREE)[:, 1:]
    return np.column_stack([special.log_expit(xi), special.log_expit(-xi), polynomials])


_GAUSS = (XI[1:] + XI[:-1]) / 2
_BASIS = _basis(np.append(_GAUSS, XI[-1]))
_WIDTHS = np.append(np.diff(XI), 1.0)
_LEVELS = special.expit(np.append(_GAUSS, np.inf))


class FreeShape:
    """LOG_DEPTH is ln ∫η du, and a, b, c₁, c₂, … follow."""

    def _steps(self, p: Array) -> tuple[Array, float]:
        """The fall of η over each cell of XI and beyond it, and the constant term of w."""
        w = _BASIS @ p[SHAPE:]
        steps = np.exp(np.maximum(w - w.max(), -200)) * _WIDTHS
        scale = math.exp(p[LOG_DEPTH]) / float(steps @ _LEVELS)
        return steps * scale, math.log(scale) - float(w.max())

    def depths(self, p: Array) -> Array:
        return np.cumsum(self._steps(p)[0][::-1])[::-1]

    def slopes(self, p: Array, free: Indices) -> Array:
        steps = self._steps(p)[0]
        changes = np.zeros((len(steps), len(p)))
        changes[:, LOG_DEPTH] = 1
        changes[:, SHAPE:] = _BASIS - (steps * _LEVELS) @ _BASIS / math.exp(p[LOG_DEPTH])
        return np.cumsum((changes[:, free] * steps[:, None])[::-1], axis=0)[::-1]

    def log_diffusivity(self, p: Array, xi: Array) -> Array:
        constant = self._steps(p)[1]

        def log_slope(xi: Array) -> Array:
            inside = np.minimum(xi, XI[-1])  # beyond, D is constant
            return np.asarray(constant + _basis(inside) @ p[SHAPE:] + inside - xi)

        # The flux is known only over the panels, and hardly changes at their wet end.
        given, inside = GivenProfile(log_slope, BREAKS), np.minimum(xi, XI[-1] + 2)
        return given.log_diffusivity(float(p[ALPHA]), inside)


def placing_prior(points: Points, shape: list[tuple[float, float, float, float]]) -> Prior:
    """A row of Prior for each parameter of the shape, after those that all models share."""
    shared = [
        (ALPHA_RANGE[0], EXTENDED_ALPHA, 1, 10),
        (-8, 8, 0, 10),
        (-5, 6, 1, 1),
        (-5, 6, 0, 1),
        (-points.x.max(), points.x.max(), 0, 10),
        (-0.95 * points.t[0], 20 * points.t[-1], 0, 10 * points.t[-1]),
        (-5, 5, 0, 10),
    ]
    return Prior(*np.array([*shared, *shape], dtype=float).T)


def _monotone(eta: Array, y: Array, weights: Array) -> tuple[float, Array, Array]:
    """The best falling function of η: its sum of squares, and its steps' places and values."""
    # Points at one η must share a value, so they are put in rising order.
    order = np.lexsort((y, eta))
    squared = weights[order] ** 2
    steps = optimize.isotonic_regression(y[order], weights=squared, increasing=False).x
    return float(squared @ (y[order] - steps) ** 2), eta[order], steps


def _first_guess(data: Measurements, alpha: float | None) -> tuple[Points, float]:
    """The scaled points and α, from isotonic regression over a grid of α.

    That needs no start and has no false minima. It also tells wetting from drying.
    """
    time, size = math.exp(data.log_middle_time), float(np.ptp(data.y))
    weights = data.weights / data.weights.max()
    weights = weights / np.sqrt(np.mean(weights**2))
    x, t, y = data.x, data.t / time, (data.y - data.y.min()) / size
    few = Points(x, t, y, weights, Units(1, 1, 0, 1)).thinned(SEARCHED_POINTS)
    alphas = np.linspace(0.05, 1.85, 37).tolist() if alpha is None else [alpha]
    squares = {
        (sign, a): _monotone(few.x / few.t ** (a / 2), sign * few.theta, few.weights)[0]
        for sign in (1, -1)
        for a in alphas
    }
    sign, alpha = min(squares, key=lambda key: (round(squares[key], 12), abs(key[1] - 1)))
    _, eta, steps = _monotone(x / t ** (alpha / 2), sign * y, weights)
    # The outermost steps follow single points, and so the noise.
    skipped = len(steps) // 100
    top, bottom = steps[skipped], steps[-1 - skipped]
    if top - bottom < 0.1 * (steps[0] - steps[-1]):
        top, bottom = steps[0], steps[-1]
    if top == bottom:
        raise InputError("the data show no wetting front: a constant fits as well; check x and t")
    depths = np.interp(U, np.clip((steps[::-1] - bottom) / (top - bottom), 0, 1), eta[::-1])
    length = max(float(np.trapezoid(depths, U)), float(eta[eta > 0].min()) / 2)
    origin, rise = float(data.y.min() + sign * bottom * size), float(sign * (top - bottom) * size)
    units = Units(length, time, origin, rise)
    theta = (data.y - units.origin) / units.rise
    return Points(x / length, t, theta, weights, units), alpha


def adapt(state: State, slants: tuple[float, ...]) -> State:
    """Descend at each slant, and set the prior's roughness by MacKay's rule for the evidence."""
    for slant in slants:
        state = settle(state, [slant])
        determined = 1 - np.diag(state.inverse) * state.stiffness
        sizes = state.p[ROUGH] / DECAY
        roughness = math.sqrt(
            (sizes @ sizes + ROUGHNESS**2) / (determined[-len(DECAY) :].sum() + 1)
        )
        spread = state.prior.spread.copy()
        spread[ROUGH] = min(max(roughness, ROUGHNESS), 30) * DECAY
        state = dataclasses.replace(state, prior=state.prior._replace(spread=spread))
    return state


def collapse(data: Measurements, alpha: float | None) -> State:
    """The best curve with both levels free. α is free too, also above 1, unless it is given."""
    points, start = _first_guess(data, alpha)
    rows = [(-0.7, 300, 2, 4), (0.02, 10, 1, 0.5), (-100, 100, 0, 2)]
    prior = placing_prior(points, rows + [(-50, 50, 0, ROUGHNESS * size) for size in DECAY])
    p = prior.centre.copy()
    p[ALPHA] = start
    free = np.array([LOG_DEPTH, WET, DRY, *range(SHAPE, len(p))])
    state = State(points.thinned(SEARCHED_POINTS), FreeShape(), prior, p, free, noise=0.1)
    state = descend(state, 0.5).changed({}, free=[ALPHA] if alpha is None else [])
    state = adapt(state, (0.3, 0.1, SMOOTH, SMOOTH))
    return adapt(dataclasses.replace(state, points=points), (SMOOTH, SMOOTH))


def moist_start(state: State) -> float | None:
    """The dry level, if the profiles level out clearly off 0, or if 0 lies on their wet side."""
    units, rise = state.points.units, state.p[WET] - state.p[DRY]
    gap = units.level(0) - state.p[DRY]
    ahead = state.residuals.eta > 1.06 * np.interp(0.05, U, state.shape.depths(state.p))
    clear = ahead.sum() > 2 and abs(gap) > max(2 * uncertainty(state).half_width(DRY), 0.01 * rise)
    return units.moisture(float(state.p[DRY])) if clear or gap > 0.2 * rise else None


def constrained(state: State, fixed: Mapping[str, float], data: Measurements) -> State:
    """The collapse as the model has it: α at most 1, and with what is known of the levels."""
    units = state.points.units
    held = {ALPHA: fixed["alpha"]} if "alpha" in fixed else {}
    held |= {at: units.level(fixed[name]) for name, at in LEVELS.items() if name in fixed}
    start = state.changed({ALPHA: min(state.p[ALPHA], 1)} | held, hold=held)
    if start.p[WET] <= start.p[DRY]:
        wet, dry = (units.moisture(float(level)) for level in state.p[[WET, DRY]])
        raise InputError(
            f"the profiles run from {wet:.3g} at the face to {dry:.3g} ahead of the front, which "
            "the fixed levels contradict; wet is the level at the face, also for drying"
        )
    prior = Prior(*(part.copy() for part in state.prior))
    prior.high[ALPHA] = 1
    if data.at_zero is not None and DRY not in held:
        readings = (data.at_zero.y - units.origin) / units.rise
        prior.centre[DRY] = readings.mean()
        prior.spread[DRY] = max(state.scatter, readings.std()) / math.sqrt(len(readings))
    start = dataclasses.replace(start, prior=prior)
    far = np.abs(start.p - state.p).max() > 0.01
    return polish(adapt(start, (0.3, SMOOTH) if far else (SMOOTH,)))
