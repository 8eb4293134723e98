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
    assert conda["dependencies"][-1] == {"pip": lines}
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
    run("paper", "--out", "the paper")
    run("verify", "the paper", "--recompute")
    assert len(pd.read_csv(tmp_path / "the paper/paper_figures/reproduction.csv")) == 77
    assert commit_in("the paper/results/fronts.parquet") is None

    execute(*pip, "install", "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}")
    run("run", experiment(tmp_path, "alpha: 1, m: 2"), "--out", "from git")
    head = execute("git", "rev-parse", "HEAD", cwd=ROOT).stdout.strip()
    assert commit_in("from git/results/fronts.parquet") == head
