"""What the workflow changes in Snakemake 9, so that it loses no result and keeps no stale one.

Snakemake deletes a job's outputs before it starts, unless they are flagged `update`. With that
flag, it takes a failed job for done the next time. So the jobs' own records decide.
"""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.dag import DAG
from snakemake.exceptions import WorkflowError
from snakemake.persistence import PersistenceBase

from wetfront.pipeline.experiments.plan import Plan
from wetfront.pipeline.provenance.jobs import MANIFEST, Job
from wetfront.pipeline.provenance.records import pending
from wetfront.pipeline.running.folder import is_listed


def skip_backups(root: Path, jobs: Collection[Job]) -> None:
    """Our jobs replace a file whole or not at all. Copying a backup over it could only harm it."""
    ours = {root / name for job in jobs for name in (*job.outputs, job.record)}
    back_up, restore = PersistenceBase.backup_output, PersistenceBase.restore_output
    persistence: Any = PersistenceBase
    persistence.backup_output = lambda self, path: path in ours or back_up(self, path)
    persistence.restore_output = lambda self, path: (
        path.exists() if path in ours else restore(self, path)
    )


def force_stale(root: Path, plan: Plan, jobs: Collection[Job]) -> None:
    """As --forcerun for the jobs that are damaged or stale, without making them targets."""
    build = DAG.__init__

    def forcing(dag: Any, *arguments: Any, **keywords: Any) -> None:
        build(dag, *arguments, **keywords)
        stale = [job.record for job in pending(jobs, root)]
        if plan.text and not is_listed(root, plan):
            stale.append(MANIFEST)
        dag.forcefiles.update(str(root / name) for name in stale if (root / name).exists())

    DAG.__init__ = forcing


def add_hooks(workflow: Any, **hooks: Callable[[], None]) -> None:
    """Snakemake keeps one handler of each kind, and none of a module. Ours run before that one."""
    execute = workflow.execute

    def both(ours: Callable[[], None], theirs: Callable[[Any], None], log: Any) -> None:
        ours()
        theirs(log)

    def hooked(*arguments: Any, **keywords: Any) -> Any:
        if workflow.execution_settings.no_hooks:
            raise WorkflowError("wetfront stores its plan when the run starts; drop --no-hooks")
        for name, ours in hooks.items():
            setattr(workflow, f"_{name}", partial(both, ours, getattr(workflow, f"_{name}")))
        return execute(*arguments, **keywords)

    workflow.execute = hooked
