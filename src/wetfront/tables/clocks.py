"""Clock times and dates, as seconds."""

import re
from datetime import date

from wetfront.tables.numerals import narrowed

DAY = 86400.0
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
CLOCK = re.compile(
    r"(?:(?P<days>[0-9]{1,4}) days?,? )?(?P<hours>[0-9]{1,4})[:h](?P<minutes>[0-5][0-9])"
    r"(?::(?P<seconds>[0-5][0-9]))?(?P<fraction>[.,][0-9]+)?\s*(?:(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*"
DATED = re.compile(
    rf"(?P<first>[0-9]{{4}}|[0-9]{{1,2}}|{_MONTH})(?P<mark>[-/. ])\s?"
    rf"(?P<second>[0-9]{{1,2}}|{_MONTH}),?(?P=mark)\s?(?P<third>[0-9]{{4}}|[0-9]{{1,2}})"
    r"(?:(?:[T_]|,?\s+)(?P<clock>[0-9]+:[0-9:.,]+(?:\s*[ap]\.?m\.?)?)"
    r"\s*(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zone>[0-9]{2}):?(?P<zone_minutes>[0-9]{2})?)?)?",
    re.IGNORECASE,
)


# Other ways to write a date with a time, each with the way that DATED reads.
RESPELT = tuple(
    (re.compile(pattern, re.IGNORECASE), usual)
    for pattern, usual in (
        (r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", ""),
        (rf"^({_MONTH}) +(\d+) ([\d:.]+) (\d{{4}})$", r"\1 \2 \4 \3"),
        (r"^(\d{4})年(\d+)月(\d+)日 ?(?=\d)", r"\1-\2-\3 "),
        (r"^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T_](?=\d{6}|\d\d:)| (?=\d\d:))", r"\1-\2-\3T"),
        (r"^(\d{4}-\d\d-\d\d[T_])(\d\d)-?(\d\d)-?(\d\d)", r"\1\2:\3:\4"),
        (r"^(\d+:[\d:]+) (\d+([-/.])\d+\3\d+)$", r"\2 \1"),
    )
)


def clock(cell: str) -> re.Match[str] | None:
    return CLOCK.fullmatch(narrowed(cell))


def dated(cell: str) -> re.Match[str] | None:
    cell = narrowed(cell)
    if not (match := DATED.fullmatch(cell)) and 12 < len(cell) < 50:
        for pattern, usual in RESPELT:
            cell = pattern.sub(usual, cell)
        match = DATED.fullmatch(cell)
    # Three numbers with spaces between them are a row of data.
    spaced = match and match["mark"] == " " and (match["first"] + match["second"]).isdigit()
    return None if spaced else match


def is_moment(cell: str) -> bool:
    return bool(clock(cell) or dated(cell))


def clock_seconds(cell: str) -> float | None:
    """Two fields count as hours and minutes."""
    if not (match := clock(cell)):
        return None
    hours = int(match["hours"])
    if match["half"]:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (match["half"].lower() == "p")
    fraction = float((match["fraction"] or "0").replace(",", "."))
    seconds = int(match["seconds"]) + fraction if match["seconds"] else 60 * fraction
    return int(match["days"] or 0) * DAY + 3600 * hours + 60 * int(match["minutes"]) + seconds


def _day(match: re.Match[str], order: str) -> int:
    first, second, third = match.group("first", "second", "third")
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif not first.isdigit() or (second.isdigit() and order == "mdy" and match["mark"] != "."):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    number = int(month) if month.isdigit() else MONTHS.index(month[:3].lower()) + 1
    return date(int(year) + 2000 * (len(year) < 4), number, int(day)).toordinal()


def date_seconds(cell: str, order: str) -> float | None:
    """Seconds since 2000, in UTC if the cell names a zone. order settles 01/02/2030."""
    match = dated(cell)
    if not match or (within := clock_seconds(match["clock"] or "0:00")) is None:
        return None
    zone = 3600 * int(match["zone"] or 0) + 60 * int(match["zone_minutes"] or 0)
    try:
        days = _day(match, order) - date(2000, 1, 1).toordinal()
    except ValueError:
        return None
    return days * DAY + within + (zone if match["sign"] == "-" else -zone)
