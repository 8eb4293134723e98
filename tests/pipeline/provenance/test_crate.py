"""The crate, against roc-validator's reading of the profiles and against the run's own files."""

import json
import shutil
import sys
from datetime import UTC, datetime
from importlib.resources import files

import pytest
from rocrate.rocrate import ROCrate

from tests.helpers import ROOT, computed, execute, write_files
from wetfront.pipeline.experiments.planning import read_plan
from wetfront.pipeline.provenance.manifest import list_what_finished

EXPERIMENTS = """
license: CC-BY-4.0
author: [Our "wet" lab, {name: A test, orcid: 0000-0000-0000-0001}]
experiments:
  fronts: {task: solve, grid: {alpha: [0.5, 1], m: {from: 1, to: 2, count: 101}}, split_by: alpha}
  own: {task: "study.py:note", cases: my cases.csv}
"""
STUDY = """
def note(a, save_to):
    (save_to / "50% ü.txt").write_text("saved")
    return {"b": 2 * a}
"""
# The RO-Crate library ships a later context, in which only these terms mean something else.
TERMS_OF_1_1 = {
    "ComputationalWorkflow": "https://bioschemas.org/ComputationalWorkflow",
    "FormalParameter": "https://bioschemas.org/FormalParameter",
    "input": "https://bioschemas.org/ComputationalWorkflow#input",
    "output": "https://bioschemas.org/ComputationalWorkflow#output",
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crate")
    write_files(folder, run_yaml=EXPERIMENTS, study_py=STUDY, **{"my cases_csv": "a\n1\n2\n"})
    (folder / "began").touch()
    computed(folder / "run.yaml", folder / "out")
    return folder / "out"


def faults(run, copy, spoil=None):
    """What the validator finds against the profiles' MUST, with the context inline and offline."""
    shutil.copytree(run, copy)
    crate = json.loads((copy / "ro-crate-metadata.json").read_text())
    assert crate["@context"][0] == "https://w3id.org/ro/crate/1.1/context"
    shipped = json.loads((files("rocrate") / "data/ro-crate.jsonld").read_bytes())["@context"]
    crate["@context"] = shipped | TERMS_OF_1_1 | crate["@context"][1]
    if spoil:
        spoil({entity["@id"]: entity for entity in crate["@graph"]})
    (copy / "ro-crate-metadata.json").write_text(json.dumps(crate))
    command = [sys.executable, "-c", "from rocrate_validator.cli import cli; cli()", "-y"]
    command += ["validate", "--offline", "--cache-path", copy.parent / "cache", "-f", "json"]
    command += ["-p", "workflow-run-crate", "-o", copy.parent / "report.json", copy]
    execute(*command, status=1 if spoil else 0)
    report = json.loads((copy.parent / "report.json").read_text())
    return [issue["message"] for issue in report["issues"]]


def test_the_validator_accepts_it(run, tmp_path):
    assert faults(run, tmp_path / "copy") == []


def test_the_validator_can_refuse(run, tmp_path):
    def spoil(entities):
        del entities["#parameter/gather"]["additionalType"]
        del entities["#gather/own"]["instrument"]

    found = " ".join(faults(run, tmp_path / "copy", spoil))
    assert "additionalType" in found
    assert "instrument" in found


def test_the_run_and_each_job_is_an_action(run):
    crate = ROCrate(run)
    whole, *jobs = crate.root_dataset["mentions"]
    assert whole["instrument"] is crate.mainEntity
    assert (run / crate.mainEntity.id).read_bytes() == (ROOT / "workflow/Snakefile").read_bytes()
    assert whole["actionStatus"].endswith("CompletedActionStatus")
    assert {"results/_experiment.yaml", "results/own.parquet"} <= {
        each.id for each in (*whole["object"], *whole["result"])
    }
    assert len(jobs) == 5
    began = datetime.fromtimestamp((run.parent / "began").stat().st_mtime - 1, UTC).isoformat()
    for job in jobs:
        assert began < whole["startTime"] <= job["startTime"] < job["endTime"] <= whole["endTime"]
    part = crate.get("#sweep/fronts/alpha~0.5")
    values = {each["name"]: each["value"] for each in part["object"]}
    assert values == {"task": "solve", "alpha": "0.5", "m": "101 values from 1.0 to 2.0"}
    assert [each.id for each in part["result"]] == ["results/fronts/alpha~0.5.parquet"]


def test_files_have_formats_and_only_results_have_the_licence(run):
    described = {
        file.get("alternateName", file["name"].rpartition("/")[2]): (
            file["encodingFormat"],
            file.get("license"),
        )
        for file in ROCrate(run).data_entities
    }
    assert described["own.parquet"] == ("application/vnd.apache.parquet", "CC-BY-4.0")
    assert described["50% ü.txt"] == ("text/plain", "CC-BY-4.0")
    assert described["my cases.csv"] == ("text/csv", None)
    assert described["Snakefile"] == ("text/plain", "MIT")


def test_the_authors_are_those_of_the_file_or_none(run, tmp_path):
    crate = ROCrate(run)
    authors = crate.root_dataset["author"]
    assert [each["name"] for each in authors] == ['Our "wet" lab', "A test"]
    assert authors[1].id == "https://orcid.org/0000-0000-0000-0001"
    assert crate.get("#run")["agent"] == authors
    write_files(tmp_path, run_yaml="experiments: {s: {task: solve, grid: {alpha: 1, m: 2}}}")
    computed(tmp_path / "run.yaml", tmp_path / "out")
    text = (tmp_path / "out/ro-crate-metadata.json").read_text()
    assert not any(word in text for word in ("Person", "author", "agent", str(tmp_path)))


@pytest.mark.parametrize("author", ["3", "''", "{nmae: A}", "[{name: A, orcid: 12}]"])
def test_a_bad_author_is_refused(tmp_path, author):
    write_files(tmp_path, run_yaml=f"author: {author}\nexperiments: {{s: {{task: solve}}}}")
    with pytest.raises(ValueError, match="line 1, at author"):
        read_plan(tmp_path / "run.yaml")


def test_a_run_that_failed_says_so(run, tmp_path):
    list_what_finished(shutil.copytree(run, tmp_path / "copy"))
    assert ROCrate(tmp_path / "copy").get("#run")["actionStatus"].endswith("FailedActionStatus")
