import os
import sys
from contextlib import contextmanager
from pathlib import Path

from wetfront.running import folder
from wetfront.provenance.jobs import CRATE, LOGS, MANIFEST, RECORDS
from wetfront.experiments.plan import stored_plan
from wetfront.provenance.sources import source_hash
from wetfront.experiments.planning import read_plan
from wetfront.running.lock import lock
from wetfront.paper import catalogue


@contextmanager
def refusals():
    """Stop with the message alone, where Snakemake would add a traceback."""
    try:
        yield
    except ValueError as error:
        print(f"wetfront: {error}", file=sys.stderr, flush=True)
        os._exit(2)


def load_plan():
    # Not `configfile:`, whose YAML 1.1 reads 1e-3 as text and lets duplicate keys pass.
    for key in workflow.config_settings.config.keys() - {"plan"}:
        raise ValueError(f"unknown setting --config {key}; edit config.yaml instead")
    if "plan" in workflow.config_settings.config:
        return stored_plan(config["plan"])
    given = workflow.config_settings.configfiles
    return read_plan(Path(given[-1]) if given else Path(workflow.basedir, "config.yaml"))


with refusals():
    PLAN = load_plan()
    JOBS = {(job.step, job.name): job for job in catalogue.all_jobs(PLAN)}
ALL_FILES = [name for job in JOBS.values() for name in (*job.outputs, job.record)]

# In the environment, not in the commands: a moved installation then re-runs nothing,
# and a space in its path does no harm, as it would with `script:`.
os.environ.update(
    WETFRONT_PYTHON=sys.executable,
    WETFRONT_SCRIPTS=str(Path(workflow.basedir, "workflow", "scripts")),
)


onstart:
    if "plan" not in config:  # `wetfront run` has done this already
        with refusals():
            lock(Path.cwd())
            folder.prepare(Path.cwd(), PLAN)


def inputs_of(step):
    return lambda wildcards: JOBS[step, wildcards.name].inputs


def key_of(step, pattern="{name}"):
    """A hash of the job's settings and source, so that a change to either re-runs it."""
    return lambda wildcards: JOBS[step, pattern.format(**wildcards)].key


def names_of(step):
    return "|".join(job.name for job in JOBS.values() if job.step == step) or "(?!)"


def caption_of(wildcards):
    return catalogue.caption(wildcards.name, PLAN)
