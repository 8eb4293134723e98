"""The verdict on profiles and their warnings. The verdict rests on the collapse, not on a law."""

from collections.abc import Iterator
from dataclasses import replace

from wetfront.fitting.optimise import Trial
from wetfront.fitting.result import Result
from wetfront.fitting.verdict import assumptions, diagnostics
from wetfront.fitting.verdict.mimics import NEAR_ONE, Judgement
from wetfront.support.findings import Finding

FAINT_TAIL = 0.05  # of the rise: a tail this low at the last position is harmless


def _passes_the_window(fit: Result) -> Iterator[Finding]:
    x, t = fit._data.x.max(), fit._data.t.max()
    if fit._profile and fit._profile.u(x, t) > FAINT_TAIL:
        yield Finding(
            "beyond-window",
            "The fitted front passes the last position.",
            "If the sample ends there, give its --length: the model assumes a sample without end.",
        )


def _against_classical(fit: Result, p_value: float) -> Finding:
    return Finding(
        "f-test",
        "With α = 1 the {weighted}rms is {rms:.4g} (F test, "
        + ("p < 1e-10)." if p_value < 1e-10 else "p = {p_value:.2g})."),
        weighted="weighted " * (fit.weighted_rms is not None),
        rms=fit.classical_rms,
        p_value=p_value,
    )


def _against_fixed_alpha(fit: Result, found: Judgement) -> Iterator[Finding]:
    if found.rezeroed and fit.zeros:
        return
    if not found.collapses:
        yield from found.reason
    elif abs(found.alpha - fit.alpha.value) > max(2 * found.half_width, 2 * NEAR_ONE):
        words = "The data contradict the fixed α: they collapse at {alpha:.2f}."
        yield Finding("other-alpha", words, alpha=found.alpha)


def judged(fit: Result, best: Trial, found: Judgement | None, trusted: bool) -> Result:
    """The fit with its verdict, reason and warnings. trusted says that a law fits."""
    data = fit._data
    outside = [
        *assumptions.pooled(data),
        *assumptions.vertical(fit.direction),
        *assumptions.layered(data),
        *assumptions.uneven_start(data),
    ]
    levelling = list(diagnostics.profiles_level_off(fit))
    warnings = [*outside, *levelling, *_passes_the_window(fit), *diagnostics.not_noise(best)]
    warnings += [*diagnostics.on_alpha(fit), *fit._warnings]
    if found is None or fit.p_value is None:
        return replace(
            fit, _warnings=[*warnings, *(_against_fixed_alpha(fit, found) if found else ())]
        )
    verdict, reason = found.verdict, list(found.reason)
    outruns = not found.collapses and found.alpha - found.half_width > 1 + NEAR_ONE
    if outruns or verdict == "faster than classical":
        gravity = "Gravity does this to downward flow, which is outside the model."
        warnings.insert(0, diagnostics.too_fast(found.alpha, gravity))
    elif found.collapses and outside:
        words = "They are outside the model: see the first warning."
        verdict, reason = "inconclusive", [Finding("outside", words)]
    elif verdict == "anomalous" and (levelling or fit.alpha.high == 1):
        words = "But the uptake levels off." if levelling else "But the law allows α = 1."
        verdict, reason = "inconclusive", [*reason, Finding("doubted", words)]
    if verdict == "anomalous":
        warnings += assumptions.unstated_direction(data, fit.direction)
    # The F test takes the law as true and the noise as independent.
    p_value = fit.p_value if trusted else found.p_value
    if trusted and verdict == ("anomalous" if p_value < 0.05 else "classical"):
        reason.append(_against_classical(fit, p_value))
    return replace(fit, verdict=verdict, p_value=p_value, _reason=reason, _warnings=warnings)
