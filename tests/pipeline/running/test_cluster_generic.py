"""The cluster-generic profile, with a stand-in for PBS's qsub that runs each script here."""

import os
import re
import signal
import subprocess
import sys

import pandas as pd
import pytest

from tests.helpers import (
    ROOT,
    WETFRONT,
    close,
    execute,
    experiment,
    snakemake,
    wait_for,
    write_files,
)
from tests.pipeline.study import whole_runs

pytestmark = whole_runs
FRONT = 1.0903200288377528  # at α = 1, m = 2
# As a scheduler does, it runs a copy of the script, elsewhere and in a session of its own.
QSUB = """
import getopt, os, subprocess, sys
options, (script,) = getopt.getopt(sys.argv[1:], "VN:j:o:l:")
assert os.path.isdir(dict(options)["-o"])
quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
job = subprocess.Popen(["sh", "-c", open(script).read()], cwd="/", start_new_session=True, **quiet)
print(job.pid, *sys.argv[1:-1], file=open(os.path.dirname(__file__) + "/submitted", "a"))
print(f"{job.pid}.server")
"""


@pytest.fixture
def submitted(tmp_path, monkeypatch):
    (qsub := tmp_path / "bin/qsub").parent.mkdir()
    qsub.write_text(f"#!{sys.executable}{QSUB}")
    qsub.chmod(0o755)
    (log := qsub.with_name("submitted")).touch()
    monkeypatch.setenv("PATH", f"{qsub.parent}{os.pathsep}{os.environ['PATH']}")
    return lambda: log.read_text().splitlines()


def test_short_jobs_share_a_submission(cli, submitted, tmp_path):
    file, out = experiment(tmp_path, "alpha: 1, m: [1, 2, 3]", "m"), tmp_path / "it's $here"
    execute(*WETFRONT, "run", file, "--out", out, "--profile", "cluster-generic", timeout=300)
    assert pd.read_parquet(out / "results/fronts.parquet")["front"][1] == close(FRONT, 1e-12)
    (line,) = submitted()
    assert re.search(r"-l select=1:ncpus=2:mem=1600mb -l walltime=\d+:00$", line)
    assert cli("verify", out)[0] == 0


def test_plain_snakemake_takes_the_profile(submitted, tmp_path):
    options = ("--configfile", experiment(tmp_path, "alpha: 1, m: 2"), "-d", "a run")
    profile = ("--profile", ROOT / "workflow/profiles/cluster-generic")
    snakemake("-s", ROOT / "Snakefile", *options, *profile, cwd=tmp_path, timeout=300)
    assert list(pd.read_csv(tmp_path / "a run/results/fronts.csv")["front"]) == close(
        [FRONT], 1e-12
    )
    assert len(submitted()) == 1


def test_a_job_at_its_walltime_is_tried_again_and_a_failed_point_is_named(submitted, tmp_path):
    study = f"""
        import os, time
        def f(a):
            if not os.path.exists({str(tmp_path / "began")!r}):
                os.mkdir({str(tmp_path / "began")!r})
                time.sleep(600)
            return {{"b": 1 / a}}
    """
    write_files(
        tmp_path, study_py=study, run_yaml="experiments: {s: {task: 'study.py:f', grid: {a: 0}}}"
    )
    command = [*WETFRONT, "run", "run.yaml", "--out", "out", "--profile", "cluster-generic"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as run:
        try:
            wait_for((tmp_path / "began").exists)
            os.killpg(int(submitted()[0].split()[0]), signal.SIGTERM)
            said = run.communicate(timeout=300)[1]
        finally:
            run.kill()
    assert run.returncode == 1
    assert "the point a = 0 failed" in said
    assert len(submitted()) == 3


def test_a_refusal_is_told_in_the_schedulers_words(submitted, tmp_path):
    (tmp_path / "bin/qsub").write_text("#!/bin/sh\necho 'qsub: Unknown queue' >&2; exit 1")
    file = experiment(tmp_path, "alpha: 1, m: [1, 2]", "m")
    options = ("--out", tmp_path / "out", "--profile", "cluster-generic")
    said = execute(*WETFRONT, "run", file, *options, status=1, timeout=300).stderr
    assert "not submitted: qsub: Unknown queue" in said
    assert "killed" not in said
