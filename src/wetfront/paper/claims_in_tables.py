"""What the paper's Tables 2 to 6 claim, and why ours differ where they do."""

import math
import statistics
from collections.abc import Iterator

from wetfront.paper import tables
from wetfront.paper.claims import Claim, every, largest, listed, near, span
from wetfront.paper.markup import level
from wetfront.paper.printed import beside_printed, compared
from wetfront.paper.rounding import ROUNDING_LEVEL, Rounded, error, fixed, significant
from wetfront.paper.rows import Results, Rows, column, groups, having, picked, where
from wetfront.paper.slip import with_the_slip

RECIPE_TOLERANCE = 0.04
PRINTED_FRONT_ERROR = 1e-9  # the paper takes its exact front as good to nine decimals
RECIPE = (
    "The row “as authors” is the same scheme with their quadrature, by a recipe that is our "
    "inference: v₀ and each weight by adaptive Gauss–Kronrod with 7 and 15 points, to 2⁻²⁶ of the "
    "integral; v₁ = v₀; and the largest |vₙ − v₀| as the error."
)


def _reproduces(rows: Rows, good: tuple[str, ...] = ("matches",)) -> bool | None:
    return every(verdict in good for verdict in column(rows, "verdict"))


def _gap(rows: Rows) -> Rounded:
    return largest(fixed(abs(row["value"] - row["printed"])) for row in having(rows, "printed"))


def _table2(results: Results) -> Iterator[Claim]:
    item, rows = "table2_constant_solution", compared(2, results)
    yield Claim(
        item,
        "The trapezoid is exact for the constant solution",
        every(row["max_error"] <= ROUNDING_LEVEL for row in rows),
        f"Our largest error is {largest(column(rows, 'value'))}, where the paper has up to "
        f"{largest(column(rows, 'printed'))}.",
    )
    laid_out = tables.table2_constant_solution(results).data
    recomputed = [
        row | cell
        for row, cell in zip(rows, laid_out, strict=True)
        if cell.get("as_authors") is not None and (row["printed"] or 0) > ROUNDING_LEVEL
    ]
    gaps = [abs(row["as_authors"] / row["printed"] - 1) for row in recomputed]
    within = f"within {math.ceil(100 * max(gaps, default=0))} %"
    yield Claim(
        item,
        "Table 2's errors",
        _reproduces(rows),
        f"{RECIPE} It gives all {len(gaps)} printed errors above rounding level {within}."
        if gaps
        else "",
        cause="they come from the authors' adaptive quadrature, not from the scheme. "
        f"Our inferred recipe gives them {within}"
        if every(gap <= RECIPE_TOLERANCE for gap in gaps)
        else "",
        explains=sum(row["verdict"] != "matches" for row in recomputed),
    )


def _odd_base(ours: Rows, results: Results) -> str:
    rows = results.get("odd_base", [])
    odd = having(
        beside_printed(3, [picked(row, "m", "order", "change") for row in rows]), "verdict"
    )
    even = having(ours, "verdict")
    if not (odd and even and rows[0]["n"] % 2 and _gap(odd) < _gap(even)):
        return ""
    return (
        f"The base may have been odd. From N = {rows[0]['n']} with the {rows[0]['start']} start, "
        f"every order lies within {_gap(odd)} of the printed one, against {_gap(even)} from "
        f"N = {even[0]['n']}. That is a hint, and no cause."
    )


def _table3(results: Results) -> Iterator[Claim]:
    item, rows = "table3_sine_orders", compared(3, results)
    trapezoid, rectangle = (where(rows, method=name) for name in ("trapezoid", "rectangle"))
    yield Claim(
        item,
        "It has order 2 for the sine kernel, and the rectangle order 1",
        every([near(column(trapezoid, "value"), 2), near(column(rectangle, "value"), 1)]),
        f"The trapezoid's order is {span(column(trapezoid, 'value'))}, and the rectangle's "
        f"{span(column(rectangle, 'value'))}.",
    )
    misread = results.get("sine_readings", [])
    readings = []
    for name, own in (("the printed kernel", trapezoid), ("1 + sin s for 1 + sin² s", misread)):
        starts = groups(beside_printed(3, own), "start")
        missed = {start: part for (start,), part in starts.items() if _reproduces(part) is False}
        if missed:
            gaps = span(map(_gap, missed.values()))
            readings.append(f"{name} with the start {listed(missed, 'or')} (largest gap {gaps})")
    last = sorted(having(trapezoid, "verdict"), key=lambda row: row["m"])[-1:]
    yield Claim(
        item,
        "Table 3's fall in the order as m grows",
        _reproduces(last),
        "".join(
            f"At m = {level(row['m'])} we find {row['value']}, and the paper {row['printed']}."
            for row in last
        ),
        ruled_out=", and ".join(readings),
        guess=_odd_base(trapezoid, results),
    )
    mus = [fixed(mu) for mu in column(rows, "mu")]
    yield Claim(
        item,
        "μ = 0.8 for the sine kernel",
        near(mus, 0.8),
        f"μ ranges from {span(mus)} over this table.",
        cause=f"μ depends on m, and ranges from {span(mus)}" if len(set(mus)) > 1 else "",
    )


def _table4(results: Results) -> Iterator[Claim]:
    rows = having(compared(4, results), "printed")
    above = sum(row["value"] > row["printed"] for row in rows)
    mus = column(tables.table4_critical_m(results).data, "mu_at_printed")
    yield Claim(
        "table4_critical_m",
        "Table 4's critical m₀",
        _reproduces(rows),
        f"We find {span(column(rows, 'value'))}, against the printed "
        f"{span(column(rows, 'printed'))}."
        + (f" At the printed m₀, μ is {span(mus)} where it should be 3." if mus else ""),
        ruled_out="every K₊ and V₋ that are bounds on all of [0, 1]. We take the most favourable, "
        "K₊ = sup K/(z − s)^γ and V₋ = min vᵐ, and m₀ still lies above the printed value in "
        f"{above} of {len(rows)} cases"
        if above
        else "",
        guess="The authors estimated V₋ in another way, which the text does not describe.",
    )


def _table5(results: Results) -> Iterator[Claim]:
    item, rows = "table5_porous_orders", compared(5, results)
    starts = groups(rows, "start")
    medians = {key: fixed(statistics.median(column(own, "order"))) for key, own in starts.items()}
    jumps = "".join(
        f" At α = {level(row['alpha'])}, m = {level(row['m'])} the limit start has {row['value']}."
        for row in where(rows, start="limit")
        if not near([row["value"]], 2)
    )
    if jumps:
        jumps += " Aitken's estimate jumps, and loses digits, where the leading error changes sign."
    yield Claim(
        item,
        "The order stays near 2 for the porous medium equation",
        near(medians.values(), 2),
        " ".join(
            f"The {key[0]} start gives {span(column(own, 'value'))} (median {medians[key]})."
            for key, own in starts.items()
        )
        + jumps,
    )
    judged = having(rows, "verdict")
    digits = Claim(
        item,
        "Table 5's digits",
        _reproduces(rows),
        f"Of {len(judged)} orders, {len(where(judged, verdict='matches'))} match, and the largest "
        f"gap is {_gap(judged)}.",
    )
    yield with_the_slip(digits, judged, results)


def _table6(results: Results) -> Iterator[Claim]:
    item, rows = "table6_front_error", compared(6, results)
    judged = having(rows, "verdict")
    gains = [
        significant(step["front_error"] / limit["front_error"], 2)
        for step in where(rows, start="step")
        for limit in where(rows, start="limit", n=step["n"])
        if limit["front_error"] > 1000 * ROUNDING_LEVEL
    ]
    yield Claim(
        item,
        "The classical front has Table 6's errors",
        _reproduces(rows, ("matches", "better")),
        f"With the step start, {len(where(judged, verdict='matches'))} of {len(judged)} match."
        + (f" The limit start is {span(gains)} times more accurate." if gains else ""),
    )
    for row in where(judged, verdict="better"):
        gap = error(row["printed"] - row["front_error"])
        yield Claim(
            item,
            f"Table 6 at N = {row['n']}",
            False,
            f"At N = {row['n']} our error is smaller by {gap}.",
            cause=f"the gap of {gap} lies within the nine decimals of the paper's exact front"
            if gap <= PRINTED_FRONT_ERROR
            else "",
            explains=1,
        )


def _scheme(results: Results) -> Iterator[Claim]:
    ranked = [rows for rows in tables.ranked_variants(results) if having(rows, "verdict")]
    matching = [(rows[0]["pairing"], rows[0]["start"]) for rows in ranked if _reproduces(rows)]
    others = [significant(tables.factor(rows), 2) for rows in ranked if not _reproduces(rows)]
    yield Claim(
        "scheme_variants",
        "Those errors identify our scheme as the authors'",
        matching == [("backward", "step")] if ranked else None,
        f"Ours is backward with step. Every printed error is matched by {len(matching)} of the "
        f"{len(ranked)} ways{''.join(f': {pairing} with {start}' for pairing, start in matching)}. "
        f"The nearest of the others is off by a factor of {span(others[:1])}.",
    )


def claims_in_tables(results: Results) -> list[Claim]:
    parts = (_table2, _table3, _table4, _table5, _table6, _scheme)
    return [claim for part in parts for claim in part(results)]
