"""The one fitter: least squares under bounds and a weak Gaussian prior, and its uncertainty."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from wetfront.fitting.diffusivity.model import DRY, WET, Indices, Points, Residuals, Shape
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError

NOISE_FLOOR = 2e-5  # of the rise; the interpolated profile is no more exact
SMOOTH = 0.03  # a slant at which the sum of squares is close to a parabola
NEIGHBOURS = 15  # points over which the size of the noise is taken as constant


class Prior(NamedTuple):
    """For each parameter: its bounds, and a likely value with its standard deviation."""

    low: Array
    high: Array
    centre: Array
    spread: Array


def _inverse(matrix: Array) -> Array:
    sizes = np.sqrt(np.diag(matrix))
    scales = np.outer(sizes, sizes)
    return np.asarray(np.linalg.inv(matrix / scales + 1e-13 * np.eye(len(sizes))) / scales)


@dataclass(frozen=True, eq=False)
class State:
    """A model with values p for its parameters. noise weighs the prior against the data."""

    points: Points
    shape: Shape
    prior: Prior
    p: Array
    free: Indices
    noise: float
    slant: float = 0.0

    def changed(
        self, values: dict[int, float], free: Iterable[int] = (), hold: Iterable[int] = ()
    ) -> "State":
        p = self.p.copy()
        p[list(values)] = list(values.values())
        freed = sorted({*self.free.tolist(), *free} - set(hold))
        return dataclasses.replace(self, p=p, free=np.array(freed, dtype=np.intp))

    @cached_property
    def residuals(self) -> Residuals:
        return Residuals(self.points, self.shape, self.p, self.slant)

    @cached_property
    def jacobian(self) -> Array:
        return self.residuals.jacobian(self.free)

    @cached_property
    def square(self) -> float:
        return float(self.residuals.values @ self.residuals.values)

    @property
    def stiffness(self) -> Array:
        return np.asarray((self.noise / self.prior.spread[self.free]) ** 2)

    @property
    def cost(self) -> float:
        return self.square + float(self.stiffness @ (self.p - self.prior.centre)[self.free] ** 2)

    @cached_property
    def curvature(self) -> Array:
        return np.asarray(self.jacobian.T @ self.jacobian + np.diag(self.stiffness))

    @cached_property
    def inverse(self) -> Array:
        return _inverse(self.curvature)

    @property
    def parameters(self) -> float:
        """The number that the data determine, rather than the prior."""
        return len(self.free) - float(np.diag(self.inverse) @ self.stiffness)

    @property
    def freedom(self) -> float:
        return max(len(self.points.x) - self.parameters, 1.0)

    @property
    def scatter(self) -> float:
        """The standard deviation of the noise, as the residuals show it."""
        return math.sqrt(self.square / self.freedom + NOISE_FLOOR**2)


def cost_of(state: State) -> float:
    try:
        return state.cost if state.p[WET] > state.p[DRY] else math.inf
    except ConvergenceError:  # a trial law that cannot be solved is merely a bad step
        return math.inf


def descend(state: State, slant: float, steps: int = 40, enough: float = 0.01) -> State:
    """Levenberg and Marquardt's method, until a step gains under `enough` variances of the noise.

    It works on the normal equations, so that a step is cheap with many rows too.
    """
    state, damping = dataclasses.replace(state, slant=slant), 1e-6
    free, (low, high, centre, _) = state.free, state.prior
    for _ in range(steps if len(free) else 0):
        p = state.p[free]
        pull = state.jacobian.T @ state.residuals.values - state.stiffness * (p - centre[free])
        moving = ~(((p <= low[free]) & (pull < 0)) | ((p >= high[free]) & (pull > 0)))
        curvature = state.curvature[np.ix_(moving, moving)]
        # Damping in the parameters' own natural sizes keeps the ill-determined ones from leaping.
        brake = np.diag(state.cost + 1e-6 * np.diag(curvature))
        for _ in range(12):
            trial = state.p.copy()
            trial[free[moving]] += np.linalg.solve(curvature + damping * brake, pull[moving])
            trial[free] = np.clip(trial, low, high)[free]
            moved = dataclasses.replace(state, p=trial)
            if cost_of(moved) < state.cost:
                break
            damping = max(10 * damping, 1e-3)
        else:
            break
        gain, state, damping = state.cost - moved.cost, moved, damping / 10
        if gain < enough * (state.square / len(state.points.x) + NOISE_FLOOR**2):
            break
    return state


def settle(state: State, slants: Iterable[float], steps: int = 40) -> State:
    """Descend at each slant in turn, and let the residuals say how large the noise is."""
    for slant in slants:
        state = descend(state, slant, steps)
        state = dataclasses.replace(state, noise=state.scatter)
    return state


def polish(state: State) -> State:
    """On to ordinary least squares."""
    return settle(state, (SMOOTH / 6, SMOOTH / 36, 0))


def correlation_factor(state: State) -> float:
    """(1 + ρ)/(1 − ρ): how many neighbouring points tell as much as one independent point.

    Neighbours are those along a profile, or those in time at one place if they agree better.
    """
    points, residuals = state.points, state.residuals.values
    by_place = residuals[np.lexsort((points.t, points.x))]
    products = max(float(series[1:] @ series[:-1]) for series in (residuals, by_place))
    rho = products / (state.square + len(residuals) * NOISE_FLOOR**2)
    rho = min(max(rho - 1 / math.sqrt(len(residuals)), 0), 0.98)  # less what chance gives
    return (1 + rho) / (1 - rho)


def _variances(state: State, leverages: Array) -> Array:
    """Of each residual. Noise often grows with the moisture, or at the front."""
    squares, order = state.residuals.values**2, np.argsort(state.residuals.eta)
    local = np.empty(len(order))
    local[order] = ndimage.uniform_filter1d(squares[order], max(NEIGHBOURS, len(order) // 50))
    usual = np.maximum(local * len(order) / state.freedom, state.scatter**2)
    return np.asarray(np.maximum(usual, squares / (1 - np.minimum(leverages, 0.75)) ** 2 / 2))


class Uncertainty(NamedTuple):
    """The covariance of all parameters, and for each the variance of the noise that bears on it."""

    covariance: Array
    variances: Array
    factor: float  # standard deviations in half of a 95 % interval

    def half_widths(self, gradients: Array) -> Array:
        """Of the intervals of quantities, given a row of derivatives for each."""
        squares = np.einsum("ij,jk,ik->i", gradients, self.covariance, gradients)
        return np.asarray(self.factor * np.sqrt(np.maximum(squares, 0)))

    def half_width(self, index: int) -> float:
        return self.factor * math.sqrt(self.covariance[index, index])


def uncertainty(state: State) -> Uncertainty:
    """By the sandwich formula, with the prior's share added.

    A point within the noise of the dry level may as well lie beyond a sharp front. Its steep slope
    would feign knowledge of the front, so it counts only towards the levels.
    """
    state = dataclasses.replace(state, slant=SMOOTH)
    faint = 3 * state.scatter / state.points.weights / (state.p[WET] - state.p[DRY])
    jacobian = state.residuals.jacobian(state.free, np.minimum(faint, 0.2))
    inverse = _inverse(jacobian.T @ jacobian + np.diag(state.stiffness))
    leverages = np.einsum("ij,ij->i", jacobian @ inverse, jacobian)
    weighted = jacobian.T * _variances(state, leverages) * correlation_factor(state)
    part = inverse @ (weighted @ jacobian + np.diag(state.stiffness * state.noise**2)) @ inverse
    covariance, variances = np.zeros((len(state.p),) * 2), np.zeros(len(state.p))
    covariance[np.ix_(state.free, state.free)] = part
    variances[state.free] = np.diag(part) / np.diag(inverse)
    return Uncertainty(covariance, variances, float(special.stdtrit(state.freedom, 0.975)))
