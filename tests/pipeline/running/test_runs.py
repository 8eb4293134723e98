import getpass
import hashlib
import json
import shutil
import socket

import pandas as pd
import pyarrow.parquet as pq
import pytest
from rocrate.rocrate import ROCrate

from tests.helpers import ROOT, WETFRONT, assert_csv_holds, close, execute, experiment, modified
from wetfront.pipeline.running.folder import workflow_in

GRID = "alpha: [0.5, 1], m: [1, 2, 7], diffusivity: 4e-6"
STORED = ROOT / "tests/stored_runs/version1"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    out = folder / "my {results} $HOME"
    done = execute(
        *WETFRONT, "run", experiment(folder, GRID, "[alpha]"), "--out", out, "--cores", 2
    )
    assert done.stdout == ""
    assert "6/6 jobs" in done.stderr
    return out


@pytest.fixture
def moved(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved")


def test_table_csv_and_plot(finished):
    table = pd.read_parquet(finished / "results/fronts.parquet")
    assert list(table) == ["alpha", "m", "diffusivity", "front", "error", "surface", "flux", "mass"]
    assert list(table["front"][3:5]) == close([3.2322508936092074e-3, 2.1806400576755056e-3], 1e-12)
    assert_csv_holds(finished / "results/fronts.csv", table)
    assert set(modified(finished / "results/fronts", "*")) == {
        "alpha~0.5.parquet",
        "alpha~1.parquet",
    }
    assert (finished / "results/fronts.png").read_bytes().startswith(b"\x89PNG")


def test_one_core_through_another_profile_gives_the_same_bytes(cli, finished, tmp_path):
    (tmp_path / "profile").mkdir()
    (tmp_path / "profile/config.yaml").write_text("cores: 1")
    file = experiment(tmp_path, GRID, "[alpha]")
    assert cli("run", file, "--out", tmp_path, "--profile", tmp_path / "profile")[0] == 0
    assert "Provided cores: 1" in (tmp_path / "results/_logs/snakemake.log").read_text()
    for name in ("results/fronts.csv", "results/fronts.png"):
        assert (tmp_path / name).read_bytes() == (finished / name).read_bytes()


def test_only_what_changed_runs(cli, moved, tmp_path):
    before = modified(moved)
    respelt = experiment(tmp_path, GRID.replace("[0.5, 1]", "[5e-1, 1.0]"), "[alpha]")
    assert "Nothing to be done" in cli("run", respelt, "--out", moved)[2]

    changed = experiment(tmp_path, GRID.replace("0.5", "0.7"), "[alpha]")
    planned = cli("run", changed, "--out", moved, "--dry-run")[1]
    assert "alpha~0.7" in planned
    assert "alpha~1" not in planned
    assert modified(moved) == before
    assert cli("run", changed, "--out", moved)[0] == 0
    new = {name for name, time in modified(moved).items() if before.get(name) != time}
    assert new == {"results/fronts.parquet", "results/fronts/alpha~0.7.parquet"}
    assert set(pd.read_parquet(moved / "results/fronts.parquet")["alpha"]) == {0.7, 1}
    assert cli("verify", moved)[0] == 0


def test_a_change_is_seen_even_without_snakemakes_notes(cli, moved, tmp_path):
    shutil.rmtree(moved / ".snakemake")
    assert (
        cli("run", experiment(tmp_path, GRID.replace("7", "9"), "[alpha]"), "--out", moved)[0] == 0
    )
    assert set(pd.read_csv(moved / "results/fronts.csv")["m"]) == {1, 2, 9}


def test_metadata_names_the_code_and_nobody(finished):
    for name, alphas in (("fronts.parquet", [0.5, 1]), ("fronts/alpha~1.parquet", [1])):
        text = pq.read_schema(finished / "results" / name).metadata[b"wetfront"].decode()
        stored = json.loads(text)
        assert (stored["format_version"], stored["task"]) == (3, "solve")
        assert stored["parameters"] == {"alpha": alphas, "m": [1, 2, 7], "diffusivity": [4e-6]}
        assert stored["versions"]["pandas"] == pd.__version__
        if (ROOT / ".git").exists():
            assert stored["commit"] == execute("git", "rev-parse", "HEAD", cwd=ROOT).stdout.strip()
        assert not any(
            f'"{secret}' in text for secret in ("/", getpass.getuser(), socket.gethostname())
        )


def test_the_crate_reads_back(finished):
    crate = ROCrate(finished)
    assert len(crate.data_entities) == 7 + len(workflow_in(ROOT))
    for entity in crate.data_entities:
        assert (
            entity["sha256"] == hashlib.sha256((finished / entity["name"]).read_bytes()).hexdigest()
        )
    gather = crate.get("#gather/fronts")
    assert {each["name"] for each in gather["object"] if each.type == "File"} == set(
        modified(finished, "*/fronts/*")
    )


def test_trace(cli, moved, tmp_path):
    status, out, _ = cli("trace", moved / "results/fronts.png")
    assert status == 0
    assert all(
        part in out
        for part in ("alpha~0.5.parquet", "task solve", "m = 1, 2, 7", "source hash", "numpy")
    )
    alone = shutil.copy(moved / "results/fronts.parquet", tmp_path)
    assert "diffusivity = 4e-06" in cli("trace", alone)[1]
    assert cli("trace", ROOT / "README.md")[0] == 2


def test_verify_names_damage_and_a_run_repairs_it(cli, moved, tmp_path):
    assert cli("verify", moved, "--recompute")[:2] == (
        0,
        "17 of 17 files are intact.\n6 of 6 recomputed points agree.\n",
    )
    text, part = moved / "results/fronts.csv", moved / "results/fronts/alpha~1.parquet"
    text.write_text(text.read_text().replace("0.5", "0.6"))
    part.write_bytes(part.read_bytes()[:100])
    (moved / "results/fronts.png").unlink()
    status, out, _ = cli("verify", moved)
    assert status == 1
    assert set(out.splitlines()[:-1]) == {
        "changed: results/fronts.csv",
        "truncated: results/fronts/alpha~1.parquet",
        "missing: results/fronts.png",
    }
    assert cli("run", experiment(tmp_path, GRID, "[alpha]"), "--out", moved)[0] == 0
    assert cli("verify", moved)[0] == 0


def test_recompute_catches_a_wrong_value_with_a_right_checksum(cli, moved):
    path, manifest = moved / "results/fronts.parquet", moved / "results/manifest.json"
    table = pd.read_parquet(path)
    table.loc[2, "front"] *= 1 + 1e-9
    table.to_parquet(path)
    content = json.loads(manifest.read_text())
    content["outputs"]["results/fronts.parquet"] |= {
        "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
        "bytes": 0,
    }
    manifest.write_text(json.dumps(content))
    assert cli("verify", moved)[0] == 0
    status, out, _ = cli("verify", moved, "--recompute")
    assert status == 1
    assert "alpha = 0.5, m = 7" in out


@pytest.mark.parametrize(
    ("content", "message"), [('{"format_version": 99}', "upgrade"), ("{", "damaged")]
)
def test_a_manifest_that_cannot_be_read(cli, moved, content, message):
    (moved / "results/manifest.json").write_text(content)
    status, _, err = cli("verify", moved)
    assert status == 2
    assert message in err


def test_an_edited_input_reruns_its_fit_alone(cli, tmp_path):
    for name, power in (("=a b.csv", 0.3), ("c.csv", 0.4)):
        (tmp_path / name).write_text(
            "t,front\n" + "".join(f"{t},{t**power}\n" for t in range(1, 9))
        )
    file, out = experiment(tmp_path, "file: '*.csv'", "[file]", "fit"), tmp_path / "out"
    assert cli("run", file, "--out", out)[0] == 0
    before = modified(out / "results/fronts")
    (tmp_path / "c.csv").write_text("t,front\n" + "".join(f"{t},{t**0.2}\n" for t in range(1, 9)))
    assert cli("run", file, "--out", out)[0] == 0
    assert {
        name for name, time in modified(out / "results/fronts").items() if before[name] != time
    } == {"file~c.csv.parquet"}
    table = pd.read_csv(out / "results/fronts.csv")
    assert list(table["file"]) == ["'=a b.csv", "c.csv"]
    assert list(table["alpha"]) == close([0.6, 0.4], 1e-8)
    checksum = hashlib.sha256((tmp_path / "c.csv").read_bytes()).hexdigest()
    assert checksum in cli("trace", out / "results/fronts.parquet")[1]
    (tmp_path / "c.csv").unlink()
    assert cli("verify", out, "--recompute")[0] == 0


def test_a_run_stored_in_format_version_1_still_opens(cli, tmp_path):
    assert cli("verify", STORED, "--recompute")[:2] == (
        0,
        "10 of 10 files are intact.\n5 of 5 recomputed points agree.\n",
    )
    assert "alpha~0.5.parquet" in cli("trace", STORED / "results/fronts.png")[1]
    assert pd.read_parquet(STORED / "results/fronts.parquet")["front"][3] == close(
        1.0903200288377528, 1e-12
    )
    assert (
        "results/fronts.parquet"
        in cli("run", STORED / "experiment.yaml", "--out", tmp_path, "--dry-run")[1]
    )
