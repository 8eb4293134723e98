"""Which column, or pair of columns, gives the time."""

from typing import NamedTuple

import numpy as np

from wetfront.measurements.candidates import Candidates, letter
from wetfront.measurements.headers import MODELLED, NAMED
from wetfront.support.errors import InputError
from wetfront.tables.clocks import clock, dated
from wetfront.tables.units import SECONDS


class Source(NamedTuple):
    """Where a quantity comes from: a column, perhaps less or plus another."""

    column: int
    minus: int | None = None  # a start, or a dry mass
    plus: int | None = None  # the date of a clock time, or the minutes before seconds

    @property
    def columns(self) -> list[int]:
        return [index for index in self if index is not None]


def numeric_times(table: Candidates, free: list[int]) -> list[int]:
    """The columns of numbers whose headers speak of time. √t and a model's come last."""
    found = [
        index
        for index in free
        if (header := table.headers[index]).role == "t"
        and not table.holds_moments(index)
        and (header.rank == NAMED or (table.holds_numbers(index) and table.varies(index)))
        and not (header.traits & {"step", "change"} and not _rises(table, index))
    ]
    found = [i for i in found if table.filled(i)] or found
    plain = [i for i in found if "root" not in table.headers[i].traits] or found
    return [i for i in plain if table.headers[i].rank != MODELLED] or plain


def _rises(table: Candidates, index: int) -> bool:
    values = table.values(index)
    return bool(np.all(values[1:] > values[:-1]))


def _seconds(table: Candidates, index: int) -> float | None:
    return SECONDS.get((table.headers[index].unit or "").casefold())


def _counts(table: Candidates, index: int) -> bool:
    values = table.values(index)
    return bool(np.all(values[np.isfinite(values)] == np.round(values[np.isfinite(values)])))


def _among_numbers(table: Candidates, found: list[int]) -> Source:
    found = [i for i in found if not any(table.is_step_of(i, other) for other in found)] or found
    if len(found) == 2:
        small, large = sorted(found, key=lambda index: _seconds(table, index) or 0)
        if (
            _seconds(table, large) == 60 * (_seconds(table, small) or 0)
            and _counts(table, large)
            and not (table.values(small) >= 60).any()
            and not table.proportional(small, large)
        ):
            return Source(small, plus=large)
    alike = max(([j for j in found if i == j or table.proportional(i, j)] for i in found), key=len)
    named = [i for i in found if table.headers[i].rank == NAMED and not table.headers[i].label]
    if len(alike) > len(found) / 2:
        return Source(next((i for i in named if i in alike), alike[0]))
    if len(named) == 1:
        return Source(named[0])
    raise InputError(
        f"the columns {table.titles(found)} could each be t; choose one with --t, two with "
        f"--t 'END - START', or if they are specimens give --t {','.join(map(letter, found))}"
    )


def _is_date(table: Candidates, index: int) -> bool:
    matches = filter(None, map(dated, table.filled(index)))
    return {match["clock"] or "00:00:00" for match in matches} == {"00:00:00"}


def with_date(table: Candidates, index: int) -> Source:
    """A column of clock times, with the one beside it that gives their dates or days."""
    if not table.holds_moments(index) or not any(map(clock, table.filled(index))):
        return Source(index)
    days = [
        other
        for other, header in enumerate(table.headers)
        if (header.name == "day" and table.holds_numbers(other) and _counts(table, other))
        or (table.holds_moments(other) and _is_date(table, other))
    ]
    return Source(index, plus=days[0] if len(days) == 1 and table.varies(days[0]) else None)


def time_source(table: Candidates, free: list[int]) -> Source | None:
    """Numbers come before clocks, since they were counted from the true start."""
    moments = [index for index in free if table.holds_moments(index)]
    timed = [index for index in moments if not _is_date(table, index)]
    found = numeric_times(table, free)
    if found and not (timed and with_date(table, timed[0]).plus in found):
        source = Source(found[0]) if len(found) == 1 else _among_numbers(table, found)
        if table.headers[source.column].traits & {"step", "cumulative"} == {"step"}:
            raise InputError(
                f"{table.title(source.column)} may hold the intervals between readings; add them "
                "up in a column, or if it is the time since the wetting name it with --t"
            )
        return source
    moments = timed or moments
    elapsed = [i for i in moments if table.headers[i].name.startswith(("elapsed", "duration"))]
    if len(elapsed) == 1:
        return Source(elapsed[0])
    if len(moments) > 2:
        raise InputError(
            f"the columns {table.titles(moments)} could each be t; choose one with --t, or two "
            "with --t 'END - START'"
        )
    if len(moments) == 2:
        return Source(moments[1], minus=moments[0])
    return with_date(table, moments[0]) if moments else None
