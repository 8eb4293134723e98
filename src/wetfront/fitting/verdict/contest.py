"""The fractional model of a curve against the ordinary causes."""

import re

import numpy as np

from wetfront.fitting import compare
from wetfront.fitting.compare import CLEAR
from wetfront.fitting.models.causes import RIVALS, STRAIGHT
from wetfront.fitting.models.ordinary import Ordinary
from wetfront.fitting.optimise import Trial, optimise
from wetfront.fitting.options import FitOptions
from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array

ROUGH = 0.01  # of the largest reading: a smooth misfit beyond this is no drift
INFILTRATION = re.compile(r"infil|入渗", re.IGNORECASE)


def direction_of(data: Measurements, options: FitOptions) -> str | None:
    """An infiltration does not rise, unless the user says so."""
    sinks = INFILTRATION.search(data.columns.get("uptake", ""))
    return options.direction or ("down" if sinks else None)


def _means(trial: Trial) -> Array:
    """Each time counts once, since repeats are sorted by value."""
    return np.asarray(np.add.reduceat(trial.residuals, trial.data.places) / trial.data.repeats)


def _is_white(trial: Trial) -> bool:
    """Whether what neighbouring residuals share may be chance."""
    means = _means(trial)
    return bool(means[1:] @ means[:-1] <= 2.3 * (means @ means) / np.sqrt(len(means)))


def describes(trial: Trial) -> bool:
    """Whether the part of the residuals that neighbours share is slight, or may be chance."""
    if _is_white(trial):
        return True
    data, means = trial.data, _means(trial)
    shared, total = float(means[1:] @ means[:-1]), float(means @ means)
    allowed = ROUGH * np.abs(data.y * data.weights).max()
    # A short first phase hardly shows in the rms of a long record.
    local = np.abs(np.convolve(means, np.ones(5) / 5, "valid")).max()
    scatter = np.sqrt((total - shared) / len(means))
    return bool(np.sqrt(shared / len(means)) < allowed and local < 3 * allowed + 2 * scatter)


class Contest:
    """Fits every cause that the options allow. `rivals` names those that may be the answer."""

    def __init__(self, fractional: Trial, options: FitOptions) -> None:
        self.data = data = fractional.data
        length, shape = options.length_in(data.units.get("x")), options.geometry
        self.body = shape if length and data.kind == "uptake" else None
        self.causes = {
            name: cause
            for name, cause in RIVALS.items()
            if cause.possible(data.kind, options.direction, shape)
        }
        self.direction = direction = direction_of(data, options)
        self.rivals = [name for name in self.causes if RIVALS[name].possible(data.kind, direction)]
        self.trials: dict[str, Trial] = {
            name: optimise(Ordinary(cause, data, length if self.body else None), data, {})
            for name, cause in self.causes.items()
        }
        self.trials["fractional"] = fractional
        rarities = [RIVALS[name].rarity * (name != self.body) for name in self.causes]
        self.noise = compare.common_noise(self.trials.values(), rarities)
        self._drift = ROUGH * np.abs(data.y * data.weights).max() * np.sqrt(len(data.y))

    def lead(self, name: str, over: str) -> float:
        return compare.lead(self.trials[name], self.trials[over], self.noise)

    def betters(self, name: str, other: str) -> bool:
        """Among the rivals, only a slight misfit is put down to drift."""
        one, two = self.trials[name], self.trials[other]
        # A rare cause with many unknowns may follow part of a wobble by luck.
        slight = two.square - one.square < min((self._drift / 2) ** 2, 3 * one.square)
        if (
            slight
            and name in RIVALS
            and RIVALS[name].rarity > 0
            and len(one.free) > 2
            and not _is_white(one)
        ):
            return False
        return compare.lead(one, two, self.noise, drift=self._drift) > CLEAR

    def _rank(self, name: str) -> float:
        """The specimen that the user described comes next after √t alone."""
        return 1.5 if name == self.body else len(self.trials[name].free) + RIVALS[name].rarity

    def holds_out(self, name: str) -> bool:
        """Against the fractional model."""
        return self.lead("fractional", name) < CLEAR

    @property
    def rejects_fractional(self) -> bool:
        """Among so many rare causes, one may lead by luck, so they must lead by more."""
        bars = {name: CLEAR + 2 * max(RIVALS[name].rarity, 0) for name in self.rivals}
        return any(self.lead(name, "fractional") >= bar for name, bar in bars.items())

    def best_of(self, names: list[str]) -> str:
        """The closest of the simplest, unless another has a clear lead."""
        # A late clock is much like a start, which is the commoner.
        late = self.trials["clock"].values["shift"] > 0
        ranks = {name: self._rank(name) + 0.1 * (late and name == "clock") for name in names}
        best, *rest = sorted(names, key=lambda name: (ranks[name], self.trials[name].square))
        for name in rest:
            if self.trials[name].square < self.trials[best].square and self.betters(name, best):
                best = name
        return best

    def tied_with(self, rival: str) -> list[str]:
        """The other common rivals, with no more unknowns, that fit about as well."""
        unknowns = len(self.trials[rival].free)
        return [
            name
            for name in self.rivals
            if name != rival != self.body
            and not RIVALS[name].rarity
            and len(self.trials[name].free) == unknowns
            and not self.betters(rival, name)
        ]

    def in_the_body(self) -> str:
        """The best of the rivals that have the specimen's shape, and so a D."""
        bends = {name: RIVALS[name].bend or STRAIGHT for name in self.rivals}
        return self.best_of([name for name, bend in bends.items() if bend.geometry == self.body])
