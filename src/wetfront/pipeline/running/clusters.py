"""The executors through which the workflow reaches a cluster."""

import os
import shlex
from pathlib import Path
from typing import Any

import snakemake_executor_plugin_cluster_generic as generic
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from wetfront.pipeline.experiments.plan import Plan
from wetfront.pipeline.provenance.jobs import LOGS
from wetfront.pipeline.remote import QuotedPaths
from wetfront.pipeline.slurm.plugin import mend_slurm_plugin

# Schedulers send these before they kill a job. The script outlives them, to tell of the failure.
WARNINGS = "TERM INT XCPU USR1 USR2"


class GenericExecutor(QuotedPaths, generic.Executor):  # type: ignore[misc]
    """Without a status command, a job tells how it ended by leaving a file."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.complaints = Path(self.tmpdir, "complaints")
        settings = self.workflow.executor_settings
        settings.submit_cmd = f"exec 2> {self.complaints}; {settings.submit_cmd}"

    def report_job_error(self, job_info: Any, msg: str | None = None, **more: Any) -> None:
        """Only a refusal has a message, and that lacks the scheduler's own words."""
        if msg:
            words = self.complaints.read_text(errors="replace").strip() or msg
            msg = f"not submitted: {words}; check cluster-generic-submit-cmd in the profile\n"
            for log in (Path(name) for name in job_info.job.log if LOGS in str(name)):
                log.parent.mkdir(parents=True, exist_ok=True)
                log.write_text(msg, encoding="utf-8")
        super().report_job_error(job_info, msg, **more)

    def get_job_exec_prefix(self, job: Any) -> str:
        return " && ".join(filter(None, [f"trap : {WARNINGS}", super().get_job_exec_prefix(job)]))

    def get_job_exec_suffix(self, job: Any) -> str:
        if self.workflow.executor_settings.status_cmd:
            return str(super().get_job_exec_suffix(job))
        markers = (self.get_jobfinished_marker(job), self.get_jobfailed_marker(job))
        return "touch {} || (touch {}; exit 1)".format(
            *map(shlex.quote, map(os.path.abspath, markers))
        )

    def additional_general_args(self) -> str:
        return "--keep-going"  # one member's failure leaves the others of a group to finish


def mend_executors(root: Path, plan: Plan) -> None:
    ExecutorPluginRegistry().get_plugin("cluster-generic").executor = GenericExecutor
    if root == Path():  # under a module's prefix, Slurm's plugin takes our rules as any others
        mend_slurm_plugin(plan)
