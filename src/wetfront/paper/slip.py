"""The cause that we infer for Table 5's digits, with its controls."""

from wetfront.paper.claims import Claim, listed
from wetfront.paper.markup import level
from wetfront.paper.printed import beside_printed
from wetfront.paper.rounding import cut_order, fixed, significant
from wetfront.paper.rows import Results, Rows, groups, having, picked, where

LEAST_SHARE = 0.9  # of the cells that a cause must give to the digit
RECIPE = (
    "For the row “as authors”, the second incomplete beta function in the kernel of section 4.3 "
    "takes a + b + 1 for the printed a + 2b + 1. The start is {start}, the base is N = {n}, and "
    "each order is cut to two decimals, not rounded."
)
SEARCH = "The slip is the best of several hundred misreadings that we tried."
COURTESY = (
    "The slip vanishes at α = 1, and so leaves Table 6 alone. Our own rows and verdicts use "
    "the printed kernel."
)


def _cells(results: Results, experiment: str) -> Rows:
    """Its orders where the paper prints one, and whether each has the printed digits."""
    rows = having(beside_printed(5, results.get(experiment, [])), "printed")
    return [row | {"given": cut_order(row).text == row["printed"].text} for row in rows]


def _score(cells: Rows) -> str:
    return f"{len(where(cells, given=True))} of {len(cells)}"


def _left(cells: Rows, judged: Rows) -> str:
    missed = where(cells, given=False)
    if len(missed) != 1:
        return ""
    (row,) = missed
    matching = where(judged, verdict="matches", **picked(row, "alpha", "m"))
    return (
        f"One cell is left: α = {level(row['alpha'])}, m = {level(row['m'])} gives "
        f"{fixed(row['order'], 3)}, for the printed {row['printed']}."
        + " Our own order happens to match it."
        * bool(matching)
    )


def _controls(results: Results) -> str:
    scores = [
        f"{kernel} from N = {n} gives {_score(cells)}"
        for experiment, kernel in (
            ("without_slip", "the printed kernel"),
            ("other_bases", "the slip"),
        )
        for (n,), cells in groups(_cells(results, experiment), "n").items()
    ]
    return f"As controls, cut alike: {listed(scores)}." if scores else ""


def _effect(fronts: Rows) -> str:
    shifts = [
        f"{significant(100 * (1 - row['front'] / row['right_front']), 2)} % at "
        f"α = {level(row['alpha'])}"
        for row in fronts
    ]
    if not shifts:
        return ""
    return f"At m = {level(fronts[0]['m'])} the slip would lower the front by {listed(shifts)}."


def with_the_slip(digits: Claim, judged: Rows, results: Results) -> Claim:
    """The claim on the digits of the judged cells, and what the slip makes of them."""
    if not (cells := _cells(results, "authors_kernel")):
        return digits
    given = where(cells, given=True)
    sentences = [
        RECIPE.format(**cells[0]),
        f"That gives {_score(cells)} printed orders to the digit.",
        _left(cells, judged),
        SEARCH,
        _controls(results),
        _effect(results.get("slipped_fronts", [])),
        COURTESY,
    ]
    cause = (
        "we infer a slip in one argument of the kernel as it was coded, which gives "
        f"{_score(cells)} to the digit. The printed kernel is right, and order 2 stands"
    )
    return digits._replace(
        inference=" ".join(filter(None, sentences)),
        cause=cause if len(given) >= LEAST_SHARE * len(cells) else "",
        explains=sum(
            row["verdict"] != "matches" and bool(where(given, **picked(row, "alpha", "m")))
            for row in judged
        ),
    )
