"""Fits of named laws, their ranking, and the way from a fit to a prediction."""

import json
import pickle
from dataclasses import make_dataclass

import numpy as np
import pandas as pd
import pytest

import wetfront
from benchmarks.diffusivity_data import sample
from tests.helpers import ROOT, assert_csv_holds, close, computed, measured, only_in_full
from wetfront import laws
from wetfront.support.law import Law
from wetfront.support.parameters import MOISTURE, Parameter

X, T = np.linspace(0, 1, 40)[:, None], np.array([1.0, 3, 9])
CLASSICAL = {"alpha": 1}
SAND = laws.VanGenuchten(ks=0.03, a=2, n=2.5, residual=0.05, saturated=0.4)
PAPER = ("--x", "o_m_per_sqrt_s", "--u", "I", "--t", 1, "--fix", "alpha=1", "--json")


def exact(law, dry, wet, alpha=1):
    return wetfront.solve_general(alpha, law, dry, wet).u(X, T)


def values(fit):
    return {name: found.value for name, found in fit.parameters.items() if not found.fixed}


@pytest.mark.parametrize(
    ("name", "law", "levels", "truth"),
    [
        ("exponential", laws.Exponential(1e-4, 20), (0.1, 0.35), {"d": 1e-4, "n": 20}),
        ("exponential", laws.Exponential(1e-3, 8), (0.35, 0.1), {"d": 1e-3, "n": 8}),
        (
            "brooks-corey",
            laws.BrooksCorey(0.06, 2, 0.5, saturated=0.4),
            (0, 0.4),
            {"ks_over_a": 0.03, "n": 0.5},
        ),
        ("van-genuchten", SAND, (0.05, 0.4), {"ks_over_a": 0.015, "n": 2.5, "l": 0.5}),
        ("letd", laws.LETd(0.2, 1.5, 20, 1.3), (0, 1), {"d": 0.2, "l": 1.5, "e": 20, "t": 1.3}),
    ],
)
def test_exact_profiles_give_the_law(name, law, levels, truth):
    fit = pickle.loads(
        pickle.dumps(wetfront.fit(X, T, exact(law, *levels), law=name, fix=CLASSICAL))
    )
    assert (fit.law, values(fit)) == (name, close(truth, 0.02))
    assert fit.curve.diffusivity[5:-5] == close(law(fit.curve.theta[5:-5]), 0.02)
    again = wetfront.solve_general(1, fit.fitted_law, fit.dry.value, fit.wet.value)
    assert again.sorptivity == close(wetfront.solve_general(1, law, *levels).sorptivity, 1e-3)
    assert fit.uptake_at(4) == close(2 * again.sorptivity, 1e-3)


def test_a_residual_content_below_the_start_is_found():
    fit = wetfront.fit(X, T, exact(SAND, 0.2, 0.4), law="van-genuchten", fix=CLASSICAL)
    assert fit.parameters["residual"].value < 0.15
    assert fit.curve.diffusivity[:-5] == close(SAND(fit.curve.theta[:-5]), 0.02)


@pytest.mark.parametrize(
    ("fix", "rest"),
    [
        ({"a": 2, "l": 0.5}, {"ks": 0.03, "n": 2.5}),
        ({"ks": 0.03, "n": 2.5}, {"a": 2, "l": 0.5}),
        ({"ks_over_a": 0.015}, {"n": 2.5, "l": 0.5}),
        ({"ks": 0.03, "a": 2, "n": 2.5, "l": 0.5, "wet": 0.4, "dry": 0.2}, {}),
    ],
)
def test_any_parameter_can_be_fixed(fix, rest):
    fix = fix | CLASSICAL | {"residual": 0.05, "saturated": 0.4}
    fit = wetfront.fit(X, T, exact(SAND, 0.2, 0.4), law="van-genuchten", fix=fix)
    assert (values(fit), fit.rms < 1e-4) == (close(rest, 0.02), True)


def test_intervals_hold_the_truth_at_a_small_alpha():
    hits = []
    for seed in (1, 2, 4, 5):
        truth = sample(seed, "exponential", positions=40)
        fit = wetfront.fit(*truth[:3], law="exponential")
        found = fit.parameters | {"alpha": fit.alpha}
        known = truth.parameters | {"alpha": truth.alpha}
        hits += [found[name].low < value < found[name].high for name, value in known.items()]
        assert (fit.warnings, found["n"].high / found["n"].low < 1.3) == ([], True)
    assert sum(hits) >= 10


@only_in_full("it takes many fits")
@pytest.mark.parametrize(
    ("law", "chosen", "words"),
    [
        (laws.Exponential(3e-4, 6), "exponential", "exponential law is the best supported"),
        (laws.Power(0.1, 3), "power", "power and brooks-corey fit alike"),
        (lambda u: 0.002 + 0.03 * np.sin(2 * np.pi * u) ** 4, "free", "None of the laws fits"),
    ],
)
def test_best(law, chosen, words):
    u = exact(law, 0, 1) + np.random.default_rng(0).normal(0, 0.003, (40, 3))
    fit = wetfront.fit(X, T, u, law="best", fix=CLASSICAL, intervals=False)
    assert (fit.law, fit.ranking[0].law, len(fit.ranking)) == (chosen, chosen, 7)
    assert words in " ".join(str(fit).split())
    assert fit.rms == fit.ranking[0].rms == close(np.sqrt(np.mean((fit.u(X, T) - u) ** 2)), 1e-6)


@only_in_full("it takes many fits")
def test_letxs_gives_its_diffusivity():
    """Its seven parameters stand in for each other, so only D itself is determined."""
    law = laws.LETxs(ks=0.05, a=1, lw=2.5, ew=4, tw=1.2, ls=1.2, es=3, ts=1.4)
    u = exact(law, 0, 1, 0.8) + np.random.default_rng(0).normal(0, 0.001, (40, 3))
    fit, seen = wetfront.fit(X, T, u, law="letxs"), np.linspace(0.35, 0.9, 12)
    assert (type(fit.fitted_law), fit.alpha.value) == (laws.LETxs, close(0.8, 0.005))
    assert fit.fitted_law(seen) == close(law(seen), 0.05)


@pytest.mark.parametrize("spelling", ["van_genuchten", "VanGenuchten", "van Genuchten"])
def test_solve_and_fit_take_the_same_spellings(cli, spelling):
    assert cli("solve", "--alpha", 1, "--law", spelling, "--ks", 1, "--a", 1, "--n", 2)[0] == 0
    fix = CLASSICAL | {"n": 2.5, "l": 0.5}
    assert wetfront.fit(X, T, exact(SAND, 0.05, 0.4), law=spelling, fix=fix).law == "van-genuchten"


@only_in_full("it takes many fits")
@pytest.mark.parametrize("law", ["power", "brooks-corey", "free"])
def test_every_law_takes_a_moist_start_alike(law):
    u = 0.1 + 0.3 * exact(laws.Power(0.1, 3), 0, 1)
    later = wetfront.fit(X, T, u, law=law)
    assert (later.points, later.dry.value) == (120, close(0.1, 1e-3))
    assert "the dry level is fitted" in later.notes[-1]
    # At t = 0 the face is wet already, and the other 39 readings tell the dry level.
    whole = wetfront.fit(X, [0, *T], np.hstack([np.where(X > 0, 0.1, 0.4), u]), law=law)
    assert (whole.points, whole.dry.value) == (159, close(0.1, 1e-3))


@pytest.mark.parametrize("law", ["power", "exponential", "free"])
def test_leaving_out_the_intervals_changes_nothing_else(law):
    data = sample(1, "exponential", positions=30)[:3]
    full, bare = (wetfront.fit(*data, law=law, intervals=wanted) for wanted in (True, False))
    assert (bare.alpha.value, bare.verdict) == (full.alpha.value, full.verdict)
    assert {bare.alpha.low, bare.curve.low, *(e.high for e in bare.parameters.values())} == {None}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"law": "exponentail"}, "did you mean 'exponential'"),
        ({"law": "free", "fix": {"m": 3}}, "no parameter of --law free"),
        ({"fix": {"d": 50, "diffusivity": 110}}, "'d' and 'diffusivity' both fix diffusivity"),
        ({"law": "brooks-corey", "fix": {"ks/a": 1, "ks_over_a": 2}}, "both fix"),
        ({"law": "brooks-corey", "fix": {"ks": 1, "a": 1, "ks/a": 2}}, "at most two"),
        ({"fix": {"n": 3}}, "choose --law exponential"),
        ({"law": "van-genuchten", "fix": {"n": 1}}, "greater than 1"),
        ({"law": "letd", "fix": {"wet": -1}}, "fixed levels contradict"),
        ({"law": "letd", "fix": {"saturated": 0.2}}, "beyond the fixed saturated"),
        ({"law": "letd", "x": None, "u": None, "t": X[1:, 0], "front": X[1:, 0]}, "fit profiles"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        wetfront.fit(**{"x": X, "t": T, "u": exact(SAND, 0.05, 0.4)} | options)


@pytest.mark.parametrize(("law", "flaw"), [("free", ""), ("free", "drying"), ("power", "")])
def test_from_measurement_to_prediction_in_two_commands(cli, tmp_path, law, flaw):
    truth = sample(3, "brooks-corey" if law == "power" else law, flaw=flaw)
    file, curve = tmp_path / "profiles.csv", tmp_path / "curve.csv"
    columns = {"Depth (mm)": truth.x, "Time (s)": truth.t, "theta (%)": truth.theta}
    pd.DataFrame(columns).to_csv(file, index=False)
    options = ("--law", law, "--fix", "alpha=1", "--curve", curve, "--json")
    found = json.loads(cli("fit", file, *options)[1])["curve"]
    solved = json.loads(cli("solve", "--table", curve, "--json")[1])
    expected = wetfront.solve_general(1, truth.diffusivity, truth.dry, truth.wet, rtol=1e-6)
    assert solved["sorptivity"] == close(expected.sorptivity, 0.01)
    frame = pd.read_csv(curve)
    assert_csv_holds(curve, frame)
    known = frame.dropna().sort_values("theta (%)")
    assert known["diffusivity (mm²/s)"].tolist() == found["diffusivity"]
    assert known["theta (%)"].tolist() == found["theta"]


def test_each_specimen_gets_a_curve(cli, tmp_path):
    x, t, u = (array.ravel() for array in np.broadcast_arrays(X, T, exact(SAND, 0.05, 0.4)))
    frames = [pd.DataFrame({"x": k * x, "t": t, "u": u, "sample": f"a/{k}"}) for k in (1, 2)]
    pd.concat(frames).to_csv(tmp_path / "two.csv", index=False)
    options = ("--by", "sample", "--law", "free", "--curve", tmp_path / "d.csv")
    assert cli("fit", tmp_path / "two.csv", *options, "--plot", tmp_path / "d.png")[0] == 0
    one, two = (pd.read_csv(tmp_path / f"d-a%2F{k}.csv").iloc[:, 4] for k in (1, 2))
    assert two.tolist() == close((4 * one).tolist(), 1e-3)


def test_the_plot_shows_the_band_and_the_law():
    fit = wetfront.fit(X, T, exact(SAND, 0.05, 0.4), law="exponential", fix=CLASSICAL)
    axes = fit.plot().axes[3]
    assert (axes.get_yscale(), len(axes.collections)) == ("log", 2)
    assert [line.get_label() for line in axes.lines] == ["no law", "exponential"]


@only_in_full("it takes many fits")
def test_the_task_takes_the_law_as_an_axis(tmp_path):
    file = tmp_path / "laws.yaml"
    grid = {
        "file": str(ROOT / "examples/synthetic_profiles.csv"),
        "law": ["free", "brooks-corey"],
    }
    file.write_text(json.dumps({"experiments": {"laws": {"task": "fit", "grid": grid}}}))
    table = computed(file, tmp_path / "out")["laws"].set_index("law")
    assert table["alpha"].tolist() == close([0.8, 0.8], 0.01)
    assert table.loc["brooks-corey", "law_n"] == close(1 / (7 - 2), 0.1)


def test_filter_paper(cli):
    def fit(*options):
        return json.loads(cli("fit", measured("whatman_paper/profile.csv"), *PAPER, *options)[1])

    assert fit("--law", "letd")["rms"] < 0.0125
    weighted = fit("--law", "best", "--sigma", "std")
    sigma = pd.read_csv(measured("whatman_paper/profile.csv"))["std"]
    assert weighted["law"] == "letd"
    assert weighted["weighted_rms"] ** 2 * (sigma**-2).sum() / (141 - 5) < 0.8


@only_in_full("it takes many fits")
def test_the_membrane_from_another_solver():
    frame = pd.read_csv(measured("simulated_by_others/hf135_profile.csv"))
    fit = wetfront.fit(frame["arc_length"], 60, frame["theta"], law="van-genuchten", fix=CLASSICAL)
    assert fit.parameters["n"].value == close(2.3521, 0.02)


@only_in_full("it takes many fits")
@pytest.mark.parametrize("law", ["free", "van-genuchten"])
def test_profiles_from_hydrus(law):
    t, x, theta = pd.read_csv(measured("simulated_by_others/hydrus_profiles.csv")).to_numpy().T
    fit = wetfront.fit(np.abs(x), t, theta, law=law)
    truth = laws.VanGenuchten(ks=25, a=0.01433, n=1.506, saturated=0.3308)
    levels = np.linspace(0.15, 0.32, 10)
    assert (fit.verdict, fit.alpha.value) == ("classical", close(1, 0.005))
    assert np.interp(levels, fit.curve.theta, fit.curve.diffusivity) == close(truth(levels), 0.1)


def added_step(monkeypatch, field):
    """A law whose D rises e⁴ times about the moisture in that field."""
    facts = {
        "name": "step",
        "formula": "a step",
        "shape": (Parameter(field, 0, 1, (0.5,), unit=MOISTURE),),
        "_log": lambda law, theta: np.log(law.d) + 2 * np.tanh(30 * (theta - getattr(law, field))),
    }
    law = make_dataclass("Step", ["d", field], bases=(Law,), namespace=facts, frozen=True)
    monkeypatch.setitem(laws.NAMED, "step", law)
    return exact(law(0.005, 0.32), 0.25, 0.4)


def test_the_bounds_of_a_level_follow_a_moist_start(monkeypatch):
    fit = wetfront.fit(X, T, added_step(monkeypatch, "centre"), law="step", fix=CLASSICAL)
    assert values(fit) == close({"d": 0.005, "centre": 0.32}, 1e-3)


@pytest.mark.parametrize("field", ["depth", "shift"])
def test_a_law_cannot_take_a_name_of_the_fit(monkeypatch, field):
    with pytest.raises(TypeError, match=f"its own {field}"):
        wetfront.fit(X, T, added_step(monkeypatch, field), law="step", fix=CLASSICAL)
