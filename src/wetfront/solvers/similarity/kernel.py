"""The share h(τ) = I(1 − α, b; 1 − e^(−τ/b)) of a step's flux that passes a shallower depth."""

import math
from functools import lru_cache

import numpy as np

from wetfront.support.checks import Array

LAST = 3.7  # beyond this ln τ, h is 1 to rounding
SPAN = 30  # this far below ln b, h is a power of τ to rounding


def flux_factor(alpha: float) -> float:
    """c = Γ(1 + b)/Γ(1 − b), the surface's flux for each unit of sorptivity."""
    return math.gamma(1 + alpha / 2) / math.gamma(1 - alpha / 2)


class Kernel:
    """ln h as a cubic in ln τ on each of many equal cells, for α < 1.

    The table comes from h′ = (1 − e^(−τ/b))^(−α) e^(−τ) / (b B(1 − α, b)) by Hermite's rule, which
    is ten times quicker than the incomplete beta function.
    """

    def __init__(self, alpha: float, cells_per_unit: int) -> None:
        b, step = alpha / 2, 1 / cells_per_unit
        count = math.ceil((LAST - math.log(b) + SPAN) * cells_per_unit)
        self._first, self._density = LAST - count * step, cells_per_unit
        tau = np.exp(self._first + step * np.arange(count + 1))
        rise = -np.expm1(-tau / b)
        slope = tau * rise**-alpha * np.exp(-tau)  # dh/d ln τ, but for a factor
        bend = slope * (1 - tau - alpha * tau / b * (1 - rise) / rise)
        cells = step / 2 * (slope[1:] + slope[:-1]) - step**2 / 12 * np.diff(bend)
        h = slope[0] / (1 - alpha) + np.append(0, np.cumsum(cells))
        value, slope = np.log(h / h[-1]), step * slope / h
        change = np.diff(value)
        square = np.append(3 * change - 2 * slope[:-1] - slope[1:], 0)
        cube = np.append(slope[:-1] + slope[1:] - 2 * change, 0)
        square[0] = cube[0] = slope[-1] = 0  # the outer cells reach as far as they are asked to
        self._table = cube, square, slope, value

    def log(self, log_tau: Array) -> Array:
        """ln h. The argument is overwritten."""
        x = log_tau
        x -= self._first
        x *= self._density
        cell = np.floor(x)
        cell.clip(0, len(self._table[0]) - 1, out=cell)
        x -= cell
        index = cell.astype(np.intp)
        total = self._table[0].take(index, mode="clip")
        for coefficients in self._table[1:]:
            total *= x
            total += coefficients.take(index, out=cell, mode="clip")
        return total

    def __call__(self, tau: Array) -> Array:
        """h. The argument is overwritten."""
        log_h = self.log(np.log(tau, out=tau))
        return np.exp(log_h, out=log_h)


kernel_of = lru_cache(maxsize=8)(Kernel)
