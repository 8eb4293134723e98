"""Chebyshev collocation of ln v in t, where z = 1 − (1 − t)².

With s = zσ the equation reads

    (m + 1) ln v(z) = ln ∫₀¹ z^(−γ) K(z, zσ) σᵖ v(zσ) dσ.

It is nearly linear in ln v, so Newton's method needs few steps, and v stays positive.
The map to t softens a weak singularity at z = 1.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy  # loads a subpackage on first use, which spares the jobs that need none
from numpy.polynomial import chebyshev

from wetfront.solvers.volterra.equation import Equation
from wetfront.solvers.volterra.quadrature import tanh_sinh
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError

# Nodes and tanh-sinh density. Both grow, so two levels share neither source of error.
LEVELS = ((14, 6), (20, 8), (28, 11), (40, 15), (56, 21), (80, 29), (112, 38), (160, 48))
MAX_NODES = LEVELS[-1][0]
NEWTON_STEPS = 30


class Grid(NamedTuple):
    """All of a level that depends on neither the kernel nor m."""

    z: Array  # a column of nodes
    gap: Array  # z − zσ, a row for each node
    log_sigma: Array
    weights: Array
    at_nodes: Array  # the Chebyshev polynomials at z
    inverse: Array  # from values at z to coefficients
    at_points: Array  # the polynomials at zσ
    at_sigma: Array  # the polynomials at σ, for the moments
    moment_weights: Array


def _abscissa(distance_to_one: Array) -> Array:
    return np.asarray(1 - 2 * np.sqrt(distance_to_one))


@lru_cache(maxsize=len(LEVELS) + 4)
def _grid(n: int, density: int) -> Grid:
    rule = tanh_sinh(density)
    z = 1 - ((1 - chebyshev.chebpts1(n)[:, None]) / 2) ** 2
    gap = z * rule.rest
    at_nodes = chebyshev.chebvander(_abscissa(1 - z[:, 0]), n - 1)
    return Grid(
        z,
        gap,
        -np.log1p(rule.rest / rule.x),
        rule.weights,
        np.ascontiguousarray(at_nodes),
        np.asarray(np.linalg.inv(at_nodes), dtype=np.float64),
        np.ascontiguousarray(chebyshev.chebvander(_abscissa(1 - z + gap), n - 1)),
        np.ascontiguousarray(chebyshev.chebvander(_abscissa(rule.rest), n - 1)),
        np.array([rule.weights, rule.weights * rule.rest]),
    )


@dataclass(frozen=True, eq=False)
class Collocation:
    """ln v̂ = Σ cₖ Tₖ(2t − 1)."""

    log_scale: float
    coefficients: Array
    moments: tuple[float, float]
    work: int

    @property
    def n(self) -> int:
        return len(self.coefficients)

    @property
    def tail(self) -> float:
        """The size of the last coefficients, which measures the error of ln v between nodes."""
        return float(sum(map(abs, self.coefficients[-3:].tolist())))

    def log_v(self, z: Array) -> Array:
        return np.asarray(chebyshev.chebval(_abscissa(1 - z), self.coefficients))

    def log_moments(self) -> tuple[float, float]:
        return self.moments


def _newton(grid: Grid, terms: Array, m: float, c: Array) -> tuple[Array, int] | None:
    """Solve (m + 1) ln vᵢ = ln Σⱼ termsᵢⱼ v(zᵢσⱼ) from c. Return coefficients and steps."""
    left = (m + 1) * grid.at_nodes
    at_points = grid.at_points.reshape(-1, len(c))
    for steps in range(1, NEWTON_STEPS + 1):
        summands = np.exp(at_points.dot(c)).reshape(terms.shape)
        summands *= terms
        sums = (summands[:, None, :] @ grid.at_points)[:, 0]
        total = sums[:, :1]  # T₀ = 1
        residual = np.log(total[:, 0]) - left.dot(c)
        _, _, step, singular = scipy.linalg.lapack.dgesv(left - sums / total, residual)
        square = float(step.dot(step))
        if singular or not math.isfinite(square):
            return None
        c = c + step
        # The error that a step leaves is the variance of that step under the integral, over 2m.
        if square < 1e-14 * m / (m + 1):
            return c, steps
    return None


def refinements(
    equation: Equation, levels: Iterable[tuple[int, int]] = LEVELS
) -> Iterator[Collocation]:
    """Yield ever finer solutions. A level on which Newton's method fails is passed over.

    Call under np.errstate(all="ignore"): overflow counts as such a failure.
    """
    m, p = equation.m, equation.p
    scale = math.nan
    previous: Array | None = None
    work = 0
    for n, density in levels:
        grid = _grid(n, density)
        log_power = p * grid.log_sigma
        terms = equation.kernel(grid.z, grid.gap) * (np.exp(log_power) * grid.weights)
        if equation.gamma:
            terms *= grid.z**-equation.gamma
        if previous is None:
            # Row sums are vᵐ for constant v. Dividing by the first keeps ln v near 0.
            row_sums = terms.sum(axis=1)
            scale = float(row_sums[0])
            guess = grid.inverse.dot(np.log(row_sums / scale)) / m
        else:
            guess = np.zeros(n)
            guess[: len(previous)] = previous
        terms /= scale
        solved = _newton(grid, terms, m, guess)
        if solved is None:
            previous = None
            continue
        previous, steps = solved
        work += terms.size + steps * (2 * terms.size * n + n**3 // 3)
        first, second = grid.moment_weights.dot(np.exp(grid.at_sigma.dot(previous) + log_power))
        if 0 < second < math.inf:
            yield Collocation(math.log(scale), previous, (math.log(first), math.log(second)), work)


@np.errstate(all="ignore")
def with_nodes(equation: Equation, n: int) -> Collocation:
    """The solution on n nodes, whatever its error, for studies of convergence."""
    for solution in refinements(equation, [(n, 1 + math.ceil(n / 3))]):
        return solution
    raise ConvergenceError(f"Newton's method fails on {n} nodes; use more of them")
