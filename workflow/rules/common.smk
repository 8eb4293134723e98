import os
import sys
from contextlib import contextmanager

from wetfront.paper import catalogue
from wetfront.paper.agreement import agreement
from wetfront.pipeline.provenance.jobs import CODE, CRATE, INPUTS, LOGS, MANIFEST, RECORDS
from wetfront.pipeline.provenance.manifest import list_what_finished, write_manifest
from wetfront.pipeline.provenance.records import pending
from wetfront.pipeline.running import folder, snakemake_mends, snakemake_setup
from wetfront.pipeline.running.lock import lock
from wetfront.support.errors import InputError


@contextmanager
def refusals():
    """Stop with the message alone, where Snakemake would add a traceback."""
    try:
        yield
    except InputError as error:
        print(f"wetfront: {error}", file=sys.stderr, flush=True)
        sys.exit(2)  # which lets Snakemake release its own lock


def asked_for():
    """A workflow that imports this one may need only some of our jobs, or none."""
    return snakemake_setup.asked_for(workflow, ROOT, JOBS.values())


def begin():
    if asked_for() or any(workflow.dag.checkpoint_jobs):  # after which it may ask for more
        with refusals():
            folder.refuse_foreign_files(ROOT, JOBS.values())
            lock(ROOT)
            folder.prepare(ROOT, PLAN, JOBS.values())
        for note in PLAN.notes:
            print(note, file=sys.stderr)


def end():
    """A narrower target, or a failure, has left the rule `manifest` out."""
    if jobs := asked_for():
        (list_what_finished if pending(jobs, ROOT) else write_manifest)(ROOT)
    # After such a target, a clone's tables are not this run's.
    if jobs and PLAN.paper and not pending(JOBS.values(), ROOT):
        print(*agreement(ROOT, PLAN), sep="\n", file=sys.stderr)


with refusals():
    ROOT = snakemake_setup.root_of(workflow)
    PLAN = snakemake_setup.plan_of(workflow, config, ROOT)
    JOBS = {(job.step, job.name): job for job in catalogue.all_jobs(PLAN)}
    if snakemake_setup.is_first_import(workflow, ROOT, PLAN):
        snakemake_setup.equip_jobs(workflow)
        snakemake_mends.skip_backups(ROOT, JOBS.values())
        if workflow.is_main_process:
            snakemake_mends.force_stale(ROOT, PLAN, JOBS.values())
        if PLAN.text:  # a frozen plan has none, and whoever froze it does all this
            snakemake_mends.add_hooks(workflow, onstart=begin, onsuccess=end, onerror=end)
FOLDER = os.path.join(".", ROOT)  # which `cd` does not look for in CDPATH
ALL_FILES = [name for job in JOBS.values() for name in (*job.outputs, job.record)]


def command(step, argument=""):
    """The paths are in the environment, so that a moved installation re-runs nothing."""
    script = f'"$WETFRONT_PYTHON" "$WETFRONT_SCRIPTS/{step}.py" {argument}'
    return f"exec 2> {{log:q}}; cd -- {{params.root:q}}; {script}"


def inputs_of(step, pattern="{name}"):
    """The copies of input files are made when the run starts, and enter by the job's key."""
    return lambda wildcards: [
        name
        for name in JOBS[step, pattern.format(**wildcards)].inputs
        if not name.startswith((INPUTS, CODE))
    ]


def key_of(step, pattern="{name}"):
    """A hash of the job's settings and source, so that a change to either re-runs it."""
    return lambda wildcards: JOBS[step, pattern.format(**wildcards)].key


def names_of(step):
    return "|".join(job.name for job in JOBS.values() if job.step == step) or "(?!)"


def caption_of(wildcards):
    return catalogue.caption(wildcards.name, PLAN)


def layout_outputs(category, suffixes):
    """The first is shown in Snakemake's report, if it has a category."""
    first, *others = (f"paper_figures/{{name}}.{suffix}" for suffix in suffixes)
    if category:
        labels = {"figure" if category == "Figures" else "table": "{name}"}
        first = report(first, caption="../report/item.rst", category=category, labels=labels)
    return [first, *others, f"{RECORDS}/layout/{{name}}.json"]
