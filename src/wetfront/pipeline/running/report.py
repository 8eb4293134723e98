"""Snakemake's own report of the paper."""

from collections import deque
from pathlib import Path

from wetfront.pipeline.provenance.jobs import PLAN, Job
from wetfront.pipeline.provenance.records import is_current, outputs_of
from wetfront.pipeline.provenance.sources import digest, source_hash
from wetfront.pipeline.running.launch import failure
from wetfront.pipeline.running.snakemake_process import snakemake

REPORT = "results/report.html"


def report(root: Path, jobs: list[Job]) -> None:
    """Write Snakemake's own report in a claimed folder, unless it is up to date."""
    inputs = [name for job in jobs if job.step == "layout" for name in job.outputs]
    key = digest([job.key for job in jobs])
    job = Job("report", "report", [REPORT], inputs, source_hash(__name__), key, {})
    if is_current(job, root):
        return
    tail: deque[str] = deque(maxlen=15)
    with outputs_of(job, root) as (draft,):
        page = draft.resolve().with_suffix(".html")
        if not snakemake(root, ["--report", str(page), "--config", f"plan={PLAN}"], tail.append):
            raise failure(root, tail)
        page.replace(draft)
