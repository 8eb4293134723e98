"""The one search: least squares under bounds and a weak Gaussian prior."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from wetfront.fitting.model import Model, Values
from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError
from wetfront.support.parameters import Parameter

SEARCHED_POINTS = 2000  # the first of several stages sees a sample of larger data
MAX_STEPS = 60
PATIENCE = 20  # steps like the last, within which a descent must be able to reach its goal
HIDDEN = 0.3  # variances of the noise: the least gain that is worth a leap
DISTINCT = 0.3  # in q, between starts that are worth a descent each

M = TypeVar("M", bound=Model)
if TYPE_CHECKING:  # Python 3.11 has no default for a type variable
    import typing_extensions

    Fitted = typing_extensions.TypeVar("Fitted", bound=Model, covariant=True, default=Model)
else:
    Fitted = M


class Trial(Generic[Fitted]):
    """A model at some values, with what the data say of them. noise weighs the prior."""

    def __init__(
        self,
        model: Fitted,
        data: Measurements,
        free: Sequence[Parameter],
        values: Values,
        noise: float | None = None,
    ) -> None:
        self.model, self.data, self.free, self.values = model, data, free, values
        self.residuals = model.residuals(values, data)
        self.square = float(self.residuals @ self.residuals)
        self.noise = noise or math.sqrt(self.square / len(data.y) + model.floor(data) ** 2)

    def at(self, values: Values) -> "Trial[Fitted]":
        return Trial(self.model, self.data, self.free, values, self.noise)

    def near(self, other: "Trial", distance: float) -> bool:
        return bool(np.abs(self.q - other.q).max(initial=0) <= distance)

    def smoothed(self) -> "Trial":
        model = self.model.smoothed(self.scatter)
        return Trial(model, self.data, self.free, self.values, self.scatter)

    @cached_property
    def jacobian(self) -> Array:
        return np.asarray(self.model.jacobian(self.values, self.data, self.free))

    @cached_property
    def gram(self) -> Array:
        return np.asarray(self.jacobian.T @ self.jacobian)

    @cached_property
    def q(self) -> Array:
        return np.array([each.q(self.values[each.name]) for each in self.free])

    @property
    def stiffness(self) -> Array:
        """The prior's curvature, in the unit of the sum of squares."""
        return np.array([(self.noise / each.spread) ** 2 for each in self.free])

    @property
    def design(self) -> Array:
        """The Jacobian, above a row for each parameter's prior."""
        return np.vstack([self.jacobian, np.diag(np.sqrt(self.stiffness))])

    @property
    def determined(self) -> Array:
        """For each free parameter, the share that the data determine, rather than the prior."""
        if not (stiffness := self.stiffness).any():
            return np.ones(len(self.free))
        curvature = self.gram + np.diag(stiffness)
        sizes = np.diag(curvature) + 1e-300
        scaled = curvature / np.outer(sizes**0.5, sizes**0.5) + 1e-13 * np.eye(len(sizes))
        return np.asarray(1 - np.diag(np.linalg.inv(scaled)) * stiffness / sizes)

    @property
    def unknowns(self) -> float:
        """The number of free parameters, less those that only their prior holds."""
        return float(self.determined.sum())

    @property
    def freedom(self) -> float:
        return max(len(self.data.y) - self.unknowns, 1.0)

    @property
    def scatter(self) -> float:
        """The standard deviation of the weighted noise, as the residuals show it."""
        return math.sqrt(self.square / self.freedom + self.model.floor(self.data) ** 2)

    @cached_property
    def misses(self) -> Array:
        return self.model.misses(self.values, self.data)

    @property
    def fitted(self) -> Array:
        return self.data.y - self.misses / self.data.weights


def thinned(data: Measurements) -> Measurements:
    if len(data.y) <= SEARCHED_POINTS:
        return data
    kept = np.sort(np.random.default_rng(0).choice(len(data.y), SEARCHED_POINTS, replace=False))
    return data.only(kept)


def _tried(
    model: M, data: Measurements, fixed: Values, values: Values, noise: float | None = None
) -> Trial[M] | None:
    """None where the model has no finite solution, which is merely a bad step."""
    free = [each for each in model.parameters if each.name not in fixed]
    inside = {each.name: min(max(values[each.name], each.low), each.high) for each in free}
    try:
        values = {**model.completed({**inside, **fixed}, data), **fixed}
        trial = Trial(model, data, free, values, noise)
    except ConvergenceError:
        return None
    return trial if math.isfinite(trial.square) else None


def _stepped(
    trial: Trial[M], fixed: Values, damping: float, centre: Array
) -> Iterator[Trial[M] | None]:
    """Where a step of Levenberg and Marquardt's leads, and then that step bent to the valley."""
    q, stiffness, free, jacobian = trial.q, trial.stiffness, trial.free, trial.jacobian
    low, high = np.array([[each.q(each.low), each.q(each.high)] for each in free]).T
    pull = jacobian.T @ trial.residuals - stiffness * (q - centre)
    moving = ~(((q <= low + 1e-12) & (pull < 0)) | ((q >= high - 1e-12) & (pull > 0)))
    curvature = (trial.gram + np.diag(stiffness))[np.ix_(moving, moving)]
    # Damping in the parameters' own natural sizes keeps the ill-determined ones from leaping.
    cost = trial.square + stiffness @ (q - centre) ** 2
    brake = damping * cost + max(damping, 1e-9) * 1e-6 * np.diag(curvature) + 1e-300
    ahead = q.copy()
    for _ in range(3 if trial.model.curved else 1):
        ahead[moving] += np.linalg.solve(curvature + np.diag(brake), pull[moving])
        ahead = np.clip(ahead, low, high)
        values = {each.name: each.value(to) for each, to in zip(free, ahead.tolist(), strict=True)}
        yield (moved := _tried(trial.model, trial.data, fixed, values, trial.noise))
        if not moved:
            return
        pull = jacobian.T @ moved.residuals - stiffness * (ahead - centre)
        pull[moving] -= brake * (ahead - q)[moving]


def _descend(trial: Trial[M], fixed: Values, known: Sequence[Trial[M]]) -> Trial[M]:
    """On the normal equations, which are cheap with many rows too."""
    model, data, damping = trial.model, trial.data, 1e-6
    if not trial.free:
        return trial
    centre = np.array([each.q(each.starts[0]) for each in trial.free])

    def cost(of: Trial[M]) -> float:
        return float(of.square + of.stiffness @ (of.q - centre) ** 2)

    for _ in range(MAX_STEPS):
        trial.noise = trial.scatter
        for _ in range(12):
            steps = filter(None, _stepped(trial, fixed, damping, centre))
            if moved := next((step for step in steps if cost(step) < cost(trial)), None):
                break
            damping = max(10 * damping, 1e-3)
        else:
            break
        trial, gain, damping = moved, cost(trial) - cost(moved), damping / 10
        if gain < model.enough * (trial.square / len(data.y) + model.floor(data) ** 2):
            break
        if trial.square - PATIENCE * gain > model.goal:
            break
        if any(end.square < trial.square and end.near(trial, DISTINCT / 3) for end in known):
            break  # it is on its way to a minimum that another descent has found
    return trial


def _best_of(model: M, data: Measurements, fixed: Values, starts: Iterable[Values]) -> Trial[M]:
    distinct = dict.fromkeys(tuple({**start, **fixed}.items()) for start in starts)
    trials = filter(None, (_tried(model, data, fixed, dict(start)) for start in distinct))
    chosen: list[Trial[M]] = []
    for trial in sorted(trials, key=lambda trial: trial.square):
        if not any(trial.near(other, DISTINCT) for other in chosen):
            chosen.append(trial)
    if not chosen:
        raise ConvergenceError(
            "the model has no solution at any start; check the fixed values, or try --law free"
        )
    ends: list[Trial[M]] = []
    for trial in chosen[: model.tried]:
        ends.append(_descend(trial, fixed, ends))
    return min(ends, key=lambda trial: trial.square)


def _leap(best: Trial) -> Values | None:
    """Gauss and Newton's step in the smoothed model, if a kink nearby seems to hide a gain."""
    smooth = best.smoothed()
    step = np.linalg.lstsq(smooth.design, np.append(smooth.residuals, 0 * best.q))[0]
    if step @ smooth.gram @ step < HIDDEN * best.scatter**2 or np.abs(step).max() > DISTINCT:
        return None
    return {each.name: each.value(q) for each, q in zip(best.free, best.q + step, strict=True)}


def _retraced(best: Trial[M], stages: Sequence[M], fixed: Values, starts: list[Values]) -> Trial[M]:
    """The better of a fit and one that passes through the stages from other starts."""
    with suppress(ConvergenceError):
        for stage in stages:
            starts = [(other := _best_of(stage, best.data, fixed, starts)).values]
        return min(best, other, key=lambda trial: trial.square)
    return best


def optimise(model: M, data: Measurements, fixed: Values, start: Values | None = None) -> Trial[M]:
    """The model's best fit to the data.

    Args:
        model: What is fitted.
        data: The measurements.
        fixed: The parameters that are held, with their values. Any other name is a constant.
        start: Values near the answer, in place of the model's own starts.

    Raises:
        ConvergenceError: If the model has no solution at any start.
    """
    *earlier, last = stages = model.stages()
    starts = model.starts(data) if start is None else [start]
    for index, stage in enumerate(earlier):
        starts = [_best_of(stage, data if index else thinned(data), fixed, starts).values]
    best = _best_of(last, data, fixed, starts)
    if model.retraced and best.free and (values := _leap(best)):
        best = _retraced(best, stages[-model.retraced :], fixed, [values])
    # Among many readings, one weighs too little to hold the search.
    while len(data.y) <= SEARCHED_POINTS and (hops := [*last.hops(best.values, data)]):
        before = best
        for count in (1, 2):
            best = _retraced(best, stages[-count:], fixed, hops)
        if before.square - best.square < HIDDEN * best.scatter**2:
            break
    return best
