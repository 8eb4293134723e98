"""The public solver for the porous medium equation, in the user's units."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wetfront.solvers.power.boundaries import Boundary, log_amplitude, named_boundary
from wetfront.solvers.power.problem import EPSILON, Problem
from wetfront.solvers.volterra.equation import Approximation
from wetfront.solvers.volterra.marching import second_grid_error
from wetfront.solvers.volterra.method import DEFAULT_RTOL, Method, checked_method
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError

LOG_RANGE = 708  # ln of the smallest normal double, negated
MAX_PARAMETER = 1e12  # for m, 1/m, 1/α and the power law's exponent


@np.errstate(all="ignore")
def _grown(size: Array | float, t: Array, exponent: float) -> Any:
    """size · t^exponent, and 0 at t = 0."""
    values = np.where((t > 0) & (size != 0), size * t**exponent, 0.0)
    if (np.isinf(values) & np.isfinite(size)).any():
        raise InputError("the result at this t is beyond the range of doubles; change the units")
    return checks.unwrapped(values)


class SelfSimilar:
    """How a solution tᵃ U(x / tᵇ) grows from its values at t = 1."""

    alpha: float
    a: float
    b: float
    front: float
    flux: float
    mass: float

    def front_at(self, t: ArrayLike) -> Any:
        """The depth of the front, which is front · tᵇ, and 0 at t = 0.

        Args:
            t: The time, 0 or more. A number or an array.
        """
        return _grown(self.front, checks.times(t), self.b)

    def flux_at(self, t: ArrayLike) -> Any:
        """The flux into x = 0, which is flux · t^(a + b − α), and 0 at t = 0.

        Args:
            t: The time, 0 or more. A number or an array.
        """
        return _grown(self.flux, checks.times(t), self.a + self.b - self.alpha)

    def uptake_at(self, t: ArrayLike) -> Any:
        """All that has been taken up, which is mass · t^(a + b).

        For α < 1 this is the fractional integral of the flux, and not the ordinary one.

        Args:
            t: The time, 0 or more. A number or an array.
        """
        return _grown(self.mass, checks.times(t), self.a + self.b)


class Solution(SelfSimilar):
    """What `solve` returns: u(x, t) = tᵃ U(x/tᵇ), where U = 0 beyond the front η*.

    The methods refuse negative arguments and NaN. A solution pickles, for use within one version
    of wetfront.

    Attributes:
        front (float): η*, the depth of the front at t = 1.
        surface (float): U(0), the value of u at x = 0 and t = 1.
        flux (float): −D UᵐU′(0), the flux into x = 0 at t = 1.
        mass (float): ∫U dη, the uptake at t = 1.
        a (float): The power of t by which u grows.
        b (float): The power of t by which the front advances.
        error (float): The estimated relative error of `front`. The paper's schemes solve again
            when it is first read.
        alpha (float): α, as given.
        m (float): m, as given.
        boundary (Dirichlet | Neumann | Robin | PowerLaw): The condition at x = 0.
        diffusivity (float): D, as given.
        method (str): The name of the method.
        n (int): The number of cells or nodes that the method used.
    """

    def __init__(self, problem: Problem, diffusivity: float, method: Method) -> None:
        self.alpha, self.m, self.a, self.b = problem.similarity
        self.boundary = problem.boundary
        self.diffusivity = diffusivity
        self.method = method.name
        self._problem, self._start = problem, method.start
        self._y: Approximation
        self._change: float | None = None
        if method.name == "spectral":
            self._y, unit, self._change = problem.collocate(method.rtol)
        else:
            self._y = problem.march(method.name, method.n, method.start)
            unit = problem.log_values(self._y)
        self.n = self._y.n

        amplitude = log_amplitude(self.boundary, self.m, diffusivity)
        length = (math.log(diffusivity) + self.m * amplitude) / 2
        logs = (
            unit.front + length,
            unit.surface + amplitude,
            unit.flux + amplitude + length,
            unit.mass + amplitude + length,
        )
        if not all(abs(log) < LOG_RANGE for log in logs):
            if not all(abs(log) < LOG_RANGE for log in unit):
                raise ConvergenceError(
                    f"the solution at m = {self.m:g} is beyond the range of doubles; "
                    "keep m in [0.1, 1000]"
                )
            raise InputError(
                f"with {self.boundary}, diffusivity = {diffusivity:g} and m = {self.m:g} the "
                "solution is beyond the range of doubles; measure u in units that bring it near 1"
            )
        self.front, self.surface, self.flux, self.mass = map(math.exp, logs)
        self._rounding = EPSILON * (16 + abs(logs[0]))

    @cached_property
    def error(self) -> float:
        """The estimated relative error of `front`. The paper's schemes solve again to find it."""
        if self._change is not None:
            return max(self._change, self._rounding)
        problem = self._problem

        def log_front(n: int) -> float:
            return problem.log_values(problem.march(self.method, n, self._start)).front

        here = problem.log_values(self._y).front
        return max(second_grid_error(log_front, here, self.method, self.n), self._rounding)

    @np.errstate(all="ignore")
    def _behind(self, x: Array, front: Array | float) -> Array:
        """U at x/front of the way to the front."""
        z = np.where(x < front, (front - x) / front, 0.0)
        log_v = self._y.log_v(np.append(z, 1.0))
        log_shape = (2 - self.alpha) / self.m * np.log(z) + (log_v[:-1] - log_v[-1]).reshape(
            z.shape
        )
        return np.asarray(self.surface * np.exp(log_shape))

    def profile(self, eta: ArrayLike) -> Any:
        """U(η), which is 0 beyond the front.

        Args:
            eta: The scaled depth η = x/tᵇ, 0 or more. A number or an array.
        """
        return checks.unwrapped(self._behind(checks.array_between("eta", eta, 0), self.front))

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        """u(x, t), which is 0 beyond the front and at t = 0.

        Args:
            x: The depth, 0 or more. A number or an array.
            t: The time, 0 or more. It broadcasts against `x`.
        """
        x, t = checks.array_between("x", x, 0), checks.times(t)
        return _grown(self._behind(x, _grown(self.front, t, self.b)), t, self.a)

    def __repr__(self) -> str:
        digits = 13 if self.method == "spectral" else 8
        return (
            f"Solution(front={self.front:.{digits}g}, alpha={self.alpha:g}, m={self.m:g}, "
            f"boundary={self.boundary}, diffusivity={self.diffusivity:g}, "
            f"method={self.method!r}, n={self.n})"
        )


def checked_problem(alpha: float, m: float, boundary: str | Boundary = "dirichlet") -> Problem:
    alpha, m = checks.fractional_order(alpha), checks.positive("m", m)
    if not isinstance(boundary, Boundary):
        boundary = named_boundary(boundary)
    if max(1 / alpha, m, 1 / m, getattr(boundary, "exponent", 0)) > MAX_PARAMETER:
        raise InputError(
            f"alpha and m must be at least {1 / MAX_PARAMETER:g}, "
            f"and m and the exponent at most {MAX_PARAMETER:g}"
        )
    return Problem(alpha, m, boundary)


def solve(
    alpha: float,
    m: float,
    boundary: str | Boundary = "dirichlet",
    *,
    diffusivity: float = 1.0,
    method: str = "spectral",
    rtol: float = DEFAULT_RTOL,
    n: int | None = None,
    start: str = "limit",
) -> Solution:
    """Solve ∂ₜ^α u = (D uᵐ uₓ)ₓ on x > 0, from the dry start u(x, 0) = 0.

    Names ignore letter case. A setting that the method would ignore is refused.

    Args:
        alpha: The order α of the time derivative, from 10⁻¹² to 1. Ordinary diffusion has 1.
        m: The power of u in the diffusivity, from 10⁻¹² to 10¹².
        boundary: The condition at x = 0: a `Dirichlet`, `Neumann`, `Robin` or `PowerLaw`. The
            names `"dirichlet"`, `"neumann"` and `"robin"` stand for those with a size of 1.
        diffusivity: The factor D, above 0. Its unit is length²/time^α if u has none.
        method: `"spectral"`, or one of the paper's schemes: `"trapezoid"`, `"rectangle"` and
            `"naive"`.
        rtol: For `"spectral"`, the relative tolerance of front, surface, flux and mass, from
            10⁻¹³ to 0.1.
        n: For the paper's schemes, the number of cells, from 2 to 20,000. None means 100.
        start: For the paper's schemes, where the first value is taken: in the `"limit"` of a
            vanishing step, or at the grid's own `"step"`.

    Returns:
        The front, the profile and the uptake, for all times.

    Raises:
        ValueError: An argument is out of range, or does not belong to the method.
        ConvergenceError: The solve failed. The message names the remedy.

    Examples:
        >>> import wetfront
        >>> s = wetfront.solve(0.8, 7, wetfront.Dirichlet(value=0.3), diffusivity=2e-6)
        >>> s.u(0, [0, 60]).round(12).tolist()
        [0.0, 0.3]
        >>> round(wetfront.solve(1, 2, "robin").front, 12)  # exactly 1 for every m
        1.0
        >>> wetfront.solve(1, 2, method="trapezoid", n=100).error < 1e-8
        True
    """
    return Solution(
        checked_problem(alpha, m, boundary),
        checks.positive("diffusivity", diffusivity),
        checked_method(method, rtol, n, start),
    )


def profile_points(solution: Solution, count: int) -> Array:
    """η from 0 to the front, crowding at the front, where the profile is steep."""
    return solution.front * (1 - np.linspace(1, 0, count) ** 2)
