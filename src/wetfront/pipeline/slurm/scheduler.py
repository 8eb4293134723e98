"""What we ask of Slurm's commands: a site's limits, and the state of a folder's submissions."""

import json
import math
import os
import pwd
import re
import subprocess
import time
import uuid
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from wetfront.pipeline.provenance.jobs import SUBMISSIONS

ENDED = {"COMPLETED", "BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL"}
ENDED |= {"OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}
# Slurm accepts a job that it will never start, and leaves it pending for one of these reasons.
HOPELESS = re.compile(
    "PartitionTimeLimit|PartitionConfig|BadConstraints|PerJob|MaxMemPerLimit|QOSMin"
    "|NotAllowed|not permitted"
)


class SlurmError(Exception):
    """A command failed. The message is in Slurm's words."""


class State(NamedTuple):
    name: str
    reason: str = "None"


class Limit(NamedTuple):
    minutes: float
    setter: str


def ask(*command: str, cluster: str | None = None) -> str:
    # Such variables hold a user's own filters and formats, which would hide our submissions.
    own = ("SQUEUE_", "SCANCEL_", "SACCT_", "SINFO_")
    try:
        done = subprocess.run(
            [command[0], *([f"--clusters={cluster}"] if cluster else []), *command[1:]],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env={name: value for name, value in os.environ.items() if not name.startswith(own)},
            timeout=120,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SlurmError(str(error)) from None
    if done.returncode:
        raise SlurmError(done.stderr.strip() or done.stdout.strip())
    return done.stdout


def _rows(text: str) -> list[list[str]]:
    return [line.split("|") for line in text.splitlines() if "|" in line]


def _accounting(*command: str, cluster: str | None = None) -> list[list[str]]:
    """No rows, if the site keeps no accounts or does not show them."""
    try:
        return _rows(ask(command[0], "--noheader", "--parsable2", *command[1:], cluster=cluster))
    except SlurmError:
        return []


def _minutes(text: str) -> float:
    """Of [days-]hours:minutes:seconds. Anything else, such as UNLIMITED, is no limit."""
    match = re.fullmatch(r"(?:(\d+)-)?(\d+):(\d+):\d+", text)
    return 1440 * int(match[1] or 0) + 60 * int(match[2]) + int(match[3]) if match else math.inf


class Target(NamedTuple):
    """Where a submission goes, and who pays. None stands for the site's default."""

    cluster: str | None
    partition: str | None
    account: str | None
    qos: str | None

    @classmethod
    def of(cls, resources: Mapping[str, Any], qos: str | None) -> "Target":
        def first(*values: object) -> str | None:
            return next((str(value) for value in values if value), None)

        account = first(resources.get("slurm_account"), os.environ.get("SBATCH_ACCOUNT"))
        return cls(
            first(*map(resources.get, ("cluster", "clusters", "slurm_cluster"))),
            first(resources.get("slurm_partition"), os.environ.get("SBATCH_PARTITION")),
            account and re.split(r"[,\s]+", account)[0],  # of a list, as the plugin does
            first(qos, resources.get("qos"), os.environ.get("SBATCH_QOS")),
        )

    def partitions(self) -> list[dict[str, str]]:
        text = ask("scontrol", "--all", "--oneliner", "show", "partition", cluster=self.cluster)
        every = [dict(re.findall(r"(\w+)=(\S*)", line)) for line in text.splitlines()]
        if self.partition:
            return [one for one in every if one.get("PartitionName") in self.partition.split(",")]
        return [one for one in every if one.get("Default") == "YES"]

    def nodes(self) -> list[tuple[int, int]]:
        """The cores and megabytes of each kind of node, be it up or down."""
        names = ",".join(partition["PartitionName"] for partition in self.partitions())
        options = ("--exact", "--noheader", "--format=%c|%m", f"--partition={names}")
        nodes = _rows(ask("sinfo", *options, cluster=self.cluster))
        return [(int(cpus), int(memory)) for cpus, memory in nodes]

    def has_node(self, cores: int, memory_mb: int) -> bool:
        return any(cpus >= cores and memory >= memory_mb for cpus, memory in self.nodes())

    def room(self) -> float:
        """The megabytes of the largest node. A site that does not count memory gives them as 1."""
        return max((memory for _, memory in self.nodes() if memory > 1), default=math.inf)

    def _association(self, partition: str) -> tuple[str, str]:
        """The time limit and the default QOS of our account."""
        user = pwd.getpwuid(os.getuid()).pw_name
        defaults = _accounting("sacctmgr", "show", "user", user, "format=DefaultAccount,User")
        if not defaults:
            return "", ""
        cluster = [self.cluster] if self.cluster else []
        cluster = cluster or re.findall(r"ClusterName *= (\S+)", ask("scontrol", "show", "config"))
        where = [f"User={user}", f"Account={self.account or defaults[0][0]}"]
        where += [f"Cluster={name}" for name in cluster]
        columns = "format=Partition,MaxWall,DefaultQOS"
        rows = _accounting("sacctmgr", "show", "association", *where, columns)
        found = {name: (wall, qos) for name, wall, qos in rows}
        return found.get(partition) or found.get("", ("", ""))

    def _limit_in(self, partition: dict[str, str]) -> Limit:
        """The first limit that is set, in Slurm's order, or the partition's if that is lower."""
        name = partition["PartitionName"]
        wall, default_qos = self._association(name)
        rows = _accounting("sacctmgr", "show", "qos", "format=Name,MaxWall,Flags")
        walls, flags = ({row[0]: row[column] for row in rows} for column in (1, 2))
        own = (self.qos or default_qos or "normal").lower()
        order = [partition.get("QoS", ""), own]
        if "OverPartQOS" in flags.get(own, ""):
            order.reverse()
        limits = [Limit(_minutes(walls.get(qos, "")), f"the QOS {qos}") for qos in order]
        limits.append(Limit(_minutes(wall), "your account"))
        first = next((limit for limit in limits if limit.minutes < math.inf), limits[-1])
        if "PartitionTimeLimit" in flags.get(own, ""):
            return first
        return min(first, Limit(_minutes(partition["MaxTime"]), f"the partition {name}"))

    def limit(self) -> Limit:
        """The longest time that a submission may ask for. sbatch accepts more, and never starts."""
        return max(map(self._limit_in, self.partitions()), default=Limit(math.inf, "nothing"))


class Submissions(NamedTuple):
    """Those of one folder. They share a name that no other folder has, and the folder notes it."""

    name: str
    cluster: str | None

    @classmethod
    def noted_in(cls, root: Path) -> "Submissions | None":
        try:
            note = json.loads((root / SUBMISSIONS).read_bytes())
            # A copy of a live folder has the note too, and must leave the submissions alone.
            ours = note["inode"] == root.stat().st_ino and note["name"].startswith("wetfront-")
            return cls(note["name"], note["cluster"]) if ours else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    @classmethod
    def begin(cls, root: Path, cluster: str | None) -> "Submissions":
        earlier = cls.noted_in(root)
        new = cls(earlier.name if earlier else f"wetfront-{uuid.uuid4().hex}", cluster)
        (root / SUBMISSIONS).write_text(json.dumps(new._asdict() | {"inode": root.stat().st_ino}))
        return new

    def _ours(self, *command: str) -> str:
        return ask(*command, f"--name={self.name}", f"--user={os.getuid()}", cluster=self.cluster)

    def queue(self) -> dict[str, State]:
        """By job id. Without --all, squeue leaves out hidden partitions."""
        text = self._ours("squeue", "--all", "--states=all", "--noheader", "--format=%i|%T|%r")
        return {row[0]: State(*row[1:3]) for row in _rows(text)}

    def accounted(self, ids: Iterable[str]) -> dict[str, State]:
        """The ends of jobs that squeue has forgotten, as far as the site keeps them."""
        options = ("--allocations", "--format=JobIDRaw,State", f"--jobs={','.join(ids)}")
        rows = _accounting("sacct", *options, cluster=self.cluster)
        states = {job: text.partition(" ")[0] for job, text in rows}  # "CANCELLED by 1000"
        return {job: State(name) for job, name in states.items() if name in ENDED}

    def cancel(self, seconds: float = 60) -> int:
        """Wait for their end, though not for a node that hangs. Return how many there were."""
        deadline, seen = time.monotonic() + seconds, set[str]()
        while live := {job for job, state in self.queue().items() if state.name not in ENDED}:
            if live - seen:
                self._ours("scancel")
            seen |= live
            if time.monotonic() > deadline:
                break
            time.sleep(1)
        return len(seen)


def cancel_submissions(root: Path) -> int:
    """End whatever this folder still has in the queue, and return how many there were."""
    submissions = Submissions.noted_in(root)
    try:
        count = submissions.cancel() if submissions else 0
    except SlurmError as error:
        assert submissions
        remedy = f"on the cluster, run: scancel --name={submissions.name}"
        warnings.warn(f"cannot cancel the submissions of {root}: {error}; {remedy}", stacklevel=2)
        return 0
    (root / SUBMISSIONS).unlink(missing_ok=True)
    return count
