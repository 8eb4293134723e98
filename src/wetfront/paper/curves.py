"""The rounded numbers that the figures are drawn from."""

import math

from wetfront.paper.claim_tables import costs
from wetfront.paper.rounding import fixed, order, significant
from wetfront.paper.rows import Results, Rows, picked

DIGITS = 4  # finer than a printed line


def _coarse(rows: Rows, labels: tuple[str, ...], numbers: tuple[str, ...]) -> Rows:
    return [
        picked(row, *labels) | {name: significant(row[name], DIGITS) for name in numbers}
        for row in rows
    ]


def figure1_profiles(results: Results) -> Rows:
    return [
        picked(row, "boundary") | {name: fixed(row[name], DIGITS) for name in ("eta", "u")}
        for row in results["profiles"]
    ]


def figure2_fronts(results: Results) -> Rows:
    return _coarse(results["fronts"], ("boundary", "alpha"), ("m", "front", "asymptote"))


def cost(results: Results) -> Rows:
    """An error that is only bounded is drawn at its bound."""
    return [
        picked(row, "method", "n")
        | {"work": significant(row["work"], 2), "error": float(row["value"].text)}
        for row in costs(results)
    ]


def lemma1_growth(results: Results) -> Rows:
    return _coarse(results["gronwall"], ("mu", "k"), ("f", "recurrence", "regime"))


def theorem2_orders(results: Results) -> Rows:
    return [
        picked(row, "boundary", "alpha", "m")
        | {"guaranteed": fixed(row["guaranteed"] or math.nan), "order": order(row)}
        for row in results["guaranteed_order"]
    ]
