"""A unit of work, and where a run keeps its files. Paths are relative to the run."""

import re
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from wetfront.support.errors import InputError

FORMAT_VERSION = 3
PLAN = "results/_plan.json"
EXPERIMENT_FILE = "results/_experiment.yaml"
CODE = "results/_code"
WORKFLOW = "results/_workflow"
RECORDS = "results/_records"
LOGS = "results/_logs"
SUBMISSIONS = f"{LOGS}/submissions.json"  # while some may be in Slurm's queue
INPUTS = "results/_inputs"
POINTS = "results/_points"
SCRATCH = "results/_scratch"
MANIFEST = "results/manifest.json"
CRATE = "ro-crate-metadata.json"
ON_CLUSTER = "WETFRONT_ON_CLUSTER"  # is in the environment of a job that a scheduler has started
FORCED = "forced"  # in a record, in place of the key of a job that must run again
SAVED = "results/{experiment}/saved/{point}"


def saved_folder(name: str) -> str | None:
    """The folder of a point's own, if this path is one or lies in one."""
    match = re.match(SAVED.format(experiment="[^/]+", point="[0-9a-f]{16}(?=/|$)"), name)
    return match[0] if match else None


def is_plain(name: object) -> bool:
    """Whether this is a relative path that never steps upwards."""
    return isinstance(name, str) and "\0" not in name and not {"", ".."} & set(name.split("/"))


def inside(root: Path, name: str) -> Path:
    """The file that a folder's records name. They may come from anyone, and so may its links.

    Only results/ itself may lead elsewhere, as to a scratch disk: the records then lie there too.
    """
    top = root / "results" if name.startswith("results/") else root
    try:
        if is_plain(name) and (root / name).resolve().is_relative_to(top.resolve()):
            return root / name
    except (OSError, RuntimeError):  # a loop of links
        pass
    raise InputError(
        f"the records in {root} name {name!r}, which leads outside that folder; "
        "get an intact copy of the run, with files in place of links"
    )


def disk_is_full(root: Path) -> bool:
    places = (root, root / "results")
    return any(shutil.disk_usage(place).free < 1_000_000 for place in places if place.exists())


class Job(NamedTuple):
    """One unit of work. Its key changes exactly when its settings or its source do."""

    step: str
    name: str
    outputs: list[str]
    inputs: list[str]
    source: str
    key: str
    parameters: dict[str, Any]

    @property
    def swept(self) -> str:
        """The experiment whose points it computes, or nothing."""
        return self.name.partition("/")[0] if self.step == "sweep" else ""

    @property
    def record(self) -> str:
        return f"{RECORDS}/{self.step}/{self.name}.json"

    @property
    def log(self) -> str:
        return f"{LOGS}/{self.step}/{self.name}.log"
