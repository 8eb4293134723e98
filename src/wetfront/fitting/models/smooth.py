"""A D(θ) of no named law, for a specimen whose profiles do not collapse."""

from dataclasses import dataclass, replace

import numpy as np

from wetfront.support.checks import Array
from wetfront.support.law import D, Law, log_mix
from wetfront.support.parameters import Parameter

DEGREE = 6


@dataclass(frozen=True)
class Smooth(Law):
    """ln D = ln d + power · ln u + Σ cₖ Tₖ(2u − 1), with Chebyshev's polynomials Tₖ."""

    d: float
    power: float
    c1: float
    c2: float
    c3: float
    c4: float
    c5: float
    c6: float

    name = "free"
    factor = replace(D, name="scale")
    shape = (
        Parameter("power", 0, 30, (0.5, 3), spread=3),
        *(Parameter(f"c{k}", -15, 15, (0,), spread=3 / k**1.5) for k in range(1, DEGREE + 1)),
    )
    relative = True

    @property
    def limits(self) -> tuple[float, float]:
        return 0.0, 1.0

    def _stretched(self, dry: float, wet: float) -> None:
        return None

    def _of_log(self, log_u: Array) -> Array:
        factors = [np.log(self.d), *(getattr(self, f"c{k}") for k in range(1, DEGREE + 1))]
        series = np.polynomial.chebyshev.chebval(2 * np.exp(log_u) - 1, factors)
        return np.asarray(series + self.power * np.maximum(log_u, -1e300))

    def _log(self, theta: Array) -> Array:
        return self._of_log(np.log(theta))

    def _log_between(self, start: float, end: float, log_u: Array, log_v: Array) -> Array:
        return self._of_log(log_mix(start, end, log_u, log_v))
