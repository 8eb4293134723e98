"""Whether a law fits, and which of several fits best. The curve with no law is the yardstick."""

import math
from collections.abc import Sequence

from scipy import special

from wetfront.fitting.diagnostics import ALARM
from wetfront.fitting.diffusivity.descent import State, uncertainty
from wetfront.fitting.diffusivity.model import LOG_DEPTH
from wetfront.fitting.result import Ranked

TOLERANCE = 0.001  # of the rise: a misfit too small to matter, however clear


class Yardstick:
    """Sums of squares are in the units of free.points. stated is the stated noise in those."""

    def __init__(self, free: State, stated: float | None) -> None:
        self.free, self._stated = free, stated
        self._variance = float(uncertainty(free).variances[LOG_DEPTH])
        self._points = len(free.points.x)

    def fits(self, square: float, parameters: int, tolerance: float = TOLERANCE) -> bool:
        """A law fits if it meets the stated noise, or does as well as no law but for luck."""
        excess = square - self.free.square
        if excess <= self._points * tolerance**2:
            return True
        if self._stated and tolerance:
            honest = self.free.scatter > self._stated / 3
            if honest and square <= (self._points - parameters) * self._stated**2:
                return True
        # A curve with no law follows the noise a little more than its count of parameters says.
        extra = max(self.free.parameters - parameters, 0) + 2
        return bool(
            special.fdtrc(extra, self.free.freedom, excess / extra / self._variance) > ALARM
        )

    def scores(self, candidates: Sequence[tuple[float, int]]) -> list[float]:
        """Schwarz's criterion above its least, for each sum of squares and count of parameters."""
        least = min(square for square, _ in candidates)
        variance = max(self._variance, least / self._points)
        scores = [
            square / variance + count * math.log(self._points) for square, count in candidates
        ]
        return [score - min(scores) for score in scores]


def ordered(laws: Sequence[Ranked], free: Ranked) -> list[Ranked]:
    """The best-supported first. Of laws that are one curve under two names, the earlier wins."""
    least = min((law.score or 0 for law in laws if law.fits), default=math.inf)
    rows = sorted(laws, key=lambda law: (not law.fits, max(law.score or 0, least + 0.5)))
    if least == math.inf:
        return [free, *sorted(laws, key=lambda law: law.score or 0)]
    return [*rows, free]


def misfit(rows: Sequence[Ranked], constrained: bool, weighted: bool) -> str:
    """rows are the curve with no law, and a law that does not fit."""
    free, law = rows
    return (
        f"The {law.law} law fits badly{' with the fixed values' * constrained}: its "
        f"{'weighted ' * weighted}rms is {law.rms:.3g}, where a curve with no law reaches "
        f"{free.rms:.3g}. That biases D, and can bias α. Try --law best."
    )
