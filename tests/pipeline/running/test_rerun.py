"""A study of one's own through the real workflow, and again from its folder alone."""

import json
import shutil

import pandas as pd
import pytest
from rocrate.rocrate import ROCrate

from tests.helpers import ROOT, WETFRONT, execute, write_files

FILES = {
    "study_py": """
        import os
        import yaml
        import tools
        if "WITNESS" in os.environ:
            open(os.environ["WITNESS"], "w").close()
        def f(count, word="a"):
            print("working")
            return {"y": tools.inverse(count)}
    """,
    "tools_py": "def inverse(x):\n    return 1 / x",
    "cases_csv": "material,m\nbrick,2\n",
    "run_yaml": """
        license: CC-BY-4.0
        experiments:
          mine:
            task: study.py:f
            grid: {count: [0, 2]}
            split_by: count
            on_failure: record
          listed: {task: solve, cases: cases.csv, grid: {alpha: 1}}
    """,
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_files(folder / "my study", **FILES)
    done = execute(*WETFRONT, "run", "my study/run.yaml", "--out", "out", cwd=folder)
    assert done.stdout == ""
    assert done.stderr.splitlines()[-1].startswith("1 of 2 points failed")
    shutil.rmtree(folder / "my study")
    return folder / "out"


@pytest.fixture
def run(finished, tmp_path, monkeypatch):
    monkeypatch.setenv("WITNESS", str(tmp_path / "it ran"))
    return shutil.copytree(finished, tmp_path / "run")


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


def test_the_crate_holds_all_that_a_rerun_needs(cli, run, tmp_path):
    crate = ROCrate(run)
    assert crate.license == "CC-BY-4.0"
    crate.write(tmp_path / "crate")
    alone = tmp_path / "alone"
    for name in (entity["name"] for entity in crate.data_entities):
        (alone / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(run / name, alone / name)
    assert (alone / "results/_experiment.yaml").read_text().startswith("license")
    status, _, err = cli("rerun", alone, "--out", tmp_path / "new", "--trust")
    assert status == 0, err
    for name in ("mine.csv", "listed.csv", "_experiment.yaml", "_plan.json"):
        assert (tmp_path / "new/results" / name).read_text() == (run / "results" / name).read_text()
    assert cli("compare", run, tmp_path / "new")[0] == 0


def test_code_runs_only_with_trust(cli, run, tmp_path):
    for refused in (("rerun", run, "--out", tmp_path / "new"), ("verify", run, "--recompute")):
        status, _, err = cli(*refused)
        assert status == 2
        assert "study.py" in err
        assert "--trust" in err
    assert cli("verify", run)[0] == cli("compare", run, run)[0] == 0
    traced = cli("trace", run / "results/mine.png")[1]
    assert all(part in traced for part in ("code study.py", "code tools.py", "PyYAML 6"))
    assert {path.name for path in tmp_path.iterdir()} == {"run"}
    assert "3 of 3 recomputed points agree" in cli("verify", run, "--recompute", "--trust")[1]
    assert (tmp_path / "it ran").exists()


def test_an_edit_reruns_its_experiment_alone(cli, run, tmp_path):
    write_files(tmp_path, **FILES | {"run_yaml": FILES["run_yaml"].replace("CC-BY", "CC-BY-SA")})
    assert "Nothing to be done" in cli("run", tmp_path / "run.yaml", "--out", run)[2]
    assert ROCrate(run).license == "CC-BY-SA-4.0"
    assert cli("verify", run)[0] == 0
    write_files(tmp_path, tools_py=FILES["tools_py"].replace("1 /", "2 /"))
    planned = cli("run", tmp_path / "run.yaml", "--out", run, "--dry-run")[1]
    assert "results/mine/count~2.parquet" in planned
    assert "listed" not in planned


def test_versions_that_differ_are_named(cli, run, tmp_path):
    def age(manifest):
        manifest["jobs"]["gather/mine"]["environments_of_parts"][0]["versions"]["PyYAML"] = "0.1"

    edit(run / "results/manifest.json", age)
    err = cli("rerun", run, "--out", tmp_path / "new", "--trust", "--dry-run")[2]
    assert "PyYAML was 0.1, and is 6" in err
    assert "scipy" not in err


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("_plan.json", "lacks results/_plan.json"),
        ("_inputs/*", "the copy of cases.csv, is missing"),
        ("_code/*/tools.py", "tools.py is missing"),
    ],
)
def test_what_a_folder_lacks_is_named(cli, run, tmp_path, pattern, message):
    next((run / "results").glob(pattern)).unlink()
    status, _, err = cli("rerun", run, "--out", tmp_path / "new", "--trust")
    assert status == 2
    assert message in err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    "change",
    [
        lambda mine, listed: listed.update(name="../../escape"),
        lambda mine, listed: listed.update(split_by=["../m"]),
        lambda mine, listed: listed.update(task="os:system"),
        lambda mine, listed: listed.update(task="fit", cases={}, grid={"file": ["../cases.csv"]}),
        lambda mine, listed: listed["cases_file"].update(sha256="../../../cases.csv"),
        lambda mine, listed: mine["code"].update(file="../../../../study.py"),
        lambda mine, listed: mine["code"].update(folders=["/"]),
        lambda mine, listed: mine["code"]["files"].update({"../../../../x.py": "0" * 64}),
    ],
)
def test_a_plan_cannot_lead_outside_its_folder(cli, run, tmp_path, change):
    write_files(tmp_path, **FILES)
    edit(run / "results/_plan.json", lambda plan: change(*plan["experiments"]))
    assert cli("rerun", run, "--out", tmp_path / "new", "--trust")[0] == 2
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("name", ["../secret", "/etc/hostname", "results/link"])
def test_a_manifest_cannot_lead_outside_its_folder(cli, run, tmp_path, name):
    (tmp_path / "secret").write_text("secret")
    (run / "results/link").symlink_to(tmp_path / "secret")
    stored = {name: {"sha256": "0", "bytes": 0, "job": None}}
    edit(run / "results/manifest.json", lambda manifest: manifest["outputs"].update(stored))
    for command in (("verify", run), ("compare", run, run), ("trace", run / "results/mine.csv")):
        status, _, err = cli(*command)
        assert status == 2
        assert "leads outside" in err


@pytest.mark.parametrize(
    "change",
    [
        lambda job: job.pop("task"),
        lambda job: job.update(tolerance="tight"),
        lambda job: job.update(parameters={"count": 2}),
        lambda job: job.update(outputs={}),
        lambda job: job["code"].pop("files"),
        lambda job: job["environments_of_parts"][0].update(versions=[]),
    ],
)
def test_a_damaged_record_is_bad_input(cli, run, change):
    edit(run / "results/manifest.json", lambda manifest: change(manifest["jobs"]["gather/mine"]))
    for command in (("verify", run), ("compare", run, run), ("trace", run / "results/mine.csv")):
        status, _, err = cli(*command)
        assert status == 2
        assert "manifest.json is damaged" in err


def test_a_table_that_has_lost_an_axis_differs(cli, finished, run):
    table = run / "results/listed.parquet"
    pd.read_parquet(table).drop(columns="alpha").to_parquet(table)
    status, out, _ = cli("compare", finished, run)
    assert status == 1
    assert "listed.parquet lacks alpha" in out


def test_a_fault_of_ours_is_not_blamed_on_the_records(cli, run, monkeypatch):
    monkeypatch.setattr("wetfront.pipeline.provenance.trace.damage", None)
    monkeypatch.setattr("wetfront.pipeline.running.compare.damage", None)
    monkeypatch.setattr("wetfront.pipeline.running.verify.tolerance_of", None)
    commands = [("verify", run, "--recompute", "--trust"), ("compare", run, run)]
    for command in (*commands, ("trace", run / "results/mine.csv")):
        status, _, err = cli(*command)
        assert status == 1
        assert "internal error: TypeError" in err


@pytest.mark.parametrize(
    "stored", sorted((ROOT / "tests/stored_runs").iterdir()), ids=lambda p: p.name
)
def test_a_stored_run_of_each_format_runs_again(cli, stored, tmp_path):
    assert cli("verify", stored, "--recompute", "--trust")[0] == 0
    status, _, err = cli("rerun", stored, "--out", tmp_path, "--trust")
    assert status == 0, err
    assert ("lacks its experiment file" in err) == (stored.name == "version1")
    status, out, _ = cli("compare", stored, tmp_path)
    assert status == 0, out
