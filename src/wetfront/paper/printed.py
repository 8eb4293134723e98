"""The paper's 77 printed numbers beside the computed ones, and the rule that judges each."""

from decimal import Decimal
from pathlib import Path

import pandas as pd

from wetfront.paper.catalogue import PRINTED_TABLES

Results = dict[str, pd.DataFrame]

VERDICTS = ("matches", "better", "close", "differs")
ROUNDING_LEVEL = 1e-14
CLOSE = 0.02
RECTANGLE_ORDER = "0.99"  # stated in the text of section 4.2 for every m, so not among the 77
AXES = ("alpha", "m", "gamma", "n")
ERROR_TABLES = (2, 6)
# For each table: the column that it prints, and the axes of its CSV.
LAYOUTS = {
    2: ("max_error", ["gamma", "m"]),
    3: ("order", ["m", "method", "start"]),
    4: ("m0", ["alpha"]),
    5: ("order", ["alpha", "m", "start"]),
    6: ("front_error", ["n", "start"]),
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


def printed_numbers() -> pd.DataFrame:
    path = Path(__file__).with_name("printed.csv")
    return pd.read_csv(path, dtype={"printed": "str", "n": "Int64"})


def compared(number: int, results: Results) -> pd.DataFrame:
    """The table's experiment with the columns value, printed and verdict.

    The step start is judged, since it is the one with which Table 6 reproduces.
    """
    frame = results[PRINTED_TABLES[number]].rename(columns={LAYOUTS[number][0]: "value"})
    printed = printed_numbers().query(f"table == {number}").dropna(axis="columns")
    keys = [axis for axis in AXES if axis in printed and axis in frame]
    frame = frame.merge(printed[[*keys, "printed"]], on=keys, how="left")
    judged = frame["printed"].notna()
    if "method" in frame:
        judged &= frame["method"] == "trapezoid"
        frame.loc[frame["method"] != "trapezoid", "printed"] = None
        if number == 3:
            frame.loc[frame["method"] == "rectangle", "printed"] = RECTANGLE_ORDER
    if "start" in frame:
        judged &= frame["start"] == "step"
    frame["verdict"] = [
        verdict(value, text, number in ERROR_TABLES) if counts else None
        for value, text, counts in zip(frame["value"], frame["printed"], judged, strict=True)
    ]
    return frame


def reproduction(results: Results) -> pd.DataFrame:
    """A row for each printed number that the grids cover."""
    rows = []
    for number, printed in printed_numbers().groupby("table"):
        judged = compared(int(str(number)), results).dropna(subset="verdict")
        keys = [axis for axis in AXES if printed[axis].notna().all() and axis in judged]
        rows.append(printed.merge(judged[[*keys, "value", "verdict"]], on=keys))
    return pd.concat(rows, ignore_index=True)
