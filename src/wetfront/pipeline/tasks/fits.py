"""The task that fits a lab's file."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

from wetfront.fitting.options import FIXABLE, FitOptions
from wetfront.pipeline.tasks.task import File, axes_for, numbers, task
from wetfront.pipeline.values import Grid, Rows, Value

if TYPE_CHECKING:
    from wetfront.api.results import Fit
    from wetfront.fitting.uncertainty import Estimate

LIKE_AXES = ("ks", "radius")  # without a prefix, a solver that is fed the table would take them
FIXES = {f"fix_{name}": name for name in FIXABLE}
AXES = axes_for({name: each for name, each in FitOptions.declared().items() if name != "fix"})


def _options(point: Mapping[str, Any]) -> dict[str, Any]:
    fix = {name: point[axis] for axis, name in FIXES.items() if axis in point}
    return {name: value for name, value in point.items() if name not in FIXES} | {"fix": fix}


def _check_options(grid: Grid) -> None:
    together = ("law", "free", "t_min", "t_max", "length", "direction", *FIXES)
    related = [name for name in together if name in grid]
    for values in product(*(grid[name] for name in related)):
        FitOptions(**_options(dict(zip(related, values, strict=True))))


def _parts(
    found: Mapping[str, "Estimate"], names: Iterable[str], prefix: str = ""
) -> dict[str, Any]:
    return {
        prefix + name + suffix: getattr(found.get(name), part, None)
        for name in names
        for part, suffix in (("value", ""), ("low", "_low"), ("high", "_high"))
    }


def _row(specimen: str, fit: "Fit | None", failure: str = "") -> dict[str, Value | None]:
    """Every row has every column, and a column of text is never null."""
    from wetfront.fitting.models.causes import RIVAL_PARAMETERS
    from wetfront.fitting.result import PARAMETERS
    from wetfront.fitting.standards import FIGURES

    found, rival = fit._estimates if fit else {}, fit and fit.rivals.get(fit.best or "")
    best = rival.estimates if rival else found if fit and fit.rivals else {}
    return {
        "specimen": specimen,
        "kind": fit.kind if fit else "",
        **_parts(found, PARAMETERS),
        "rms": fit.rms if fit else None,
        "points": fit.points if fit else 0,
        "verdict": fit.verdict if fit else "failed",
        "best": (fit.best or "") if fit else "",
        "best_rms": (rival or fit).rms if fit else None,
        **_parts(best, (name for name in RIVAL_PARAMETERS if name not in LIKE_AXES)),
        **_parts(best, LIKE_AXES, "best_"),
        **_parts({"answer": fit.answer} if fit and fit.answer else {}, ["answer"]),
        "answer_unit": fit.units["answer"] if fit else "",
        "rough": bool(fit and fit.rough),
        **{f"standard_{name}": ((fit and fit.standard) or {}).get(name) for name in FIGURES},
        "size_unit": fit.units["size"] if fit and rival else "",
        "fitted_law": (fit.law or "") if fit else "",
        # Without a prefix, a law's `t` would be taken for the axis of time.
        **_parts(found, (name for name in FIXABLE if name not in PARAMETERS), "law_"),
        "warnings": " ".join(fit.warnings) if fit else failure,
        "notes": " ".join(fit.notes) if fit else "",
    }


@task(
    plotted="alpha",
    seconds=30,
    tolerance=0.05,
    uncompared=("warnings", "notes"),
    check=_check_options,
    declared=AXES | numbers(FIXES),
)
def fit(file: File, **point: Any) -> Rows:
    # Imported here, so that only fitting jobs pay for the optimisers.
    from wetfront.api.fits import fit_file
    from wetfront.api.results import Specimens

    result = fit_file(file, **_options(point))
    if not isinstance(result, Specimens):
        return [_row("", result)]
    rows = [_row(name, each) for name, each in result.items()]
    return rows + [_row(name, None, why) for name, why in result.failures.items()]
