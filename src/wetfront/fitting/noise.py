"""The noise of a curve, learnt from the residuals of a fit.

A balance drifts and a camera counts whole pixels, so neighbouring errors are alike, and many
points say less than their number suggests. Each candidate is white noise plus a first-order
autoregression, of a size that is constant or grows with the signal. In the cosine basis its
covariance is diagonal: 1 + q/(4 sin²(πk/2n) + κ²). The candidates are weighed by their restricted
likelihood, which allows for the part of a drift that the fit has absorbed.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from wetfront.support.checks import Array

EXACT = 1e-7  # weighted residuals below this are the model's own rounding
WHITE = 0.7  # the prior chance that errors are independent
GROWTHS = (0.0, 0.5, 1.0)  # the noise is proportional to such a power of the signal


def resolution(y: Array) -> float:
    """The step of readings that come in whole pixels or digits, or 0 if they never repeat."""
    values = np.unique(y)
    return float(np.diff(values).min()) if 1 < len(values) < len(y) else 0.0


def _spectra(points: int) -> Array:
    """A row for each candidate, white noise first."""
    waves = 4 * np.sin(np.pi * np.arange(points) / (2 * points)) ** 2
    strengths = np.geomspace(waves[2], 100, 8)[:, None, None]
    decays = np.geomspace(1 / points, 1, 2 + round(np.log(points)))[:, None]
    return np.vstack([np.ones(points), (1 + strengths / (waves + decays**2)).reshape(-1, points)])


@dataclass(frozen=True)
class Noise:
    """chances and variances have a row for each growth, and a column for each spectrum."""

    sizes: Array
    spectra: Array
    chances: Array
    variances: Array
    freedom: int

    @property
    def drifts(self) -> bool:
        return bool(self.chances[:, 0].sum() < 0.01)

    def half_widths(self, sums: Array) -> Array:
        """The 95 % half-width of row · noise for each row, from a mixture of Student's laws."""
        power = fft.dct(sums[:, None] * self.sizes, norm="ortho") ** 2
        likely = self.chances > 1e-4
        scales = np.sqrt((power @ self.spectra.T * self.variances)[:, likely]) + 1e-150
        chances = self.chances[likely] / self.chances[likely].sum()
        quantile = special.stdtrit(self.freedom, 0.975)
        low, high = quantile * scales.min(axis=1), quantile * scales.max(axis=1)
        for _ in range(10):
            middle = np.sqrt(low * high)
            short = special.stdtr(self.freedom, middle[:, None] / scales) @ chances < 0.975
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.asarray(high)


def noise_of(residuals: Array, jacobian: Array, signal: Array) -> Noise:
    """All three are weighted, and in the order of time. jacobian has a column for each unknown."""
    points, unknowns = jacobian.shape
    freedom, spectra = max(points - unknowns, 1), _spectra(points)
    relative = np.maximum(np.abs(signal) / (np.abs(signal).max() or 1), 0.05)
    sizes = relative ** np.array(GROWTHS)[:, None]
    columns = np.vstack([np.linalg.qr(jacobian)[0].T, residuals])
    logs, variances = [], []
    for size in sizes:
        waves = fft.dct(columns / size, norm="ortho")
        products = (waves[:, None] * waves).reshape(-1, points)
        grams = (1 / spectra @ products.T).reshape(-1, len(waves), len(waves))
        design, overlap = grams[:, :-1, :-1], grams[:, :-1, -1:]
        explained = (overlap * np.linalg.solve(design, overlap)).sum(axis=(1, 2))
        variances.append(np.maximum(grams[:, -1, -1] - explained, 0) / freedom + EXACT**2)
        volume = np.log(spectra).sum(axis=1) + 2 * np.log(size).sum() + np.linalg.slogdet(design)[1]
        logs.append(-(volume + freedom * np.log(variances[-1])) / 2)
    prior = np.append(WHITE, np.full(len(spectra) - 1, (1 - WHITE) / (len(spectra) - 1)))
    chances = prior * np.exp(np.array(logs) - np.max(logs))
    return Noise(sizes, spectra, chances / chances.sum(), np.array(variances), freedom)
