"""Runs with enough jobs to be forked from one process."""

import os
import signal
import subprocess

import psutil

from tests.helpers import (
    WETFRONT,
    computed,
    execute,
    experiment,
    heed_ctrl_c,
    wait_for,
    write_files,
)
from tests.pipeline.study import whole_runs
from wetfront.pipeline.running.warm import LEAST_JOBS

MANY = f"m: {{from: 1, to: 3, count: {LEAST_JOBS}}}"


def test_forked_jobs_write_the_same_bytes_and_own_code_starts_afresh(tmp_path):
    study = "import sys\ndef f(a): return {'fresh': 'scipy.linalg' not in sys.modules}"
    write_files(tmp_path, study_py=study)
    file = experiment(tmp_path, f"alpha: 0.5, {MANY}", "m")
    file.write_text(file.read_text() + "  own: {task: 'study.py:f', grid: {a: 1}}\n")
    execute(*WETFRONT, "run", file, "--out", tmp_path / "forked")
    computed(file, tmp_path / "here")
    ours, theirs = (tmp_path / f"{name}/results/fronts.csv" for name in ("forked", "here"))
    assert ours.read_bytes() == theirs.read_bytes()
    assert (tmp_path / "forked/results/own.csv").read_text().lower().split()[1] == "1,true"


@whole_runs
def test_a_forked_job_tells_of_its_failure(tmp_path):
    grid = "alpha: 1, method: trapezoid, n: 10, m: " + str([0.1, *range(1, LEAST_JOBS)])
    done = execute(*WETFRONT, "run", experiment(tmp_path, grid, "m"), "--out", tmp_path, status=1)
    assert "too coarse" in done.stderr
    assert "Failed jobs: sweep fronts/m~0.1." in done.stderr
    assert len(list(tmp_path.glob("results/fronts/*.parquet"))) == LEAST_JOBS - 1


@whole_runs
def test_a_stopped_run_leaves_no_process(tmp_path):
    file = experiment(tmp_path, f"alpha: 0.5, method: trapezoid, n: 20000, {MANY}", "m")
    for number, status in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
        out = tmp_path / number.name
        command = [*WETFRONT, "run", file, "--out", out]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, preexec_fn=heed_ctrl_c) as run:
            wait_for(lambda out=out: list(out.glob("results/_logs/sweep/*/*.printed.txt")))
            family = psutil.Process(run.pid).children(recursive=True)
            os.kill(run.pid, number)
            assert run.wait(20) == status
        _, alive = psutil.wait_procs(family, timeout=5)
        assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []
