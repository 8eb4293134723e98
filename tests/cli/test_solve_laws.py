import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special

from tests.helpers import assert_csv_holds, close, reference

ROWS = reference("diffusivities")
TABLE = "theta,diffusivity\n0,1e-9\n0.1,1e-10\n0.4,3e-9\n0.8,2e-8\n1,3e-6\n"
OF_TABLE = ROWS[(ROWS["law"] == "Table") & (ROWS["alpha"] == 0.75)]["sorptivity"].item()


def solved(cli, *options):
    status, out, err = cli("solve", *options, "--json")
    assert status == 0, err
    return json.loads(out, parse_constant=pytest.fail)


def saved(tmp_path, text, encoding="utf-8"):
    (tmp_path / "d.csv").write_text(text, encoding=encoding)
    return tmp_path / "d.csv"


@pytest.mark.parametrize("index", [17, 29, 33, 53, 57])
def test_a_law_by_name(cli, index):
    row = ROWS.loc[index]
    given = json.loads(row["parameters"]) | row[["alpha", "initial", "surface"]].to_dict()
    result = solved(cli, "--law", row["law"], *(f"--{key}={given[key]}" for key in given))
    assert result["sorptivity"] == result["mass"] == close(row["sorptivity"], 1e-9)
    assert result["parameters"] == json.loads(row["parameters"])
    assert (result["front"] is None) == (index != 33)


def test_the_json_has_every_key_of_the_power_law_and_agrees_with_it(cli):
    common = ("--alpha", 0.6, "--m", 2, "--diffusivity", 3)
    old, new = solved(cli, *common, "--value", 0.5), solved(cli, *common, "--surface", 0.5)
    for key in old.keys() - {"error", "method", "n"}:
        assert new[key] == (old[key] if key == "boundary" else close(old[key], 1e-8))
    assert new.keys() - old.keys() == {"sorptivity", "initial", "law", "parameters"}


def test_the_moistures_default_to_the_laws_range(cli):
    law = ("--law", "letd", "--d", 2, "--l", 0, "--e", 1, "--t", 0)  # D = 1
    result = solved(cli, "--alpha", 1, *law, "--residual", 0.1, "--saturated", 0.4)
    assert result["sorptivity"] == close(0.6 / math.pi**0.5, 1e-9)


def test_summary_csv_and_plot_of_drying(cli, tmp_path):
    files = ("--csv", tmp_path / "p.csv", "--points", 50, "--plot", tmp_path / "p.svg")
    status, out, _ = cli("solve", "--alpha", 1, "--m", 0, "--initial", 1, "--surface", 0, *files)
    assert (status, out.split()[out.split().index("sorptivity") + 1]) == (0, "-1.128379167")
    profile = pd.read_csv(tmp_path / "p.csv", converters={"eta": float, "u": float})
    assert_csv_holds(tmp_path / "p.csv", profile)
    assert len(profile) == 50
    assert profile["u"].to_numpy() == pytest.approx(special.erf(profile["eta"] / 2), abs=1e-9)
    assert profile["u"].iloc[-1] > 0.999
    assert (tmp_path / "p.svg").read_text().startswith("<?xml")


def test_the_csv_follows_a_steep_front(cli, tmp_path):
    law = ("--law", "exponential", "--d", 1, "--n", 12)
    solved(cli, "--alpha", 0.5, *law, "--csv", tmp_path / "p.csv")
    steps = pd.read_csv(tmp_path / "p.csv").diff().dropna()
    assert (steps["eta"] > 0).all()
    assert steps["u"].between(-0.05, 0).all()


def respelt(header, separator=",", order=1):
    rows = TABLE.replace(",", separator).splitlines()[1:]
    return header + "\n".join(rows[::order]) + "\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8"),
        (respelt("", " "), "utf-8"),
        (respelt("theta,D\n", order=-1), "utf-8-sig"),
        (respelt("Moisture content (m3/m3)  D (m2/s)\n", "  "), "utf-8"),
        (respelt("Ziegel 7\n\nθ [-]\tD(θ)\n-\tm²/s\n", "\t") + "end of data\n", "utf-16"),
        (respelt("# Water content;Diffusivity (m²/s)\n", ";").replace(".", ","), "cp1252"),
        ("D,note,theta\n1e-9,,0\n1e-10,a,0.1\n3e-9,,0.4\n2e-8,,0.8\n3e-6,b,1\n", "utf-8"),
    ],
)
def test_tables_as_people_write_them(cli, tmp_path, text, encoding):
    result = solved(cli, "--alpha", 0.75, "--table", saved(tmp_path, text, encoding))
    assert result["sorptivity"] == close(OF_TABLE, 1e-9)


def test_rows_without_d_are_left_out_aloud(cli, tmp_path):
    path = saved(tmp_path, TABLE.replace("0.4,", "0.2,\n0.4,"))
    status, out, err = cli("solve", "--alpha", 0.75, "--table", path, "--json")
    assert (status, json.loads(out)["sorptivity"]) == (0, close(OF_TABLE, 1e-9))
    assert "left out: 4" in err


def test_a_fits_curve_brings_its_alpha_and_its_direction(cli, tmp_path):
    header = '"theta (%)","diffusivity (mm²/min^α)",low,high,"continued (mm²/min^α)",alpha\n'
    path = saved(tmp_path, header + "30.0,,,,4.0,0.5\n20.0,4.0,3.0,5.0,4.0,0.5\n5.0,,,,4.0,0.5\n")
    assert solved(cli, "--table", path)["sorptivity"] == close(-50 / math.gamma(1.25), 1e-9)
    assert "is for alpha = 0.5" in cli("solve", "--table", path, "--alpha", 1)[2]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TABLE.replace("0.4,", "0.05,"), (), "row 4 is out of order: theta = 0.05 follows 0.1"),
        (TABLE.replace("3e-9", "-3e-9"), (), "row 4: D must be greater than 0, not -3e-09"),
        (TABLE.replace("3e-9", "<3e-9"), (), "row 4, column 'diffusivity': '<3e-9'"),
        (TABLE.replace("diffusivity", "log D"), (), "headed theta and diffusivity, not"),
        (TABLE.replace("0.4,3e-9", "0,4,3e-9"), (), "row 4 has more cells"),
        ("theta,D,diffusivity\n0,1,1\n1,2,2\n", (), "'D' and 'diffusivity'"),
        ("theta,D\n0.1,2\n", (), "at least 2 rows"),
        ("", (), "no row holds two numbers"),
        (TABLE, ("--surface", 1.2), "surface = 1.2 is outside the range of this Table"),
        (TABLE, ("--law", "power"), "leave out --law"),
        (TABLE, ("--csv", "d.csv"), "twice"),
        (TABLE, ("--csv", "p.csv", "--plot", "d.csv"), "twice"),
    ],
)
def test_a_bad_table_is_refused(cli, tmp_path, monkeypatch, text, options, message):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli("solve", "--alpha", 1, "--table", saved(tmp_path, text), *options)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert (tmp_path / "d.csv").read_text() == text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--alpha 1", "one of --m, --law and --table"),
        ("--law power --m 2", "--alpha is required"),
        ("--alpha 1 --initial 0.1", "give --table, or --law"),
        ("--alpha 1 --law van-genuchen", "did you mean 'van-genuchten'"),
        ("--alpha 1 --law van-genuchten --n 2", "give ks and a"),
        ("--alpha 1 --law exponential --d 1 --n 2 --ks 3", "and not ks"),
        ("--alpha 1 --m 2 --initial 0.1 --boundary neumann", "--boundary is only for"),
        ("--alpha 1 --m 2 --initial 0.1 --value 2", "by --surface"),
        ("--alpha 1 --m 2 --d 1 --diffusivity 2", "the same factor"),
        ("--alpha 1 --m 2 --sheet A", "is for --table"),
        ("--alpha 1 --m 2 --initial 1", "must differ"),
        ("--alpha 1 --m -3 --initial 0", "no solution exists"),
        ("--alpha 1 --m 2 --method trapezoid --n 10.5", "whole number"),
    ],
)
def test_bad_options_exit_2_with_one_line(cli, options, message):
    status, out, err = cli("solve", *options.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_table_from_building_physics(cli):
    path = Path(__file__).parents[1] / "cases/files/brick_table.csv"
    for columns in ((), ("--theta-column", "A", "--d-column", "DWS")):
        result = solved(cli, "--alpha", 1, "--table", path, *columns)
        # Parlange's S² ≈ ∫(w + w₁) D dw, for D exponential between the later rows.
        w = np.linspace(3.1, 188, 2000)
        square = np.mean((w + 188) * np.geomspace(4e-9, 3.6e-6, 2000)) * (188 - 3.1)
        assert result["sorptivity"] == close(math.sqrt(square), 0.01)
