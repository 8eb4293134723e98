"""Integrals of K(zₙ, s) sᵖ over the cells of a uniform grid, in blocks of rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront.solvers.volterra.equation import Equation
from wetfront.solvers.volterra.quadrature import Rule, gauss, tanh_sinh
from wetfront.support.checks import Array

# sᵖ and (z − s)^γ are singular at the ends of a row, so nearer cells get a stronger rule.
END_RULE, NEAR_RULE, FAR_RULE = tanh_sinh(12), gauss(10), gauss(3)
NEAR = 25  # cells at each end of a row
BLOCK_ROWS = NEAR - 1  # so that the far cells of a block's last row lie within its first
BLOCK_CELLS = 256  # keeps the temporary arrays in the processor's cache

Indices = NDArray[np.intp]


class Row(NamedTuple):
    """For each cell [zᵢ, zᵢ₊₁] left of zₙ, zₙ^(−(m+1)p) ∫ K(zₙ, s) sᵖ φ ds."""

    constant: Array  # φ = 1
    linear: Array  # φ = (s − zᵢ)/h
    evaluations: int


def _integrals(equation: Equation, n: int, rows: Indices, cells: Indices, rule: Rule) -> Array:
    """Both integrals for pairs of a row and a cell. Points run down, pairs across."""
    z = rows / n
    gap = (rows - 1 - cells + rule.rest[:, None]) / n
    integrand = np.log((cells + rule.x[:, None]) / rows)
    integrand *= equation.p
    integrand -= equation.gamma * np.log(z) + np.log(rows)
    np.exp(integrand, out=integrand)
    integrand *= equation.kernel(z, gap)
    return np.array([rule.weights, rule.weights * rule.x]) @ integrand


def _far_integrals(equation: Equation, n: int, rows: Indices, cells: Indices) -> Array:
    """The same for each of the rows with each of the cells, where (s/z)ᵖ is a product of two."""
    x, rest, weights = FAR_RULE
    z = rows[:, None] / n
    gap = (rows[:, None] - 1.0 - cells + rest[:, None, None]) / n
    integrand = equation.kernel(z, gap) * (((cells + x[:, None]) / rows[0]) ** equation.p)[:, None]
    sums = np.array([weights, weights * x]) @ integrand.reshape(len(x), -1)
    scale = (rows[0] / rows) ** equation.p * (rows / n) ** -equation.gamma / rows
    return np.asarray(sums.reshape(2, len(rows), -1) * scale[:, None])


def product_rows(equation: Equation, n: int) -> Iterator[Row]:
    """Yield rows 1 to n. Only one block is in memory at a time."""
    for first in range(1, n + 1, BLOCK_ROWS):
        rows = np.arange(first, min(n + 1, first + BLOCK_ROWS))
        block = np.empty((2, len(rows), rows[-1]))
        for left in range(NEAR, rows[-1] - NEAR, BLOCK_CELLS):
            right = min(left + BLOCK_CELLS, rows[-1] - NEAR)
            block[:, :, left:right] = _far_integrals(equation, n, rows, np.arange(left, right))
        points = len(FAR_RULE.x) * np.maximum(rows - 2 * NEAR, 0)
        for rule, distance in ((END_RULE, np.arange(1)), (NEAR_RULE, np.arange(1, NEAR))):
            mirrored = rows[:, None] - 1 - distance
            cells = np.hstack([np.broadcast_to(distance, mirrored.shape), mirrored])
            is_own = np.hstack([distance <= mirrored, distance < mirrored])  # of that end
            lines, cells = np.nonzero(is_own)[0], cells[is_own]
            if len(cells):
                block[:, lines, cells] = _integrals(equation, n, rows[lines], cells, rule)
            points += len(rule.x) * is_own.sum(axis=1)
        for line, size in enumerate(rows.tolist()):
            yield Row(block[0, line, :size], block[1, line, :size], int(points[line]))


def naive_rows(equation: Equation, n: int) -> Iterator[Row]:
    """The same with the whole integrand frozen at the left end of each cell."""
    for row in range(1, n + 1):
        cells = np.arange(row)
        z = np.array(row / n)
        kernel = equation.kernel(z, (row - cells) / n)
        constant = kernel * (cells / row) ** equation.p * z**-equation.gamma / row
        yield Row(constant, np.zeros(row), row)
