"""What the compiled loop is handed: arrays of records, so that every number has its name.

θ is measured from the dry end of its table, and so is φ = ∫D dθ. The state s of a node is its
place in the table: the number of a cell, and a fraction.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from wetfront.support.checks import Array

Records = Any  # an array of one of the types below
Record = Any


def _record(whole: str, real: str) -> np.dtype[Any]:
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)


class Kind(IntEnum):
    MOISTURE = 0
    HEAD = 1
    FLUX = 2
    RAIN = 3
    TRANSFER = 4
    DRAINAGE = 5


class Status(IntEnum):
    RUNNING = 0
    DONE = 1
    STUCK = 2
    TOO_WET = 3
    TOO_DRY = 4


# A node has one point, or at an interface one in each layer: first and last. at_start is its
# water at t = 0, and own_start its moisture or head. The rest belongs to Newton's method.
NODE = _record(
    "first last",
    "s s_before s_tried at_start own_start misfit change coupling travel",
)
# A node's share of one layer. spread is the conductance to its neighbours there. Each d_ is by s.
POINT = _record("law", "volume spread theta phi k d_theta d_phi d_k")
# Edge i lies before node i, so the first and the last are the specimen's ends. passed is the water
# that has crossed it inwards, by now and by the three times before. by_before and by_after are its
# derivatives by the states of the two nodes, and d_before and d_after those of the flux.
EDGE = _record(
    "",
    "conductance length damping flux d_before d_after known passed by_before by_after "
    "passed_1 passed_2 passed_3 activity",
)
# value and coefficient are the places of two series in `Forcing`, each up to its _end.
END = _record(
    "kind value value_end coefficient coefficient_end held",
    "area driest offered runoff ambient rate",
)
# since counts the steps from the last jump, and work the nodes that Newton's method has visited.
CLOCK = _record(
    "status place stop output mark since steps work parts",
    "t dt dt_1 dt_2 most_moved least_scale tolerance first_step jumped",
)
# A time on which a step must end. A jump starts the method afresh. scale is the water to which the
# errors before it are compared, and span the time between the outputs on either side.
STOP = _record("jumps is_output", "t scale span")
BALANCE = _record("", "t uptake inflow outflow runoff")


class Curves(NamedTuple):
    """θ, φ and K of each law against s. The first and the last cell go on without end."""

    cubics: Array  # [law, cell, quantity, power of the fraction]
    wetness: Array  # −ln of the suction at the inner edges of the cells, for soils
    full: Array  # for each law, the s from which it is saturated
    unit: float  # the head that s gains in the last cell; 0 if the law is no soil


class Forcing(NamedTuple):
    """Lines through points. A time stands twice where the value jumps."""

    times: Array
    values: Array
    totals: Array  # the integral from 0


class Memory(NamedTuple):
    """The kernel of the time integral is instant · δ(t) + Σ weight · e^(−rate t)."""

    rates: Array
    weights: Array
    instant: float


class Column(NamedTuple):
    nodes: Records
    points: Records
    edges: Records
    ends: Records
    gravity: float


class Results(NamedTuple):
    states: Array  # [output, node]
    passed: Array  # [output, node of the coarsest grid]
    balance: Records  # at each output
    history: Records  # the same, at times between
