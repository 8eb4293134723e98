"""Run a plan's jobs through Snakemake, here or on a cluster."""

import os
import re
import warnings
from collections import deque
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, TextIO

from wetfront.pipeline.experiments.plan import Plan
from wetfront.pipeline.provenance.jobs import LOGS, PLAN, Job, disk_is_full
from wetfront.pipeline.provenance.manifest import list_what_finished
from wetfront.pipeline.provenance.records import is_current, pending
from wetfront.pipeline.provenance.sources import pipeline_folder
from wetfront.pipeline.running import folder, warm
from wetfront.pipeline.running.snakemake_process import snakemake
from wetfront.pipeline.slurm import QUEUE, REFUSED, sizing
from wetfront.support.errors import ConvergenceError, InputError

if TYPE_CHECKING:
    from wetfront.pipeline.slurm.profile import Profile

LOG = f"{LOGS}/snakemake.log"
SHOWN_CAUSES = 20
# Outputs appear whole or not at all, so Snakemake need not remove or distrust any.
RESUMABLE = ("--keep-going", "--keep-incomplete", "--ignore-incomplete", "--scheduler", "greedy")
# Not software-env: what was computed under conda stays.
TRIGGERS = ("--rerun-triggers", "mtime", "params", "input", "code")


class Progress(Protocol):
    def __call__(self, done: int, total: int, note: str = "") -> None: ...


class Machine(NamedTuple):
    """Where the jobs run. Without cores, a profile's own setting holds, or else all of them."""

    cores: int | None = None
    profile: str | None = None
    partition: str | None = None
    account: str | None = None
    qos: str | None = None

    def check(self, root: Path, plan: Plan, jobs: list[Job], force: list[str]) -> None:
        """Refuse what cannot work, before the folder is touched."""
        if (profile := self.read_profile()) and profile.is_slurm:
            from wetfront.pipeline.slurm.requests import check_requests

            check_requests(root, plan, pending(jobs, root, force), profile)

    def read_profile(self) -> "Profile | None":
        options = {"partition": self.partition, "account": self.account, "qos": self.qos}
        given = {option: value for option, value in options.items() if value is not None}
        name = self.profile or os.environ.get("SNAKEMAKE_PROFILE")
        if name == "none":
            name = None
        for option, value in given.items():
            if not name:
                raise InputError(f"--{option} is for a cluster; add --profile slurm")
            if not re.fullmatch(r"\w[\w.,@-]*", value):
                raise InputError(
                    f"{value!r} is not a Slurm {option}; use letters, digits and _.,@-"
                )
        if not name:
            return None
        from snakemake.cli import get_profile_dir

        from wetfront.pipeline.slurm.profile import read_profile

        if self.profile == "slurm" or (name == "cluster-generic" and not get_profile_dir(name)):
            name = str(pipeline_folder() / "workflow/profiles" / name)
        return read_profile(name, self.cores, **given)


def failure(root: Path, tail: deque[str]) -> ConvergenceError:
    logs = folder.failure_logs(root)
    texts = (log.read_text(errors="replace").strip() for log in logs)
    causes = list(filter(None, dict.fromkeys(texts)))  # jobs of one submission share a cause
    if disk_is_full(root):
        causes.append("the disk is full; free some space")
    with suppress(OSError), (root / LOG).open("a", encoding="utf-8") as log:
        log.writelines(f"{cause}\n" for cause in causes)
    if len(causes) > SHOWN_CAUSES:
        causes[SHOWN_CAUSES - 1 : -1] = [f"({len(causes) - SHOWN_CAUSES} more are in the log)"]
    names = [
        " ".join(log.relative_to(root / LOGS).with_suffix("").as_posix().split("/", 1))
        for log in logs
    ]
    causes += [f"Failed jobs: {', '.join(names)}."] if names else []
    return ConvergenceError(
        "\n".join(causes or ["Snakemake stopped:", "".join(tail).rstrip()])
        + f"\nFinished points are kept, and the same command resumes. Full log: {root / LOG}"
    )


def _speak_for_the_killed(root: Path, jobs: list[Job]) -> None:
    """A job that began and did not finish has left its log, but may have had no time to write."""
    for job in jobs:
        with suppress(OSError):
            if not (root / job.log).stat().st_size and not is_current(job, root):
                (root / job.log).write_text(
                    f"the job {job.step} {job.name} was killed as a whole, and left no message\n"
                )


def _spared(root: Path, jobs: list[Job]) -> list[str]:
    """If some job has logged a failure, the records still to make that do not depend on one."""
    failed = set(folder.failure_logs(root))
    lost: set[str] = set()
    spared = []
    for job in jobs:
        if root / job.log in failed or lost.intersection(job.inputs):
            lost.update(job.outputs)
        elif not is_current(job, root):
            spared.append(job.record)
    return spared if lost else []


class _Reader:
    """Logs Snakemake's output, and tells the user how far it is."""

    def __init__(self, log: TextIO, progress: Progress) -> None:
        self.log, self.progress = log, progress
        self.tail: deque[str] = deque(maxlen=15)
        self.done = self.total = 0
        self.refusals: set[str] = set()

    def __call__(self, line: str) -> None:
        self.log.write(line)
        self.tail.append(line)
        if match := re.match(r"total +(\d+)", line):
            self.total = self.total or int(match[1])
            self.progress(self.done, self.total)
        elif re.match(r"Finished jobid: ", line):
            self.done += 1
            self.progress(self.done, max(self.done, self.total))
        elif line.startswith(QUEUE) and self.total:
            self.progress(self.done, self.total, "Slurm: " + line.removeprefix(QUEUE).strip())
        elif line.startswith(REFUSED) and line not in self.refusals:
            self.refusals.add(line)
            warnings.warn(line.strip(), stacklevel=1)


def _memory_here(plan: Plan) -> list[str]:
    """Jobs that state their memory run only as many at once as fit."""
    if not any("memory" in each.limits for each in plan.experiments.values()):
        return []
    import psutil

    return ["--resources", f"mem_mb={psutil.virtual_memory().total // 2**20}"]


def run(root: Path, plan: Plan, jobs: list[Job], machine: Machine, progress: Progress) -> None:
    """Do these jobs in a claimed folder."""
    profile = machine.read_profile()
    arguments = ["--config", f"plan={PLAN}", *RESUMABLE, *TRIGGERS]
    if profile:
        arguments += profile.arguments
    else:
        arguments += [*_memory_here(plan), "--cores", str(machine.cores or "all")]
    grace = 60 if profile and not profile.is_slurm else 1  # on Slurm, we cancel ourselves
    with ExitStack() as stack:
        if profile and profile.is_slurm:
            from wetfront.pipeline.slurm.requests import grouping
            from wetfront.pipeline.slurm.scheduler import cancel_submissions

            arguments += grouping(plan, jobs, profile)
            stack.callback(cancel_submissions, root)
        log = stack.enter_context((root / LOG).open("w", encoding="utf-8", buffering=1))
        reader = _Reader(log, progress)
        try:
            forking = not profile and len(jobs) >= warm.LEAST_JOBS
            if snakemake(root, arguments, reader, grace, forking):
                return
            _speak_for_the_killed(root, jobs)
            if profile and (spared := _spared(root, jobs)):
                # To Snakemake a group fails as a whole, and holds back all that follows any member.
                singly = [
                    f"{sizing.group_of(each) or sizing.SHORT}=1"
                    for each in plan.experiments.values()
                ]
                snakemake(
                    root, [*arguments, "--group-components", *singly, "--", *spared], reader, grace
                )
        except KeyboardInterrupt:
            list_what_finished(root)
            raise
    error = failure(root, reader.tail)
    list_what_finished(root)
    # A refusal of the very first submissions is one of the user's options.
    raise InputError(error) if REFUSED in str(error) and not reader.done else error
