"""Units as people write them, in a header or behind a number."""

import re

from wetfront.tables.numerals import is_missing, is_number, narrowed

SECONDS = {
    "ms": 1e-3,
    **dict.fromkeys(("s", "sec", "secs", "seg", "second", "seconds", "秒"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minutos", "分"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86400.0),
    **dict.fromkeys(("week", "weeks"), 604800.0),
}
METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "nm": 1e-9, "in": 0.0254}
GRAMS = {"kg": 1e3, "mg": 1e-3, **dict.fromkeys(("g", "gr", "gram", "grams"), 1.0)}
LITRES = {"l": 1.0, "μl": 1e-6, "ul": 1e-6, **dict.fromkeys(("ml", "cc", "cm3", "cm³"), 1e-3)}
PER_AREA = {
    f"{mass}/{length}{square}": GRAMS[mass] / METRES[length] ** 2
    for mass in ("kg", "g", "mg")
    for length in ("m", "cm", "mm")
    for square in ("2", "²", "^2")
}
SCALES = (SECONDS, METRES, GRAMS, LITRES, PER_AREA, {"px": 1.0}, {"%": 1.0, "pct": 1.0})
UNITS = {unit for scale in SCALES for unit in scale}

_TIME = "|".join(SECONDS)
PER_TIME = re.compile(
    rf"(?:/|\bper )\s*(?:\(?([\w^]+(?:[²2]|(?=[\s·*.])))[\s·*.]*)?({_TIME})\)?$"
    rf"|(?<![a-z])({_TIME})\^?\(?(?:[-−]1|⁻¹)\)?$",
    re.IGNORECASE,
)
QUANTITY = re.compile(
    r"([-+−]?[0-9.,]+(?:[eE][-+]?[0-9]+)?)\s*(cm[3³]|[km]?g/[cm]?m\^?[2²]|[^\W\d]+|%)\.?\s*"
)
PRIMES = re.compile(r"(?<=[0-9])(?:(''|[\"″])|['′’](?![0-9]{3}))")  # 1'000 groups thousands
SPACED_SIGN = re.compile(r"^([-+]) +")  # as a balance prints it


def is_unit(cell: str) -> bool:
    return narrowed(cell).strip("()[]").casefold() in UNITS


def names_a_unit(text: str) -> bool:
    """A known one or not. A dash or a 1 says that there is none."""
    return text != "1" and not is_missing(text)


def size_of(unit: str) -> float:
    """In the base unit of its kind."""
    return next(scale[unit.casefold()] for scale in SCALES if unit.casefold() in scale)


def quantities(cell: str) -> list[tuple[str, str]]:
    """The numbers and units of `412.3 g`, `1 h 30 min` or `1'30"`. Empty for any other text."""
    cell = SPACED_SIGN.sub(r"\1", narrowed(cell))
    cell = PRIMES.sub(lambda prime: "s" if prime[1] else "min", cell)
    if len(cell) > 40 or QUANTITY.sub("", cell):
        return []
    parts = QUANTITY.findall(cell)
    return parts if all(is_number(size) and is_unit(unit) for size, unit in parts) else []


def split_rate(unit: str) -> tuple[str | None, str] | None:
    """The units of the amount and of time in `mm/h`, `kg/(m² s)` or `g m-2 s-1`."""
    if not (match := PER_TIME.search(unit)):
        return None
    amount = "/".join(filter(None, (unit[: match.start()].strip(" ·*."), match[1])))
    amount = re.sub(r"[\s·*.]+([^\W\d]+)\^?[-−⁻]([123²³¹])$", r"/\1\2", amount)
    return amount.rstrip("1¹") or None, match[2] or match[3]


def factor(unit: str, target: str) -> float | None:
    """How many of target make one of unit. None if they measure different things."""
    unit, target = unit.casefold(), target.casefold()
    for scale in SCALES:
        if unit in scale and target in scale:
            return scale[unit] / scale[target]
    return None
