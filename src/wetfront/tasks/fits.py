"""The task that fits a lab's file."""

from pathlib import Path

from wetfront.values import Rows, Value


def fit(
    file: str,
    x: str | None = None,
    t: str | None = None,
    u: str | None = None,
    front: str | None = None,
    uptake: str | None = None,
    sigma: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    t_min: float | None = None,
    t_max: float | None = None,
    free: str | None = None,
    fix_alpha: float | None = None,
    fix_m: float | None = None,
    fix_diffusivity: float | None = None,
    fix_wet: float | None = None,
    fix_dry: float | None = None,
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
