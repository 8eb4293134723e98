"""Fit moisture profiles."""

import itertools
from collections.abc import Callable, Mapping

import numpy as np

from wetfront.fitting.diagnostics import faster_than_root
from wetfront.fitting.profile_model import EXTENDED_ALPHA
from wetfront.fitting.result import Outcome, estimate
from wetfront.fitting.sampling import TICKS, posterior
from wetfront.fitting.search import best_fit
from wetfront.measurements.arrays import Measurements

LOG_LIMIT = 700


def fit_profiles(
    data: Measurements,
    fixed: Mapping[str, float],
    intervals: bool,
    progress: Callable[[int, int], None],
) -> Outcome:
    total = 3 + TICKS * intervals
    ticks = itertools.count(1)

    def tick() -> None:
        progress(min(next(ticks), total - 1), total)

    names = [name for name in ("alpha", "m", "diffusivity", "wet", "dry") if name not in fixed]
    extended = best = sampled = best_fit(data, fixed, EXTENDED_ALPHA, 2, tick)
    extended_alpha = extended.model.unpacked(extended.theta[None])[0].item()
    outcome = Outcome({}, best.square, None, None, extended_alpha, len(names))
    if "alpha" not in fixed:
        classical = best_fit(data, {**fixed, "alpha": 1.0}, 1.0, 1, tick)
        bounded = extended if extended_alpha <= 1 else best_fit(data, fixed, 1.0, 2, tick)
        # A descent that ends on the bound stops a rounding error short of it.
        best = classical if classical.square <= bounded.square * (1 + 1e-9) else bounded
        outcome = outcome._replace(
            square=best.square, classical_square=classical.square, extended_square=extended.square
        )
        # Near α = 1 the chain must be free to cross it, or no interval could ever hold 1.
        if faster_than_root(outcome, len(data.y)) or extended.square > best.square * (1 + 1e-6):
            sampled = best

    model, theta, _ = best
    alpha, m, _ = model.unpacked(theta[None])
    levels = model.levels(theta[None])
    values = {
        "alpha": alpha.item(),
        "m": m.item(),
        "diffusivity": model.log_diffusivity(theta[None]).item(),
        "wet": levels.wet.item(),
        "dry": levels.dry.item(),
    }
    samples = posterior(sampled.model, sampled.theta, tick) if intervals else None
    for name in names:
        numbers = np.array([values[name]])
        if samples:
            numbers = np.append(numbers, np.quantile(samples[name], [0.025, 0.975]))
        if name == "diffusivity":
            numbers = np.exp(np.clip(numbers, -LOG_LIMIT, LOG_LIMIT))
        value, *ends = numbers.tolist()
        outcome.estimates[name] = estimate(name, value, (ends[0], ends[1]) if ends else None)
    progress(total, total)
    return outcome._replace(samples=samples)
