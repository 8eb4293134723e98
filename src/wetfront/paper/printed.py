"""The paper's 77 printed numbers beside the computed ones, and the rule that judges each."""

import csv
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import NamedTuple

from wetfront.paper import rounding
from wetfront.paper.catalogue import PRINTED_TABLES
from wetfront.paper.rounding import ROUNDING_LEVEL, Rounded
from wetfront.paper.rows import Results, Row, Rows, having, picked, where

VERDICTS = ("matches", "better", "close", "differs")
CLOSE = 0.02
RECTANGLE_ORDER = "0.99"  # stated in the text of section 4.2 for every m, so not among the 77
AXES = ("alpha", "m", "gamma", "n")
ERROR_TABLES = (2, 6)


class Layout(NamedTuple):
    column: str  # the one that the paper prints
    rounded: Callable[[Row], Rounded]
    axes: tuple[str, ...]  # of the CSV


LAYOUTS = {
    2: Layout("max_error", lambda row: rounding.error(row["max_error"]), ("gamma", "m")),
    3: Layout("order", rounding.order, ("m", "method", "start")),
    4: Layout("m0", lambda row: rounding.fixed(row["m0"]), ("alpha",)),
    5: Layout("order", rounding.order, ("alpha", "m", "start")),
    6: Layout("front_error", lambda row: rounding.error(row["front_error"]), ("n", "start")),
}


def verdict(value: float, printed: str, is_error: bool) -> str:
    """printed is text, because its last digit sets the precision."""
    number = Decimal(printed)
    unit = Decimal(1).scaleb(int(number.as_tuple().exponent))
    gap = abs(Decimal(repr(value)) - number)
    if gap <= unit or (is_error and max(value, float(number)) <= ROUNDING_LEVEL):
        return "matches"
    if is_error and value < number:
        return "better"
    return "close" if float(gap) <= CLOSE * abs(float(number)) else "differs"


@cache
def printed_numbers() -> Rows:
    kinds: dict[str, Callable[[str], object]] = dict.fromkeys(AXES, float)
    kinds |= {"table": int, "quantity": str, "n": int, "printed": Rounded}
    lines = Path(__file__).with_name("printed.csv").read_text(encoding="utf-8").splitlines()
    return [
        {name: kinds[name](text) if text else None for name, text in row.items()}
        for row in csv.DictReader(lines)
    ]


def _is_at(row: Row, printed: Row) -> bool:
    return all(printed[axis] in (None, row.get(axis, printed[axis])) for axis in AXES)


def beside_printed(number: int, rows: Rows) -> Rows:
    """The rows with their rounded value, the number that the table prints there, and a verdict."""
    layout, table = LAYOUTS[number], where(printed_numbers(), table=number)
    joined = []
    for row in rows:
        printed = next((cell["printed"] for cell in table if _is_at(row, cell)), None)
        setting = (row.get("method", "trapezoid"), row.get("boundary", "dirichlet"))
        judged = None
        if setting != ("trapezoid", "dirichlet"):
            printed = Rounded(RECTANGLE_ORDER) if (number, setting[0]) == (3, "rectangle") else None
        elif printed:
            judged = verdict(row[layout.column], printed.text, number in ERROR_TABLES)
        joined.append(row | {"value": layout.rounded(row), "printed": printed, "verdict": judged})
    return joined


def compared(number: int, results: Results) -> Rows:
    """A table's own experiment. Only step is judged, the start with which Table 6 reproduces."""
    return [
        row if row.get("start", "step") == "step" else row | {"verdict": None}
        for row in beside_printed(number, results[PRINTED_TABLES[number]])
    ]


def reproduction(results: Results) -> Rows:
    """A row for each printed number that the grids cover."""
    judged = {number: having(compared(number, results), "verdict") for number in LAYOUTS}
    return [
        printed | picked(row, "value", "verdict")
        for printed in printed_numbers()
        for row in judged[printed["table"]]
        if _is_at(row, printed)
    ]
