"""Measurements as checked arrays, in one canonical order."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wetfront import checks
from wetfront.checks import Array
from wetfront.measurements import MAX_ROWS

KINDS = {"u": "profiles", "front": "front", "uptake": "uptake"}


class Measurements(NamedTuple):
    """y is moisture, the front or the uptake. x is 0 for the last two."""

    kind: str
    x: Array
    t: Array
    y: Array
    sigma: Array | None
    notes: list[str]

    @property
    def weights(self) -> Array:
        """Factors on the residuals, such that the weighted data have a mean square of 1."""
        weights = np.ones_like(self.y) if self.sigma is None else self.sigma.min() / self.sigma
        size = np.abs(self.y).max()
        return np.asarray(weights / (size * np.sqrt(np.mean((weights * self.y / size) ** 2))))

    @property
    def log_middle_time(self) -> float:
        return float(np.mean(np.log(self.t)))


def _columns(given: Mapping[str, ArrayLike | None]) -> dict[str, Array]:
    arrays = {name: checks.real_array(name, v) for name, v in given.items() if v is not None}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"the arrays must have one length, or broadcast; found {shapes}") from None
    if np.prod(shape) > MAX_ROWS:
        raise ValueError(f"{np.prod(shape):,} points pass the limit of {MAX_ROWS:,}; thin the data")
    for name, array in arrays.items():
        if not np.isfinite(array).all():
            raise ValueError(f"{name} holds NaN or infinity; leave those points out")
        if name in KINDS and array.shape != shape:
            raise ValueError(
                f"{name} needs a value for each point, shape {shape}, not {array.shape}"
            )
    return {name: np.broadcast_to(array, shape).ravel() for name, array in arrays.items()}


def measurements(
    given: Mapping[str, ArrayLike | None],
    t_min: float | None,
    t_max: float | None,
    lines: NDArray[np.intp] | None = None,
) -> Measurements:
    """given maps x, t, u, front, uptake and sigma to arrays. lines are their rows in a file."""
    measured = [name for name in KINDS if given.get(name) is not None]
    if len(measured) != 1 or given.get("t") is None:
        raise ValueError("give t and exactly one of u (with x), front and uptake")
    if (given.get("x") is None) == (measured == ["u"]):
        raise ValueError("x goes with u, for profiles; a front or an uptake takes only t")
    columns = _columns(given)
    t = columns["t"]
    low = -np.inf if t_min is None else checks.finite("t_min", t_min)
    high = np.inf if t_max is None else checks.finite("t_max", t_max)
    if low > high:
        raise ValueError(f"the range of times is empty: {low:g} to {high:g}; swap its ends")
    outside = (t < low) | (t > high)
    keep = ~outside & (t != 0)
    notes = [
        f"Left out {count} of {len(t)} points: {reason}."
        for count, reason in (
            (outside.sum(), "outside the range of times"),
            ((~outside & ~keep).sum(), "at t = 0, where the model is dry whatever its parameters"),
        )
        if count
    ]
    for name, remedy in (
        ("t", "count time from the first wetting"),
        ("x", "measure from the wetted face"),
        ("sigma", "give positive uncertainties, or none"),
    ):
        if name in columns:
            bad = np.flatnonzero(
                keep & (columns[name] <= 0 if name == "sigma" else columns[name] < 0)
            )
            if len(bad):
                place = f"index {bad[0]}" if lines is None else f"row {lines[bad[0]]}"
                raise ValueError(f"{name} is {columns[name][bad[0]]:g} at {place}; {remedy}")
    x, y, sigma = columns.get("x", np.zeros_like(t)), columns[measured[0]], columns.get("sigma")
    order = np.lexsort((y if sigma is None else sigma, y, x, t))
    order = order[keep[order]]
    return Measurements(
        KINDS[measured[0]],
        x[order],
        t[order],
        y[order],
        None if sigma is None else sigma[order],
        notes,
    )
