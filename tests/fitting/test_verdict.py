"""The rivals of a curve, the readings at t = 0, and what a Fit says of itself."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wetfront
from benchmarks import synthetic_curves
from benchmarks.synthetic_curves import washburn
from tests.fitting.test_fitting import EXACT, NOISE, TRUTH, T, U, X, values, warns
from tests.helpers import close, only_in_full
from wetfront.fitting.models import bends
from wetfront.report.text import digits

TIMES = np.geomspace(2, 600, 24)
ROOTS = np.sqrt(TIMES)
JITTER = np.random.default_rng(3).normal(0, 0.02, TIMES.shape)
CURVES = {
    "classical": (3 * ROOTS, {}),
    "start": (7 + 3 * ROOTS, {"start": 7}),
    "clock": (3 * np.sqrt(TIMES + 11), {"shift": 11}),
    "rise": (washburn(TIMES, 3, 80), {"height": 80}),
    "start and rise": (7 + washburn(TIMES, 3, 80), {"start": 7, "height": 80}),
    "down": (3 * ROOTS + 0.1 * TIMES, {"rate": 0.1}),
    "filling": (np.minimum(3 * ROOTS, 40), {"limit": 40}),
}


def test_the_rise_inverts_washburns_time():
    height = np.geomspace(1e-3, 1 - 1e-9, 200)
    assert bends.rise(np.sqrt(-2 * (height + np.log1p(-height)))) == close(height, 1e-9)


@pytest.mark.parametrize("kind", CURVES)
def test_each_rival_is_named_and_measured(kind):
    y, own = CURVES[kind]
    fit = pickle.loads(pickle.dumps(wetfront.fit(t=TIMES, front=y)))
    assert (fit.best, list(fit.rivals)[:7]) == (kind, list(CURVES))
    assert fit.verdict == ("faster than classical" if kind == "down" else "classical")
    rival = fit.rivals[kind]
    assert {name: e.value for name, e in rival.estimates.items()} == close({"size": 3} | own, 1e-6)
    assert rival.at(TIMES) == close(y, 1e-6)
    assert f"Best rival, '{kind}'" in str(fit)


@only_in_full("it takes many fits")
@settings(max_examples=8)
@given(st.sampled_from(list(CURVES)), st.integers(-9, 9), st.integers(-12, 12))
def test_units_do_not_matter(kind, time, length):
    y = CURVES[kind][0] + JITTER
    plain = wetfront.fit(t=TIMES, front=y)
    scaled = wetfront.fit(t=TIMES * 10.0**time, front=y * 10.0**length)
    assert (scaled.verdict, scaled.best) == (plain.verdict, plain.best)
    factor = 10 ** (length - time / 2)
    assert scaled.rivals[kind].size.low == close(factor * plain.rivals[kind].size.low, 1e-4)


@only_in_full("it takes many fits")
def test_error_rates():
    """A quick version of benchmarks/verdicts.py."""
    calls, hits = [], []
    for kind in synthetic_curves.RIVALS + synthetic_curves.MIXED:
        for noise in synthetic_curves.NOISES[:2]:
            t, y, truth = synthetic_curves.ordinary(kind, noise, 0)
            fit = wetfront.fit(t=t, uptake=y)
            calls.append(fit.verdict)
            if kind in synthetic_curves.RIVALS:
                hits += [e.low <= truth[n] <= e.high for n, e in fit.rivals[kind].estimates.items()]
    assert calls.count("anomalous") <= 1
    assert np.mean(hits) >= 0.85
    for noise in synthetic_curves.NOISES:
        for seed in range(3):
            t, y, _ = synthetic_curves.anomalous(noise, seed)
            fit = wetfront.fit(t=t, uptake=y, intervals=False)
            assert (fit.verdict, fit.best) == ("anomalous", "fractional")


def test_a_small_alpha_that_misses_the_first_phase_is_no_evidence():
    t = np.arange(2, 1200) / 2
    fit = wetfront.fit(t=t, front=0.7 * np.round(np.minimum(2 * t, 14 * t**0.3) / 0.7))
    assert (fit.verdict, "a lag" in fit.reason) == ("inconclusive", True)


def test_two_causes_at_once():
    fit = wetfront.fit(t=TIMES, uptake=np.minimum(7 + 3 * ROOTS, 50) + JITTER)
    assert (fit.verdict, fit.best) == ("classical", "start and filling")
    assert values(fit.rivals[fit.best], ["size", "start", "limit"]) == close(
        {"size": 3, "start": 7, "limit": 43}, 0.01
    )


def test_a_short_record_cannot_tell_and_says_what_would():
    t = np.linspace(100, 300, 24)
    fit = wetfront.fit(t=t, front=5 * t**0.35 + 5 * JITTER)
    assert fit.verdict == "inconclusive"
    assert "To tell, " in fit.reason


def test_a_late_clock_that_looks_like_a_start_shows_both():
    t = np.linspace(100, 300, 24)
    fit = wetfront.fit(t=t, front=3 * np.sqrt(t + 60) + 25 * JITTER)
    assert (fit.best, warns(fit, "'start' from 'clock'")) == ("start", True)
    assert "About as good, 'clock'" in str(fit)


def test_a_falling_curve_is_not_anomalous():
    fit = wetfront.fit(t=TIMES, uptake=1 / ROOTS)
    assert (fit.verdict, "rate" in fit.reason) == ("inconclusive", True)


def test_a_level_that_is_not_reached_is_open_above():
    for rival in map(
        wetfront.fit(t=TIMES, front=3 * ROOTS + JITTER).rivals.get, ("rise", "filling")
    ):
        level = rival.height or rival.limit
        assert 60 < level.low < 1e6 < level.high


@pytest.mark.parametrize(
    ("direction", "out"),
    [
        ("horizontal", {"rise", "start and rise", "down"}),
        ("up", {"down"}),
        ("Down", {"rise", "start and rise"}),
    ],
)
def test_a_direction_rules_rivals_out(direction, out):
    fit = wetfront.fit(t=TIMES, front=CURVES["rise"][0] + JITTER, direction=direction)
    assert set(CURVES) - set(fit.rivals) == out
    assert fit.verdict != "anomalous"


def test_an_unknown_direction():
    with pytest.raises(ValueError, match="choose from horizontal, up, down"):
        wetfront.fit(t=TIMES, front=ROOTS, direction="sideways")


def test_vertical_or_layered_profiles_are_outside_the_model():
    layers = 1 + 0.4 * np.sin(8000 * X)
    for u, direction in ((U, "up"), (U * layers + NOISE, None)):
        fit = wetfront.fit(X, T, u, direction=direction, intervals=False)
        assert fit.verdict == "inconclusive"
        assert warns(fit, "outside the model")


def test_a_row_at_time_zero():
    t = np.append(0, TIMES)
    shown = wetfront.fit(t=t, front=7 + 3 * np.sqrt(t))
    assert (shown.best, shown.points) == ("start", 25)
    assert shown.classical_rms == close(shown.rivals["classical"].rms, 1e-9)
    # A conventional 0 does not speak against a jump at first contact.
    jump = wetfront.fit(t=t, front=np.append(0, CURVES["start"][0]))
    assert jump.rivals[jump.best].start.value == close(7, 1e-9)
    assert wetfront.fit(t=t, front=t**0.3).verdict == "anomalous"
    untared = wetfront.fit(t=t, uptake=np.append(0.3, TIMES**0.3))
    assert (untared.verdict, warns(untared, "missing tare")) == ("inconclusive", True)


def test_a_profile_at_time_zero_gives_the_dry_level():
    t = np.append(0, T)
    u = 0.1 + 0.35 * EXACT.u(X, t)
    u[0, 0] = 0.45  # the face is wet already
    fit = wetfront.fit(X, t, u, intervals=False)
    assert values(fit, [*TRUTH, "dry"]) == close(TRUTH | {"wet": 0.45, "dry": 0.1}, 1e-4)
    assert fit.points == u.size - 1
    assert wetfront.fit(X, t, u, fix={"dry": 0.09}, intervals=False).dry.value == 0.09
    u[:, 0] += 15 * X[:, 0]
    uneven = wetfront.fit(X, t, u, intervals=False)
    assert (uneven.verdict, warns(uneven, "not evenly dry")) == ("inconclusive", True)


def test_pooled_rows_are_never_anomalous():
    t, y = np.tile(TIMES, 2), np.append(TIMES**0.3, 1.05 * TIMES**0.3)
    apart = np.append(TIMES, 1.1 * TIMES), np.append(TIMES**0.3, 1.5 * TIMES**0.3)
    for times, readings in ((t, y), apart):
        fit = wetfront.fit(t=times, uptake=readings)
        assert (fit.verdict, warns(fit, "--by")) == ("inconclusive", True)
    repeats = np.tile(TIMES**0.3, 2) + np.append(JITTER, JITTER[::-1])
    assert wetfront.fit(t=t, uptake=repeats).verdict == "anomalous"


def test_weighted_figures_stand_beside_weighted_ones():
    y, sigma = CURVES["start"][0] + JITTER * ROOTS, 0.02 * ROOTS
    fit = wetfront.fit(t=TIMES, front=y, sigma=sigma)
    weighted = np.average((y - fit.front_at(TIMES)) ** 2, weights=sigma**-2) ** 0.5
    assert fit.weighted_rms == close(weighted, 1e-9)
    assert fit.classical_rms == close(fit.rivals["classical"].weighted_rms, 1e-9)
    ranking = " ".join(str(fit).split("The weighted rms of the main models")[1].split())
    assert f"fractional {weighted:.3g}" in ranking


@given(st.floats(1e-9, 1e9), st.floats(-14, 0))
def test_an_interval_never_prints_equal_ends(value, power):
    interval = digits(wetfront.Estimate(value, value * (1 - 10**power), value))[1].split(" to ")
    assert len(set(interval)) == len(interval)


def test_the_object_and_the_figure(tmp_path):
    fit = wetfront.fit(t=TIMES, uptake=CURVES["rise"][0] + JITTER)
    result = json.loads(json.dumps(fit.as_dict(), allow_nan=False))
    assert result["best"] == "rise"
    assert (
        result["rivals"]["rise"]["height"]["low"] < 80 < result["rivals"]["rise"]["height"]["high"]
    )
    assert result["units"]["size"] == "uptake/time^0.5"
    curves, residuals = fit.plot(tmp_path / "fit.svg").axes
    assert curves.lines[0].get_xdata() == close(ROOTS, 1e-12)
    spreads = [np.sqrt(np.mean(line.get_ydata() ** 2)) for line in residuals.lines[:2]]
    assert spreads == close([fit.rms, fit.rivals["rise"].rms], 1e-9)
    assert (tmp_path / "fit.svg").stat().st_size
    with pytest.raises(ValueError, match=".png, .pdf or .svg"):
        fit.plot(tmp_path / "fit.doc")
