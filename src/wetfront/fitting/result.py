"""What a fit finds, as plain values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wetfront.fitting.diffusivity import DiffusivityCurve
from wetfront.fitting.models.causes import RIVAL_PARAMETERS
from wetfront.fitting.models.similarity import Collapsed
from wetfront.fitting.optimise import Trial
from wetfront.fitting.uncertainty import Estimate
from wetfront.laws import Table
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.power.solution import Solution
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.support.law import Law

PARAMETERS = ("alpha", "m", "diffusivity", "wet", "dry", "coefficient", "sorptivity")


@dataclass(frozen=True, kw_only=True)
class Rival:
    """Ordinary diffusion with a further cause, fitted to a front or an uptake.

    Each estimate is an attribute too: `size`, the factor of √t, and `start`, `shift`, `height`,
    `rate` and `limit`. Those that this rival lacks are None.

    Attributes:
        rms: The root mean square of its residuals.
        weighted_rms: The same, weighted by 1/sigma². None without `sigma`.
        estimates: Its parameters, by name.
    """

    rms: float
    weighted_rms: float | None
    estimates: dict[str, Estimate]
    _curve: Callable[[Array], Array] = field(repr=False, compare=False)

    def __getattr__(self, name: str) -> Any:
        if name not in RIVAL_PARAMETERS:
            raise AttributeError(f"'Rival' object has no attribute {name!r}")
        return self.estimates.get(name)

    def at(self, t: ArrayLike) -> Any:
        """The fitted front or uptake.

        Args:
            t: A time or an array of them, in the data's unit.
        """
        return checks.unwrapped(self._curve(checks.times(t)))


class Ranked(NamedTuple):
    """A law among others. rms is weighted if there are uncertainties. A lower score is better."""

    law: str
    rms: float
    parameters: int
    score: float | None = None
    fits: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """`wetfront.Fit` describes the fields. _units holds templates, for the report to fill in."""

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
    verdict: str = "not tested"
    best: str | None = None
    rivals: dict[str, Rival] = field(default_factory=dict)
    direction: str | None = None
    law: str | None = None
    parameters: dict[str, Estimate] = field(default_factory=dict)
    ranking: list[Ranked] = field(default_factory=list)
    curve: DiffusivityCurve | None = field(default=None, repr=False)
    fitted_law: Law | None = field(default=None, repr=False)
    classical_rms: float | None = None
    p_value: float | None = None

    _data: Measurements = field(repr=False)
    _units: dict[str, str] = field(repr=False)
    _reason: list[Finding] = field(default_factory=list)
    _warnings: list[Finding] = field(default_factory=list)
    _leading: tuple[str, ...] = field(default=(), repr=False)  # the best rival, and its ties
    _profile: Solution | Collapsed | None = field(default=None, repr=False)
    _free_curve: DiffusivityCurve | None = field(default=None, repr=False)
    _table: Table | None = field(default=None, repr=False)

    @property
    def reason(self) -> str:
        """The grounds of the verdict, in words."""
        return " ".join(map(str, self._reason))

    @property
    def warnings(self) -> list[str]:
        """Why the results may mislead, and what to do."""
        return list(map(str, self._warnings))

    @property
    def notes(self) -> list[str]:
        """What was taken from the file, derived and left out."""
        return list(map(str, self._data.notes))

    @property
    def solution(self) -> Solution | None:
        """The solution behind a power law, with a surface value of 1."""
        return self._profile if isinstance(self._profile, Solution) else None

    @property
    def _estimates(self) -> dict[str, Estimate]:
        """All that there are: α, the law's, and then the rest."""
        named = {name: found for name in PARAMETERS if (found := getattr(self, name))}
        return {"alpha": self.alpha} | self.parameters | named

    def _without_intervals(self) -> "Result":
        bare = {name: each._bare() for name, each in self._estimates.items()}
        curves = {"curve": self.curve, "_free_curve": self._free_curve}
        changes: dict[str, Any] = {name: bare.get(name) for name in PARAMETERS}
        changes |= {name: c and replace(c, low=None, high=None) for name, c in curves.items()}
        return replace(self, parameters={name: bare[name] for name in self.parameters}, **changes)

    @property
    def _levels(self) -> tuple[float, float]:
        """The dry level and the rise."""
        if not (self._profile and self.wet and self.dry):
            raise self._lacks("the profile")
        return self.dry.value, self.wet.value - self.dry.value

    def _lacks(self, what: str) -> InputError:
        return InputError(f"{self.kind} data do not determine {what}; fit profiles, or fix more")

    def _growing(self, what: str, size: Estimate | None, t: ArrayLike) -> Any:
        if not size:
            raise self._lacks(what)
        return checks.unwrapped(size.value * checks.times(t) ** (self.alpha.value / 2))

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        """The fitted moisture, dry + (wet − dry) u(x, t).

        Args:
            x: Depths, in the data's unit.
            t: Times, likewise. They broadcast with `x`.
        """
        dry, rise = self._levels
        return self._profile and dry + rise * self._profile.u(x, t)

    def front_at(self, t: ArrayLike) -> Any:
        """The fractional model's front. Unless D is a power of u, it lies where u = 0.01.

        Args:
            t: Times, in the data's unit.
        """
        if self._profile:
            return self._profile.front_at(t)
        return self._growing("the front", self.coefficient, t)

    def uptake_at(self, t: ArrayLike) -> Any:
        """The fractional model's ∫(θ − dry) dx.

        Args:
            t: Times, in the data's unit.
        """
        if self._profile and self.wet:
            return self._levels[1] * self._profile.uptake_at(t)
        return self._growing("the uptake", self.sorptivity, t)


def rms(trial: Trial) -> float:
    """Weighted by 1/sigma², if there are uncertainties."""
    return float(np.sqrt(trial.square / len(trial.data.y))) / trial.data.mean_weight


def residual_sizes(trial: Trial) -> dict[str, Any]:
    size = float(np.abs(trial.data.y).max())
    plain = size * float(np.sqrt(np.mean((trial.residuals / (size * trial.data.weights)) ** 2)))
    if trial.data.sigma is None:
        return {"rms": rms(trial), "weighted_rms": None}
    return {"rms": plain, "weighted_rms": rms(trial)}


def common_fields(best: Trial, estimates: Mapping[str, Estimate]) -> dict[str, Any]:
    """What a Result takes from the best fit of any model."""
    named = {name: estimates[name] for name in PARAMETERS if name in estimates}
    return named | residual_sizes(best) | {"kind": best.data.kind, "points": len(best.data.y)}
