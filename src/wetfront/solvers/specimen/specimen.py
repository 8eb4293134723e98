"""The arguments of `simulate`, checked, with their limits."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wetfront import faces
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.law import Law
from wetfront.support.soil import SoilLaw, soil_for

MAX_LAYERS, MAX_TIMES = 100, 100_000
MIN_ALPHA, MAX_RATIO = 0.01, 1e15  # the latter of the last time to the first
DEFAULT_RTOL, MIN_RTOL, MAX_RTOL = 1e-3, 1e-5, 1e-2
THINNEST = 1e-7  # of a layer or a hole, against the whole
GRAVITY = {"horizontal": 0.0, "down": 1.0, "up": -1.0}
SHAPES = ("slab", "cylinder", "sphere")  # an area goes as the radius to the place in this list

Diffusivity = Callable[..., Any]
Start = float | Callable[..., Any]


@dataclass(frozen=True)
class Specimen:
    alpha: float
    laws: tuple[Diffusivity, ...]
    lengths: tuple[float, ...]
    times: Array
    start: Start
    by_head: bool  # whether start is a head
    ends: tuple[faces.Face, faces.Face]
    direction: str
    shape: str
    radius: float | None
    tempering: float
    rtol: float

    @cached_property
    def soils(self) -> list[SoilLaw]:
        """All of the laws, or none."""
        return [law for law in self.laws if isinstance(law, SoilLaw)]

    @cached_property
    def borders(self) -> Array:
        return np.append(0, np.cumsum(self.lengths))

    @property
    def length(self) -> float:
        return float(self.borders[-1])

    @property
    def gravity(self) -> float:
        return GRAVITY[self.direction]

    @property
    def power(self) -> int:
        return SHAPES.index(self.shape)

    @property
    def description(self) -> str:
        words = f"a {self.shape}" + " with a hole" * (self.radius is not None)
        words += f" of {len(self.laws)} layers" * (len(self.laws) > 1)
        return words + f", {self.direction}wards" * bool(self.gravity)

    def radii(self, x: Array) -> Array:
        """Over that of the face."""
        return 1 - x / self.length if self.radius is None else 1 + x / self.radius


def _layers(law: object, length: Any) -> tuple[tuple[Diffusivity, ...], tuple[float, ...]]:
    laws = tuple(law) if isinstance(law, list | tuple | np.ndarray) else (law,)
    sizes = checks.real_array("length", length)
    if not 1 <= len(laws) <= MAX_LAYERS:
        raise InputError(f"a specimen has 1 to {MAX_LAYERS} layers, not {len(laws)}")
    if sizes.ndim > 1 or sizes.size != len(laws):
        raise InputError(
            f"there are {len(laws)} laws and {sizes.size} lengths; give the thickness of each layer"
        )
    for each in laws:
        if isinstance(each, type) or not callable(each):
            raise InputError(
                f"the law must be one such as laws.Exponential(d=1, n=4), or a function D(θ), "
                f"not {each!r}; a constant d is laws.Power(d, 0), and two functions of the head "
                "go into laws.Soil"
            )
    lengths = tuple(
        checks.between("length", checks.positive("length", each), 1e-50, 1e50)
        for each in sizes.ravel().tolist()
    )
    if min(lengths) < THINNEST * sum(lengths):
        raise InputError(f"a layer is thinner than {THINNEST:g} of the whole; leave it out")
    return laws, lengths


def checked_times(times: ArrayLike) -> Array:
    values = np.atleast_1d(checks.array_between("times", times, 0, 1e100))
    if values.ndim > 1 or not 1 <= values.size <= MAX_TIMES:
        raise InputError(
            f"times must be a list of 1 to {MAX_TIMES:,} times, not of the shape {values.shape}"
        )
    for k in np.flatnonzero(np.diff(values) <= 1e-11 * values[1:])[:1]:
        raise InputError(
            f"times must rise, but {float(values[k + 1])!r} follows {float(values[k])!r}; "
            "sort them, and keep each once"
        )
    if values[-1] < 1e-100:
        raise InputError("times needs a time after the start, which is at 0")
    if values[-1] > MAX_RATIO * values[values > 0][0]:
        raise InputError(f"the last time is over {MAX_RATIO:g} times the first; ask in two calls")
    return values


def _start(initial: object, initial_head: object) -> Start:
    if (initial is None) == (initial_head is None):
        raise InputError("give the start as one of initial, a moisture, and initial_head, a head")
    name, start = ("initial_head", initial_head) if initial is None else ("initial", initial)
    if isinstance(start, list | tuple | np.ndarray) and getattr(start, "ndim", True):
        raise InputError(f"{name} is a list; give a number, or a function of the depth")
    return start if callable(start) else checks.finite(name, start)


def _check_ends(specimen: Specimen) -> None:
    for name, end, upper in zip(("face", "far"), specimen.ends, ("down", "up"), strict=True):
        if type(end) not in faces.NAMED.values():
            raise InputError(
                f"{name} must be one of wetfront.faces, such as faces.Moisture(0.3) or "
                f"faces.Sealed(), not {end!r}"
            )
        if isinstance(end, faces.Head | faces.Rain):
            soil_for(f"{name} = {type(end).__name__}", specimen.laws[0])
        if isinstance(end, faces.Drainage) and specimen.direction == upper:
            raise InputError(
                f"with direction {upper!r}, {name} is the upper end, which gravity cannot drain; "
                "make it Sealed"
            )


def _check_shape(specimen: Specimen) -> None:
    shape, radius = specimen.shape, specimen.radius
    if not specimen.power:
        if radius is not None:
            raise InputError("radius is that of a hole; set shape to cylinder or sphere")
    elif specimen.gravity:
        raise InputError(f"gravity is not radial, so a {shape} must be horizontal; use a slab")
    elif radius is None and not isinstance(specimen.ends[1], faces.Sealed):
        raise InputError(
            f"the far end of a solid {shape} is its centre, where nothing can pass; leave far out, "
            "or give a radius to make the face a hole"
        )
    elif radius is not None:
        checks.between("radius", radius, THINNEST * specimen.length)


def checked_order(alpha: object) -> float:
    return checks.between("alpha", checks.fractional_order(alpha), MIN_ALPHA, 1)


def checked(
    alpha: float,
    law: Diffusivity | Sequence[Diffusivity],
    length: ArrayLike,
    times: ArrayLike,
    *,
    initial: Start | None = None,
    initial_head: Start | None = None,
    face: faces.Face,
    far: faces.Face,
    direction: str = "horizontal",
    shape: str = "slab",
    radius: float | None = None,
    tempering: float = 0,
    rtol: float = DEFAULT_RTOL,
) -> Specimen:
    specimen = Specimen(
        checked_order(alpha),
        *_layers(law, length),
        checked_times(times),
        _start(initial, initial_head),
        initial is None,
        (face, far),
        checks.choice("direction", direction, GRAVITY),
        checks.choice("shape", shape, SHAPES),
        None if radius is None else checks.positive("radius", radius),
        checks.between("tempering", tempering, 0, 1e100),
        checks.between("rtol", rtol, MIN_RTOL, MAX_RTOL),
    )
    needs = {
        "a specimen of layers": len(specimen.laws) > 1,
        "gravity": specimen.gravity,
        "initial_head": specimen.by_head,
    }
    for need in filter(needs.get, needs):
        for each in specimen.laws:
            soil_for(need, each)
    _check_ends(specimen)
    _check_shape(specimen)
    return specimen


def limits_of(law: Diffusivity) -> tuple[float, float]:
    return law.limits if isinstance(law, Law) else (-math.inf, math.inf)
