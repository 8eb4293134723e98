"""The θ-weighted L1 scheme for ∂ₜ^α u = (uᵐuₓ)ₓ itself, up to t = 1.

It knows nothing of self-similarity, and so checks the whole Volterra route. With
λ = Γ(2 − α) Δt^α / Δx² and (L u)ⱼ = Dⱼ₊½ (uⱼ₊₁ − uⱼ) − Dⱼ₋½ (uⱼ − uⱼ₋₁),

    uⁱ⁺¹ − (1 − θ) λ L uⁱ⁺¹ = −Σₖ aₖᵢ uᵏ + θ λ L uⁱ,

where aₖᵢ is the second difference of j^(1−α) at j = i − k + 1, and Dⱼ₊½ is the mean of uᵐ at j
and j + 1. A flux boundary is a half cell at x = 0.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError

VARIANTS = ("linearised", "iterated")
MAX_STEPS = 3200
TOLERANCE = 1e-9  # on the change in one iteration; far below the error of any allowed grid
SOLVE_WORK = 10  # multiply-adds for each node, to assemble and solve the tridiagonal system


class Field(NamedTuple):
    """u(x, 1), and the multiply-adds spent on history sums and banded solves."""

    x: Array
    u: Array
    work: int


def _outflow(u: Array, diffusivity: Array) -> Array:
    """−L u, with nothing passing either end."""
    outflow = np.diff(-(diffusivity[:-1] + diffusivity[1:]) / 2 * np.diff(u), prepend=0, append=0)
    outflow[0] *= 2
    return outflow


def _implicit_solve(right: Array, weighted: Array, dirichlet: bool) -> Array:
    """Solve u − L u = right, with the diffusivities in L already multiplied by (1 − θ) λ."""
    below = (weighted[:-1] + weighted[1:]) / -2
    above = below.copy()
    above[0] *= 0 if dirichlet else 2
    diagonal = np.ones(len(right))
    diagonal[1:] -= below
    diagonal[:-1] -= above
    # solve_banded spends three times as long on checking its arguments as on this call.
    return np.asarray(scipy.linalg.lapack.dgtsv(below, diagonal, above, right)[3])


def _extrapolated(u: Array, before: Array, m: float) -> Array:
    """The paper's diffusivity, uᵐ + m uᵐ⁻¹ (u − u before)."""
    wet = np.where(u > 0, u, 1.0)
    return np.where(u > 0, np.maximum(wet**m + m * wet ** (m - 1) * (wet - before), 0), 0.0)


@np.errstate(all="ignore")
def finite_differences(
    alpha: float, m: float, boundary: str, variant: str, n: int, length: float, theta: float
) -> Field:
    """Take n steps on n cells over 0 ≤ x ≤ length, with unit data at x = 0."""
    if variant == "linearised" and boundary == "robin":
        raise InputError("the linearised scheme stays at u = 0 on the Robin boundary; iterate it")
    dx = length / n
    ratio = math.gamma(2 - alpha) * n**-alpha / dx**2
    powers = np.append(0, np.arange(1.0, n + 2) ** (1 - alpha))
    memory = np.diff(powers, 2)[::-1].copy()
    u = np.zeros((n + 1, n + 1))
    dirichlet = boundary == "dirichlet"
    u[0, 0] = 1.0 if dirichlet else 0.0
    # Freezing D makes u on a flux boundary respond like u^(−m/2); this damping cancels that.
    damping = 2 / (2 + m)
    work = 0

    def inflow(state: Array) -> float:
        return 2 * dx * (float(state[0]) if boundary == "robin" else 1.0)

    def advance(known: Array, state: Array, diffusivity: Array) -> Array:
        right = known.copy()
        right[0] = 1.0 if dirichlet else right[0] + (1 - theta) * ratio * inflow(state)
        return _implicit_solve(right, (1 - theta) * ratio * diffusivity, dirichlet)

    for i in range(n):
        linearised = _extrapolated(u[i], u[max(i - 1, 0)], m)
        known = -(memory[n - i :] @ u[1 : i + 1])
        if theta:
            old = linearised if variant == "linearised" else np.maximum(u[i], 0) ** m
            known -= theta * ratio * _outflow(u[i], old)
            known[0] += theta * ratio * inflow(u[i])
        work += i * (n + 1)
        if variant == "linearised":
            u[i + 1] = advance(known, u[i], linearised)
            work += SOLVE_WORK * (n + 1)
            continue
        state = np.maximum(2 * u[i] - u[max(i - 1, 0)], 0)
        if i == 0:
            state[0] = 1.0  # u = 0 also solves the Robin problem
        for _ in range(50 * n + 500):  # the front gains at most one cell in an iteration
            change = advance(known, state, np.maximum(state, 0) ** m) - state
            state += damping * change
            work += SOLVE_WORK * (n + 1)
            if not np.abs(change).max() > TOLERANCE:
                break
        else:
            raise ConvergenceError(f"the iteration in step {i + 1} stalls; use theta = 0 or more n")
        u[i + 1] = state
    if not np.isfinite(u[n]).all() or u[n].min() < -1e-6:
        raise ConvergenceError(f"the scheme is unstable at theta = {theta:g}; use theta = 0")
    if u[n, -1] > 1e-6 * u[n, 0]:
        raise ConvergenceError(f"the front has reached x = {length:g}; use a greater length")
    return Field(np.linspace(0, length, n + 1), u[n].copy(), work)
