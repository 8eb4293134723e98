"""The values of a user's function of one number, which may or may not take arrays."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wetfront.support.checks import Array
from wetfront.support.errors import InputError


class Values:
    """name and argument are what a refusal calls the function and its argument."""

    def __init__(self, function: Callable[..., Any], name: str, argument: str) -> None:
        self._function, self._name, self._argument = function, name, argument
        self._takes_arrays = True

    def _at(self, point: float) -> str:
        return f"at {self._argument} = {point!r}"

    def _one(self, point: float, strict: bool) -> float:
        try:
            value = self._function(point)
        except Exception as error:
            if not strict:
                return math.nan
            kind = type(error).__name__
            raise InputError(f"{self._name} raised {kind} {self._at(point)}: {error}") from error
        array = np.asarray(value)
        try:
            if array.dtype.kind in "iufO" and not np.ma.is_masked(value):
                return float(array.item())
        except (TypeError, ValueError, OverflowError):
            pass
        if not strict:
            return math.nan
        raise InputError(
            f"{self._name} must be one real number, but {self._at(point)} it is {value!r}"
        )

    @np.errstate(all="ignore")
    def __call__(self, points: Array, strict: bool = True) -> Array:
        """Unless strict, NaN stands where the function raises or gives no number."""
        if self._takes_arrays:
            try:
                values = self._function(points.copy())
                if np.shape(values) == points.shape and np.asarray(values).dtype.kind in "iuf":
                    return np.asarray(np.ma.filled(values, np.nan), dtype=np.float64)
            except Exception:  # the calls below tell a function of scalars from a faulty one
                pass
            self._takes_arrays = not strict
        return np.array([self._one(point, strict) for point in points.tolist()])

    def finite(self, points: Array) -> Array:
        values = self(points)
        for k in np.flatnonzero(~np.isfinite(values))[:1]:
            raise InputError(
                f"{self._name} must be finite, but {self._at(float(points[k]))} "
                f"it is {float(values[k])!r}"
            )
        return values
