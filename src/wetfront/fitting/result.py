"""What a fit returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wetfront.measurements.arrays import Measurements
from wetfront.solvers.power.solution import Solution
from wetfront.support import checks
from wetfront.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wetfront.fitting.diffusivity.curve import DiffusivityCurve
    from wetfront.fitting.diffusivity.estimates import Collapsed
    from wetfront.fitting.rivals import Curve
    from wetfront.solvers.similarity.laws import Law, Table

PARAMETERS = ("alpha", "m", "diffusivity", "wet", "dry", "coefficient", "sorptivity")
RIVAL_PARAMETERS = ("size", "start", "shift", "height", "rate", "limit")
DIRECTIONS = ("horizontal", "up", "down")
UNBOUNDED = 1e6  # times the largest reading: the upper end of a level that the data leave open


@dataclass(frozen=True)
class Estimate:
    """A value and its 95 % interval. The interval is None if it was not asked for."""

    value: float
    low: float | None
    high: float | None
    fixed: bool = False

    def __float__(self) -> float:
        return self.value


@dataclass(frozen=True, kw_only=True)
class Rival:
    """Ordinary diffusion with a further cause, fitted to a curve. size is its factor of √t."""

    rms: float
    weighted_rms: float | None
    size: Estimate
    start: Estimate | None = None
    shift: Estimate | None = None
    height: Estimate | None = None
    rate: Estimate | None = None
    limit: Estimate | None = None
    _curve: "Curve" = field(repr=False)

    @property
    def estimates(self) -> dict[str, Estimate]:
        return {name: found for name in RIVAL_PARAMETERS if (found := getattr(self, name))}

    def at(self, t: ArrayLike) -> Any:
        """The fitted front or uptake."""
        return checks.unwrapped(self._curve(checks.times(t)))


class Ranked(NamedTuple):
    """A law among others. rms is weighted if there are uncertainties. A lower score is better."""

    law: str
    rms: float
    parameters: int
    score: float | None = None
    fits: bool = True


class Outcome(NamedTuple):
    """What the search for one kind of data finds. Squares are weighted sums."""

    estimates: dict[str, Estimate]
    square: float
    classical_square: float | None  # with α = 1; None if α is fixed
    extended_square: float | None  # with α allowed above 1
    extended_alpha: float
    parameters: int
    samples: dict[str, checks.Array] | None = None  # of the power law's posterior


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """The result of `fit`. A parameter that the data cannot determine is None."""

    kind: str
    alpha: Estimate
    m: Estimate | None = None
    diffusivity: Estimate | None = None
    wet: Estimate | None = None
    dry: Estimate | None = None
    coefficient: Estimate | None = None
    sorptivity: Estimate | None = None
    rms: float
    weighted_rms: float | None = None
    points: int
    verdict: str
    reason: str = ""
    best: str | None = None
    rivals: dict[str, Rival] = field(default_factory=dict)
    direction: str | None = None
    law: str | None = None
    parameters: dict[str, Estimate] = field(default_factory=dict)
    ranking: list[Ranked] = field(default_factory=list)
    curve: "DiffusivityCurve | None" = field(default=None, repr=False)
    fitted_law: "Law | None" = field(default=None, repr=False)
    classical_rms: float | None
    p_value: float | None
    warnings: list[str]
    notes: list[str]
    solution: Solution | None = field(repr=False)
    _data: Measurements = field(repr=False)
    _leading: tuple[str, ...] = field(default=(), repr=False)  # the best rival, and its ties

    _free_curve: "DiffusivityCurve | None" = field(default=None, repr=False)
    _table: "Table | None" = field(default=None, repr=False)
    _collapsed: "Collapsed | None" = field(default=None, repr=False)

    def __str__(self) -> str:
        from wetfront.fitting.summary import summary

        return summary(self)

    @property
    def units(self) -> dict[str, str]:
        """The unit of each parameter, those of the rivals too."""
        from wetfront.fitting.summary import units

        return units(self)

    def as_dict(self) -> dict[str, Any]:
        """Plain numbers, text and lists, as `wetfront fit --json` prints them."""
        from wetfront.fitting.summary import as_dict

        return as_dict(self)

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """The figure of `wetfront fit --plot`, which is saved if a path is given."""
        from wetfront.fitting.figure import draw_fit

        return draw_fit(self, path)

    def save_curve(self, path: str | os.PathLike[str]) -> None:
        """Write D(θ) as CSV, as `wetfront fit --curve` does."""
        from wetfront.fitting.diffusivity.curve_text import curve_text

        if self.curve is None:
            raise InputError(f"{self.kind} data do not determine the curve D(θ); fit profiles")
        Path(path).write_text(curve_text(self), encoding="utf-8")

    @property
    def _profile(self) -> "Solution | Collapsed | None":
        return self.solution or self._collapsed

    def _lacks(self, what: str) -> InputError:
        return InputError(f"{self.kind} data do not determine {what}; fit profiles, or fix more")

    def _power_law(self, size: Estimate, t: ArrayLike) -> Any:
        return checks.unwrapped(size.value * checks.times(t) ** (self.alpha.value / 2))

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        """The fitted moisture, dry + (wet − dry) u(x, t)."""
        if not (self._profile and self.wet and self.dry):
            raise self._lacks("the profile")
        return self.dry.value + (self.wet.value - self.dry.value) * self._profile.u(x, t)

    def front_at(self, t: ArrayLike) -> Any:
        if self._profile:
            return self._profile.front_at(t)
        if not self.coefficient:
            raise self._lacks("the front")
        return self._power_law(self.coefficient, t)

    def uptake_at(self, t: ArrayLike) -> Any:
        """∫(θ − dry) dx."""
        if self._profile and self.wet and self.dry:
            return (self.wet.value - self.dry.value) * self._profile.uptake_at(t)
        if not self.sorptivity:
            raise self._lacks("the uptake")
        return self._power_law(self.sorptivity, t)


def fitted_values(fit: Fit) -> checks.Array:
    """The model at each measurement."""
    data = fit._data
    if fit.kind == "profiles":
        return np.asarray(fit.u(data.x, data.t))
    return np.asarray(fit.front_at(data.t) if fit.kind == "front" else fit.uptake_at(data.t))


def rms_residuals(data: Measurements, fitted: checks.Array) -> tuple[float, float | None]:
    """Unweighted, and weighted by 1/sigma² if there are uncertainties."""
    size = float(np.abs(data.y).max())
    squares = ((data.y - fitted) / size) ** 2
    weights = None if data.sigma is None else (data.sigma.min() / data.sigma) ** 2
    plain, weighted = (size * float(np.average(squares, weights=w)) ** 0.5 for w in (None, weights))
    return plain, None if weights is None else weighted


def held(value: float) -> Estimate:
    return Estimate(value, value, value, fixed=True)


def estimate(name: str, value: float, ends: tuple[float, float] | None) -> Estimate:
    """The interval is widened to hold the value, and for α cut to the model's range."""
    if ends is None:
        return Estimate(value, None, None)
    low, high = float(min(ends[0], value)), float(max(ends[1], value))
    if name == "alpha":
        low, high = max(low, 0.0), min(high, 1.0)
    return Estimate(value, low, high)
