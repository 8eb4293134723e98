"""Numbers as people write them: 1.5, 1,5, 1 234,5, 1,234.5, −2, 1.5D-3."""

import math
import re
from collections.abc import Iterable

from wetfront.support.errors import InputError
from wetfront.tables.options import TableOptions

MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "--", "–", "—"}
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20}
FULL_WIDTH |= str.maketrans("【】〔〕", "[][]")


def narrowed(text: str) -> str:
    """Full-width digits and signs as ASCII. Unicode's NFKC would also make 102 of 10²."""
    return text if text.isascii() else text.translate(FULL_WIDTH)


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other} \u00a0\u202f'’][0-9]{{3}})+)"
    return re.compile(
        rf"[-+−]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eEdD][-+−]?[0-9]+)?"
    )


PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_SHARED = {"−": "-", "d": "e", "D": "e"} | dict.fromkeys(" \u00a0\u202f'’", "")
PLAIN = {
    "point": str.maketrans(_SHARED | {",": ""}),
    "comma": str.maketrans(_SHARED | {".": "", ",": "."}),
}


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def is_number(cell: str) -> bool:
    cell = narrowed(cell)
    # "1," is a number and a separator that has not been split off.
    return not cell.endswith(",") and any(pattern.fullmatch(cell) for pattern in PATTERNS.values())


def number(cell: str, decimal: str) -> float | None:
    """None if the cell is not a finite number with this decimal mark."""
    cell = narrowed(cell)
    if not PATTERNS[decimal].fullmatch(cell):
        return None
    value = float(cell.translate(PLAIN[decimal]))
    return value if math.isfinite(value) else None


def lone_number(cell: str) -> float:
    """Where no other cell tells the mark, a comma is for decimals if it can be. Else NaN."""
    values = (number(cell, "comma" if "," in cell else "point"), number(cell, "point"))
    return next((value for value in values if value is not None), math.nan)


def typed_number(option: str, text: str, options: TableOptions) -> float | None:
    """An option's number. A point is always for decimals, and the comma of 1,500 is in doubt."""
    values = {mark: value for mark in PATTERNS if (value := number(text, mark)) is not None}
    if len(values) < 2 or "," not in narrowed(text):
        return next(iter(values.values()), None)
    if not options.decimal:
        raise InputError(
            f"the comma in --{option} {text} may be for decimals or thousands; write "
            f"{values['comma']:.15g} or {values['point']:.15g}"
        )
    return values[options.decimal]


def decimal_mark(cells: Iterable[tuple[int, str]], options: TableOptions, european: bool) -> str:
    """Tell point from comma by the cells, given with their rows, that only one of them can read.

    Failing those, 1,500 is in doubt. So is 1.500 in a European file, one with semicolons.
    """
    if options.decimal:
        return options.decimal
    telling: dict[str, tuple[int, str]] = {}
    doubtful = None
    for row, written in cells:
        cell = narrowed(written)
        if "," not in cell and ("." not in cell or "point" in telling):
            continue
        readings = [name for name, pattern in PATTERNS.items() if pattern.fullmatch(cell)]
        if len(readings) == 1:
            telling.setdefault(readings[0], (row, cell))
        elif readings and ("," in cell or european):
            doubtful = doubtful or (row, cell)
    if len(telling) == 2:
        shown = " and ".join(f"{cell!r} in row {row}" for row, cell in telling.values())
        raise InputError(f"decimal points and commas are mixed, as in {shown}; use one of them")
    if doubtful and not telling:
        raise InputError(
            f"the mark in {doubtful[1]!r} in row {doubtful[0]} may be for decimals or thousands; "
            f"name the decimal mark with {options.spelt('decimal', 'comma')} or "
            f"{options.spelt('decimal', 'point')}"
        )
    return next(iter(telling), "point")
