"""The task that fits a lab's file."""

import math
from functools import partial
from itertools import product
from types import SimpleNamespace
from typing import TYPE_CHECKING, Annotated

from wetfront.pipeline.tasks.axes import (
    Alpha,
    Finite,
    Positive,
    Text,
)
from wetfront.pipeline.tasks.task import File, task
from wetfront.pipeline.values import Grid, Rows, Value
from wetfront.support import checks
from wetfront.support.errors import InputError

if TYPE_CHECKING:
    from wetfront.fitting.result import Fit


LAW_PARAMETERS = ("d", "n", "l", "e", "t", "ks_over_a", "ks", "a", "residual", "saturated")


def _law(name: str, value: object) -> str:
    from wetfront.fitting.diffusivity.options import LAWS

    return checks.choice(name, value, LAWS)


def _check_options(grid: Grid) -> None:
    from wetfront.fitting.api import checked_fixed  # other tasks need not load the optimisers

    free = list(map(str, grid.get("free", [])))
    fixes = {axis[4:]: values for axis, values in grid.items() if axis.startswith("fix_")}
    for law, *values in product(grid.get("law", ["power"]), *fixes.values()):
        fix = dict(zip(fixes, map(float, values), strict=True))
        checked_fixed(fix, free, "profiles", str(law))
    if max(map(float, grid.get("t_min", [-math.inf]))) > min(
        map(float, grid.get("t_max", [math.inf]))
    ):
        raise InputError("t_min is above t_max, which leaves no times; swap them")


def _row(specimen: str, fit: "Fit | None", failure: str = "") -> dict[str, Value | None]:
    """Every row has every column, and a column of text is never null."""
    from wetfront.fitting.result import PARAMETERS, RIVAL_PARAMETERS

    def parts(owner: object, names: tuple[str, ...]) -> dict[str, Value | None]:
        return {
            name + suffix: getattr(getattr(owner, name, None), part, None)
            for name in names
            for part, suffix in (("value", ""), ("low", "_low"), ("high", "_high"))
        }

    rival = fit and fit.rivals.get(fit.best or "")
    # A law's `t` and `d` would be taken for the axis of time and for the diffusivity.
    law = SimpleNamespace(**{f"law_{k}": v for k, v in (fit.parameters if fit else {}).items()})
    return {
        "specimen": specimen,
        "kind": fit.kind if fit else "",
        **parts(fit, PARAMETERS),
        "rms": fit.rms if fit else None,
        "points": fit.points if fit else 0,
        "verdict": fit.verdict if fit else "failed",
        "best": (fit.best or "") if fit else "",
        "best_rms": (rival or fit).rms if fit else None,
        **parts(rival, RIVAL_PARAMETERS),
        "size_unit": fit.units["size"] if fit and rival else "",
        "fitted_law": (fit.law or "") if fit else "",
        **parts(law, tuple(f"law_{name}" for name in LAW_PARAMETERS)),
        "warnings": " ".join(fit.warnings) if fit else failure,
        "notes": " ".join(fit.notes) if fit else "",
    }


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
    by: Text | None = None,
    direction: Annotated[str, partial(checks.choice, valid=("horizontal", "up", "down"))]
    | None = None,
    tare: Finite | None = None,
    t_zero: Text | None = None,
    dates: Annotated[str, partial(checks.choice, valid=("dmy", "mdy"))] | None = None,
    law: Annotated[str, _law] | None = None,
    fix_d: Positive | None = None,
    fix_n: Finite | None = None,
    fix_l: Finite | None = None,
    fix_e: Positive | None = None,
    fix_t: Finite | None = None,
    fix_ks_over_a: Positive | None = None,
    fix_ks: Positive | None = None,
    fix_a: Positive | None = None,
    fix_residual: Finite | None = None,
    fix_saturated: Finite | None = None,
) -> Rows:
    # Imported here, so that only fitting jobs pay for the optimisers.
    from wetfront.file_fits import fit_file
    from wetfront.fitting.specimens import Specimens

    fixed = {
        "alpha": fix_alpha,
        "m": fix_m,
        "diffusivity": fix_diffusivity,
        "wet": fix_wet,
        "dry": fix_dry,
    }
    own = fix_d, fix_n, fix_l, fix_e, fix_t, fix_ks_over_a, fix_ks, fix_a
    fixed |= dict(zip(LAW_PARAMETERS, (*own, fix_residual, fix_saturated), strict=True))
    result = fit_file(
        file,
        x=x or None,
        t=t or None,
        u=u or None,
        front=front or None,
        uptake=uptake or None,
        sigma=sigma or None,
        by=by or None,
        direction=direction,
        law=law or "power",
        fix={name: value for name, value in fixed.items() if value is not None},
        free=[free] if free else [],
        t_min=t_min,
        t_max=t_max,
        t_zero=t_zero,
        tare=tare,
        sheet=sheet,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
    )
    if not isinstance(result, Specimens):
        return [_row("", result)]
    rows = [_row(name, each) for name, each in result.items()]
    return rows + [_row(name, None, why) for name, why in result.failures.items()]
