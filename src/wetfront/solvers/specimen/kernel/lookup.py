"""Between a node's state s and its θ, φ and K."""

import math

from wetfront.solvers.specimen.kernel.compiling import compiled, inlined
from wetfront.solvers.specimen.records import Curves, Record, Records
from wetfront.support.checks import Array

SETTLED = 3e-3  # of a cell: across so little, a cubic is a line


@compiled
def count_below(rising: Array, low: int, high: int, value: float) -> int:
    """The first index from low to high at which the entry is not below the value."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
    return low


@inlined
def _cell(cubics: Array, s: float) -> int:
    return int(min(max(s, 0.0), cubics.shape[1] - 1.0))


@inlined
def _cubic(cubics: Array, law: int, cell: int, which: int, t: float) -> tuple[float, float]:
    top = cubics[law, cell, which, 3] * t
    upper = top + cubics[law, cell, which, 2]
    slope = upper * t + cubics[law, cell, which, 1]
    return slope * t + cubics[law, cell, which, 0], slope + (upper + top) * t


@inlined
def place(node: Record, points: Records, curves: Curves, s: float) -> None:
    node.s, cubics = s, curves.cubics
    cell = _cell(cubics, s)
    for index in range(node.first, node.last + 1):
        point = points[index]
        point.theta, point.d_theta = _cubic(cubics, point.law, cell, 0, s - cell)
        point.phi, point.d_phi = _cubic(cubics, point.law, cell, 1, s - cell)
        point.k, point.d_k = _cubic(cubics, point.law, cell, 2, s - cell)


@compiled
def put(node: Record, points: Records, curves: Curves, s: float) -> None:
    """`place`, where speed does not matter."""
    place(node, points, curves, s)


@inlined
def _mixed(
    node: Record, points: Records, cubics: Array, cell: int, power: int, flow: float, fall: float
) -> float:
    total = 0.0
    for index in range(node.first, node.last + 1):
        point = points[index]
        total += point.volume * cubics[point.law, cell, 0, power]
        total += flow * point.spread * cubics[point.law, cell, 1, power]
        total += fall * cubics[point.law, cell, 2, power]
    return total


@inlined
def state_of_sum(
    node: Record, points: Records, cubics: Array, wanted: float, flow: float, fall: float
) -> float:
    """The s at which volume · θ + flow · spread · φ + fall · K, summed over the node, is wanted."""
    last = cubics.shape[1] - 1
    cell = _cell(cubics, node.s)
    base = _mixed(node, points, cubics, cell, 0, flow, fall)
    way, other, stride = (-1 if wanted < base else 1), cell, 1
    while True:  # gallop until the two cells lie on either side
        other = min(max(cell + way * stride, 0), last)
        if other == cell:
            break
        level = _mixed(node, points, cubics, other, 0, flow, fall)
        if (wanted < level) == (way > 0):
            if way < 0:
                cell, other, base = other, cell, level
            break
        cell, base, stride = other, level, 2 * stride
    while other - cell > 1:
        middle = (cell + other) // 2
        level = _mixed(node, points, cubics, middle, 0, flow, fall)
        if wanted < level:
            other = middle
        else:
            cell, base = middle, level
    first = _mixed(node, points, cubics, cell, 1, flow, fall)
    second = _mixed(node, points, cubics, cell, 2, flow, fall)
    third = _mixed(node, points, cubics, cell, 3, flow, fall)
    rest, t = wanted - base, node.s - cell
    if not 0 <= t <= 1:
        t = rest / (first + second + third)
    if cell in (0, last):
        return cell + rest / first
    for _ in range(6):
        step = (rest - t * (first + t * (second + t * third))) / (
            first + t * (2 * second + 3 * t * third)
        )
        t = min(max(t + step, 0.0), 1.0)
        if abs(step) < SETTLED:
            break
    return float(cell + t)


@compiled
def state_of_head(curves: Curves, head: float) -> float:
    wetness = curves.wetness
    count = len(wetness)
    if head >= 0:
        return float(count + 1 + head / curves.unit)
    z = -math.log(-head)
    above = count_below(wetness, 0, count, z)
    if above == 0:
        return math.exp(z - wetness[0])
    if above == count:
        return count + 1 - math.exp(wetness[-1] - z)
    return float(above + (z - wetness[above - 1]) / (wetness[above] - wetness[above - 1]))


@compiled
def state_of_moisture(curves: Curves, law: int, theta: float) -> float:
    cubics, full = curves.cubics, curves.full[law]
    top = _cell(cubics, full)
    if curves.unit > 0 and theta >= cubics[law, top, 0, 0]:
        return float(full)
    cell = max(count_below(cubics[law, :, 0, 0], 0, top + 1, theta) - 1, 0)
    t = 0.0
    for _ in range(8):
        value, slope = _cubic(cubics, law, cell, 0, t)
        t = min(max(t + (theta - value) / slope, 0.0), 1.0) if slope > 0 else t
    return float(cell + t)
