"""Whether a law fits, and which of several fits best. The curve with no law is the yardstick."""

import math
from collections.abc import Callable, Mapping, Sequence

from wetfront.fitting.compare import ALARM, lead, luck
from wetfront.fitting.models.free import Free
from wetfront.fitting.noise import Noise
from wetfront.fitting.optimise import M, Trial
from wetfront.fitting.options import NO_LAW
from wetfront.fitting.result import Ranked, rms
from wetfront.fitting.uncertainty import Uncertainty

TOLERANCE = 0.001  # of the rise: a misfit too small to matter, however clear


def scores(laws: Sequence[Trial], noise: Noise) -> list[float]:
    """Schwarz's criterion, above its least."""
    closest = min(laws, key=lambda law: law.square)
    leads = [lead(closest, law, noise, math.log(len(closest.data.y))) for law in laws]
    return [each - min(leads) for each in leads]


def ranked(
    laws: Mapping[str, Trial[M]], noise: Noise, fits: Callable[[Trial[M]], bool]
) -> list[Ranked]:
    """The best-supported first. Of one curve under two names, the earlier law wins."""
    rows = [
        Ranked(name, rms(law), len(law.free), score, fits(law))
        for (name, law), score in zip(laws.items(), scores([*laws.values()], noise), strict=True)
    ]
    least = min((row.score or 0 for row in rows if row.fits), default=-1)
    return sorted(rows, key=lambda row: (not row.fits, max(row.score or 0, least + 0.5)))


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

    def ranked(self, laws: Mapping[str, Trial]) -> list[Ranked]:
        free = Ranked(NO_LAW, rms(self.free), round(self.free.unknowns))
        rows = ranked(laws, self.doubt.noise, self.fits)
        return [*rows, free] if rows[0].fits else [free, *rows]
