"""The equation −η′ q = D on one set of panels, solved for ln q at the nodes."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from wetfront.solvers.similarity.flux import Flux, Steps
from wetfront.solvers.similarity.medium import Medium
from wetfront.solvers.similarity.panels import Panels
from wetfront.support.checks import Array
from wetfront.support.law import log_shares

DAMPING = 2 / 3
MEMORY = 8
MAX_STEPS = 100
MIX_BELOW = 0.5  # the residual below which the map is linear enough for mixing


def fixed_point(change: Callable[[Array], Array], y: Array, tolerance: float) -> Array:
    """Repeat y ← y + change(y), with Anderson's mixing. Return the best y, converged or not."""
    differences, moves = np.empty((2, MEMORY, y.size))
    best, least, kept, stale = y, math.inf, -1, 0
    old_step = old_image = y.ravel()
    for _ in range(MAX_STEPS):
        step = change(y).ravel()
        size = np.abs(step).max()
        if not size < 10 * least:
            if not size < math.inf and kept <= 0:
                break
            if kept > 0:
                y, kept = best, -MEMORY  # mixing went astray, so take some plain steps
                continue
        image = y.ravel() + step
        stale = 0 if size < least else stale + 1
        if size < least:
            best, least = image.reshape(y.shape), size
        if size < tolerance or stale > 2 * MEMORY:
            break
        mixed = image
        if size < MIX_BELOW:
            if kept >= 0:
                np.subtract(step, old_step, out=differences[kept % MEMORY])
                np.subtract(image, old_image, out=moves[kept % MEMORY])
                used = differences[: kept + 1]
                gram = used.dot(used.T)
                gram.ravel()[:: len(gram) + 1] *= 1 + 1e-10
                _, weights, failed = scipy.linalg.lapack.dposv(gram, used.dot(step))
                if not failed:
                    mixed = image - weights.dot(moves[: kept + 1])
            kept += 1
        else:
            kept = min(kept, -1)
        y, old_step, old_image = mixed.reshape(y.shape), step, image
    return best


class Equation:
    def __init__(self, medium: Medium, edges: Array, order: int) -> None:
        self.medium, self.panels = medium, Panels(edges, order)
        self.flux = flux = Flux(medium.alpha, self.panels, medium.ends, rough=order < 6)
        # ln(D du/dx), where x runs from −1 to 1 across each panel
        self._log_source = (
            medium.log_d(flux.samples) + flux.log_u + flux.log_v + np.log(self.panels.halves)
        )

    def steps(self, log_q: Array) -> Steps:
        return self.flux.steps(np.exp(self._log_source - log_q.dot(self.panels.rule.to_samples)))

    def guess(self) -> Array:
        """From q = u, as for a profile like a step, with its scale fitted; then from the blend."""
        log_q = log_shares(self.panels.nodes)[0]
        log_q = (log_q + self.flux.blended(self.steps(log_q))) / 2
        return log_q if self.medium.alpha == 1 else self._solve_blended(log_q, 0.05)

    def _solve_blended(self, log_q: Array, tolerance: float) -> Array:
        return fixed_point(
            lambda y: DAMPING * (self.flux.blended(self.steps(y)) - y), log_q, tolerance
        )

    def solve(self, log_q: Array, tolerance: float) -> Array:
        """The exact flux is dear, so each use of it corrects the blend for a few cheap steps."""
        if self.medium.alpha == 1:
            return self._solve_blended(log_q, tolerance)

        def change(y: Array) -> Array:
            steps = self.steps(y)
            exact = self.flux.exact(steps)
            correction, new = exact - self.flux.blended(steps), y + DAMPING * (exact - y)
            for _ in range(3):
                new += DAMPING * (self.flux.blended(self.steps(new)) + correction - new)
            return new - y

        return fixed_point(change, log_q, tolerance)
