"""A fit as text for people."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from wetfront import laws
from wetfront.fitting.diffusivity import DiffusivityCurve
from wetfront.fitting.models.causes import RIVAL_PARAMETERS, RIVALS
from wetfront.fitting.options import NO_LAW
from wetfront.fitting.result import PARAMETERS, Result, Rival
from wetfront.fitting.standards import FIGURES
from wetfront.fitting.uncertainty import Estimate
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
LISTED = 6  # of the models of a curve, the closest


def _is_open(fit: Result, name: str, estimate: Estimate) -> bool:
    """A level that the readings do not come near."""
    levels_off = name in RIVAL_PARAMETERS and RIVAL_PARAMETERS[name].transform == RECIPROCAL
    return levels_off and (estimate.high or 0) > 0.99 * UNBOUNDED * np.abs(fit._data.y).max()


def _table(fit: Result, model: Result | Rival, estimates: Mapping[str, Estimate]) -> str:
    rows, unit = [row("", "value", "95 % interval", "unit")], units(fit)
    for name, estimate in estimates.items():
        value, interval = digits(estimate)
        if fit.rivals and _is_open(fit, name, estimate):
            interval = f"above {estimate.low:.4g}"
        rows.append(row(name, value, interval, unit.get(name, "")))
    rows.append(row("rms", f"{model.rms:.4g}", f"over {fit.points} points"))
    if model.weighted_rms is not None:
        rows.append(row("weighted rms", f"{model.weighted_rms:.4g}"))
    return "\n".join(rows)


def _rival(fit: Result, name: str, rank: str) -> str:
    title = f"{rank}, '{name}': {RIVALS[name].formula}. Here size is {SIZE_MEANS[fit.kind]}."
    return f"{wrapped(title)}\n{_table(fit, fit.rivals[name], fit.rivals[name].estimates)}"


def _of_a_curve(fit: Result, fractional: Rival) -> list[str]:
    """The rms of the models are all weighted, or all not."""
    own, weighted = fractional.estimates, fit.weighted_rms is not None
    if fit.parameters and own.get("diffusivity") != fit.diffusivity:  # that of α = 1 is the answer
        own = {name: each for name, each in own.items() if name != "diffusivity"}
    own = {name: own[name] for name in (*PARAMETERS, *own) if name in own}
    tables = [f"The fractional model{', for comparison' * (fit.best in fit.rivals)}:"]
    tables[0] += f"\n{_table(fit, fit, own)}"
    if fit.best in fit.rivals:
        ranks = ("Closest rival" if fit.rough else "Best rival", "About as good")
        rivals = list(map(partial(_rival, fit), fit._leading, ranks))
        if fit.best == "down" and "infiltration" in fit.rivals:
            rivals.insert(1, _rival(fit, "infiltration", "As an infiltration"))
        tables = rivals + tables
    models = {"fractional": fractional, **fit.rivals}
    sizes = {name: model.weighted_rms or model.rms for name, model in models.items()}
    ordered = sorted(sizes, key=sizes.__getitem__)
    named = {*ordered[:LISTED], fit.best, "fractional", "classical"}
    listed = ", ".join(f"{name} {sizes[name]:.3g}" for name in ordered if name in named)
    return [*tables, wrapped(f"The {'weighted ' * weighted}rms of the main models: {listed}.")]


def _quoted(name: str, estimate: Estimate, unit: str) -> str:
    value, interval = digits(estimate)
    interval = f"95 % interval {interval}" if " to " in interval else interval
    return f"{name}: {value} {unit}".strip() + (f" ({interval})." if interval else ".")


def _standard(figures: Mapping[str, Any]) -> Iterator[str]:
    for key, name in FIGURES.items():
        if key in figures:
            value = figures[key]
            found = "not determined" if value is None else f"{value:.4g} {figures['unit']}"
            yield f"{figures['name']} {name}: {found} ({figures[key + '_basis']})."


def _answer(fit: Result) -> list[str]:
    """What a lab would quote."""
    unit, best = units(fit), fit.rivals.get(str(fit.best))
    lines = [f"{HEADLINES[fit.verdict]} {fit.reason}"]
    if fit.verdict == "anomalous":
        lines.append(_quoted("α", fit.alpha, ""))
    if fit.answer:
        name = "Coefficient of the front" if fit.kind == "front" else "Sorptivity"
        name += ", rough, from a plain line in √t" * (fit.rough and bool(fit.rivals))
        lines.append(_quoted(name, fit.answer, unit["answer"]))
    own = fit.parameters if fit.rivals or "ks" in fit.parameters else {}
    own = own | ({"ks": best.ks} if best and best.ks else {})
    names = {"diffusivity": "D", "limit": "Limit", "ks": "ks", "a": "a"}
    for key in filter(own.get, names):
        if not _is_open(fit, key, own[key]):
            lines.append(_quoted(names[key], own[key], unit.get(key, "")))
    return [*lines, *_standard(fit.standard or {})]


def _choice(fit: Result) -> str:
    best, *others = fit.ranking
    if best.score is None:
        return "None of the laws fits these data, so D is given without one."
    if not best.fits:
        return f"None of the laws fits these data. The rest is for {best.law}, the closest."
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
    of_d_alone = not (fit._specimen and "ks" in fit.parameters)
    title = f"Law: {law.name}." + f" {law.formula}." * of_d_alone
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
    ranking, table = _ranking(fit) if fit.ranking else "", _table(fit, fit, fit._estimates)
    if fit.law == NO_LAW:
        return [ranking, f"No law is assumed for D.\n{table}", _curve(curve, units(fit)["curve"])]
    specimen = [f"Specimen: {fit._specimen}."] if fit._specimen else []
    return [ranking, f"{wrapped(*specimen, _title(fit, laws.NAMED[str(fit.law)]))}\n{table}"]


def summary(fit: Result) -> str:
    tables = _of_profiles(fit, fit.curve) if fit.curve else []
    tables += _of_a_curve(fit, fit._fractional) if fit._fractional else []
    cautions = wrapped(*(f"Warning: {each}" for each in fit.warnings))
    return paragraphs([wrapped(*_answer(fit)), cautions, *tables, wrapped(*fit.notes)])
