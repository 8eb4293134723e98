"""Which rows belong to which specimen."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront.measurements.candidates import Candidates, letter
from wetfront.support.checks import Array
from wetfront.tables.cells import Row

RUNS = "runs"  # --by takes it for a file whose specimens follow one another without names
Groups = dict[str, NDArray[np.intp]]  # the positions of each specimen's rows


class Pooling(NamedTuple):
    """Why rows seem to be of several specimens, and what --by would take to part them."""

    reason: str
    by: str
    groups: Groups


def by_column(rows: list[Row], column: int) -> Groups:
    """A name that stands only once, as in merged cells, holds for the rows below it."""
    names = [row.cell(column) for row in rows]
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

    def is_series(rows: NDArray[np.intp]) -> bool:
        if x is None:
            return len(np.unique(t[rows])) > 2
        return len(np.unique(t[rows])) > 1 and len(np.unique(x[rows])) > 1

    return sum(is_series(rows) for rows in groups.values() if len(rows) > 2) > 1


def _each_rises(groups: Groups, t: Array) -> bool:
    return all(np.mean(np.diff(t[rows]) < 0) < 0.1 for rows in groups.values() if len(rows) > 1)


def pooling(
    table: Candidates, rows: list[Row], used: list[int], t: Array | None, x: Array | None
) -> Pooling | None:
    """t is None for a table with a column for each time."""
    times = np.arange(len(rows), dtype=float) if t is None else t
    afresh = t is not None and x is None and bool(np.any(np.diff(t) <= 0))
    found = []
    for column, header in enumerate(table.headers):
        named = header.role == "specimen"
        if column in used or not (named or (afresh and not table.holds_numbers(column))):
            continue
        groups = by_column(rows, column)
        if _are_series(groups, times, x) and (named or _each_rises(groups, times)):
            found.append((_each_rises(groups, times), named, len(groups), -column, groups))
    if found:
        *_, negated, groups = max(found, key=lambda each: each[:4])
        cell = table.cells[-negated]
        by = cell if cell and table.cells.count(cell) == 1 else letter(-negated)
        return Pooling(
            f"the column {table.title(-negated)} names {len(groups)} specimens", by, groups
        )
    if afresh:
        runs = by_runs(times)
        # Shuffled rows fall back too, but after two or three rows.
        if (
            len(rows) >= 4 * len(runs)
            and _are_series(runs, times, None)
            and _each_rises(runs, times)
        ):
            return Pooling(f"the time starts afresh, in {len(runs)} runs", RUNS, runs)
    return None
