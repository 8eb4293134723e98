"""A header's text, parted into a name and a unit."""

import re
import unicodedata
from collections.abc import Callable

from wetfront.tables.numerals import narrowed
from wetfront.tables.units import UNITS, is_unit

SET_APART = re.compile(r"\s*(?:\(([^()]*)\)|\[([^\[\]]*)\]|(?<=\s)/\s([^,;|]*))$")
BRACKETED = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")


def split_unit(header: str) -> tuple[str, str]:
    """The name, and a unit that is plainly set apart, as in `D (m2/s)` or `D / m2 s-1`."""
    match = SET_APART.search(narrowed(header))
    return (header[: match.start()], "".join(match.groups("")).strip()) if match else (header, "")


def words_of(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text.replace("∆", "Δ"))  # WaterContent
    return re.findall(r"[^\s_\-.:,=#]+", unicodedata.normalize("NFKC", spaced))


def guess_unit(
    header: str, is_remark: Callable[[str, str], bool]
) -> tuple[list[str], str | None, list[str]]:
    """The words of the name, the unit, and the words that follow, also of `t_min` and `x/mm`.

    That would misread a name such as `fix_m` or `ks/a`, so it takes a caller who knows the words.
    is_remark(text, name) says that what brackets hold behind a name is no unit.
    """
    if match := BRACKETED.search(header):
        name = header[: match.start()].strip()
        inside = [text.strip() for text in BRACKETED.findall(header)]
        units = [*filter(is_unit, inside), *(text for text in inside if not is_remark(text, name))]
        unit = units[0] if units else None
        after = BRACKETED.sub(" ", header[match.start() :]).partition("/")[0]
        remarks = " ".join(text for text in inside if text != unit)
        return words_of(name), unit, words_of(f"{remarks} {after}")
    if match := re.search(r"[/\\](.+)", header):
        words, unit = words_of(header[: match.start()]), match[1].strip()
        if len(words) > 1 and is_unit(words[-1]):  # uptake mm/h
            unit = f"{words.pop()}/{unit}"
        return words, unit, []
    words, units = words_of(header), []
    # The capital of uptake_D is a label.
    while len(words) > 1 and (header.isupper() or not re.fullmatch("[DGHLM]", words[-1])):
        if words[-1].casefold() not in UNITS | ({"per"} if units else {"m2", "cm2"}):
            break
        units.insert(0, words.pop().casefold())
    units = [unit for unit in units if unit != "per" and (unit != "in" or len(units) == 1)]
    return words, "/".join(units) or None, []


def rejoined(words: list[str], width: int, is_one_name: Callable[[list[str]], bool]) -> list[str]:
    """Put together the headers of width columns, which a split at spaces has taken apart."""
    cells: list[str] = []
    for word in words:
        last = narrowed(cells[-1]) if cells else ""
        unclosed = sum(map(last.count, "([")) > sum(map(last.count, ")]"))
        if cells and (unclosed or narrowed(word[:1]) in "([/=" or last[-1:] in "/="):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    for size in (3, 2):
        for start in reversed(range(len(cells) - size + 1)):
            if len(cells) - size + 1 >= width and is_one_name(parts := cells[start : start + size]):
                cells[start : start + size] = [" ".join(parts)]
    return cells
