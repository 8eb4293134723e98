"""One implicit step: each node gains what passes the edge before it, less what passes the next.

An edge has passed `known` + flow · q, where q = g K_upstream + B · conductance · Δφ. With
P = Δx ΔK/Δφ, B follows P/(e^P − 1), which makes q exact for a steady flow where K is linear in φ.
It levels off at 1/4, so that a stale B never cuts suction off. q is monotone for any B, and so B is
not differentiated.

Newton's correction is applied to a node's own sum of water and outflow, which the table inverts.
That sum is nearly linear in θ where the soil is dry, and in φ or K where it is full.
"""

from wetfront.solvers.specimen.kernel import ends
from wetfront.solvers.specimen.kernel.compiling import compiled, inlined
from wetfront.solvers.specimen.kernel.lookup import SETTLED, place, put, state_of_sum
from wetfront.solvers.specimen.records import Column, Curves, Kind, Record

ITERATIONS = 40
DAMPED_ANEW = 12  # iterations in which B may follow the state
CAREFUL = 4  # iterations before a cycle is suspected
OVERSHOOT = 3.0  # the nodes may lose this many times the water that the linear system shifts
SINGULAR, FIRST_STRIDE = 1e-6, 0.01
ROUNDING = 1e-12  # of a value from the tables


@inlined
def _damping(wet: Record, dry: Record, full: float, length: float, descends: bool) -> float:
    """B, with ΔK taken as twice the distance of the upstream K from its mean over φ.

    Below saturation, K is taken to leave its wetter value as a power, with the slope that it has at
    the drier node. That places the near jump of a clay's K within the cell.
    """
    rise = max(wet.k - dry.k, 0.0) + 1e-6 * dry.d_k
    whole = wet.phi - dry.phi + 1e-6 * dry.d_phi + 1e-300
    part = max(min(wet.phi, full) - dry.phi, 0.0) + 1e-6 * dry.d_phi
    slope = dry.d_k / (dry.d_phi + 1e-300)
    lack = part / whole * (rise / (rise + slope * part + 1e-300))
    p = 2 * length * rise / whole * (lack if descends else 1 - lack)
    return float(0.25 + 2.25 / (3 + p * (2 + p)))


@compiled
def _linearise(column: Column, curves: Curves, flow: float, damp: bool) -> None:
    nodes, points, gravity = column.nodes, column.points, column.gravity
    down, up = max(gravity, 0.0), max(-gravity, 0.0)
    for index in range(1, len(nodes)):
        edge, near = column.edges[index], nodes[index - 1].last
        one, other = points[near], points[near + 1]
        fall = one.phi - other.phi
        if damp:
            full = curves.cubics[one.law, int(curves.full[one.law]), 1, 0]
            if fall > 0:
                edge.damping = _damping(one, other, full, edge.length, gravity > 0)
            else:
                edge.damping = _damping(other, one, full, edge.length, gravity < 0)
        conductance = edge.conductance * edge.damping
        edge.flux = conductance * fall + down * one.k - up * other.k
        edge.d_before = conductance * one.d_phi + down * one.d_k
        edge.d_after = -conductance * other.d_phi - up * other.d_k
        edge.passed = edge.known + flow * edge.flux
        edge.by_before, edge.by_after = flow * edge.d_before, flow * edge.d_after
    ends.linearise(column, curves, flow)


@compiled
def _eliminate(column: Column, flow: float, stride: float) -> float:
    """The tridiagonal system. Each pivot is a sum of positive terms, so nothing cancels.

    A full zone between two given fluxes has no storage, and the system is singular. It is then lent
    some, so that it shifts by that stride of its φ. Return the water that this leaves unbalanced.
    """
    nodes, points, edges = column.nodes, column.points, column.edges
    last = len(nodes) - 1
    spare, carried, lent, water = 1.0, 0.0, 0.0, 0.0
    for index in range(last + 1):
        node, before, after = nodes[index], edges[index], edges[index + 1]
        misfit, storage = carried + node.at_start + before.passed - after.passed, 0.0
        for at in range(node.first, node.last + 1):
            misfit -= points[at].volume * points[at].theta
            storage += points[at].volume * points[at].d_theta
        storage, water = storage - spare * before.by_after, water + abs(node.at_start)
        if (index == 0 and column.ends[0].held) or (index == last and column.ends[1].held):
            node.change, node.coupling, spare = 0.0, 0.0, 1.0
        else:
            diagonal = after.by_before - before.by_after
            if storage + after.by_before < SINGULAR * diagonal:
                point = points[node.first]
                size = flow * (point.spread * point.phi + point.k)
                loan = diagonal * (abs(misfit) / (stride * size + 1e-300) + 1e-15)
                if loan > storage:
                    storage += loan
                    lent += max(abs(misfit) - ROUNDING * (water + abs(before.passed)), 0.0)
            inverse = 1 / (storage + after.by_before)
            node.change, spare = misfit * inverse, storage * inverse
            node.coupling = -after.by_after * inverse
        carried = after.by_before * node.change
    for index in range(last - 1, -1, -1):
        nodes[index].change += nodes[index].coupling * nodes[index + 1].change
    return lent


@compiled
def _pass_on(column: Column) -> float:
    """The fluxes of the linear system, which balance exactly. Return the water that it shifts."""
    nodes, edges, shifted = column.nodes, column.edges, 0.0
    for node in nodes:
        node.s_tried = node.s
        for at in range(node.first, node.last + 1):
            shifted += column.points[at].volume * column.points[at].d_theta * abs(node.change)
    for side in range(2):
        edge, own = edges[-side], nodes[-side].change
        if column.ends[side].held:
            edge.passed, change = ends.if_held(column, side)
        else:
            change = (edge.by_before + edge.by_after) * own
            edge.passed, edge.flux = edge.passed + change, edge.flux + edge.d_before * own
        shifted += abs(change)
    for index in range(1, len(nodes)):
        edge, before, after = edges[index], nodes[index - 1].change, nodes[index].change
        edge.flux += edge.d_before * before + edge.d_after * after
        edge.passed += edge.by_before * before + edge.by_after * after
    return shifted


@compiled
def _move(column: Column, curves: Curves, flow: float, careful: bool) -> tuple[float, float]:
    """Apply the correction. Return the water by which the nodes miss it, and that they lose.

    If careful, a node that turns back goes at most half of its way, which ends a cycle.
    """
    nodes, points = column.nodes, column.points
    fall, last = flow * abs(column.gravity), len(nodes) - 1
    missed = lost = 0.0
    for index in range(last + 1):
        node = nodes[index]
        node.misfit, old, change = 0.0, node.s, node.change
        if change == 0:
            continue
        before = water = phi = k = 0.0
        for at in range(node.first, node.last + 1):
            point = points[at]
            before += point.volume * point.theta
            water += point.volume * (point.theta + point.d_theta * change)
            phi += point.spread * (point.phi + point.d_phi * change)
            k += point.k + point.d_k * change
        noise, wanted = ROUNDING * abs(water + fall * k), water + flow * phi + fall * k
        new = old + change
        if abs(change) > SETTLED or int(new) != int(old):
            new = state_of_sum(node, points, curves.cubics, wanted, flow, fall)
        free = new
        turns = (new - old) * node.travel < 0
        if turns and careful and abs(new - old) > abs(node.travel) / 2:
            new = old - node.travel / 2
        node.travel = new - old + (0.0 if turns else node.travel)
        if index in (0, last) and column.ends[min(index, 1)].kind == Kind.RAIN:
            new = ends.limited(column.ends[min(index, 1)], curves, old, new)
        place(node, points, curves, new)
        after = 0.0
        for at in range(node.first, node.last + 1):
            point = points[at]
            after += point.volume * point.theta
            phi -= point.spread * point.phi
            k -= point.k
        miss = abs(water - after) + fall * abs(k) + (flow * abs(phi) if new != free else 0.0)
        node.misfit = 0.0 if miss < noise else miss
        missed, lost = missed + node.misfit, lost + max(before - after - noise, 0.0)
    return missed, lost


@compiled
def _shorten(column: Column, curves: Curves, factor: float) -> None:
    """Near saturation the tangent shows no storage, and a correction can drain far too much."""
    for node in column.nodes:
        put(node, column.points, curves, node.s_tried)
        node.change, node.travel = factor * node.change, 0.0


@compiled
def gains(column: Column) -> tuple[float, float]:
    """The uptake, and the water that has moved: the sum of the sizes of the nodes' gains."""
    uptake = moved = 0.0
    for node in column.nodes:
        gain = -node.at_start
        for index in range(node.first, node.last + 1):
            gain += column.points[index].volume * column.points[index].theta
        uptake, moved = uptake + gain, moved + abs(gain)
    return uptake, moved


@compiled
def solve(
    column: Column, curves: Curves, clock: Record, flow: float, share: float, scale: float
) -> int:
    """The number of iterations, or 0 if they do not converge.

    A sharp front, or pressure among nearly full nodes, travels by one node an iteration.
    """
    heavy, tolerance = column.gravity != 0, max(share * scale, 3e-4 * clock.least_scale)
    stride, miss = FIRST_STRIDE, 0.0
    for iteration in range(ITERATIONS + len(column.nodes)):
        damp = iteration == 1 or (1 < iteration < DAMPED_ANEW and miss > 10 * tolerance)
        _linearise(column, curves, flow, heavy and damp)
        lent = _eliminate(column, flow, stride)
        while ends.let_go(column, curves):
            lent = _eliminate(column, flow, stride)
        stride *= 3 if lent > tolerance else 1
        allowed = OVERSHOOT * (lent + _pass_on(column)) + tolerance
        miss, lost = _move(column, curves, flow, iteration >= CAREFUL)
        for _ in range(20):
            if lost <= allowed:
                break
            _shorten(column, curves, max(0.5 * (allowed / lost) ** 0.5, 0.1))
            miss, lost = allowed, _move(column, curves, flow, False)[1]
        miss += lent
        clock.work += len(column.nodes)
        if not clock.since and miss > tolerance:  # the first water to move sets the scale
            tolerance = max(tolerance, share * gains(column)[1])
        if miss <= tolerance and (iteration > 0 or not heavy):
            return iteration + 1
        if not miss < 1e300:
            break
    return 0
