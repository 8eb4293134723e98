"""A lab's file, read and fitted."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

from wetfront.fitting.api import checked_fixed, fit_measurements
from wetfront.fitting.diffusivity.options import LAWS
from wetfront.fitting.result import DIRECTIONS, Fit
from wetfront.fitting.specimens import Specimens
from wetfront.measurements.arrays import Measurements as Table
from wetfront.measurements.files import Specimens as Tables
from wetfront.measurements.files import read_file
from wetfront.measurements.options import FileOptions
from wetfront.support import checks
from wetfront.support.errors import ConvergenceError, InputError

Progress = Callable[[int, int], None]
Columns = str | Sequence[str] | None


def _quiet(done: int, total: int) -> None:
    pass


def _each(tables: Tables, fit: Callable[[Table, Progress], Fit], progress: Progress) -> Specimens:
    outcomes: dict[str, Fit | str] = {}
    for name, table in tables.items():
        try:
            outcomes[name] = fit(table, _quiet) if isinstance(table, Table) else str(table)
        except (InputError, ConvergenceError) as error:
            outcomes[name] = str(error)
        progress(len(outcomes), len(tables))
    specimens = Specimens(outcomes)
    if not specimens:
        name, why = next(iter(specimens.failures.items()))
        raise InputError(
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
        raise InputError(f"path must name a file, not {type(path).__name__}; fit() takes arrays")
    # What is wrong for every specimen is said once, before the work.
    checked_fixed(fix or {}, free, "profiles", checks.choice("law", law, LAWS))
    if direction is not None:
        checks.choice("direction", direction, DIRECTIONS)

    def fit(table: Table, update: Progress) -> Fit:
        data = table
        try:
            return fit_measurements(
                data, fix or {}, free, intervals, update, direction=direction, law=law
            )
        except InputError as error:
            # What was left out is often the real cause.
            losses = " ".join(str(note) for note in data.notes if note.code == "left-out")
            raise InputError(f"{error}. {losses}" if losses else str(error)) from None

    read = read_file(
        Path(path),
        FileOptions(
            x=x,
            t=t,
            u=u,
            front=front,
            uptake=uptake,
            sigma=sigma,
            sheet=sheet,
            decimal=decimal,
            encoding=encoding,
            by=by,
            tare=tare,
            t_zero=t_zero,
            dates=dates,
            t_min=t_min,
            t_max=t_max,
        ),
    )
    return fit(read, progress) if isinstance(read, Table) else _each(read, fit, progress)
