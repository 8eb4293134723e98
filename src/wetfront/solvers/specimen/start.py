"""The state at t = 0, in each layer as lines through points."""

from typing import NamedTuple

import numpy as np

from wetfront.solvers.specimen.sampling import sampled
from wetfront.solvers.specimen.specimen import Specimen
from wetfront.support.checks import Array
from wetfront.support.functions import Values
from wetfront.support.law import Law, within
from wetfront.support.soil import SoilLaw

NEAR = np.geomspace(1e-12, 0.01, 40)  # a narrow feature is most often at an end of its layer


class Layer(NamedTuple):
    x: Array
    given: Array  # a moisture or a head
    theta: Array


def layers_of(specimen: Specimen, error: float) -> list[Layer]:
    name, layers = "initial_head" if specimen.by_head else "initial", []
    for law, top, bottom in zip(
        specimen.laws, specimen.borders, specimen.borders[1:], strict=False
    ):
        if callable(specimen.start):
            # The ends lie a hair inside, since the function may jump at an interface.
            seeds = np.append(top + (bottom - top) * NEAR, bottom - (bottom - top) * NEAR[::-1])
            function = Values(specimen.start, name, "depth").finite
            x, given = sampled(function, name, seeds, error)
            x[[0, -1]] = top, bottom
        else:
            x, given = np.array([top, bottom]), np.full(2, specimen.start)
        if isinstance(law, SoilLaw) and specimen.by_head:
            layers.append(Layer(x, given, law.moisture(given)))
        else:
            theta = within(law, name, given) if isinstance(law, Law) else given
            layers.append(Layer(x, given, theta))
    return layers
