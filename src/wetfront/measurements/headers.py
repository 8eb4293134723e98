"""What a column's header says: its role, its unit, or for a wide table its time."""

import re
import unicodedata
from typing import NamedTuple

SECONDS = {
    "ms": 1e-3,
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86400.0),
    **dict.fromkeys(("week", "weeks"), 604800.0),
}
OTHER_UNITS = {"m", "cm", "mm", "um", "μm", "nm", "in", "px", "g", "kg", "mg", "ml", "%", "pct"}
NAMES = {
    "x": "x, z, depth, distance, position, pos, height, length, location, x position",
    "t": "t, time, times, elapsed, elapsed time, time elapsed, duration, exposure time",
    "u": "u, theta, θ, moisture, moisture content, water content, volumetric water content, "
    "volumetric moisture content, saturation, degree of saturation, vwc, swc, wc, mc, "
    "concentration",
    "front": "front, wetting front, wet front, front position, wetting front position, "
    "front depth, wetting front depth, front height, penetration, penetration depth, x front, "
    "xf, x f, rise, capillary rise, rise height",
    "uptake": "uptake, water uptake, mass uptake, cumulative uptake, absorption, water absorption, "
    "cumulative absorption, absorbed water, absorbed mass, mass gain, weight gain, infiltration, "
    "cumulative infiltration",
    "sigma": "sigma, σ, std, sd, stdev, uncertainty, error, err",
}
ROLES = {name: role for role, names in NAMES.items() for name in names.split(", ")}
BRACKETED = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
TEMPERATURE = re.compile(r"[°º˚℃]|^(deg ?)?[CFK]$")
ROOT = re.compile(r"√|sqrt|root|½|\^\W*(0?[.,]5|1/2)|[a-z](0[.,]5|1/2)", re.IGNORECASE)
TIMED = re.compile(r"([^0-9]*?)([0-9]+(?:[.,][0-9]+)*(?:e[-+]?[0-9]+)?)[\s_]*([a-z]*)")


class Header(NamedTuple):
    name: str  # in lower case, without the unit
    role: str | None
    unit: str | None


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)  # WaterContent
    return re.findall(r"[^\s_\-.:,=]+", unicodedata.normalize("NFKC", spaced).casefold())


def parse_header(cell: str) -> Header:
    """Reads `Depth (mm)`, `Time [s]`, `x / mm`, `time_min`, `Depth x, mm` and `minutes`."""
    cell, unit = cell.replace("（", "(").replace("）", ")"), None
    if match := BRACKETED.search(cell) or re.search(r"[/\\](.+)", cell):
        cell, unit = cell[: match.start()], match[1].strip()
    words = _words(cell)
    if len(words) > 1 and unit is None and words[-1] in SECONDS.keys() | OTHER_UNITS:
        unit = words.pop()
        words = words[:-1] if len(words) > 1 and words[-1] == "in" else words
    name = " ".join(words)
    if name in SECONDS and unit is None and len(name) > 1:
        return Header(name, "t", name)
    role = ROLES.get(name) or next(
        (r for n, r in ROLES.items() if n.replace(" ", "") == name), None
    )
    if role is None and len(words) > 1:  # a name and its symbol
        named = ROLES.get(" ".join(words[:-1]))
        if re.fullmatch("[a-zθ]", words[-1]) or ROLES.get(words[-1]) == named:
            role = named
    if unit and TEMPERATURE.search(unit):
        role = None  # T (°C) is no time
    # The corner of a wide table, x/t, names two axes and no unit.
    return Header(name, role, unit if unit and ROLES.get(unit.casefold()) != "t" else None)


def is_unit(cell: str) -> bool:
    return cell.strip("()[]").casefold() in SECONDS.keys() | OTHER_UNITS


def header_time(cell: str) -> tuple[str, str | None] | None:
    """The number and unit in a header such as `60`, `t = 5 min` or `theta (t=2h)`."""
    match = TIMED.fullmatch(re.sub(r"[()\[\]]", " ", cell.casefold()).strip())
    if not match or match[3] not in {"", *SECONDS} or match[1].strip() == "-":
        return None
    label = [word for word in _words(match[1]) if word not in ("t", "time", "at", "after", "@")]
    if label and ROLES.get(" ".join(label)) != "u":
        return None
    # theta_2 numbers a specimen as well as it might a time.
    timed = not label or match[3] or len(label) < len(_words(match[1]))
    return (match[2], match[3] or None) if timed else None


def rejoined(words: list[str], width: int) -> list[str]:
    """Put together the headers that a split at spaces has taken apart."""
    cells: list[str] = []
    for word in words:
        unclosed = cells and sum(map(cells[-1].count, "([")) > sum(map(cells[-1].count, ")]"))
        if cells and (unclosed or word[:1] in "([/=" or cells[-1][-1:] in "/="):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    for size in (3, 2):
        for start in reversed(range(len(cells) - size + 1)):
            joined = " ".join(cells[start : start + size])
            is_time = size == 2 and joined.split()[-1] in SECONDS and header_time(joined)
            is_name = parse_header(joined).role and not BRACKETED.search(cells[start])
            if len(cells) - size + 1 >= width and (is_time or is_name):
                cells[start : start + size] = [joined]
    return cells
