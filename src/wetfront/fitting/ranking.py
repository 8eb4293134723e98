"""Whether a law fits, and which of several fits best. The curve with no law is the yardstick."""

import math
from collections.abc import Mapping, Sequence

from wetfront.fitting.compare import ALARM, lead, luck
from wetfront.fitting.models.free import Free
from wetfront.fitting.optimise import Trial
from wetfront.fitting.options import NO_LAW
from wetfront.fitting.result import Ranked, rms
from wetfront.fitting.uncertainty import Uncertainty

TOLERANCE = 0.001  # of the rise: a misfit too small to matter, however clear


class Yardstick:
    def __init__(self, free: Trial[Free]) -> None:
        self.free, self.doubt = free, Uncertainty(free)

    def fits(self, law: Trial, tolerance: float = TOLERANCE) -> bool:
        """If it meets the stated noise, or is as close as no law but for chance or a trifle."""
        free, data = self.free, self.free.data
        rise = (free.values["wet"] - free.values["dry"]) * data.mean_weight
        if law.square - free.square <= len(data.y) * (tolerance * rise) ** 2:
            return True
        if data.sigma is not None and tolerance:
            stated = data.sigma[0] * data.weights[0]
            if free.scatter > stated / 3 and law.square <= law.freedom * stated**2:
                return True
        # A curve with no law follows the noise a little more than its count of parameters says.
        extra = max(free.unknowns - len(law.free), 0) + 2
        return luck(free, law, self.doubt.noise, extra) > ALARM

    def scores(self, laws: Sequence[Trial]) -> list[float]:
        """Schwarz's criterion, above its least."""
        closest, price = min(laws, key=lambda law: law.square), math.log(len(self.free.data.y))
        scores = [lead(closest, law, self.doubt.noise, price) for law in laws]
        return [score - min(scores) for score in scores]

    def ranked(self, laws: Mapping[str, Trial]) -> list[Ranked]:
        """The best-supported first. Of one curve under two names, the earlier law wins."""
        free = Ranked(NO_LAW, rms(self.free), round(self.free.unknowns))
        rows = [
            Ranked(name, rms(law), len(law.free), score, self.fits(law))
            for (name, law), score in zip(laws.items(), self.scores([*laws.values()]), strict=True)
        ]
        least = min((row.score or 0 for row in rows if row.fits), default=-1)
        rows.sort(key=lambda row: (not row.fits, max(row.score or 0, least + 0.5)))
        return [*rows, free] if rows[0].fits else [free, *rows]
