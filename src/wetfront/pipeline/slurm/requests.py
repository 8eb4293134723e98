"""What a plan will ask of Slurm: put to it before any work, and grouped to fit its limits."""

import math
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from snakemake.iocontainers import ResourceList
from snakemake_executor_plugin_slurm.submit_string import get_submit_command

from wetfront.pipeline.experiments.plan import Experiment, Plan
from wetfront.pipeline.provenance.jobs import Job
from wetfront.pipeline.slurm import sizing
from wetfront.pipeline.slurm.profile import Profile
from wetfront.pipeline.slurm.scheduler import SlurmError, Submissions, Target, ask
from wetfront.support.errors import InputError


class _Rule(NamedTuple):
    """The jobs of an experiment that are still to do."""

    name: str
    experiment: Experiment
    jobs: int
    group: str | None
    resources: dict[str, Any]
    time_is_stated: bool
    target: Target


def _rules(plan: Plan, to_do: list[Job], profile: Profile) -> Iterator[_Rule]:
    counts = Counter(job.swept for job in to_do)
    for experiment in plan.experiments.values():
        name = f"sweep_{experiment.name}"
        stated = profile.stated_for(name)
        resources = sizing.resources_of(experiment, profile.defaults(), stated)
        group = profile.settings.groups.get(name, sizing.group_of(experiment, bool(stated)))
        target = Target.of(resources, profile.slurm_settings.qos)
        if jobs := counts[experiment.name]:
            yield _Rule(name, experiment, jobs, group, resources, "runtime" in stated, target)


class _Group(NamedTuple):
    """Rules whose jobs may share a submission, and the largest that they can make."""

    rules: list[_Rule]
    size: int
    request: dict[str, Any]


def _group(rules: list[_Rule], profile: Profile) -> _Group:
    first, cores = rules[0], profile.settings.cores
    limit, room = first.target.limit(), first.target.room()
    for rule in rules:
        _check_fit(rule, limit.minutes, limit.setter)
    seconds = [sizing.seconds_of(rule.experiment) for rule in rules for _ in range(rule.jobs)]
    sizes = profile.settings.group_components
    most = sizes.get(first.group, sizes.get(sizing.SHORT, 1)) if first.group else 1
    lanes = sizing.most_lanes(first.resources, cores, room)
    size = sizing.group_size(seconds, lanes, most, limit.minutes)
    if first.time_is_stated and limit.minutes < math.inf:
        size = min(size, lanes * int(limit.minutes // first.resources["runtime"]))
    request = sizing.request(
        [max(seconds)] * size, first.resources, cores, limit.minutes, 1, first.time_is_stated, room
    )
    return _Group(rules, size, request)


def _groups(plan: Plan, to_do: list[Job], profile: Profile) -> list[_Group]:
    together = defaultdict(list)
    for rule in _rules(plan, to_do, profile):
        together[rule.group or rule.name].append(rule)
    try:
        return [_group(rules, profile) for rules in together.values()]
    except SlurmError as error:
        raise InputError(f"cannot reach Slurm; try later, or on a login node:\n{error}") from None


def _check_fit(rule: _Rule, limit: float, setter: str) -> None:
    """A job may do without our margin of safety, and a mere guess refuses nothing."""
    if rule.time_is_stated:
        needed, remedy = rule.resources["runtime"], "lower its runtime in the profile"
    elif rule.experiment.cost_known:
        needed = math.ceil(sizing.seconds_of(rule.experiment) / 60)
        remedy = "make its jobs smaller with more axes in split_by"
    else:
        return
    if needed > limit:
        raise InputError(
            f"a job of {rule.experiment.name} may need {needed} min, and the time limit of "
            f"{setter} is {limit} min; {remedy}, or choose a --partition or --qos with more time"
        )


def _rehearse(root: Path, group: _Group, profile: Profile) -> None:
    """Have sbatch judge the plugin's own command, without submitting it."""
    target, request = group.rules[0].target, group.request
    job = SimpleNamespace(resources=ResourceList(fromdict=request), threads=request["_cores"])
    fields = dict.fromkeys(("run_uuid", "slurm_logfile", "comment_str"), "wetfront")
    fields["account"] = shlex.join(["-A", target.account]) if target.account else ""
    fields["partition"] = shlex.join(["-p", target.partition]) if target.partition else ""
    command = get_submit_command(job, fields | {"workdir": None}, profile.slurm_settings)
    try:
        ask("sh", "-c", f"{command} --test-only --wrap=true")
    except SlurmError as error:
        cores = request.get("cpus_per_task") or request["_cores"]
        # Two answers are no refusal: nodes that are down, and a quota that a killed run uses up.
        if "node configuration" in str(error) and target.has_node(cores, request["mem_mb"]):
            return
        if "Submit" in str(error) and Submissions.noted_in(root):
            return
        named = "".join(f"{key} {value}, " for key, value in target._asdict().items() if value)
        raise InputError(
            f"Slurm refuses a submission with {named}{cores} CPU and {request['mem_mb']} MB for "
            f"{request['runtime']} min:\n{error}\nCorrect --partition, --account, --qos, --cores, "
            "the experiment's memory or threads, or the profile. "
            "`sinfo --all` lists the partitions, and `sshare -U` your accounts."
        ) from None


def check_requests(root: Path, plan: Plan, to_do: list[Job], profile: Profile) -> None:
    if odd := set(str(root.resolve())) & set("%\\"):
        raise InputError(
            f"Slurm cannot write its logs in {root.resolve()}, because it reads {odd.pop()} "
            "in a path as a pattern; choose a folder without it"
        )
    for group in _groups(plan, to_do, profile):
        _rehearse(root, group, profile)


def grouping(plan: Plan, to_do: list[Job], profile: Profile) -> list[str]:
    """Snakemake's arguments for groups that fit."""
    groups = [group for group in _groups(plan, to_do, profile) if group.rules[0].group]
    members = [f"{rule.name}={rule.group}" for group in groups for rule in group.rules]
    sizes = [f"{group.rules[0].group}={group.size}" for group in groups]
    return ["--groups", *members, "--group-components", *sizes] if groups else []
