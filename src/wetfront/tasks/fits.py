"""The task that fits a lab's file."""

import math
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated

from wetfront import checks
from wetfront.tasks.axes import (
    Alpha,
    Finite,
    Positive,
    Text,
)
from wetfront.tasks.task import File, task
from wetfront.values import Grid, Rows, Value


def _check_options(grid: Grid) -> None:
    from wetfront.fitting.api import checked_fixed  # other tasks need not load the optimisers

    free = list(map(str, grid.get("free", [])))
    fixes = {axis[4:]: values for axis, values in grid.items() if axis.startswith("fix_")}
    for values in product(*fixes.values()):
        checked_fixed(dict(zip(fixes, map(float, values), strict=True)), free, "profiles")
    if max(map(float, grid.get("t_min", [-math.inf]))) > min(
        map(float, grid.get("t_max", [math.inf]))
    ):
        raise ValueError("t_min is above t_max, which leaves no times; swap them")


@task(
    plotted="alpha",
    seconds=30,
    tolerance=0.05,
    uncompared=("warnings", "notes"),
    check=_check_options,
)
def fit(
    file: File,
    x: Text | None = None,
    t: Text | None = None,
    u: Text | None = None,
    front: Text | None = None,
    uptake: Text | None = None,
    sigma: Text | None = None,
    sheet: Text | None = None,
    decimal: Annotated[str, partial(checks.choice, valid=("point", "comma"))] | None = None,
    encoding: Text | None = None,
    t_min: Finite | None = None,
    t_max: Finite | None = None,
    free: Annotated[str, partial(checks.choice, valid=("dry",))] | None = None,
    fix_alpha: Alpha | None = None,
    fix_m: Positive | None = None,
    fix_diffusivity: Positive | None = None,
    fix_wet: Finite | None = None,
    fix_dry: Finite | None = None,
) -> Rows:
    # Imported here, so that only fitting jobs pay for the optimisers.
    from wetfront.file_fits import fit_file
    from wetfront.fitting.result import PARAMETERS
    from wetfront.measurements.files import Options

    columns = {"x": x, "t": t, "u": u, "front": front, "uptake": uptake, "sigma": sigma}
    fixed = {
        "alpha": fix_alpha,
        "m": fix_m,
        "diffusivity": fix_diffusivity,
        "wet": fix_wet,
        "dry": fix_dry,
    }
    result, table = fit_file(
        Path(file),
        Options({role: name for role, name in columns.items() if name}, sheet, decimal, encoding),
        fix={name: value for name, value in fixed.items() if value is not None},
        free=[free] if free else [],
        t_min=t_min,
        t_max=t_max,
    )
    row: dict[str, Value | None] = {"kind": result.kind}
    for name in PARAMETERS:
        estimate = getattr(result, name)
        for part, suffix in (("value", ""), ("low", "_low"), ("high", "_high")):
            row[name + suffix] = getattr(estimate, part, None)
    row.update(rms=result.rms, points=result.points, verdict=result.verdict)
    row.update(warnings=" ".join(result.warnings), notes=" ".join(table.notes + result.notes))
    return [row]
