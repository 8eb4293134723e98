"""How much time and how many cores jobs ask of a cluster."""

import heapq
import math
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from wetfront.pipeline.experiments.plan import Experiment

CORES = 2  # of a submission, if the profile does not say
MEMORY_MB = 800  # of a job
SHORT = "short"  # the group of the jobs that share submissions; profiles know it by this name
SHORT_SECONDS = 120
START_SECONDS = 2  # of a job, which loads its libraries
UNKNOWN_SECONDS = 4800  # with the safety factor, four hours
SAFETY = 3  # the first attempt gets this many times the estimate, and a retry as many again
MARGIN_MINUTES = 2
LEAST_USE = 0.85
MEMORIES = ("mem_mb", "mem_mb_per_cpu")


def group_of(experiment: Experiment, stated: bool = False) -> str | None:
    """Short jobs share submissions, but not with jobs that they wait for or differ from.

    stated says that a profile gives them resources of their own.
    """
    if not (experiment.cost_known and experiment.part_seconds < SHORT_SECONDS):
        return None
    apart = stated or experiment.feeders or experiment.limits.keys() & {"memory", "threads"}
    return f"sweep_{experiment.name}" if apart else SHORT


def resources_of(
    experiment: Experiment, defaults: Mapping[str, Any] = {}, stated: Mapping[str, Any] = {}
) -> dict[str, Any]:
    """Of one of its jobs, in Snakemake's names. defaults and stated are those of a profile."""
    limits = experiment.limits
    own = {"_cores": int(limits.get("threads", 1)), "mem_mb": int(limits.get("memory", MEMORY_MB))}
    if "memory" in limits and defaults.get("mem_mb_per_cpu"):  # which the plugin puts first
        own["mem_mb_per_cpu"] = math.ceil(own["mem_mb"] / own["_cores"])
    return {**defaults, **own, **stated}


def seconds_of(experiment: Experiment) -> float:
    """What to reckon with for one of its jobs."""
    least = 0 if experiment.cost_known else UNKNOWN_SECONDS
    return max(experiment.part_seconds + START_SECONDS, least)


def span(seconds: Sequence[float], lanes: int) -> float:
    """The time of jobs that run `lanes` at once, where the longest takes the next free lane."""
    ends = [0.0] * lanes
    for job in sorted(seconds, reverse=True):
        heapq.heapreplace(ends, ends[0] + job)
    return max(ends)


def minutes(seconds: Sequence[float], lanes: int = 1, attempt: int = 1) -> int:
    factor: int = SAFETY ** min(attempt - 1, 2)
    return factor * (MARGIN_MINUTES + math.ceil(SAFETY * span(seconds, lanes) / 60))


def lanes_for(seconds: Sequence[float], most: int, limit: float) -> int:
    """The most lanes that these jobs keep busy, or more where the limit in minutes needs them."""
    lanes = min(most, len(seconds))
    while (
        sum(seconds) < LEAST_USE * lanes * span(seconds, lanes)
        and minutes(seconds, lanes - 1) <= limit
    ):
        lanes -= 1
    return lanes


def group_size(seconds: Sequence[float], lanes: int, most: int, limit: float) -> int:
    """How many of these jobs may share a submission, so that even the longest fit the limit."""
    longest = sorted(seconds, reverse=True)[:most]
    size = len(longest)
    while size > lanes and minutes(longest[:size], lanes) > limit:
        size -= 1
    # A last round with idle lanes is worth a submission of its own, unless it is over at once.
    if size > lanes and (size < len(seconds) or longest[-1] > 10):
        size -= size % lanes
    return size


def _width(resources: Mapping[str, Any]) -> int:
    return int(max(resources["_cores"], resources.get("cpus_per_task") or 1))


def most_lanes(resources: Mapping[str, Any], cores: int | None, room: float = math.inf) -> int:
    """How many jobs with these resources a submission can run at once, in room MB."""
    lanes = (cores if cores and cores < sys.maxsize else CORES) // _width(resources)
    return max(1, int(min(lanes, room / max(1, resources["mem_mb"]))))


def with_more_memory(resources: Mapping[str, Any], lacked: int, room: float) -> dict[str, Any]:
    """After it ran out of memory that many times. It asks for no more than a node has."""
    grown = {name: resources[name] * SAFETY**lacked for name in MEMORIES if resources.get(name)}
    return {**resources, **{k: max(resources[k], int(min(v, room))) for k, v in grown.items()}}


def request(
    seconds: Sequence[float],
    resources: Mapping[str, Any],
    cores: int | None,
    limit: float,
    attempt: int = 1,
    time_is_stated: bool = False,
    room: float = math.inf,
) -> dict[str, Any]:
    """The resources of a submission, from those of one of its jobs, in Snakemake's names."""
    lanes = lanes_for(seconds, most_lanes(resources, cores, room), limit)
    if time_is_stated:
        runtime = resources["runtime"] * math.ceil(len(seconds) / lanes)
    else:
        runtime = minutes(seconds, lanes, attempt)
    sized = {"runtime": min(runtime, limit), "_cores": lanes * resources["_cores"]}
    sized["mem_mb"] = lanes * resources["mem_mb"]
    if (resources.get("cpus_per_task") or 0) > 0:  # below 0, it keeps the plugin from asking
        sized["cpus_per_task"] = lanes * _width(resources)
    return {**resources, **sized}
