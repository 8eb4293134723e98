"""One specimen's front or uptake, from what was read off: tared, turned over, or added up."""

import numpy as np

from wetfront.measurements.candidates import Candidate
from wetfront.measurements.contents import start_of_ratio
from wetfront.measurements.options import FileOptions
from wetfront.measurements.points import Points, Rows, derived
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding

TARED_SHARE = 0.7  # of the last reading. A first reading above it still holds the specimen's mass.


def _trend(t: Array, y: Array) -> int:
    """1 for a curve that rises, −1 for one that falls, and 0 for one that only scatters."""
    order = np.argsort(t, kind="stable")
    y = y[order] / np.abs(y).max()
    ranks = np.unique(y, return_inverse=True)[1]
    agreement = float(np.corrcoef(ranks, np.unique(t[order], return_inverse=True)[1])[0, 1])
    first, last = np.median(y[: 1 + len(y) // 20]), np.median(y[-(1 + len(y) // 3) :])
    gains = last > first + 0.2 * abs(first) and agreement > -0.5
    if agreement > 0.3 or gains or last > 2 * first > 0:
        return 1
    return -1 if agreement < -0.5 else 0


def _like_steps(t: Array, y: Array, should_triple: bool) -> bool:
    """Steps grow too, where the intervals do. They then follow Δ√t and Δt, and not √t.

    A running uptake would rise steadily, and about triple while the time grows tenfold.
    """
    t, y = t[t > 0] / t.max(), y[t > 0] / np.abs(y).max()
    falls = y[1:] < 0.9 * y[:-1]
    if len(t) < 5 or np.any(np.diff(t) <= 0) or not falls.any():
        return False
    if should_triple and t[0] <= 0.1 and falls.mean() >= 0.2 and y[-1] / 2 < y[0]:
        return True
    of_steps = np.diff(np.column_stack([np.sqrt(t), t]), axis=0, prepend=0)
    of_total = np.column_stack([np.sqrt(t), np.ones_like(t)])
    steps, total = (np.linalg.norm(y - a @ np.linalg.lstsq(a, y)[0]) for a in (of_steps, of_total))
    return bool(steps < total / 2)


def _check_not_refilled(title: str, t: Array, y: Array, lines: Rows) -> None:
    order = np.argsort(t, kind="stable")
    rises = np.diff(y[order])
    stands_out = np.mean(rises > 0) < 0.25 or rises.max() > 10 * np.median(np.abs(rises))
    if rises.max() > 0.1 * np.ptp(y) and stands_out:
        raise InputError(
            f"{title} jumps up at row {lines[order][rises.argmax() + 1]}, as a reservoir does when "
            "it is refilled; take what was added off the later readings, or empty a wrong cell"
        )


def amounts(
    role: str, column: Candidate, points: Points, options: FileOptions, alone: bool
) -> Array:
    """The row that gave the tare is no measurement, and gets NaN. Unless alone, y may be flat."""
    t, y, lines = points.values["t"], points.values[role], points.lines
    title, tare, as_is = column.title, options.tare, role in options.columns
    headed = None if column.minus and not (t <= 0).any() else column.role

    def derive(how: str, **facts: object) -> None:
        points.notes.append(derived(f"the {role} as {how}", title=title, **facts))

    if len(np.unique(t)) < 3 or y.min() == y.max():
        return y - (tare or 0)  # the fit says what is lacking
    if column.in_steps and not as_is:
        if np.any(np.diff(t) <= 0):
            raise InputError(
                f"{title} holds steps, which add up only in the order of time; sort the rows, or "
                "name the column of specimens with --by"
            )
        derive("the running total of {title}")
        return np.cumsum(y)
    trend, start = _trend(t, y), np.zeros(len(t), dtype=bool)
    moisture = headed in ("u", "content") or (t.min() == 0 and y[t.argmin()] == 1 and trend < 0)
    raw = headed == "reading" or (headed in ("x", "length") and trend < 0)
    raw |= moisture and (trend < 0 or not as_is)
    if tare is None and headed == "content" and trend < 0 and not (t <= 0).any():
        tare = start_of_ratio(column)
    negative = trend < 0 and np.median(y) < 0 and y.max() < 0.1 * -y.min()
    if negative and tare is None and not (raw and (t <= 0).any()):
        y, trend, raw = -y, _trend(t, -y), False
        derive("−{title}, which is counted negative")
    untared = role == "uptake" and trend > 0 and y[t.argmin()] > TARED_SHARE * y[t.argmax()] > 0
    if tare is None and (raw or untared) and (t <= 0).any() and trend:
        start = t == t[t <= 0].max()
        if len(np.unique(t[t > 0])) == np.sum(t > 0):  # a second reading is after first contact
            start &= np.cumsum(start) == 1
        tare = float(y[start].mean())
        if tare == 0 and trend > 0:
            return y
    if tare is not None:
        if trend < 0:
            _check_not_refilled(title, t, y, lines)
        how = "the fall of {title} from {tare:g}" if trend < 0 else "{title} less {tare:g}"
        how += ", its reading at the start (row {row})" if start.any() else ""
        derive(how, tare=tare, row=int(lines[start.argmax()]))
        return np.where(start, np.nan, tare - y if trend < 0 else y - tare)
    if trend < 0 or (trend == 0 and alone):
        raise InputError(
            f"{title} {'falls' if trend else 'does not grow'} with time, which no {role} does. If "
            "it holds a rate, put a unit such as mm/h in its header; if it is what a reservoir or "
            "a drying specimen has left, give its reading at t = 0 with --tare"
        )
    if alone and not as_is and _like_steps(t, y, role == "uptake" and not raw):
        raise InputError(
            f"{title} goes up and down, as the amounts of single steps do; add them up in a "
            f"column, or if it is a running total name it with --{role}"
        )
    if raw and untared and not as_is:
        raise InputError(
            f"{title} starts at {y[t.argmin()]:g}, and no row at t = 0 gives its tare; give "
            "the reading before wetting with --tare, or --tare 0 if it is tared already"
        )
    if raw:
        said, remedy = "Took no tare off {title};", "--tare gives one."
        points.notes.append(Finding("no-tare", said, remedy, title=title))
    return y
