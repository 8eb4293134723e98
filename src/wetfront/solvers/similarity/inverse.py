"""D from a profile, for any α, with no law and no solve: D(u) = −η′(u) q(u).

At α = 1 this is Bruce and Klute's formula. A profile is given by w(ξ) = ln(−dη/dξ).
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from wetfront.solvers.similarity.flux import Ends, Flux
from wetfront.solvers.similarity.panels import Panels, with_breaks
from wetfront.solvers.similarity.profile import Profile
from wetfront.support.checks import Array
from wetfront.support.law import log_shares

LogSlope = Callable[[Array], Array]

ROUGH = np.array([-20, -12, -7, -4, -2, 0, 2, 4, 7, 12, 20.0])
FINE = np.concatenate([np.arange(-48.0, -8, 4), np.arange(-8, 8, 0.5), np.arange(8.0, 49, 4)])
SLOWEST = 1e-3  # the least rate of decay at an end


class GivenProfile:
    """The profile whose w is log_slope, which has kinks only at the breaks.

    Beyond the panels w is taken to be linear. It must fall towards the surface, and may rise
    towards the dry end more slowly than −ξ; a w that does not is cut off there. A rough profile is
    good to about 1e-6 for |ξ| < 7, and a fine one to about 1e-11 for |ξ| < 20.
    """

    @np.errstate(all="ignore")
    def __init__(self, log_slope: LogSlope, breaks: ArrayLike = (), fine: bool = False) -> None:
        edges = with_breaks(FINE if fine else ROUGH, np.asarray(breaks, dtype=float))
        w = log_slope(edges[[0, 0, -1, -1]] + [0, 1, -1, 0])
        self._ends = Ends(max(w[1] - w[0], SLOWEST - 1), max(w[2] - w[3], SLOWEST))
        self._panels, self._log_slope = Panels(edges, 16 if fine else 8), log_slope
        self._fine = fine
        flux = Flux(1.0, self._panels, self._ends)
        w = log_slope(flux.samples.ravel()).reshape(flux.samples.shape)
        self._scale = float((w + flux.log_u).max())
        self._steps = flux.steps(np.exp(np.maximum(w - self._scale, -300)) * self._panels.halves)
        self.profile = Profile(flux, self._steps, self._ends.dry > SLOWEST, np.exp(self._scale))

    @np.errstate(all="ignore")
    def log_diffusivity(self, alpha: float, xi: Array) -> Array:
        """ln D at the levels ξ, for η = x/t^(α/2)."""
        flux = Flux(alpha, self._panels, self._ends, rough=not self._fine)
        log_q = flux.exact(self._steps) + self._scale
        log_u, log_v = log_shares(xi)
        return np.asarray(self._log_slope(xi) + self._panels.resampled(log_q, xi) - log_u - log_v)
