"""One run on a grid that the caller holds, with no estimate of its error.

A fit needs that: a grid that followed the parameters would make its differences rough.
"""

import numpy as np

from wetfront.solvers.specimen import curves, grid
from wetfront.solvers.specimen.records import Status
from wetfront.solvers.specimen.run import Runner
from wetfront.solvers.specimen.specimen import Specimen
from wetfront.support.checks import Array
from wetfront.support.errors import ConvergenceError

WORK = 2000  # visits of each node, for each part of a cell, beyond those that the outputs need


def quick_moistures(specimen: Specimen, least: float, parts: int) -> tuple[Array, Array]:
    """The nodes of one layer, and θ there in a row for each time. least is the shallowest front."""
    runner, coarse = Runner(specimen), grid.for_fronts(specimen, least)
    work = parts * len(coarse.layer) * (WORK * parts + 20 * len(specimen.times))
    run = runner.run(coarse, parts, np.zeros(1), work, lambda _: None)
    if run.status != Status.DONE:
        raise ConvergenceError("the specimen has no quick solution with these parameters")
    tables, states = runner.tables, run.results.states
    theta = tables.low[0] + curves.moisture_at(tables.curves, 0, states.ravel())
    return run.grid.x, np.clip(theta, tables.low[0], tables.high[0]).reshape(states.shape)
