"""The verdict on profiles and their warnings. The verdict rests on the collapse, not on a law."""

import dataclasses
from collections.abc import Iterator

from wetfront.fitting import assumptions, diagnostics
from wetfront.fitting.diffusivity.study import Study
from wetfront.fitting.diffusivity.verdict import NEAR_ONE, Judgement
from wetfront.fitting.result import Fit, fitted_values


def _against_classical(fit: Fit) -> str:
    assert fit.p_value is not None
    chance = "p < 1e-10" if fit.p_value < 1e-10 else f"p = {fit.p_value:.2g}"
    weighted = "" if fit.weighted_rms is None else "weighted "
    return f"With α = 1 the {weighted}rms is {fit.classical_rms:.4g} (F test, {chance})."


def _against_fixed_alpha(fit: Fit, found: Judgement) -> Iterator[str]:
    if not found.collapses:
        yield found.reason
    elif abs(found.alpha - fit.alpha.value) > max(2 * found.half_width, 2 * NEAR_ONE):
        yield f"The data contradict the fixed α: they collapse at {found.alpha:.2f}."


def judge_profiles(fit: Fit, study: Study) -> Fit:
    """The fit with its verdict, reason and warnings."""
    data, fitted, found = fit._data, fitted_values(fit), study.judgement
    outside = [
        *assumptions.pooled(data),
        *assumptions.vertical(data, fit.direction),
        *assumptions.layered(data),
        *assumptions.uneven_start(data),
    ]
    levelling = list(diagnostics.levels_off(fit, fitted))
    warnings = [*outside, *levelling, *diagnostics.doubts(fit, study.outcome, fitted)]
    warnings += study.warnings + study.described.warnings
    if found is None or fit.p_value is None:
        warnings += _against_fixed_alpha(fit, found) if found else []
        return dataclasses.replace(fit, verdict="not tested", warnings=warnings)
    verdict, reason = found.verdict, found.reason
    outruns = not found.collapses and found.alpha - found.half_width > 1 + NEAR_ONE
    if outruns or verdict == "faster than classical":
        gravity = " Gravity does this to downward flow, which is outside the model."
        warnings.insert(0, diagnostics.too_fast(found.alpha) + gravity)
    elif found.collapses and outside:
        verdict, reason = "inconclusive", "They are outside the model: see the first warning."
    elif verdict == "anomalous" and (levelling or fit.alpha.high == 1):
        verdict = "inconclusive"
        reason += " But the uptake levels off." if levelling else " But the law allows α = 1."
    if verdict == "anomalous" and data.vertical and fit.direction is None:
        warnings.append(
            f"Check the direction: {data.vertical}. Vertical flow is outside the model, and a rise "
            "against gravity lowers α falsely. Say which way the water went with --direction."
        )
    # The F test takes the law as true and the noise as independent.
    trusted = fit.law == "power" and study.fits
    p_value = fit.p_value if trusted else found.p_value
    if trusted and verdict == ("anomalous" if p_value < 0.05 else "classical"):
        reason += f" {_against_classical(fit)}"
    return dataclasses.replace(
        fit, verdict=verdict, reason=reason, p_value=p_value, warnings=warnings
    )
