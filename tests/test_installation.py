import json
import os
import re
import sys
import tomllib

import pandas as pd
import pyarrow.parquet as pq
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML

import wetfront
from tests.helpers import ROOT, close, execute, experiment, only_in_full

# Between them, these call each dependency.
SHORT_TESTS = (
    "cli",
    "measurements",
    "pipeline/experiments/test_cases.py",
    "pipeline/experiments/test_experiment_files.py",
    "pipeline/running/test_compare.py",
    "pipeline/running/test_rerun.py::test_the_crate_holds_all_that_a_rerun_needs",
)


def test_the_lock_pins_every_dependency_and_conda_reads_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = (ROOT / "requirements.lock").read_text().splitlines()
    assert all(re.fullmatch(r"[\w-]+==[\w.]+( ; .*)?", line) for line in lines)
    pins = dict(line.split(" ;")[0].split("==") for line in lines)
    for wanted in map(
        Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]
    ):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier
    conda = YAML(typ="safe").load(ROOT / "environment.yml")
    assert conda["channels"] == ["conda-forge"]
    in_conda = {line.split(" ;")[0] for line in conda["dependencies"][-1]["pip"]}
    assert in_conda <= {line.split(" ;")[0] for line in lines}
    needed = {canonicalize_name(Requirement(line).name) for line in project["dependencies"]}
    assert needed <= {pin.split("==")[0] for pin in in_conda}
    assert f"version: {wetfront.__version__}\n" in (ROOT / "CITATION.cff").read_text()


@only_in_full("installing downloads packages")
def test_a_wheel_and_a_git_url_work_with_no_checkout(tmp_path):
    binaries = tmp_path / "an environment/bin"
    execute(sys.executable, "-m", "venv", binaries.parent)
    pip = (binaries / "python", "-m", "pip")
    execute(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    execute(*pip, "install", "--constraint", ROOT / "requirements.lock", *tmp_path.glob("*.whl"))
    assert list(binaries.parent.glob("lib/*/site-packages/wetfront/py.typed"))

    def run(*arguments):
        environment = {"PATH": os.defpath, "HOME": str(tmp_path)}
        return execute(binaries / "wetfront", *arguments, cwd=tmp_path, env=environment).stdout

    def commit_in(path):
        return json.loads(pq.read_schema(tmp_path / path).metadata[b"wetfront"])["commit"]

    front = json.loads(run("solve", "--alpha", 1, "--m", 2, "--json"))["front"]
    assert front == close(1.0903200288377528, 1e-12)
    assert "Anomalous" in run("fit", ROOT / "examples/synthetic_uptake.csv")
    assert "uptake" in run("simulate", ROOT / "examples/simulate/field.yaml")
    run("paper", "--out", "the paper")
    run("verify", "the paper", "--recompute")
    assert len(pd.read_csv(tmp_path / "the paper/paper_figures/reproduction.csv")) == 77
    assert commit_in("the paper/results/fronts.parquet") is None

    run("run", ROOT / "examples/study.yaml", "--out", "own")
    run("rerun", "own", "--out", "own again", "--trust")
    assert "1 of 1 tables agree" in run("compare", "own", "own again")

    execute(*pip, "install", "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}")
    run("run", experiment(tmp_path, "alpha: 1, m: 2"), "--out", "from git")
    head = execute("git", "rev-parse", "HEAD", cwd=ROOT).stdout.strip()
    assert commit_in("from git/results/fronts.parquet") == head

    execute("git", "clone", ROOT, clone := tmp_path / "a clone")
    execute(*pip, "install", "--force-reinstall", "--no-deps", clone)
    run("run", "experiment.yaml", "--out", "from a clone")
    assert commit_in("from a clone/results/fronts.parquet") == head
    (clone / "src/wetfront/laws.py").write_text("# no longer what is installed")
    run("run", "experiment.yaml", "--out", "after an edit")
    assert commit_in("after an edit/results/fronts.parquet") is None


@only_in_full("installing downloads packages")
def test_the_lowest_versions_that_we_allow(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lowest = [
        f"{wanted.name}=={bound.version}"
        for wanted in map(Requirement, project["dependencies"])
        for bound in wanted.specifier
        if bound.operator == ">="
    ]
    assert len(lowest) == len(project["dependencies"])
    python = tmp_path / "lowest/bin/python"
    execute(sys.executable, "-m", "venv", python.parents[1])
    tools = [
        line
        for line in (ROOT / "requirements.lock").read_text().splitlines()
        if line.split("==")[0] in ("duckdb", "hypothesis", "mpmath", "polars", "pytest", "rocrate")
    ]
    execute(python, "-m", "pip", "install", "--no-compile", *lowest, *tools, "--editable", ROOT)
    short = [f"tests/{name}" for name in SHORT_TESTS]
    plain = {name: value for name, value in os.environ.items() if name != "WETFRONT_FULL_TESTS"}
    options = ("-q", "-p", "no:cacheprovider", "--basetemp", tmp_path / "scratch")
    execute(python, "-m", "pytest", *options, *short, cwd=ROOT, env=plain)
