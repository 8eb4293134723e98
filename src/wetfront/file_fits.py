"""A lab's file, read and fitted."""

import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

from wetfront import checks
from wetfront.errors import ConvergenceError
from wetfront.fitting.api import checked_fixed, fit_measurements
from wetfront.fitting.diffusivity.options import LAWS
from wetfront.fitting.result import DIRECTIONS, Fit
from wetfront.fitting.specimens import Specimens
from wetfront.measurements.files import Options, Table, Tables, read_file

Progress = Callable[[int, int], None]
Columns = str | Sequence[str] | None


def _quiet(done: int, total: int) -> None:
    pass


def _columns(given: Mapping[str, object]) -> dict[str, str | list[str]]:
    columns: dict[str, str | list[str]] = {}
    for role, value in given.items():
        names = list(value) if isinstance(value, list | tuple) else [value]
        if role == "t" and not isinstance(value, str | list | tuple | None):
            columns[role] = repr(checks.finite("t", value))
        elif names and all(isinstance(name, str) for name in names):
            columns[role] = str(names[0]) if len(names) == 1 else list(map(str, names))
        elif value is not None:
            raise ValueError(f"{role} must be a column's header or letter, not {value!r}")
    return columns


def _each(tables: Tables, fit: Callable[[Table, Progress], Fit], progress: Progress) -> Specimens:
    outcomes: dict[str, Fit | str] = {}
    for name, table in tables.items():
        try:
            outcomes[name] = fit(table, _quiet) if isinstance(table, Table) else str(table)
        except (ValueError, ConvergenceError) as error:
            outcomes[name] = str(error)
        progress(len(outcomes), len(tables))
    specimens = Specimens(outcomes)
    if not specimens:
        name, why = next(iter(specimens.failures.items()))
        raise ValueError(
            f"none of the {len(tables)} specimens could be fitted. For {name!r}: {why}"
        )
    return specimens


def fit_file(
    path: str | os.PathLike[str],
    *,
    x: str | None = None,
    t: Columns | float = None,
    u: Columns = None,
    front: Columns = None,
    uptake: Columns = None,
    sigma: Columns = None,
    by: str | None = None,
    direction: str | None = None,
    law: str = "power",
    fix: Mapping[str, float] | None = None,
    free: Collection[str] = (),
    t_min: float | None = None,
    t_max: float | None = None,
    t_zero: str | float | None = None,
    tare: float | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    intervals: bool = True,
    progress: Progress = _quiet,
) -> Fit | Specimens:
    """Read a file of measurements and fit it, as `wetfront fit` does with the same options.

    x, t, u, front, uptake and sigma name columns, where the headers leave them open. With by, or
    with one column for each specimen, the result is a mapping from each specimen's name to its
    Fit. Each Fit's notes say what was taken from the file, and what was derived. progress is
    called with the steps done and their total.
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must name a file, not {type(path).__name__}; fit() takes arrays")
    # What is wrong for every specimen is said once, before the work.
    checked_fixed(fix or {}, free, "profiles", checks.choice("law", law, LAWS))
    if direction is not None:
        checks.choice("direction", direction, DIRECTIONS)

    def fit(table: Table, update: Progress) -> Fit:
        data = table.measurements(t_min, t_max)
        try:
            return fit_measurements(
                data, fix or {}, free, intervals, update, direction=direction, law=law
            )
        except ValueError as error:
            # What was left out is often the real cause.
            losses = " ".join(note for note in data.notes if re.match("Left out [1-9]", note))
            raise ValueError(f"{error}. {losses}" if losses else str(error)) from None

    columns = _columns({"x": x, "t": t, "u": u, "front": front, "uptake": uptake, "sigma": sigma})
    by, start = (None if value is None else str(value) for value in (by, t_zero))
    read = read_file(Path(path), Options(columns, sheet, decimal, encoding, by, tare, start, dates))
    return fit(read, progress) if isinstance(read, Table) else _each(read, fit, progress)
