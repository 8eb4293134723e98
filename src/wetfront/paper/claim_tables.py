"""The tables for claims that the paper makes in words."""

import math
import statistics

from wetfront.paper.markup import AXIS_LETTERS, MISSING, Table, level
from wetfront.paper.rounding import EPSILON, ITERATION_LEVEL, ROUNDING_LEVEL, Rounded, error, fixed
from wetfront.paper.rows import Results, Row, Rows, column, groups, levels, picked
from wetfront.paper.tables import cells

SLACK = 1e-9  # v(0) attains a sharp bound, up to the rounding of both


def _finest(rows: Rows, name: str) -> Rows:
    """The three finest grids whose value is well above rounding."""
    return sorted((row for row in rows if row[name] > 1000 * EPSILON), key=lambda r: r["n"])[-3:]


def slope(rows: Rows, name: str) -> float:
    """The slope against N on logarithmic axes."""
    if len(_finest(rows, name)) < 2:
        return math.nan
    x, y = ([math.log(row[axis]) for row in _finest(rows, name)] for axis in ("n", name))
    return statistics.linear_regression(x, y).slope


def order_in_n(rows: Rows, name: str, sign: int = -1) -> Rounded:
    """The order with which an error falls, or its slope. The least error sets the digits."""
    if math.isnan(value := slope(rows, name)):
        return fixed(value)
    # η* = v(1)^(−m/2) magnifies the noise of v.
    noise = 5 * EPSILON * max(1, rows[0]["m"] * rows[0].get("front", 0) / 2)
    return fixed(sign * value, noise=noise / min(column(_finest(rows, name), name)))


def _wide(rows: Rows, down: list[str], across: str) -> Table:
    """The column value, with a line for each combination of down."""
    keys = levels(rows, across)
    blocks = [
        [
            [*map(level, names), *cells(line, "value", across, keys)]
            for names, line in groups(block, *down).items()
        ]
        for block in groups(rows, *down[:-1]).values()
    ]
    first, *others = map(level, keys)
    labels = [AXIS_LETTERS.get(axis, axis) for axis in down]
    header = [*labels, f"{AXIS_LETTERS[across]} = {first}", *others]
    return Table([picked(row, *down, across, "value") for row in rows], header, blocks, len(down))


def large_m(results: Results) -> Table:
    rows = [
        row | {"value": fixed(row["front"] / row["asymptote"], 4)} for row in results["large_m"]
    ]
    return _wide(rows, ["boundary", "alpha"], "m")


def front_slopes(results: Results) -> Table:
    rows = [
        {"start": start, "m": m, "value": order_in_n(part, "front_error", sign=1)}
        for (start, m), part in groups(results["front_slopes"], "start", "m").items()
    ]
    return _wide(rows, ["start"], "m")


def _u_errors(rows: Rows, noise: float) -> Rows:
    return [row | {"value": error(row["u_error"], noise)} for row in rows]


def finite_differences(results: Results) -> Table:
    return _wide(_u_errors(results["finite_differences"], ITERATION_LEVEL), ["variant"], "n")


def finite_differences_flux(results: Results) -> Table:
    return _wide(_u_errors(results["flux_boundaries"], ITERATION_LEVEL), ["boundary"], "n")


def naive_rectangle(results: Results) -> Table:
    rows = [
        row | {"error": place, "value": error(row[name])}
        for name, place in (("max_error", "largest"), ("end_error", "at z = 1"))
        for row in results["naive_rectangle"]
    ]
    return _wide(rows, ["method", "error"], "n")


def costs(results: Results) -> Rows:
    """Each method's work, and its rounded error as value."""
    direct = [
        row | {"method": f"finite differences, {row['variant']}"}
        for row in _u_errors(results["finite_differences"], ITERATION_LEVEL)
    ]
    others = results["marching_cost"] + results.get("spectral_cost", [])
    return direct + _u_errors(others, ROUNDING_LEVEL)


def cost_exponents(results: Results) -> Table:
    """A method whose error does not fall has no exponent."""
    data = []
    for (method,), part in groups(costs(results), "method").items():
        if method == "spectral":  # it converges faster than any power
            continue
        claimed = {"trapezoid": 1.0}.get(method, math.nan)
        if method.startswith("finite"):
            claimed = 2 / (2 - part[0]["alpha"])
        order, growth = order_in_n(part, "u_error"), slope(part, "work")
        decimals = len(order.text.partition(".")[2])
        exponent = growth / -slope(part, "u_error") if order > 0.1 else math.nan
        data.append(
            {"method": method, "order": order, "growth": fixed(growth)}
            | {"value": fixed(exponent, decimals)}
            | {"claimed": fixed(claimed)}
        )
    header = ["method", "order of the error in N", "power of N in the work", "q", "claimed q"]
    return Table(data, header, [[list(map(str, row.values())) for row in data]])


def _counted(cases: Rows, by: dict[str, str], tests: dict[str, str]) -> Table:
    """For each group, how many cases pass each test. A test that does not apply is None."""
    data = [
        picked(part[0], *by)
        | {"cases": len(part)}
        | {test: sum(column(part, test)) if column(part, test) else None for test in tests}
        for part in groups(cases, *by).values()
    ]
    blocks = [
        [[MISSING if cell is None else level(cell) for cell in row.values()] for row in part]
        for part in groups(data, "boundary").values()
    ]
    return Table(data, [*by.values(), "cases", *tests.values()], blocks, len(by))


def _at_most(row: Row, low: str, high: str) -> bool | None:
    return None if row[low] is None else bool(row[low] <= row[high] * (1 + SLACK))


def _inside(row: Row) -> bool | None:
    return _at_most(row, "lower", "v_min") and _at_most(row, "v_max", "upper")


def theorem1_bounds(results: Results) -> Table:
    cases = [
        row
        | {"kernel": _at_most(row, "k_minus", "k_min") and _at_most(row, "k_max", "k_plus")}
        | {"solution": _inside(row), "printed": _at_most(row, "printed_lower", "v_min")}
        for row in results["solution_bounds"]
    ]
    tests = {
        "kernel": "K, corrected bounds",
        "solution": "v, corrected bounds",
        "printed": "v, printed K₋",
    }
    return _counted(cases, {"boundary": "boundary", "reach": "X"}, tests)


def lemma2_bounds(results: Results) -> Table:
    cases = [
        row | {"solution": _inside(row), "printed": _at_most(row, "v_max", "lower")}
        for row in results["discrete_bounds"]
    ]
    tests = {"solution": "corrected bounds", "printed": "printed upper bound"}
    return _counted(cases, {"boundary": "boundary", "method": "method"}, tests)
