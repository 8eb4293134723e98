"""What a column's header says: its role, its unit, or for a wide table its time or depth."""

import re
from functools import lru_cache
from typing import NamedTuple

from wetfront.measurements.vocabulary import ABOUT_TIME, AT_START, KEYWORDS, NAMES, SYMBOLS, TRAITS
from wetfront.tables.headers import BRACKETED, guess_unit, words_of
from wetfront.tables.numerals import narrowed
from wetfront.tables.units import GRAMS, LITRES, METRES, PER_TIME, SECONDS, UNITS

TEMPERATURE = re.compile(r"[°º˚℃]|^(deg ?)?[CFK]$")
ROOT = re.compile(
    r"√|sqrt|(?:square|sq)?[ _.]?root|(?:quadrat)?wurzel|ra[ií]z|racine|radice|平方根|\^?½"
    r"|¹[/⁄ᐟ]²|⁰[·.˙]⁵|(?<=[)\]])1/2|(?:\^|\*\*|(?<=[a-z]))[ ({]*(?:0?[.,]50?|1/2)(?!\d)",
    re.IGNORECASE,
)
POWER = re.compile(r"\^|\*\*|[²³]")
# A time that is neither plain nor clearly its root.
OTHER_POWER = re.compile(
    r"(?<![a-z])(sqr?|rt|half)(?![a-z])|[-−](0?[.,]5|1/2)|[⁰¹⁵⁻]", re.IGNORECASE
)
DERIVATIVE = re.compile(r"[dΔ]\w{1,2} ?/ ?[dΔ]t(?![a-z])", re.IGNORECASE)
GLUED_UNIT = re.compile(r"^(t|[Tt]ime)(sec|min|hrs?)$|^([hHxzLI]|[Hh]eight|[Ff]ront)([mc]m)$")
RATIO = re.compile(
    r"(?i:moisture[ _]?ratio|raz(?:ão|ón) de (?:umidade|humedad)|水分比)(?: ?\(MR\))?"
    r"|(?<![A-Za-z])MR(?![A-Za-z])|\b([MXW])_?t? ?/ ?\1_?[0₀oi]\b"
)
FRACTION = re.compile(r"\bM(?:_?t|\(t\))? ?/ ?M_?(?:inf\w*|∞|eq?)(?![a-z])", re.IGNORECASE)
PER_DRY_MASS = re.compile(r"k?g[^/]*/ ?k?g\b|\b[dw]\.? ?b\b|(dry|wet) basis", re.IGNORECASE)
SQUARES = dict.fromkeys(("x", "length", "front"), r"[cm]?m\^?[2²]") | dict.fromkeys(
    ("reading", "uptake"), r"[km]?g\^?[2²]"
)
PLACED = re.compile(r"([^0-9]*?)([0-9]+(?:[.,][0-9]+)*(?:e[-+]?[0-9]+)?)[\s_]*([a-zμ]*)")
RUN_TOGETHER = {name.replace(" ", ""): role for name, role in NAMES.items()}
KNOWN = KEYWORDS.keys() | TRAITS.keys()
MAX_HEADER = 200  # characters that are looked at

# How surely a header names its role.
NAMED, WORDED, IMPLIED, BY_UNIT, MODELLED = range(5)


class Meaning(NamedTuple):
    name: str  # in lower case, without the unit
    role: str | None
    unit: str | None
    rank: int = NAMED
    label: str = ""  # the words that are left, such as the A of "uptake A"
    traits: frozenset[str] = frozenset()  # the keys of TRAITS, "root", and "uptake" if it says so


def _parts(word: str) -> list[str]:
    """Take apart cuminfil, Tinfilt and mass2."""
    if word.casefold() not in KNOWN:
        for cut in range(len(word) - 1, 0, -1):
            head, tail = word[:cut].casefold(), word[cut:].casefold()
            if (head in KNOWN and (tail in KEYWORDS or tail.isdigit())) or (
                (head == "t" and len(tail) > 3 and KEYWORDS.get(tail) == "uptake")
                or (TRAITS.get(head) == "cumulative" and tail in SYMBOLS)
                or (head == "δ" and tail in SYMBOLS)
                or (head in SYMBOLS and (tail.isdigit() or tail in ("cum", "dry", "wet")))
                or ((head in KEYWORDS or TRAITS.get(head) == "cumulative") and tail == "rate")
            ):
                return [word[:cut], word[cut:]]
    return [word]


def _lower(words: list[str]) -> str:
    return " ".join(words).casefold()


def _is_remark(text: str, name: str) -> bool:
    """Brackets may hold "model" or a specimen's letter in place of a unit."""
    words = _lower(words_of(text)).split()
    if any(word in TRAITS or KEYWORDS.get(word) == "specimen" for word in words if word != "in"):
        return True
    return bool(re.fullmatch(r"[A-SU-Z]|[A-Z]?\d+", text)) and name.casefold() != "t"  # T (K)


def _whole_name(words: list[str]) -> tuple[str | None, str]:
    """The role of a usual name, and the symbol that may follow it."""
    if role := NAMES.get(_lower(words)) or RUN_TOGETHER.get(_lower(words)):
        return role, ""
    if len(words) > 1 and (role := NAMES.get(_lower(words[:-1]))):
        if NAMES.get(words[-1].casefold()) == role:
            return role, ""
        if re.fullmatch("[a-zθ]", words[-1].casefold()):
            return role, words[-1]
    return None, ""


def _worded(words: list[str], traits: set[str], unit: str) -> tuple[str | None, int]:
    """The role that the words of a longer name suggest, or failing those its unit."""
    found = {KEYWORDS[word] for word in words if word in KEYWORDS}
    if unit in UNITS - SECONDS.keys() - {"m"}:
        found.discard("t")
    role = next((each for each in KEYWORDS.values() if each in found - {"specimen"}), None)
    letters = [word for word in words if word not in TRAITS]
    if letters and letters[0] == "t" and unit in {"", *SECONDS} and role in (None, "uptake"):
        return "t", WORDED
    if role is None and letters and not found and len(letters) < 3:
        role = SYMBOLS.get(letters[0])
        if role == "reading" and unit not in GRAMS | LITRES:
            role = None
        if role == "content" and unit in UNITS - {"%"}:
            role = None
    weighed = unit in GRAMS or unit in LITRES
    gross = role == "reading" and "total" in words  # a total mass may hold the specimen's
    if role in (None, "x", "length", "reading") and "cumulative" in traits and not gross:
        return "uptake", WORDED
    if role == "reading" and "change" in traits:
        return "uptake", WORDED
    if role == "reading" or (role is None and weighed):
        return "tare" if "before" in traits else "reading", IMPLIED if role else BY_UNIT
    if "wetted" in traits and (role in ("x", "length") or (role is None and unit in METRES)):
        return "front", WORDED
    if role:
        return role, IMPLIED if role == "length" else WORDED
    if re.fullmatch(r"k?g\s*/\s*c?m\^?[2²]", unit):
        return "uptake", BY_UNIT
    if unit in METRES:
        return "length", BY_UNIT
    if unit in SECONDS and not found and not traits - {"plain"}:
        return "period", BY_UNIT
    return ("specimen" if found else None), WORDED


def _root_of_time(cell: str) -> Meaning | None:
    """`Time (min^0.5)`, `sqrt_min` or `√t`, but not `x/√t`."""
    words = re.findall(r"[^\W_]+", ROOT.sub(" ", cell).casefold())
    units = [word for word in words if word in SECONDS]
    timed = [w for w in words if w == "t" or KEYWORDS.get(w) == "t" or w in SECONDS]
    if ROOT.search(cell) and timed and all(w in timed or w in ABOUT_TIME for w in words):
        unit = units[0] if units else None
        return Meaning(cell.casefold(), "t", unit, WORDED, "", frozenset({"root"}))
    return None


@lru_cache(maxsize=4096)
def meaning_of(cell: str) -> Meaning:
    """Reads `Depth (mm)`, `x / mm`, `time_min`, `minutes`, `CumInfil` and `Mass B (g)`."""
    cell = narrowed(cell[:MAX_HEADER])
    if root := _root_of_time(cell):
        return root
    cell = re.sub(r"(?i) per (unit )?(surface )?area", "", cell)
    cell = FRACTION.sub("uptake", RATIO.sub("MR", cell))
    cell = GLUED_UNIT.sub(lambda match: " ".join(filter(None, match.groups())), cell)
    opened = re.sub(r"(?i)\b(sum|log|ln)\((.*?)\)", r"\1 \2", cell)
    words, unit, after = guess_unit(opened, _is_remark)
    name = _lower(words)
    if name in SECONDS and unit is None and len(name) > 1:
        return Meaning(name, "t", name)
    if name == "grams":
        return Meaning(name, "reading", "g", IMPLIED)
    parts = [part for word in words + after for part in _parts(word)]
    lower = [part.casefold() for part in parts]
    traits = {TRAITS[word] for word in lower if word in TRAITS}
    traits |= {"uptake"} & {KEYWORDS.get(word) for word in lower}
    role, symbol = _whole_name(words)
    rank, label = NAMED, [symbol, *(word for word in after if word.casefold() not in TRAITS)]
    if role is None:
        role, rank = _worded(lower, traits, (unit or "").casefold())
        label = [
            part
            for index, (part, word) in enumerate(zip(parts, lower, strict=True))
            if word not in TRAITS
            and KEYWORDS.get(word, "specimen") == "specimen"
            and not (index == 0 and word in SYMBOLS and rank != BY_UNIT)
        ]
        if "other" in traits or ROOT.search(cell) or POWER.search(BRACKETED.sub("", cell)):
            role = None
    if name in ("x", "m", "w", "xt", "mt") and PER_DRY_MASS.search(unit or ""):
        role, label = "content", []
    if role == "reading" and re.fullmatch("[mw] ?0", name):
        role = "tare"
    if re.search("(?i)√|sqrt", cell):  # in case the user names it as the time
        traits.add("root")
    if role in ("t", "period") and OTHER_POWER.search(cell):
        role = None
    if (unit and PER_TIME.search(unit)) or DERIVATIVE.match(cell):
        traits.add("rate")
    if unit and role == "t" and (TEMPERATURE.search(unit) or POWER.search(unit)):
        role = None  # T (°C) is no time
    if unit and re.fullmatch(SQUARES.get(role or "", ""), unit):
        role = None
    # The corner of a wide table, x/t, names two axes and no unit.
    unit = unit if unit and NAMES.get(unit.casefold()) != "t" else None
    rank = MODELLED if "model" in traits else rank
    return Meaning(name, role, unit, rank, " ".join(label).strip(), frozenset(traits))


def _placed(cell: str, fillers: set[str]) -> tuple[str, str, bool, bool] | None:
    """The number and unit in a header, whether it names moisture, and whether it has a filler."""
    match = PLACED.fullmatch(re.sub(r"[()\[\]]", " ", narrowed(cell).casefold()).strip())
    if not match:
        return None
    words = words_of(match[1])
    label = [word for word in words if word not in fillers]
    if label and NAMES.get(" ".join(label)) != "u":
        return None
    return match[2], match[3], bool(label), len(label) < len(words)


def header_time(cell: str) -> tuple[str, str | None] | None:
    """The number and unit in a header such as `60`, `t = 5 min` or `theta (t=2h)`."""
    placed = _placed(cell, {"t", "time", "at", "after", "@"})
    if not placed or cell.startswith("-"):
        return None
    size, unit, labelled, filled = placed
    # theta_2 numbers a specimen as well as it might a time.
    timed = unit in SECONDS or (not unit and (filled or not labelled))
    return (size, unit or None) if timed else None


def header_depth(cell: str) -> tuple[str, str] | None:
    """The number and unit in a header such as `5 cm` or `theta_10cm`."""
    placed = _placed(cell, {"x", "z", "depth", "at", "@"})
    return placed[:2] if placed and placed[1] in METRES else None


def is_start(cell: str) -> bool:
    """Whether a header or a cell says "initial" in place of the time 0."""
    words = [word for word in meaning_of(cell).name.split() if KEYWORDS.get(word) != "u"]
    return " ".join(words) in AT_START


def is_one_name(parts: list[str]) -> bool:
    """Whether words that a split at spaces has parted are a usual name, or a time with its unit."""
    meaning = meaning_of(joined := " ".join(parts))
    if len(parts) == 2 and parts[1] in SECONDS and header_time(joined):
        return True
    return bool(meaning.role and meaning.rank == NAMED and not BRACKETED.search(parts[0]))
