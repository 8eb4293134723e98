"""The tasks that a modeller sweeps: fronts, profiles and fits. Each maps a grid point to rows."""

from pathlib import Path
from typing import Any

from wetfront.experiments.axes import Value
from wetfront.porous import solution
from wetfront.porous.boundaries import named_boundary
from wetfront.volterra.method import DEFAULT_RTOL

Rows = list[dict[str, Value | None]]


def solved(
    alpha: float,
    m: float,
    boundary: str = "dirichlet",
    diffusivity: float = 1.0,
    value: float | None = None,
    flux: float | None = None,
    coefficient: float | None = None,
    exponent: float | None = None,
    method: str = "spectral",
    rtol: float = DEFAULT_RTOL,
    n: int | None = None,
    start: str = "limit",
) -> solution.Solution:
    """A grid may mix methods, so each method takes only the settings that it has."""
    sized = named_boundary(
        boundary, value=value, flux=flux, coefficient=coefficient, exponent=exponent
    )
    if method == "spectral":
        return solution.solve(alpha, m, sized, diffusivity=diffusivity, rtol=rtol)
    return solution.solve(alpha, m, sized, diffusivity=diffusivity, method=method, n=n, start=start)


def solve(**point: Any) -> Rows:
    s = solved(**point)
    return [
        {"front": s.front, "error": s.error, "surface": s.surface, "flux": s.flux, "mass": s.mass}
    ]


def profile(points: int = 101, **point: Any) -> Rows:
    s = solved(**point)
    eta = solution.profile_points(s, points)
    return [{"eta": x, "u": u} for x, u in zip(eta.tolist(), s.profile(eta).tolist(), strict=True)]


def exponents(**point: Any) -> Rows:
    s = solved(**point)
    return [{"a": s.a, "b": s.b, "A": 1 + s.a - s.alpha, "B": s.b, "front": s.front}]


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
