"""wetfront.run and wetfront.open_run, and a run's folder as a place to work in."""

import shutil
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import pytest

import wetfront
from tests.helpers import ROOT, computed, write_files
from tests.pipeline.study import Study, whole_runs

CODE = """
    import time
    import helper
    def s(x, file):
        note(x)
        time.sleep(0.1)
        return {"y": helper.K * int(open(file).read()) / x}
"""
SPEC = "grid: {x: [1, 2], file: 'data/*.txt'}"


@pytest.fixture
def study(tmp_path):
    write_files(tmp_path / "study", helper_py="K = 2", data__a_txt="3")
    return Study(tmp_path / "study", CODE)


@whole_runs
def test_a_run_on_a_scratch_disk_from_python(cli, study, tmp_path, capsys):
    """/dev/shm is another file system, where there is one."""
    other = "/dev/shm" if Path("/dev/shm").is_dir() else None
    with tempfile.TemporaryDirectory(dir=other) as scratch:
        study.out.mkdir()
        (study.out / "results").symlink_to(scratch)
        began = datetime.now(UTC)
        run = wetfront.run(study.plan(s=SPEC), out=study.out, cores=1)
        assert "jobs" in capsys.readouterr().err
        assert (list(run), list(run["s"]["y"])) == (["s"], [6, 3])
        made = run["s"].attrs["wetfront"]
        assert (made["task"], made["parameters"]["x"]) == ("study.py:s", [1, 2])
        assert began < datetime.fromisoformat(made["started"]) < datetime.now(UTC)
        ran = run.trace("s").split("made by sweep")[1].split("ran at ")[1].split()
        assert 0.2 <= float(ran[2]) < (datetime.now(UTC) - began).total_seconds()
        assert "2 of 2 recomputed" in cli("verify", study.out, "--recompute", "--trust")[1]
        assert cli("compare", study.out, study.out)[0] == 0
        assert cli("rerun", study.out, "--out", tmp_path / "new", "--trust", "--dry-run")[0] == 0
        assert wetfront.run(study.file, study.out, force="s", dry_run=True) is None
        assert "would make results/s.parquet" in capsys.readouterr().out
    assert "a link to nothing" in cli("run", study.file, "--out", study.out)[2]


@whole_runs
def test_errors_are_exceptions(study):
    with pytest.raises(ValueError, match="unknown axis"):
        wetfront.run(study.plan(s="grid: {z: 1}"), study.out)
    with pytest.raises(ValueError, match="does not exist"):
        wetfront.open_run(study.out)
    with pytest.raises(wetfront.ConvergenceError, match="(?s)x = 0.*ZeroDivisionError.*resumes"):
        wetfront.run(study.plan(s=SPEC.replace("1, 2", "0")), study.out)


def test_a_notebook_sees_the_experiments_and_their_state(study):
    study.out = study.folder / "<b>"
    study.run(s=SPEC.replace("1, 2", "0, 1") + ", on_failure: record")
    run = wetfront.open_run(study.out)
    assert repr(run).split()[-8:-3] == ["study.py:s", "x,", "file", "2", "1"]
    assert "<td>study.py:s</td>" in run._repr_html_()
    assert "<b>" not in run._repr_html_()
    with pytest.raises(KeyError, match="choose from s"):
        run["t"]
    (study.out / "results/s.parquet").write_text("x")
    assert repr(run).endswith("truncated")
    with pytest.raises(ValueError, match="truncated since it was made"):
        run["s"]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_every_stored_format_opens(version):
    folder = ROOT / f"tests/stored_runs/version{version}"
    run = wetfront.open_run(folder)
    assert set(run) == {path.stem for path in folder.glob("results/*.parquet")}
    for name, table in run.items():
        assert table.attrs["wetfront"]["format_version"] == version
        assert table.shape == pd.read_csv(folder / f"results/{name}.csv").shape
        assert f"made by gather {name}" in run.trace(name)
        assert name in run._repr_html_()


def test_the_stored_file_is_edited_and_run_with_the_folders_code(cli, study, tmp_path):
    study.run(s=SPEC)
    out = Path(shutil.move(study.out, tmp_path / "moved"))
    write_files(study.folder, helper_py="K = 1000")
    study.calls()
    file = out / "results/_experiment.yaml"
    file.write_text(file.read_text().replace("1, 2", "1, 2, 3"))
    command = ("rerun", out, "--out", tmp_path / "new", "--dry-run")
    assert cli(*command)[0] == 2
    assert "the edit is run" in cli(*command, "--trust")[2]
    assert list(computed(file, out)["s"]["y"]) == [6, 3, 2]
    assert study.calls() == ["3"]
    assert cli("verify", out)[0] == 0


def test_the_stored_file_never_takes_another_file_of_the_same_name(tmp_path):
    code = "def f(file): return {{'y': '{}' + open(file).read()}}"
    study = Study(tmp_path / "study", code.format("top"))
    write_files(study.folder, v2__study_py=code.format("v2"), d_txt="1")
    write_files(tmp_path, new__study_py=code.format("new"), new__d_txt="2")
    spec = "task: {}study.py:f, grid: {{file: {}d.txt}}"
    study.run(a=spec.format("", ""), b=spec.format("v2/", ""))
    study.file, study.out = study.out / "results/_experiment.yaml", tmp_path / "again"
    places = {"c": ("", ""), "d": ("v2/", ""), "e": [f"{tmp_path}/new/"] * 2}
    tables = study.run(**{name: spec.format(*place) for name, place in places.items()})
    assert [table["y"][0] for table in tables.values()] == ["top1", "v21", "new2"]
    with pytest.raises(ValueError, match="No such file"):
        study.run(a=spec.format("v3/", ""))


@pytest.mark.parametrize("version", [2, 3])
def test_the_stored_file_of_each_format_runs(tmp_path, version):
    old = shutil.copytree(
        ROOT / f"tests/stored_runs/version{version}/results", tmp_path / "a/results"
    )
    for name, table in computed(old / "_experiment.yaml", tmp_path / "b").items():
        pd.testing.assert_frame_equal(table, pd.read_parquet(old / f"{name}.parquet"), atol=1e-9)
