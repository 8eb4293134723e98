"""One specimen's front or uptake, from what was read off: tared, turned over, or added up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding

TARED_SHARE = 0.7  # of the last reading. A first reading above it still holds the specimen's mass.


class Curve(NamedTuple):
    title: str
    role: str  # front or uptake
    headed: str | None  # the role that its header suggests
    in_steps: bool
    as_is: bool  # the user named it
    alone: bool  # fitted by itself, and not pooled with other specimens


class Amounts(NamedTuple):
    y: Array
    kept: NDArray[np.bool_]  # the row that gave the tare is 0 by construction, and no measurement
    notes: list[Finding]


def _trend(t: Array, y: Array) -> int:
    """1 for a curve that rises, −1 for one that falls, and 0 for one that only scatters."""
    order = np.argsort(t, kind="stable")
    y = y[order] / np.abs(y).max()
    ranks = np.unique(y, return_inverse=True)[1]
    agreement = float(np.corrcoef(ranks, np.unique(t[order], return_inverse=True)[1])[0, 1])
    first, last = np.median(y[: 1 + len(y) // 20]), np.median(y[-(1 + len(y) // 3) :])
    if (
        agreement > 0.3
        or (last > first + 0.2 * abs(first) and agreement > -0.5)
        or last > 2 * first > 0
    ):
        return 1
    return -1 if agreement < -0.5 else 0


def _like_steps(t: Array, y: Array) -> bool:
    """A running total would rise steadily, and about triple over such a span of time."""
    t, y = t[t > 0], y[t > 0]
    if len(t) < 5 or np.any(np.diff(t) <= 0) or t[0] > t[-1] / 10:
        return False
    return bool(np.mean(y[1:] < 0.9 * y[:-1]) >= 0.2 and y[-1] / 2 < y[0])


def _follows_intervals(t: Array, y: Array) -> bool:
    """Steps grow too, where the intervals do. They then follow Δ√t and Δt, and not √t."""
    t, y = t[t > 0] / t.max(), y[t > 0] / np.abs(y).max()
    if len(t) < 5 or np.any(np.diff(t) <= 0) or not np.any(y[1:] < 0.9 * y[:-1]):
        return False
    steps, total = (
        np.linalg.norm(y - terms @ np.linalg.lstsq(terms, y)[0])
        for terms in (
            np.diff(np.column_stack([np.sqrt(t), t]), axis=0, prepend=0),
            np.column_stack([np.sqrt(t), np.ones_like(t)]),
        )
    )
    return bool(steps < total / 2)


def _check_not_refilled(title: str, t: Array, y: Array, lines: NDArray[np.intp]) -> None:
    order = np.argsort(t, kind="stable")
    rises = np.diff(y[order])
    stands_out = np.mean(rises > 0) < 0.25 or rises.max() > 10 * np.median(np.abs(rises))
    if rises.max() > 0.1 * np.ptp(y) and stands_out:
        raise InputError(
            f"{title} jumps up at row {lines[order][rises.argmax() + 1]}, as a reservoir does when "
            "it is refilled; take what was added off the later readings, or empty a wrong cell"
        )


def amounts(
    curve: Curve, t: Array, y: Array, lines: NDArray[np.intp], tare: float | None
) -> Amounts:
    title, role, headed, in_steps, as_is, alone = curve
    kept = np.ones(len(y), dtype=bool)

    def derived(how: str, **facts: object) -> list[Finding]:
        return [Finding("derived", "Derived the {role} as " + how, role=role, title=title, **facts)]

    if len(np.unique(t)) < 3 or y.min() == y.max():
        return Amounts(y - (tare or 0), kept, [])  # the fit says what is lacking
    if in_steps and not as_is:
        if np.any(np.diff(t) <= 0):
            raise InputError(
                f"{title} holds steps, which add up only in the order of time; sort the rows, or "
                "name the column of specimens with --by"
            )
        return Amounts(np.cumsum(y), kept, derived("the running total of {title}."))
    trend, row = _trend(t, y), None
    raw = headed == "reading" or (headed in ("x", "length") and trend < 0)
    untared = role == "uptake" and trend > 0 and y[t.argmin()] > TARED_SHARE * y[t.argmax()] > 0
    if tare is None and (raw or untared) and (t <= 0).any() and trend:
        start = t == t[t <= 0].max()
        if len(np.unique(t[t > 0])) == np.sum(t > 0):  # a second reading is after first contact
            start &= np.cumsum(start) == 1
        tare, kept = float(y[start].mean()), ~start
        row = int(lines[start][0])
        if tare == 0 and trend > 0:
            return Amounts(y, np.ones_like(kept), [])
    if tare is not None:
        if trend < 0:
            _check_not_refilled(title, t, y, lines)
        how = "the fall of {title} from {tare:g}" if trend < 0 else "{title} less {tare:g}"
        how += ", its reading at the start (row {row})." if row else "."
        return Amounts(tare - y if trend < 0 else y - tare, kept, derived(how, tare=tare, row=row))
    if trend < 0 and np.median(y) < 0 and y.max() < 0.1 * -y.min():
        turned = amounts(curve._replace(headed=None), t, -y, lines, None)
        return turned._replace(notes=derived("−{title}, which is counted negative.") + turned.notes)
    if trend < 0 or (trend == 0 and alone):
        raise InputError(
            f"{title} {'falls' if trend else 'does not grow'} with time, which no {role} does. If "
            "it holds a rate or steps, fit their running total; if it is what a reservoir has "
            "left, give its first reading with --tare"
        )
    if (
        alone
        and not as_is
        and (_follows_intervals(t, y) or (role == "uptake" and not raw and _like_steps(t, y)))
    ):
        raise InputError(
            f"{title} goes up and down, as the amounts of single steps do; add them up in a "
            f"column, or if it is a running total name it with --{role}"
        )
    if raw:
        if untared and not as_is:
            raise InputError(
                f"{title} starts at {y[t.argmin()]:g}, and no row at t = 0 gives its tare; give "
                "the reading before wetting with --tare, or --tare 0 if it is tared already"
            )
        note = Finding("no-tare", "Took no tare off {title};", "--tare gives one.", title=title)
        return Amounts(y, kept, [note])
    return Amounts(y, kept, [])
