import math

import pytest

from tests.helpers import ROOT, assert_csv_holds, close, computed, reference
from wetfront import laws, solve_general
from wetfront.pipeline.tasks.builtin import TASKS

SOLVE, PROFILE = TASKS["solve_general"], TASKS["profile_general"]


def test_a_point_takes_only_its_own_laws_parameters():
    row = reference("diffusivities").loc[5]
    (result,) = SOLVE(alpha=0.75, law="exponential", d=1.0, n=4.0, m=3.0)
    names = ["sorptivity", "depth_10", "depth_50", "depth_90"]
    assert [result[name] for name in names] == close(list(row[names]), 1e-8)
    assert result["front"] is None


def test_cases_may_mix_laws_and_tables(tmp_path):
    (tmp_path / "d.csv").write_text("theta,D\n0,4\n1,4\n")
    cases = "name,law,d,m,n,file\nA,power,9,0,,\nB,Exponential,1,,0,\nC,,,,,d.csv\nD,power,1,2,,\n"
    (tmp_path / "cases.csv").write_text(cases)
    spec = "{task: solve_general, cases: cases.csv, grid: {alpha: 1}}"
    (tmp_path / "e.yaml").write_text(f"experiments:\n  mixed: {spec}\n")
    table = computed(tmp_path / "e.yaml", tmp_path / "out")["mixed"].sort_values("name")
    assert list(table["sorptivity"] * math.pi**0.5 / 2)[:3] == close([3, 1, 2], 1e-9)
    assert list(table["front"].isna()) == [True, True, True, False]


def test_the_example_of_soils(tmp_path):
    table = computed(ROOT / "examples/soils.yaml", tmp_path)["soils"]
    assert_csv_holds(tmp_path / "results/soils.csv", table)
    loam = solve_general(0.8, laws.VanGenuchten(24.96, 0.036, 1.56, 0.5, 0.078, 0.43), 0.078, 0.43)
    assert len(table) == 36
    assert table.query("soil == 'loam' and alpha == 0.8")["front"].item() == loam.front


def test_the_profile_of_a_table(tmp_path):
    (tmp_path / "d.csv").write_text("theta,D\n0,1\n2,1\n")
    rows = PROFILE(alpha=1.0, file=str(tmp_path / "d.csv"), points=5)
    assert [row["u"] for row in rows] == close([2 * math.erfc(r["eta"] / 2) for r in rows], 1e-7)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({}, "either law"),
        ({"file": ["d.csv"], "d": [1]}, "either law"),
        ({"law": ["power", "exponential"], "d": [1], "m": [2]}, "give n"),
        ({"law": ["power"], "d": [1], "m": [2], "ks": [1]}, "and not ks"),
        ({"law": ["van-genuchten"], "ks": [1], "a": [1], "n": [2, 0.5]}, "not 0.5"),
        ({"law": ["power"], "d": [1], "m": [2], "initial": [0, -1]}, "initial = -1.0 is outside"),
    ],
)
def test_a_wrong_grid_is_refused_before_the_run(grid, message):
    with pytest.raises(ValueError, match=message):
        SOLVE.check({"alpha": [1.0], **grid})


def test_the_task_warns_of_a_table_for_another_alpha_as_the_command_does(cli, tmp_path):
    (tmp_path / "d.csv").write_text("theta,D,alpha\n0,1,0.8\n1,2,0.8\n")
    spec = "{task: solve_general, grid: {alpha: [0.8, 1], file: d.csv}}"
    (tmp_path / "e.yaml").write_text(f"experiments:\n  other: {spec}\n")
    for command in (
        ("solve", "--table", tmp_path / "d.csv", "--alpha", 1),
        ("run", tmp_path / "e.yaml", "--out", tmp_path / "out"),
        ("run", tmp_path / "e.yaml", "--out", tmp_path / "out"),  # with nothing to do
    ):
        status, _, err = cli(*command)
        assert (status, err.count("D is for alpha = 0.8, not 1,")) == (0, 1)
