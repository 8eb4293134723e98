"""The one way to compare fits: by their sums of squares, in variances of the noise.

The variance is that which the noise has along the difference of the two fits. For independent noise
that is the usual one. For a drift it is larger, since a drift can bend the data as a cause does.
"""

import itertools
import math
from collections.abc import Iterable

import numpy as np
from scipy import special

from wetfront.fitting.model import EXACT
from wetfront.fitting.noise import Noise
from wetfront.fitting.optimise import Trial
from wetfront.fitting.uncertainty import NORMAL, Uncertainty

CLEAR = 4.0  # a lead that counts
ALARM = 0.002  # a test warns of data that do follow the model with this chance, or twice it


def gain(one: Trial, other: Trial, noise: Noise, drift: float = math.inf) -> float:
    """By how many variances the first fits more closely. drift bounds the norm of a drift."""
    gap = one.residuals - other.residuals
    if not (length := np.linalg.norm(gap)):
        return 0.0
    deviation = noise.half_widths(gap[None] / length).item() / NORMAL
    if drift < deviation:
        white = one.scatter * special.stdtrit(one.freedom, 0.975) / NORMAL
        deviation = min(deviation, math.hypot(white, drift))
    return (other.square - one.square) / deviation**2


def lead(
    one: Trial, other: Trial, noise: Noise, price: float = 2, drift: float = math.inf
) -> float:
    """That gain, less a price for each further parameter: 2 for Akaike, and ln n for Schwarz."""
    return gain(one, other, noise, drift) - price * (len(one.free) - len(other.free))


def luck(one: Trial, other: Trial, noise: Noise, extra: float = 1) -> float:
    """The chance that extra parameters would give the first so much gain for nothing."""
    return float(special.chdtrc(extra, max(gain(one, other, noise), 0)))


def common_noise(trials: Iterable[Trial], rarities: Iterable[float] = ()) -> Noise:
    """What the closest fit leaves, if its parameters are dearly paid for. Rarities add to them."""

    def score(trial: Trial, rarity: float) -> float:
        points, count = len(trial.data.y), trial.unknowns + rarity
        price = CLEAR * count * points / max(points - count - 1, 0.1)
        return points * math.log(trial.square + points * EXACT**2) + price

    pairs = zip(trials, itertools.chain(rarities, itertools.repeat(0)), strict=False)
    return Uncertainty(min(pairs, key=lambda pair: score(*pair))[0]).noise


def f_test(worse: float, better: Trial, extra: float = 1) -> float:
    """`luck` against a sum of squares, where the noise is taken to be independent and even."""
    excess = max(worse - better.square, 0) / better.scatter**2
    return float(special.fdtrc(extra, better.freedom, excess / extra))
