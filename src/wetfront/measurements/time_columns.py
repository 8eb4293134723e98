"""Which column, or pair of columns, gives the time."""

import numpy as np

from wetfront.measurements.candidates import Candidate, Candidates, without_steps
from wetfront.measurements.meanings import MODELLED, NAMED
from wetfront.support.errors import InputError
from wetfront.tables.clocks import clock, dated
from wetfront.tables.table import letters, listed, titles
from wetfront.tables.units import SECONDS


def numeric_times(free: Candidates) -> Candidates:
    """The columns of numbers whose headers speak of time. √t and a model's come last."""
    found = [c for c in free if c.holds("t") and not c.holds_moments]
    rising = [c for c in found if np.all(c.values[1:] > c.values[:-1])]
    found = [c for c in found if c in rising or not c.traits & {"step", "change"}]
    found = [c for c in found if c.filled] or found
    found = [c for c in found if "root" not in c.traits] or found
    return [c for c in found if c.rank != MODELLED] or found


def _by_unit(free: Candidates) -> Candidates:
    """A header in any language may be told by its unit of time, where no other speaks of time."""
    return [column for column in free if column.holds("period") and column.grows]


def any_times(free: Candidates) -> Candidates:
    moments = [column for column in free if column.holds_moments]
    return numeric_times(free) or moments or _by_unit(free)


def _seconds(column: Candidate) -> float:
    return SECONDS.get((column.unit or "").casefold(), 0)


def _among_numbers(found: Candidates) -> Candidate:
    found = without_steps(found)
    if len(found) == 2:
        small, large = sorted(found, key=_seconds)
        sixty = _seconds(large) == 60 * _seconds(small) > 0 and not (small.values >= 60).any()
        if sixty and large.is_whole and not small.is_proportional_to(large):
            small.plus = large
            return small
    alike = max(([b for b in found if a is b or a.is_proportional_to(b)] for a in found), key=len)
    named = [column for column in found if column.rank == NAMED and not column.label]
    if len(alike) > len(found) / 2:
        return next((column for column in named if column in alike), alike[0])
    if len(named) == 1:
        return named[0]
    raise InputError(
        f"the columns {titles(found)} could each be t; choose one with --t, two with "
        f"--t 'END - START', or if they are specimens give --t {letters(found)}"
    )


def _is_date(column: Candidate) -> bool:
    matches = filter(None, map(dated, column.filled))
    return {match["clock"] or "00:00:00" for match in matches} == {"00:00:00"}


def dates_of(column: Candidate, columns: Candidates) -> Candidate | None:
    """For a column of clock times, the one beside it that gives their dates or days."""
    days = [c for c in columns if c.name == "day" and c.holds_numbers and c.is_whole]
    days += [c for c in columns if c.holds_moments and _is_date(c)]
    clocked = column.holds_moments and any(map(clock, column.filled))
    return days[0] if clocked and len(days) == 1 and days[0].varies else None


def time_column(free: Candidates, columns: Candidates) -> Candidate:
    """Numbers come before clocks, since they were counted from the true start."""
    moments = [column for column in free if column.holds_moments]
    timed = [column for column in moments if not _is_date(column)]
    found = numeric_times(free) or ([] if moments else _by_unit(free))
    if found and not (timed and dates_of(timed[0], columns) in found):
        if (time := _among_numbers(found)).in_steps:
            raise InputError(
                f"{time.title} may hold the intervals between readings; add them "
                "up in a column, or if it is the time since the wetting name it with --t"
            )
        return time
    moments = timed or moments
    elapsed = [column for column in moments if column.name.startswith(("elapsed", "duration"))]
    if len(elapsed) == 1:
        return elapsed[0]
    if len(moments) > 2:
        raise InputError(
            f"the columns {titles(moments)} could each be t; choose one with --t, or two "
            "with --t 'END - START'"
        )
    if not moments:
        raise InputError(
            f"no column of {listed(columns)} is clearly t; name it with --t, or give the one time "
            "as a number"
        )
    if len(moments) == 2:
        moments[1].minus = moments[0]
    else:
        moments[0].plus = dates_of(moments[0], columns)
    return moments[-1]
