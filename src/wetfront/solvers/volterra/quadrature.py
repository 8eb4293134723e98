"""Fixed quadrature rules on [0, 1]."""

from functools import cache
from typing import NamedTuple

import numpy as np

from wetfront.support.checks import Array


class Rule(NamedTuple):
    """Nodes x, their distances 1 − x to full precision, and weights."""

    x: Array
    rest: Array
    weights: Array


@cache
def gauss(points: int) -> Rule:
    x, weights = np.polynomial.legendre.leggauss(points)
    return Rule((1 + x) / 2, (1 - x) / 2, weights / 2)


@cache
def tanh_sinh(density: int) -> Rule:
    """The rule of Takahasi and Mori with step 1/density, for bounded integrands.

    Its nodes crowd at both ends, so one rule serves xᵖ(1 − x)^γ for every p, γ ≥ 0.
    """
    reach = round(3.15 * density)  # beyond this the weights are below rounding
    t = np.arange(-reach, reach + 1) / density
    x = 1 / (1 + np.exp(-np.pi * np.sinh(t)))
    rest = x[::-1].copy()
    return Rule(x, rest, np.pi * np.cosh(t) * x * rest / density)
