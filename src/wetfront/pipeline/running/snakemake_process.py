"""Snakemake as a child process that, with its jobs, never outlives its parent."""

import atexit
import gc
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

from wetfront.pipeline.provenance.sources import pipeline_folder
from wetfront.pipeline.running import warm

FORKING = "--fork-jobs"  # our own flag, which Snakemake does not see


def snakemake(
    root: Path,
    arguments: Sequence[str],
    on_line: Callable[[str], None],
    grace: float = 2,
    forking: bool = False,
) -> bool:
    """Run the workflow in root. After Ctrl-C, Snakemake has grace seconds to cancel its jobs."""
    command = [sys.executable, "-P", "-m", __name__, *[FORKING] * forking, "--nocolor", "--nolock"]
    command += ["--snakefile", str(pipeline_folder() / "Snakefile"), "--workflow-profile", "none"]
    command += [] if "--profile" in arguments else ["--profile", "none"]
    command += ["--directory", str(root.resolve()), *arguments]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PYTHONUNBUFFERED": "1"},
        start_new_session=True,
    ) as child:
        assert child.stdout
        try:
            for line in child.stdout:
                on_line(line)
            return child.wait() == 0
        except BaseException:
            with suppress(subprocess.TimeoutExpired, KeyboardInterrupt, ProcessLookupError):
                os.killpg(child.pid, signal.SIGINT)
                child.wait(grace)
            raise
        finally:
            with suppress(ProcessLookupError):  # also what a point that crashed had started
                os.killpg(child.pid, signal.SIGKILL)


def _die_with_parent() -> None:
    os.read(0, 1)  # the parent writes nothing, so this returns when it is gone
    os.killpg(0, signal.SIGKILL)


def _skip_unused_imports(arguments: list[str]) -> None:
    """Snakemake 9.27 spends half of its start on loading what most of our runs do not use."""
    from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

    if ("--profile", "none") in pairwise(arguments):
        # Slurm's plugin brings pandas, and calls scontrol.
        ExecutorPluginRegistry.module_prefix = "no executor has this prefix"
        if "--report" not in arguments:
            reports = import_module("snakemake_interface_report_plugins.registry")
            reports.ReportPluginRegistry.collect_plugins = lambda self: setattr(self, "plugins", {})
        # It loads these to see whether a rule's parameter is a table. Ours are text.
        modules: dict[str, Any] = sys.modules
        modules.update(pandas=None, polars=None)


def _status(arguments: list[str], server: socket.socket | None, root: Path) -> int:
    threading.Thread(target=_die_with_parent, daemon=True).start()
    _skip_unused_imports(arguments)
    from snakemake.cli import main

    if server:
        warm.divert_jobs(root, server)
    gc.freeze()
    gc.enable()
    try:
        main(arguments)
    except SystemExit as stop:
        return 1 if stop.code else 0
    return 0


def _main(arguments: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.disable()  # loading makes no garbage, so do not look for any
    root, forking = Path(arguments[arguments.index("--directory") + 1]), arguments[0] == FORKING
    with warm.serving(root) if forking else nullcontext() as server:
        status = _status(arguments[forking:], server, root)
    # Python would wait a second for the timer of Snakemake's rate limit, and then unload.
    atexit._run_exitfuncs()  # it removes its temporary folders there
    sys.stdout.flush()
    os._exit(status)


if __name__ == "__main__":
    _main(sys.argv[1:])
