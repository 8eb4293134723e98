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
        """The position of the front, which is front · tᵇ."""
        return _grown(self.front, checks.times(t), self.b)

    def flux_at(self, t: ArrayLike) -> Any:
        """The flux into x = 0, which is flux · t^(a + b − α)."""
        return _grown(self.flux, checks.times(t), self.a + self.b - self.alpha)

    def uptake_at(self, t: ArrayLike) -> Any:
        """All that has been taken up, which is mass · t^(a + b)."""
        return _grown(self.mass, checks.times(t), self.a + self.b)


class Solution(SelfSimilar):
    """u(x, t) = tᵃ U(x / tᵇ), where U = 0 beyond the front η*. Made by `solve`.

    front, surface, flux and mass are η*, U(0), −D UᵐU′(0) and ∫U dη: the values at t = 1.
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
        """U(η) for η ≥ 0."""
        return checks.unwrapped(self._behind(checks.array_between("eta", eta, 0), self.front))

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        """u(x, t) for x ≥ 0 and t ≥ 0, broadcast against each other."""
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
    """Solve ∂ₜ^α u = (D uᵐ uₓ)ₓ on x > 0 with u(x, 0) = 0, for 0 < α ≤ 1 and m > 0.

    boundary is "dirichlet", "neumann" or "robin" for unit data, or a `Dirichlet`, `Neumann`,
    `Robin` or `PowerLaw`. "spectral" gives front, surface, flux and mass to the relative tolerance
    rtol. The paper's "trapezoid", "rectangle" and "naive" march over n cells from the start
    "limit" or "step".

    Bad arguments raise ValueError; a solve that fails raises ConvergenceError.
    """
    return Solution(
        checked_problem(alpha, m, boundary),
        checks.positive("diffusivity", diffusivity),
        checked_method(method, rtol, n, start),
    )


def profile_points(solution: Solution, count: int) -> Array:
    """η from 0 to the front, crowding at the front, where the profile is steep."""
    return solution.front * (1 - np.linspace(1, 0, count) ** 2)
