"""From α, m and a boundary to the Volterra solution, and from that to the values at t = 1."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wetfront.solvers.power.boundaries import Boundary, Robin, exponents, log_front_and_surface
from wetfront.solvers.power.kernel import Similarity, porous_equation
from wetfront.solvers.volterra.collocation import MAX_NODES, Collocation, refinements
from wetfront.solvers.volterra.equation import Approximation, Equation
from wetfront.solvers.volterra.marching import Marched, march
from wetfront.support.errors import ConvergenceError

EPSILON = float(np.finfo(np.float64).eps)
PROFILE_SLACK = 100  # the profile is held to this many rtol, relative to the surface value


class LogValues(NamedTuple):
    """ln η*, ln U(0), ln(−UᵐU′(0)) and ln ∫U dη, for unit data."""

    front: float
    surface: float
    flux: float
    mass: float


class Problem:
    """The problem with unit diffusivity and a unit boundary datum."""

    def __init__(self, alpha: float, m: float, boundary: Boundary) -> None:
        self.boundary = boundary
        self.similarity = Similarity(alpha, m, *exponents(boundary, alpha, m))

    def equation(self, tabulate: bool = True) -> Equation:
        return porous_equation(self.similarity, tabulate)

    def log_values(self, y: Approximation) -> LogValues:
        """Boundary values as moments of y, so that nothing is differenced.

        J = yᵐy′(1) = c₁ ∫y dz, and y(1)^(m+1) = (m + 1) c₂ ∫(1 − z) y dz. The paper's schemes
        have y(1) on their grid, and use that.
        """
        m = self.similarity.m
        log_area, log_moment = y.log_moments()
        log_c1 = math.log(self.similarity.c(1))
        if isinstance(y, Marched):
            log_y = math.log(y.values[-1])
        else:
            log_y = (math.log((m + 1) * self.similarity.c(2)) + log_moment - y.log_scale) / (m + 1)
        front, surface = log_front_and_surface(
            self.boundary, m, y.log_scale, log_y, log_c1 + log_area
        )
        mass = front + surface + (log_area - log_y)
        return LogValues(front, surface, mass + log_c1, mass)

    def march(self, scheme: str, n: int, start: str) -> Marched:
        return march(self.equation(), scheme, n, start)

    @np.errstate(all="ignore")
    def collocate(self, rtol: float) -> tuple[Collocation, LogValues, float]:
        """Refine until two levels agree. Return the finer, its values and the front's change."""
        alpha, m, _, _ = self.similarity
        # U(0) = η*^(2/m) y(1) magnifies rounding, which two levels may share.
        if isinstance(self.boundary, Robin) and 20 * EPSILON / m * max(1, 0.1 / m) > rtol:
            raise ConvergenceError(
                f"rounding exceeds rtol = {rtol:g} on the Robin boundary at m = {m:g}; loosen rtol"
            )
        levels = ((y, self.log_values(y)) for y in refinements(self.equation(tabulate=False)))
        for (_, coarse), (y, fine) in pairwise(levels):
            changes = [abs(new - old) for new, old in zip(fine, coarse, strict=True)]
            if max(changes) <= rtol and 10 * y.tail <= PROFILE_SLACK * rtol:
                return y, fine, changes[0]
        raise ConvergenceError(
            f"{MAX_NODES} nodes do not reach rtol = {rtol:g} at alpha = {alpha:g}, m = {m:g}; "
            "loosen rtol, or keep alpha in [0.01, 1] and m in [0.1, 1000]"
        )
