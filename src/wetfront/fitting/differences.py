"""A Jacobian by differences along the principal axes of the last one.

Where parameters stand in for each other, what tells them apart is a small difference of large
columns. A stepper's roughness, and a front that crosses a node, would swamp it. Along the principal
axes, with steps that each move the fit by about its noise, every direction is equally exact.
"""

from collections.abc import Callable, Sequence

import numpy as np

from wetfront.fitting.model import Values
from wetfront.support.checks import Array
from wetfront.support.parameters import Parameter

FIRST, LONGEST = 0.005, 0.15  # steps in q
DEVIATIONS = 2  # of the noise: how far a step moves the residuals, in norm


class Differences:
    """It remembers the axes for each set of free parameters."""

    def __init__(self) -> None:
        self._axes: dict[tuple[str, ...], Array] = {}

    def slopes(
        self,
        function: Callable[[Values], Array],
        values: Values,
        free: Sequence[Parameter],
        noise: float,
    ) -> Array:
        names = tuple(each.name for each in free)
        q = np.array([each.q(values[each.name]) for each in free])
        low, high = np.array([[each.q(each.low), each.q(each.high)] for each in free]).T
        axes = self._axes.get(names, FIRST * np.eye(len(free)))
        # One that is next to a bound gets an axis of its own, which points away from it.
        sizes, here = np.abs(axes).max(axis=1), function(values)
        near = (q - sizes < low) | (q + sizes > high)
        ways = np.where(high - q < q - low, -FIRST, FIRST)
        if near.any():
            spread = np.linalg.inv(np.linalg.inv(axes @ axes.T)[np.ix_(~near, ~near)])
            variances, directions = np.linalg.eigh(spread)
            axes = np.diag(ways)
            axes[np.ix_(~near, ~near)] = directions * np.sqrt(np.abs(variances))
        moved = (dict(zip(names, map(Parameter.value, free, q + a), strict=True)) for a in axes.T)
        changes = np.array([function({**values, **each}) - here for each in moved])
        slopes = np.linalg.solve(axes.T, changes).T
        curvatures, directions = np.linalg.eigh(slopes.T @ slopes / (DEVIATIONS * noise) ** 2)
        self._axes[names] = directions / np.sqrt(np.abs(curvatures) + LONGEST**-2)
        return np.asarray(slopes)
