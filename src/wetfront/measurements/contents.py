"""A whole specimen's moisture against time, as in a drying curve."""

import re

import numpy as np

from wetfront.measurements.candidates import Candidate, Candidates
from wetfront.measurements.meanings import RATIO, header_depth
from wetfront.measurements.points import derived
from wetfront.support.errors import InputError
from wetfront.tables.readings import Readings
from wetfront.tables.units import is_unit

WET_BASIS = re.compile(r"(?<![a-z])(w\.? ?b|wet[ _-]bas\w+)(?![a-z])", re.IGNORECASE)


def _falls_from_one(column: Candidate) -> bool:
    values = column.values[np.isfinite(column.values)]
    return len(values) > 2 and values[0] == 1 and not column.grows and 0 <= values[-1] < 0.9


def _may_be_depth(column: Candidate, time: Candidate) -> bool:
    if column.role == "x":
        return column.varies or not re.search("length|sample|specimen", column.name)
    if header_depth(column.header):
        return True
    repeats = len(set(map(time.cell, time.table.first_data))) < len(time.table.first_data)
    unknown = repeats and not column.role and "other" not in column.traits
    return column.holds_numbers and column.varies and (column.role == "length" or unknown)


def lacks_depth(free: Candidates, time: Candidate | None) -> bool:
    """Whether moisture in this table can only be that of whole specimens."""
    return bool(time) and not any(time and _may_be_depth(c, time) for c in free if c is not time)


def content_columns(free: Candidates) -> Candidates:
    """By the header, or failing that by a fall from 1."""
    free = [column for column in free if column.holds_numbers and "rate" not in column.traits]
    found = [column for column in free if column.holds("u") or column.holds("content")]
    if not found:
        found = [column for column in free if not column.role and _falls_from_one(column)]
        found = [column for column in found if not is_unit(column.unit or "")]
    return found


def start_of_ratio(column: Candidate) -> float | None:
    """A moisture ratio starts at 1 by its definition."""
    if not RATIO.search(column.header):
        return None
    return 100.0 if column.unit == "%" else 1.0


def on_dry_basis(
    column: Candidate, readings: Readings, tare: float | None
) -> tuple[Readings, float | None]:
    """Only moisture per dry mass changes in step with the water."""
    header = f"{column.header} {column.below}"
    if column.role not in ("u", "content") or not WET_BASIS.search(header):
        return readings, tare
    percent = "%" in header + (readings.unit or "") or bool((readings.values > 1).any())
    whole, unit = (100, "% d.b.") if percent else (1, "kg/kg d.b.")
    wet = np.append(readings.values, tare or 0)
    if (wet >= whole).any():
        raise InputError(
            f"{column.title} is on a wet basis, and so must stay below {whole}; correct the values "
            "or the header"
        )
    dry = whole * wet / (whole - wet)
    note = derived("the moisture on a dry basis from {title}", title=column.title)
    readings = readings._replace(values=dry[:-1], unit=unit, notes=[*readings.notes, note])
    return readings, tare and float(dry[-1])
