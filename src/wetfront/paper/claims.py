"""The paper's claims. Each outcome, and each number in its evidence, comes from the results."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from wetfront.paper import claim_tables
from wetfront.paper.claim_tables import slope
from wetfront.paper.markup import fixed, level, scientific
from wetfront.paper.printed import ROUNDING_LEVEL, Results, compared

# A measured order or exponent counts as the claimed one within this fraction.
ORDER_TOLERANCE = 0.1


class Claim(NamedTuple):
    item: str
    statement: str
    holds: bool
    measured: str
    guess: str = ""


def _span(values: "pd.Series[float]", decimals: int = 2) -> str:
    low, high = fixed(values.min(), decimals), fixed(values.max(), decimals)
    return low if low == high else f"{low} to {high}"


def _near(values: "pd.Series[float]", target: float) -> bool:
    return len(values) > 0 and bool(((values / target - 1).abs() <= ORDER_TOLERANCE).all())


def _reproduces(frame: pd.DataFrame) -> bool:
    return bool(frame["verdict"].dropna().isin(["matches", "better"]).all())


def _printed_tables(results: Results) -> Iterator[Claim]:
    exact, sine, critical, porous, fronts = (compared(number, results) for number in range(2, 7))
    yield Claim(
        "table2_constant_solution",
        "The trapezoid scheme is exact for the constant solution",
        bool(exact["value"].max() <= ROUNDING_LEVEL),
        f"The largest error is {scientific(exact['value'].max(), 2)}, where the paper has up to "
        f"{scientific(exact['printed'].astype(float).max(), 2)}.",
        "The printed errors reflect the tolerance of the authors' adaptive quadrature.",
    )
    trapezoid, rectangle = (sine[sine["method"] == name] for name in ("trapezoid", "rectangle"))
    yield Claim(
        "table3_sine_orders",
        "The trapezoid has order 2 for the sine kernel, and the rectangle order 1",
        _near(trapezoid["value"], 2) and _near(rectangle["value"], 1),
        f"The trapezoid's order is {_span(trapezoid['value'])}, and the rectangle's "
        f"{_span(rectangle['value'])}.",
    )
    last = trapezoid[(trapezoid["m"] == trapezoid["m"].max()) & (trapezoid["start"] == "step")]
    yield Claim(
        "table3_sine_orders",
        "The trapezoid's order for the sine kernel falls as m grows",
        _reproduces(last),
        f"At m = {level(last['m'].max())} the trapezoid has {_span(last['value'])}, against the "
        f"printed {_span(last['printed'].astype(float))}.",
        "The printed row came from a slightly different kernel or start; we could not tell which.",
    )
    yield Claim(
        "table3_sine_orders",
        "μ = 0.8 for the sine kernel",
        _near(sine["mu"], 0.8),
        f"μ depends on m, and ranges from {_span(sine['mu'])} over this table.",
    )
    above = critical["value"] > critical["printed"].astype(float)
    yield Claim(
        "table4_critical_m",
        "Theorem 2 applies from the printed m₀ on",
        _reproduces(critical),
        f"m₀ is {_span(critical['value'])}, and above the printed value in {above.sum()} of "
        f"{critical['printed'].count()} cases. We take K₊ = sup K/(z − s)^γ and V₋ = min vᵐ, "
        "the most favourable constants that the theorem allows.",
        "The authors estimated V₋ in another way, which the text does not describe.",
    )
    step, limit = (porous[porous["start"] == name] for name in ("step", "limit"))
    jumps = limit[(limit["value"] / 2 - 1).abs() > ORDER_TOLERANCE]
    exceptions = "".join(
        f" At α = {level(row['alpha'])}, m = {level(row['m'])} the order is {fixed(row['value'])}."
        for row in jumps.to_dict("records")
    )
    yield Claim(
        "table5_porous_orders",
        "The order stays near 2 for the porous medium equation",
        _near(porous.groupby("start")["value"].median(), 2),
        f"The limit start gives a median of {fixed(limit['value'].median())}.{exceptions} The step "
        f"start gives {_span(step['value'])}, with a median of {fixed(step['value'].median())}.",
        "The digits differ because the paper does not state its base N. Aitken's estimate jumps "
        "where the leading error changes sign, which would explain isolated values.",
    )
    errors = fronts.pivot(index="n", columns="start", values="value").reindex(
        columns=["step", "limit"]
    )
    yield Claim(
        "table6_front_error",
        "The classical front has the printed errors",
        _reproduces(fronts),
        f"With the step start, {(fronts['verdict'] == 'matches').sum()} of "
        f"{fronts['verdict'].count()} match. The limit start is "
        f"{_span(errors['step'] / errors['limit'], 0)} times more accurate.",
        "The last cell differs because the paper's exact front had nine decimals.",
    )


def _fronts(results: Results) -> Iterator[Claim]:
    ratios = claim_tables.large_m(results).data
    gaps = (ratios["value"] - 1).abs().groupby(ratios["m"]).max()
    yield Claim(
        "large_m",
        "For large m the front falls like 1/√m (Dirichlet) or levels off (Neumann, Robin)",
        gaps.is_monotonic_decreasing and bool(gaps.iloc[-1] < 0.01),
        f"At m = {level(gaps.index[-1])} each front is within {100 * gaps.iloc[-1]:.1f} % of its "
        "asymptote. The paper gives the orders; the constants are ours.",
    )
    slopes = claim_tables.front_slopes(results).data
    by_start = "; ".join(
        f"{_span(part['value'])} with the {start} start" for start, part in slopes.groupby("start")
    )
    yield Claim(
        "front_slopes",
        "The front's error has slope −2, for other m too",
        _near(slopes["value"], -2),
        f"The slopes are {by_start}.",
    )


def _orders(frame: pd.DataFrame, by: str) -> "pd.Series[float]":
    return pd.Series({name: -slope(part["n"], part["u_error"]) for name, part in frame.groupby(by)})


def _finite_differences(results: Results) -> Iterator[Claim]:
    frame = results["finite_differences"]
    orders = _orders(frame, "variant").reindex(["linearised", "iterated"])
    yield Claim(
        "finite_differences",
        "The linearised finite differences converge with Δx ∝ Δt, as the cost estimate assumes",
        bool(orders["linearised"] > ORDER_TOLERANCE),
        f"The linearised variant has order {fixed(orders['linearised'])}. With the diffusivity "
        f"iterated to convergence in each step, the order is {fixed(orders['iterated'])}.",
        "The linearised front can gain at most one cell in a step, while the true front is far "
        "faster at first, and the scheme's memory keeps that early error.",
    )
    flux = _orders(results["flux_boundaries"], "boundary")
    yield Claim(
        "finite_differences_flux",
        "The Volterra equation gives the solution of the PDE, on every boundary",
        bool(flux.min() > 0.5 and orders["iterated"] > 0.5),
        "The iterated finite differences share no code with the Volterra route, and approach its "
        f"solution at order {_span(flux)} here, as they do for the Dirichlet boundary above.",
    )
    costs = claim_tables.cost_exponents(results).data.set_index("method")
    costs = costs.reindex(["trapezoid", "finite differences, iterated"])
    (ours, direct), (_, claimed) = costs["value"], costs["claimed"]
    yield Claim(
        "cost_exponents",
        "The trapezoid scheme costs O(1/ε)",
        _near(costs["value"].iloc[:1], 1),
        f"The trapezoid's exponent is {fixed(ours)}. Its work includes a term in N, for the cells "
        "near the ends of each row, which lowers the exponent on a finite grid.",
    )
    yield Claim(
        "cost_exponents",
        "Finite differences cost at least O(1/ε^(2/(2 − α))), and more than the trapezoid",
        bool(direct >= claimed and direct > ours),
        f"The iterated variant's exponent is {fixed(direct)}, against the paper's best case of "
        f"{fixed(claimed)}. Its order is {fixed(costs['order'].iloc[1])} rather than 2 − α, and "
        "each of its N cells has a history sum, so that its work tends to N³ rather than N².",
    )


def _bounds(
    item: str, name: str, counts: pd.DataFrame, misprint: str, more: str
) -> Iterator[Claim]:
    inside, cases = counts["solution"].sum(), counts["cases"].sum()
    yield Claim(
        item,
        f"{name}, corrected",
        bool(inside == cases),
        f"The solution keeps inside its bounds in {inside} of {cases} cases.",
    )
    tested = counts.dropna(subset="printed")
    failed = tested["cases"].sum() - tested["printed"].sum()
    yield Claim(
        item,
        f"{name}, as printed",
        bool(failed == 0),
        f"{misprint} fails in {failed} of {tested['cases'].sum()} cases.{more}",
    )


def _theory(results: Results) -> Iterator[Claim]:
    escape = results["solution_bounds"]["log10_escape_time"].min()
    yield from _bounds(
        "theorem1_bounds",
        "Theorem 1",
        claim_tables.theorem1_bounds(results).data,
        "The lower bound from the printed Dirichlet K₋",
        " The printed bounds on u also lack the factor tᵃ, so Neumann and Robin solutions outgrow "
        f"them; the earliest case does so at t = {10**escape:.3g}.",
    )
    growth = results["gronwall"]
    gap = (growth["f"] / growth["recurrence"] - 1).abs().max()
    bounded = growth[growth["mu"] <= 1]
    excess = (bounded["f"] / bounded["regime"]).max()
    end = growth[(growth["mu"] > 1) & (growth["k"] == growth["k"].max())]
    yield Claim(
        "lemma1_growth",
        "Lemma 1, corrected",
        bool(gap < 1e-9 and excess <= 1 + 1e-9) and _near(end["f"] / end["regime"], 1),
        f"The closed form and the recurrence differ by at most {scientific(gap, 1)}, relatively. "
        f"For μ ≤ 1, fₙ is at most {fixed(excess)} times its bound. For μ > 1 it ends at "
        f"{_span(end['f'] / end['regime'], 3)} times the asymptote with Γ(μ).",
    )
    yield Claim(
        "lemma1_growth",
        "Lemma 1, as printed",
        _near(end["f"] / end["printed_regime"], 1),
        f"With the printed Γ(μ + 1), that ratio is {_span(end['f'] / end['printed_regime'], 3)}.",
    )
    counts = claim_tables.lemma2_bounds(results).data
    yield from _bounds("lemma2_bounds", "Lemma 2", counts, "The upper bound with K₋ for K₊", "")
    orders = results["guaranteed_order"]
    covered, silent = orders.dropna(subset="guaranteed"), orders[orders["guaranteed"].isna()]
    met = covered["order"] >= covered["guaranteed"] * (1 - ORDER_TOLERANCE)
    yield Claim(
        "theorem2_orders",
        "Theorem 2: the order is at least min(2, 3 − μ)",
        bool(met.all()),
        f"In the {len(covered)} cases with μ < 3, the observed order less the guaranteed one is "
        f"{_span(covered['order'] - covered['guaranteed'])}. In the {len(silent)} cases with "
        f"μ ≥ 3, where the theorem is silent, the order is {_span(silent['order'])}.",
    )
    frame = results["naive_rectangle"].sort_values("n")
    naive, product = (frame[frame["method"] == name] for name in ("naive", "rectangle"))
    yield Claim(
        "naive_rectangle",
        "The naive rectangle misses the constant solution, and the product rule finds it",
        bool(naive["max_error"].min() > ROUNDING_LEVEL >= product["max_error"].max()),
        f"The naive rule's largest error is {_span(naive['max_error'], 3)} whatever N is, because "
        "its first steps do not depend on N. At z = 1 it converges at order "
        f"{fixed(-slope(naive['n'], naive['end_error']))}. The product rule integrates the "
        "singular factors exactly, and errs by at most "
        f"{scientific(product['max_error'].max(), 2)}.",
    )


def claims(results: Results) -> list[Claim]:
    parts = (_printed_tables, _fronts, _finite_differences, _theory)
    return [claim for part in parts for claim in part(results)]
