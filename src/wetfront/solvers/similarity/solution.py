"""The public solver for any diffusivity, in the user's units."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wetfront.solvers.power.solution import SelfSimilar
from wetfront.solvers.similarity.kernel import flux_factor
from wetfront.solvers.similarity.medium import Diffusivity, Medium
from wetfront.solvers.similarity.panels import levels, moistures
from wetfront.solvers.similarity.profile import Profile
from wetfront.solvers.similarity.solver import solve_to
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.law import Law, log_shares

DEFAULT_RTOL, MIN_RTOL, MAX_RTOL = 1e-9, 1e-12, 0.1
MIN_ALPHA = 1e-6


class GeneralSolution(SelfSimilar):
    """θ(x, t) = Θ(x / tᵇ) with b = α/2. Made by `solve_general`.

    sorptivity, flux and front are ∫(Θ − initial) dη, −D Θ′(0) and the η beyond which Θ = initial:
    the values at t = 1. The first two are negative for drying, and front is inf for a tail. error
    is the estimated relative error of the sorptivity. law is None if D was a plain function,
    and n counts the panels.
    """

    method = "panels"

    def __init__(
        self,
        alpha: float,
        law: Law | None,
        initial: float,
        surface: float,
        profile: Profile,
        error: float,
    ) -> None:
        self.alpha, self.a, self.b = alpha, 0.0, alpha / 2
        self.law, self.initial, self.surface = law, initial, surface
        self.sorptivity = self.mass = (surface - initial) * profile.sorptivity
        self.flux = flux_factor(alpha) * self.sorptivity
        self.front, self.error = profile.front, error
        self._profile, self.n = profile, len(profile.coefficients)
        if not (1e-300 < abs(self.flux) < 1e300 and 1e-300 < profile.far < 1e300):
            raise InputError("the solution is beyond the range of doubles; change the units")

    def depth(self, theta: ArrayLike) -> Any:
        """The η at which the moisture is theta: 0 at `surface`, and `front` at `initial`."""
        theta = checks.array_between("theta", theta, *sorted((self.initial, self.surface)))
        return checks.unwrapped(self._profile.depth(levels(theta, self.initial, self.surface)))

    def _moisture(self, eta: Array) -> Any:
        return checks.unwrapped(moistures(self._profile.level(eta), self.initial, self.surface))

    def profile(self, eta: ArrayLike) -> Any:
        """Θ(η) for η ≥ 0."""
        return self._moisture(checks.array_between("eta", eta, 0))

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        """θ(x, t) for x ≥ 0 and t ≥ 0, broadcast against each other. At t = 0 it is `initial`."""
        x, t = checks.array_between("x", x, 0), checks.times(t)
        with np.errstate(all="ignore"):
            return self._moisture(np.where(t > 0, x / t**self.b, np.inf))

    def __repr__(self) -> str:
        return (
            f"GeneralSolution(sorptivity={self.sorptivity:.10g}, alpha={self.alpha:g}, "
            f"law={self.law}, initial={self.initial:g}, surface={self.surface:g})"
        )


def profile_table(solution: GeneralSolution, count: int) -> tuple[Array, Array]:
    """η and θ, evenly along the curve, up to the front or to where a tail has fallen to 1e-4."""
    xi = np.append(np.inf, np.linspace(9.21, -9.21, 1000))
    xi = np.append(xi, -np.inf) if solution.front < math.inf else xi
    depths, u = solution._profile.depth(xi), np.exp(log_shares(xi)[0])
    arc = np.append(0, np.hypot(np.diff(depths) / depths[-1], np.diff(u)).cumsum())
    even = np.linspace(0, 1, count)
    eta = np.interp(even, arc / arc[-1], depths)
    eta += 1e-6 * (depths[-1] * even - eta)  # so that η rises even down a vertical front
    return eta, solution.profile(eta)


def checked_order(alpha: object) -> float:
    return checks.between("alpha", checks.fractional_order(alpha), MIN_ALPHA, 1)


def solve_general(
    alpha: float,
    diffusivity: Diffusivity,
    initial: float = 0.0,
    surface: float = 1.0,
    *,
    rtol: float = DEFAULT_RTOL,
) -> GeneralSolution:
    """Solve ∂ₜ^α (θ − initial) = (D(θ) θₓ)ₓ on x > 0, for 0 < α ≤ 1.

    θ is `initial` at t = 0 and `surface` at x = 0; a surface below the initial moisture dries.
    diffusivity is one of `wetfront.laws`, or any function of θ, which need not take arrays. The
    sorptivity is found to the relative tolerance rtol, and depths to 100 rtol.

    Bad arguments raise ValueError; a tolerance that cannot be met raises ConvergenceError.
    """
    alpha, rtol = checked_order(alpha), checks.between("rtol", rtol, MIN_RTOL, MAX_RTOL)
    initial, surface = checks.finite("initial", initial), checks.finite("surface", surface)
    if not 0 < abs(surface - initial) < math.inf:
        raise InputError(
            f"initial = {initial!r} and surface = {surface!r} must differ, or nothing flows"
        )
    if isinstance(diffusivity, type) or not callable(diffusivity):
        raise InputError(
            f"the diffusivity must be a law, such as laws.Exponential(d=1, n=4), or a function "
            f"of θ, not {diffusivity!r}; a constant d is laws.Power(d, 0)"
        )
    with np.errstate(all="ignore"):
        profile, error = solve_to(Medium(alpha, diffusivity, initial, surface), rtol)
    law = diffusivity if isinstance(diffusivity, Law) else None
    return GeneralSolution(alpha, law, initial, surface, profile, error)
