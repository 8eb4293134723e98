"""Whether profiles show anomalous diffusion."""

import dataclasses

from wetfront.fitting import assumptions, diagnostics
from wetfront.fitting.result import Fit, Outcome, fitted_values


def _against_classical(fit: Fit) -> str:
    assert fit.p_value is not None
    chance = "p < 1e-10" if fit.p_value < 1e-10 else f"p = {fit.p_value:.2g}"
    weighted = "" if fit.weighted_rms is None else "weighted "
    return f"With α = 1 the {weighted}rms is {fit.classical_rms:.4g} (F test, {chance})."


def judge_profiles(fit: Fit, outcome: Outcome) -> Fit:
    """The fit with its verdict, reason and warnings."""
    data, fitted = fit._data, fitted_values(fit)
    outside = [
        *assumptions.pooled(data),
        *assumptions.vertical(data, fit.direction),
        *assumptions.layered(data),
        *assumptions.uneven_start(data),
    ]
    faster = diagnostics.faster_than_root(outcome, fit.points)
    levelling = list(diagnostics.levels_off(fit, fitted))
    warnings = [*outside, *levelling, *diagnostics.doubts(fit, outcome, fitted)]
    if faster:
        gravity = " Gravity does this to downward flow, which is outside the model."
        warnings.insert(0, diagnostics.too_fast(outcome) + gravity)
    if fit.p_value is None:
        return dataclasses.replace(fit, verdict="not tested", warnings=warnings)
    reason = _against_classical(fit)
    if faster:
        verdict = "faster than classical"
    elif outside:
        verdict, reason = "inconclusive", "They are outside the model: see the first warning."
    elif fit.p_value >= 0.05 or fit.alpha.value > 0.99:
        verdict = "inconclusive" if diagnostics.vague(fit) else "classical"
    elif fit.alpha.value >= diagnostics.NEARLY_CLASSICAL:
        verdict, reason = "inconclusive", diagnostics.TOO_NEAR
    else:
        verdict = "inconclusive" if levelling or fit.alpha.high == 1 else "anomalous"
    if verdict == "anomalous" and data.vertical and fit.direction is None:
        warnings.append(
            f"Check the direction: {data.vertical}. Vertical flow is outside the model, and a rise "
            "against gravity lowers α falsely. Say which way the water went with --direction."
        )
    return dataclasses.replace(fit, verdict=verdict, reason=reason, warnings=warnings)
