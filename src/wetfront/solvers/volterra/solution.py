"""The public solver for any kernel."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wetfront.solvers.volterra.collocation import MAX_NODES, Collocation, refinements
from wetfront.solvers.volterra.equation import Approximation, Equation, full_log_v, users_kernel
from wetfront.solvers.volterra.marching import front_limit, march
from wetfront.solvers.volterra.method import DEFAULT_RTOL, checked_method
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError

MAX_GAMMA = 20


class VolterraSolution:
    """What `solve_volterra` returns: the positive solution y = zᵖ v on [0, 1].

    Attributes:
        p (float): The power (gamma + 1)/m with which y leaves 0.
        gamma (float): gamma, as given.
        m (float): m, as given.
        method (str): The name of the method.
        n (int): The number of cells or nodes that the method used.
    """

    def __init__(self, equation: Equation, method: str, approximation: Approximation) -> None:
        self.gamma = equation.gamma
        self.m = equation.m
        self.p = equation.p
        self.method = method
        self.n = approximation.n
        self._approximation = approximation

    def v(self, z: ArrayLike) -> Any:
        """The bounded factor v(z).

        Args:
            z: A number or an array, in [0, 1].
        """
        z = checks.array_between("z", z, 0, 1)
        return checks.unwrapped(np.exp(full_log_v(self._approximation, self.m, z)))

    def y(self, z: ArrayLike) -> Any:
        """The solution y(z) = zᵖ v(z).

        Args:
            z: A number or an array, in [0, 1].
        """
        return self.v(z) * np.asarray(z, dtype=np.float64) ** self.p

    def __repr__(self) -> str:
        return (
            f"VolterraSolution(gamma={self.gamma:g}, m={self.m:g}, method={self.method!r}, "
            f"n={self.n}, v(1)={self.v(1):.13g})"
        )


@np.errstate(all="ignore")
def _collocate(equation: Equation, rtol: float) -> Collocation:
    front_limit(equation)  # names a wrong gamma, which would otherwise just fail to converge
    for coarse, fine in pairwise(refinements(equation)):
        z = 1 - np.cos(np.linspace(0, np.pi / 2, 2 * fine.n)) ** 4
        if (
            np.abs(full_log_v(fine, equation.m, z) - full_log_v(coarse, equation.m, z)).max()
            <= rtol
        ):
            return fine
    raise ConvergenceError(
        f"{MAX_NODES} nodes do not give v to rtol = {rtol:g}; loosen rtol, "
        "or use method='trapezoid' if K/(z − s)^gamma is not smooth"
    )


def solve_volterra(
    kernel: Callable[[Array, Array], ArrayLike],
    gamma: float,
    m: float,
    *,
    method: str = "spectral",
    rtol: float = DEFAULT_RTOL,
    n: int | None = None,
    start: str = "limit",
) -> VolterraSolution:
    """Solve y(z)^(m+1) = ∫₀ᶻ K(z, s) y(s) ds for the solution that is positive on (0, 1].

    Args:
        kernel: The function K(z, s). It takes arrays, and is positive for s < z.
        gamma: The power with which K behaves like (z − s)^gamma near s = z, from 0 to 20.
        m: The m of the equation, above 0.
        method: `"spectral"` for a smooth kernel, or one of the paper's schemes: `"trapezoid"`,
            `"rectangle"` and `"naive"`.
        rtol: For `"spectral"`, the relative tolerance of v, from 10⁻¹³ to 0.1.
        n: For the paper's schemes, the number of cells, from 2 to 20,000. None means 100.
        start: For the paper's schemes, `"limit"` or `"step"`, as in `solve`.

    Returns:
        The solution, as y = zᵖ v.

    Raises:
        ValueError: An argument is out of range, or does not belong to the method.
        ConvergenceError: The solve failed. The message names the remedy.

    Examples:
        >>> import numpy as np
        >>> import wetfront
        >>> def kernel(z, s):
        ...     return np.sqrt(z - s) / (1 + np.sin(s) ** 2)
        >>> print(f"{wetfront.solve_volterra(kernel, 0.5, 5).v(1):.6f}")
        0.833341
    """
    settings = checked_method(method, rtol, n, start)
    equation = Equation(
        users_kernel(kernel), checks.between("gamma", gamma, 0, MAX_GAMMA), checks.positive("m", m)
    )
    approximation: Approximation
    if settings.name == "spectral":
        approximation = _collocate(equation, settings.rtol)
    else:
        approximation = march(equation, settings.name, settings.n, settings.start)
    if np.abs(full_log_v(approximation, equation.m, np.linspace(0, 1, 33))).max() > 700:
        raise ConvergenceError(
            f"v is beyond the range of doubles at m = {equation.m:g}; "
            "multiply the kernel by a constant c, which multiplies v by c^(1/m)"
        )
    return VolterraSolution(equation, settings.name, approximation)
