"""Intervals for profiles, as quantiles of the posterior under flat priors on θ and the levels.

The Jacobian sees only the smooth piece of the sum of squares around the minimum. A sample of the
posterior also sees the kinks, and the plateaus where the front moves between two samples.
"""

from collections.abc import Callable

import numpy as np

from wetfront.fitting.profile_model import ProfileModel
from wetfront.support.checks import Array

STEPS = 400
BURN_IN = 150
THINNING = 5
TICKS = 20  # reports of progress
NOISE_FLOOR = 1e-9  # relative; the model itself is no more exact


def _freedom(model: ProfileModel, theta: Array, parameters: int) -> float:
    """Degrees of freedom, reduced where the dry points are quieter than the wet ones."""
    levels = model.levels(theta[None])
    squares, wet = levels.residuals[0] ** 2 + NOISE_FLOOR**2, levels.u[0] > 0
    share = squares.mean() / squares[wet].mean() if wet.any() else 1.0
    return max(2.0, (len(squares) - parameters) * min(1.0, float(share)))


def _walk(model: ProfileModel, theta: Array, freedom: float, tick: Callable[[], None]) -> Array:
    """Ter Braak's differential evolution Markov chain on S(θ)^(−freedom/2)."""
    rng = np.random.default_rng(0)
    # Large data leave a nearly Gaussian posterior, which fewer walkers cover.
    count = 48 if len(model.weights) <= 2000 else 24 if len(model.weights) <= 10_000 else 16
    floor = len(model.weights) * NOISE_FLOOR**2

    def log_density(thetas: Array) -> Array:
        inside = ((thetas >= model.low) & (thetas <= model.high)).all(axis=1)
        squares = model.squares(np.clip(thetas, model.low, model.high))
        return np.where(inside, -freedom / 2 * np.log(squares + floor), -np.inf)

    jacobian = model.jacobian(theta)
    variance = (model.squares(theta[None])[0] + floor) / freedom
    precision = jacobian.T @ jacobian / variance + 100 * np.eye(len(theta))
    scales, directions = np.linalg.eigh(precision)
    spread = rng.standard_normal((count, len(theta))) / np.sqrt(np.maximum(scales, 100))
    walkers = np.clip(theta + spread @ directions.T, model.low, model.high)
    densities = log_density(walkers)
    half = count // 2
    kept = []
    for step in range(STEPS):
        if step in (BURN_IN // 3, 2 * BURN_IN // 3):  # bring back those stuck behind a kink
            lost = np.flatnonzero(densities < densities.max() - 12)
            rescuers = rng.choice(np.setdiff1d(np.arange(count), lost), len(lost))
            walkers[lost], densities[lost] = walkers[rescuers], densities[rescuers]
        for first in (0, half):
            moving = np.arange(first, first + half)
            one, other = walkers[half - first + rng.integers(half, size=(2, half))]
            trials = walkers[moving] + (one - other) * rng.uniform(0.2, 1.4, (half, 1))
            proposed = log_density(trials)
            accepted = -rng.exponential(size=half) < proposed - densities[moving]
            walkers[moving[accepted]], densities[moving[accepted]] = (
                trials[accepted],
                proposed[accepted],
            )
        if step >= BURN_IN and step % THINNING == 0:
            kept.append(walkers.copy())
        if step % (STEPS // TICKS) == 0:
            tick()
    return np.vstack(kept)


def posterior(model: ProfileModel, theta: Array, tick: Callable[[], None]) -> dict[str, Array]:
    """Seeded samples of α, m, ln D and the free levels."""
    free_levels = [name for name in ("wet", "dry") if name not in model.fixed]
    freedom = _freedom(model, theta, len(theta) + len(free_levels))
    thetas = _walk(model, theta, freedom, tick) if len(theta) else np.empty((2000, 0))
    alpha, m, _ = model.unpacked(thetas)
    samples = {"alpha": alpha[:, 0], "m": m[:, 0], "diffusivity": model.log_diffusivity(thetas)}
    if free_levels:
        # Given θ the levels are a linear fit, with Student's distribution about its best values.
        best = model.levels(theta[None])
        bases = {"wet": best.u[0], "dry": 1 - best.u[0]}
        design = np.array([bases[name] * model.weights for name in free_levels])
        variances = np.diag(np.linalg.pinv(design @ design.T)) * (best.residuals**2).sum() / freedom
        chunks = [model.levels(chunk)[:2] for chunk in np.array_split(thetas, len(thetas) // 10)]
        means = dict(zip(("wet", "dry"), np.hstack(chunks), strict=True))
        rng = np.random.default_rng(1)
        for name, variance in zip(free_levels, variances, strict=True):
            samples[name] = means[name] + np.sqrt(variance) * rng.standard_t(freedom, len(thetas))
    return samples
