"""What paper_figures/ holds, and the experiments that each item is made from."""

from collections.abc import Iterable
from typing import NamedTuple

from wetfront.pipeline.experiments.plan import Plan
from wetfront.pipeline.provenance.jobs import Job
from wetfront.pipeline.provenance.sources import digest, source_hash
from wetfront.pipeline.values import spelt
from wetfront.support.errors import InputError


class Need(NamedTuple):
    """An experiment as the layout reads it. Any axis not named here must have one value."""

    task: str
    varying: tuple[str, ...]
    single: tuple[str, ...] = ()
    optional: bool = False


class Item(NamedTuple):
    title: str
    caption: str  # {axis} stands for that axis's value in the first experiment
    experiments: tuple[str, ...]  # without the first there is no item
    pooled: tuple[str, ...] = ()  # the axes over which one cell is fitted or counted


NEEDS = {
    "exponents": Need("exponents", ("boundary",), ("alpha", "m")),
    "constant_solution": Need("constant_solution", ("gamma", "m"), ("n",)),
    "sine_orders": Need("sine_order", ("m", "method", "start"), ("n",)),
    "critical_m": Need("critical_m", ("alpha",)),
    "porous_orders": Need("porous_order", ("alpha", "m", "start"), ("n",)),
    "front_error": Need("front_error", ("n", "start"), ("alpha", "m")),
    "profiles": Need("profile", ("boundary",), ("alpha", "m")),
    "fronts": Need("large_m", ("boundary", "alpha", "m")),
    "finite_differences": Need("finite_differences", ("variant", "n"), ("alpha", "m")),
    "flux_boundaries": Need("finite_differences", ("boundary", "n"), ("alpha", "m")),
    "marching_cost": Need("cost", ("method", "n"), ("alpha", "m")),
    "spectral_cost": Need("cost", ("n",), ("alpha", "m", "method")),
    "solution_bounds": Need("solution_bounds", ("boundary", "alpha", "m", "reach")),
    "gronwall": Need("gronwall", ("mu",), ("n",)),
    "discrete_bounds": Need(
        "discrete_bounds", ("boundary", "method", "alpha", "m"), ("n", "reach")
    ),
    "guaranteed_order": Need("guaranteed_order", ("boundary", "alpha", "m"), ("n",)),
    "naive_rectangle": Need("constant_solution", ("method", "n"), ("gamma", "m")),
    "large_m": Need("large_m", ("boundary", "alpha", "m")),
    "front_slopes": Need("front_error", ("m", "n", "start"), ("alpha",)),
    "authors_quadrature": Need("as_authors", ("gamma", "m"), ("n",), optional=True),
    "sine_readings": Need("sine_reading", ("m", "start"), ("n",), optional=True),
    "odd_base": Need("sine_order", ("m",), ("n", "start"), optional=True),
    "printed_mu": Need("mu", ("alpha", "m"), optional=True),
    "authors_kernel": Need("slipped_order", ("alpha", "m"), ("n", "start"), optional=True),
    "without_slip": Need("porous_order", ("alpha", "m"), ("n", "start"), optional=True),
    "other_bases": Need("slipped_order", ("alpha", "m", "n"), optional=True),
    "slipped_fronts": Need("slipped_front", ("alpha",), ("m",), optional=True),
    "scheme_variants": Need("scheme_variants", ("n",), ("m",), optional=True),
}
PRINTED_TABLES = {
    2: "constant_solution",
    3: "sine_orders",
    4: "critical_m",
    5: "porous_orders",
    6: "front_error",
}

# In the order of reading. Titles with a number are the paper's own items.
ITEMS = {
    "table1_exponents": Item(
        "Table 1. Exponents and fronts",
        "The similarity exponents and the front for each boundary, where J = yᵐy′ at z = 1. "
        "Below each formula is its value at α = {alpha}, m = {m}.",
        ("exponents",),
    ),
    "table2_constant_solution": Item(
        "Table 2. The constant solution",
        "The largest error of the trapezoid scheme on N = {n} cells, for the kernel (z − s)^γ.",
        ("constant_solution", "authors_quadrature"),
    ),
    "table3_sine_orders": Item(
        "Table 3. Orders for the sine kernel",
        "Aitken's order at z = 1 from the base N = {n}, for the kernel √(z − s)/(1 + sin² s).",
        ("sine_orders",),
    ),
    "table4_critical_m": Item(
        "Table 4. The critical m",
        "The root m₀ of μ(m) = 3 for the Dirichlet boundary. Theorem 2 applies for m > m₀.",
        ("critical_m", "printed_mu"),
    ),
    "table5_porous_orders": Item(
        "Table 5. Orders for the porous medium equation",
        "Aitken's order of the trapezoid scheme from the base N = {n}, for the Dirichlet boundary. "
        "Where the authors' orders are recomputed, that is with an inferred slip in the kernel, "
        "from a base of its own, and cut to two decimals.",
        ("porous_orders", "authors_kernel"),
    ),
    "table6_front_error": Item(
        "Table 6. The error of the classical front",
        "The error of the trapezoid's η* against Okrasiński's series, at α = {alpha}, m = {m}.",
        ("front_error",),
    ),
    "scheme_variants": Item(
        "Which scheme gives Table 6",
        "The same error at m = {m}, for the ways to pair the cells and to start that come nearest "
        "to the printed row. The factor is the largest between the two.",
        ("scheme_variants",),
    ),
    "figure1_profiles": Item(
        "Figure 1. Profiles",
        "The self-similar profile for each boundary, at α = {alpha}, m = {m}.",
        ("profiles",),
    ),
    "figure2_fronts": Item(
        "Figure 2. Fronts",
        "The front η* against m. Dotted lines are the asymptotes for large m: "
        "√(2/(m Γ(1 + α))) for Dirichlet, and 1/Γ(1 + α) for Neumann and Robin.",
        ("fronts",),
    ),
    "large_m": Item(
        "The front for large m",
        "η* divided by its asymptote.",
        ("large_m",),
    ),
    "front_slopes": Item(
        "The slope of Table 6 for other m",
        "The slope of the front's error against N on logarithmic axes, at α = {alpha}. "
        "It is fitted to the three finest grids whose error is well above rounding, "
        "and has fewer digits where the error is small.",
        ("front_slopes",),
        pooled=("n",),
    ),
    "finite_differences": Item(
        "Finite differences",
        "The error of U(η*/2) from the implicit L1 scheme with N steps and N cells, "
        "at α = {alpha}, m = {m}, for the Dirichlet boundary.",
        ("finite_differences",),
    ),
    "finite_differences_flux": Item(
        "Finite differences with a flux boundary",
        "The error of U(η*/2) from the iterated L1 scheme, at α = {alpha}, m = {m}.",
        ("flux_boundaries",),
    ),
    "cost": Item(
        "Error against work",
        "The error of U(η*/2) at α = {alpha}, m = {m}. Work counts kernel evaluations, and the "
        "multiply-adds in sums and linear solves.",
        ("finite_differences", "marching_cost", "spectral_cost"),
    ),
    "cost_exponents": Item(
        "Cost exponents",
        "The exponent q in work = O(1/ε^q), fitted to each method's three finest grids.",
        ("finite_differences", "marching_cost"),
        pooled=("n",),
    ),
    "theorem1_bounds": Item(
        "Bounds on the solution (Theorem 1)",
        "Of the cases over α and m, how many keep inside each bound on z ≤ X.",
        ("solution_bounds",),
        pooled=("alpha", "m"),
    ),
    "lemma1_growth": Item(
        "Growth of the error bound (Lemma 1)",
        "fₙ from its closed form (lines) and its recurrence (markers), "
        "with the bound or asymptote of each regime (dotted).",
        ("gronwall",),
    ),
    "lemma2_bounds": Item(
        "Bounds on the discrete solution (Lemma 2)",
        "Of the cases over α and m, how many keep inside each bound on z ≤ {reach}, "
        "with N = {n}, ε = 0 and the sharpest K₋ and K₊.",
        ("discrete_bounds",),
        pooled=("alpha", "m"),
    ),
    "theorem2_orders": Item(
        "Guaranteed and observed order (Theorem 2)",
        "The guaranteed order min(2, 3 − μ) where μ < 3 (lines), and Aitken's order "
        "from the base N = {n} (markers).",
        ("guaranteed_order",),
    ),
    "naive_rectangle": Item(
        "The naive rectangle",
        "The error of the naive and the product rectangle for the constant solution, "
        "at γ = {gamma}, m = {m}.",
        ("naive_rectangle",),
    ),
}
FIGURES = ("figure1_profiles", "figure2_fronts", "cost", "lemma1_growth", "theorem2_orders")
TABLES = tuple(name for name in ITEMS if name not in FIGURES)
PAGES = {
    "reproduction": Item(
        "Verdicts",
        "Each printed number beside the computed one, and a verdict: matches, better, close "
        "or differs.",
        tuple(PRINTED_TABLES.values()),
    ),
    "README": Item("The report", "All tables and figures, and what they show.", tuple(NEEDS)),
    "paper": Item("The LaTeX file", "All tables and figures, for pdflatex.", tuple(NEEDS)),
}
EVERYTHING = ITEMS | PAGES
SUFFIXES = {
    **dict.fromkeys(TABLES, ("csv", "tex")),
    **dict.fromkeys(FIGURES, ("png", "pdf")),
    **{"reproduction": ("csv",), "README": ("md",), "paper": ("tex",)},
}


def caption(name: str, plan: Plan) -> str:
    item = EVERYTHING[name]
    grid = plan.experiments[item.experiments[0]].grid
    return item.caption.format(**{axis: spelt(values[0]) for axis, values in grid.items()})


def has(plan: Plan, name: str) -> bool:
    return name in plan.experiments and plan.experiments[name].task == NEEDS[name].task


def planned(items: dict[str, Item], plan: Plan) -> dict[str, Item]:
    return {name: item for name, item in items.items() if has(plan, item.experiments[0])}


def _unmet_needs(plan: Plan) -> Iterable[str]:
    for name, need in NEEDS.items():
        if not has(plan, name):
            if not need.optional:
                yield f"an experiment {name} with the task {need.task}"
            continue
        experiment = plan.experiments[name]
        if experiment.cases:
            yield f"experiments.{name} as a grid alone, with no cases"
        for axis in {*need.varying, *need.single} - experiment.grid.keys():
            yield f"the axis {axis} in experiments.{name}.grid"
        for axis, values in experiment.grid.items():
            if len(values) > 1 and axis not in need.varying:
                yield f"a single value for experiments.{name}.grid.{axis}"
            if axis == "start" and axis in need.varying and "step" not in values:
                yield f"step among experiments.{name}.grid.start"


def layout_job(name: str, plan: Plan) -> Job:
    sources = [source for source in EVERYTHING[name].experiments if has(plan, source)]
    gathers = [plan.experiments[source].gather for source in sources]
    outputs = [f"paper_figures/{name}.{suffix}" for suffix in SUFFIXES[name]]
    source = source_hash("wetfront.paper.layout")
    key = digest([job.key for job in gathers], source)
    return Job("layout", name, outputs, [job.outputs[0] for job in gathers], source, key, {})


def all_jobs(plan: Plan) -> list[Job]:
    if not plan.paper:
        return plan.jobs()
    for need in _unmet_needs(plan):
        raise InputError(f"the paper's layout needs {need}; restore that, or remove `paper: true`")
    return plan.jobs() + [layout_job(name, plan) for name in planned(EVERYTHING, plan)]
