"""The plan of a run's folder, checked again, so that it can run from that folder alone."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path

from wetfront.pipeline.experiments.feeding import linked
from wetfront.pipeline.experiments.filling import known_axis
from wetfront.pipeline.experiments.own_code import silenced
from wetfront.pipeline.experiments.plan import Code, Experiment, Plan
from wetfront.pipeline.experiments.planning import (
    checked_plan,
    excess,
    names_code,
    read_plan,
    with_facts,
)
from wetfront.pipeline.experiments.points import copied_task
from wetfront.pipeline.provenance.environment import environment, recorded_versions, version
from wetfront.pipeline.provenance.jobs import EXPERIMENT_FILE, MANIFEST, PLAN, inside
from wetfront.pipeline.provenance.manifest import outdated, read_manifest, tables
from wetfront.pipeline.provenance.records import Record, damage
from wetfront.pipeline.provenance.sources import checksum
from wetfront.pipeline.tasks.builtin import TASKS
from wetfront.pipeline.tasks.task import Task
from wetfront.pipeline.yaml_file import YamlFile
from wetfront.support import checks
from wetfront.support.errors import InputError


def refuse_code(root: Path, codes: Iterable[Code]) -> None:
    """For a command that has not been given --trust."""
    files = {str(root / code.root / label): None for code in codes for label in code.files or [""]}
    if files:
        raise InputError(
            f"this would run code that came with the folder: {', '.join(files)}; "
            "read it, and add --trust to allow that"
        )


def _recorded_task(name: str, code: Code | None, root: Path) -> AbstractContextManager[Task]:
    """The task that a folder's records name. With code, this runs the folder's copy of it."""
    if code:
        return copied_task(code, root)
    return nullcontext(TASKS[checks.choice("task", name, TASKS)])


def _originals(root: Path, plan: Plan) -> dict[str, Path]:
    originals = {}
    lacking = []
    for experiment in plan.experiments.values():
        labels = {sha256: label for label, sha256 in experiment.files.items()}
        labels[experiment.cases_file.get("sha256", "")] = experiment.cases_file.get("file", "")
        for name, sha256 in experiment.copies.items():
            path = inside(root, name)
            if path.is_file() and checksum(path) == sha256:
                originals[sha256] = path.resolve()
            else:
                copy = f", the copy of {labels[sha256]}," if sha256 in labels else ""
                lacking.append(f"{name}{copy} is {'changed' if path.exists() else 'missing'}")
    if lacking:
        raise InputError(f"in {root}, {'; '.join(dict.fromkeys(lacking))}; get an intact copy")
    return originals


def _checked(root: Path, experiment: Experiment, earlier: Plan) -> Experiment:
    """With its values checked, and its facts taken from the task as it is now."""
    if unknown := set(experiment.feeders) - earlier.experiments.keys():
        raise InputError(f"no earlier experiment is called {unknown.pop()!r}")
    columns = experiment.grid | experiment.cases
    if (
        not {*experiment.split_by, *experiment.carried} <= columns.keys()
        or len({len(column) for column in experiment.cases.values()}) > 1
        or not all(isinstance(v, str | float | int | None) for c in columns.values() for v in c)
    ):
        raise InputError("its cases or its axes are damaged")
    with silenced(), _recorded_task(experiment.task, experiment.code, root) as task:
        # Cases that another table will give are checked by the jobs.
        for name in (
            experiment.grid if experiment.cases_of else columns.keys() - set(experiment.carried)
        ):
            axis = known_axis(experiment, task, name)
            for value in columns[name]:
                if value is None and name in experiment.cases:
                    continue
                if axis.is_file and value not in experiment.files and name not in experiment.tables:
                    raise InputError(f"the folder holds no copy of {value!r}")
                axis.canonical(value)
        return linked(with_facts(experiment, task), earlier)


def _changes(plan: Plan, manifest: Record) -> Iterator[str]:
    """Where the software now installed differs from that which made the folder."""
    jobs = [job for name, job in tables(manifest).items() if name in plan.experiments]
    changed = [
        f"{name} was {' and '.join(sorted(then))}, and is {version(name) or 'not installed'}"
        for name, then in recorded_versions(jobs).items()
        if then != {version(name)}
    ]
    if changed:
        yield f"Versions differ from the recorded ones: {'; '.join(changed)}."
    elif jobs:
        yield "The installed versions are the recorded ones."
    edited = [job for job in jobs if job["source_hash"] != plan.experiments[job["name"]].source]
    if edited:
        then, now = (
            str(each.get("commit") or "unknown")[:12] for each in (edited[0], environment())
        )
        names = ", ".join(job["name"] for job in edited)
        yield f"wetfront's source differs for {names}: its commit was {then}, and is {now}."
    if watched := {
        name for each in plan.experiments.values() if each.code for name in each.code.watched
    }:
        yield f"The folder has no copy of {', '.join(sorted(watched))}; what is there now is used."
    if others := tables(manifest).keys() - plan.experiments.keys():
        yield f"Not run, since the folder's latest plan lacks them: {', '.join(sorted(others))}."


def _is_edited(root: Path, manifest: Record) -> bool:
    """A run that was killed has changed its plan too."""
    listed = manifest["outputs"]
    if not listed.keys() >= {EXPERIMENT_FILE, PLAN} or damage(root / PLAN, listed[PLAN]):
        return False
    return damage(root / EXPERIMENT_FILE, listed[EXPERIMENT_FILE]) in ("changed", "truncated")


def plan_again(root: Path, trust: bool, out: Path) -> Plan:
    plan = checked_plan(root)
    if not trust:
        refuse_code(root, (each.code for each in plan.experiments.values() if each.code))
    originals = _originals(root, plan)
    file = inside(root, EXPERIMENT_FILE)
    manifest = read_manifest(root) if inside(root, MANIFEST).is_file() else None
    if manifest and _is_edited(root, manifest):
        if not trust and any(map(names_code, YamlFile([file]).data["experiments"].values())):
            raise InputError(f"{file} has been edited, and names code; read both, and add --trust")
        plan = read_plan(file, out=out)
        return replace(plan, notes=[f"{file} has been edited, and the edit is run.", *plan.notes])
    stored, plan = plan, replace(plan, experiments={})
    try:
        for name, experiment in stored.experiments.items():
            plan.experiments[name] = _checked(root, experiment, plan)
        if problem := excess(plan):
            raise InputError(problem)
    except InputError as error:
        raise InputError(f"{root / PLAN}, at the experiment {name}: {error}") from None
    notes = [f"The folder lacks {MANIFEST}, so its versions are not known."]
    if manifest:
        notes = list(_changes(plan, manifest))
        notes += [f"Note that {warning}." for warning in outdated(root, manifest).values()]
        if PLAN in manifest["outputs"] and damage(root / PLAN, manifest["outputs"][PLAN]):
            notes.append(f"{PLAN} has changed since the folder's results were listed.")
    if not file.is_file():
        notes.append("The folder lacks its experiment file; its plan has all that the jobs need.")
    text = file.read_bytes() if file.is_file() else None
    return replace(plan, originals=originals, text=text, notes=notes)
