"""environment.yml, built for real from conda-forge, with no compiler at hand."""

import json
import os
import re
import shutil

import pytest

import wetfront
from tests.helpers import ROOT, WETFRONT, execute, modified, only_in_full, snakemake, write_files

pytestmark = [
    only_in_full("building an environment downloads packages"),
    pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba on the PATH"),
]
PYTHON = re.search(r"python=([\d.]+)", (ROOT / "environment.yml").read_text())[1]
HEAD = ("git", "rev-parse", "HEAD")
STUDY = """
import sys, numpy, wetfront
def where(m):
    return {"python": sys.prefix, "numpy": numpy.__file__, "ours": wetfront.__file__}
"""
EXPERIMENTS = """
experiments:
  own: {task: "study.py:where", grid: {m: 2}}
  fronts: {task: solve, grid: {alpha: [0.5, 1], m: 2}}
"""


@pytest.fixture(scope="module")
def with_conda(tmp_path_factory):
    """The variables of a shell with conda, which Snakemake calls, and with no home of ours."""
    home = tmp_path_factory.mktemp("conda")
    variables = os.environ | dict.fromkeys(("CC", "CXX"), "false")
    variables |= {"MAMBA_ROOT_PREFIX": str(home / "mamba"), "CONDA_ENVS_PATH": str(home / "envs")}
    variables |= {"CONDA_REGISTER_ENVS": "false", "CONDA_CHANNELS": "conda-forge"}
    create = ("micromamba", "create", "--yes", "--override-channels", "--channel", "conda-forge")
    execute(*create, "--prefix", home / "base", "conda", env=variables)
    yield variables | {"PATH": os.pathsep.join([str(home / "base/condabin"), os.environ["PATH"]])}
    shutil.rmtree(home)


def jobs_of(run):
    return json.loads((run / "results/manifest.json").read_text())["jobs"].values()


def test_under_sdm_conda_jobs_run_that_python_and_this_wetfront(cli, with_conda, tmp_path):
    write_files(tmp_path, study_py=STUDY, run_yaml=EXPERIMENTS)
    out, file = tmp_path / "out", tmp_path / "run.yaml"
    plain = ("-s", ROOT / "Snakefile", "-d", out, "--configfile", file, "-c2")
    snakemake(*plain, "--sdm", "conda", env=with_conda)
    row = wetfront.open_run(out)["own"].iloc[0]
    assert row["python"].startswith(str(out / ".snakemake/conda"))
    assert row["numpy"].startswith(row["python"])
    assert os.path.samefile(row["ours"], wetfront.__file__)
    for job in jobs_of(out):
        assert job["conda"].startswith(f"python-{job['versions']['python']}-")
        assert job["versions"]["python"].startswith(f"{PYTHON}.")
        assert job["versions"]["wetfront"] == wetfront.__version__
        assert job["commit"] == execute(*HEAD, cwd=ROOT).stdout.strip()
    assert "in conda's python-" in cli("trace", out / "results/fronts.png")[1]
    assert "Nothing to be done" in execute(*WETFRONT, "run", file, "--out", out).stderr
    assert "Nothing to be done" in snakemake(*plain, "--sdm", "conda", "-n", env=with_conda)
    before = modified(out, "results/own*")
    file.write_text(file.read_text().replace("[0.5, 1]", "[0.5, 0.7, 1]"))
    assert "Kept from before: 2" in execute(*WETFRONT, "run", file, "--out", out).stderr
    assert modified(out, "results/own*") == before
    shutil.rmtree(out)


def test_after_the_readmes_steps_the_commit_is_known(with_conda, tmp_path):
    execute("git", "clone", ROOT, clone := tmp_path / "clone")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (steps,) = re.findall(r"```sh\n(conda env create.*?)```", readme, re.DOTALL)
    script = f'set -e\neval "$(conda shell.bash hook)"\n{steps}wetfront paper --out paper'
    said = execute("bash", "-c", script, cwd=clone, env=with_conda).stderr
    assert "tables agree with the published ones in all" in said
    for job in jobs_of(clone / "paper"):
        assert (job["commit"], job["dirty"]) == (execute(*HEAD, cwd=clone).stdout.strip(), False)
        assert job["conda"].startswith(f"python-{PYTHON}.")
