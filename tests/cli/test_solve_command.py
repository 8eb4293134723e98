import json

import pandas as pd
import pytest

from tests.helpers import close

CLASSICAL = ("solve", "--alpha", 1, "--m", 2)


def test_summary_and_json(cli):
    assert "1.090320028838" in cli(*CLASSICAL)[1]
    status, out, err = cli(*CLASSICAL, "--boundary", "ROBIN", "--method", "Trapezoid", "--json")
    result = json.loads(out)
    assert (status, err) == (0, "")
    exact = {"front": 1, "surface": 2**0.5, "flux": 2**0.5, "mass": 8**0.5 / 3, "a": 0.5, "b": 1}
    assert {name: result[name] for name in exact} == close(exact, 1e-12)
    assert result["error"] < 1e-12


def test_units(cli):
    out = cli(*CLASSICAL, "--diffusivity", 4e-6, "--value", 0.5, "--json")[1]
    assert json.loads(out)["front"] == close(1.0903200288377528e-3, 1e-12)


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")]
)
def test_csv_and_plot(cli, tmp_path, suffix, magic):
    table, plot = tmp_path / "a b.csv", tmp_path / f"$x.{suffix}"
    assert cli(*CLASSICAL, "--boundary", "robin", "--csv", table, "--plot", plot)[0] == 0
    profile = pd.read_csv(table)
    assert list(profile["u"] ** 2) == pytest.approx(list(2 * (1 - profile["eta"])), abs=1e-11)
    assert plot.read_bytes().startswith(magic)
    assert set(tmp_path.iterdir()) == {table, plot}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--alpha", 2), "(0, 1]"),
        (("--m", "nan"), "finite"),
        (("--m", "two"), "--m"),
        (("--boundary", "nueman"), "dirichlet, neumann, robin"),
        (("--method", "euler"), "spectral, trapezoid"),
        (("--flux", 1), "not flux"),
        (("--csv", "no/such/folder.csv"), "folder that exists"),
        (("--plot", "profile.doc"), ".png"),
        (("--csv", "same.png", "--plot", "same.png"), "twice"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, options, message):
    status, out, err = cli(*CLASSICAL, *options)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_failed_solve_exits_1(cli):
    status, _, err = cli("solve", "--alpha", 1, "--m", 0.1, "--method", "trapezoid", "--n", 10)
    assert status == 1
    assert "larger n" in err


@pytest.mark.parametrize("command", ["", "solve", "paper", "run", "trace", "verify", "fit"])
def test_each_help_has_an_example(cli, command):
    assert f"example:\n  wetfront {command}" in cli(*command.split(), "--help")[1]
