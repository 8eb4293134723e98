"""The noise of the measurements, learnt from the residuals of a fit."""

import math

import numpy as np
from scipy import fft, ndimage, special

from wetfront.fitting.model import EXACT
from wetfront.fitting.optimise import Trial
from wetfront.support.checks import Array

WHITE = 0.7  # the prior chance that the errors of a curve are independent
GROWTHS = (0.0, 0.5, 1.0)  # they are proportional to such a power of the signal
EXCESSES = (1, 1, 3, 10, 100, 1e4)  # the variance between times, over that among replicates
NEIGHBOURS = 15  # points of profiles over which the size of the noise is taken as constant


def resolution(y: Array) -> float:
    """The step of readings that come in whole pixels or digits, or 0 if they never repeat."""
    steps = np.sort(np.abs(np.diff(y)))
    # The very least may span a step that was taken off.
    return float(steps[steps > 0][:2].max(initial=0)) if len(np.unique(y)) < len(y) else 0.0


def _spectra(points: int) -> Array:
    """A row for each candidate for a drift."""
    waves = 4 * np.sin(np.pi * np.arange(points) / (2 * points)) ** 2
    strengths = np.geomspace(4 * math.sin(math.pi / max(points, 2)) ** 2, 100, 8)[:, None, None]
    decays = np.geomspace(1 / points, 1, 2 + round(np.log(points)))[:, None]
    return np.asarray(1 + strengths / (waves + decays**2)).reshape(-1, points)


class Drift:
    """The noise of a curve, whose points are in the order of time.

    A balance drifts and a camera counts whole pixels, so neighbouring errors are alike, and many
    points say less than their number suggests. Each candidate is white noise plus a first-order
    autoregression, of a size that is constant or grows with the signal. In the cosine basis its
    covariance is diagonal: 1 + q/(4 sin²(πk/2n) + κ²). The candidates are weighed by their
    restricted likelihood, which allows for the part of a drift that the fit has absorbed.

    Only the mean at each time drifts. What replicates leave about it is white.
    """

    def __init__(self, trial: Trial) -> None:
        points, signal = len(trial.data.y), np.abs(trial.fitted * trial.data.weights)
        self.freedom, self._data = trial.freedom, trial.data
        times = len(trial.data.places)
        whites = np.outer(EXCESSES if times < points else 1, np.ones(times))
        self._spectra = np.vstack([whites, _spectra(times)])
        if times <= len(trial.free):  # the fit takes up all that could differ between times
            self._spectra = np.ones_like(self._spectra)
        if times < points:
            self._spectra = np.pad(self._spectra, [(0, 0), (0, points)], constant_values=1)
        self._sizes = np.maximum(signal / (signal.max() or 1), 0.05) ** np.array(GROWTHS)[:, None]
        columns = np.vstack([np.linalg.qr(trial.jacobian)[0].T, trial.residuals])
        logs, variances = [], []
        for size in self._sizes:
            waves = self._waves(columns / size)
            products = (waves[:, None] * waves).reshape(len(waves) ** 2, -1)
            grams = (1 / self._spectra @ products.T).reshape(-1, len(waves), len(waves))
            design, overlap = grams[:, :-1, :-1], grams[:, :-1, -1:]
            explained = (overlap * np.linalg.solve(design, overlap)).sum(axis=(1, 2))
            variances.append(np.maximum(grams[:, -1, -1] - explained, 0) / self.freedom + EXACT**2)
            volume = np.log(self._spectra).sum(axis=1) + 2 * np.log(size).sum()
            volume += np.linalg.slogdet(design)[1]
            logs.append(-(volume + self.freedom * np.log(variances[-1])) / 2)
        counts = np.array([len(whites), len(self._spectra) - len(whites)])
        white = 0.0 if trial.data.integrated else WHITE
        prior = np.repeat([white, 1 - white] / counts, counts)
        # These two have a row for each growth, and a column for each spectrum.
        self._chances, self._variances = prior * np.exp(logs - np.max(logs)), np.array(variances)

    def _waves(self, series: Array) -> Array:
        """Along the last axis, with their sum of squares kept."""
        places, repeats = self._data.places, self._data.repeats
        means = np.add.reduceat(series, places, axis=-1) / repeats
        parts = [fft.dct(means * np.sqrt(repeats), norm="ortho")]
        if len(places) < series.shape[-1]:
            parts.append(series - means.repeat(repeats, axis=-1))
        return np.concatenate(parts, axis=-1)

    def half_widths(self, sums: Array) -> Array:
        """The 95 % half-width of row · noise for each row, from a mixture of Student's laws."""
        power = self._waves(sums[:, None] * self._sizes) ** 2
        likely = self._chances > 1e-4 * self._chances.sum()
        scales = np.sqrt((power @ self._spectra.T * self._variances)[:, likely]) + 1e-150
        chances = self._chances[likely] / self._chances[likely].sum()
        quantile = special.stdtrit(self.freedom, 0.975)
        low, high = quantile * scales.min(axis=1), quantile * scales.max(axis=1)
        for _ in range(10):
            middle = np.sqrt(low * high)
            short = special.stdtr(self.freedom, middle[:, None] / scales) @ chances < 0.975
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.asarray(high)


class Scatter:
    """The noise of profiles, which often grows with the moisture, or at the front.

    A point's variance is that of the points with a like moisture, and no less than the usual one.
    All are multiplied by (1 + ρ)/(1 − ρ): so many neighbours tell as much as one independent
    point. Neighbours are those along a profile, or those in time at one place if they agree better.
    """

    def __init__(self, trial: Trial) -> None:
        data, residuals, count = trial.data, trial.residuals, len(trial.residuals)
        self.freedom, squares = trial.freedom, residuals**2
        order = np.argsort((trial.fitted / np.ptp(data.y)).round(9), kind="stable")
        local = np.empty(count)
        local[order] = ndimage.uniform_filter1d(squares[order], max(NEIGHBOURS, count // 50))
        usual = np.maximum(local * count / self.freedom, trial.scatter**2)
        leverages = (np.linalg.qr(trial.design)[0][:count] ** 2).sum(axis=1)
        variances = np.maximum(usual, squares / (1 - np.minimum(leverages, 0.75)) ** 2 / 2)
        by_place = residuals[np.lexsort((data.t, data.x))]
        products = max(float(series[1:] @ series[:-1]) for series in (residuals, by_place))
        rho = products / (trial.square + count * trial.model.floor(data) ** 2)
        rho = min(max(rho - 1 / math.sqrt(count), 0), 0.98)  # less what chance gives
        self._variances = variances * (1 + rho) / (1 - rho)

    def half_widths(self, sums: Array) -> Array:
        """The 95 % half-width of row · noise for each row."""
        return np.asarray(special.stdtrit(self.freedom, 0.975) * np.sqrt(sums**2 @ self._variances))


Noise = Drift | Scatter
