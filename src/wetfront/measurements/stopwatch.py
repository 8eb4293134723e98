"""Times such as 2:30 that count from a start, and not from midnight."""

import re

import numpy as np

from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables import clocks
from wetfront.tables.clocks import DAY
from wetfront.tables.readings import Cells, Readings

HOUR = 3600.0
MINUTES_FIRST = re.compile(r"(?<![a-z:])(m+|min\w*)\s*:\s*s|[(\[]min\w*[)\]]", re.IGNORECASE)
HOURS_FIRST = re.compile(r"(?<![a-z])(h+|hrs?|hours?)\s*(:\s*m|[)\]])", re.IGNORECASE)
NAMES_SECONDS = re.compile(r":\s*s", re.IGNORECASE)
OF_DAY = re.compile(r"clock|of.?day|stamp|uhrzeit|local|utc|hora|heure", re.IGNORECASE)
ELAPSED = re.compile(r"elapsed|duration|stopwatch|since|cum", re.IGNORECASE)


def is_stopwatch(values: Array, cells: Cells, header: str, start: float | None) -> bool:
    """start is the one that the user gave, read as a time of day."""
    values = values[np.isfinite(values)]
    halves = any(text[-2:].lower() in ("am", "pm") for text in cells.texts)
    if not len(values) or OF_DAY.search(header) or halves:
        return False
    if ELAPSED.search(header) or MINUTES_FIRST.search(header) or values.max() >= DAY:
        return True
    first = values[-1] if np.sum(np.diff(values) < 0) > len(values) / 2 else values[0]
    if start is not None:
        return bool(max(first, start) < HOUR)
    if HOUR <= first < 6 * HOUR and values.max() > 2 * first:
        raise InputError(
            f"{cells.title} may hold times of day or times since the start; give the start, as in "
            f"--t-zero {cells.texts[0]} or --t-zero 0"
        )
    return bool(first < HOUR)


def _lacks_seconds(text: str) -> bool:
    match = clocks.clock(text)
    return bool(match and not match["seconds"])


class Stopwatch:
    """The header, or else the other cells, tell what a reading of two fields counts."""

    def __init__(self, cells: Cells, header: str) -> None:
        self.cells, matches = cells, list(filter(None, map(clocks.clock, cells.texts)))
        long = [bool(match["seconds"]) for match in matches]
        self.first_field: float | None = None  # in seconds, if it is known
        if HOURS_FIRST.search(header) and not (any(long) and NAMES_SECONDS.search(header)):
            self.first_field = HOUR
        elif MINUTES_FIRST.search(header):
            self.first_field = 60.0
        elif all(long):
            self.first_field = HOUR
        elif any(long) or any(match["fraction"] for match in matches):
            self.first_field = 60.0
        self.all_long = all(long)

    @property
    def shows_seconds(self) -> bool:
        return self.all_long or self.first_field == 60

    def rescaled(self, values: Array, texts: list[str]) -> Array:
        """From the seconds that the texts would count as times of day."""
        short = np.array(list(map(_lacks_seconds, texts)), dtype=bool)
        return np.where(short, values / (HOUR / (self.first_field or 1)), values)

    def read(self, readings: Readings) -> Readings:
        if self.first_field is None:
            how = (
                ", in the unit before its colon. Add (mm:ss) or (hh:mm) to the header to name that."
            )
        elif self.first_field == HOUR or self.all_long:
            how = ", in seconds."
        else:
            how = " of minutes:seconds, in seconds."
        note = Finding("stopwatch", "Read {title} as a stopwatch" + how, title=self.cells.title)
        values = self.rescaled(readings.values, self.cells.texts)
        return readings._replace(
            values=values, unit="s" if self.first_field else None, notes=[note]
        )

    def start(self, text: str, readings: Readings) -> float | None:
        """A start that is written as the cells are. Two fields may be too few beside three."""
        if (seconds := clocks.clock_seconds(text)) is None:
            return None
        start = float(self.rescaled(np.array([seconds]), [text])[0])
        doubtful = self.all_long and self.first_field == HOUR and _lacks_seconds(text)
        return None if doubtful and (readings.values < start).any() else start
