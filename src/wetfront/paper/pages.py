"""The two files that show everything: README.md and paper.tex."""

import re

from wetfront.paper import catalogue, claims_in_words
from wetfront.paper.claims import ORDER_TOLERANCE, Claim, listed
from wetfront.paper.claims_in_tables import claims_in_tables
from wetfront.paper.markup import Table, latex, markdown, markdown_rows, markdown_table
from wetfront.paper.printed import CLOSE, VERDICTS, printed_numbers, reproduction
from wetfront.paper.rows import Results, Rows, groups, where
from wetfront.pipeline.experiments.plan import Plan

INTRODUCTION = """\
# What reproduces

H. Okrasińska-Płociniczak and Ł. Płociniczak, *Second order scheme for self-similar solutions of a
time-fractional porous medium equation on the half-line*, Applied Mathematics and Computation 424
(2022) 127033, [doi:10.1016/j.amc.2022.127033](https://doi.org/10.1016/j.amc.2022.127033).
wetfront computes this page. We did not have the authors' code, so a difference may come from our
reading of the text."""

RULES = f"""\
A number *matches* within one unit of its last printed digit, or when both are at rounding level. It
is *better* when it is an error and ours is smaller, *close* within {100 * CLOSE:.0f} %, and
otherwise *differs*. Ours is judged before it is rounded. [reproduction.csv](reproduction.csv) has
every verdict. A number is *explained* when it does not match, and a known cause gives it.
A measured order counts as the claimed one within {100 * ORDER_TOLERANCE:.0f} %.
“Corrected” means with the misprints mended, as listed in wetfront's `docs/reference/errata.md`.

A scheme starts from v₀, taken either at the grid's own *step* or in the *limit* of a vanishing
step. The tables show both, and the verdicts judge *step*.

Numbers have only the digits that another machine gives too, and `results/` has the rest. An error
that is only rounding stands as a bound. A CSV has 0.0 there, and a bound such as 1e-14 in a column
whose name ends in `_below`."""

WITHOUT = (
    "This run lacks the experiments {}, which explain some of the differences. "
    "wetfront's own `config.yaml` has them."
)

NOTES = {
    "scheme_variants": "On each cell v is a line through two nodes. *Backward* and *forward* pair "
    "the cells from zₙ and from 0. *Single* takes each cell's own ends and extends the last line, "
    "*lagged* extends every line, and *implicit* solves for vₙ. The start *flat* is the limit with "
    "v₁ = v₀. The CSV has every way.",
    "table1_exponents": "The Neumann A has a factor α that the printed table lacks.",
    "figure2_fronts": "The paper does not state its values of α, so these are our choice.",
    "cost": "The spectral method is not in the paper. It collocates the same Volterra equation.",
}

PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=17mm]{geometry}
\usepackage{booktabs,graphicx}
\setlength{\parindent}{0pt}
\setlength{\tabcolsep}{5pt}
\begin{document}
\section*{Tables and figures, recomputed by wetfront}
"""
SOURCE = (
    "After H. Okrasińska-Płociniczak and Ł. Płociniczak, "
    "Applied Mathematics and Computation 424 (2022) 127033."
)


def _link(item: str, text: str) -> str:
    anchor = re.sub(r"[^\w\- ]", "", catalogue.ITEMS[item].title.lower()).replace(" ", "-")
    return f"[{markdown(text)}](#{anchor})"


def claims_by_topic(results: Results) -> dict[str, list[Claim]]:
    return {
        "The scheme": claims_in_tables(results),
        "The front": list(claims_in_words.fronts(results)),
        "Against finite differences": list(claims_in_words.finite_differences(results)),
        "The theory": list(claims_in_words.theory(results)),
    }


def _first_screen(topics: dict[str, list[Claim]]) -> list[str]:
    def having_outcome(outcome: str) -> list[Claim]:
        return [claim for part in topics.values() for claim in part if claim.outcome == outcome]

    holding = {topic: [c for c in claims if c.holds] for topic, claims in topics.items()}
    sections = {
        "What holds": [
            f"**{topic}.** " + " ".join(f"{_link(c.item, c.statement)}." for c in claims)
            for topic, claims in holding.items()
            if claims
        ],
        "What differs, for a known cause": [
            f"{_link(c.item, c.statement)}: {markdown(c.cause)}."
            for c in having_outcome("explained")
        ],
        "What is open": [
            f"{_link(c.item, c.statement)}. {markdown(c.measured)}".strip()
            for c in having_outcome("open")
        ],
        "What these grids do not test": [
            f"{markdown(c.statement)}." for c in having_outcome("untested")
        ],
    }
    return [
        f"## {title}\n\n" + "\n".join(f"- {line}" for line in lines)
        for title, lines in sections.items()
        if lines
    ]


def _counts(verdicts: Rows, claims: list[Claim]) -> list[str]:
    lines, unexplained = [], []
    for (number,), rows in groups(verdicts, "table").items():
        item = next(name for name in catalogue.TABLES if name.startswith(f"table{number}"))
        counts = [len(where(rows, verdict=verdict)) for verdict in VERDICTS]
        explained = sum(c.explains for c in claims if c.item == item and c.outcome == "explained")
        lines.append((_link(item, catalogue.ITEMS[item].title), [counts[0] + explained, *counts]))
        unexplained += [f"Table {number}"] * (counts[0] + explained < len(rows))
    totals = [sum(counts[k] for _, counts in lines) for k in range(1 + len(VERDICTS))]
    header = ["printed numbers", "reproduced or explained", *VERDICTS]
    cells = [[title, *map(str, counts)] for title, counts in [*lines, ("all", totals)]]
    return [
        "## The printed numbers",
        f"We recomputed {len(verdicts)} of the {len(printed_numbers())} printed numbers, and "
        f"reproduce or explain {totals[0]}. "
        + (f"The rest are in {listed(unexplained)}. " if unexplained else "")
        + "Beside our own values, {} match, {} are better, {} are close and {} differ.".format(
            *totals[1:]
        ),
        markdown_rows([header, *cells], 1),
    ]


def _discussion(claims: list[Claim]) -> list[str]:
    tested = [claim for claim in claims if claim.outcome != "untested"]
    unknown = [claim for claim in claims if claim.outcome == "open"]
    parts = {
        "Measured": [claim.measured for claim in tested],
        "Cause": [f"{c.statement}: {c.cause}." for c in claims if c.outcome == "explained"],
        "Our inference": [claim.inference for claim in tested],
        "Open": [
            f"Ruled out: {claim.ruled_out}. " * bool(claim.ruled_out) + "The cause is unknown."
            for claim in unknown
        ],
        "Our guess": [claim.guess for claim in tested if not claim.holds],
    }
    return [
        f"**{title}.** " + markdown(" ".join(filter(None, sentences)))
        for title, sentences in parts.items()
        if any(sentences)
    ]


def readme(results: Results, tables: dict[str, Table], plan: Plan) -> str:
    topics = claims_by_topic(results)
    claims = [claim for part in topics.values() for claim in part]
    counts = _counts(reproduction(results), claims)
    paragraphs = [INTRODUCTION, *_first_screen(topics), *counts, RULES]
    if absent := [name for name in catalogue.NEEDS if name not in results]:
        paragraphs.insert(1, WITHOUT.format(", ".join(f"`{name}`" for name in absent)))
    for name, item in catalogue.planned(catalogue.ITEMS, plan).items():
        paragraphs += [f"## {item.title}", markdown(catalogue.caption(name, plan))]
        shown = markdown_table(tables[name]) if name in tables else f"![{item.title}]({name}.png)"
        paragraphs.append(shown)
        paragraphs += _discussion([claim for claim in claims if claim.item == name])
        if name in NOTES:
            paragraphs.append(NOTES[name])
        files = (f"[{suffix}]({name}.{suffix})" for suffix in catalogue.SUFFIXES[name])
        paragraphs.append("Files: " + ", ".join(files))
    return "\n\n".join(paragraphs) + "\n"


def latex_document(plan: Plan) -> str:
    """Items stay where they are put, under the paper's own numbers, and so are not floats."""
    parts = [PREAMBLE + latex(SOURCE)]
    for name, item in catalogue.planned(catalogue.ITEMS, plan).items():
        body = (
            rf"\input{{{name}.tex}}"
            if name in catalogue.TABLES
            else rf"\includegraphics{{{name}.pdf}}"
        )
        parts.append(
            "\\bigskip\\medskip\n\\begin{minipage}{\\linewidth}\n"
            f"\\textbf{{{latex(item.title)}.}} {latex(catalogue.caption(name, plan))}\n"
            f"\\begin{{center}}\\small\n{body}\n\\end{{center}}\n\\end{{minipage}}"
        )
    return "\n\n".join([*parts, "\\end{document}\n"])
