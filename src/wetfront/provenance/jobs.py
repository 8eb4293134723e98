"""A unit of work, and where a run keeps its files. Paths are relative to the run."""

from typing import Any, NamedTuple

FORMAT_VERSION = 1
PLAN = "results/_plan.json"
RECORDS = "results/_records"
LOGS = "results/_logs"
INPUTS = "results/_inputs"
SCRATCH = "results/_scratch"
MANIFEST = "results/manifest.json"
CRATE = "ro-crate-metadata.json"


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
