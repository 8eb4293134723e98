"""Columns that hold one reading after another, so that the time runs along each row."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wetfront.measurements.candidates import Candidate, Candidates
from wetfront.measurements.meanings import MAX_HEADER, header_time, is_start, meaning_of
from wetfront.measurements.vocabulary import SUMMARIES
from wetfront.support.errors import InputError
from wetfront.tables import clocks
from wetfront.tables.numerals import is_missing, lone_number, narrowed
from wetfront.tables.sheets import Row
from wetfront.tables.table import Table
from wetfront.tables.units import SECONDS, factor, quantities

INDEX = re.compile(r"\d+(?![^(\[]*[)\]])")  # the 3 of `Mass 3 (g)`, and not the 2 of (kg/m2)
TIMED = re.compile(
    rf"(?:(?<![a-z])(?:at|after|t ?=|@)[\s_]*)?(?P<time>(?:\d+(?:[.,]\d+)?[\s_]*"
    rf"(?:{'|'.join(SECONDS)})(?![a-z])[\s_]*)+)",
    re.IGNORECASE,
)
NUMBERED_TIME = re.compile(r"(t|time)[ _]?\d+ ?([(\[].*)?", re.IGNORECASE)
UNNAMED = "reading"


class Repeated(NamedTuple):
    """What is measured again and again along a row."""

    header: str
    cells: list[Callable[[Row], str]]  # one for each reading
    columns: Candidates


def _repeated(header: str, columns: Candidates) -> Repeated:
    """Where the columns' units differ, each cell is given its own."""
    units = {column.unit for column in columns} - {None}
    if len(units) < 2:
        lacking = units and not meaning_of(header).unit
        header = f"{header} ({units.pop()})" if lacking else header
        return Repeated(header, [column.cell for column in columns], columns)

    def with_unit(column: Candidate) -> Callable[[Row], str]:
        return lambda row: (
            cell if is_missing(cell := column.cell(row)) else f"{cell} {column.unit or ''}".strip()
        )

    return Repeated(meaning_of(header).name, list(map(with_unit, columns)), columns)


def _rough_time(cell: str, unit: str | None) -> float:
    if (seconds := clocks.clock_seconds(cell)) is not None:
        return seconds
    if clocks.dated(cell):
        return clocks.date_seconds(cell, "dmy") or clocks.date_seconds(cell, "mdy") or np.nan
    parts = quantities(cell) or [(cell, unit or "")]
    return sum(lone_number(size) * (factor(own, "s") or 1) for size, own in parts)


def _run_along_rows(times: Candidates, named: bool) -> bool:
    """Specimens side by side have numbered columns of time too, but theirs run down."""
    rows = [row for row in times[0].table.first_data if row.cells[0].casefold() not in SUMMARIES]
    if not rows:
        return False
    t = np.ma.masked_invalid([[_rough_time(c.cell(row), c.unit) for c in times] for row in rows])
    steps = np.diff(t / 4, axis=1).compressed()
    if not len(steps) or np.mean(steps > 0) < 0.7:
        return False
    along, down = (np.median((t.max(axis) / 4 - t.min(axis) / 4).compressed()) for axis in (1, 0))
    doubles = (t.max(axis=0) / 2 > t.min(axis=0)).filled(False) & [c.grows for c in times]
    return bool((named or along > down) and doubles.mean() < 0.5)


def _tidied(header: str) -> str:
    """What is left of a header whose number or time was taken out."""
    return " ".join(re.sub(r"[(\[]\s*[)\]]|[_#](?=\s|$)| (?=_)", "", header).split()).strip(
        "_,.:- "
    )


def _index_and_rest(column: Candidate) -> tuple[int | None, str]:
    header = narrowed(column.header)
    if not (found := list(INDEX.finditer(header[:MAX_HEADER]))):
        return None, header
    return int(found[-1][0]), _tidied(f"{header[: found[-1].start()]} {header[found[-1].end() :]}")


def numbered_pairs(columns: Candidates) -> list[Repeated]:
    """`Mass 1`, `Time 1`, `Mass 2`, `Time 2`, or the same headers over and over. Time is first."""
    groups: dict[str, dict[int, Candidate]] = defaultdict(dict)
    timed = set()
    for column in columns:
        index, rest = _index_and_rest(column)
        meaning = meaning_of(rest)
        group = groups[meaning.name]
        group[-len(group) - 1 if index is None else index] = column
        if meaning.role in ("t", "period") and len(group) > 1:
            timed.add(meaning.name)
    if len(timed) != 1:
        return []
    times = groups.pop(timed.pop())
    times = dict(sorted(times.items())) if min(times) >= 0 else times
    # A mass may have a number that the time lacks, as the tare m0 has.
    found = [
        times,
        *(each for name, each in groups.items() if name and times.keys() <= each.keys()),
    ]
    named = any(column.role == "specimen" for column in columns)
    if len(found) < 2 or not _run_along_rows(list(times.values()), named):
        return []
    chosen = [[group[key] for key in times] for group in found]
    return [_repeated(_index_and_rest(each[-1])[1], each) for each in chosen]


def _time_and_name(column: Candidate) -> tuple[str, str] | None:
    """Of a header such as `5 min`, `60` or `Mass at 5 min (g)`."""
    header = narrowed(column.header)
    if match := TIMED.search(header):
        name = _tidied(header.replace(match[0], " "))
        return match["time"].replace("_", " ").strip(), "" if name.casefold() in (
            "t",
            "time",
        ) else name
    if not (found := header_time(header)) or NUMBERED_TIME.fullmatch(header):
        return None
    below = column.below if column.below.casefold() in SECONDS else ""
    return f"{found[0]} {found[1] or below}".strip(), ""


def corner_of(table: Table) -> list[str]:
    """It may name both the rows and the columns, as `Specimen / Time (min)` does."""
    return [part.strip() for part in re.split(r"[/\\](?![^(\[]*[)\]])", table.header.cells[0])]


def _said_above(table: Table, *roles: str) -> str | None:
    """A header that spans the columns of readings from the row above, or from the corner."""
    cells = [*(table.above[-1].cells if table.above else []), *corner_of(table)[1:]]
    meant = [(cell, meaning_of(cell)) for cell in cells if not INDEX.search(cell)]
    return next((cell for cell, each in meant if each.role in roles), None)


def headed_by_times(columns: Candidates) -> list[Repeated]:
    """Time is first."""
    parted = {column: parts for column in columns if (parts := _time_and_name(column))}
    groups: dict[str, Candidates] = defaultdict(list)
    for column, (_, name) in parted.items():
        groups[name].append(column)
    if not groups or len(first := max(groups.values(), key=len)) < 3:
        return []
    texts, table = [parted[column][0] for column in first], columns[0].table
    found = {name: each for name, each in groups.items() if [parted[c][0] for c in each] == texts}
    bare = {meaning_of(name).name for name in found}
    for name, (column, *_) in groups.items():
        if name not in found and meaning_of(name).name in bare and parted[column][0] not in texts:
            raise InputError(f"{column.title} is in another unit than the rest; bring all to one")
    starts = [c for c in columns[1:] if is_start(c.header) and c.holds_numbers and not c.unit]
    if starts and len(found) == 1 and all(_rough_time(text, None) for text in texts):
        texts.insert(0, "0")
        first.insert(0, starts[0])
    time = _said_above(table, "t") if not any(map(quantities, texts)) else None
    quantity = _said_above(table, "reading", "uptake", "front", "length", "x", "u", "content")
    for column in found.get("", []):
        column.unit = column.below if column.below.casefold() not in {"", *SECONDS} else None
    for header, each in found.items():
        for column in each if header else []:
            column.unit = meaning_of(header).unit or column.below or None
    constants = [_constant(text) for text in texts]
    return [
        Repeated(time or "time", constants, []),
        *(_repeated(header or quantity or UNNAMED, each) for header, each in found.items()),
    ]


def _constant(text: str) -> Callable[[Row], str]:
    return lambda row: text
