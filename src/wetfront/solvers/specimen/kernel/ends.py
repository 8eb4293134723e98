"""The two ends of the specimen in one step. Side 0 is the face, and side 1 the far end.

So the index −side is that end's node, point or edge, and `inwards` the sign of water that enters.
"""

from wetfront.solvers.specimen.kernel.compiling import compiled
from wetfront.solvers.specimen.kernel.lookup import (
    count_below,
    put,
    state_of_head,
    state_of_moisture,
)
from wetfront.solvers.specimen.records import Column, Curves, Forcing, Kind, Record, Status


@compiled
def _at(forcing: Forcing, first: int, stop: int, t: float) -> tuple[float, float]:
    """The value just before t, and the integral up to t."""
    times, values = forcing.times, forcing.values
    k = count_below(times, first + 1, stop - 1, t) - 1
    gone = t - times[k]
    value = values[k] + (values[k + 1] - values[k]) * gone / (times[k + 1] - times[k])
    return value, forcing.totals[k] + gone * (values[k] + value) / 2


@compiled
def begin(
    column: Column, curves: Curves, forcing: Forcing, t: float, new: float, back: float, beta: float
) -> None:
    """Set what is known of each end for the step from t to new. back and beta are BDF2's."""
    for side in range(2):
        end, node, point = column.ends[side], column.nodes[-side], column.points[-side]
        edge, inwards = column.edges[-side], 1 - 2 * side
        value, total = _at(forcing, end.value, end.value_end, new)
        end.held = end.kind == Kind.MOISTURE or end.kind == Kind.HEAD
        if end.kind == Kind.MOISTURE:
            put(node, column.points, curves, state_of_moisture(curves, point.law, value))
        elif end.kind == Kind.HEAD:
            put(node, column.points, curves, state_of_head(curves, value))
        elif end.kind == Kind.TRANSFER:
            coefficient = _at(forcing, end.coefficient, end.coefficient_end, new)[0]
            end.ambient, end.rate = value, beta * end.area * coefficient
            edge.known = edge.passed_1 + back * (edge.passed_1 - edge.passed_2)
        elif end.kind != Kind.DRAINAGE:
            end.offered = end.area * (total - _at(forcing, end.value, end.value_end, t)[1])
            edge.known = edge.passed_1 + inwards * end.offered
            if end.kind == Kind.RAIN and node.s > state_of_head(curves, 0.0):
                put(node, column.points, curves, state_of_head(curves, 0.0))


@compiled
def linearise(column: Column, curves: Curves, flow: float) -> None:
    """The water that has passed each end, and its derivative."""
    for side in range(2):
        end, node, point = column.ends[side], column.nodes[-side], column.points[-side]
        edge, inwards = column.edges[-side], 1 - 2 * side
        edge.passed, slope = edge.known, 0.0
        if end.kind == Kind.TRANSFER:
            edge.passed += inwards * end.rate * (end.ambient - point.theta)
            slope = -inwards * end.rate * point.d_theta
        elif end.kind == Kind.DRAINAGE:
            edge.flux, edge.d_before = column.gravity * point.k, column.gravity * point.d_k
            edge.passed += flow * edge.flux
            slope = flow * edge.d_before
        elif end.kind == Kind.RAIN:
            driest = state_of_head(curves, end.driest)
            if end.offered < 0 and node.s < driest:
                edge.passed = edge.passed_1
            end.held = node.s >= state_of_head(curves, 0.0) or (
                end.offered < 0 and node.s == driest
            )
        edge.by_before, edge.by_after = (slope, 0.0) if side else (0.0, slope)


@compiled
def if_held(column: Column, side: int) -> tuple[float, float]:
    """The water that has passed a held end, by its node's balance, and the correction's share."""
    node, point, inwards = column.nodes[-side], column.points[-side], 1 - 2 * side
    onwards, neighbour = column.edges[1 - 3 * side], column.nodes[1 - 3 * side]
    change = (onwards.by_before if side else onwards.by_after) * neighbour.change
    return onwards.passed + change + inwards * (point.volume * point.theta - node.at_start), change


@compiled
def let_go(column: Column, curves: Curves) -> bool:
    """Release rain that is held at a head of 0 or at `driest`, if that needs more than it has."""
    released = False
    for side in range(2):
        end, edge = column.ends[side], column.edges[-side]
        if end.kind == Kind.RAIN and end.held:
            needed = (1 - 2 * side) * (if_held(column, side)[0] - edge.passed_1)
            if column.nodes[-side].s >= state_of_head(curves, 0.0):
                end.held = needed <= end.offered
            else:
                end.held = end.offered <= needed <= 0
                edge.passed = edge.passed_1 if needed > 0 else edge.passed
            released |= not end.held
    return released


@compiled
def limited(end: Record, curves: Curves, old: float, new: float) -> float:
    """Under rain, a state stops at a head of 0, and at `driest` while water evaporates."""
    driest = state_of_head(curves, end.driest)
    if end.offered < 0 and (old - driest) * (new - driest) < 0:
        return driest
    return min(new, state_of_head(curves, 0.0))


@compiled
def overdrawn(column: Column, curves: Curves) -> tuple[int, int]:
    """A status and a node, if a flux has driven its end out of the table."""
    for side in range(2):
        end, node = column.ends[side], column.nodes[-side]
        place = side * (len(column.nodes) - 1)
        if end.kind == Kind.FLUX and end.offered < 0 and node.s < 0:
            return Status.TOO_DRY.value, place
        beyond = curves.unit == 0 and node.s > curves.cubics.shape[1]
        if end.kind == Kind.FLUX and end.offered > 0 and beyond:
            return Status.TOO_WET.value, place
    return Status.RUNNING.value, 0
