"""A point fails alone, however it fails."""

import os

import psutil
import pytest

from tests.helpers import WETFRONT, execute, wait_for
from tests.pipeline.study import Study, whole_runs
from wetfront import ConvergenceError
from wetfront.pipeline.experiments import points, worker
from wetfront.pipeline.tasks import fronts

CODE = """
    import ctypes, os, subprocess, sys, time
    def s(x):
        note(x)
        print("at", x)
        if x == 2:
            {}
        return dict(y=x)
"""
HOG = "hog = b'x' * 2**20 * {memory}"


@pytest.fixture(autouse=True)
def _no_grace(monkeypatch):
    for module in (points, worker):
        monkeypatch.setattr(module, "GRACE_SECONDS", 0)


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ("ctypes.string_at(0)", "study.py, line 6: it was killed by SIGSEGV.*printed: at 2$"),
        ("os.abort()", "SIGABRT.*printed: at 2$"),
        ("os.kill(os.getpid(), 9)", "SIGKILL, as when memory runs out.*printed: at 2$"),
        ("os._exit(0)", "exit status 0; it last printed: at 2$"),
        ("os.write(2, b'STOP singular\\n'); os._exit(7)", r"status 7.*at 2 \| STOP singular$"),
        ("c = ctypes.CDLL(None); c.puts(b'from C'); c.abort()", r"SIGABRT.*at 2 \| from C$"),
        ("ctypes.PyDLL(None).sleep(600)", "timeout of 2 s; it last printed: at 2$"),
        ("sys.stdin = open(0); input()", "EOFError"),
        ("bytes(2**60)", "study.py, line 6: MemoryError"),
        ("subprocess.run('kill -9 $$', shell=True, check=True)", "SIGKILL"),
        (HOG, "passed the memory of"),
        (
            f'subprocess.run([sys.executable, "-c", "{HOG}; import time; time.sleep(600)"])',
            "memory",
        ),
    ],
    ids=lambda text: text[:24],
)
def test_it_becomes_that_points_row(cli, tmp_path, fault, said):
    memory = psutil.Process().memory_info().rss // 2**20 + 50  # the worker is a fork of us
    study = Study(tmp_path, CODE.format(fault.format(memory=memory)))
    limit = f"memory: {memory}" if "hog" in fault else f"timeout: {2 if 'timeout' in said else 99}"
    study.run(s=f"grid: {{x: [1, 2, 3]}}, on_failure: record, {limit}")
    table = study.table("s")
    assert (table["y"], table["failure"][::2]) == ([1, None, 3], [None, None])
    assert study.run()["s"]["failure"].str.contains(said)[1], table["failure"]
    assert study.calls() == ["1", "2", "3"]
    if "SIGSEGV" in said:
        assert "3 of 3 recomputed" in cli("verify", study.out, "--recompute", "--trust")[1]


def test_without_record_it_is_named_and_the_others_are_kept(tmp_path):
    study = Study(tmp_path, CODE.format("os.abort()"))
    for new in (["1", "2", "3"], ["2"]):
        with pytest.raises(ConvergenceError, match="s: the point x = 2 failed: .*SIGABRT.*at 2"):
            study.run(s="grid: {x: [1, 2, 3]}")
        assert study.calls() == new
    assert not list(study.out.rglob("*.parquet"))


@whole_runs
def test_a_timeout_is_for_one_point_and_ends_what_it_started(tmp_path):
    code = """
        import subprocess, time
        time.sleep(1.2)
        def s(x):
            time.sleep(0.3)
            if x == 5:
                child = subprocess.Popen(["sleep", "600"])
                note(child.pid)
                child.wait()
            return {"y": x}
    """
    study = Study(tmp_path, code)
    study.run(s="grid: {x: [1, 2, 3, 4, 5]}, on_failure: record, timeout: 1")
    assert study.table("s")["y"] == [1, 2, 3, 4, None]
    pid = int(*study.calls())
    wait_for(lambda: not psutil.pid_exists(pid) or psutil.Process(pid).status() == "zombie", 10)


def test_a_crash_while_loading_is_no_points_failure(tmp_path):
    code = f"import os\nif os.getpid() != {os.getpid()}: os.abort()\ndef s(x): pass"
    with pytest.raises(ValueError, match="while it was loaded: study.py, line 2.*SIGABRT"):
        Study(tmp_path, code).run(s="grid: {x: 1}, on_failure: record")


def test_a_fault_of_a_built_in_task_is_not_blamed_on_the_input(tmp_path, monkeypatch):
    monkeypatch.setattr(fronts, "solved", lambda **_: int("x"))
    table = Study(tmp_path, "").run(s="task: solve, grid: {alpha: 1, m: 1}, on_failure: record")
    assert "a fault of wetfront" in table["s"]["failure"][0]


@whole_runs
def test_every_failed_job_is_named_and_limits_hold(cli, tmp_path):
    code = """
        import os, time
        def whole(x):
            os.kill(os.getppid(), 9)
            time.sleep(600)
        def quiet(x):
            os._exit(0)
        def large(x):
            note(os.environ["OMP_NUM_THREADS"])
            time.sleep(0.5)
            note("end")
            return {"y": "text"}
    """
    study = Study(tmp_path, code)
    file = study.plan(
        whole="grid: {x: 1}, on_failure: record",
        quiet="grid: {x: [1, 2]}, split_by: x",
        large=f"grid: {{x: [a, b]}}, split_by: x, threads: 2, memory: {10**7}",
    )
    said = execute(*WETFRONT, "run", file, "--out", study.out, "--cores", 4, status=1).stderr
    assert "Failed jobs: sweep quiet/x~1, sweep quiet/x~2, sweep whole/all." in said
    assert "sweep whole/all was killed as a whole" in said
    assert study.calls() == ["2", "end"] * 2  # one at a time
    assert not (study.out / "results/whole.parquet").exists()
