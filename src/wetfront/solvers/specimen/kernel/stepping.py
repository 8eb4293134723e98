"""BDF2 with steps of varying size, on the modes z′ = q − rate · z of each edge's memory."""

import math

from wetfront.solvers.specimen.kernel import ends, newton
from wetfront.solvers.specimen.kernel.compiling import compiled, entry
from wetfront.solvers.specimen.kernel.lookup import put, state_of_head, state_of_moisture
from wetfront.solvers.specimen.records import (
    Column,
    Curves,
    Forcing,
    Kind,
    Memory,
    Record,
    Records,
    Results,
    Status,
)
from wetfront.support.checks import Array

GROWTH = 2.0  # of a step over the last; BDF2 is stable up to 1 + √2
ITERATED = 3.0  # Newton's tolerance against a step's; the next step makes up what it leaves
CONSERVED = 1e-8  # of the water moved, at the times asked for
NOISE = 1e-9  # of the water at the start: the least that counts as moving
THROUGH = 0.01  # of the water that passes right through: as much counts as moving
SHORTEST = 1e-13  # step, against the time


@compiled
def _recall(
    column: Column, memory: Memory, modes: Array, now: int, back: float, beta: float
) -> float:
    """What each edge would have passed with q = 0. Return the factor of q. modes[2] is scratch."""
    flow, known = memory.instant, modes[2, 0]
    known[:] = 0.0
    for mode in range(len(memory.rates)):
        weight = memory.weights[mode] / (1 + beta * memory.rates[mode])
        flow += beta * weight
        last, earlier = modes[now, mode], modes[1 - now, mode]
        for index in range(len(known)):
            known[index] += weight * (last[index] + back * (last[index] - earlier[index]))
    for index in range(len(known)):
        column.edges[index].known = known[index]
    return flow


@compiled
def _remember(
    column: Column, memory: Memory, modes: Array, now: int, back: float, beta: float
) -> None:
    gained = modes[2, 0]
    for index in range(len(gained)):
        gained[index] = beta * column.edges[index].flux
    for mode in range(len(memory.rates)):
        kept = 1 / (1 + beta * memory.rates[mode])
        last, new = modes[now, mode], modes[1 - now, mode]
        for index in range(len(gained)):
            new[index] = kept * (last[index] + back * (last[index] - new[index]) + gained[index])


@compiled
def _local_error(column: Column, clock: Record, dt: float, beta: float) -> float:
    """Of the water that has passed an edge, on average: from a parabola through the last three."""
    one, two = clock.dt_1, clock.dt_2
    bend = dt * (dt + one) / (one + two)
    total = 0.0
    for edge in column.edges:
        change = (edge.passed_1 - edge.passed_2) * ((dt + bend) / one)
        change -= (edge.passed_2 - edge.passed_3) * (bend / two)
        total += max(abs(edge.passed - edge.passed_1 - change) - 1e-14 * abs(edge.passed), 0.0)
    return float(total / len(column.edges) * beta / (dt + one + two))


@compiled
def _accept(column: Column, curves: Curves, weight: float) -> None:
    for side in range(2):
        end, node, edge = column.ends[side], column.nodes[-side], column.edges[-side]
        inwards = 1 - 2 * side
        if end.kind == Kind.RAIN and node.s >= state_of_head(curves, 0.0):
            end.runoff += end.offered - inwards * (edge.passed - edge.passed_1)
    for edge in column.edges:
        edge.passed_1, edge.passed_2, edge.passed_3 = edge.passed, edge.passed_1, edge.passed_2
    for index, node in enumerate(column.nodes):
        node.s_before, node.travel = node.s, 0.0
        if index:
            gap = column.points[node.first].theta - column.points[node.first - 1].theta
            column.edges[index].activity += weight * abs(gap)


@compiled
def _balance(row: Record, column: Column, clock: Record, uptake: float) -> None:
    row.t, row.uptake, row.runoff = clock.t, uptake, column.ends[0].runoff + column.ends[1].runoff
    row.inflow, row.outflow = column.edges[0].passed, column.edges[-1].passed


@compiled
def _report(column: Column, clock: Record, results: Results, uptake: float) -> None:
    _balance(results.balance[clock.output], column, clock, uptake)
    for index, node in enumerate(column.nodes):
        results.states[clock.output, index] = node.s
    parts = (len(column.nodes) - 1) // (results.passed.shape[1] - 1)
    for index in range(results.passed.shape[1]):
        one, other = column.edges[index * parts], column.edges[index * parts + 1]
        share = one.length / (one.length + other.length)
        results.passed[clock.output, index] = one.passed + share * (other.passed - one.passed)
    clock.output += 1


@compiled
def _go_back(column: Column, curves: Curves) -> int:
    """To the start of the step. Return the node that missed most."""
    worst = 0
    for index, node in enumerate(column.nodes):
        put(node, column.points, curves, node.s_before)
        if node.misfit > column.nodes[worst].misfit:
            worst = index
    return worst


@compiled
def _start(column: Column, curves: Curves, by_head: bool) -> None:
    """With an even start, the water is that of the table, so that a state at rest stays so."""
    for node in column.nodes:
        if by_head:
            node.s_before = state_of_head(curves, node.own_start)
        else:
            law = column.points[node.first].law
            node.s_before = state_of_moisture(curves, law, node.own_start)
        put(node, column.points, curves, node.s_before)
        for point in column.points[node.first : node.last + 1]:
            node.at_start += point.volume * point.theta if by_head else 0.0


@entry
def march(
    column: Column,
    curves: Curves,
    forcing: Forcing,
    memory: Memory,
    modes: Array,
    stops: Records,
    clocks: Records,
    results: Results,
    by_head: bool,
    work: int,
) -> None:
    """Go on until the last stop, a failure, or that much work. The clock says which."""
    clock = clocks[0]
    if clock.work == 0:
        _start(column, curves, by_head)
        for node in column.nodes:
            clock.least_scale += NOISE * abs(node.at_start) + 1e-250
    while clock.status == Status.RUNNING and clock.work < work:
        stop = stops[clock.stop]
        gap = stop.t - (stops[clock.stop - 1].t if clock.stop else 0.0)
        if clock.dt == 0:
            clock.dt = clock.first_step * gap
        # Steps shrink with the cells even where the tolerance does not ask for it, or two grids
        # would share an error, and hide it.
        longest = min(2 * gap, math.sqrt(gap * (clock.t - clock.jumped + clock.dt))) / clock.parts
        left, dt = stop.t - clock.t, min(clock.dt, longest)
        arrives = left <= 1.05 * dt
        new = stop.t if arrives else clock.t + min(dt, left / 2)
        dt = new - clock.t
        ratio = dt / clock.dt_1 if clock.since else 0.0
        back, beta = ratio**2 / (1 + 2 * ratio), dt * (1 + ratio) / (1 + 2 * ratio)

        flow = _recall(column, memory, modes, clock.steps % 2, back, beta)
        ends.begin(column, curves, forcing, clock.t, new, back, beta)
        through = min(abs(column.edges[0].passed_1), abs(column.edges[-1].passed_1))
        scale = max(stop.scale, clock.most_moved, clock.least_scale, THROUGH * through)
        share = CONSERVED if arrives and stop.is_output else 1.0
        share = min(share, ITERATED * clock.tolerance)
        iterations = newton.solve(column, curves, clock, flow, share, scale)
        error = 0.0
        if iterations and clock.since >= 2:
            error = _local_error(column, clock, dt, beta) / (clock.tolerance * scale)
        factor = min(0.85 / (error + 1e-9) ** (1 / 3), GROWTH) if iterations else 0.3
        status, place = ends.overdrawn(column, curves)
        if not iterations or error > 2 or status:
            worst = _go_back(column, curves)
            clock.dt = dt * (0.3 if status else max(factor, 0.2))
            if status and iterations and dt < 1e-3 * max(new, clock.first_step * gap):
                clock.status, clock.place = status, place
            elif clock.dt < SHORTEST * max(clock.t, 1e-20 * gap):
                clock.status, clock.place = Status.STUCK, worst
            continue

        _remember(column, memory, modes, clock.steps % 2, back, beta)
        uptake, moved = newton.gains(column)
        clock.most_moved = max(clock.most_moved, moved)
        _accept(column, curves, dt / stop.span / (clock.most_moved + 1e-300))
        clock.t, clock.dt, clock.dt_1, clock.dt_2 = new, dt * factor, dt, clock.dt_1
        clock.steps, clock.since = clock.steps + 1, clock.since + 1
        if new >= clock.mark / (len(results.history) - 1) * stops[-1].t:
            _balance(results.history[clock.mark], column, clock, uptake)
            clock.mark += 1
        if arrives:
            stop.scale = clock.most_moved
            if stop.is_output:
                _report(column, clock, results, uptake)
            if stop.jumps:
                clock.since, clock.dt, clock.jumped = 0, 0.0, new
            clock.stop += 1
            clock.status = Status.DONE if clock.stop == len(stops) else Status.RUNNING
