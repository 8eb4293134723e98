"""Argument checks shared by the library, the experiments and the command line."""

import difflib
import math
import numbers
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wetfront.support.errors import InputError

Array = NDArray[np.float64]


def finite(name: str, value: object) -> float:
    """Return value as a float. Text, booleans, NaN and infinity are refused."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, (float, int, numbers.Real)) and not isinstance(value, bool):
        try:
            if math.isfinite(value):
                return float(value)
        except OverflowError:
            value = math.inf
    raise InputError(f"{name} must be a finite number, not {value!r}")


def positive(name: str, value: object) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be greater than 0, not {value}")
    return number


def between(name: str, value: object, low: float, high: float = math.inf) -> float:
    number = finite(name, value)
    if not low <= number <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"in [{low:g}, {high:g}]"
        raise InputError(f"{name} must be {allowed}, not {value}")
    return number


def fractional_order(value: object) -> float:
    alpha = finite("alpha", value)
    if not 0 < alpha <= 1:
        raise InputError(f"alpha must be in (0, 1], not {value}; 1 is classical diffusion")
    return alpha


def whole(name: str, value: object, low: int, high: int) -> int:
    number = finite(name, value)
    if not (number.is_integer() and low <= number <= high):
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value}")
    return int(number)


def unknown(kind: str, value: object, valid: Iterable[str]) -> str:
    """The message for a name that is not among the valid ones."""
    names = list(valid)
    close = difflib.get_close_matches(str(value).lower(), names, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return f"unknown {kind} {value!r}{hint}; choose from {', '.join(names)}"


def choice(kind: str, value: object, valid: Iterable[str]) -> str:
    """Return the valid name that value spells, in any letter case."""
    if isinstance(value, str) and value.strip().lower() in valid:
        return value.strip().lower()
    raise InputError(unknown(kind, value, valid))


def one_of(*valid: str) -> Callable[[str, object], str]:
    return partial(choice, valid=valid)


def real_array(name: str, values: ArrayLike) -> Array:
    if np.ma.is_masked(values):  # np.asarray would drop the mask
        raise InputError(f"{name} has masked values; leave those points out")
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iufO":
            raise TypeError(array.dtype)
        return array.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a real number or an array of them") from None


def array_between(name: str, values: ArrayLike, low: float, high: float = math.inf) -> Array:
    array = real_array(name, values)
    outside = ~((array >= low) & (array <= high))
    if outside.any():
        between(name, float(array[outside].flat[0]), low, high)
    return array


def times(t: ArrayLike) -> Array:
    """Finite and not negative."""
    return array_between("t", t, 0, float(np.finfo(np.float64).max))


def unwrapped(array: Array) -> Any:
    """A number for a 0-d array, otherwise the array, as NumPy's own functions return."""
    return np.asarray(array)[()]
