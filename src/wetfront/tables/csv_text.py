"""CSV that pandas, polars and DuckDB read back to the same values, with their defaults.

Those readers guess a column's type from its first rows. So a float always looks like one, 1.0 and
never 1, and text is always quoted.
"""

from collections.abc import Iterable, Sequence

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def cell(value: object) -> str:
    if isinstance(value, float):
        return float.__repr__(value) if value == value else "NaN"
    if isinstance(value, str):
        # The apostrophe keeps a spreadsheet from running the text as a formula.
        defused = "'" + value if value.startswith(FORMULA_STARTS) else value
        return '"' + defused.replace('"', '""') + '"'
    return "" if value is None else str(value).lower()


def header(names: Iterable[str]) -> str:
    """Plain names stand bare."""
    return ",".join(name if name.isidentifier() else cell(name) for name in names) + "\n"


def lines(rows: Iterable[Iterable[object]]) -> str:
    return "".join(",".join(map(cell, row)) + "\n" for row in rows)


def lines_of_columns(columns: Iterable[Sequence[object]]) -> str:
    """The same text, and quicker where a column holds nothing but numbers."""
    cells = []
    for column in columns:
        plain = {*map(type, column)} <= {float, int}
        texts = list(map(repr if plain else cell, column))
        cells.append(list(map(cell, column)) if plain and "nan" in texts else texts)
    return "\n".join([*map(",".join, zip(*cells, strict=True)), ""])
