"""An account of the rows that were not used."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from wetfront.support.findings import Finding


class Loss(NamedTuple):
    line: int
    reason: str
    shown: int = 5  # how many rows with this reason are named


def account(losses: Iterable[Loss]) -> list[Finding]:
    """A note for each reason."""
    by_reason = defaultdict(set)
    for line, reason, shown in losses:
        by_reason[reason, shown].add(line)
    notes = []
    for (reason, shown), found in by_reason.items():
        lines, rows = sorted(found), "row" if len(found) == 1 else "rows"
        listed = ", ".join(map(str, lines[:shown])) + (", …" if lines[shown:] else "")
        said = "Left out {count} {rows} ({rows} {listed}): {reason}."
        facts = {"count": len(lines), "rows": rows, "listed": listed, "lines": lines}
        notes.append(Finding("left-out", said, reason=reason, **facts))
    return notes
