"""A unit of work, and where a run keeps its files. Paths are relative to the run."""

from pathlib import Path
from typing import Any, NamedTuple

from wetfront.support.errors import InputError

FORMAT_VERSION = 2
PLAN = "results/_plan.json"
EXPERIMENT_FILE = "results/_experiment.yaml"
CODE = "results/_code"
RECORDS = "results/_records"
LOGS = "results/_logs"
SUBMISSIONS = f"{LOGS}/submissions.json"  # while some may be in Slurm's queue
INPUTS = "results/_inputs"
SCRATCH = "results/_scratch"
MANIFEST = "results/manifest.json"
CRATE = "ro-crate-metadata.json"


def is_plain(name: object) -> bool:
    """Whether this is a relative path that never steps upwards."""
    return isinstance(name, str) and "\0" not in name and not {"", ".."} & set(name.split("/"))


def inside(root: Path, name: str) -> Path:
    """The file that a folder's records name. They may come from anyone, and so may its links."""
    try:
        if is_plain(name) and (root / name).resolve().is_relative_to(root.resolve()):
            return root / name
    except (OSError, RuntimeError):  # a loop of links
        pass
    raise InputError(
        f"the records in {root} name {name!r}, which leads outside that folder; "
        "get an intact copy of the run, with files in place of links"
    )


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
    def record(self) -> str:
        return f"{RECORDS}/{self.step}/{self.name}.json"

    @property
    def log(self) -> str:
        return f"{LOGS}/{self.step}/{self.name}.log"
