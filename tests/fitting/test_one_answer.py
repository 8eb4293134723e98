"""The rivals beyond the commonest, and that a fit's words, table, plot and predictions agree."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import wetfront
from benchmarks import synthetic_curves
from benchmarks.synthetic_curves import washburn
from tests.fitting.test_fitting import values, warns
from tests.helpers import ROOT, close, measured, only_in_full
from wetfront.fitting.models import bends
from wetfront.fitting.models.causes import RIVALS
from wetfront.fitting.models.fractional import Fractional
from wetfront.fitting.optimise import optimise
from wetfront.fitting.verdict.steadiness import is_steady
from wetfront.measurements.arrays import measurements

FILES = ROOT / "tests/cases/files"
TIMES = np.geomspace(2, 600, 24)
JITTER = np.random.default_rng(3).normal(0, 0.02, TIMES.shape)
CASES = {
    "c1585_two_slopes": ("start and two slopes", {"size": 0.0314, "secondary": 0.0194}),
    "c1585_sheet": ("start and two slopes", {"size": 0.0040, "secondary": 0.0012}),
    "tracker_step": ("start and rise", {"size": 7.5, "start": 14, "height": 210}),
    "tracker_lag": ("start and rise", {"size": 4.2, "start": 16, "height": 130}),
    "best_rival_worst_fit": ("start and rise", {}),
    "drying_mass": ("slab", {"size": 4.51, "limit": 60}),
    "drying_ratio": ("slab", {"limit": 1}),
    "slab_sorption": ("slab", {"limit": 2.4}),
    "ponded_ring_called_rising": ("settling", {"rate": 0.15}),
    "replicates_wide_interval": ("filling", {"size": 2, "limit": 42}),
}


def holds(estimate, truth):
    return estimate.low <= truth <= estimate.high


@pytest.mark.parametrize("name", CASES)
def test_words_table_plot_and_prediction_are_of_one_model(name):
    fit, (best, truth) = wetfront.fit_file(FILES / f"{name}.csv"), CASES[name]
    rival, text = fit.rivals[best], " ".join(str(fit).split())
    assert (fit.verdict, fit.best, fit.rough) == ("classical", best, False)
    assert values(rival, truth) == close(truth, 0.02)
    assert RIVALS[best].words in fit.reason
    assert text.startswith("No evidence")
    assert f"Best rival, '{best}'" in text
    assert fit.answer == rival.size
    assert rival.rms < 1.5 * min(each.rms for each in fit.rivals.values())
    roots, drawn = fit.plot().axes[0].lines[3].get_data()
    assert drawn == close(fit.predict(roots**2), 1e-12)
    starts = [each.start.value for each in fit.rivals.values() if each.start]
    assert min(starts) > -0.02 * drawn[-1]


def test_a_lag_and_a_step_are_named():
    lag, step = (wetfront.fit_file(FILES / f"tracker_{k}.csv")._data.notes for k in ("lag", "step"))
    assert [12 <= note.facts["end"] <= 16 for note in lag if note.code == "lag"] == [True]
    assert [note.facts["step"] for note in step if note.code == "step"] == [close(2.5, 0.15)]


@only_in_full("it takes many fits")
@pytest.mark.parametrize("kind", synthetic_curves.TRACKED)
def test_other_lags_and_steps(kind):
    for seed in range(2):
        t, y, truth = synthetic_curves.tracked(kind, seed)
        fit = wetfront.fit(t=t, front=y, direction="up", intervals=False)
        assert fit.best == "start and rise"
        assert values(fit.rivals[fit.best], truth) == close(truth, 0.06)


def test_a_kink_is_no_step_and_an_early_clock_no_lag():
    t = np.arange(1.0, 300)
    noise = np.random.default_rng(0).normal(0, 0.02, t.shape)
    for y in (np.minimum(np.sqrt(t), 9), washburn(t - 0.8, 1, 12)):
        fit = wetfront.fit(t=t, front=y + noise, intervals=False)
        assert (fit.points, "jump" in " ".join(fit.notes)) == (len(t), False)


def test_a_gap_in_the_times_is_no_step():
    t = np.append(np.arange(1.0, 61), 1440 * np.arange(1, 8))
    noise = np.random.default_rng(0).normal(0, 0.05, t.shape)
    fit = wetfront.fit(t=t, uptake=np.minimum(2 * np.sqrt(t), 71) + noise)
    assert fit.predict(t[-1]) == close(71, 0.002)


def test_replicates_at_one_time_give_students_interval():
    y = np.array([2, 2.05, 2, 2.1])
    size = wetfront.fit(t=4, uptake=y, fix={"alpha": 1}).answer
    assert size.high - size.value == close(3.182 * y.std(ddof=1) / 4, 0.01)


def test_an_infiltration_does_not_rise(tmp_path):
    rows = np.column_stack([TIMES, washburn(TIMES, 3, 80) + JITTER])
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header="t,infiltration", comments="")
    assert "rise" not in wetfront.fit_file(tmp_path / "a.csv").best
    assert wetfront.fit_file(tmp_path / "a.csv", direction="up").best == "rise"


def test_a_curve_that_grows_as_t_is_not_called_classical():
    fit = wetfront.fit_file(FILES / "convex_called_classical.csv")
    assert (fit.verdict, fit.best) == ("faster than classical", "down")


def test_replicates_narrow_an_interval():
    table = pd.read_csv(FILES / "replicates_wide_interval.csv", names=["t", "y"], header=0)
    means = table.groupby("t").y.mean()
    every, alone = (wetfront.fit(t=t, uptake=y) for t, y in (table.T.values, (means.index, means)))
    limits = [fit.rivals["filling"].limit for fit in (every, alone)]
    assert holds(limits[0], 42)
    assert limits[0].high - limits[0].low < limits[1].high - limits[1].low


@only_in_full("it takes many fits")
def test_intervals_of_replicates_cover_also_where_each_time_has_its_own_error():
    t, hits = np.repeat(TIMES[::3], 5), []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        noise = rng.normal(0, 0.3, t.shape) + seed % 2 * np.repeat(rng.normal(0, 0.5, 8), 5)
        fit = wetfront.fit(t=t, uptake=2 * np.sqrt(t) + noise, direction="horizontal", shape="slab")
        hits.append(holds(fit.rivals["classical"].size, 2))
    assert sum(hits) >= 17


def test_a_rejected_models_prediction_warns():
    fit = wetfront.fit_file(ROOT / "examples/synthetic_rise.csv")
    with pytest.warns(UserWarning, match=r"'rise'.* is 117\.\d, not 657.*predict"):
        assert fit.front_at(86400) == close(657, 0.01)
    with warnings.catch_warnings(action="error"):
        assert fit.predict(86400) == close(120, 0.03)
        anomalous = wetfront.fit(t=TIMES, uptake=TIMES**0.3)
        assert anomalous.uptake_at(1e10) == anomalous.predict(1e10) == close(1000, 1e-4)


@pytest.mark.parametrize("noise", [0, 1])
def test_ideal_classical_data_draw_no_warning(noise):
    fit = wetfront.fit(t=TIMES, uptake=3 * np.sqrt(TIMES) + noise * JITTER)
    assert (fit.verdict, fit.warnings) == ("classical", [])
    assert str(fit).splitlines()[1].startswith("Sorptivity: 3")
    with warnings.catch_warnings(action="error"):
        fit.uptake_at(1e5)


def test_what_no_model_describes_gets_a_rough_line():
    t = np.arange(1.0, 200)
    y = -0.5 + 2 * np.sqrt(t) + np.sin(1.5 * np.sqrt(t))
    fit = wetfront.fit(t=t, uptake=y)
    assert (fit.verdict, fit.rough, fit.as_dict()["rough"]) == ("inconclusive", True, True)
    assert fit.answer.value == close(np.polyfit(np.sqrt(t), y, 1)[0], 1e-6)
    assert "Sorptivity, rough" in str(fit)
    with pytest.warns(UserWarning, match="rough"):
        fit.predict(1000)


@given(st.floats(-2, 3.5), st.floats(0.05, 2).filter(lambda beta: abs(beta - 1) > 1e-3))
def test_the_bends_invert_their_times(power, beta):
    phi = 10**power
    times = {
        bends.disc: (1 + phi) ** 2 * np.log1p(phi) - phi - phi**2 / 2,
        bends.half_space: (2 * (1 + phi) ** 3 - 3 * (1 + phi) ** 2 + 1) / 3,
    }
    for bend, time in times.items():
        assert bend(np.sqrt([time])) == close([phi], 1e-7)
    log = 2 * beta * phi + np.log((1 + (beta - 1) * np.exp(-2 * beta * phi)) / beta)
    time = (2 * phi - log) / (1 - beta) / 2
    assert bends.infiltration(np.sqrt([time]), beta) == close([phi], 1e-6)


@only_in_full("it takes many fits")
@pytest.mark.parametrize("kind", synthetic_curves.OUTWARDS)
def test_wicking_outwards_is_ordinary(kind):
    for seed in range(6):
        t, y, _ = synthetic_curves.outwards(kind, synthetic_curves.NOISES[seed % 3], seed)
        assert wetfront.fit(t=t, front=y, intervals=False).verdict != "anomalous"
    r = np.geomspace(1.2, 12, 20)
    t = 2 * r**2 * np.log(r) - r**2 + 1 if kind == "disc" else 2 * r**3 - 3 * r**2 + 1
    fit = wetfront.fit(t=t, front=3 * r)
    assert fit.best == f"{kind} from the centre"
    assert fit.rivals[fit.best].radius.value == close(3, 1e-4)
    assert fit.best not in wetfront.fit(t=t, front=3 * r, shape="slab").rivals


@pytest.mark.parametrize(("drift", "steady"), [(0, True), (0.01, False), (-0.01, False)])
def test_an_exponent_that_drifts_is_not_steady(drift, steady):
    y = TIMES ** (0.3 + drift * np.log(TIMES / 30)) + JITTER / 4
    data = measurements({"t": TIMES, "uptake": y})
    assert is_steady(optimise(Fractional("uptake", {"dry": 0}), data, {})) == steady
    assert (wetfront.fit(t=TIMES, uptake=y).verdict == "anomalous") == steady


@only_in_full("it takes many fits")
@settings(max_examples=5)
@given(st.floats(0.3, 1.9).filter(lambda beta: abs(beta - 1) > 0.01), st.integers(-4, 4))
def test_haverkamps_equation(beta, power):
    size, ks, scaled = 10.0**power, 0.3 * 10.0**power, np.geomspace(0.1, 60, 20)
    t = (scaled - np.log((np.exp(beta * scaled) + beta - 1) / beta)) / (1 - beta) / 2 / 0.09
    fit = wetfront.fit(t=t, uptake=scaled * size**2 / (2 * ks), direction="down")
    truth = {"size": size, "ks": ks, "beta": beta}
    assert values(fit.rivals["infiltration"], truth) == close(truth, 1e-3)
    assert fit.best == "infiltration"
    assert "\nks: " in str(fit)


def test_a_short_infiltration_warns_of_its_ks():
    loam = wetfront.laws.VanGenuchten(0.25, 0.016, 1.37, residual=0.034, saturated=0.46)
    t, face = np.geomspace(0.05, 10, 12), wetfront.faces.Head(0)
    run = wetfront.simulate(1, loam, 100, t, initial=0.09, face=face, direction="down")
    assert warns(wetfront.fit(t=t, uptake=run.uptake, direction="down"), "has not settled")


@only_in_full("it takes many fits")
def test_infiltration_by_hydrus():
    curves, soils = (
        pd.read_csv(measured(f"soil_benchmarks/rahmati2020_{name}.csv"), comment="#")
        for name in ("infiltration", "soils")
    )
    for soil in soils.itertuples():
        own = curves[curves.soil == soil.soil]
        fit = wetfront.fit(t=own.t_h, uptake=own.I_cm, intervals=False)
        truth = {"size": soil.S_cm_sqrt_h, "ks": soil.Ks_cm_h}
        assert values(fit.rivals[fit.best], truth) == close(truth, 0.15)


@pytest.mark.parametrize(("power", "shape"), list(enumerate(["slab", "cylinder", "sphere"])))
def test_a_sorption_curve_gives_d_and_the_limit(power, shape):
    """By Crank's series."""
    count = np.arange(1, 400)
    roots = [(count - 0.5) * np.pi, special.jn_zeros(0, 399), count * np.pi][power][:, None]
    left = (2 * (power + 1) / roots**2 * np.exp(-(roots**2) * 0.02 * TIMES / 2.5**2)).sum(axis=0)
    assert wetfront.fit(t=TIMES, uptake=7 * (1 - left)).best == shape
    fit = wetfront.fit(t=TIMES, uptake=7 * (1 - left) + JITTER, length="2.5 mm", shape=shape)
    assert (fit.verdict, fit.best, fit.warnings) == ("classical", shape, [])
    assert holds(fit.diffusivity, 0.02)
    assert holds(fit.parameters["limit"], 7)
    assert fit.diffusivity.high < 1.1 * fit.diffusivity.low
    assert fit.units["diffusivity"] == "mm²/time"


@pytest.mark.parametrize("shape", ["slab", "sphere"])
def test_an_anomalous_sorption_curve(shape):
    law, face = wetfront.laws.Power(0.2, 0), wetfront.faces.Moisture(1)
    run = wetfront.simulate(0.7, law, 2.5, TIMES, initial=0, face=face, shape=shape, rtol=1e-4)
    fit = wetfront.fit(t=TIMES, uptake=run.uptake * (1 + JITTER / 20), length=2.5, shape=shape)
    assert fit.verdict == "anomalous"
    assert values(fit, ["alpha", "diffusivity"]) == close({"alpha": 0.7, "diffusivity": 0.2}, 0.01)
    assert fit.predict(TIMES) == close(run.uptake, 2e-3)


def test_the_sheet_and_the_drying_slab():
    sheet = wetfront.fit_file(FILES / "slab_sorption.csv", length="1 mm")
    assert (holds(sheet.diffusivity, 0.0036), sheet.units["diffusivity"]) == (True, "mm²/h")
    slab = wetfront.fit_file(FILES / "drying_mass.csv", length=0.5)  # half of its thickness
    assert slab.diffusivity.value == close(1 / 900, 0.005)


def test_d_is_the_best_models_also_at_a_fixed_alpha():
    odd = np.arange(1, 200, 2)[:, None] * np.pi
    y = 0.7 + 2 * (1 - (8 / odd**2 * np.exp(-(odd**2) * 0.004 * TIMES / 4)).sum(axis=0))
    fit = wetfront.fit(t=TIMES, uptake=y, length=1, fix={"alpha": 1})
    assert (fit.best, fit.diffusivity.value) == ("start and slab", close(0.004, 1e-4))


def test_no_d_before_the_limit_is_near():
    fit = wetfront.fit(t=TIMES, uptake=np.sqrt(TIMES) + JITTER, length=1)
    assert (fit.verdict, fit.diffusivity, warns(fit, "gives no D")) == ("classical", None, True)


def test_a_front_is_fitted_until_it_reaches_the_far_end():
    fit = wetfront.fit(t=TIMES, front=np.minimum(TIMES**0.25, 4), length=4)
    assert (fit.verdict, fit.alpha.value) == ("anomalous", close(0.5, 1e-6))
