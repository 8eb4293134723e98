"""A fit as text for people."""

from typing import Any

import numpy as np

from wetfront import laws
from wetfront.fitting.diffusivity import DiffusivityCurve
from wetfront.fitting.models.causes import RIVAL_PARAMETERS, RIVALS
from wetfront.fitting.options import NO_LAW
from wetfront.fitting.result import Result, Rival
from wetfront.report.text import digits, paragraphs, row, wrapped
from wetfront.report.units import units
from wetfront.support.law import Law
from wetfront.support.parameters import RECIPROCAL, UNBOUNDED

HEADLINES = {
    "anomalous": "Anomalous diffusion: α is below 1.",
    "classical": "No evidence of anomalous diffusion.",
    "inconclusive": "Inconclusive: these data do not settle whether α is below 1.",
    "faster than classical": "Not anomalous in this model's sense: the data outrun α = 1.",
    "not tested": "α is fixed, so anomalous diffusion was not tested.",
}
SIZE_MEANS = {"front": "the front's coefficient", "uptake": "the sorptivity"}
ALIKE = 6  # a score up to this is no strong evidence against a law
CURVE_ROWS = 7


def _table(fit: Result, model: Result | Rival) -> str:
    rows, unit = [row("", "value", "95 % interval", "unit")], units(fit)
    for name, estimate in (
        model._estimates if isinstance(model, Result) else model.estimates
    ).items():
        value, interval = digits(estimate)
        levels_off = model is not fit and RIVAL_PARAMETERS[name].transform == RECIPROCAL
        if levels_off and (estimate.high or 0) > 0.99 * UNBOUNDED * np.abs(fit._data.y).max():
            interval = f"above {estimate.low:.4g}"
        rows.append(row(name, value, interval, unit.get(name, "")))
    rows.append(row("rms", f"{model.rms:.4g}", f"over {fit.points} points"))
    if model.weighted_rms is not None:
        rows.append(row("weighted rms", f"{model.weighted_rms:.4g}"))
    return "\n".join(rows)


def _rival(fit: Result, name: str) -> str:
    rank, formula = "Best rival" if name == fit.best else "About as good", RIVALS[name].formula
    title = f"{rank}, '{name}': {formula}, where size is {SIZE_MEANS[fit.kind]}."
    return f"{wrapped(title)}\n{_table(fit, fit.rivals[name])}"


def _of_a_curve(fit: Result) -> list[str]:
    """The rms of the models are all weighted, or all not."""
    tables, weighted = [_table(fit, fit)], fit.weighted_rms is not None
    if fit.best in fit.rivals:
        rivals = [_rival(fit, name) for name in fit._leading[:2]]
        tables = [*rivals, f"The fractional model, for comparison:\n{tables[0]}"]
    models: dict[str, Any] = {"fractional": fit, **fit.rivals}
    sizes = {name: model.weighted_rms if weighted else model.rms for name, model in models.items()}
    listed = ", ".join(f"{name} {sizes[name]:.3g}" for name in sorted(sizes, key=sizes.__getitem__))
    return [*tables, wrapped(f"The {'weighted ' * weighted}rms of each model: {listed}.")]


def _choice(fit: Result) -> str:
    best, *others = fit.ranking
    if best.score is None:
        return "None of the laws fits these data, so D is given without one."
    alike = [
        o.law for o in others if o.fits and o.score is not None and o.score < best.score + ALIKE
    ]
    if not alike:
        return f"The {best.law} law is the best supported."
    return (
        f"The laws {', '.join([best.law, *alike[:-1]])} and {alike[-1]} fit alike: the data do not "
        f"choose between them. The rest is for {best.law}."
    )


def _ranking(fit: Result) -> str:
    rms = "rms" if fit.weighted_rms is None else "weighted rms"
    rows = [f"{'law':<14} {rms:<13} {'parameters':<11} {'score':<9} fits"]
    for each in fit.ranking:
        judged = "" if each.score is None else f"{each.score:<9.0f} {'yes' if each.fits else 'no'}"
        rows.append(f"{each.law:<14} {each.rms:<13.4g} {each.parameters:<11} {judged}".rstrip())
    return "\n".join([*rows, wrapped(_choice(fit))])


def _title(fit: Result, law: type[Law]) -> str:
    title = f"Law: {law.name}. {law.formula}."
    if not law.ends:
        return title
    levels = zip(law.ends, ("dry", "wet") if fit._levels[1] > 0 else ("wet", "dry"), strict=True)
    low, high = (end.name if end.name in fit.parameters else level for end, level in levels)
    return f"{title} S runs from 0 at {low} to 1 at {high}."


def _curve(curve: DiffusivityCurve, unit: str) -> str:
    theta, d, low, high = curve.theta, curve.diffusivity, curve.low, curve.high
    if not len(theta):
        return ""
    rows = [
        f"The data determine D for θ from {theta[0]:.4g} to {theta[-1]:.4g}:",
        row("theta", "diffusivity", "95 % band", "unit"),
    ]
    evenly = np.linspace(theta[0], theta[-1], CURVE_ROWS)
    for i in np.unique(np.abs(theta - evenly[:, None]).argmin(axis=1)):
        band = "" if low is None or high is None else f"{low[i]:.4g} to {high[i]:.4g}"
        rows.append(row(f"{theta[i]:.4g}", f"{d[i]:.4g}", band, unit))
    return "\n".join(rows)


def _of_profiles(fit: Result, curve: DiffusivityCurve) -> list[str]:
    ranking, table = _ranking(fit) if fit.ranking else "", _table(fit, fit)
    if fit.law == NO_LAW:
        return [ranking, f"No law is assumed for D.\n{table}", _curve(curve, units(fit)["curve"])]
    return [ranking, f"{wrapped(_title(fit, laws.NAMED[str(fit.law)]))}\n{table}"]


def summary(fit: Result) -> str:
    tables = _of_profiles(fit, fit.curve) if fit.curve else _of_a_curve(fit)
    closing = [f"{HEADLINES[fit.verdict]} {fit.reason}", *(f"Warning: {w}" for w in fit.warnings)]
    return paragraphs([wrapped(*fit.notes), *tables, wrapped(*closing)])
