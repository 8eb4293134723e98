import argparse
import json
import os
import sys
from contextlib import contextmanager
from pathlib import Path

from wetfront.pipeline.experiments.plan import stored_plan
from wetfront.paper import catalogue
from wetfront.pipeline.provenance.environment import INHERITED, environment
from wetfront.pipeline.provenance.jobs import (
    CODE,
    CRATE,
    INPUTS,
    LOGS,
    MANIFEST,
    ON_CLUSTER,
    RECORDS,
)
from wetfront.pipeline.provenance.sources import digest, source_hash
from wetfront.pipeline.running import folder, snakemake_mends
from wetfront.pipeline.running.lock import lock
from wetfront.support.errors import InputError


@contextmanager
def refusals():
    """Stop with the message alone, where Snakemake would add a traceback."""
    try:
        yield
    except InputError as error:
        print(f"wetfront: {error}", file=sys.stderr, flush=True)
        os._exit(2)


def config_files():
    """Snakemake's own parser keeps only the last --configfile, where the flag is repeated."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", default=[])
    typed = parser.parse_known_args()[0].configfile
    kept = list(workflow.config_settings.configfiles)
    # --directory has moved us, but the kept files were made absolute before that.
    start = Path(os.environ.get("PWD", ".") if workflow.overwrite_workdir else ".")
    for name, path in zip(reversed(typed), reversed(kept)):
        if not Path(name).is_absolute():
            start = path.parents[len(Path(name).parts) - 1]
    return [start / name for name in typed[: len(typed) - len(kept)]] + kept


def load_plan():
    # Not `configfile:`, whose YAML 1.1 reads 1e-3 as text and lets duplicate keys pass.
    for key in workflow.config_settings.config.keys() - {"plan"}:
        raise InputError(f"unknown setting --config {key}; edit config.yaml instead")
    if "plan" in workflow.config_settings.config:
        return stored_plan(name=config["plan"])
    if workflow.remote_exec:
        return stored_plan()
    # Slow, and a frozen plan needs none of it.
    from wetfront.pipeline.experiments.planning import read_plan

    default = Path(workflow.basedir, "config.yaml")
    return read_plan(*config_files() or [default], base=default, out=Path())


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
os.environ[INHERITED] = json.dumps(environment())

snakemake_mends.skip_backups(JOBS.values())
if workflow.remote_exec:
    os.environ[ON_CLUSTER] = "1"
else:
    snakemake_mends.force_stale(JOBS.values())


onstart:
    if "plan" not in config:  # `wetfront run` has done this already
        with refusals():
            lock(Path.cwd())
            folder.prepare(Path.cwd(), PLAN, JOBS.values())
        for note in PLAN.notes:
            print(note, file=sys.stderr)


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
