"""The trapezoid scheme as we infer that the paper's authors ran it, to explain their Table 2.

The paper says that its weights came from Julia's QuadGK. We take Gauss–Kronrod with 7 and 15
points, to the square root of the machine's precision. No solver offers this: it is slow, and
loses five digits.
"""

import heapq
import math
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from wetfront.solvers.volterra.equation import Equation
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError

RTOL = 2.0**-26
MAX_HALVINGS = 1000
MAX_N = 100


@cache
def gauss_kronrod() -> tuple[Array, Array, Array]:
    """15 nodes on [−1, 1], Kronrod's weights, and Gauss's, which vanish at the last 8.

    Those 8 are the zeros of the polynomial of degree 8 whose product with P₇ is orthogonal to
    every polynomial of lower degree.
    """
    x, weights = legendre.leggauss(12)
    basis = legendre.legvander(x, 8)
    products = (basis[:, :8].T * weights * basis[:, 7]) @ basis
    added = legendre.legroots(np.append(np.linalg.solve(products[:, :8], -products[:, 8]), 1))
    inner, gauss = legendre.leggauss(7)
    nodes = np.append(inner, added)
    kronrod = np.linalg.solve(legendre.legvander(nodes, 14).T, 2 * np.eye(15)[0])
    return nodes, np.asarray(kronrod, dtype=np.float64), np.append(gauss, np.zeros(8))


def integral(f: Callable[[Array], Array], low: float, high: float) -> float:
    """∫f, halving the worst interval until the summed estimate is below RTOL of the integral."""
    nodes, kronrod, gauss = gauss_kronrod()

    def piece(a: float, b: float) -> tuple[float, float, float, float]:
        values = f((a + b) / 2 + (b - a) / 2 * nodes) * (b - a) / 2
        return -abs(float(values @ (kronrod - gauss))), float(values @ kronrod), a, b

    pieces = [piece(low, high)]
    for _ in range(MAX_HALVINGS):
        total = math.fsum(part[1] for part in pieces)
        if -sum(part[0] for part in pieces) <= RTOL * abs(total):
            return total
        _, _, a, b = heapq.heappop(pieces)
        heapq.heappush(pieces, piece(a, (a + b) / 2))
        heapq.heappush(pieces, piece((a + b) / 2, b))
    raise ConvergenceError("the adaptive quadrature does not converge; use a larger m")


def march_adaptively(equation: Equation, n: int) -> Array:
    """v₀ … v_N, with v₁ = v₀, and an adaptive integral for v₀ and for each weight."""
    m, h = equation.m, 1 / n

    def integrand(s: Array, z: float, zero: float = 0, slope: float = 0) -> Array:
        """z^(−(m+1)p) K sᵖ, times the line through zero if that has a slope."""
        kernel = equation.kernel(np.array(z), z - s) * z ** -(equation.gamma + 1)
        return np.asarray(kernel * (s / z) ** equation.p * (slope * (s - zero) if slope else 1))

    v = np.full(n + 1, integral(partial(integrand, z=h), 0, h) ** (1 / m))
    for row in range(2, n + 1):
        edges = sorted({0, *range(row % 2, row + 1, 2)})
        total = 0.0
        for left, right in pairwise(edges):
            for node, zero, slope in ((left, left + 1, -n), (left + 1, left, n)):
                line = partial(integrand, z=row * h, zero=zero * h, slope=slope)
                total += v[node] * integral(line, left * h, right * h)
        v[row] = max(total, 0) ** (1 / (m + 1))
    if not v.min() > 0:
        raise ConvergenceError(f"the scheme has no positive solution at m = {m:g}; use a larger m")
    return v
