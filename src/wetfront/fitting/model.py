"""What the fitter needs of anything that can be fitted."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Self

import numpy as np

from wetfront.measurements.arrays import Measurements
from wetfront.support.checks import Array
from wetfront.support.parameters import MOISTURE, Parameter

Values = Mapping[str, float]  # by parameter, in the data's units

ALPHA = Parameter("alpha", 0.01, 1, spread=10, strict=True)
LEVELS = (Parameter("wet", unit=MOISTURE), Parameter("dry", unit=MOISTURE))
EXACT = 1e-7  # weighted residuals below this are a model's own rounding


class Model(ABC):
    """A model needs only `parameters` and `predict`. The rest has defaults, for it to improve on.

    Attributes:
        step: Of the differences in q: about the root of the relative noise in `predict`.
        tried: From how many of the best starts the search descends.
        enough: The gain, in variances of the noise, below which a descent ends.
        goal: The sum of squares to beat. A descent ends once it gains too slowly for that.
        curved: Whether a step that fails is first bent back into the valley, at one more solve.
        retraced: If kinks can hold the search, it leaps, and repeats so many of the last stages.
    """

    step = 1e-6
    tried = 3
    enough = 1e-6
    goal = math.inf
    curved = False
    retraced = 0

    @property
    @abstractmethod
    def parameters(self) -> Sequence[Parameter]: ...

    @abstractmethod
    def predict(self, values: Values, data: Measurements) -> Array:
        """The reading at each point. A ConvergenceError tells the search to step elsewhere."""

    def starts(self, data: Measurements) -> Iterable[Values]:
        """Every combination of the parameters' starts."""
        names = [each.name for each in self.parameters]
        combinations = itertools.product(*(each.starts for each in self.parameters))
        return (dict(zip(names, each, strict=True)) for each in combinations)

    def residuals(self, values: Values, data: Measurements) -> Array:
        return (data.y - self.predict(values, data)) * data.weights

    def misses(self, values: Values, data: Measurements) -> Array:
        """The weighted gaps that are reported, where the search measures them otherwise."""
        return self.residuals(values, data)

    def jacobian(self, values: Values, data: Measurements, free: Sequence[Parameter]) -> Array:
        """Of the weighted prediction, with a column for the q of each free parameter."""
        return -self.slopes(lambda moved: self.residuals(moved, data), values, free)

    def completed(self, values: Values, data: Measurements) -> Values:
        """With the best values of any parameters that follow from the others without a search."""
        return values

    def stages(self) -> Sequence[Self]:
        """The search passes through these. The earlier ones may be smoother or cheaper."""
        return [self]

    def smoothed(self, scatter: float) -> "Model":
        """The model whose Jacobian holds over the width of the noise, for the intervals."""
        return self

    def hops(self, values: Values, data: Measurements) -> Iterable[Values]:
        """Starts beyond the kinks next to a minimum, which no descent would cross."""
        return ()

    def floor(self, data: Measurements) -> float:
        """The weighted residual that the model's own rounding may leave."""
        return EXACT

    def reported(self, values: Values) -> dict[Parameter, float]:
        """The quantities that get an estimate. They may be any smooth functions of the values."""
        return {each: values[each.name] for each in self.parameters}

    def slopes(
        self,
        function: Callable[[Values], Array],
        values: Values,
        free: Sequence[Parameter],
        size: float | None = None,
    ) -> Array:
        """A row for each of the function's results, and a column for each free parameter."""
        here, size = function(values), size or self.step
        columns = np.empty((len(here), len(free)))
        for column, each in zip(columns.T, free, strict=True):
            q = each.q(values[each.name])
            step = -size if q + size > each.q(each.high) else size
            column[:] = (function({**values, each.name: each.value(q + step)}) - here) / step
        return columns
