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
from wetfront.support.soil import soil_for

DEFAULT_RTOL, MIN_RTOL, MAX_RTOL = 1e-9, 1e-12, 0.1
MIN_ALPHA = 1e-6


class GeneralSolution(SelfSimilar):
    """What `solve_general` returns: θ(x, t) = Θ(x/tᵇ), with b = α/2.

    It pickles, even if its diffusivity was a lambda.

    Attributes:
        sorptivity (float): ∫(Θ − initial) dη, the uptake at t = 1. It is negative for drying.
        mass (float): Another name for `sorptivity`.
        flux (float): −D Θ′(0), the flux into x = 0 at t = 1. It is negative for drying.
        front (float): The η beyond which Θ = initial. The front is sharp if D vanishes at
            `initial`. Otherwise the profile has a tail, and this is `inf`.
        error (float): The estimated relative error of the sorptivity.
        a (float): Always 0.
        b (float): α/2, the power of t by which depths grow.
        alpha (float): α, as given.
        law (Law | None): The diffusivity, or None if that was a plain function.
        initial (float): The moisture at t = 0.
        surface (float): The moisture at x = 0.
        head (float | None): The head there, if that was given.
        method (str): Always `"panels"`.
        n (int): The number of panels.
    """

    method = "panels"
    head: float | None = None

    def __init__(
        self,
        alpha: float,
        law: Law | None,
        initial: float,
        surface: float,
        profile: Profile,
        error: float,
        head: float | None = None,
    ) -> None:
        self.alpha, self.a, self.b = alpha, 0.0, alpha / 2
        self.law, self.initial, self.surface, self.head = law, initial, surface, head
        self.sorptivity = self.mass = (surface - initial) * profile.sorptivity
        self.flux = flux_factor(alpha) * self.sorptivity
        self.front, self.error = profile.front, error
        self._profile, self.n = profile, len(profile.coefficients)
        if not (1e-300 < abs(self.flux) < 1e300 and 1e-300 < profile.far < 1e300):
            raise InputError("the solution is beyond the range of doubles; change the units")

    def depth(self, theta: ArrayLike) -> Any:
        """The η at which the moisture is theta: 0 at `surface`, and `front` at `initial`.

        Args:
            theta: A moisture between `initial` and `surface`. A number or an array.
        """
        theta = checks.array_between("theta", theta, *sorted((self.initial, self.surface)))
        return checks.unwrapped(self._profile.depth(levels(theta, self.initial, self.surface)))

    def _moisture(self, eta: Array) -> Any:
        return checks.unwrapped(moistures(self._profile.level(eta), self.initial, self.surface))

    def profile(self, eta: ArrayLike) -> Any:
        """The moisture Θ(η).

        Args:
            eta: The scaled depth η = x/tᵇ, 0 or more. A number or an array.
        """
        return self._moisture(checks.array_between("eta", eta, 0))

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        """The moisture θ(x, t), which is `initial` at t = 0.

        Args:
            x: The depth, 0 or more. A number or an array.
            t: The time, 0 or more. It broadcasts against `x`.
        """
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
    surface: float | None = None,
    *,
    head: float | None = None,
    rtol: float = DEFAULT_RTOL,
) -> GeneralSolution:
    """Solve ∂ₜ^α (θ − initial) = (D(θ) θₓ)ₓ on x > 0, for any diffusivity.

    It needs no starting guess, in any units.

    Args:
        alpha: The order α of the time derivative, from 10⁻⁶ to 1. The tolerance is assured from
            0.01 on.
        diffusivity: D(θ) in length²/time^α: one of `wetfront.laws`, or any function of θ, which
            need not take arrays.
        initial: The moisture everywhere at t = 0, within the law's range.
        surface: The moisture held at x = 0, within the law's range. It must differ from
            `initial`. If it is lower, the medium dries. It is 1 unless it or `head` is given.
        head: For a soil law, the head held at x = 0, in place of `surface`. Free water is a head
            of 0. Above the air entry there is a saturated zone, which is part of the profile.
        rtol: The relative tolerance of the sorptivity, from 10⁻¹² to 0.1. Depths meet 100 rtol.

    Returns:
        The sorptivity and the profile, for all times.

    Raises:
        ValueError: An argument is out of range, or D is negative or NaN somewhere.
        ConvergenceError: The tolerance cannot be met. The message names the remedy.

    Examples:
        >>> import wetfront
        >>> s = wetfront.solve_general(1, lambda theta: 1.0)  # the sorptivity is 2/√π
        >>> round(s.sorptivity, 7), s.front
        (1.1283792, inf)
    """
    alpha, rtol = checked_order(alpha), checks.between("rtol", rtol, MIN_RTOL, MAX_RTOL)
    pond = 0.0
    if head is not None:
        if surface is not None:
            raise InputError("head and surface both say what holds at x = 0; give one of them")
        soil, head = soil_for("head", diffusivity), checks.finite("head", head)
        surface, pond = soil.moisture(head), soil.ks * max(head + soil._entry, 0)
    initial = checks.finite("initial", initial)
    if head is not None and surface == initial:
        raise InputError(f"at head = {head:g} the soil is as moist as initial; start from another")
    surface = checks.finite("surface", 1.0 if surface is None else surface)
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
        profile, error = solve_to(Medium(alpha, diffusivity, initial, surface, pond), rtol)
    law = diffusivity if isinstance(diffusivity, Law) else None
    error += law._doubt if law else 0
    return GeneralSolution(alpha, law, initial, surface, profile, error, head)
