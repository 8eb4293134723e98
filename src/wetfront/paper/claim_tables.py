"""The tables for claims that the paper makes in words."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from wetfront.paper.markup import MISSING, Table, fixed, level, scientific
from wetfront.paper.printed import Results
from wetfront.paper.tables import SYMBOLS

SLACK = 1e-9  # v(0) attains a sharp bound, up to the rounding of both


def slope(x: "pd.Series[float]", y: "pd.Series[float]") -> float:
    """The slope on logarithmic axes through the three points of largest x."""
    last = np.argsort(x.to_numpy())[-3:]
    if len(last) < 2 or (y.iloc[last] <= 0).any():
        return math.nan
    return float(np.polyfit(np.log(x.iloc[last].astype(float)), np.log(y.iloc[last]), 1)[0])


def _wide(data: pd.DataFrame, down: list[str], across: str, show: Callable[[float], str]) -> Table:
    """The column value, with a row for each combination of down."""
    blocks = [
        [
            [*map(level, names), *map(show, rows["value"])]
            for names, rows in block.groupby(down, sort=False)
        ]
        for _, block in (data.groupby(down[0], sort=False) if len(down) > 1 else [("", data)])
    ]
    first, *others = map(level, data[across].unique())
    header = [*(SYMBOLS.get(axis, axis) for axis in down), f"{SYMBOLS[across]} = {first}", *others]
    return Table(data[[*down, across, "value"]], header, blocks, len(down))


def large_m(results: Results) -> Table:
    data = results["large_m"].assign(value=lambda frame: frame["front"] / frame["asymptote"])
    return _wide(data, ["boundary", "alpha"], "m", partial(fixed, decimals=4))


def front_slopes(results: Results) -> Table:
    rows = [
        (start, m, slope(part["n"], part["front_error"]))
        for (start, m), part in results["front_slopes"].groupby(["start", "m"], sort=False)
    ]
    return _wide(pd.DataFrame(rows, columns=["start", "m", "value"]), ["start"], "m", fixed)


def finite_differences(results: Results) -> Table:
    data = results["finite_differences"].rename(columns={"u_error": "value"})
    return _wide(data, ["variant"], "n", scientific)


def finite_differences_flux(results: Results) -> Table:
    data = results["flux_boundaries"].rename(columns={"u_error": "value"})
    return _wide(data, ["boundary"], "n", scientific)


def naive_rectangle(results: Results) -> Table:
    frame = results["naive_rectangle"].rename(
        columns={"max_error": "largest", "end_error": "at z = 1"}
    )
    data = frame.melt(["method", "n"], ["largest", "at z = 1"], var_name="error")
    return _wide(data, ["method", "error"], "n", scientific)


def costs(results: Results) -> pd.DataFrame:
    direct = results["finite_differences"]
    direct = direct.assign(method="finite differences, " + direct["variant"])
    return pd.concat([direct, results["marching_cost"], results["spectral_cost"]])


def cost_exponents(results: Results) -> Table:
    """A method whose error does not fall has no exponent."""
    rows = []
    for method, part in costs(results).groupby("method", sort=False):
        alpha = float(part["alpha"].iloc[0])
        claimed = {"trapezoid": 1.0}.get(str(method), math.nan)
        if str(method).startswith("finite"):
            claimed = 2 / (2 - alpha)
        order, growth = -slope(part["n"], part["u_error"]), slope(part["n"], part["work"])
        if method != "spectral":  # it converges faster than any power
            rows.append(
                (method, order, growth, growth / order if order > 0.1 else math.nan, claimed)
            )
    data = pd.DataFrame(rows, columns=["method", "order", "growth", "value", "claimed"])
    header = ["method", "order of the error in N", "power of N in the work", "q", "claimed q"]
    return Table(data, header, [[[str(row[0]), *map(fixed, row[1:])] for row in rows]])


def _counted(cases: pd.DataFrame, by: dict[str, str], tests: dict[str, str]) -> Table:
    """For each group, how many cases pass each test. A test that does not apply is NaN."""
    groups = cases.groupby(list(by), sort=False)
    data = groups[list(tests)].sum(min_count=1).astype("Int64")
    data.insert(0, "cases", groups.size())
    data = data.reset_index()
    blocks = [
        [[MISSING if pd.isna(cell) else level(cell) for cell in row] for row in part.to_numpy()]
        for _, part in data.groupby("boundary", sort=False)
    ]
    return Table(data, [*by.values(), "cases", *tests.values()], blocks, len(by))


def _inside(frame: pd.DataFrame) -> "pd.Series[bool]":
    above = frame["lower"] <= frame["v_min"] * (1 + SLACK)
    return above & (frame["v_max"] <= frame["upper"] * (1 + SLACK))


def theorem1_bounds(results: Results) -> Table:
    frame = results["solution_bounds"]
    cases = frame.assign(
        kernel=(frame["k_minus"] <= frame["k_min"]) & (frame["k_max"] <= frame["k_plus"]),
        solution=_inside(frame),
        printed=(frame["printed_lower"] <= frame["v_min"]).where(frame["printed_lower"].notna()),
    ).astype({"printed": float})
    tests = {
        "kernel": "K, corrected bounds",
        "solution": "v, corrected bounds",
        "printed": "v, printed K₋",
    }
    return _counted(cases, {"boundary": "boundary", "reach": "X"}, tests)


def lemma2_bounds(results: Results) -> Table:
    frame = results["discrete_bounds"]
    cases = frame.assign(
        solution=_inside(frame), printed=frame["v_max"] <= frame["lower"] * (1 + SLACK)
    )
    tests = {"solution": "corrected bounds", "printed": "printed upper bound"}
    return _counted(cases, {"boundary": "boundary", "method": "method"}, tests)
