"""What the workflow changes in Snakemake 9, so that it loses no result and keeps no stale one.

Snakemake deletes a job's outputs before it starts, unless they are flagged `update`. With that
flag, it takes a failed job for done the next time. So the jobs' own records decide.
"""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from snakemake.dag import DAG
from snakemake.persistence import PersistenceBase

from wetfront.pipeline.provenance.jobs import CRATE, MANIFEST, Job
from wetfront.pipeline.provenance.records import damage, pending, read_record


def skip_backups(jobs: Collection[Job]) -> None:
    """Our jobs replace a file whole or not at all. Copying a backup over it could only harm it."""
    ours = {Path(name) for job in jobs for name in (*job.outputs, job.record)}
    back_up, restore = PersistenceBase.backup_output, PersistenceBase.restore_output
    persistence: Any = PersistenceBase
    persistence.backup_output = lambda self, path: path in ours or back_up(self, path)
    persistence.restore_output = lambda self, path: (
        path.exists() if path in ours else restore(self, path)
    )


def force_stale(jobs: Collection[Job]) -> None:
    """As --forcerun for the jobs that are damaged or stale, without making them targets."""
    build = DAG.__init__

    def forcing(dag: Any, *arguments: Any, **keywords: Any) -> None:
        build(dag, *arguments, **keywords)
        records = (job.record for job in pending(jobs, Path()))
        dag.forcefiles.update(name for name in records if Path(name).exists())
        if Path(MANIFEST).exists():
            manifest = read_record(Path(MANIFEST))
            if manifest is None or damage(Path(CRATE), manifest["outputs"][CRATE]):
                dag.forcefiles.add(MANIFEST)

    DAG.__init__ = forcing
