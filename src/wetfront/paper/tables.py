"""Tables 1 to 6, laid out as in the paper, with printed and computed values together."""

from collections.abc import Callable
from decimal import Decimal

import pandas as pd

from wetfront.paper.markup import MISSING, Table, fixed, level, scientific
from wetfront.paper.printed import ERROR_TABLES, LAYOUTS, Results, compared

SYMBOLS = {"alpha": "α", "gamma": "γ", "n": "N", "m": "m"}
FORMULAS = {
    "dirichlet": ["0", "1 − α", "α/2", "y(1)^(−m/2)"],
    "neumann": ["α/(m + 2)", "1 − α(m + 1)/(m + 2)", "α(m + 1)/(m + 2)", "J^(−m/(m + 2))"],
    "robin": ["α/m", "1 − α(m − 1)/m", "α", "y(1)/J"],
}


def table1_exponents(results: Results) -> Table:
    data = results["exponents"][["boundary", "a", "b", "A", "B", "front"]]
    blocks = [
        [
            [level(row["boundary"]), *FORMULAS[row["boundary"]]],
            ["", *(fixed(row[column], 6) for column in ("a", "A", "b", "front"))],
        ]
        for row in data.to_dict("records")
    ]
    return Table(data, ["boundary", "a", "A", "b = B", "η*"], blocks)


def _as_printed(text: str) -> str:
    return scientific(float(text), len(Decimal(text).as_tuple().digits)) if "e" in text else text


def _beside_printed(number: int, results: Results, across: str, down: str | None = None) -> Table:
    """For each value of down: the printed row, a computed row for each start, and the verdicts."""
    frame = compared(number, results)
    levels = list(frame[across].unique())
    show: Callable[[float], str] = scientific if number in ERROR_TABLES else fixed

    def cells(rows: pd.DataFrame, column: str, write: Callable[..., str]) -> list[str]:
        known = rows.dropna(subset=column)
        values = dict(zip(known[across], known[column], strict=True))
        return [write(values[key]) if key in values else MISSING for key in levels]

    blocks = []
    for name, rows in frame.groupby(down, sort=False) if down else [("", frame)]:
        block = [["printed", *cells(rows, "printed", _as_printed)]]
        starts = rows.groupby("start", sort=False) if "start" in rows else [("computed", rows)]
        block += [[str(start), *cells(part, "value", show)] for start, part in starts]
        if rows["verdict"].notna().any():
            block.append(["verdict", *cells(rows, "verdict", str)])
        if down:
            title = f"{SYMBOLS[down]} = {level(name)}" if down in SYMBOLS else level(name)
            block = [[title if row is block[0] else "", *row] for row in block]
        blocks.append(block)
    header = [*([""] if down else []), SYMBOLS[across], *map(level, levels)]
    return Table(frame[[*LAYOUTS[number][1], "value", "printed"]], header, blocks, 2 if down else 1)


def table2_constant_solution(results: Results) -> Table:
    return _beside_printed(2, results, across="gamma", down="m")


def table3_sine_orders(results: Results) -> Table:
    return _beside_printed(3, results, across="m", down="method")


def table4_critical_m(results: Results) -> Table:
    return _beside_printed(4, results, across="alpha")


def table5_porous_orders(results: Results) -> Table:
    return _beside_printed(5, results, across="alpha", down="m")


def table6_front_error(results: Results) -> Table:
    return _beside_printed(6, results, across="n")
