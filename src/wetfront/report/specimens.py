"""The fits of several specimens, as one table."""

from collections import defaultdict
from collections.abc import Mapping

from wetfront.fitting.result import Result
from wetfront.fitting.standards import FIGURES
from wetfront.report.text import aligned, digits, paragraphs, wrapped
from wetfront.report.units import units

Outcomes = Mapping[str, Result | str]  # by specimen: its fit, or why it has none
HEADING = ["points", "verdict", "α", "best", "rms", "", "value", "95 % interval", "unit", ""]


def _cells(fit: Result) -> list[str]:
    """The best model's first parameter compares the specimens, so it gets its interval."""
    rival, unit = fit.rivals.get(fit.best or ""), units(fit)
    own = [*fit.parameters, "wet"] if fit.curve else ["coefficient", "sorptivity"]
    known = fit._estimates
    estimates = rival.estimates if rival else {key: known[key] for key in own if key in known}
    if fit.rough and fit.rivals and fit.answer:
        estimates, unit = {"rough size": fit.answer}, unit | {"rough size": unit["answer"]}
    (name, first), *others = (estimates | fit.parameters).items()
    rest = [f"{key} {each.value:.4g} {unit.get(key, '')}".strip() for key, each in others]
    best, rms = fit.best or (fit.law if fit.ranking else ""), (rival or fit).rms
    return [
        *(str(fit.points), fit.verdict, f"{fit.alpha.value:.3g}", best or "", f"{rms:.3g}"),
        *(name, *digits(first), unit.get(name, ""), ", ".join(rest)),
    ]


def _standard(fits: Mapping[str, Result]) -> str:
    """A figure that the standard does not allow is missing, and its reason is given."""

    def shown(value: float | None) -> str:
        return "none" if value is None else f"{value:.4g}"

    rows = [
        [" ".join(name.split()), label, shown(found[key]), found["unit"], found[f"{key}_basis"]]
        for name, fit in fits.items()
        for key, label in FIGURES.items()
        if key in (found := fit.standard or {})
    ]
    title = next((fit.standard["name"] for fit in fits.values() if fit.standard), "")
    return aligned([["specimen", title, "value", "unit", "basis"], *rows]) if rows else ""


def gathered(remarks: Mapping[str, list[str]]) -> list[str]:
    """Each remark once, with the specimens that it concerns unless that is all of them."""
    concerned = defaultdict(list)
    for name, own in remarks.items():
        for remark in own:
            concerned[remark].append(name)
    shared = [remark for remark, names in concerned.items() if len(names) == len(remarks) > 1]
    rest = {remark: names for remark, names in concerned.items() if remark not in shared}
    return shared + [f"{', '.join(names)}: {remark}" for remark, names in rest.items()]


def summary(outcomes: Outcomes) -> str:
    fits = {name: fit for name, fit in outcomes.items() if isinstance(fit, Result)}
    failed = ["", "failed", *[""] * (len(HEADING) - 2)]
    rows = [
        [" ".join(name.split()), *(_cells(fits[name]) if name in fits else failed)]
        for name in outcomes
    ]
    notes = gathered({name: fit.notes for name, fit in fits.items()})
    closing = [
        f"Warning: {w}" for w in gathered({name: fit.warnings for name, fit in fits.items()})
    ]
    closing += [
        f"Could not fit {name}: {why}" for name, why in outcomes.items() if name not in fits
    ]
    table = aligned([["specimen", *HEADING], *rows])
    return paragraphs([table, _standard(fits), wrapped(*closing), wrapped(*notes)])
