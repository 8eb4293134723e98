"""Local jobs as forks of a process that has loaded their libraries, which take most of a short job.

A job runs the same script as under its rule's shell command, with the same log. One that runs a
user's code or has limits still gets a new interpreter, so that its memory and threads are its own.
"""

import gc
import json
import os
import re
import runpy
import signal
import socket
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from wetfront.pipeline.provenance.jobs import LOGS
from wetfront.pipeline.provenance.sources import SCRIPTS

STEPS = "sweep|gather|plot|layout"
LEAST_JOBS = 20  # for fewer, the loading gains little
THREADS = ("OMP", "OPENBLAS", "MKL")  # Snakemake sets these to a job's threads


def _forked(work: Callable[[], None], closing: socket.socket) -> int:
    if not (pid := os.fork()):
        try:
            closing.close()
            work()
        except SystemExit as stop:
            print(f"{stop.code}\n" * isinstance(stop.code, str), end="", file=sys.stderr)
        except BaseException:
            traceback.print_exc()
        finally:
            sys.stderr.flush()
            os._exit(1)
    return pid


def _reap() -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _job(step: str, argument: str, log: str) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666), 2)
    sys.argv[1:] = [argument]
    runpy.run_path(str(SCRIPTS / f"{step}.py"), run_name="__main__")


def _attend(descriptor: int) -> None:
    """Run the job that is asked for, and answer with how it ended."""
    with socket.socket(fileno=descriptor) as line:
        with line.makefile() as text:
            request = json.loads(text.readline())
        job = _forked(lambda: _job(*request), closing=line)
        line.sendall(str(os.waitpid(job, 0)[1]).encode())


def _serve(root: Path, requests: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends when Snakemake does
    os.chdir(root)
    os.environ.update({f"{library}_NUM_THREADS": "1" for library in THREADS})
    runpy.run_path(str(SCRIPTS / "preload.py"))
    gc.freeze()
    gc.enable()
    while descriptors := socket.recv_fds(requests, 1, 1)[1]:
        _reap()
        _forked(lambda: _attend(descriptors[0]), closing=requests)
        os.close(descriptors[0])
    _reap()


@contextmanager
def serving(root: Path) -> Iterator[socket.socket]:
    """Enter this before any thread has started."""
    ours, theirs = socket.socketpair()
    with theirs:
        server = _forked(lambda: _serve(root, theirs), closing=ours)
    with ours:
        yield ours
    os.waitpid(server, 0)  # so that the jobs' time and memory count as the run's


def _status(server: socket.socket, *request: str) -> bytes:
    """Nothing, if the server is gone."""
    ours, theirs = socket.socketpair()
    with ours, suppress(OSError):
        with theirs:
            socket.send_fds(server, [b"."], [theirs.fileno()])
        ours.sendall(json.dumps(request).encode() + b"\n")
        return ours.recv(16)
    return b""


def divert_jobs(root: Path, server: socket.socket) -> None:
    from snakemake.exceptions import SpawnedJobError
    from snakemake.executors import local

    from wetfront.pipeline.experiments.plan import stored_plan

    cold = {
        name for name, each in stored_plan(root).experiments.items() if each.code or each.limits
    }
    in_shell = local.run_wrapper

    def run(*job: Any) -> None:
        outputs, logs, status = job[2], job[7], b""
        if match := logs and re.fullmatch(f"{LOGS}/({STEPS})/(([^/]*).*)[.]log", logs[0]):
            log, step, name, experiment = match[0], *match.groups()
            if experiment not in cold:
                status = _status(server, step, outputs[0] if step == "sweep" else name, log)
        if not status:
            in_shell(*job)
        elif int(status):
            raise SpawnedJobError

    local.run_wrapper = run
