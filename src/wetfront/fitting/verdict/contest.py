"""The fractional model of a curve against the ordinary causes."""

import numpy as np

from wetfront.fitting import compare
from wetfront.fitting.compare import CLEAR
from wetfront.fitting.models.causes import MIXTURES, RIVALS
from wetfront.fitting.models.ordinary import Ordinary
from wetfront.fitting.optimise import Trial, optimise

ROUGH = 0.01  # of the largest reading: a smooth misfit beyond this is no drift


class Contest:
    """Fits every cause that the direction allows."""

    def __init__(self, fractional: Trial, direction: str | None) -> None:
        self.data = data = fractional.data
        every = RIVALS | {cause.words: cause for cause in MIXTURES}
        self.causes = {name: cause for name, cause in every.items() if cause.possible(direction)}
        self.rivals = [name for name in self.causes if name in RIVALS]
        self.mixtures = [name for name in self.causes if name not in RIVALS]
        self.trials: dict[str, Trial] = {
            name: optimise(Ordinary(cause, data), data, {}) for name, cause in self.causes.items()
        }
        self.trials["fractional"] = fractional
        self._noise = compare.common_noise(self.trials.values())

    def lead(self, name: str, over: str) -> float:
        return compare.lead(self.trials[name], self.trials[over], self._noise)

    def _unknowns(self, name: str) -> int:
        return len(self.trials[name].free)

    def best_of(self, names: list[str]) -> str:
        """The closest with the fewest unknowns, unless one with more has a clear lead."""
        best, *rest = sorted(names, key=lambda n: (self._unknowns(n), self.trials[n].square))
        for name in rest:
            if self.trials[name].square < self.trials[best].square and (
                self._unknowns(name) == self._unknowns(best) or self.lead(name, best) > CLEAR
            ):
                best = name
        return best

    def best_rival(self) -> str:
        """A late clock is much like a start, which is the commoner, and so wins a close call."""
        best = self.best_of(self.rivals)
        close = best == "clock" and self.lead("clock", "start") < CLEAR
        return "start" if close and self.trials["start"].values["second"] > 0 else best

    def tied_with(self, rival: str) -> list[str]:
        """The other rivals with as many unknowns that fit about as well."""
        peers = [name for name in self.rivals if self._unknowns(name) == self._unknowns(rival)]
        return [name for name in peers if name != rival and self.lead(rival, name) < CLEAR]

    def describes(self, name: str) -> bool:
        """Whether the part of the residuals that neighbours share is slight, or may be chance."""
        residuals = self.trials[name].residuals
        # Each time counts once, since repeats are sorted by value.
        firsts = self.data.places
        means = np.add.reduceat(residuals, firsts) / np.diff(firsts, append=len(residuals))
        shared, total = float(means[1:] @ means[:-1]), float(means @ means)
        if shared <= 2.3 * total / np.sqrt(len(means)):
            return True
        allowed = ROUGH * np.abs(self.data.y).max() * self.data.mean_weight
        # A short first phase hardly shows in the rms of a long record.
        local = np.abs(np.convolve(means, np.ones(5) / 5, "valid")).max()
        scatter = np.sqrt((total - shared) / len(means))
        return bool(np.sqrt(shared / len(means)) < allowed and local < 3 * allowed + 2 * scatter)
