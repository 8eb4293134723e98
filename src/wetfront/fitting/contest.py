"""The fractional model of a curve against the ordinary causes.

A model's lead over another is the difference of their AIC, with the sums of squares measured in
the variance that the noise has along the difference of the two curves. For independent noise that
is the usual AIC. For a drift it is smaller, since a drift can bend a curve as a cause does.
"""

from typing import NamedTuple

import numpy as np

from wetfront.fitting import causes
from wetfront.fitting.noise import EXACT, noise_of
from wetfront.fitting.rivals import Curve, fit_cause, jacobian
from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array

CLEAR = 4.0  # a lead in AIC that counts
ROUGH = 0.01  # of the largest reading: a smooth misfit beyond this is no drift


class Entry(NamedTuple):
    """A fitted model, by its weighted residuals."""

    residuals: Array
    unknowns: int

    @property
    def square(self) -> float:
        return float(self.residuals @ self.residuals)


class Contest:
    """Fits every cause that the direction allows. fractional holds that model's values."""

    def __init__(
        self, data: Measurements, fractional: Array, unknowns: int, direction: str | None
    ) -> None:
        self.data, weights = data, data.weights
        self.curves: dict[str, Curve] = {
            name: fit_cause(cause, data)
            for name, cause in causes.RIVALS.items()
            if cause.possible(direction)
        }
        self.rivals = list(self.curves)
        self.curves |= {
            cause.words: fit_cause(cause, data)
            for cause in causes.MIXTURES
            if cause.possible(direction)
        }
        self.mixtures = [name for name in self.curves if name not in self.rivals]
        self.entries = {
            name: Entry((data.y - curve(data.t)) * weights, curve.cause.unknowns)
            for name, curve in self.curves.items()
        }
        self.entries["fractional"] = Entry((data.y - fractional) * weights, unknowns)

        # The noise is what the closest model leaves, if its unknowns are dearly paid for.
        points = len(data.y)

        def score(name: str) -> float:
            square, count = self.entries[name].square, self.entries[name].unknowns
            price = CLEAR * count * points / max(points - count - 1, 0.1)
            return float(points * np.log(square + points * EXACT**2) + price)

        closest = min(self.entries, key=score)
        residuals = self.entries[closest].residuals
        if closest in self.curves:
            design = jacobian(self.curves[closest], data)
        else:
            log_t = np.log(data.t, out=np.zeros(points), where=data.t > 0)
            design = np.column_stack([fractional, fractional * log_t]) * weights[:, None]
        self.noise = noise_of(residuals, design, data.y * weights - residuals)

    def lead(self, name: str, over: str) -> float:
        one, other = self.entries[name], self.entries[over]
        gap = one.residuals - other.residuals
        gain = 0.0
        if (length := np.linalg.norm(gap)) > 0:
            deviation = self.noise.half_widths(gap[None] / length).item() / 1.96
            gain = (other.square - one.square) / deviation**2
        return gain + 2 * (other.unknowns - one.unknowns)

    def best_of(self, names: list[str]) -> str:
        """The closest with the fewest unknowns, unless one with more has a clear lead."""
        ranked = sorted(
            names, key=lambda name: (self.entries[name].unknowns, self.entries[name].square)
        )
        best = ranked[0]
        for name in ranked[1:]:
            if self.entries[name].square < self.entries[best].square and (
                self.entries[name].unknowns == self.entries[best].unknowns
                or self.lead(name, best) > CLEAR
            ):
                best = name
        return best

    def best_rival(self) -> str:
        """A late clock is much like a start, which is the commoner, and so wins a close call."""
        best = self.best_of(self.rivals)
        close = best == "clock" and self.lead("clock", "start") < CLEAR
        return "start" if close and self.curves["start"].second > 0 else best

    def tied_with(self, rival: str) -> list[str]:
        """The other rivals with as many unknowns that fit about as well."""
        return [
            name
            for name in self.rivals
            if name != rival
            and self.entries[name].unknowns == self.entries[rival].unknowns
            and self.lead(rival, name) < CLEAR
        ]

    def describes(self, name: str) -> bool:
        """Whether the part of the residuals that neighbours share is slight, or may be chance."""
        residuals, weights = self.entries[name].residuals, self.data.weights
        # Each time counts once, since repeats are sorted by value.
        firsts = np.unique(self.data.t, return_index=True)[1]
        means = np.add.reduceat(residuals, firsts) / np.diff(firsts, append=len(residuals))
        shared, total = float(means[1:] @ means[:-1]), float(means @ means)
        if shared <= 2.3 * total / np.sqrt(len(means)):
            return True
        allowed = ROUGH * np.abs(self.data.y).max() * np.sqrt(np.mean(weights**2))
        # A short first phase hardly shows in the rms of a long record.
        local = np.abs(np.convolve(means, np.ones(5) / 5, "valid")).max()
        scatter = np.sqrt((total - shared) / len(means))
        return bool(np.sqrt(shared / len(means)) < allowed and local < 3 * allowed + 2 * scatter)
