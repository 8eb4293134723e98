"""Runs on a real one-node Slurm, which these tests start on the loopback interface."""

import os
import signal
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.helpers import WETFRONT, execute, experiment, heed_ctrl_c, only_in_full, wait_for

pytestmark = only_in_full("starting Slurm needs root and the packages slurm-wlm and munge")

# Slurm binds to the host's name, and job steps look for their settings in /etc/slurm. Private
# namespaces give the daemons "localhost" and our folder there, and leave the machine as it is.
ISOLATED = 'hostname localhost && mount --bind "$0" /etc/slurm && exec "$@"'


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def write_settings(folder):
    settings = {
        "ClusterName": "wetfront",
        "SlurmUser": "root",
        "SlurmctldHost": "localhost(127.0.0.1)",
        "SlurmctldPort": free_port(),
        "SlurmdPort": free_port(),
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "AuthInfo": f"socket={folder}/munge",
        "StateSaveLocation": folder,
        "SlurmdSpoolDir": folder / "spool",
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "node.pid",
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "MailProg": "/bin/true",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SchedulerParameters": "batch_sched_delay=0",
        "SlurmdParameters": "config_overrides",
        "NodeName": "localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000",
        "PartitionName": "main Nodes=ALL Default=YES\nPartitionName=other Nodes=ALL",
    }
    (folder / "slurm.conf").write_text(
        "".join(f"{key}={value}\n" for key, value in settings.items())
    )
    (folder / "key").touch(0o600)
    (folder / "key").write_bytes(os.urandom(128))


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.split()


def submissions(out):
    return (out / "results/_logs/snakemake.log").read_text().count("has been submitted")


@pytest.fixture(scope="module", autouse=True)
def slurm():
    with ExitStack() as stack:
        # Not tmp_path: the path of a socket must be short.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        stack.enter_context(pytest.MonkeyPatch.context()).setenv(
            "SLURM_CONF", f"{folder}/slurm.conf"
        )
        write_settings(folder)

        def start(*command):
            daemon = subprocess.Popen(
                ["unshare", "--mount", "--uts", "sh", "-c", ISOLATED, folder, *command]
            )
            stack.callback(daemon.wait, 60)
            stack.callback(daemon.terminate)

        files = {"key-file": "key", "socket": "munge", "pid-file": "munge.pid", "seed-file": "seed"}
        start(
            "munged",
            "-F",
            "--force",
            *(f"--{flag}={folder / name}" for flag, name in files.items()),
        )
        wait_for((folder / "munge").exists)
        start("slurmctld", "-D", "-c")
        start("slurmd", "-D", "-c", "-N", "localhost")
        wait_for(lambda: "idle" in ask("sinfo", "-h", "-o", "%t"))
        yield
        for job in ask("squeue", "-h", "-o", "%i"):
            ask("scancel", job)
        wait_for(lambda: not ask("squeue", "-h"))


def test_a_cancelled_job_is_retried_and_results_equal_a_local_runs(tmp_path):
    file = experiment(tmp_path, "alpha: [0.5, 0.7, 1], m: {from: 1, to: 9, count: 500}", "[alpha]")
    local, cluster = tmp_path / "local", tmp_path / "on the cluster"
    execute(*WETFRONT, "run", file, "--out", local)
    options = ("--profile", "slurm", "--partition", "other", "--account", "physics")
    with subprocess.Popen([*WETFRONT, "run", file, "--out", cluster, *options]) as run:
        try:
            job, partition, account = wait_for(
                lambda: ask("squeue", "-h", "-t", "R", "-o", "%i %P %a")
            )
            execute("scancel", job)
            assert run.wait(300) == 0
        finally:
            run.kill()
    assert (partition, account) == ("other", "physics")
    assert submissions(cluster) == 2
    assert (cluster / "results/fronts.csv").read_bytes() == (
        local / "results/fronts.csv"
    ).read_bytes()
    execute(*WETFRONT, "verify", cluster)


def test_ctrl_c_cancels_the_submissions(tmp_path):
    file = experiment(tmp_path, "alpha: 0.01, m: {from: 1, to: 9, count: 100000}")  # many minutes
    command = [*WETFRONT, "run", file, "--out", tmp_path, "--profile", "slurm"]
    with subprocess.Popen(command, preexec_fn=heed_ctrl_c) as run:
        try:
            wait_for(lambda: ask("squeue", "-h", "-t", "R"))
            run.send_signal(signal.SIGINT)
            assert run.wait(120) == 130
        finally:
            run.kill()
    wait_for(lambda: not ask("squeue", "-h"), 90)


def test_the_paper_takes_a_handful_of_submissions(tmp_path):
    execute(*WETFRONT, "paper", "--out", tmp_path, "--profile", "slurm", timeout=1500)
    assert 1 <= submissions(tmp_path) <= 5
    assert len((tmp_path / "paper_figures/reproduction.csv").read_text().splitlines()) == 1 + 77


def test_a_failed_point_does_not_hold_back_its_group(tmp_path):
    file = experiment(tmp_path, "alpha: 1, m: 0.1, method: trapezoid, n: 10", name="coarse")
    file.write_text(file.read_text() + "  fine:\n    task: solve\n    grid: {alpha: 1, m: 2}\n")
    done = execute(
        *WETFRONT, "run", file, "--out", tmp_path, "--profile", "slurm", status=1, timeout=600
    )
    assert "m = 0.1" in done.stderr
    assert "1.09032002883" in (tmp_path / "results/fine.csv").read_text()
