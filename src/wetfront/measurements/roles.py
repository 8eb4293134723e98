"""Which columns of a long table to fit: by the user's word, the headers, and the numbers."""

import re
import shlex
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from wetfront.measurements.arrays import KINDS
from wetfront.measurements.candidates import Candidates, letter
from wetfront.measurements.headers import BY_UNIT, IMPLIED, MODELLED, NAMED
from wetfront.measurements.time_columns import Source, numeric_times, time_source, with_date
from wetfront.measurements.vocabulary import KEYWORDS
from wetfront.support.errors import InputError
from wetfront.tables.units import METRES, is_unit

Wanted = Mapping[str, str | Sequence[str]]
Sources = dict[str, Source]  # by role
LABEL = re.compile(r"[A-Z]|[A-Za-z]{1,3}[ _-]?\d+[a-z]?")
FITTED_AS = {"x": "front", "length": "front", "reading": "uptake"}


class Choice(NamedTuple):
    series: dict[str, Sources]  # by specimen, for columns side by side; else under ""
    notes: list[str]


def _source(table: Candidates, name: str, role: str) -> list[Source]:
    """A header or a letter, `A - B` for a difference, or `A,B,C` for specimens side by side."""
    if (index := table.find(name, role, loosely=False)) is not None:
        return [Source(index)]
    if "," in name and table.find(name.partition(",")[0].strip(), role) is not None:
        return [Source(table.named(part, role)) for part in name.split(",")]
    for mark in re.finditer("[-−]", name):
        ends = [table.find(end.strip(), role) for end in (name[: mark.start()], name[mark.end() :])]
        if ends[0] is not None and ends[1] is not None and role in ("t", "front", "uptake"):
            return [Source(ends[0], minus=ends[1])]
    return [Source(table.named(name, role))]


def named_sources(table: Candidates, wanted: Wanted) -> dict[str, list[Source]]:
    named = {
        role: [
            source
            for name in ([names] if isinstance(names, str) else names)
            for source in _source(table, name, role)
        ]
        for role, names in wanted.items()
    }
    columns = [source.column for sources in named.values() for source in sources]
    if len(set(columns)) < len(columns):
        raise InputError("one column is named twice; give each role its own")
    return named


def with_role(table: Candidates, free: list[int], role: str) -> list[int]:
    """Less than a usual name counts only over numbers that change."""
    return [
        index
        for index in free
        if (header := table.headers[index]).role == role
        and ("rate" not in header.traits or role == "u")
        and (header.rank == NAMED or (table.holds_numbers(index) and table.varies(index)))
    ]


def only(table: Candidates, role: str, found: list[int]) -> int:
    if not found:
        extra = ", or give the one time as a number" if role == "t" else ""
        raise InputError(
            f"no column of {table.listed} is clearly {role}; name it with --{role}{extra}"
        )
    best = [i for i in found if table.headers[i].rank == min(table.headers[j].rank for j in found)]
    if len(best) > 1:
        raise InputError(
            f"the columns {table.titles(best)} could each be {role}; choose one with --{role}"
        )
    return best[0]


def _is_front(table: Candidates, index: int, time: Source | None) -> bool:
    """A length is a front if it has one value at a time, and not a row of positions."""
    if time is None:
        return False
    pairs = [(row.cell(time.column), row.cell(index)) for row in table.spread_rows]
    times, lengths = {t for t, _ in pairs}, {x for _, x in pairs}
    first = [row.cell(time.column) for row in table.first_rows]
    repeats = sum(a == b for a, b in pairwise(first)) > len(first) / 2
    labelled = any(header.role == "specimen" for header in table.headers)
    return len(set(pairs)) < 0.7 * len(times) * len(lengths) and (labelled or not repeats)


def _specimen_names(table: Candidates, found: list[int]) -> list[str]:
    """From the headers, or from the row above them. Empty if neither tells the columns apart."""
    labels = [table.headers[index].label for index in found]
    if table.above:
        starts = [0, *(index + 1 for index in found)]
        above = [
            next(filter(None, reversed(table.above.cells[start : index + 1])), "")
            for start, index in zip(starts, found, strict=False)
        ]
        labels = labels if len(set(labels)) == len(found) else above
    return labels if all(labels) and len(set(labels)) == len(found) else []


def _narrowed_down(table: Candidates, found: list[int], role: str, paired: bool) -> list[int]:
    """Of several columns for one role, the measured running total, or one for each specimen."""
    headers = table.headers
    found = [i for i in found if headers[i].rank != MODELLED] or found
    found = [i for i in found if headers[i].rank != BY_UNIT] or found
    found = [i for i in found if "step" not in headers[i].traits] or found
    found = [i for i in found if not any(table.is_step_of(i, j) for j in found)] or found
    # A bare "total" may be of anything, and does not overrule a usual name.
    usual = any(headers[i].rank == NAMED for i in found)
    totals = [i for i in found if "cumulative" in headers[i].traits]
    found = [i for i in totals if not usual or "uptake" in headers[i].traits] or found
    single = [i for i in found if "mean" not in headers[i].traits]
    found = single if len(single) > 1 else found
    if len(found) == 1:
        return found
    if len({headers[i].unit for i in found}) == 1 and (paired or _specimen_names(table, found)):
        return found
    plain = [i for i in found if not headers[i].label]
    plain = [i for i in plain if headers[i].rank == NAMED] or plain
    units = [headers[i].unit for i in plain]
    units = units if any(unit is None or is_unit(unit) for unit in units) else []
    if len(set(units)) == len(plain) > 0 and all(
        table.proportional(plain[0], i) for i in plain[1:]
    ):
        return [next((i for i in plain if headers[i].unit in METRES), plain[0])]
    raise InputError(
        f"the columns {table.titles(found)} could each be {role}; choose one with --{role}, or if "
        f"they are specimens give --{role} {','.join(map(letter, found))}"
    )


def _unnamed_specimens(table: Candidates, free: list[int]) -> list[int]:
    """Columns headed A, B, C or Sample 1, Sample 2. Fractions might be moisture at depths."""
    found = [i for i in free if table.cells[i] and table.holds_numbers(i)]
    found = [i for i in found if not table.headers[i].traits & {"mean", "model"}]
    found = [i for i in found if table.headers[i].role not in ("t", "sigma")]
    found = [i for i in found if KEYWORDS.get(table.headers[i].name) != "specimen"]
    labelled = all(
        LABEL.fullmatch(table.cells[i]) or table.headers[i].role == "specimen" for i in found
    )
    growing = sum(table.grows(i) for i in found) > len(found) / 2
    amounts = any((table.values(i) > 1).any() for i in found)
    return found if len(found) > 1 and labelled and growing and amounts else []


def _nothing_to_fit(table: Candidates, free: list[int]) -> InputError:
    for index in free:
        if "rate" in table.headers[index].traits and table.holds_numbers(index):
            return rate_error(table, index)
    return InputError(
        f"cannot tell which of the columns {table.listed} to fit; name one with --u (moisture, "
        "with --x), --front or --uptake, or specimens side by side as in --uptake B,C,D"
    )


def rate_error(table: Candidates, index: int) -> InputError:
    return InputError(
        f"the column {table.title(index)} holds a rate, and the fit needs the running total; add "
        "up rate × interval in a column, and name it with --uptake or --front"
    )


def _curve(table: Candidates, free: list[int], time: Source | None) -> tuple[str, list[int]]:
    """The role that the headers name most surely, and its columns."""
    found = {role: with_role(table, free, role) for role in ("front", "uptake", "reading")}
    found["reading"] = [index for index in found["reading"] if not table.is_counter(index)]
    ranks = {index: table.headers[index].rank for each in found.values() for index in each}
    if not with_role(table, free, "u"):
        lengths = with_role(table, free, "x") + with_role(table, free, "length")
        found["length"] = sorted(index for index in lengths if _is_front(table, index, time))
        ranks |= {index: max(table.headers[index].rank, IMPLIED) for index in found["length"]}
    if not ranks:
        return "uptake", []
    best = [role for role in found if any(ranks[i] == min(ranks.values()) for i in found[role])]
    roles = {FITTED_AS.get(role, role) for role in best}
    if len(roles) > 1:
        front, uptake = (
            shlex.quote(table.cells[found[role][0]])
            for role in sorted(best, key=lambda role: FITTED_AS.get(role, role) != "front")[
                :: len(best) - 1
            ]
        )
        raise InputError(
            f"the file holds both a front and an uptake; choose with --front or --uptake, as in "
            f"--front {front} or --uptake {uptake}"
        )
    return roles.pop(), found[best[0]]


def _total_of(table: Candidates, free: list[int], steps: int) -> int | None:
    others = (index for index in free if table.headers[index].role != "t")
    return next((index for index in others if table.is_step_of(steps, index)), None)


def _measured(
    table: Candidates, free: list[int], time: Source | None, has_x: bool, paired: bool
) -> tuple[str, list[int], list[str]]:
    moisture = with_role(table, free, "u")
    curves = with_role(table, free, "front") + with_role(table, free, "uptake")
    if moisture and (has_x or with_role(table, free, "x") or not curves):
        rank = min(table.headers[index].rank for index in moisture)
        if all(rank <= table.headers[index].rank for index in curves):
            return "u", _narrowed_down(table, moisture, "u", paired), []
    if has_x:
        raise _nothing_to_fit(table, free)
    role, found = _curve(table, free, time)
    unnamed = _unnamed_specimens(table, free)
    # Among A, B, C, … the letters H and I are no symbols.
    if unnamed and (not found or table.cells[unnamed[0]] == "A"):
        role, found = "uptake", unnamed
    elif found:
        found = _narrowed_down(table, found, role, paired)
    else:
        raise _nothing_to_fit(table, free)
    if table.headers[found[0]].rank == MODELLED and any(
        not table.headers[i].role and table.holds_numbers(i) and table.grows(i) for i in free
    ):
        raise InputError(
            f"{table.title(found[0])} seems to be a model's column; name the measured one with "
            "--front or --uptake"
        )
    notes = []
    if found == unnamed or table.headers[found[0]].rank == BY_UNIT:
        other = "front" if role == "uptake" else "uptake"
        notes.append(
            f"The headers do not say what was measured. If it is the {other}, give "
            f"--{other} {','.join(map(letter, found))}."
        )
    if len(found) == 1 and (total := _total_of(table, free, found[0])) is not None:
        notes.append(f"The column {table.title(found[0])} holds the steps of the one taken.")
        found = [total]
    return role, found, notes


def _tared(table: Candidates, free: list[int], source: Source) -> Source:
    """A wet mass, less the dry one beside it."""
    header = table.headers[source.column]
    tares = [
        index
        for index in free
        if table.headers[index].role == "tare"
        and table.headers[index].unit == header.unit
        and table.holds_numbers(index)
    ]
    if header.role != "reading" or source.minus is not None or not tares:
        return source
    if len(tares) > 1:
        raise InputError(
            f"the columns {table.titles(tares)} could each be the tare; name the difference, as "
            f"in --uptake '{letter(source.column)} - {letter(tares[0])}'"
        )
    return source._replace(minus=tares[0])


def _own_times(table: Candidates, free: list[int], columns: list[int]) -> list[Source]:
    """For specimens that each have a column of time on their left. Else empty."""
    times = numeric_times(table, free) or [i for i in free if table.holds_moments(i)]
    own = [max((index for index in times if index < column), default=-1) for column in columns]
    return [Source(index) for index in own] if min(own) >= 0 and len(set(own)) > 1 else []


def choose(table: Candidates, named: dict[str, list[Source]], timed: bool) -> Choice:
    """timed says that the time is known without a column."""
    taken = {index for sources in named.values() for each in sources for index in each.columns}
    free = [index for index in range(len(table.cells)) if index not in taken]
    named = dict(named)
    notes: list[str] = []
    roles = [role for role in KINDS if role in named]
    if len(roles) > 1:
        raise InputError("only one quantity is fitted at a time; give --u, --front or --uptake")
    if not roles:
        times = numeric_times(table, free) or [i for i in free if table.holds_moments(i)]
        time = named["t"][0] if "t" in named else Source(times[-1]) if times else None
        paired = len(times) > 1 and times[-1] - times[0] >= len(times)
        role, found, notes = _measured(table, free, time, "x" in named, paired)
        named[role], roles = [Source(index) for index in found], [role]
        free = [index for index in free if index not in found]
    role, count = roles[0], len(named[roles[0]])
    columns = [source.column for source in named[role]]
    if role == "u" and "x" not in named:
        named["x"] = [Source(only(table, "x", with_role(table, free, "x")))]
    if role != "u" and count == 1 and (total := _total_of(table, free, columns[0])) is not None:
        raise InputError(
            f"the column {table.title(columns[0])} holds the steps of {table.title(total)}, and "
            f"the fit needs the running total; give --{role} {letter(total)}"
        )
    if role == "uptake" and count == 1:
        named[role] = [_tared(table, free, named[role][0])]
    if "t" in named:
        named["t"] = [
            each if each.minus is not None else with_date(table, each.column) for each in named["t"]
        ]
    elif not timed:
        named["t"] = _own_times(table, free, columns) or [
            time_source(table, free) or Source(only(table, "t", []))
        ]
    if count == 1 and role != "u" and len(named.get("t", [])) > 1:
        columns = [source.column for source in named["t"]]
        count = len(columns)
    for other, sources in named.items():
        if len(sources) not in (1, count):
            raise InputError(f"--{other} names {len(sources)} columns; give one for each specimen")
    names = [""] if count == 1 else _specimen_names(table, columns)
    headers = [table.cells[index] for index in columns]
    names = names or (headers if len({*headers, ""}) > count else list(map(letter, columns)))
    return Choice(
        {
            name: {other: sources[k % len(sources)] for other, sources in named.items()}
            for k, name in enumerate(names)
        },
        notes,
    )
