"""What to fit in a table that has a rate, and no column that is headed as an amount."""

import re

import numpy as np

from wetfront.measurements.candidates import Candidate, Candidates
from wetfront.support.errors import InputError
from wetfront.tables.units import PER_TIME

OF_A_FRONT = re.compile(r"^d[hxzl] ?/ ?dt|wick|capillary|wetting", re.IGNORECASE)


def is_rate(column: Candidate) -> bool:
    """By its unit, or else by its name if it does not grow: an "absorption rate (%)" is a total."""
    named = "rate" in column.traits and "cumulative" not in column.traits
    return bool(PER_TIME.search(column.unit or "")) or (named and not column.grows)


def _may_be_total(column: Candidate) -> bool:
    counts_rows = np.all(np.diff(column.values) == 1)
    known = column.role not in (None, "uptake") or column.traits & {"other", "model", "root"}
    return column.holds_numbers and column.varies and column.grows and not (known or counts_rows)


def from_rates(free: Candidates) -> tuple[str, Candidates]:
    """The role, and the columns of a rate's total or else of the rate. Empty without a rate."""
    named = [c for c in free if "rate" in c.traits and c.holds_numbers and c.role != "sigma"]
    named = [c for c in named if not c.traits & {"other", "model"}]
    rates = [c for c in named if is_rate(c) and "cumulative" not in c.traits]
    growing = [c for c in free if named and not is_rate(c) and _may_be_total(c)]
    # A plain sum of rates is no amount, where the rates have a unit of time and the sum has none.
    sums = [c for c in growing if any(rate.is_step_of(c) for rate in rates)]
    growing = [c for c in growing if c.unit or c not in sums or not rates[0].unit]
    totals = [c for c in growing if c in sums or "cumulative" in c.traits]
    if growing and not totals:
        raise InputError(
            f"{growing[0].title} grows as a running total does, but is not headed as one; name the "
            f"total or the rate to fit, as in --uptake {growing[0].letter}"
        )
    found = totals or rates
    front = found and (
        found[0].role in ("front", "x", "length") or OF_A_FRONT.search(found[0].header)
    )
    return "front" if front else "uptake", found
