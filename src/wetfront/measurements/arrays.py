"""Measurements as checked arrays, in one canonical order."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.options import MAX_ROWS

KINDS = {"u": "profiles", "front": "front", "uptake": "uptake"}


class AtZero(NamedTuple):
    """The points at t = 0, by x. They tell a curve's start, or the dry level of profiles."""

    x: Array
    y: Array
    sigma: Array | None


@dataclass(frozen=True, eq=False)
class Measurements:
    """y is moisture, the front or the uptake. x is 0 for the last two, and every t is positive."""

    kind: str
    x: Array
    t: Array
    y: Array
    sigma: Array | None
    notes: list[Finding] = field(default_factory=list)  # what was taken, derived and left out
    at_zero: AtZero | None = None
    step_at: float | None = None  # the time from which a curve's readings are off by one amount
    stated: bool = True  # whether sigma is the user's, and so tells the size of the noise
    # The rest is known only of a file. The keys are x, t, u, front, uptake and sigma.
    units: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)  # the headers
    pooled: str | None = None  # a clause on why the rows seem to be of several specimens
    by: str | None = None  # what --by takes to tell those apart; "" for a specimen told apart
    vertical: str | None = None  # a clause on why the flow seems to be vertical

    def noted(self, note: Finding) -> "Measurements":
        return replace(self, notes=[*self.notes, note])

    @property
    def integrated(self) -> bool:
        """Whether the readings are the integral of a rate, and so add up its errors."""
        return any(note.code == "rate-assumed" for note in self.notes)

    def only(self, rows: NDArray[Any]) -> "Measurements":
        sigma = None if self.sigma is None else self.sigma[rows]
        return replace(self, x=self.x[rows], t=self.t[rows], y=self.y[rows], sigma=sigma)

    def scaled(self, factor: float) -> "Measurements":
        """With the readings in another unit."""

        def changes(of: Measurements | AtZero) -> dict[str, Any]:
            return {"y": of.y * factor, "sigma": None if of.sigma is None else of.sigma * factor}

        at_zero = self.at_zero and self.at_zero._replace(**changes(self.at_zero))
        return replace(self, at_zero=at_zero, **changes(self))

    @cached_property
    def places(self) -> NDArray[np.intp]:
        """The first row at each place and time."""
        return np.flatnonzero(np.append(True, (np.diff(self.t) != 0) | (np.diff(self.x) != 0)))

    @cached_property
    def repeats(self) -> NDArray[np.intp]:
        """The number of rows at each."""
        return np.diff(self.places, append=len(self.y))

    @cached_property
    def means(self) -> Array:
        """Their mean reading."""
        return np.asarray(np.add.reduceat(self.y, self.places) / self.repeats)

    @cached_property
    def weights(self) -> Array:
        """Factors on the residuals, such that the weighted data have a mean square of 1."""
        weights = np.ones_like(self.y) if self.sigma is None else self.sigma.min() / self.sigma
        size = np.abs(self.y).max()
        return np.asarray(weights / (size * np.sqrt(np.mean((weights * self.y / size) ** 2))))

    @cached_property
    def mean_weight(self) -> float:
        """Their root mean square."""
        return float(
            self.weights.max() * np.sqrt(np.mean((self.weights / self.weights.max()) ** 2))
        )


def _columns(given: Mapping[str, ArrayLike | None]) -> dict[str, Array]:
    arrays = {name: checks.real_array(name, v) for name, v in given.items() if v is not None}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"the arrays must have one length, or broadcast; found {shapes}") from None
    if np.prod(shape) > MAX_ROWS:
        raise InputError(f"{np.prod(shape):,} points pass the limit of {MAX_ROWS:,}; thin the data")
    for name, array in arrays.items():
        if not np.isfinite(array).all():
            raise InputError(f"{name} holds NaN or infinity; leave those points out")
        if name in KINDS and array.shape != shape:
            raise InputError(
                f"{name} needs a value for each point, shape {shape}, not {array.shape}"
            )
    return {name: np.broadcast_to(array, shape).ravel() for name, array in arrays.items()}


def measurements(
    given: Mapping[str, ArrayLike | None],
    t_min: float | None = None,
    t_max: float | None = None,
    lines: NDArray[np.intp] | None = None,
) -> Measurements:
    """given maps x, t, u, front, uptake and sigma to arrays. lines are their rows in a file."""
    measured = [name for name in KINDS if given.get(name) is not None]
    if len(measured) != 1 or given.get("t") is None:
        raise InputError("give t and exactly one of u (with x), front and uptake")
    if (given.get("x") is None) == (measured == ["u"]):
        raise InputError("x goes with u, for profiles; a front or an uptake takes only t")
    columns = _columns(given)
    t = columns["t"]
    low, high = -np.inf if t_min is None else t_min, np.inf if t_max is None else t_max
    # The dry level of profiles holds whichever times are fitted.
    outside = ((t < low) & ((t != 0) | (measured != ["u"]))) | (t > high)
    keep = ~outside
    statement = "Left out {count} of {total} points: outside the range of times."
    notes = [Finding("left-out", statement, count=int(outside.sum()), total=len(t))]
    for name, remedy in (
        ("t", "count time from the first wetting"),
        ("x", "measure from the wetted face, or in a diffusion couple from Matano's plane"),
        ("sigma", "give positive uncertainties, or none"),
    ):
        if name in columns:
            # A reading that is 0 by definition, at t = 0, may well have no uncertainty.
            wrong = (columns[name] <= 0) & (t != 0) if name == "sigma" else columns[name] < 0
            bad = np.flatnonzero(keep & wrong)
            if len(bad):
                place = f"index {bad[0]}" if lines is None else f"row {lines[bad[0]]}"
                raise InputError(f"{name} is {columns[name][bad[0]]:g} at {place}; {remedy}")
    x, y, sigma = columns.get("x", np.zeros_like(t)), columns[measured[0]], columns.get("sigma")
    order = np.lexsort((y if sigma is None else sigma, y, x, t))
    later, first = order[(keep & (t != 0))[order]], order[(keep & (t == 0))[order]]
    stated = sigma is not None and (sigma[first] > 0).all()
    at_zero = AtZero(x[first], y[first], sigma[first] if sigma is not None and stated else None)
    return Measurements(
        KINDS[measured[0]],
        x[later],
        t[later],
        y[later],
        None if sigma is None else sigma[later],
        notes if outside.any() else [],
        at_zero if len(first) else None,
    )
