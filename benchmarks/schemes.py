"""The trapezoid scheme against one adaptive quadrature for each weight, and its growth with N."""

import math
from functools import partial

import numpy as np
from scipy import integrate, optimize, special

import wetfront
from benchmarks.measuring import report, seconds, seconds_and_megabytes


def adaptive_front(alpha: float, m: float, n: int) -> float:
    """The Dirichlet front as the paper computes it."""
    gamma, b, p, h = 1 - alpha, alpha / 2, (2 - alpha) / m, 1 / n
    c1, c2 = (math.gamma(k * b + 1) / math.gamma(k * b + gamma) for k in (1, 2))

    def weight(row: int, first: int, last: int, one: int, zero: int) -> float:
        """Over cells first to last, against the line that is 1 at one node and 0 at another."""
        z = row * h

        def integrand(s: float) -> float:
            omega = 1 - ((1 - z) / (1 - s)) ** (1 / b)
            kernel = c2 * (1 - s) * special.betainc(gamma, 2 * b + 1, omega)
            kernel -= c1 * (1 - z) * special.betainc(gamma, b + 1, omega)
            return float(kernel * (s / z) ** p * (s / h - zero) / (one - zero) / z ** (gamma + 1))

        return float((m + 1) * integrate.quad(integrand, first * h, last * h)[0])

    v = np.empty(n + 1)
    v[0] = ((m + 1) * b**alpha / math.gamma(1 + gamma) * special.beta(gamma + 1, p + 1)) ** (1 / m)
    w0, w1 = weight(1, 0, 1, 0, 1), weight(1, 0, 1, 1, 0)
    v[1] = optimize.brentq(lambda x: x ** (m + 1) - w1 * x - w0 * v[0], v[0] / 2, 2 * v[0])
    for row in range(2, n + 1):
        pieces = [(0, 1)] * (row % 2) + [(i, i + 2) for i in range(row % 2, row, 2)]
        total = sum(
            weight(row, i, j, i, i + 1) * v[i] + weight(row, i, j, i + 1, i) * v[i + 1]
            for i, j in pieces
        )
        v[row] = total ** (1 / (m + 1))
    return float(v[n] ** (-m / 2))


def main() -> None:
    ours = partial(wetfront.solve, 0.5, 2, method="trapezoid")
    slow, fast = seconds(lambda: adaptive_front(0.5, 2, 200), 3), seconds(lambda: ours(n=200), 20)
    report(
        "N = 200: difference of the two fronts",
        abs(adaptive_front(0.5, 2, 200) - ours(n=200).front),
    )
    report("N = 200: quad for each weight, s", slow)
    report("N = 200: wetfront, s", fast)
    report("N = 200: times faster", slow / fast, least=100)
    middle = seconds(lambda: ours(n=1500), 3)
    report("N = 1500: s", middle, most=0.5)
    code = "import wetfront; wetfront.solve(0.5, 2, method='trapezoid', n={})"
    start, idle = seconds_and_megabytes("-c", code.format(2))
    large, peak = seconds_and_megabytes("-c", code.format(15_000))
    report("N = 15,000: s", large - start)
    report(
        "power of N in the time, from 1500 to 15,000",
        math.log10((large - start) / middle),
        most=2.1,
    )
    report("N = 2: peak MB", idle)
    report("N = 15,000: peak MB", peak, most=200)
