"""The best minimum of the profiles' sum of squares, with no starting guess.

For m > 2 − α the profile meets the front with an infinite slope, so the sum has a kink wherever
the front crosses a sample, and local minima on both sides. Differential evolution finds the right
region. Then the front is set on either side of each nearby sample in turn.
"""

import dataclasses
from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from wetfront.fitting.profile_model import ProfileModel
from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array

SEARCHED_POINTS = 1500  # the global stage sees a sample of larger data
NEARBY_SAMPLES = 10
DESCENTS = 6  # from the most promising placings of the front, in each round


class Minimum(NamedTuple):
    """The best θ, the model centred there, and their sum of squares."""

    model: ProfileModel
    theta: Array
    square: float


def _square(model: ProfileModel, theta: Array) -> float:
    return float(model.squares(theta[None])[0])


def _descend(model: ProfileModel, theta: Array, evaluations: int) -> Array:
    def residuals(trial: Array, /) -> Array:
        return model.levels(trial[None]).residuals.ravel()

    return optimize.least_squares(
        residuals,
        np.clip(theta, model.low, model.high),
        model.jacobian,
        bounds=(model.low, model.high),
        x_scale="jac",
        ftol=1e-9,
        xtol=1e-12,
        gtol=1e-15,
        max_nfev=evaluations,
    ).x


def _settle(model: ProfileModel, theta: Array) -> Array:
    """Descend and recentre until the model is exact at its own minimum."""
    for _ in range(8):
        model.recentre(theta)
        before, theta = theta, _descend(model, theta, 100)
        if np.abs(theta - before).max() < 1e-6:
            break
    return theta


def _evolve(model: ProfileModel, seed: int) -> Array:
    likely = np.array([(0.05, 1.5), np.log([0.3, 50]), model.log_reach + np.array([0, 0.7])])
    low, high = (np.clip(edge, model.low, model.high) for edge in likely[model.free].T)

    def squares(columns: Array, /) -> Any:  # SciPy's types do not know the vectorised form
        return model.squares(columns.T)

    return optimize.differential_evolution(
        squares,
        optimize.Bounds(low, high),
        strategy="randtobest1bin",
        popsize=20,
        recombination=0.9,
        maxiter=80,
        tol=2e-3,
        seed=np.random.default_rng(seed),
        polish=False,
        vectorized=True,
        updating="deferred",
    ).x


def _placings(model: ProfileModel, theta: Array) -> Array:
    """Parameters that leave one or two samples near the front just dry, or as wet as measured."""
    step = 1e-6
    depths = model.log_depth(np.vstack([theta, theta + step * np.eye(len(theta))]))
    slopes = (depths[1:] - depths[0]).T / step
    alpha, m, _ = (column.item() for column in model.unpacked(theta[None]))
    levels = model.levels(theta[None])
    wetness = (model.data.y - levels.dry[0]) / (levels.wet[0] - levels.dry[0] or 1)
    z = np.clip(np.clip(wetness, 0.01, 0.9) ** (m / (2 - alpha)), 1e-7, 0.5)
    nearby = np.argsort(np.abs(depths[0]))[:NEARBY_SAMPLES]
    targets = [(i, depth) for i in nearby for depth in (1e-7, np.log1p(-z[i]))]
    # A single target stands twice, so that all systems have one shape.
    pairs = [(one, one) for one in targets]
    pairs += [(one, other) for one, other in combinations(targets, 2) if one[0] != other[0]]
    points = np.array([[one[0], other[0]] for one, other in pairs])
    shifts = np.array([[one[1], other[1]] for one, other in pairs]) - depths[0][points]
    moves = np.linalg.pinv(slopes[points], rcond=1e-6) @ shifts[:, :, None]
    return np.asarray(np.clip(theta + moves[:, :, 0], model.low, model.high))


def _hop(model: ProfileModel, theta: Array) -> Array:
    # In dense data one sample weighs little, and each descent costs more.
    descents = DESCENTS if len(model.weights) <= 2 * SEARCHED_POINTS else 1
    for _ in range(10):
        starts = _placings(model, theta)
        starts = starts[np.argsort(model.squares(starts))]
        # Descend from the best start, and once for each new pattern of wet samples.
        patterns = {(model.log_depth(theta[None]) < 0).tobytes()}
        found = [_descend(model, starts[0], 15)]
        for start in starts[: 10 * DESCENTS]:
            pattern = (model.log_depth(start[None]) < 0).tobytes()
            if pattern not in patterns and len(found) <= descents:
                patterns.add(pattern)
                found.append(_descend(model, start, 15))
        best = min(found, key=lambda trial: _square(model, trial))
        gain = 1 - _square(model, best) / (_square(model, theta) + 1e-300)
        if gain > 1e-7:
            theta = _settle(model, best)
        if gain < 1e-6 or (descents == 1 and gain * len(model.weights) < 1):  # under one variance
            break
    return theta


def _thinned(data: Measurements) -> Measurements:
    count = min(len(data.y), SEARCHED_POINTS)
    kept = np.sort(np.random.default_rng(0).choice(len(data.y), count, replace=False))
    sigma = None if data.sigma is None else data.sigma[kept]
    return dataclasses.replace(data, x=data.x[kept], t=data.t[kept], y=data.y[kept], sigma=sigma)


def best_fit(
    data: Measurements,
    fixed: Mapping[str, float],
    alpha_limit: float,
    seeds: int,
    tick: Callable[[], None],
) -> Minimum:
    model = ProfileModel(data, fixed, alpha_limit)
    if not model.free.any():
        return Minimum(model, np.empty(0), _square(model, np.empty(0)))
    sample = ProfileModel(_thinned(data), fixed, alpha_limit)
    found = []
    for seed in range(seeds):
        theta = _evolve(sample, seed)
        sample.recentre(theta)
        if model.free[2]:  # the sample's middle time is not quite that of all the data
            alpha = sample.unpacked(theta[None])[0].item()
            theta[-1] += alpha / 2 * (data.log_middle_time - sample.data.log_middle_time)
        theta = _settle(model, np.clip(theta, model.low, model.high))
        found.append((_square(model, theta), theta))
        tick()
    _, theta = min(found, key=lambda pair: pair[0])
    model.recentre(theta)
    theta = _hop(model, theta)
    return Minimum(model, theta, _square(model, theta))
