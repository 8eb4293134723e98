"""Tables 1 to 6, laid out as in the paper, with printed and computed values together."""

from wetfront.paper.markup import AXIS_LETTERS, MISSING, Table, level
from wetfront.paper.printed import LAYOUTS, beside_printed, compared
from wetfront.paper.rounding import EPSILON, cut_order, error, fixed, significant
from wetfront.paper.rows import Results, Rows, column, groups, having, levels, picked, where

FORMULAS = {
    "dirichlet": ["0", "1 − α", "α/2", "y(1)^(−m/2)"],
    "neumann": ["α/(m + 2)", "1 − α(m + 1)/(m + 2)", "α(m + 1)/(m + 2)", "J^(−m/(m + 2))"],
    "robin": ["α/m", "1 − α(m − 1)/m", "α", "y(1)/J"],
}
EXPLAINING = {"as_authors": "as authors", "mu_at_printed": "μ at printed"}  # column: row's name
NEAREST = 5


def table1_exponents(results: Results) -> Table:
    data: Rows = [
        picked(row, "boundary") | {name: fixed(row[name], 6) for name in (*"abAB", "front")}
        for row in results["exponents"]
    ]
    blocks = [
        [
            [level(row["boundary"]), *FORMULAS[row["boundary"]]],
            ["", *(str(row[name]) for name in ("a", "A", "b", "front"))],
        ]
        for row in data
    ]
    return Table(data, ["boundary", "a", "A", "b = B", "η*"], blocks)


def cells(rows: Rows, name: str, across: str, keys: list[object]) -> list[str]:
    """One line of a table: the column name, at each key of the axis across."""
    values = {row[across]: row[name] for row in having(rows, name)}
    return [str(values.get(key, MISSING)) for key in keys]


def _laid_out(number: int, rows: Rows, across: str, down: str | None = None) -> Table:
    """For each value of down: the printed row, a computed row for each start, and the verdicts."""
    keys = levels(rows, across)
    extra = [name for name in EXPLAINING if having(rows, name)]
    axes = LAYOUTS[number].axes
    blocks = []
    for names, part in groups(rows, *filter(None, [down])).items():
        starts = groups(part, "start") if "start" in axes else {("computed",): part}
        lines = [("printed", part, "printed")]
        lines += [(EXPLAINING[name], part, name) for name in extra]
        lines += [(start, own, "value") for (start,), own in starts.items()]
        lines += [("verdict", part, "verdict")] if having(part, "verdict") else []
        block = [[title, *cells(own, name, across, keys)] for title, own, name in lines]
        if down:
            title = f"{AXIS_LETTERS[down]} = " if down in AXIS_LETTERS else ""
            block = [[title + level(*names) if line is block[0] else "", *line] for line in block]
        blocks.append(block)
    header = [*([""] if down else []), AXIS_LETTERS[across], *map(level, keys)]
    data = [picked(row, *axes, "value", "printed", *extra) for row in rows]
    return Table(data, header, blocks, 2 if down else 1)


def table2_constant_solution(results: Results) -> Table:
    rows = compared(2, results)
    for row in rows:
        for found in where(results.get("authors_quadrature", []), **picked(row, "gamma", "m", "n")):
            row["as_authors"] = error(found["as_authors"], noise=2 * EPSILON * found["v0"])
    return _laid_out(2, rows, across="gamma", down="m")


def table3_sine_orders(results: Results) -> Table:
    return _laid_out(3, compared(3, results), across="m", down="method")


def table4_critical_m(results: Results) -> Table:
    rows = compared(4, results)
    for row in having(rows, "printed"):
        for found in where(results.get("printed_mu", []), alpha=row["alpha"], m=row["printed"]):
            if found.get("boundary", "dirichlet") == "dirichlet":
                row["mu_at_printed"] = fixed(found["mu"], 1)
    return _laid_out(4, rows, across="alpha")


def table5_porous_orders(results: Results) -> Table:
    rows = compared(5, results)
    for row in rows:
        for found in where(results.get("authors_kernel", []), **picked(row, *LAYOUTS[5].axes)):
            row["as_authors"] = cut_order(found)
    return _laid_out(5, rows, across="alpha", down="m")


def table6_front_error(results: Results) -> Table:
    return _laid_out(6, compared(6, results), across="n")


def factor(rows: Rows) -> float:
    """The largest factor between a rounded error and the printed one."""
    ratios = [float(row["value"].text) / row["printed"] for row in having(rows, "printed")]
    return max((max(ratio, 1 / ratio) for ratio in ratios), default=float("inf"))


def ranked_variants(results: Results) -> list[Rows]:
    """The rows of each pairing and start, the nearest to Table 6 first."""
    rows = beside_printed(6, results.get("scheme_variants", []))
    return sorted(groups(rows, "pairing", "start").values(), key=factor)


def scheme_variants(results: Results) -> Table:
    ranked = ranked_variants(results)
    keys = column(ranked[0], "n")
    nearest = [
        [
            *picked(rows[0], "pairing", "start").values(),
            *cells(rows, "value", "n", keys),
            str(significant(factor(rows), 2)),
        ]
        for rows in ranked[:NEAREST]
    ]
    printed = ["printed", "", *cells(ranked[0], "printed", "n", keys), ""]
    header = ["pairing", "start", f"N = {keys[0]}", *map(level, keys[1:]), "factor"]
    data = [picked(row, "pairing", "start", "n", "value", "printed") for r in ranked for row in r]
    return Table(data, header, [[printed], nearest], 2)
