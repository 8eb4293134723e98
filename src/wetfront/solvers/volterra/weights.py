"""Integrals of K(zₙ, s) sᵖ over the cells of a uniform grid, in blocks of rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront.solvers.volterra.equation import Equation
from wetfront.solvers.volterra.quadrature import Rule, gauss, tanh_sinh
from wetfront.support.checks import Array

# sᵖ and (z − s)^γ are singular at the ends of a row, so nearer cells get a stronger rule.
# Each is (the least and the greatest number of cells to the nearer end, the rule).
ZONES = ((0, 0, tanh_sinh(12)), (1, 24, gauss(10)), (25, 2**62, gauss(3)))
BLOCK_CELLS = 4096  # keeps the temporary arrays in the processor's cache
BLOCK_ROWS = 24


class Row(NamedTuple):
    """For each cell [zᵢ, zᵢ₊₁] left of zₙ, zₙ^(−(m+1)p) ∫ K(zₙ, s) sᵖ φ ds."""

    constant: Array  # φ = 1
    linear: Array  # φ = (s − zᵢ)/h
    evaluations: int


def _integrals(
    equation: Equation, n: int, rows: NDArray[np.intp], cells: NDArray[np.intp], rule: Rule
) -> Array:
    """Both integrals for pairs of a row and a cell. Points run down, pairs across."""
    z = rows / n
    gap = (rows - 1 - cells + rule.rest[:, None]) / n
    integrand = np.log((cells + rule.x[:, None]) / rows)
    integrand *= equation.p
    integrand -= equation.gamma * np.log(z) + np.log(rows)
    np.exp(integrand, out=integrand)
    integrand *= equation.kernel(z, gap)
    return np.array([rule.weights, rule.weights * rule.x]) @ integrand


def product_rows(equation: Equation, n: int) -> Iterator[Row]:
    """Yield rows 1 to n. Only one block is in memory at a time."""
    first = 1
    while first <= n:
        sizes = np.arange(first, min(n + 1, first + min(BLOCK_ROWS, 1 + BLOCK_CELLS // first)))
        starts = np.cumsum(sizes) - sizes
        rows = np.repeat(sizes, sizes)
        cells = np.arange(len(rows)) - np.repeat(starts, sizes)
        distance = np.minimum(cells, rows - 1 - cells)
        constant, linear = np.empty((2, len(rows)))
        points = np.empty(len(rows), dtype=np.intp)
        for least, greatest, rule in ZONES:
            zone = np.flatnonzero((distance >= least) & (distance <= greatest))
            if len(zone):
                constant[zone], linear[zone] = _integrals(
                    equation, n, rows[zone], cells[zone], rule
                )
                points[zone] = len(rule.x)
        evaluations = np.add.reduceat(points, starts)
        for start, size, count in zip(starts, sizes, evaluations, strict=True):
            yield Row(constant[start : start + size], linear[start : start + size], int(count))
        first += len(sizes)


def naive_rows(equation: Equation, n: int) -> Iterator[Row]:
    """The same with the whole integrand frozen at the left end of each cell."""
    for row in range(1, n + 1):
        cells = np.arange(row)
        z = np.array(row / n)
        kernel = equation.kernel(z, (row - cells) / n)
        constant = kernel * (cells / row) ** equation.p * z**-equation.gamma / row
        yield Row(constant, np.zeros(row), row)
