"""A run's folder: its frozen plan and its copies of input files and code."""

import json
import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wetfront.pipeline.experiments import store
from wetfront.pipeline.experiments.plan import Experiment, Plan
from wetfront.pipeline.provenance.crate import TITLE
from wetfront.pipeline.provenance.jobs import (
    CRATE,
    EXPERIMENT_FILE,
    FORCED,
    LOGS,
    MANIFEST,
    PLAN,
    RECORDS,
    SCRATCH,
    WORKFLOW,
    Job,
)
from wetfront.pipeline.provenance.records import atomically, damage, pending, read_record
from wetfront.pipeline.provenance.sources import checksum, pipeline_folder
from wetfront.pipeline.running.lock import lock
from wetfront.support.errors import InputError

WORKFLOW_FILES = (
    "workflow/Snakefile",
    "workflow/rules/*.smk",
    "workflow/report/*.rst",
    "environment.yml",
)


def clear_scratch(root: Path) -> None:
    shutil.rmtree(root / SCRATCH, ignore_errors=True)


def failure_logs(root: Path) -> list[Path]:
    """A job writes to its log only when something is wrong."""
    return sorted(log for log in (root / LOGS).glob("*/**/*.log") if log.stat().st_size)


def _void(root: Path, experiment: Experiment) -> None:
    """Make every point and part of it count for nothing. The parts stay until they are replaced."""
    store.forget(root, experiment)
    for path in (root / RECORDS / "sweep" / experiment.name).rglob("*.json"):
        if record := read_record(path):
            with atomically(root, path.relative_to(root).as_posix()) as (draft,):
                draft.write_text(json.dumps(record | {"key": FORCED}))


def _copy_inputs(root: Path, plan: Plan) -> None:
    for experiment in plan.experiments.values():
        copies = experiment.copies
        if experiment.code:  # Python would import any other module that lay there
            for path in (root / experiment.code.root).rglob("*"):
                is_module = path.suffix in (".py", ".pyc", ".so") and not path.is_dir()
                if is_module and path.relative_to(root).as_posix() not in copies:
                    path.unlink()
        for name, sha256 in copies.items():
            if not (root / name).is_file() or checksum(root / name) != sha256:
                original = plan.originals[sha256]
                with atomically(root, name) as (copy,):
                    shutil.copyfile(original, copy)
                    if checksum(copy) != sha256:
                        raise InputError(f"{original} changed while the run began; run again")
            if experiment.code and os.access(plan.originals[sha256], os.X_OK):
                (root / name).chmod((root / name).stat().st_mode | 0o111)  # a program that it calls


def workflow_in(home: Path) -> dict[str, bytes]:
    parts = sorted(path for pattern in WORKFLOW_FILES for path in home.glob(pattern))
    return {path.relative_to(home).as_posix(): path.read_bytes() for path in parts}


def _frozen(plan: Plan) -> dict[str, bytes | None]:
    """The plan, its file, and the workflow, which is the main entity of the crate."""
    workflow = plan.workflow or workflow_in(pipeline_folder())
    copies = {f"{WORKFLOW}/{name}": content for name, content in workflow.items()}
    return {**copies, EXPERIMENT_FILE: plan.text, PLAN: plan.to_json().encode()}


def is_listed(root: Path, plan: Plan) -> bool:
    """Whether the folder holds this plan, and its manifest and crate are intact and know of it."""
    listed = (read_record(root / MANIFEST) or {}).get("outputs", {})
    frozen = _frozen(plan)
    return all(
        name in listed and not damage(root / name, listed[name]) for name in (*frozen, CRATE)
    ) and all((root / name).read_bytes() == content for name, content in frozen.items())


def prepare(
    root: Path, plan: Plan, jobs: Collection[Job], force: Collection[str] = ()
) -> list[Job]:
    """Store all that the jobs read, and return those that must run. Hold the lock for this."""
    clear_scratch(root)
    _copy_inputs(root, plan)
    for name, content in _frozen(plan).items():
        if content is None:
            (root / name).unlink(missing_ok=True)
        elif not (root / name).is_file() or (root / name).read_bytes() != content:
            with atomically(root, name) as (path,):
                path.write_bytes(content)
    for name in force:
        _void(root, plan.experiments[name])
    to_do = pending(jobs, root)
    for log in (*failure_logs(root), *(root / job.log for job in to_do)):
        log.unlink(missing_ok=True)  # a log that is there afterwards belongs to this run
    for name in {job.swept for job in to_do if job.swept}:
        store.write_index(root, plan.experiments[name])
    return to_do


def refuse_foreign_files(root: Path, jobs: Iterable[Job]) -> None:
    """A first run in a folder must not write over what someone else has put there."""
    if (root / "results").is_symlink() and not (root / "results").exists():
        raise InputError(f"{root / 'results'} is a link to nothing; make the folder that it names")
    if (root / PLAN).exists() or (root / RECORDS).exists():
        return
    # A clone ships paper_figures/, which is there to be made again.
    names = [name for job in jobs for name in job.outputs if name.startswith("results/")]
    with suppress(OSError):  # our own crate is left when results/ is deleted
        names += [CRATE] * (json.dumps(TITLE).encode() not in (root / CRATE).read_bytes())
    for name in (MANIFEST, *names):
        if os.path.exists(root / name):
            raise InputError(f"{root / name} is not from a run; move it, or use another folder")


@contextmanager
def claimed(
    root: Path, plan: Plan, jobs: list[Job], force: Collection[str] = ()
) -> Iterator[list[Job]]:
    """Lock and prepare the folder for a run. Yield the jobs that must run."""
    refuse_foreign_files(root, jobs)
    descriptor = lock(root)
    try:
        yield prepare(root, plan, jobs, force)
    finally:
        clear_scratch(root)
        os.close(descriptor)
