"""Profiles in a real specimen, with a far end and perhaps gravity, solved as by `simulate`."""

import itertools
import math
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wetfront import faces
from wetfront.fitting.differences import FIRST, Differences
from wetfront.fitting.model import Values
from wetfront.fitting.models.of_law import PROBES, RESIDUAL, OfLaw
from wetfront.fitting.models.profile import FRONT_LEVEL, ProfileModel, blurred
from wetfront.fitting.models.smooth import Smooth
from wetfront.measurements.arrays import Measurements
from wetfront.solvers.similarity.solution import solve_general
from wetfront.solvers.specimen.quick import quick_moistures
from wetfront.solvers.specimen.solution import Solution
from wetfront.solvers.specimen.specimen import Specimen, checked, checked_times
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError, InputError
from wetfront.support.parameters import LINEAR, LOG, Parameter, bounded_exp
from wetfront.support.soil import SoilLaw

# The slant of a search, and the parts into which it cuts the cells. The last slant stays: it keeps
# a reading on a sharp front from telling more than the grid knows.
ROUGH: dict[str, Any] = {"slants": (0.6,), "parts": 2}
COARSE: dict[str, Any] = {"slants": (0.3,), "parts": 4}
FINE: dict[str, Any] = {"slants": (0.3,), "parts": 16, "defect": 0.0}
PULL = Parameter("pull", 1e-4, 1e3, (0.5, 0.05, 5), LOG, spread=5)  # ks t^α over the water held
POND = Parameter("pond", 0, 1, (0.9,), spread=1)  # the face's head, from the air entry up to 0
_XI = np.linspace(-12, 24, 73)
_U = special.expit(_XI)


class Simulated(NamedTuple):
    """The fitted specimen at any times. u is 0 at its start, and 1 at `surface`."""

    specimen: Specimen
    surface: float

    def _solved(self, t: Array) -> tuple[Solution, float, float]:
        times = np.unique(t[t > 0]) if t.any() else self.specimen.times[:1]
        start: Any = self.specimen.start
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of a tiny uptake
            solution = Solution(replace(self.specimen, times=checked_times(times)))
        return solution, start, self.surface - start

    def u(self, x: ArrayLike, t: ArrayLike) -> Any:
        solution, start, rise = self._solved(times := checks.times(t))
        return (solution.u(x, times) - start) / rise

    def front_at(self, t: ArrayLike) -> Any:
        solution, start, rise = self._solved(times := checks.times(t))
        x = solution.depths
        u = np.minimum.accumulate((solution.u(x, times.reshape(-1, 1)) - start) / rise, axis=1)
        fronts = np.array([np.interp(-FRONT_LEVEL, -row, x) for row in u])
        return checks.unwrapped(fronts.reshape(times.shape))

    def uptake_at(self, t: ArrayLike) -> Any:
        solution, _, rise = self._solved(times := checks.times(t))
        uptakes = np.interp(times, np.append(0, solution.times), np.append(0, solution.uptake))
        return checks.unwrapped(np.asarray(uptakes / rise))


@dataclass(frozen=True, kw_only=True)
class SpecimenModel(OfLaw):
    """The face is held at the wet level. A soil with an air entry may have a higher head there."""

    length: float
    geometry: str
    direction: str
    far: faces.Face = faces.Sealed()
    slants: tuple[float, ...] = (0,)
    parts: int = FINE["parts"]
    defect: Array | float = 0.0  # added to each prediction
    goal: float = math.inf
    _jacobians: dict[Any, Array] = field(default_factory=dict)
    _differences: Differences = field(default_factory=Differences)

    enough, exactness, curved = 0.1, 5e-4, True

    @property
    def _upright(self) -> bool:
        return self.direction != "horizontal"

    @property
    def description(self) -> str:
        size = "length" if self.geometry == "slab" else "radius"
        words = f"a {self.geometry} of {size} {self.length:g}"
        words += f", wetted {self.direction}wards" * self._upright
        far = "drains freely" if isinstance(self.far, faces.Drainage) else "is sealed"
        return words + f", whose far end {far}" * (size == "length")

    @property
    def _tells_parts(self) -> bool:
        return self._upright or super()._tells_parts

    @cached_property
    def shape(self) -> list[Parameter]:
        pulled = self._upright and not super()._tells_parts
        law = self._law({**self.near, **{each.name: each.starts[0] for each in super().shape}})
        ponded = isinstance(law, SoilLaw) and law._entry > 0 and self.frame.rise > 0
        return [*super().shape, *[PULL] * pulled, *[POND] * (ponded and self._upright)]

    def gap(self, end: str) -> Parameter:
        """The residual may lie anywhere from 0 to the dry level."""
        gap = super().gap(end)
        if end != RESIDUAL:
            return gap
        room = min(gap.high, 1)
        return replace(gap, transform=LINEAR, starts=(room / 2,), size=room, spread=0.4)

    def _log_mean(self, values: Values) -> float:
        """By Parlange's S² = ∫(1 + u) D du, which needs no solve."""
        logs = self.log_shape(values, _XI) + np.log((1 + _U) * _U) + special.log_expit(-_XI)
        return float(np.logaddexp.reduce(logs) + math.log(_XI[1] - _XI[0])) / 2

    def _parts(self, values: Values) -> list[float]:
        if "pull" not in values:
            return super()._parts(values)
        log_factor, growth = self._log_factor(values), self.log_growth(values)
        log_depth = log_factor / 2 + self._log_mean(values) + growth
        log_ks = math.log(values["pull"] * abs(self.rise(values))) + log_depth - 2 * growth
        return [bounded_exp(log_ks), bounded_exp(log_ks - log_factor)]

    def _head(self, values: Values, law: Any) -> float | None:
        return (values["pond"] - 1) * law._entry if "pond" in values else None

    def _specimen(self, values: Values, times: Array) -> Specimen:
        law, (dry, wet) = self._law(values, *self._parts(values)), self._levels(values)
        head, span = self._head(values, law), math.log(self.frame.last / self.frame.first) or 1
        lateness = 2 * np.log(times / self.frame.time) / span  # a bend makes the exponent drift
        return checked(
            values["alpha"],
            law,
            self.length - values.get("shift", 0),
            times * np.exp(values.get("bend", 0) * lateness**2) + values.get("clock", 0),
            initial=dry,
            face=faces.Moisture(wet) if head is None else faces.Head(head),
            far=self.far,
            direction=self.direction,
            shape=self.geometry,
        )

    def _profiles(self, values: Values, times: Array) -> tuple[Array, Array]:
        """The nodes, and u there in a row for each time."""
        parts, (dry, wet) = self.parts, self._levels(values)
        own = [values.get(name, 0) for name in ("alpha", "pond", "shift", "clock", "bend")]
        own += [math.log(self._parts(values)[-1]) * self._upright, *times[[0, -1]], len(times)]
        # Most steps in the levels leave u as it was.
        key = parts, self.far, *np.append(self.log_diffusivity(values, PROBES), own).round(10)
        if key not in self._solved:
            if len(self._solved) > 20:
                del self._solved[next(iter(self._solved))]
            least = self.frame.length * (self.frame.first / self.frame.time) ** 0.4
            try:
                x, theta = quick_moistures(self._specimen(values, times), least, parts)
            except InputError as error:
                raise ConvergenceError(str(error)) from None
            self._solved[key] = x + values.get("shift", 0), (theta - dry) / (wet - dry)
        x, u = self._solved[key]
        return x, u

    def predict(self, values: Values, data: Measurements) -> Array:
        """Where each point's slanted line meets the profile."""
        rise, (times, firsts) = self.rise(values), np.unique(data.t, return_index=True)
        measured, u = (data.y - values["dry"]) / rise, np.zeros_like(data.y)
        nodes, profiles = self._profiles(values, times[times > 0])
        depths = np.minimum(self.frame.length * (times / self.frame.time) ** 0.4, self.length)
        spans = itertools.starmap(slice, itertools.pairwise([*firsts, len(u)]))
        # A profile at t = 0 has no row, and stays dry.
        for rows, depth, row in zip([*spans][::-1], depths[::-1], profiles[::-1], strict=False):
            seen = blurred(nodes, row, nodes, self.resolution) if self.resolution else row
            slant = self.slants[-1] * depth
            along = np.maximum.accumulate(nodes - slant * seen)
            u[rows] = np.interp(data.x[rows] - slant * measured[rows], along, seen)
        return values["dry"] + rise * u + self.defect

    def misses(self, values: Values, data: Measurements) -> Array:
        return replace(self, slants=(0,)).residuals(values, data)

    def jacobian(self, values: Values, data: Measurements, free: Sequence[Parameter]) -> Array:
        """On the fine grid it is asked for again and again, at the same values."""
        if self.parts < FINE["parts"]:
            return self._jacobian(values, data, free)
        key = self.far, *sorted(values.items()), *(each.name for each in free)
        if key not in self._jacobians:
            self._jacobians[key] = self._jacobian(values, data, free)
        return self._jacobians[key]

    def _jacobian(self, values: Values, data: Measurements, free: Sequence[Parameter]) -> Array:
        """The levels seldom need a solve, so they are kept apart."""
        here = self.residuals(values, data)

        def residuals(moved: Values) -> Array:
            with suppress(ConvergenceError):
                return self.residuals(moved, data)
            return here  # the search cannot go that way

        apart = np.array([each.name in ("wet", "dry") for each in free], bool)
        levels, others = (list(itertools.compress(free, each)) for each in (apart, ~apart))
        noise = max(float(np.sqrt(np.mean(here**2))), 10 * self.floor(data))
        slopes = np.empty((len(here), len(free)))
        slopes[:, apart] = self.slopes(residuals, values, levels, FIRST)
        if others:
            slopes[:, ~apart] = self._differences.slopes(residuals, values, others, noise)
        return -slopes

    def starts(self, data: Measurements) -> Iterable[Values]:
        """Each of the law's starts, stretched to hold about as much water as the readings."""
        names, levels = [each.name for each in self.shape], dict(self.near)
        water = ((data.y - levels["dry"]) / self.rise(levels)).sum()
        choices = [
            each.starts if each.name in names else each.starts[:1] for each in self.parameters
        ]
        for choice in itertools.product(*choices):
            start = dict(zip((each.name for each in self.parameters), choice, strict=True)) | levels
            with suppress(ConvergenceError):
                for _ in range(2 * ("depth" in start)):
                    held = ((self.predict(start, data) - levels["dry"]) / self.rise(levels)).sum()
                    start["depth"] *= min(max(water / max(held, 1e-9), 0.2), 5) ** 1.3
                yield start

    def reported(self, values: Values) -> dict[Parameter, float]:
        return (ProfileModel if self.law is Smooth else OfLaw).reported(self, values)

    def log_sorptivity(self, values: Values) -> float:
        law, (dry, wet) = self._law(values, *self._parts(values)), self._levels(values)
        head = self._head(values, law)
        surface = wet if head is None else None
        found = solve_general(values["alpha"], law, dry, surface, head=head, rtol=1e-6)
        return math.log(found.sorptivity / (wet - dry))

    def own_profile(self, values: Values) -> Simulated:
        specimen = self._specimen(values, np.array([self.frame.last]))
        return Simulated(specimen, self._levels(values)[1])
