"""The equation that the solvers take, and the approximation that they return."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from wetfront.support.checks import Array
from wetfront.support.errors import InputError

# K as a function of z and the gap z − s, which keeps its digits where s is close to z.
Kernel = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Equation:
    """y(z)^(m+1) = ∫₀ᶻ K(z, s) y(s) ds, where K ~ (z − s)^γ."""

    kernel: Kernel
    gamma: float
    m: float

    @property
    def p(self) -> float:
        return (self.gamma + 1) / self.m


class Approximation(Protocol):
    """A computed v = scale^(1/m) v̂ with v̂ near 1. For small m, v itself underflows."""

    @property
    def log_scale(self) -> float: ...

    @property
    def n(self) -> int:
        """The number of cells or collocation nodes."""

    @property
    def work(self) -> int:
        """Kernel evaluations plus multiply-adds in the dominant loops."""

    def log_v(self, z: Array) -> Array:
        """ln v̂."""

    def log_moments(self) -> tuple[float, float]:
        """ln ∫₀¹ zᵖ v̂ dz and ln ∫₀¹ (1 − z) zᵖ v̂ dz."""


def full_log_v(approximation: Approximation, m: float, z: ArrayLike) -> Array:
    """ln v."""
    return approximation.log_scale / m + approximation.log_v(np.asarray(z, dtype=np.float64))


def users_kernel(kernel: Callable[[Array, Array], ArrayLike]) -> Kernel:
    """Adapt K(z, s), and refuse values that the theory does not allow."""
    if not callable(kernel):
        raise InputError(f"kernel must be a function K(z, s) of two arrays, not {kernel!r}")

    def of_gap(z: Array, gap: Array) -> Array:
        # Keep s inside (0, z), so that kernels like sin(z − s)/(z − s) never see 0/0.
        s = np.clip(z - gap, z * 1e-17, np.nextafter(z, 0))
        z = np.broadcast_to(z, s.shape)
        try:
            values = np.broadcast_to(np.asarray(kernel(z, s), dtype=np.float64), s.shape)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"kernel(z, s) must take two arrays and return one of their shape: {error}"
            ) from error
        # A kernel that cancels near s = z may dip below 0 by rounding.
        bad = ~np.isfinite(values) | (values < -1e-14 * max(1.0, np.abs(values).max()))
        if bad.any():
            raise InputError(
                f"the kernel is {values[bad][0]:g} at z = {z[bad][0]:g}, s = {s[bad][0]:g}; "
                "it must be finite and positive for 0 < s < z ≤ 1"
            )
        return np.maximum(values, 0)

    return of_gap
