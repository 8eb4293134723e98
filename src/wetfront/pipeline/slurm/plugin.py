"""Snakemake's Slurm executor, with every way round a fault of its version 2.8 in one place.

Snakemake still decides what runs when, and retries. The plugin still calls sbatch.
"""

import asyncio
import os
import re
import shlex
import time
from collections import Counter, defaultdict
from collections.abc import AsyncIterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from textwrap import indent
from typing import Any

import snakemake_executor_plugin_slurm as plugin
from snakemake.iocontainers import ResourceList
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from wetfront.pipeline.experiments.plan import Experiment, Plan
from wetfront.pipeline.provenance.jobs import LOGS, Job
from wetfront.pipeline.provenance.records import is_current
from wetfront.pipeline.remote import QuotedPaths
from wetfront.pipeline.slurm import QUEUE, REFUSED, sizing
from wetfront.pipeline.slurm.scheduler import (
    ENDED,
    HOPELESS,
    SlurmError,
    State,
    Submissions,
    Target,
    ask,
)

LONGEST_POLL_SECONDS = 30
REMEDIES = {
    "TIMEOUT": " after {runtime} min; put more axes in split_by, or allow more time",
    "OUT_OF_MEMORY": " with {mem_mb} MB; raise memory in the experiment, or mem_mb in the rule",
}
# A site that watches memory without cgroups gives such a job the state FAILED.
LACK_OF_MEMORY = re.compile("slurmstepd.*(Exceeded job memory limit|oom.kill)")
limit_of, room_of = cache(Target.limit), cache(Target.room)


class Submission:
    """A job or a group as the plugin sees it: with the members left to do, and what they need.

    Snakemake 9.27 would add up a group's margins of time, and even an account that is a number.
    """

    wildcards = None  # the plugin makes a folder's name of them, however long

    def __init__(self, job: Any, members: list[Any], resources: Mapping[str, Any]) -> None:
        self.job, self.members = job, members
        self.resources = ResourceList(fromdict=resources)
        self.threads = resources["_cores"]
        self.rule = members[0].rule  # the plugin's handler of errors fails on a group without it
        self.name = self.rule.name
        self.refusal = ""

    def get_target_spec(self) -> list[Any]:
        return [spec for member in self.members for spec in member.get_target_spec()]

    def __getattr__(self, name: str) -> Any:
        return getattr(self.job, name)


class Executor(QuotedPaths, plugin.Executor):  # type: ignore[misc]
    parts: dict[str, tuple[Experiment, Job]]  # by their records

    def __init__(self, workflow: Any, logger: Any) -> None:
        self.began = time.monotonic()
        self.submissions: Submissions | None = None
        self.queued: set[str] = set()
        self.stopping = self.stock = False
        self.lacked_memory: Counter[int] = Counter()  # how often, by Snakemake's job id
        # Inside a job, the plugin deletes every SLURM_ variable, also the one that finds Slurm.
        kept = {name: os.environ[name] for name in os.environ.keys() & {"SLURM_CONF"}}
        super().__init__(workflow, logger)
        os.environ.update(kept)
        self._job_submission_executor = ThreadPoolExecutor(1)
        # With --wrap, the plugin has a shell expand the $ in a folder's name.
        workflow.executor_settings.pass_command_as_script = True
        self.array_jobs: set[str] = set()  # they need the jobstep executor

    # On the node

    def additional_general_args(self) -> str:
        """The plugin's jobstep executor runs a group's members in turn, and stops at a failure."""
        return super().additional_general_args() if self.stock else "--executor local --keep-going"

    def get_job_args(self, job: Submission) -> str:
        return f"{super().get_job_args(job)}{'' if self.stock else f' --cores {job.threads}'}"

    # Submitting

    def get_account_arg(self, job: Submission) -> Any:
        """The plugin guesses an account that is not given, and hangs on one that is wrong."""
        account = self._target(job.resources).account
        yield f" -A {shlex.quote(account)}" if account else ""

    def get_partition_arg(self, job: Submission) -> str:
        """The plugin puts the default partition over the one in SBATCH_PARTITION."""
        chosen = job.resources.get("slurm_partition") or self._partitions
        return str(super().get_partition_arg(job)) if chosen else ""

    def _target(self, resources: Mapping[str, Any]) -> Target:
        return Target.of(resources, self.workflow.executor_settings.qos)

    def _part(self, member: Any) -> tuple[Experiment, Job] | None:
        """None for a rule that is not ours, whatever its name."""
        return next(filter(None, map(self.parts.get, map(str, member.output))), None)

    def _log(self, member: Any) -> Path:
        part = self._part(member)
        return Path(part[1].log if part else f"{LOGS}/rule/{member.rule.name}~{member.jobid}.log")

    def _unfinished(self, members: Any) -> list[Any]:
        parts = ((member, self._part(member)) for member in members)
        return [member for member, part in parts if not (part and is_current(part[1], Path()))]

    def _sized(self, job: Any, members: list[Any]) -> Submission:
        first, settings = members[0], self.workflow.resource_settings
        experiments = [part[0] for part in map(self._part, members) if part]
        found = dict(first.resources.items()) | {"_cores": first.threads}
        stated = {"mem_mb", *settings.overwrite_resources.get(first.rule.name, {})}
        # Any other threads are the experiment's, which Snakemake has cut to --cores.
        stated.update(["_cores"] * (first.rule.name in settings.overwrite_threads))
        resources = sizing.resources_of(
            experiments[0], found, {name: found[name] for name in stated if name in found}
        )
        target = self._target(resources)
        lacked = max(self.lacked_memory[member.jobid] for member in members)
        request = sizing.request(
            list(map(sizing.seconds_of, experiments)),
            sizing.with_more_memory(resources, lacked, room_of(target)),
            settings.cores,
            limit_of(target).minutes,
            job.attempt - lacked,
            "runtime" in stated,
            room_of(target),
        )
        return Submission(job, members, request)

    def run_job(self, job: Any) -> None:
        """The plugin runs this in a thread whose errors are lost, so that a run waits for ever."""
        members = []
        try:
            members = list(job) if job.is_group() else [job]
            # One thread submits, so the flag holds for this job until it is queued.
            self.stock = not all(map(self._part, members))
            if self.stock:  # a rule of the user's own runs as the plugin would run it
                self._submit(Submission(job, members, dict(job.resources.items())))
            elif job.attempt > 1 and not (members := self._unfinished(members)):
                self.report_job_success(SubmittedJobInfo(job))
            elif not self.stopping:
                self._submit(self._sized(job, members))
        except Exception as error:
            self._fail(job, members, f"cannot submit to Slurm: {error}")

    def _submit(self, submission: Submission) -> None:
        if self.submissions is None:
            self.submissions = Submissions.begin(Path(), self._target(submission.resources).cluster)
            self.run_uuid = self.submissions.name
        for member in submission.members:
            self._log(member).unlink(missing_ok=True)
        while not self.stopping:
            submission.refusal, earlier = "", set(self.queued)
            super().run_job(submission)
            if not submission.refusal:
                return
            if not earlier:
                self._refuse(submission, submission.refusal)
                return
            # Sites limit how many submissions a user may have, so try again when one has ended.
            print(f"{REFUSED}{' '.join(submission.refusal.split())}", flush=True)
            while self.queued >= earlier and not self.stopping:
                time.sleep(0.2)

    def _report_job_error_threadsafe(self, info: Any, msg: str) -> None:
        """Snakemake drops this message if the job is a group."""
        words = msg.partition("The error message was '")[2].partition("'.\n    sbatch call:")[0]
        info.job.refusal = words or msg

    def _report_job_submission_threadsafe(self, info: Any) -> None:
        submission, info.job = info.job, info.job.job
        info.aux["submission"] = submission
        self.queued.add(info.external_jobid)
        self.report_job_submission(info)

    def _refuse(self, submission: Submission, words: str) -> None:
        print(f"{REFUSED}{' '.join(words.split())}", flush=True)
        self._fail(submission.job, submission.members, f"{REFUSED}{words}")

    def _fail(self, job: Any, members: list[Any], cause: str, if_silent: bool = False) -> None:
        """Put the cause in the logs of the members, where the user is shown it."""
        with suppress(Exception):  # nothing, not even a full disk, may hide the failure
            self.logger.error(cause)
            for log in map(self._log, members):
                log.parent.mkdir(parents=True, exist_ok=True)
                with log.open("a", encoding="utf-8") as file:
                    if not (if_silent and file.tell()):
                        file.write(f"{cause}\n")
        try:
            self.report_job_error(SubmittedJobInfo(job))
        except Exception as error:
            self.workflow.scheduler.executor_error_callback(error)

    # Waiting

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        """The plugin waits for ever for a job that is in a hidden partition, that squeue has
        forgotten, or that sacct calls "CANCELLED by" someone. Nor does it say why a job waits.
        """
        if not active_jobs or self.submissions is None:
            return
        try:
            states = self.submissions.queue()
        except SlurmError as error:
            print(f"{QUEUE}squeue fails: {' '.join(str(error).split())}", flush=True)
            for info in active_jobs:
                yield info
            return
        if forgotten := {info.external_jobid for info in active_jobs} - states.keys():
            states |= self.submissions.accounted(forgotten)
        live = []
        for info in active_jobs:
            state = states.get(info.external_jobid)
            if state and state.name not in ENDED and not self._given_up(info, state):
                live.append(state)
                yield info
            else:
                self._settle(info, state)
        print(f"{QUEUE}{_summary(live)}", flush=True)

    def _given_up(self, info: Any, state: State) -> bool:
        if state.name == "PENDING" and HOPELESS.search(state.reason) and self.submissions:
            with suppress(SlurmError):
                ask("scancel", info.external_jobid, cluster=self.submissions.cluster)
                return True
        return False

    def _settle(self, info: Any, state: State | None) -> None:
        """With no word from Slurm, the members' own records tell whether they finished."""
        submission, log = info.aux["submission"], info.aux["slurm_logfile"]
        self.queued.discard(info.external_jobid)
        if state and state.name == "PENDING":
            info.job.attempt = info.job.restart_times + 1  # a retry would fare no better
            self._refuse(submission, f"it would never start: {state.reason}")
        elif (state and state.name == "COMPLETED") or not (
            unfinished := self._unfinished(submission.members)
        ):
            if not self.workflow.executor_settings.keep_successful_logs:
                log.unlink(missing_ok=True)
            self.report_job_success(info)
        else:
            said = log.read_text(errors="replace").strip() if log.exists() else ""
            self.logger.error(f"Slurm's log {log}:\n{indent(said or '(none)', '  | ')}")
            name = state.name if state else "unfinished"
            if name in ("FAILED", "CANCELLED", "unfinished") and LACK_OF_MEMORY.search(said):
                name = "OUT_OF_MEMORY"
            cause = f"Slurm's job {info.external_jobid} ended as {name}"
            if name == "OUT_OF_MEMORY":
                self.lacked_memory.update(member.jobid for member in unfinished)
            if name in REMEDIES:
                cause += REMEDIES[name].format_map(
                    defaultdict(lambda: "its", submission.resources.items())
                )
            elif name == "FAILED" and said:
                cause += ":\n" + indent("\n".join(said.splitlines()[-8:]), "  | ")
            elif name == "FAILED":
                cause += " and left no log; use a folder that the nodes can see and write in"
            self._fail(info.job, unfinished, cause, if_silent=name in ("FAILED", "unfinished"))

    async def sleep(self) -> None:
        """The plugin's polls grow to 180 s apart, and its shutdown waits for the next."""
        least = self.workflow.remote_execution_settings.seconds_between_status_checks
        now = time.monotonic()
        end = now + max(least, min((now - self.began) / 20, LONGEST_POLL_SECONDS))
        while self.wait and time.monotonic() < end:
            await asyncio.sleep(0.2)

    def cancel_jobs(self, active_jobs: list[Any]) -> None:
        """The plugin misses the jobs that it is polling or submitting just then."""
        self.stopping = True
        self._job_submission_executor.shutdown()
        if self.submissions:
            self.submissions.cancel(seconds=0)

    def shutdown(self) -> None:
        self.stopping = True
        super().shutdown()


def _summary(states: list[State]) -> str:
    reasons = Counter(state.reason for state in states if state.name == "PENDING")
    told = "; ".join(reason for reason, _ in reasons.most_common(3) if reason != "None")
    counts = f"{len(states) - reasons.total()} running, {reasons.total()} pending"
    return f"{counts} ({told})" if told else counts


def mend_slurm_plugin(plan: Plan) -> None:
    Executor.parts = {
        job.record: (each, job) for each in plan.experiments.values() for job in each.parts.values()
    }
    ExecutorPluginRegistry().get_plugin("slurm").executor = Executor
