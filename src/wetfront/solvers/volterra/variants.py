"""Other ways to start the trapezoid scheme and to pair its cells, to tell which one the paper ran.

On each cell v is a straight line through two neighbouring nodes. A pairing says which two.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from wetfront.solvers.volterra.equation import Equation
from wetfront.solvers.volterra.marching import positive_root, start_scale
from wetfront.solvers.volterra.weights import product_rows
from wetfront.support.errors import ConvergenceError

Cells = NDArray[np.intp]

# From the cells i < n of the row n to the left node of each one's line.
PAIRINGS: dict[str, Callable[[Cells, int], Cells]] = {
    "backward": lambda i, n: np.maximum(i - (n - i) % 2, 0),  # pairs counted back from zₙ
    "forward": lambda i, n: np.minimum(i - i % 2, n - 2),  # pairs counted from 0
    "single": lambda i, n: np.minimum(i, n - 2),  # a cell's own ends; the last cell extends
    "lagged": lambda i, n: np.maximum(i - 1, 0),  # every cell extends the line before it
    "implicit": lambda i, n: i,  # a cell's own ends, so that vₙ is solved for
}
# flat is the limit with v₁ = v₀. With step, the equation for v₁ has that root anyway.
STARTS = ("step", "limit", "flat")
MAX_N = 2000


@np.errstate(all="ignore")
def end_values(equation: Equation, n: int) -> dict[tuple[str, str], float]:
    """ln v(1) for each pairing and start. All share one set of weights."""
    m = equation.m
    scales = np.array([start_scale(equation, n, start) for start in ("step", "limit", "limit")])
    values = {pairing: np.ones((n + 1, len(STARTS))) for pairing in PAIRINGS}  # v/v₀
    for index, row in enumerate(product_rows(equation, n), start=1):
        cells = np.arange(index)
        for pairing, v in values.items():
            left = PAIRINGS[pairing](cells, index) if index > 1 else cells
            ahead = row.linear + (cells - left) * row.constant
            weights = np.bincount(left, row.constant - ahead, index + 1)
            weights += np.bincount(left + 1, ahead, index + 1)
            known = weights[:-1] @ v[:index] / scales
            if weights[-1]:
                pairs = zip(known, weights[-1] / scales, strict=True)
                v[index] = [positive_root(w0, w1, m) for w0, w1 in pairs]
            else:
                v[index] = known ** (1 / (m + 1))
            if index == 1:
                v[1, STARTS.index("flat")] = 1
    if not all(v.min() > 0 for v in values.values()):
        raise ConvergenceError(f"n = {n} is too coarse for m = {m:g}; use a larger n")
    return {
        (pairing, start): math.log(scale) / m + math.log(end)
        for pairing, v in values.items()
        for start, scale, end in zip(STARTS, scales, v[-1], strict=True)
    }
