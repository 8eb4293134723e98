"""A fit as text for people, and as plain values for programs."""

import dataclasses
import math
import textwrap
from typing import Any

import numpy as np

from wetfront.fitting.diffusivity.report import law_lines, law_units, ranking_table
from wetfront.fitting.result import PARAMETERS, UNBOUNDED, Estimate, Fit

HEADLINES = {
    "anomalous": "Anomalous diffusion: α is below 1.",
    "classical": "No evidence of anomalous diffusion.",
    "inconclusive": "Inconclusive: these data do not settle whether α is below 1.",
    "faster than classical": "Not anomalous in this model's sense: the data outrun α = 1.",
    "not tested": "α is fixed, so anomalous diffusion was not tested.",
}
FORMULAS = {
    "classical": "size √t",
    "start": "start + size √t",
    "clock": "size √(t + shift)",
    "rise": "size √t at first, slowing towards height",
    "start and rise": "start + size √t at first, slowing towards start + height",
    "down": "size √t + rate t",
    "filling": "size √t, up to limit",
}
SIZE_MEANS = {"front": "the front's coefficient", "uptake": "the sorptivity"}


def units(fit: Fit) -> dict[str, str]:
    def grouped(unit: str) -> str:
        return unit if unit.isalpha() else f"({unit})"

    given = fit._data.units
    length = grouped(given.get("x") or given.get("front") or "length")
    time, uptake = grouped(given.get("t", "time")), grouped(given.get("uptake", "uptake"))
    classical = fit.alpha.value == 1
    root = f"{time}^0.5" if classical else f"{time}^(α/2)"
    diffusivity = f"{length}²/{time}" + ("" if classical else "^α")
    own = {
        "diffusivity": diffusivity,
        "coefficient": f"{length}/{root}",
        "sorptivity": f"{uptake}/{root}",
        **dict.fromkeys(("wet", "dry"), given.get("u", "")),
    }
    own = {name: unit for name, unit in own.items() if unit and getattr(fit, name)}
    if fit.curve:
        return own | law_units(fit, given.get("u", ""), diffusivity)
    if not fit.rivals:
        return own
    reading = length if fit.kind == "front" else uptake
    return own | {
        "size": f"{reading}/{time}^0.5",
        "shift": given.get("t", time),
        "rate": f"{reading}/{time}",
        **dict.fromkeys(("start", "height", "limit"), given.get(fit.kind, reading)),
    }


def digits(estimate: Estimate) -> tuple[str, str]:
    """The value and its interval, with at least four digits, and enough to tell the ends apart."""
    value, low, high = estimate.value, estimate.low, estimate.high
    if estimate.fixed or low is None or high is None:
        return f"{value:.4g}", "fixed" if estimate.fixed else ""
    if low == high == 1:  # only α is ever cut to a point
        return "1", "at its bound"
    width = (high - low) / (max(abs(low), abs(high)) or 1)
    if width < 1e-8:
        return f"{value:.8g}", "exact to these digits"
    count = max(4, 2 - math.floor(math.log10(width)))
    return f"{value:.{count}g}", f"{low:.{count}g} to {high:.{count}g}"


def _row(name: str, value: str, interval: str = "", unit: str = "") -> str:
    return f"{name:<12} {value:<13} {interval:<26} {unit}".rstrip()


def _table(fit: Fit, estimates: dict[str, Estimate], rms: float, weighted: float | None) -> str:
    rows, unit = [_row("", "value", "95 % interval", "unit")], units(fit)
    for name, estimate in estimates.items():
        value, interval = digits(estimate)
        open_end = 0.99 * UNBOUNDED * np.abs(fit._data.y).max()
        if name in ("height", "limit") and (estimate.high or 0) > open_end:
            interval = f"above {estimate.low:.4g}"
        rows.append(_row(name, value, interval, unit.get(name, "")))
    rows.append(_row("rms", f"{rms:.4g}", f"over {fit.points} points"))
    if weighted is not None:
        rows.append(_row("weighted rms", f"{weighted:.4g}"))
    return "\n".join(rows)


def _wrapped(lines: list[str]) -> str:
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)


def _ranking(fit: Fit) -> str:
    """The rms of every model, all weighted or all not."""
    weighted = fit.weighted_rms is not None
    models: dict[str, Any] = {"fractional": fit, **fit.rivals}
    sizes = {name: model.weighted_rms if weighted else model.rms for name, model in models.items()}
    listed = ", ".join(f"{name} {sizes[name]:.3g}" for name in sorted(sizes, key=sizes.__getitem__))
    return _wrapped([f"The {'weighted ' * weighted}rms of each model: {listed}."])


def _rival(fit: Fit, name: str) -> str:
    rival, rank = fit.rivals[name], "Best rival" if name == fit.best else "About as good"
    title = f"{rank}, '{name}': {FORMULAS[name]}, where size is {SIZE_MEANS[fit.kind]}."
    return _wrapped([title]) + "\n" + _table(fit, rival.estimates, rival.rms, rival.weighted_rms)


def summary(fit: Fit) -> str:
    estimates = {name: found for name in PARAMETERS if (found := getattr(fit, name))}
    estimates = {"alpha": fit.alpha} | fit.parameters | estimates
    tables = [_table(fit, estimates, fit.rms, fit.weighted_rms)]
    if fit.curve:
        title, *rest = law_lines(fit, units(fit)["curve"])
        tables = [ranking_table(fit), f"{_wrapped([title])}\n{tables[0]}".lstrip("\n"), *rest]
    if fit.best in fit.rivals:
        rivals = [_rival(fit, name) for name in fit._leading[:2]]
        tables = [*rivals, f"The fractional model, for comparison:\n{tables[0]}"]
    if fit.rivals:
        tables.append(_ranking(fit))
    closing = [f"{HEADLINES[fit.verdict]} {fit.reason}", *(f"Warning: {w}" for w in fit.warnings)]
    return "\n\n".join(filter(None, [_wrapped(fit.notes), *tables, _wrapped(closing)]))


def as_dict(fit: Fit) -> dict[str, Any]:
    estimates = {name: getattr(fit, name) for name in PARAMETERS}
    plain = ("rms", "warnings", "kind", "points", "verdict", "classical_rms", "p_value")
    rivals = {
        name: {"rms": rival.rms, "weighted_rms": rival.weighted_rms}
        | {key: dataclasses.asdict(estimate) for key, estimate in rival.estimates.items()}
        for name, rival in fit.rivals.items()
    }
    return {
        **{name: estimate and dataclasses.asdict(estimate) for name, estimate in estimates.items()},
        **{name: getattr(fit, name) for name in plain},
        **{name: getattr(fit, name) for name in ("weighted_rms", "reason", "direction", "best")},
        "rivals": rivals,
        "law": fit.law,
        "parameters": {name: dataclasses.asdict(one) for name, one in fit.parameters.items()},
        "curve": fit.curve and fit.curve.as_dict(),
        "ranking": [row._asdict() for row in fit.ranking],
        "units": units(fit),
        "columns": dict(fit._data.columns),
        "notes": fit.notes,
    }
