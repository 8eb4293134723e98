"""Whether a front or an uptake shows anomalous diffusion, and if not, what it shows."""

import dataclasses
from collections.abc import Iterator

from wetfront.fitting import assumptions, diagnostics
from wetfront.fitting.contest import CLEAR, OVER_MIXTURES, ROUGH, Contest
from wetfront.fitting.curves import fit_curve
from wetfront.fitting.profile_model import ALPHA_RANGE
from wetfront.fitting.result import Fit, Outcome, fitted_values
from wetfront.fitting.rivals import as_rival

NEARLY_CLASSICAL = 0.97  # a slight error of scale or of the clock gives an α above this


def _ordinary(contest: Contest, name: str) -> str:
    return f"ordinary diffusion {contest.curves[name].cause.words}"


def _remedy(contest: Contest, name: str, direction: str | None) -> str:
    """The measurement that would tell this cause from a small α."""
    cause, t = contest.curves[name].cause, contest.data.t
    steps = []
    if cause.second or cause.clock or not cause.bend:
        steps.append(f"read from first contact, well before t = {t[t > 0].min():g}")
    if cause.bend or not (cause.second or cause.clock):
        steps.append(f"go on well beyond t = {t.max():g}")
    if not cause.possible("horizontal"):
        sideways = "wet the specimen sideways"
        steps.append(sideways if direction else f"{sideways} and give --direction horizontal")
    elif cause.bend:
        steps.append("use a longer, sealed specimen")
    return f"To tell, {', or '.join(steps)}."


def _alike(contest: Contest, rival: str) -> Iterator[str]:
    others = [
        name
        for name in contest.rivals
        if name != rival
        and contest.entries[name].unknowns == contest.entries[rival].unknowns
        and contest.lead(rival, name) < CLEAR
    ]
    if others:
        yield (
            f"The data do not tell the cause '{rival}' from {' or '.join(map(repr, others))}, "
            "so its own parameters may mean little."
        )


def _decide(fit: Fit, contest: Contest, rival: str, faster: bool) -> tuple[str, str]:
    """The verdict and its reason, for one specimen whose α was fitted."""
    mixture = contest.best_of([rival, *contest.mixtures])
    ordinary = _ordinary(contest, rival)
    if faster:
        fits = contest.misfit(rival) < ROUGH and contest.lead(rival, "fractional") > CLEAR
        return "faster than classical", f"The best model is {ordinary}." if fits else ""
    if fit.alpha.value <= 1.01 * ALPHA_RANGE[0]:
        return (
            "inconclusive",
            f"The {fit.kind} does not grow. Check that it is a total, not a rate.",
        )
    if min(contest.misfit(name) for name in (fit.best or rival, mixture)) > ROUGH:
        return "inconclusive", (
            "No model describes them, neither a small α nor an ordinary cause. Look at the plot, "
            "and fit one stage of the curve with --t-min and --t-max."
        )
    if fit.best == "fractional":
        closest = min(contest.mixtures, key=lambda name: contest.lead("fractional", name))
        if contest.lead("fractional", closest) >= OVER_MIXTURES:
            if contest.misfit("fractional") > ROUGH:
                return (
                    "inconclusive",
                    "The fractional model is closest, but does not describe them.",
                )
            return "anomalous", f"It beats every ordinary cause. The closest is {ordinary}."
        return "inconclusive", (
            f"A small α beats each rival, but not {_ordinary(contest, closest)}. "
            + _remedy(contest, closest, fit.direction)
        )
    if contest.lead(mixture, "fractional") >= CLEAR:
        return "classical", f"The best model is {_ordinary(contest, mixture)}."
    lead = contest.lead("fractional", rival)
    if not diagnostics.vague(fit) and (
        lead < CLEAR and (rival == "classical" or fit.alpha.value >= NEARLY_CLASSICAL)
    ):
        return "classical", f"The best model is {ordinary}."
    if lead >= CLEAR and fit.alpha.value >= NEARLY_CLASSICAL:
        return "inconclusive", (
            "α is so near 1 that a slight error of the scale or the clock would explain it."
        )
    return "inconclusive", (
        f"{ordinary.capitalize()} fits about as well as a small α. "
        + _remedy(contest, rival, fit.direction)
    )


def _unexplained_start(fit: Fit) -> Iterator[str]:
    data = fit._data
    if data.t[0] == 0 and fit.best not in ("start", "clock", "classical"):
        yield (
            f"The fractional model starts from 0, and the {fit.kind} from {data.y[0]:g}. If that "
            "is only a missing tare, subtract it from every reading and fit again."
        )


def judge_curve(fit: Fit, outcome: Outcome, intervals: bool) -> Fit:
    """The fit with its rivals, verdict, reason and warnings."""
    data, fractional = fit._data, fitted_values(fit)
    contest = Contest(data, fractional, outcome.parameters, fit.direction)
    rival = contest.best_of(contest.rivals)
    # An ordinary cause has the benefit of the doubt.
    wins = fit.alpha.value < NEARLY_CLASSICAL and all(
        contest.lead("fractional", name) >= CLEAR for name in contest.rivals
    )
    fit = dataclasses.replace(
        fit,
        best="fractional" if wins else rival,
        rivals={name: as_rival(contest.curves[name], data, intervals) for name in contest.rivals},
        _best_rival=rival,
    )
    fitted = fractional if wins else contest.curves[rival](data.t)
    pooled = list(assumptions.pooled(data))
    levelling = list(diagnostics.levels_off(fit, fractional))
    faster = diagnostics.faster_than_root(outcome, fit.points) and rival != "classical"
    warnings = [*([diagnostics.too_fast(outcome)] if faster else []), *levelling, *pooled]
    if not wins:
        warnings += _alike(contest, rival)
        if contest.best_of([rival, *contest.mixtures]) != rival:
            warnings.append(
                f"No single rival holds all that bends the curve, so the parameters of '{rival}' "
                "are only approximate."
            )
    warnings += [*_unexplained_start(fit), *diagnostics.doubts(fit, outcome, fitted)]

    if fit.alpha.fixed:
        verdict, reason = "not tested", ""
        if data.t[0] < data.t[-1]:
            free_alpha = fit_curve(data, {"dry": 0.0}, intervals=False)
            warnings += diagnostics.against_fixed_alpha(outcome, free_alpha, fit.points)
    elif pooled:
        verdict, reason = "inconclusive", "They seem to be of several specimens."
    else:
        verdict, reason = _decide(fit, contest, rival, faster)
        if verdict == "anomalous" and levelling:
            verdict, reason = (
                "inconclusive",
                "A small α beats each rival, but the curve levels off.",
            )
    return dataclasses.replace(fit, verdict=verdict, reason=reason, warnings=warnings)
