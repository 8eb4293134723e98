"""Several specimens in a file: through the command, from Python, and as a task."""

import json

import pytest

from tests.helpers import ROOT, close
from wetfront import fit_file
from wetfront.pipeline.tasks.fits import fit as fit_task

THREE = ROOT / "tests/cases/three_specimens.csv"


@pytest.fixture
def with_bad_ones(tmp_path):
    path = tmp_path / "specimens.csv"
    typo = "".join(f"$D_{{,{t},{y}\n" for t, y in ((1, 1), (4, "2.o"), (9, 3), (16, 4), (25, 5)))
    path.write_text(THREE.read_text() + typo + "E,1,1\nE,4,2\n")
    return path


def test_one_bad_specimen_does_not_stop_the_others(cli, with_bad_ones, tmp_path):
    status, out, _ = cli("fit", with_bad_ones, "--by", "specimen", "--plot", tmp_path / "all.svg")
    rows = {line.split()[0]: line.split() for line in out.splitlines() if line}
    assert status == 0
    assert float(rows["B"][rows["B"].index("size") + 1]) == close(1, 0.01)
    assert rows["E"] == ["E", "failed"]
    assert "Could not fit $D_{: row 24" in out
    assert (tmp_path / "all.svg").stat().st_size
    each = json.loads(cli("fit", with_bad_ones, "--by", "specimen", "--json")[1])["specimens"]
    assert list(each) == ["A", "B", "C", "$D_{", "E"]
    assert "too few points" in each["E"]["error"]


def test_python_gives_what_the_command_prints(cli):
    pooled, each = fit_file(THREE), fit_file(str(THREE), by="specimen", direction="horizontal")
    assert f"{pooled}\n" == cli("fit", THREE)[1]
    assert f"{each}\n" == cli("fit", THREE, "--by", "specimen", "--direction", "horizontal")[1]
    assert (list(each), each.failures) == (["A", "B", "C"], {})
    assert each["A"].direction == "horizontal"
    assert [text.get_text() for text in each.plot().axes[1].get_yticklabels()] == ["A", "B", "C"]


def test_columns_side_by_side_can_be_named(cli, tmp_path):
    path = tmp_path / "wide.csv"
    path.write_text("t,oak,pine,ash\n" + "".join(f"{k * k},{k},{3 * k},\n" for k in range(1, 7)))
    for options in (["--front", "oak,pine,ash"], ["--front", "B", "--front", "C", "--front", "D"]):
        each = json.loads(cli("fit", path, *options, "--json")[1])["specimens"]
        assert each["pine"]["coefficient"]["value"] == close(3, 1e-6)
        assert "error" in each["ash"]
    assert list(fit_file(path, front=["oak", "pine"])) == ["oak", "pine"]


def test_profiles_of_several_specimens(tmp_path):
    header, *rows = (ROOT / "tests/cases/moist_start.csv").read_text().splitlines()
    path = tmp_path / "cores.csv"
    path.write_text("\n".join([f"core,{header}", *(f"{c},{row}" for c in "AB" for row in rows)]))
    each = fit_file(path, by="core", fix={"alpha": 1}, intervals=False)
    assert [fit.m.value for fit in each.values()] == close([4, 4], 0.05)
    assert each.plot().axes[1].get_xlabel() == "m"
    assert "diffusivity" in str(each)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--by", "specimens"), "did you mean"),
        (("--by", "time"), "a column of the fit"),
        (("--by", "specimen", "--t-max", 5), "none of the 3 specimens"),
        (("--by", "specimen", "--direction", "left"), "horizontal, up, down"),
        (("--t-zero", "9:15"), "--t-zero"),
        (("--dates", "ydm"), "dmy, mdy"),
        (("--uptake", "C,Z"), "unknown column 'Z'"),
    ],
)
def test_refusals(cli, options, message):
    status, out, err = cli("fit", THREE, *options)
    assert (status, out) == (2, "")
    assert message in err


def test_the_task_gives_each_specimen_a_row(with_bad_ones):
    rows = {row["specimen"]: row for row in fit_task(str(with_bad_ones), by="specimen")}
    assert [rows[name]["size"] for name in "ABC"] == close([2, 1, 0.6], 0.01)
    assert (rows["A"]["best"], rows["A"]["size_unit"]) == ("classical", "g/min^0.5")
    assert (rows["E"]["verdict"], rows["E"]["alpha"]) == ("failed", None)
    (single,) = fit_task(str(ROOT / "tests/cases/vertical_rise.csv"), direction="up")
    assert single["height_low"] < 160 < single["height_high"]
    assert list(single) == list(rows["E"])
