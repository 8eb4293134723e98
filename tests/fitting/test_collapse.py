"""α and D with no law, and the verdict on profiles."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import wetfront
from benchmarks.diffusivity_data import sample
from tests.helpers import close, only_in_full

X, T = np.linspace(0, 8, 60)[:, None], np.array([1.0, 3, 9, 27])
NOISE = np.random.default_rng(0).normal(0, 0.01, (60, 4))


def philip(x, t, alpha=1):
    """η = 1 − u², which at α = 1 is exact for D = u²(1 − u²/3)."""
    return np.sqrt(np.clip(1 - x / t ** (alpha / 2), 0, 1))


def free(x, t, u, **options):
    return wetfront.fit(x, t, u, law="free", **options)


@pytest.mark.parametrize(
    ("u", "diffusivity"),
    [
        (philip(X, T), lambda u: u**2 * (1 - u**2 / 3)),
        (special.erfc(X / np.sqrt(T)), lambda u: 0.25 + 0 * u),
        (np.exp(-X / np.sqrt(T)), lambda u: (1 - np.log(u)) / 2),
    ],
    ids=["front", "constant", "tail"],
)
def test_closed_forms(u, diffusivity):
    fit = free(X, T, u)
    middle = (fit.curve.theta > 0.15) & (fit.curve.theta < 0.9)
    assert (fit.verdict, fit.alpha.value, middle.sum() > 35) == ("classical", close(1, 1e-4), True)
    assert fit.curve.diffusivity[middle] == close(diffusivity(fit.curve.theta[middle]), 0.01)


@pytest.mark.parametrize(("seed", "flaw"), [(1, ""), (2, ""), (4, "drying"), (6, "moist start")])
def test_foreign_laws_with_noise(seed, flaw):
    truth = sample(seed, flaw=flaw)
    fit = free(*truth[:3])
    levels = truth.level(np.linspace(0.25, 0.85, 13))
    found = np.interp(levels, fit.curve.theta, fit.curve.diffusivity, left=0, right=0)
    assert abs(fit.alpha.value - truth.alpha) < 0.01
    assert found / truth.diffusivity(levels) == close(1, 0.1)
    assert fit.dry.fixed == (not flaw)


@only_in_full("it takes many fits")
def test_the_band_covers_and_is_not_needlessly_wide():
    scaled = []
    for seed in range(100, 112):
        truth = sample(seed, positions=50)
        curve = free(*truth[:3]).curve
        misses = np.log(curve.diffusivity / truth.diffusivity(curve.theta))
        scaled.extend(np.abs(misses) / np.log(curve.high / curve.diffusivity))
    assert np.mean(np.array(scaled) < 1) > 0.9
    assert np.median(scaled) > 0.15


def test_nothing_is_given_where_no_point_lies():
    u = wetfront.solve(1, 9, diffusivity=10).u(X, T)
    fit = free(X, T, u + NOISE)
    assert fit.curve.theta[0] > 0.3
    assert f"determine D for θ from {fit.curve.theta[0]:.4g}" in str(fit)


def test_a_window_that_ends_early_is_no_moist_start():
    fit = free(X / 10, T, philip(X / 10, T) + NOISE / 5)
    assert fit.dry.fixed


@only_in_full("it takes many fits")
@settings(max_examples=5)
@given(st.integers(-9, 9), st.integers(-6, 6), st.integers(-12, 12))
def test_units_do_not_matter(length, time, moisture):
    u = philip(X, T, 0.7) + NOISE
    plain, fit = free(X, T, u), free(X * 10.0**length, T * 10.0**time, u * 10.0**moisture)
    factor = 10 ** (2 * length - plain.alpha.value * time)
    assert fit.alpha.value == close(plain.alpha.value, 1e-5)
    assert fit.curve.diffusivity / factor == close(plain.curve.diffusivity, 1e-3)


@pytest.mark.parametrize(
    ("u", "verdict", "words"),
    [
        (philip(X, T, 0.7), "anomalous", "collapse at α = 0.70"),
        (philip(X, T, 1.2), "faster than classical", "collapse at α = 1.2"),
        (0.4 + philip(X, T), "classical", "collapse at"),
        (philip(X - 0.5, T), "classical", "the wetted face at x = 0."),
        (philip(X, T + 2), "classical", "the wetting begun at t = -"),
        (philip(X, T) * (0.6 + 0.12 * np.log(T)), "inconclusive", "do not collapse for any α"),
        (philip(X, T / (1 + T / 15)), "inconclusive", "do not collapse for any α"),
    ],
    ids=["slow", "fast", "moist", "shift", "clock", "rising surface", "gravity"],
)
def test_verdicts(u, verdict, words):
    fit = free(X, T, u + NOISE)
    assert fit.verdict == verdict
    assert words in fit.reason


def test_two_times_cannot_rule_out_a_late_clock():
    fit = free(X, T[1:3], (philip(X, T, 0.7) + NOISE)[:, 1:3])
    assert (fit.verdict, "the wetting begun at" in fit.reason) == ("inconclusive", True)


def test_the_verdict_does_not_rest_on_a_power_law_that_misfits():
    fit = wetfront.fit(X, T, 0.3 + philip(X, T) + NOISE, fix={"dry": 0}, intervals=False)
    assert (fit.law, fit.verdict, fit.alpha.value < 0.9) == ("power", "classical", True)
    assert "fits badly with the fixed values" in fit.warnings[-1]
    fit = wetfront.fit(X, T, np.exp(-X / np.sqrt(T)) + NOISE, intervals=False)
    assert (fit.verdict, "--law best" in fit.warnings[-1]) == ("classical", True)


def test_a_fixed_alpha_that_the_collapse_contradicts():
    fit = free(X, T, philip(X, T, 0.7) + NOISE, fix={"alpha": 1})
    assert (fit.verdict, "they collapse at 0.70" in fit.warnings[-1]) == ("not tested", True)


def test_one_position_cannot_tell_alpha():
    t = np.linspace(0.1, 9, 40)
    u = wetfront.solve(0.8, 2).u(0.7, t)
    assert wetfront.fit(0.7, t, u, intervals=False).verdict == "inconclusive"
    with pytest.raises(ValueError, match="single position"):
        free(0.7, t, u)
