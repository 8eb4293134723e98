"""Whole files through the command. The expected values are those that made the files."""

import json

import pytest

from tests.helpers import ROOT, close, measured

CASES = ROOT / "tests/cases"
CURVES = [
    ("start_front.csv", "start", "mm/s^0.5", {"size": 3.39, "start": 12.7}),
    ("start_uptake.csv", "start", "mm/s^0.5", {"size": 0.00601, "start": 0.120}),
    ("start_at_time_zero.csv", "start", "cm/s^0.5", {"size": 1.2, "start": 2.0}),
    ("vertical_rise.csv", "rise", "mm/s^0.5", {"height": 160}),
    ("downward.csv", "down", "mm/s^0.5", {"size": 0.5, "rate": 0.009}),
    ("step_beside_cumulative.csv", "classical", "uptake/s^0.5", {"size": 1.5}),
    ("weighings.csv", "classical", "g/min^0.5", {"size": 0.8}),
    ("clock_times.csv", "classical", "mm/s^0.5", {"size": 0.25}),
    ("timestamps.csv", "classical", "mm/min^0.5", {"size": 3}),
    ("timestamps.csv --uptake wet", "classical", "g/min^0.5", {"size": 0.5}),
    ("root_of_time.csv", "classical", "g/min^0.5", {"size": 1.5}),
    ("height_beside_rate.csv", "classical", "length/time^0.5", {"size": 4}),
    ("first_time_empty.csv", "classical", "mm/min^0.5", {"size": 0.5}),
    ("same_header_twice.csv --sigma D", "classical", "mm/s^0.5", {"size": 2}),
]


@pytest.fixture
def fitted(cli):
    def run(*arguments):
        status, out, err = cli("fit", *arguments, "--json")
        assert status == 0, err
        result = json.loads(out)
        assert result.get("verdict") != "anomalous"
        return result

    return run


def values(estimates, names):
    return {name: estimates[name]["value"] for name in names}


@pytest.mark.parametrize(("command", "best", "unit", "truth"), CURVES, ids=[c[0] for c in CURVES])
def test_curves(fitted, command, best, unit, truth):
    name, *options = command.split()
    result = fitted(CASES / name, *options)
    assert (result["best"], result["units"]["size"]) == (best, unit)
    assert values(result["rivals"][best], truth) == close(truth, 0.015)


@pytest.mark.parametrize(
    ("name", "truth"), [("moist_start.csv", {"m": 4, "dry": 0.09}), ("blocks.out", {"m": 4})]
)
def test_profiles(fitted, name, truth):
    result = fitted(CASES / name, "--no-intervals")
    assert values(result, truth) == close(truth, 0.04)
    assert result["alpha"]["value"] == close(1, 0.01)


def test_a_rate_is_integrated(cli):
    status, out, _ = cli("fit", CASES / "rate.csv")
    assert status == 0
    assert "the integral of 'uptake (mL/min)'" in " ".join(out.split())


def test_pooled_specimens(fitted):
    assert "--by" in " ".join(fitted(CASES / "three_specimens.csv")["warnings"])
    each = fitted(CASES / "three_specimens.csv", "--by", "specimen")["specimens"]
    sizes = {name: fit["rivals"][fit["best"]]["size"]["value"] for name, fit in each.items()}
    assert sizes == close({"A": 2.0, "B": 1.0, "C": 0.6}, 0.01)


def test_a_direction_rules_rivals_out(fitted):
    assert "rise" not in fitted(CASES / "vertical_rise.csv", "--direction", "down")["rivals"]


@pytest.mark.parametrize("options", [(), ("--t-max", 120)])
def test_cement(fitted, options):
    path = measured("cement_sorptivity/sorptivity_test_csv.csv")
    assert "--by" in " ".join(fitted(path, *options)["warnings"])
    each = fitted(path, *options, "--by", "runs")["specimens"]
    assert len(each) == 15
    assert "anomalous" not in {fit.get("verdict") for fit in each.values()}


def test_battery_rolls(fitted):
    result, truth = fitted(measured("jelly_rolls/jellyroll.csv")), {"start": 3.98, "size": 0.287}
    assert result["best"] == "start"
    assert values(result["rivals"]["start"], truth) == close(truth, 0.003)


@pytest.mark.parametrize("options", [(), ("--direction", "down")])
def test_layered_sand(fitted, options):
    result = fitted(measured("layered_sand/sv_62_measurements.csv"), "--no-intervals", *options)
    assert "outside the model" in " ".join(result["warnings"])


def test_profiles_simulated_by_hydrus(fitted):
    result = fitted(measured("simulated_by_others/hydrus_profiles.csv"), "--no-intervals")
    assert result["verdict"] == "classical"
    assert values(result, ("alpha", "dry")) == close({"alpha": 1, "dry": 0.1003}, 0.01)
    assert result["wet"]["value"] == close(0.3308, 0.05)  # a power law is only near their law


def test_single_profiles(fitted):
    options = ("--fix", "alpha=1", "--no-intervals")
    columns = ("--x", "o_m_per_sqrt_s", "--u", "I", "--t", 1)
    paper = fitted(measured("whatman_paper/profile.csv"), *columns, *options)
    assert paper["rms"] == close(0.043, 0.02)
    membrane = fitted(measured("simulated_by_others/hf135_profile.csv"), "--t", 60, *options)
    assert membrane["columns"] == {"x": "arc_length", "u": "theta"}
