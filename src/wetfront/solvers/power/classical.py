"""Okrasiński's front for α = 1 from a power series, with no integral equation."""

import math

import numpy as np

from wetfront.support.errors import ConvergenceError

MAX_TERMS = 2000


def classical_front(m: float) -> float:
    """η* = w(1)^(−1/2) for the Dirichlet boundary, to rounding.

    The pressure w = yᵐ solves w w″ + w′²/m = (1 − z) w′/2 with w(0) = 0. In w = Σ wₖzᵏ the
    constant terms give w₁ = m/2, and the terms in zᵏ give wₖ₊₁ from those before it.
    """
    w = np.zeros(MAX_TERMS + 1)
    w[1] = m / 2
    for k in range(1, MAX_TERMS):
        i = np.arange(2, k + 1)
        j = k + 2 - i
        known = (w[i] * w[j]) @ (j * (j - 1 + i / m))
        w[k + 1] = -(k * w[k] / 2 + known) / ((k + 1) * (k * m + 1) / 2)
        if k > 4 and np.abs(w[k - 2 : k + 2]).max() < 1e-18 * w[1]:
            return 1 / math.sqrt(math.fsum(w))
        if abs(w[k + 1]) > w[1]:
            break
    raise ConvergenceError(f"the power series does not converge at m = {m:g}; use m ≥ 0.1")
