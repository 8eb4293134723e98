import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wetfront
from benchmarks import synthetic
from tests.helpers import ROOT, close, measured, only_in_full

TRUTH = {"alpha": 0.7, "m": 4, "diffusivity": 3e-7, "wet": 0.35}
EXACT = wetfront.solve(0.7, 4, diffusivity=3e-7)
X, T = np.linspace(0, 0.006, 40)[:, None], np.array([30.0, 120, 480])
U = 0.35 * EXACT.u(X, T)
NOISE = np.random.default_rng(0).normal(0, 0.004, U.shape)
TIMES = np.geomspace(1, 1000, 20)


def values(fit, names=TRUTH):
    return {name: getattr(fit, name).value for name in names}


def warns(fit, text):
    return any(text in warning for warning in fit.warnings)


def test_exact_profiles_give_the_truth_and_predict():
    fit = pickle.loads(pickle.dumps(wetfront.fit(X, T, U)))
    assert values(fit) == close(TRUTH, 1e-5)
    assert (fit.verdict, fit.warnings) == ("anomalous", [])
    assert fit.u([0.001, 1], 2000) == close(0.35 * EXACT.u([0.001, 1], 2000), 1e-5)
    assert fit.uptake_at(50) == close(0.35 * EXACT.uptake_at(50), 1e-5)


@pytest.mark.parametrize(
    ("alpha", "m"), [(0.3, 0.1), (1, 0.1), (0.75, 0.4), (0.5, 30), (0.3, 100), (1, 100)]
)
def test_exact_profiles_give_the_truth_at_any_m(alpha, m):
    exact = wetfront.solve(alpha, m, diffusivity=2.5)
    x = np.linspace(0, 1.15 * exact.front_at(480), 50)[:, None]
    truth = {"alpha": alpha, "m": m, "diffusivity": 2.5, "wet": 0.4}
    assert values(wetfront.fit(x, T, 0.4 * exact.u(x, T))) == close(truth, 1e-5)


@pytest.mark.parametrize(("alpha", "m", "depths"), [(0.5, 0.1, 15), (0.3, 0.2, 10), (0.8, 0.1, 10)])
def test_few_depths_in_a_long_tail_give_the_truth(alpha, m, depths):
    exact = wetfront.solve(alpha, m)
    x = np.linspace(0, 1.5 * exact.front_at(480), depths)[:, None]
    fit = wetfront.fit(x, T, exact.u(x, T), fix=pd.Series({"wet": 1.0}))
    assert list(fit.parameters) == ["m", "diffusivity"]
    assert (fit.alpha.value, fit.m.value) == close((alpha, m), 1e-4)


def least_rms(eta, u, weights):
    """By a scan of classical power laws, over m and the front. The wet level is linear."""
    least = np.inf
    fronts = np.append(np.outer(eta[1:], 1 + np.geomspace(1e-9, 1e-2, 15)), eta[1:])[:, None]
    for m in np.geomspace(5, 60, 40):
        solution = wetfront.solve(1, m)
        shapes = weights * solution.profile(eta * solution.front / fronts)
        norms = (shapes**2).sum(axis=1) + 1e-300
        least = min(least, np.sum((weights * u) ** 2) - max((shapes @ (weights * u)) ** 2 / norms))
    return np.sqrt(least / np.sum(weights**2))


@only_in_full("it takes many fits")
@pytest.mark.parametrize("weighted", [False, True])
def test_a_front_that_misfits_ends_between_the_right_readings(weighted):
    paper = pd.read_csv(measured("whatman_paper/profile.csv"))
    eta, u, sigma = (paper[name].to_numpy() for name in ("o_m_per_sqrt_s", "I", "std"))
    fit = wetfront.fit(eta, 1, u, sigma=sigma if weighted else None, fix={"alpha": 1})
    scanned = least_rms(eta, u, 1 / sigma if weighted else np.ones_like(u))
    assert 0.97 < (fit.weighted_rms or fit.rms) / scanned < 1.001


@pytest.mark.parametrize("seed", range(1000, 1016))
def test_never_worse_than_a_fit_from_the_truth(seed):
    truth, *data = synthetic.profiles(seed)
    assert synthetic.excess(wetfront.fit(*data, intervals=False), truth, *data) < 0.05


def test_intervals_cover_the_truth_and_are_not_needlessly_wide():
    """A quick version of benchmarks/fitting.py. Errors over half-widths should be N(0, 1/1.96²)."""
    hits, scaled = [], []
    for seed in range(2001, 2025):
        truth, *data = synthetic.profiles(seed, 30)
        fit = wetfront.fit(*data)
        for name, value in truth.items():
            estimate = getattr(fit, name)
            hits.append(estimate.low <= value <= estimate.high)
            scaled.append(2 * (estimate.value - value) / (estimate.high - estimate.low + 1e-300))
    assert np.mean(hits) >= 0.88
    assert np.median(np.abs(scaled)) > 0.2


def test_curve_intervals_cover_the_truth():
    fits = [
        (truth, wetfront.fit(t=t, front=y))
        for truth, t, y in map(synthetic.curve, range(1000, 1100))
    ]
    assert (
        0.9
        <= np.mean([fit.alpha.low <= truth["alpha"] <= fit.alpha.high for truth, fit in fits])
        < 1
    )


@only_in_full("it takes many fits")
@settings(max_examples=6)
@given(st.integers(-9, 9), st.integers(-6, 6), st.integers(-12, 12))
def test_units_do_not_matter(length, time, moisture):
    fit = wetfront.fit(X * 10.0**length, T * 10.0**time, U * 10.0**moisture, intervals=False)
    diffusivity = 3e-7 * 10 ** (2 * length - 0.7 * time)
    assert values(fit) == close(
        TRUTH | {"diffusivity": diffusivity, "wet": 0.35 * 10**moisture}, 1e-4
    )


def test_the_order_of_the_points_changes_nothing():
    x, t, u = (array.ravel() for array in np.broadcast_arrays(X, T, U + NOISE))
    order = np.random.default_rng(1).permutation(len(x))
    assert repr(wetfront.fit(x, t, u)) == repr(wetfront.fit(x[order], t[order], u[order]))


@pytest.mark.parametrize(
    "names", [*((name,) for name in TRUTH), ("alpha", "m", "diffusivity"), TRUTH], ids=str
)
def test_any_parameter_can_be_fixed(names):
    fit = wetfront.fit(X, T, U, fix={name: TRUTH[name] for name in names})
    assert values(fit) == close(TRUTH, 1e-4)
    assert [name for name in TRUTH if getattr(fit, name).fixed] == list(names)


@pytest.mark.parametrize(
    "options", [{"free": ["dry"]}, {"fix": {"dry": 0.1}}, {"free": ["dry"], "fix": {"wet": 0.45}}]
)
def test_a_dry_level(options):
    fit = wetfront.fit(X, T, U + 0.1, **options)
    assert values(fit, [*TRUTH, "dry"]) == close(TRUTH | {"wet": 0.45, "dry": 0.1}, 1e-4)


def test_weights_and_a_range_of_times_set_bad_points_aside():
    spoilt = U + np.array([0, 0, 0.2])
    for options in ({"sigma": [1, 1, 1e6]}, {"t_max": 120}):
        assert values(wetfront.fit(X, T, spoilt, intervals=False, **options)) == close(TRUTH, 1e-3)


def test_more_points_than_the_search_samples():
    truth, *data = synthetic.profiles(3, 800)
    assert values(wetfront.fit(*data, intervals=False), truth) == close(truth, 0.05)


def test_curves_give_only_what_they_determine():
    front = wetfront.fit(t=TIMES, front=EXACT.front_at(TIMES))
    assert values(front, ["alpha", "coefficient"]) == close(
        {"alpha": 0.7, "coefficient": EXACT.front}, 1e-8
    )
    assert front.m is front.diffusivity is front.solution is None
    assert "cannot determine m or diffusivity" in front.notes[0]
    with pytest.raises(ValueError, match="do not determine the profile"):
        front.u(0, 1)
    uptake = wetfront.fit(t=TIMES, uptake=0.35 * EXACT.uptake_at(TIMES))
    assert uptake.sorptivity.value == close(0.35 * EXACT.mass, 1e-8)
    assert uptake.uptake_at(5) == close(0.35 * EXACT.uptake_at(5), 1e-8)


@pytest.mark.parametrize("unknown", ["m", "diffusivity", "wet", "alpha"])
def test_a_curve_gives_the_one_factor_that_is_not_fixed(unknown):
    fix = {name: value for name, value in TRUTH.items() if name not in (unknown, "alpha")}
    fit = wetfront.fit(t=TIMES, uptake=0.35 * EXACT.uptake_at(TIMES), fix=fix)
    assert values(fit) == close(TRUTH, 1e-6)


def test_classical_data_are_called_classical():
    fit = wetfront.fit(X, T, 0.35 * wetfront.solve(1, 4, diffusivity=1e-7).u(X, T) + NOISE)
    assert (fit.verdict, fit.alpha.high) == ("classical", 1)


def test_data_faster_than_the_root_of_time():
    for fit in (
        wetfront.fit(t=TIMES, front=TIMES**0.7),
        wetfront.fit(X, T, EXACT.u(X, T**2 / 480) + NOISE / 4),
    ):
        assert (fit.verdict, fit.alpha.value) == ("faster than classical", 1)
        power = re.search(r"faster than √t, like t\^([\d.]+),", fit.warnings[0])[1]
        assert float(power) == close(0.7, 0.03)
        assert warns(fit, "bound")


def test_a_curve_that_levels_off():
    uptake = np.minimum(TIMES, 100) ** 0.5 + 10 * NOISE[:20, 0]
    fit = wetfront.fit(t=TIMES, uptake=uptake)
    assert warns(fit, "levels off")
    assert (fit.verdict, fit.best) == ("classical", "filling")
    assert wetfront.fit(t=TIMES, uptake=uptake, t_max=100).verdict == "classical"


def test_an_offset_does_not_pass_for_anomalous_diffusion():
    for start in (2, 300):
        fit = wetfront.fit(t=TIMES, uptake=start + 2 * TIMES**0.5)
        assert (fit.verdict, fit.best) == ("classical", "start")
        assert fit.rivals["start"].start.value == close(start, 1e-9)


def test_fixed_sensors_that_the_front_has_passed_do_not_level_off():
    x, t = np.array([[1], [2], [3], [4]]) * 5e-4, np.linspace(5, 4000, 80)
    fit = wetfront.fit(x, t, EXACT.u(x, t), intervals=False)
    assert (fit.verdict, warns(fit, "levels off")) == ("anomalous", False)


def test_a_fixed_value_that_the_curve_contradicts():
    t = TIMES[:6]
    assert warns(wetfront.fit(t=t, front=t, fix={"alpha": 1}), "faster than √t")
    assert warns(wetfront.fit(t=t, front=t**0.3, fix={"alpha": 1}), "they give 0.60")
    with pytest.raises(ValueError, match="units"):
        wetfront.fit(t=t, front=t**0.5, fix={"diffusivity": 1e-6})


@only_in_full("it takes many fits")
def test_other_warnings():
    assert warns(wetfront.fit(X, T, U + NOISE + 0.03 * np.sin(2000 * X)), "not noise")
    assert warns(wetfront.fit(X, T, U + NOISE, sigma=0.001), "times the stated uncertainties")
    assert warns(wetfront.fit(X, T, np.sign(U), intervals=False), "m is at its bound")
    slip = U + NOISE
    slip[3, 1] *= 2
    assert warns(wetfront.fit(X, T, slip, intervals=False), "One residual")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"u": None}, "exactly one"),
        ({"x": None}, "x goes with u"),
        ({"u": U[:-1]}, "one length"),
        ({"u": U * np.nan}, "NaN"),
        ({"u": U * 0}, "nothing moves"),
        ({"u": 1 + NOISE}, "no wetting front"),
        ({"x": -X}, "wetted face"),
        ({"x": X[:2], "u": U[:2]}, "too few"),
        ({"x": np.zeros((40_000, 1)), "u": np.zeros((40_000, 3))}, "limit of 100,000"),
        ({"t_min": 400}, "fix alpha"),
        ({"fix": ["alpha"]}, "fix must be"),
        ({"u": np.ma.masked_less(U, 0.1)}, "masked"),
        ({"sigma": 0}, "positive"),
        ({"fix": {"alfa": 1}}, "did you mean 'alpha'"),
        ({"fix": {"alpha": 1.5}}, "alpha must"),
        ({"fix": {"dry": 0}, "free": ["dry"]}, "choose one"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        wetfront.fit(**{"x": X, "t": T, "u": U} | arguments)


@pytest.mark.parametrize("name", ["profiles", "uptake"])
def test_the_command(cli, tmp_path, name):
    status, out, err = cli(
        "fit", ROOT / f"examples/synthetic_{name}.csv", "--json", "--plot", tmp_path / "fit.pdf"
    )
    result = json.loads(out)
    assert status == 0
    assert "Took" in err
    assert result["alpha"]["low"] < {"profiles": 0.8, "uptake": 0.7}[name] < result["alpha"]["high"]
    assert (result["m"] is None) == (name == "uptake")
    assert (tmp_path / "fit.pdf").read_bytes().startswith(b"%PDF")


def test_filter_paper(cli):
    options = ("--x", "o_m_per_sqrt_s", "--u", "I", "--t", 1, "--fix", "alpha=1", "--json")
    result = json.loads(cli("fit", measured("whatman_paper/profile.csv"), *options)[1])
    assert result["rms"] <= 0.043
    assert "only roughly" in result["warnings"][0]


def test_cement(cli):
    result = json.loads(
        cli("fit", measured("cement_sorptivity/sorptivity_test_csv.csv"), "--json")[1]
    )
    assert "levels off" in result["warnings"][0]
