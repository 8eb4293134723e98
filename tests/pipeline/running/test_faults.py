import errno
import fcntl
import os
import resource
import shutil
import signal
import subprocess
from contextlib import contextmanager

import pandas as pd
import pytest

from tests.helpers import (
    WETFRONT,
    execute,
    experiment,
    heed_ctrl_c,
    modified,
    only_in_full,
    wait_for,
)
from wetfront.cli.console import progress
from wetfront.pipeline.running.lock import HOLDER, lock

SLOW = "alpha: [0.5, 0.6, 0.7], m: {from: 1, to: 9, count: 2000}"


@contextmanager
def live_run(file, out):
    """A run on one core, from the moment that its first job has finished."""
    command = [*WETFRONT, "run", file, "--out", out, "--cores", "1"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c
    ) as process:
        try:
            wait_for(lambda: modified(out))
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "kill -9"])
def test_an_interrupted_run_resumes(cli, tmp_path, interrupt):
    file, out = experiment(tmp_path, SLOW, "[alpha]"), tmp_path / "out"
    with live_run(file, out) as process:
        # A link tells a kept file from a remade one. Its time cannot: Snakemake touches it soon.
        kept = {out / name: tmp_path / f"kept{i}" for i, name in enumerate(modified(out))}
        for part, link in kept.items():
            link.hardlink_to(part)
        process.send_signal(interrupt)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode in (130, -signal.SIGKILL)
    assert not (out / "results/fronts.parquet").exists()
    assert cli("run", file, "--out", out)[0] == 0
    assert all(part.samefile(link) for part, link in kept.items())
    assert len(pd.read_parquet(out / "results/fronts.parquet")) == 6000
    assert cli("verify", out)[0] == 0


def test_a_second_run_in_a_live_folder_is_refused(cli, tmp_path):
    file, out = experiment(tmp_path, SLOW, "[alpha]"), tmp_path / "out"
    with live_run(file, out) as process:
        status, _, err = cli("run", file, "--out", out)
        assert status == 2
        assert "another run is live" in err
        process.communicate()
        assert process.returncode == 0


@pytest.fixture
def no_flock(monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")  # as Lustre does

    monkeypatch.setattr(fcntl, "flock", unsupported)


@pytest.mark.usefixtures("no_flock")
def test_without_flock_a_live_run_keeps_its_folder_and_a_killed_one_does_not(tmp_path):
    os.close(lock(tmp_path))
    holder = tmp_path / HOLDER
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as other:
        holder.write_text(holder.read_text().replace(str(os.getpid()), str(other.pid), 1))
        with pytest.raises(ValueError, match="another run is live"):
            lock(tmp_path)
    os.close(lock(tmp_path))
    holder.write_text(f"{other.pid} on another-login-node")
    with pytest.raises(ValueError, match=f"another-login-node.*no flock.*delete .*{HOLDER}"):
        lock(tmp_path)


def test_without_flock_a_run_works_in_any_folder_and_frees_it(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import fcntl\ndef flock(*_): raise OSError(37, 'No locks available')\nfcntl.flock = flock"
    )
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    out = tmp_path / '~$HOME\'s "{α}" `id` 5%j \\ *\n'
    file = experiment(tmp_path, "alpha: 1, m: 2")
    execute(*WETFRONT, "run", file, "--out", out, env=os.environ | {"PYTHONPATH": path})
    assert "1.09032002883" in (out / "results/fronts.csv").read_text()
    assert not (out / HOLDER).exists()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (None, "there is none"),
        ("cores: [", "parse"),
        ("executor: slurp", "slurp"),
        ("corse: 2", "corse"),
    ],
)
def test_a_wrong_profile_is_refused(cli, tmp_path, settings, cause):
    if settings:
        (tmp_path / "config.yaml").write_text(settings)
    file, out = experiment(tmp_path, "alpha: 1, m: 2"), tmp_path / "out"
    status, _, err = cli("run", file, "--out", out, "--profile", tmp_path)
    assert status == 2
    assert cause in err
    assert not out.exists()


def test_a_log_gets_each_new_reason_for_a_wait_but_not_each_count(capsys):
    notes = ["9 pending (Priority)", "8 pending (Priority)", "8 pending (Resources)"]
    with progress("jobs") as update:
        for note in notes:
            update(0, 9, note)
    assert [line.split("; ")[1] for line in capsys.readouterr().err.splitlines()] == notes[::2]


def test_a_failed_point_is_named_and_the_other_jobs_are_kept(cli, tmp_path):
    file = experiment(tmp_path, "alpha: 1, m: [0.1, 2, 3], method: trapezoid, n: 10", "[m]")
    status, _, err = cli("run", file, "--out", tmp_path, "--cores", 1)
    assert status == 1
    assert "alpha = 1, m = 0.1, method = trapezoid, n = 10 failed" in err
    assert "larger n" in err
    assert set(modified(tmp_path / "results")) == {"fronts/m~2.parquet", "fronts/m~3.parquet"}
    assert "task solve" in cli("trace", tmp_path / "results/fronts/m~2.parquet")[1]


def big_profiles(folder):
    return experiment(
        folder, "alpha: 1, m: {from: 1, to: 9, count: 20}, points: 10000", task="profile"
    )


def assert_no_table(out):
    large = [path for path in (out / "results").rglob("*") if path.stat().st_size > 100_000]
    assert {path.suffix for path in large} <= {".jsonl"}  # the points that had finished
    assert not modified(out)


def test_a_failed_write_leaves_no_partial_table(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    done = execute(
        *WETFRONT, "run", big_profiles(tmp_path), "--out", tmp_path, status=1, preexec_fn=limit
    )
    assert "disk" in done.stderr
    assert_no_table(tmp_path)


@only_in_full("mounting a small disk needs root")
def test_a_full_disk_leaves_no_partial_table(tmp_path):
    disk, copy = tmp_path / "disk", tmp_path / "copy"
    disk.mkdir()
    # The mount is private to this shell, and goes when it ends.
    script = (
        'mount -t tmpfs -o size=1500k none "$DISK" && "$@"; s=$?; cp -r "$DISK" "$COPY"; exit $s'
    )
    command = (*WETFRONT, "run", big_profiles(tmp_path), "--out", disk)
    environment = os.environ | {"DISK": str(disk), "COPY": str(copy)}
    done = execute(
        shutil.which("unshare"),
        "--mount",
        "sh",
        "-c",
        script,
        "sh",
        *command,
        status=1,
        env=environment,
    )
    assert "disk" in done.stderr
    assert_no_table(copy)
    execute(*command[:-1], copy)
    assert len(pd.read_parquet(copy / "results/fronts.parquet")) == 200_000
