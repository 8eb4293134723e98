"""The one curve on which profiles collapse, fitted with no law for D.

With ξ = ln(u/(1 − u)), the curve is given by

    w = ln(−dη/dξ) = a ln u + b ln(1 − u) + Σ cₖ Tₖ(2u − 1),

with Chebyshev's polynomials Tₖ. Any w gives a falling profile, with a sharp front if a > 0 and a
tail otherwise. The prior takes cₖ to fall like 1/k², from a size that the data choose.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from wetfront.fitting.model import Values
from wetfront.fitting.models.similarity import XI, Similarity
from wetfront.solvers.similarity.inverse import GivenProfile
from wetfront.support.checks import Array
from wetfront.support.parameters import Parameter

DEGREE = 16
NAMES = ["a", "b", *(f"c{k}" for k in range(1, DEGREE + 1))]
DECAY = 1 / np.arange(2, DEGREE + 1) ** 2  # of c₂ and beyond
ROUGHNESS = 1.5  # the least that the prior allows for, so that the band holds unseen detail too
BREAKS = (-3, -1, 1, 3, XI[-1])


def _basis(xi: Array) -> Array:
    polynomials = np.polynomial.chebyshev.chebvander(np.tanh(xi / 2), DEGREE)[:, 1:]
    return np.column_stack([special.log_expit(xi), special.log_expit(-xi), polynomials])


_GAUSS = (XI[1:] + XI[:-1]) / 2
_BASIS = _basis(np.append(_GAUSS, XI[-1]))
_WIDTHS = np.append(np.diff(XI), 1.0)
_LEVELS = special.expit(np.append(_GAUSS, np.inf))


def _coefficients(values: Values) -> Array:
    return np.array([values[name] for name in NAMES])


def _steps(values: Values) -> tuple[Array, float]:
    """The fall of η over each cell of XI and beyond it, and the constant term of w."""
    w = _BASIS @ _coefficients(values)
    steps = np.exp(np.maximum(w - w.max(), -200)) * _WIDTHS
    scale = values["depth"] / float(steps @ _LEVELS)
    return steps * scale, math.log(scale) - float(w.max())


@dataclass(frozen=True, kw_only=True)
class Free(Similarity):
    roughness: float = ROUGHNESS

    @property
    def shape(self) -> list[Parameter]:
        spreads = zip(NAMES[3:], (self.roughness * DECAY).tolist(), strict=True)
        return [
            Parameter("a", -0.7, 300, (2, 0), spread=4),  # a front may miss all wet points
            Parameter("b", 0.02, 10, (1,), spread=0.5),
            Parameter("c1", -100, 100, (0,), spread=2),
            *(Parameter(name, -50, 50, (0,), spread=spread) for name, spread in spreads),
        ]

    def depths(self, values: Values) -> Array:
        return np.cumsum(_steps(values)[0][::-1])[::-1]

    def depth_slopes(self, values: Values, free: Sequence[Parameter]) -> Array:
        steps = _steps(values)[0]
        own = _BASIS - (steps * _LEVELS) @ _BASIS / values["depth"]
        changes = dict(zip(NAMES, own.T * steps, strict=True)) | {"depth": steps}
        columns = np.array([changes.get(each.name, 0 * steps) for each in free])
        return np.cumsum(columns.T[::-1], axis=0)[::-1]

    def log_diffusivity(self, values: Values, xi: Array) -> Array:
        constant = _steps(values)[1] - self.log_growth(values)

        def log_slope(xi: Array) -> Array:
            inside = np.minimum(xi, XI[-1])  # beyond, D is constant
            return np.asarray(_basis(inside) @ _coefficients(values) + inside - xi)

        # The flux is known only over the panels, and hardly changes at their wet end.
        given, inside = GivenProfile(log_slope, BREAKS), np.minimum(xi, XI[-1] + 2)
        return 2 * constant + given.log_diffusivity(values["alpha"], inside)

    def adapted(self, values: Values, determined: Array) -> "Free":
        """With the roughness that MacKay's rule for the evidence gives."""
        sizes = _coefficients(values)[3:] / DECAY
        variance = (sizes @ sizes + ROUGHNESS**2) / (determined[-len(DECAY) :].sum() + 1)
        return replace(self, roughness=min(max(math.sqrt(variance), ROUGHNESS), 30))
