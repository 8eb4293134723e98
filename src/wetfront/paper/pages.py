"""The two files that show everything: README.md and paper.tex."""

import re

import pandas as pd

from wetfront.experiments.plan import Plan
from wetfront.paper import catalogue
from wetfront.paper.claims import ORDER_TOLERANCE, Claim, claims
from wetfront.paper.markup import Table, latex, markdown, markdown_rows, markdown_table
from wetfront.paper.printed import CLOSE, VERDICTS, Results, printed_numbers, reproduction

INTRODUCTION = """\
# What reproduces

H. Okrasińska-Płociniczak and Ł. Płociniczak, *Second order scheme for self-similar solutions of a
time-fractional porous medium equation on the half-line*, Applied Mathematics and Computation 424
(2022) 127033, [doi:10.1016/j.amc.2022.127033](https://doi.org/10.1016/j.amc.2022.127033).

wetfront generates this page from its own computations. We did not have the authors' code, so a
difference may come from our reading of the text. Guesses at causes are marked as such."""

NOTES = {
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
    return f"[{text}](#{anchor})"


def _summary(verdicts: pd.DataFrame, findings: list[Claim]) -> list[str]:
    counts = pd.crosstab(verdicts["table"], verdicts["verdict"])
    counts = counts.reindex(columns=VERDICTS, fill_value=0)
    total = counts.sum()
    rows = [["printed numbers", *VERDICTS]]
    for number, row in counts.iterrows():
        item = next(name for name in catalogue.TABLES if name.startswith(f"table{number}"))
        rows.append([_link(item, catalogue.ITEMS[item].title), *map(str, row)])
    outcomes = [
        [
            _link(claim.item, markdown(claim.statement)),
            "holds" if claim.holds else "**not confirmed**",
        ]
        for claim in findings
    ]
    return [
        "## Summary",
        f"We recomputed {len(verdicts)} of the {len(printed_numbers())} printed numbers: "
        f"{total['matches']} match, {total['better']} are better, {total['close']} are close and "
        f"{total['differs']} differ. Of {len(findings)} claims, "
        f"{sum(claim.holds for claim in findings)} hold in our computations.",
        markdown_rows([*rows, ["all", *map(str, total)]], 1),
        "A number *matches* within one unit of its last printed digit, or when both are at "
        "rounding level. It is *better* when it is an error and ours is smaller, *close* within "
        f"{100 * CLOSE:.0f} %, and otherwise *differs*. [reproduction.csv](reproduction.csv) has "
        "every verdict.",
        "A scheme starts from v₀, taken either at the grid's own *step* or in the *limit* of a "
        "vanishing step. The tables show both, and the verdicts judge *step*.",
        markdown_rows([["claim", "outcome"], *outcomes], 2),
        f"A measured order counts as the claimed one within {100 * ORDER_TOLERANCE:.0f} %. "
        "“Corrected” means with the misprints mended, as listed in wetfront's `docs/errata.md`.",
    ]


def readme(results: Results, tables: dict[str, Table], plan: Plan) -> str:
    findings = claims(results)
    paragraphs = [INTRODUCTION, *_summary(reproduction(results), findings)]
    for name, item in catalogue.ITEMS.items():
        paragraphs += [f"## {item.title}", markdown(catalogue.caption(name, plan))]
        shown = markdown_table(tables[name]) if name in tables else f"![{item.title}]({name}.png)"
        paragraphs.append(shown)
        own = [claim for claim in findings if claim.item == name]
        if own:
            paragraphs.append("**Measured.** " + markdown(" ".join(c.measured for c in own)))
        if guesses := " ".join(claim.guess for claim in own if claim.guess):
            paragraphs.append("**Our guess.** " + markdown(guesses))
        if name in NOTES:
            paragraphs.append(NOTES[name])
        files = (f"[{suffix}]({name}.{suffix})" for suffix in catalogue.SUFFIXES[name])
        paragraphs.append("Files: " + ", ".join(files))
    return "\n\n".join(paragraphs) + "\n"


def latex_document(plan: Plan) -> str:
    """Items stay where they are put, under the paper's own numbers, and so are not floats."""
    parts = [PREAMBLE + latex(SOURCE)]
    for name, item in catalogue.ITEMS.items():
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
