"""A specimen's sizes as a user gives them, and what they make of the readings."""

import re
from dataclasses import replace

from wetfront.measurements.arrays import Measurements
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.units import GRAMS, LITRES, METRES, PER_AREA, factor

SIZE = re.compile(r"\s*([-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?)\s*([a-zμµ]*)(\^?[2²])?\s*", re.IGNORECASE)


def parsed(name: str, value: object) -> tuple[float, str]:
    """The number, and the unit of length, which is squared in an area."""
    is_area = name == "area"
    like = (
        "a number and its unit, as in '78.5 cm2'" if is_area else "a number, as in 2.5 or '2.5 mm'"
    )
    match = SIZE.fullmatch(str(value))
    unit = match[2].casefold() if match else ""
    if not match or bool(match[3]) != is_area or not (unit in METRES or not (unit or is_area)):
        raise InputError(f"{name} must be {like}, not {value!r}; the units are {', '.join(METRES)}")
    try:
        number = float(match[1])
    except ValueError:
        raise InputError(f"{name} must be {like}, not {value!r}") from None
    return checks.between(name, checks.positive(name, number), 1e-50, 1e50), unit


def checked(name: str, value: object) -> str:
    parsed(name, value)
    return str(value).strip()


def in_unit(name: str, value: str, unit: str | None) -> float:
    """A bare number is in that unit already."""
    number, own = parsed(name, value)
    if not (scale := factor(own, unit or "") if own else 1):
        raise InputError(
            f"--{name} is in {own}, and the depths have no such unit; add theirs to the header, "
            f"as in Depth (mm), or give --{name} as a bare number in their unit"
        )
    return number * scale


def _cubed(unit: str) -> float:
    """The cm³ in a unit such as m3, or else 0."""
    return (100 * METRES.get(re.sub(r"\^?[3³]$", "", unit), 0)) ** 3


def with_units(data: Measurements, length: object, area: str | None) -> Measurements:
    """A curve has no depths, and takes the unit of the length. An area makes a depth of water."""
    if length and data.kind != "profiles":
        unit = data.units.get("front") or (data.kind == "uptake" and parsed("length", length)[1])
        data = replace(data, units={**data.units, "x": unit}) if unit else data
    if not area:
        return data
    if data.kind != "uptake":
        raise InputError(f"--area is for an uptake, not for {data.kind} data; leave it out")
    unit = data.units.get("uptake", "").casefold().replace(" ", "")
    if unit in METRES or unit in PER_AREA:
        words = "Did not use --area: the uptake is in {unit} already."
        return data.noted(Finding("unused", words, unit=unit))
    if not (grams := GRAMS.get(unit) or 1e3 * LITRES.get(unit, 0) or _cubed(unit)):
        raise InputError(
            "--area needs a mass or a volume of water; write it as Mass (g) or Volume (mL), in the "
            "header or in a row above a header of times"
        )
    number, side = parsed("area", area)
    scaled = data.scaled(1e-3 * grams / (number * METRES[side] ** 2))
    words = "Divided the uptake by {area}, and took 1 g for 1 cm³, to get a depth of water in mm."
    note = Finding("derived", words, area=area)
    return replace(scaled, units={**data.units, "uptake": "mm"}).noted(note)
