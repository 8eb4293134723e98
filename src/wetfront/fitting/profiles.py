"""Fit moisture profiles."""

import itertools
from collections.abc import Callable, Mapping

import numpy as np

from wetfront.fitting.diagnostics import faster_than_root
from wetfront.fitting.measurements import Measurements
from wetfront.fitting.profile_model import EXTENDED_ALPHA
from wetfront.fitting.result import Outcome, estimate
from wetfront.fitting.sampling import TICKS, posterior
from wetfront.fitting.search import best_fit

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
    extended = best = best_fit(data, fixed, EXTENDED_ALPHA, 2, tick)
    squares = {extended[0]: float(extended[0].squares(extended[1][None])[0])}
    extended_alpha = extended[0].unpacked(extended[1][None])[0].item()
    outcome = Outcome({}, squares[best[0]], None, None, extended_alpha, len(names))
    sampled = extended
    if "alpha" not in fixed:
        classical = best_fit(data, {**fixed, "alpha": 1.0}, 1.0, 1, tick)
        rivals = [
            classical,
            extended if extended_alpha <= 1 else best_fit(data, fixed, 1.0, 2, tick),
        ]
        squares |= {model: float(model.squares(theta[None])[0]) for model, theta in rivals}
        # A descent that ends on the bound stops a rounding error short of it.
        best = (
            classical if squares[classical[0]] <= squares[rivals[1][0]] * (1 + 1e-9) else rivals[1]
        )
        outcome = outcome._replace(
            square=squares[best[0]],
            classical_square=squares[classical[0]],
            extended_square=squares[extended[0]],
        )
        # Near α = 1 the chain must be free to cross it, or no interval could ever hold 1.
        if faster_than_root(outcome, len(data.y)) or squares[extended[0]] > squares[best[0]] * (
            1 + 1e-6
        ):
            sampled = best

    model, theta = best
    alpha, m, _ = model.unpacked(theta[None])
    levels = model.levels(theta[None])
    values = {
        "alpha": alpha.item(),
        "m": m.item(),
        "diffusivity": model.log_diffusivity(theta[None]).item(),
        "wet": levels.wet.item(),
        "dry": levels.dry.item(),
    }
    samples = posterior(*sampled, tick) if intervals else None
    for name in names:
        numbers = np.array([values[name]])
        if samples:
            numbers = np.append(numbers, np.quantile(samples[name], [0.025, 0.975]))
        if name == "diffusivity":
            numbers = np.exp(np.clip(numbers, -LOG_LIMIT, LOG_LIMIT))
        value, *ends = numbers.tolist()
        outcome.estimates[name] = estimate(name, value, (ends[0], ends[1]) if ends else None)
    progress(total, total)
    return outcome
