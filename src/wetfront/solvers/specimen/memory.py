"""The kernel of the time integral as a sum of exponentials.

t^(α−1)/Γ(α) = (sin πα/π) ∫ρ^(−α) e^(−ρt) dρ. The trapezoid rule in ln ρ with the spacing h errs by
about e^(−π²/h). Its slow terms are summed into one mode of their mean rate, and its fast ones into
an instant response.
"""

import math

import numpy as np

from wetfront.solvers.specimen.records import Memory


def memory_of(alpha: float, tempering: float, shortest: float, span: float, error: float) -> Memory:
    """Good to that relative error for times from shortest to span."""
    if alpha == 1:
        return Memory(np.zeros(1), np.ones(1), 0.0)
    h = math.pi**2 / math.log(4 / error)
    slowest = error ** (1 / 3) * max(1 / span, tempering)
    fastest = error ** (-1 / (1 + alpha)) * max(1 / shortest, tempering)
    rates = slowest * np.exp(h * np.arange(math.ceil(math.log(fastest / slowest) / h) + 1))
    weights = h * math.sin(math.pi * min(alpha, 1 - alpha)) / math.pi * rates ** (1 - alpha)
    slow = 1 / math.expm1((1 - alpha) * h)
    instant = float(weights[-1] / rates[-1] / math.expm1(alpha * h))
    rates = np.append(slowest / math.expm1((2 - alpha) * h) / slow, rates)
    weights = np.append(weights[0] * slow, weights)
    if tempering:  # which turns the transform s^(−α) into (s + λ)^(1−α)/s
        lasting = tempering * (instant + (weights / (rates + tempering)).sum())  # about λ^(1−α)
        weights = np.append(lasting, weights * rates / (rates + tempering))
        rates = np.append(0, rates + tempering)
    return Memory(rates, weights, instant)
