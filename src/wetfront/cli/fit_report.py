"""A fit for people, and for programs."""

import dataclasses
import math
import textwrap
from typing import Any

from wetfront.fitting.result import PARAMETERS, Estimate, Fit
from wetfront.measurements.files import Table

VERDICTS = {
    "anomalous": "Anomalous diffusion: α is below 1",
    "classical": "No evidence of anomalous diffusion: α = 1 describes the data as well",
    "inconclusive": "Inconclusive: these data do not settle whether α is below 1",
    "faster than classical": "Not anomalous in this model's sense: the data outrun α = 1",
}


def parameter_units(fit: Fit, units: dict[str, str]) -> dict[str, str]:
    def grouped(unit: str) -> str:
        return unit if unit.isalpha() else f"({unit})"

    length = grouped(units.get("x") or units.get("front") or "length")
    time = grouped(units.get("t", "time"))
    classical = fit.alpha.value == 1
    root = f"{time}^0.5" if classical else f"{time}^(α/2)"
    return {
        "diffusivity": f"{length}²/{time}" + ("" if classical else "^α"),
        "coefficient": f"{length}/{root}",
        "sorptivity": f"{grouped(units.get('uptake', 'uptake'))}/{root}",
        **dict.fromkeys(("wet", "dry"), units.get("u", "")),
    }


def _line(name: str, estimate: Estimate, unit: str) -> str:
    """The value has as many digits as its interval warrants, and at least four."""
    digits, interval = 4, "fixed" if estimate.fixed else ""
    if estimate.low is not None and estimate.high is not None and not estimate.fixed:
        if estimate.high > estimate.low and estimate.value:
            width = (estimate.high - estimate.low) / abs(estimate.value)
            digits = min(max(4, 2 - math.floor(math.log10(width))), 8)
        interval = f"{estimate.low:.{digits}g} to {estimate.high:.{digits}g}"
    return f"{name:<12} {estimate.value:<13.{digits}g} {interval:<26} {unit}".rstrip()


def summary(fit: Fit, table: Table) -> str:
    units = parameter_units(fit, table.units)
    rows = [f"{'':<12} {'value':<13} {'95 % interval':<26} unit"]
    for name in PARAMETERS:
        if estimate := getattr(fit, name):
            rows.append(_line(name, estimate, units.get(name, "")))
    rows.append(f"{'rms':<12} {fit.rms:<13.4g} over {fit.points} points")
    verdict = "α is fixed, so anomalous diffusion was not tested."
    if fit.p_value is not None:
        chance = "p < 1e-10" if fit.p_value < 1e-10 else f"p = {fit.p_value:.2g}"
        weighted = "" if fit._data.sigma is None else "weighted "
        verdict = (
            f"{VERDICTS[fit.verdict]}. With α = 1 the {weighted}rms is {fit.classical_rms:.4g} "
            f"(F test, {chance})."
        )

    def wrapped(lines: list[str]) -> str:
        return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)

    closing = [verdict, *(f"Warning: {warning}" for warning in fit.warnings)]
    return "\n\n".join([wrapped(table.notes + fit.notes), "\n".join(rows), wrapped(closing)])


def as_object(fit: Fit, table: Table) -> dict[str, Any]:
    estimates = {name: getattr(fit, name) for name in PARAMETERS}
    units = parameter_units(fit, table.units)
    plain = ("rms", "warnings", "kind", "points", "verdict", "classical_rms", "p_value")
    return {
        **{name: estimate and dataclasses.asdict(estimate) for name, estimate in estimates.items()},
        **{name: getattr(fit, name) for name in plain},
        "units": {name: unit for name, unit in units.items() if unit and estimates[name]},
        "columns": table.columns,
        "notes": table.notes + fit.notes,
    }
