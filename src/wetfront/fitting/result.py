"""What a fit finds, as plain values."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wetfront.fitting.diffusivity import DiffusivityCurve
from wetfront.fitting.models.causes import RIVAL_PARAMETERS
from wetfront.fitting.models.profile import Profile, Shifted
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
ASTRAY = 0.05  # of the best model's prediction: the fractional model's warns beyond that


@dataclass(frozen=True, kw_only=True)
class Rival:
    """Ordinary diffusion with a further cause, fitted to a front or an uptake.

    Each estimate is an attribute too: `size`, the factor of √t, and `start`, `shift`, `height`,
    `rate`, `limit`, `ks`, `beta`, `intake`, `secondary` and `radius`. Those that this rival lacks
    are None.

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
    answer: Estimate | None = None
    rough: bool = False
    standard: dict[str, Any] | None = None
    zeros: dict[str, Estimate] = field(default_factory=dict)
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
    _fractional: Rival | None = field(default=None, repr=False)  # of a curve
    _line: Rival | None = field(default=None, repr=False)  # the plain one, of a rough curve
    _profile: Profile | None = field(default=None, repr=False)
    _fitted: Array | None = field(default=None, repr=False)  # profiles, as the instrument sees them
    _specimen: str = field(default="", repr=False)  # in words, if the profiles are of a finite one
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
        inner = self._profile.inner if isinstance(self._profile, Shifted) else self._profile
        return inner if isinstance(inner, Solution) else None

    @property
    def _estimates(self) -> dict[str, Estimate]:
        """All that there are: α, the law's, and then the rest."""
        named = {name: found for name in PARAMETERS if (found := getattr(self, name))}
        return {"alpha": self.alpha} | self.parameters | named | self.zeros

    def _without_intervals(self) -> "Result":
        bare = {name: each._bare() for name, each in self._estimates.items()}
        curves = {"curve": self.curve, "_free_curve": self._free_curve}
        changes: dict[str, Any] = {name: bare.get(name) for name in PARAMETERS}
        changes["answer"] = self.answer and self.answer._bare()
        changes["zeros"] = {name: each._bare() for name, each in self.zeros.items()}
        if model := self._fractional:
            own = {name: each._bare() for name, each in model.estimates.items()}
            changes["_fractional"] = replace(model, estimates=own)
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

    def _warn_if_rejected(self, t: ArrayLike, fractional: bool) -> None:
        """Of a prediction for these times, by the fractional model or else by the best."""
        if self.rough:
            warnings.warn("no model describes these data, so a prediction is rough", stacklevel=3)
        elif fractional and self._fractional and (best := self.rivals.get(str(self.best))):
            times = checks.times(t).ravel()
            times = times[times > 0]
            ours, better = self._fractional.at(times), best.at(times)
            for k in np.flatnonzero(np.abs(ours - better) > ASTRAY * np.abs(better))[-1:]:
                warnings.warn(
                    f"this is the fractional model's prediction, and the best model is "
                    f"{self.best!r}: at t = {times[k]:g} its {self.kind} is {better[k]:.4g}, not "
                    f"{ours[k]:.4g}. Use predict(t) for the best model's",
                    stacklevel=3,
                )

    def _own_curve(self, kind: str, t: ArrayLike) -> Any:
        if not (self._fractional and self.kind == kind):
            raise self._lacks(f"the {kind}")
        return self._fractional.at(t)

    def predict(self, t: ArrayLike) -> Any:
        """The best model's front or uptake, whichever was measured. For profiles, the uptake.

        Args:
            t: Times, in the data's unit.
        """
        self._warn_if_rejected(t, fractional=False)
        if model := self.rivals.get(str(self.best), self._fractional):
            return model.at(t)
        return self._profile and self._levels[1] * self._profile.uptake_at(t)

    def _moisture(self, x: ArrayLike, t: ArrayLike) -> Any:
        dry, rise = self._levels
        return self._profile and dry + rise * self._profile.u(x, t)

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        """The fitted moisture, dry + (wet − dry) u(x, t).

        Args:
            x: Depths, in the data's unit.
            t: Times, likewise. They broadcast with `x`.
        """
        moisture = self._moisture(x, t)
        self._warn_if_rejected(t, fractional=True)
        return moisture

    def front_at(self, t: ArrayLike) -> Any:
        """The fractional model's front. Unless D is a power of u, it lies where u = 0.01.

        It warns where the best model of a curve predicts something else; `predict` gives that.

        Args:
            t: Times, in the data's unit.
        """
        front = self._profile.front_at(t) if self._profile else self._own_curve("front", t)
        self._warn_if_rejected(t, fractional=True)
        return front

    def uptake_at(self, t: ArrayLike) -> Any:
        """The fractional model's ∫(θ − dry) dx, for each unit of face. It warns as `front_at` does.

        Args:
            t: Times, in the data's unit.
        """
        if self._profile and self.wet:
            uptake = self._levels[1] * self._profile.uptake_at(t)
        else:
            uptake = self._own_curve("uptake", t)
        self._warn_if_rejected(t, fractional=True)
        return uptake


def rms(trial: Trial) -> float:
    """Weighted by 1/sigma², if there are uncertainties."""
    return float(np.sqrt(np.mean(trial.misses**2))) / trial.data.mean_weight


def residual_sizes(trial: Trial) -> dict[str, Any]:
    size = float(np.abs(trial.data.y).max())
    plain = size * float(np.sqrt(np.mean((trial.misses / (size * trial.data.weights)) ** 2)))
    if trial.data.sigma is None:
        return {"rms": rms(trial), "weighted_rms": None}
    return {"rms": plain, "weighted_rms": rms(trial)}


def common_fields(best: Trial, estimates: Mapping[str, Estimate]) -> dict[str, Any]:
    """What a Result takes from the best fit of any model."""
    named = {name: estimates[name] for name in PARAMETERS if name in estimates}
    return named | residual_sizes(best) | {"kind": best.data.kind, "points": len(best.data.y)}
