"""Which columns of a long table to fit: by the user's word, the headers, and the numbers."""

import re
import shlex
from itertools import pairwise

import numpy as np

from wetfront.measurements.arrays import KINDS
from wetfront.measurements.candidates import Candidate, Candidates, Named, unnamed, without_steps
from wetfront.measurements.contents import content_columns, lacks_depth
from wetfront.measurements.meanings import BY_UNIT, IMPLIED, MODELLED, NAMED
from wetfront.measurements.rate_columns import from_rates, is_rate
from wetfront.measurements.time_columns import any_times, dates_of, time_column
from wetfront.measurements.vocabulary import KEYWORDS
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.tables.table import letters, listed, titles
from wetfront.tables.units import METRES, factor, is_unit

Sources = dict[str, Candidate]  # by role
LABEL = re.compile(r"[A-Z]|[A-Za-z]{1,3}[ _-]?\d+[a-z]?|# ?\d+")
FITTED_AS = {"x": "front", "length": "front", "reading": "uptake"}


def with_role(free: Candidates, role: str) -> Candidates:
    return [c for c in free if c.holds(role) and ("rate" not in c.traits or role == "u")]


def depths(found: Candidates, columns: Candidates) -> Candidate:
    """The one among those found that is most surely x."""
    if not found:
        raise InputError(f"no column of {listed(columns)} is clearly x; name it with --x")
    best = [column for column in found if column.rank == min(each.rank for each in found)]
    if len(best) > 1:
        raise InputError(f"the columns {titles(best)} could each be x; choose one with --x")
    return best[0]


def _is_front(column: Candidate, time: Candidate, columns: Candidates) -> bool:
    """A length is a front if it has one value at a time, and not a row of positions."""
    pairs = {(time.cell(row), column.cell(row)) for row in time.table.spread_data}
    times, lengths = {t for t, _ in pairs}, {x for _, x in pairs}
    first = list(map(time.cell, time.table.first_data))
    repeats = sum(a == b for a, b in pairwise(first)) > len(first) / 2
    labelled = any(each.role == "specimen" for each in columns)
    return len(pairs) < 0.7 * len(times) * len(lengths) and (labelled or not repeats)


def _specimen_names(found: Candidates) -> list[str]:
    """From the headers, or from the row above them. Empty if neither tells the columns apart."""
    labels, above = [column.label for column in found], found[0].table.above
    if above and len(set(labels)) < len(found):
        spans = pairwise([0, *(column.index + 1 for column in found)])
        labels = [next(filter(None, reversed(above[-1].cells[a:b])), "") for a, b in spans]
    return labels if all(labels) and len(set(labels)) == len(found) else []


def _narrowed_down(found: Candidates, role: str, paired: bool) -> Candidates:
    """Of several columns for one role, the measured running total, or one for each specimen."""
    found = [c for c in found if c.rank != MODELLED] or found
    found = [c for c in found if c.rank != BY_UNIT] or found
    found = without_steps([c for c in found if "step" not in c.traits] or found)
    # A bare "total" may be of anything, and does not overrule a usual name.
    usual = any(c.rank == NAMED for c in found)
    totals = [c for c in found if "cumulative" in c.traits]
    found = [c for c in totals if not usual or "uptake" in c.traits] or found
    single = [c for c in found if "mean" not in c.traits]
    found = single if len(single) > 1 else found
    if len(found) == 1:
        return found
    if len({c.unit for c in found}) == 1 and (paired or _specimen_names(found)):
        return found
    plain = [c for c in found if not c.label]
    plain = [c for c in plain if c.rank == NAMED] or plain
    units = [c.unit for c in plain]
    units = units if any(unit is None or is_unit(unit) for unit in units) else []
    if len(set(units)) == len(plain) > 0 and all(map(plain[0].is_proportional_to, plain[1:])):
        return [next((c for c in plain if c.unit in METRES), plain[0])]
    raise InputError(
        f"the columns {titles(found)} could each be {role}; choose one with --{role}, or if "
        f"they are specimens give --{role} {letters(found)}"
    )


def _labelled_specimens(free: Candidates) -> Candidates:
    """Columns headed A, B, C or Sample 1, Sample 2. Fractions might be moisture at depths."""
    found = [c for c in free if c.header and c.holds_numbers and not c.traits & {"mean", "model"}]
    found = [c for c in found if c.role not in ("t", "sigma")]
    found = [c for c in found if KEYWORDS.get(c.name) != "specimen"]
    labelled = all(LABEL.fullmatch(c.header) or c.role == "specimen" for c in found)
    growing = sum(c.grows for c in found) > len(found) / 2
    amounts = any((c.values > 1).any() for c in found)
    return found if len(found) > 1 and labelled and growing and amounts else []


def role_assumed(role: str, letters: str) -> Finding:
    said = "The headers do not say what was measured."
    remedy = "If it is the {other}, give --{other} {letters}."
    other = "front" if role == "uptake" else "uptake"
    return Finding("role-assumed", said, remedy, other=other, letters=letters)


def _nothing_to_fit(columns: Candidates) -> InputError:
    curves = [c for c in columns if FITTED_AS.get(c.role or "", c.role) in ("front", "uptake")]
    flat = [column for column in curves if column.holds_numbers and not column.varies]
    cause = f"{flat[0].title} never changes, so it is not clear" if flat else "cannot tell"
    return InputError(
        f"{cause} which of the columns {listed(columns)} to fit; name one with --u (moisture, "
        "with --x), --front or --uptake, or specimens side by side as in --uptake B,C,D"
    )


def _check_measured(chosen: Candidate, role: str, free: Candidates) -> None:
    """A model's column does not stand in for a measured one that is flat or oddly headed."""
    if chosen.rank != MODELLED:
        return
    for column in (c for c in free if c.rank != MODELLED and c.label in ("", chosen.label)):
        alike = column.role in (chosen.role, role) or FITTED_AS.get(column.role or "") == role
        unnamed_reading = not column.role and column.traits == {"plain"}
        if (alike or unnamed_reading) and not column.varies and "rate" not in column.traits:
            raise InputError(
                f"{column.title} {'never changes' if column.filled else 'is empty'}, and "
                f"{chosen.title} seems to be a model's column; check the measurement, or fit the "
                f"model's with --{role} {chosen.letter}"
            )
    if role != "u" and any(not c.role and c.holds_numbers and c.grows for c in free):
        raise InputError(
            f"{chosen.title} seems to be a model's column; name the measured one with "
            "--front or --uptake"
        )


def _curve(free: Candidates, columns: Candidates, time: Candidate | None) -> tuple[str, Candidates]:
    """The role that the headers name most surely, and its columns."""
    found = {role: with_role(free, role) for role in ("front", "uptake", "reading")}
    # A "Reading" of 1, 2, 3, … only counts the rows.
    found["reading"] = [c for c in found["reading"] if c.unit or np.any(np.diff(c.values) != 1)]
    ranks = {column: column.rank for each in found.values() for column in each}
    if time and not with_role(free, "u"):
        lengths = with_role(free, "x") + with_role(free, "length")
        found["length"] = [c for c in free if c in lengths and _is_front(c, time, columns)]
        ranks |= {column: max(column.rank, IMPLIED) for column in found["length"]}
    if not ranks:
        return "uptake", []
    best = [role for role in found if any(ranks[c] == min(ranks.values()) for c in found[role])]
    surest = {FITTED_AS.get(role, role): found[role] for role in reversed(best)}
    if len(surest) > 1:
        front, uptake = (shlex.quote(surest[role][0].header) for role in ("front", "uptake"))
        raise InputError(
            f"the file holds both a front and an uptake; choose with --front or --uptake, as in "
            f"--front {front} or --uptake {uptake}"
        )
    return surest.popitem()


def _total_of(steps: Candidate, free: Candidates) -> Candidate | None:
    if is_rate(steps):
        return None
    return next((c for c in free if c.role != "t" and steps.is_step_of(c)), None)


def _failing_a_curve(free: Candidates, whole: bool) -> tuple[str, Candidates]:
    """The moisture of whole specimens, or else a rate."""
    found = content_columns(free) if whole else []
    return ("uptake", found) if found else from_rates(free)


def _measured(
    free: Candidates, columns: Candidates, named: Named, timed: bool
) -> tuple[str, Candidates, list[Finding]]:
    times, moisture = any_times(free), with_role(free, "u")
    paired = len(times) > 1 and times[-1].index - times[0].index >= len(times)
    time = named["t"][0] if "t" in named else times[-1] if times else None
    whole = not timed and "x" not in named and lacks_depth(free, time)
    curves = with_role(free, "front") + with_role(free, "uptake")
    profiles = moisture and not whole and ("x" in named or with_role(free, "x") or not curves)
    if profiles and all(min(c.rank for c in moisture) <= curve.rank for curve in curves):
        found = _narrowed_down(moisture, "u", paired)
        _check_measured(found[0], "u", free)
        return "u", found, []
    if "x" in named:
        raise _nothing_to_fit(columns)
    role, found = _curve(free, columns, time)
    labelled = _labelled_specimens(free)
    # Among A, B, C, … the letters H and I are no symbols.
    if labelled and (not found or labelled[0].header == "A"):
        role, found = "uptake", labelled
    else:
        role, found = (role, found) if found else _failing_a_curve(free, whole)
        if not found:
            raise _nothing_to_fit(columns)
        found = _narrowed_down(found, role, paired)
    _check_measured(found[0], role, free)
    notes = []
    if found == labelled or found[0].rank == BY_UNIT or not found[0].role:
        notes.append(role_assumed(role, letters(found)))
    elif found[0].role == "u":
        said = "Took {title} for the moisture of a whole specimen, since no column gives a depth."
        notes.append(Finding("whole-specimen", said, title=found[0].title))
    if len(found) == 1 and (total := _total_of(found[0], free)):
        said = "The column {title} holds the steps of the one taken."
        notes.append(Finding("steps", said, title=found[0].title))
        found = [total]
    return role, found, notes


def _tare_of(wet: Candidate, free: Candidates) -> Candidate | None:
    tares = [c for c in free if c.role == "tare" and c.holds_numbers]
    convertible = [c for c in tares if factor(c.unit or "", wet.unit or "")]
    tares = [c for c in tares if c.unit == wet.unit] or convertible
    if len(tares) > 1:
        raise InputError(
            f"the columns {titles(tares)} could each be the tare; name the difference, as "
            f"in --uptake '{wet.letter} - {tares[0].letter}'"
        )
    return tares[0] if tares else None


def _own_times(measured: Candidates, free: Candidates) -> Candidates:
    """For specimens that each have a column of time on their left. Else empty."""
    times = any_times(free)
    left = [[time for time in times if time.index < column.index] for column in measured]
    own = [each[-1] for each in left] if all(left) else []
    return own if len(set(own)) > 1 else []


def choose(
    columns: Candidates, named: Named, timed: bool
) -> tuple[dict[str, Sources], list[Finding]]:
    """The sources by specimen if they stand side by side, and else under "".

    timed says that the time is known without a column.
    """
    notes: list[Finding] = []
    if len(named.keys() & KINDS) > 1:
        raise InputError("only one quantity is fitted at a time; give --u, --front or --uptake")
    if not (role := next((role for role in KINDS if role in named), "")):
        role, found, notes = _measured(unnamed(columns, named), columns, named, timed)
        named[role] = found
    each, free = named[role], unnamed(columns, named)  # a column for each specimen
    if role == "u" and "x" not in named:
        named["x"] = [depths(with_role(free, "x"), columns)]
    if role != "u" and len(each) == 1 and (total := _total_of(each[0], free)):
        raise InputError(
            f"the column {each[0].title} holds the steps of {total.title}, and "
            f"the fit needs the running total; give --{role} {total.letter}"
        )
    if role == "uptake" and len(each) == 1 and each[0].role == "reading":
        each[0].minus = each[0].minus or _tare_of(each[0], free)
    for time in named.get("t", []):
        time.plus = None if time.minus else dates_of(time, columns)
    if "t" not in named and not timed:
        named["t"] = _own_times(each, free) or [time_column(free, columns)]
    if len(each) == 1 and role != "u" and len(named.get("t", [])) > 1:
        each = named["t"]
    for other, sources in named.items():
        if len(sources) not in (1, len(each)):
            raise InputError(f"--{other} names {len(sources)} columns; give one for each specimen")
    headers = [column.header for column in each]
    names = headers if len({*headers, ""}) > len(each) else [column.letter for column in each]
    series = {
        name: {other: sources[k % len(sources)] for other, sources in named.items()}
        for k, name in enumerate([""] if len(each) == 1 else _specimen_names(each) or names)
    }
    return series, notes
