"""What the paper's text claims of the front, of finite differences and in its theorems."""

import math
from collections.abc import Iterator
from itertools import pairwise

from wetfront.paper import claim_tables, curves
from wetfront.paper.claim_tables import SLACK, order_in_n
from wetfront.paper.claims import ORDER_TOLERANCE, Claim, every, largest, near, span
from wetfront.paper.markup import level
from wetfront.paper.rounding import ROUNDING_LEVEL, Rounded, error, fixed, significant
from wetfront.paper.rows import Results, Rows, column, groups, having, where


def _above(value: float, least: float) -> bool | None:
    return None if math.isnan(value) else value > least


def fronts(results: Results) -> Iterator[Claim]:
    by_m = sorted(groups(claim_tables.large_m(results).data, "m").items())
    gaps = [max(abs(ratio - 1) for ratio in column(part, "value")) for _, part in by_m]
    yield Claim(
        "large_m",
        "For large m it falls like 1/√m (Dirichlet) or levels off (Neumann, Robin)",
        all(a >= b for a, b in pairwise(gaps)) and gaps[-1] < 0.01,
        f"At m = {level(*by_m[-1][0])} each front is within {fixed(100 * gaps[-1], 1)} % of its "
        "asymptote. The paper gives the orders; the constants are ours.",
    )
    slopes = claim_tables.front_slopes(results).data
    by_start = "; ".join(
        f"{span(column(part, 'value'))} with the {start} start"
        for (start,), part in groups(slopes, "start").items()
    )
    yield Claim(
        "front_slopes",
        "Its error has slope −2 for other m too",
        near(column(slopes, "value"), -2),
        f"The slopes are {by_start}.",
    )


def finite_differences(results: Results) -> Iterator[Claim]:
    linearised, iterated = (
        order_in_n(where(results["finite_differences"], variant=name), "u_error")
        for name in ("linearised", "iterated")
    )
    yield Claim(
        "finite_differences",
        "The convergence of the finite differences with Δx ∝ Δt",
        _above(linearised, ORDER_TOLERANCE),
        f"The linearised variant has order {linearised}. With the diffusivity iterated to "
        f"convergence in each step, the order is {iterated}.",
        cause=f"their diffusivity is linearised. The order is {linearised}, and {iterated} once "
        "it is iterated"
        if iterated > 0.5
        else "",
        guess="The linearised front can gain at most one cell in a step, while the true front is "
        "far faster at first, and the scheme's memory keeps that early error.",
    )
    flux = [
        order_in_n(own, "u_error")
        for own in groups(results["flux_boundaries"], "boundary").values()
    ]
    yield Claim(
        "finite_differences_flux",
        "The Volterra equation solves the PDE on every boundary",
        every(_above(order, 0.5) for order in (*flux, iterated)),
        "The iterated finite differences share no code with the Volterra route, and approach its "
        f"solution at order {span(flux)} here, as they do for the Dirichlet boundary above.",
    )
    costs = {row["method"]: row for row in claim_tables.cost_exponents(results).data}
    absent = dict.fromkeys(("order", "value", "claimed"), Rounded("nan"))
    ours = costs.get("trapezoid", absent)["value"]
    direct = costs.get("finite differences, iterated", absent)
    yield Claim(
        "cost_exponents",
        "The trapezoid costs O(1/ε)",
        near([ours], 1),
        f"The trapezoid's exponent is {ours}. Its work includes a term in N, for the cells "
        "near the ends of each row, which lowers the exponent on a finite grid.",
    )
    yield Claim(
        "cost_exponents",
        "Finite differences cost more, at least O(1/ε^(2/(2 − α)))",
        _above(direct["value"] - ours, 0) and direct["value"] >= direct["claimed"],
        f"The iterated variant's exponent is {direct['value']}, against the paper's best case of "
        f"{direct['claimed']}. Its order is {direct['order']} rather than 2 − α, and "
        "each of its N cells has a history sum, so that its work tends to N³ rather than N².",
    )


def _bounds(item: str, name: str, counts: Rows, misprint: str, more: str = "") -> Iterator[Claim]:
    inside, cases = (sum(column(counts, key)) for key in ("solution", "cases"))
    yield Claim(
        item,
        f"{name}, corrected",
        inside == cases,
        f"The solution keeps inside its bounds in {inside} of {cases} cases.",
    )
    tested = sum(column(having(counts, "printed"), "cases"))
    failed = tested - sum(column(counts, "printed"))
    yield Claim(
        item,
        f"{name} as printed",
        failed == 0 if tested else None,
        f"As printed, it fails in {failed} of {tested} cases.{more}",
        cause=f"a misprint, {misprint}" if inside == cases else "",
    )


def _lemma1(rows: Rows) -> Iterator[Claim]:
    agree = all(abs(row["f"] / row["recurrence"] - 1) < SLACK for row in rows)
    excess = [row["f"] / row["regime"] for row in rows if row["mu"] <= 1]
    ends = [part[-1] for (mu,), part in groups(rows, "mu").items() if mu > 1]
    corrected, printed = (
        [fixed(row["f"] / row[name], 3) for row in ends] for name in ("regime", "printed_regime")
    )
    holds = every([agree, *(ratio <= 1 + SLACK for ratio in excess), near(corrected, 1)])
    yield Claim(
        "lemma1_growth",
        "Lemma 1, corrected",
        holds,
        f"The closed form and the recurrence {'share' if agree else 'do not share'} nine digits. "
        f"For μ ≤ 1, fₙ is at most {largest(map(fixed, excess))} times its bound. For μ > 1 it "
        f"ends at {span(corrected)} times the asymptote with Γ(μ).",
    )
    yield Claim(
        "lemma1_growth",
        "Lemma 1 as printed",
        near(printed, 1),
        f"With the printed Γ(μ + 1), that ratio is {span(printed)}.",
        cause="a misprint, Γ(μ + 1) for Γ(μ)" if holds else "",
    )


def theory(results: Results) -> Iterator[Claim]:
    escapes = column(results["solution_bounds"], "log10_escape_time")
    yield from _bounds(
        "theorem1_bounds",
        "Theorem 1",
        claim_tables.theorem1_bounds(results).data,
        "(1 − X)^(α − 1) for (1 − X)² in the Dirichlet K₋",
        " The printed bounds on u also lack the factor tᵃ, so Neumann and Robin solutions outgrow "
        f"them; the earliest case does so at t = {significant(10 ** min(300, *escapes), 3)}."
        if escapes
        else "",
    )
    yield from _lemma1(results["gronwall"])
    counts = claim_tables.lemma2_bounds(results).data
    yield from _bounds("lemma2_bounds", "Lemma 2", counts, "K₋ for K₊ in the upper bound")
    orders = curves.theorem2_orders(results)
    silent = [row["order"] for row in orders if math.isnan(row["guaranteed"])]
    covered = [(row["order"], row["guaranteed"]) for row in orders if row["guaranteed"] >= 0]
    yield Claim(
        "theorem2_orders",
        "Theorem 2: the order is at least min(2, 3 − μ)",
        every(order >= least * (1 - ORDER_TOLERANCE) for order, least in covered),
        f"In the {len(covered)} cases with μ < 3, the observed order less the guaranteed one is "
        f"{span(fixed(order - least) for order, least in covered)}. In the {len(silent)} cases "
        f"with μ ≥ 3, where the theorem is silent, the order is {span(silent)}.",
    )
    naive, product = (where(results["naive_rectangle"], method=m) for m in ("naive", "rectangle"))
    missed, found = (column(rows, "max_error") for rows in (naive, product))
    yield Claim(
        "naive_rectangle",
        "The naive rectangle misses the constant solution, and the product rule finds it",
        every([*(e > ROUNDING_LEVEL for e in missed), *(e <= ROUNDING_LEVEL for e in found)]),
        f"The naive rule's largest error is {span(map(error, missed))} whatever N is, because "
        "its first steps do not depend on N. At z = 1 it converges at order "
        f"{order_in_n(naive, 'end_error')}. The product rule integrates the singular factors "
        f"exactly, and its error is {largest(map(error, found))}.",
    )
