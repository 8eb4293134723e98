"""Answers by routes that share no code with the solver."""

import math
from itertools import pairwise

import numpy as np
from scipy import integrate, special


def _tanh_sinh():
    t = np.arange(-3.2, 3.21, 0.08)
    z = np.pi * np.sinh(t)
    rest = special.expit(-z)
    return special.expit(z), rest, 0.08 * np.pi * np.cosh(t) * special.expit(z) * rest


def manufactured(alpha, depth, slope, kink=1.0):
    """The D(u) = −η′(u) q(u) for which η = depth(u) is exact, by tanh-sinh on SciPy's betainc."""
    b, (share, rest, weights) = alpha / 2, _tanh_sinh()

    def integral(u, low, high):
        v = low * rest + high * share
        tau = np.maximum(np.log(depth(v) / depth(u)), 0)
        z = np.exp(-tau / b)  # where 1 − z would round, two terms of the series in z serve
        h = 1 - np.exp(-tau) * (1 / b + alpha * z / (b + 1)) / special.beta(b, 1 - alpha)
        h[z > 1e-6] = special.betainc(1 - alpha, b, -np.expm1(-tau[z > 1e-6] / b))
        return ((high - low) * depth(v) * h) @ weights

    def diffusivity(u):
        column = u[:, None]
        q, middle = integral(column, 0, np.minimum(column, kink)), column[u > kink]
        q[u > kink] += integral(middle, kink, middle)
        return -slope(u) * q * math.gamma(1 + b) / math.gamma(1 - b)

    return diffusivity


def leftover(diffusivity, sorptivity, kinks=()):
    """α = 1. Shoot from u = 1 with that sorptivity, and return the flux that is left at u = 0.

    It is negative if the flux runs out on the way, so its sign says on which side the truth lies.
    """

    def slopes(u, state):
        return [-diffusivity(u) / state[1], state[0] / 2]

    def spent(u, state):
        return state[1] - u * state[0] / 2  # the flux of a step, which is the least possible

    spent.terminal = True
    state, stops = [0, sorptivity / 2], [1, *sorted(kinks, reverse=True), 1e-14]
    for span in pairwise(stops):
        path = integrate.solve_ivp(
            slopes, span, state, "DOP853", events=spent, rtol=3e-14, atol=1e-17 * sorptivity
        )
        if path.status:
            return -1.0
        state = path.y[:, -1]
    return state[1]
