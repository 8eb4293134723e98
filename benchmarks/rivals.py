"""Other routes to the uptake ∫U dη for the Dirichlet boundary, each set up as well as we could."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import fronts
import frontx
import jax
import numpy as np
from pycaputo.controller import make_graded_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode import caputo
from pycaputo.stepping import evolve
from scipy import integrate, linalg, special

from wetfront.support.checks import Array

jax.config.update("jax_enable_x64", True)

LENGTH = 2.3  # just past the fronts of the benchmark's cases


def shooting(m: float, rtol: float) -> float:
    """α = 1. DOP853 on the pressure w = yᵐ, from two terms of its series at the front.

    Rescaling turns the free boundary into one initial value problem, so one shot is enough.
    """
    z, w1, w2 = rtol ** (1 / 3), m / 2, -m / (4 * (m + 1))

    def slopes(z: float, w: Array) -> list[float]:
        return [w[1], ((1 - z) / 2 - w[1] / m) * w[1] / w[0]]

    start = [z * (w1 + w2 * z), w1 + 2 * w2 * z]
    path = integrate.solve_ivp(slopes, (z, 1), start, method="DOP853", rtol=rtol, atol=rtol * z)
    w, slope = path.y[:, -1]
    return float(2 * slope / (m * w**0.5))


def shot_sorptivity(diffusivity: Callable[..., Any], initial: float, surface: float) -> float:
    """α = 1, any D, for wetting. Bisect on the flux at x = 0, which must last until θ = initial."""
    width = surface - initial

    def slopes(xi: float, state: Array) -> list[float]:
        u, rest = special.expit([xi, -xi])
        d = diffusivity(initial + width * u if xi < 0 else surface - width * rest)
        return [-d * u * rest / state[1], state[0] * u * rest / 2]

    def spent(xi: float, state: Array) -> float:
        return float(state[1] - special.expit(xi) * state[0] / 4)

    spent.terminal = True  # type: ignore[attr-defined]
    low, high = 1e-6, 1e3
    while high / low > 1 + 2e-13:
        middle = (low * high) ** 0.5
        rtol = max(3e-14, min(1e-6, (high / low - 1) / 1e3))
        path = integrate.solve_ivp(
            slopes,
            (40, -35),
            [0, middle / 2],
            "DOP853",
            events=spent,
            rtol=rtol,
            atol=1e-17 * middle,
            max_step=2,
        )
        low, high = (middle, high) if path.status else (low, middle)
    return width * low


def fronts_sorptivity(
    diffusivity: Any, initial: float, surface: float, method: str, itol: float
) -> float:
    return float(
        fronts.solve(diffusivity, i=initial, b=surface, itol=itol, method=method).sorptivity()
    )


def frontx_sorptivity(diffusivity: Any, initial: float, surface: float, itol: float) -> float:
    """Numbers go in as arrays, so that a new value does not compile the solver again."""
    i, b, tolerance = map(np.asarray, (float(initial), float(surface), itol))
    return float(frontx.solve(diffusivity, i=i, b=b, itol=tolerance).sorptivity())


def _power(m: Any, theta: Any) -> Any:
    return theta**m


def with_frontx(m: float, dryness: float) -> float:
    """α = 1. Like fronts, it needs a slightly wet medium."""
    return frontx_sorptivity(jax.tree_util.Partial(_power, np.asarray(m)), dryness, 1, dryness)


def with_fronts(m: float, method: str, dryness: float) -> float:
    """α = 1. It needs a slightly wet medium, which limits its accuracy."""
    return fronts_sorptivity(fronts.D.power_law(k=m), dryness, 1, method, dryness)


def method_of_lines(alpha: float, m: float, n: int) -> float:
    """pycaputo's L1 method on n graded steps and n cells, with a banded Newton solver."""
    dx = LENGTH / n

    def source(t: float, u: Array) -> Array:
        potential = np.concatenate([[1], np.maximum(u, 0) ** (m + 1), [0]]) / (m + 1)
        return np.asarray(np.diff(potential, 2) / dx**2)

    @dataclass(frozen=True)
    class Banded(caputo.L1):  # type: ignore[misc]
        def solve(self, t: float, y0: Array, c: Array, r: Array) -> Array:
            u = y0
            for _ in range(10 * n):
                side = -c * np.maximum(u, 0) ** m / dx**2
                bands = np.array([side, 1 - 2 * side, side])
                step = linalg.solve_banded((1, 1), bands, r + c * source(t, u) - u)
                u = np.clip(u + step, 0, 1)
                if np.abs(step).max() < 1e-9:
                    return u
            raise RuntimeError("Newton's method stalls")

    method = Banded(
        ds=(CaputoDerivative(alpha),) * n,
        control=make_graded_controller(0.0, 1.0, nsteps=n, r=2),
        source=source,
        source_jac=None,
        y0=(np.zeros(n),),
    )
    *_, last = (event for event in evolve(method) if isinstance(event, StepCompleted))
    return float((0.5 + last.y.sum()) * dx / last.t ** (alpha / 2))
