"""A lab's file, read and fitted."""

import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from wetfront.fitting.api import fit_measurements
from wetfront.fitting.result import Fit
from wetfront.measurements.arrays import measurements
from wetfront.measurements.files import Options, Table, read_table


def fit_file(
    path: Path,
    options: Options,
    fix: Mapping[str, float],
    free: Collection[str],
    t_min: float | None,
    t_max: float | None,
    intervals: bool = True,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> tuple[Fit, Table]:
    table = read_table(path, options)
    data = measurements(table.values, t_min, t_max, table.lines)
    data = data._replace(notes=table.notes + data.notes, units=table.units, columns=table.columns)
    table = table._replace(notes=[])
    try:
        return fit_measurements(data, fix, free, intervals, progress), table
    except ValueError as error:
        # What was left out is often the real cause.
        losses = [note for note in data.notes if re.match("Left out [1-9]", note)]
        raise ValueError(
            ". ".join([str(error), " ".join(losses)]) if losses else str(error)
        ) from None
