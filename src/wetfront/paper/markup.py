"""Tables and prose are written once, in Unicode, and rendered here as Markdown and LaTeX."""

import math
import re
from typing import NamedTuple

from wetfront.paper.rows import Rows

SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵐᵃ", "0123456789-ma", strict=True))
SUBSCRIPTS = dict(zip("₀₁ₙ₋₊", "01n-+", strict=True))
SYMBOLS = {
    **{"α": r"\alpha", "γ": r"\gamma", "ε": r"\varepsilon", "η": r"\eta", "μ": r"\mu"},
    **{"π": r"\pi", "Γ": r"\Gamma", "√": r"\surd", "×": r"\times", "≤": r"\le", "−": "-"},
    **{"′": "{}'", "*": "{}^*", "<": "<", ">": ">"},
}
LETTERS = {"ń": r"\'n", "ł": r"\l{}", "Ł": r"\L{}", "–": "--"}
AXIS_LETTERS = {"alpha": "α", "gamma": "γ", "n": "N", "m": "m"}
MISSING = "–"


class Table(NamedTuple):
    """data becomes the CSV. Each block of rows is set off from the next."""

    data: Rows
    header: list[str]
    blocks: list[list[list[str]]]
    labels: int = 1  # the columns at the left that hold names, not numbers


def number(text: str) -> str:
    """-1.17e-04 as −1.17×10⁻⁴."""
    mantissa, _, exponent = text.partition("e")
    raised = {plain: high for high, plain in SUPERSCRIPTS.items()}
    power = "×10" + "".join(raised[digit] for digit in str(int(exponent))) if exponent else ""
    return mantissa.replace("-", "−") + power


def level(value: object) -> str:
    """The value of an axis."""
    if isinstance(value, float):
        return {math.pi: "π", math.sqrt(2): "√2"}.get(value, f"{value:g}")
    return str(value).title() if value in ("dirichlet", "neumann", "robin") else str(value)


def latex(text: str) -> str:
    def token(match: re.Match[str]) -> str:
        if match["power"]:
            power = match["power"].removeprefix("(").removesuffix(")")
            return "${}^{" + "".join(SYMBOLS.get(c, c) + " " for c in power) + "}$"
        if match["high"]:
            return "${}^{" + "".join(SUPERSCRIPTS[c] for c in match["high"]) + "}$"
        character = match[0]
        if character in SUBSCRIPTS:
            return f"${{}}_{{{SUBSCRIPTS[character]}}}$"
        if character in SYMBOLS:
            return f"${{{SYMBOLS[character]}}}$"
        if character in "&%#_$":
            return "\\" + character
        return f"${character}$" if match["variable"] else LETTERS.get(character, character)

    pattern = (
        r"\^(?P<power>\((?:[^()]|\([^()]*\))*\)|\w)"
        rf"|(?P<high>[{''.join(SUPERSCRIPTS)}]+)"
        r"|(?P<variable>(?<![A-Za-z'ń])[bfmqsyzBJKNOUX](?![A-Za-z0-9])|^[aA]$)|."
    )
    return re.sub(pattern, token, text).replace("$$", "")


def latex_table(table: Table) -> str:
    def line(cells: list[str]) -> str:
        return "  " + " & ".join(map(latex, cells)) + r" \\" + "\n"

    columns = "l" * table.labels + "c" * (len(table.header) - table.labels)
    body = "  \\addlinespace\n".join("".join(map(line, block)) for block in table.blocks)
    return (
        f"\\begin{{tabular}}{{{columns}}}\n  \\toprule\n{line(table.header)}"
        f"  \\midrule\n{body}  \\bottomrule\n\\end{{tabular}}\n"
    )


def markdown(text: str) -> str:
    return re.sub(r"([*|]|<(?! ))", r"\\\1", text)


def markdown_rows(rows: list[list[str]], labels: int) -> str:
    """The first row is the header."""
    rule = ["---"] * labels + [":-:"] * (len(rows[0]) - labels)
    return "\n".join("| " + " | ".join(row) + " |" for row in [rows[0], rule, *rows[1:]])


def markdown_table(table: Table) -> str:
    rows = [table.header, *(row for block in table.blocks for row in block)]
    return markdown_rows([[markdown(cell) for cell in row] for row in rows], table.labels)
