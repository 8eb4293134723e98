"""A user's function of time or of depth, as lines through enough of its points."""

from collections.abc import Callable

import numpy as np

from wetfront.support.checks import Array
from wetfront.support.errors import InputError

MAX_POINTS = 2_000_000
EVEN = np.linspace(0, 1, 4097)
SHARP = 1e-13  # a change within this share of the position is a jump
OFF_CENTRE = 0.4812  # so that no period of the function divides every gap


def spread_of(values: Array) -> tuple[float, float]:
    """The typical value, and the typical distance from it."""
    middle = float(np.median(values))
    return middle, float(np.abs(values - middle).mean())


def sampled(
    function: Callable[[Array], Array], name: str, seeds: Array, error: float
) -> tuple[Array, Array]:
    """From the first seed to the last. The lines err by that share of the spread."""
    x = np.union1d(seeds[0] + (seeds[-1] - seeds[0]) * EVEN[1:-1], seeds)
    y = function(x)
    middle, spread = spread_of(np.interp(x[0] + (x[-1] - x[0]) * (EVEN[1:] - 1e-4), x, y))
    found = [(x, y)]
    left, right, at_left, at_right = x[:-1], x[1:], y[:-1], y[1:]
    while len(left):
        x = left + OFF_CENTRE * (right - left)
        y = function(x)
        found.append((x, y))
        if sum(len(each[0]) for each in found) > MAX_POINTS:
            raise InputError(
                f"{name} varies too quickly to be followed with {MAX_POINTS:,} points; smooth it, "
                "loosen rtol, or give a series in time as Steps"
            )
        miss = np.abs(y - at_left - OFF_CENTRE * (at_right - at_left))
        rough = miss > error * (spread + np.abs(y - middle)) + 1e-14 * np.abs(y)
        rough &= right - left > SHARP * right + 1e-30 * seeds[-1]
        left, right = np.append(left[rough], x[rough]), np.append(x[rough], right[rough])
        at_left, at_right = (
            np.append(at_left[rough], y[rough]),
            np.append(y[rough], at_right[rough]),
        )
    x, order = np.unique(np.concatenate([each[0] for each in found]), return_index=True)
    return x, np.concatenate([each[1] for each in found])[order]
