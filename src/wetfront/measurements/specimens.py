"""Which rows belong to which specimen."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from wetfront.measurements.candidates import Candidate, Candidates
from wetfront.measurements.points import Rows
from wetfront.support.checks import Array

RUNS = "runs"  # --by takes it for a file whose specimens follow one another without names
Groups = dict[str, Rows]  # the positions of each specimen's rows


class Pooling(NamedTuple):
    """Why rows seem to be of several specimens, and what --by would take to part them."""

    reason: str
    by: str
    groups: Groups


def by_column(column: Candidate) -> Groups:
    """A name that stands only once, as in merged cells, holds for the rows below it."""
    names = column.cells.texts
    written = list(filter(None, names))
    once = len(set(written)) == len(written)
    groups, last = defaultdict(list), ""
    for position, name in enumerate(names):
        last = name or (last if once else "")
        groups[last].append(position)
    return {name: np.array(positions) for name, positions in groups.items()}


def by_runs(t: Array) -> Groups:
    """A run ends where the time falls back to less than half."""
    known = np.flatnonzero(np.isfinite(t))
    starts = known[1:][t[known[1:]] < t[known[:-1]] / 2]
    return {str(k): run for k, run in enumerate(np.split(np.arange(len(t)), starts), start=1)}


def _are_series(groups: Groups, t: Array, x: Array | None) -> bool:
    """Whether two groups could be fitted alone. One specimen for each time is no pooling."""

    def is_series(rows: Rows) -> bool:
        times = len(np.unique(t[rows]))
        return times > 2 if x is None else times > 1 and len(np.unique(x[rows])) > 1

    return sum(is_series(rows) for rows in groups.values() if len(rows) > 2) > 1


def _each_rises(groups: Groups, t: Array) -> bool:
    return all(np.mean(np.diff(t[rows]) < 0) < 0.1 for rows in groups.values() if len(rows) > 1)


def pooling(unused: Candidates, count: int, t: Array | None, x: Array | None) -> Pooling | None:
    """Of count rows. t is None for a table with a column for each time."""
    times = np.arange(count, dtype=float) if t is None else t
    afresh = t is not None and x is None and bool(np.any(np.diff(t) <= 0))
    found = []
    for column in unused:
        named = column.role == "specimen"
        if named or (afresh and not column.holds_numbers):
            groups = by_column(column)
            if _are_series(groups, times, x) and ((rises := _each_rises(groups, times)) or named):
                found.append(((rises, named, len(groups)), column, groups))
    if found:
        _, column, groups = max(found, key=lambda each: each[0])
        by = column.header if column.is_unique else column.letter
        return Pooling(f"the column {column.title} names {len(groups)} specimens", by, groups)
    if afresh:
        runs = by_runs(times)
        # Shuffled rows fall back too, but after two or three rows.
        if count >= 4 * len(runs) and _are_series(runs, times, None) and _each_rises(runs, times):
            return Pooling(f"the time starts afresh, in {len(runs)} runs", RUNS, runs)
    return None
