"""Seeded synthetic measurements, and an ordinary least-squares fit that starts from their truth."""

import numpy as np
from scipy import optimize

import wetfront
from wetfront.support.checks import Array

Truth = dict[str, float]


def _truth(seed: int, rng: np.random.Generator) -> Truth:
    """Every eighth set is classical. The units span many decades."""
    return {
        "alpha": 1.0 if seed % 8 == 0 else rng.uniform(0.4, 1),
        "m": rng.uniform(1, 10),
        "diffusivity": 10 ** rng.uniform(-10, 2),
        "wet": 10 ** rng.uniform(-2, 2),
    }


def profiles(seed: int, positions: int | None = None) -> tuple[Truth, Array, Array, Array]:
    """Four profiles of 25 to 100 points, with noise of 0.5 to 4 % of the wet level."""
    rng = np.random.default_rng(seed)
    truth = _truth(seed, rng)
    solution = wetfront.solve(truth["alpha"], truth["m"], diffusivity=truth["diffusivity"])
    times = np.geomspace(1, rng.uniform(4, 40), 4) * 10 ** rng.uniform(-1, 4)
    length = solution.front_at(times[-1]) * rng.uniform(1.05, 1.6)
    depths = np.linspace(0, length, positions or int(rng.integers(25, 101)))
    x, t = (grid.ravel() for grid in np.meshgrid(depths, times))
    noise = rng.normal(0, rng.uniform(0.005, 0.04), x.shape)
    return truth, x, t, truth["wet"] * (solution.u(x, t) + noise)


def curve(seed: int) -> tuple[Truth, Array, Array]:
    """8 to 40 points of C t^(α/2). For odd seeds the noise grows with the signal."""
    rng = np.random.default_rng(seed)
    alpha, size = _truth(seed, rng)["alpha"], 10 ** rng.uniform(-6, 2)
    t = np.geomspace(1, 10 ** rng.uniform(1, 3), rng.integers(8, 41))
    y = size * t ** (alpha / 2)
    noise = rng.normal(0, rng.uniform(0.005, 0.04), t.shape) * (y if seed % 2 else y.mean())
    return {"alpha": alpha, "coefficient": size}, t, y + noise


def rms_from_truth(truth: Truth, x: Array, t: Array, y: Array) -> float:
    """The better of two descents with exact solves: one in ln D, one in the front's position."""
    middle = np.exp(np.log(t).mean())

    def front(alpha: float, m: float) -> float:
        return float(wetfront.solve(alpha, m).front_at(middle))

    def residuals(p: Array, by_front: bool) -> Array:
        alpha, m, diffusivity = p[0], np.exp(p[1]), truth["diffusivity"] * np.exp(p[2])
        if by_front:
            diffusivity *= (start / front(alpha, m)) ** 2
        u = wetfront.solve(alpha, m, diffusivity=diffusivity).u(x, t)
        return np.asarray(p[3] * u - y / truth["wet"])

    start = front(truth["alpha"], truth["m"])
    guess = [truth["alpha"], np.log(truth["m"]), 0, 1]
    bounds = ([0.05, -2, -50, 0], [1, 5, 50, 10])
    ends = [
        optimize.least_squares(residuals, guess, bounds=bounds, args=(by_front,)).fun
        for by_front in (False, True)
    ]
    return truth["wet"] * min(float(np.sqrt(np.mean(end**2))) for end in ends)


def excess(fit: wetfront.Fit, truth: Truth, x: Array, t: Array, y: Array) -> float:
    """Of the fit's sum of squares over that from the truth, in variances of the noise."""
    return fit.points * ((fit.rms / rms_from_truth(truth, x, t, y)) ** 2 - 1)
