"""Weights for an infiltration, whose late readings would drown those that hold its sorptivity."""

from dataclasses import replace

import numpy as np

from wetfront.fitting.models.causes import RIVALS
from wetfront.fitting.models.ordinary import Ordinary
from wetfront.fitting.optimise import optimise
from wetfront.measurements.arrays import Measurements
from wetfront.support.findings import Finding

LOOSENESS = 0.03  # of each reading: how closely any equation follows an infiltration
LEAST_EARLY = 6  # readings, in which a cubic in √t leaves only the noise


def weighted_if_needed(data: Measurements) -> Measurements:
    """It is, if the uptake outruns √t and an even fit misses the first readings by far."""
    early = slice(max(LEAST_EARLY, len(data.t) // 4))
    if data.kind != "uptake" or data.sigma is not None or len(set(data.t[early])) < LEAST_EARLY:
        return data
    scale = np.abs(data.y).max()
    root, y = np.sqrt(data.t[early] / data.t[-1]), data.y[early] / scale
    if data.y[-1] / scale < 1.1 * y[-1] / root[-1]:
        return data
    left = y - np.polynomial.Polynomial.fit(root, y, 3)(root)
    noise = max(np.sqrt(left @ left / (len(y) - 4)), 1e-9)
    even = (optimise(Ordinary(RIVALS[name], data), data, {}) for name in ("down", "infiltration"))
    misses = y - min(even, key=lambda trial: trial.square).fitted[early] / scale
    if np.mean((misses / np.hypot(LOOSENESS * y, 2 * noise)) ** 2) < 1:
        return data
    words = "The uptake outruns √t, so each reading is weighted by its size, down to its noise."
    sigma = np.hypot(LOOSENESS * data.y, noise * scale)
    return replace(data, sigma=sigma, stated=False).noted(Finding("weighted", words))
