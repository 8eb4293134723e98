"""A checked set of experiments, and the jobs that it asks for. Paths are relative to the run."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from wetfront.provenance.jobs import FORMAT_VERSION, INPUTS, PLAN, Job
from wetfront.provenance.sources import digest, source_hash
from wetfront.tasks.builtin import TASKS
from wetfront.values import Grid, Value, spelt

LISTED_VALUES = 100  # metadata summarises longer axes; the table's own column has every value


class View(NamedTuple):
    """The axes of a default plot."""

    x: str
    lines: str | None = None
    panels: str | None = None


def path_value(value: Value) -> str:
    """A value as part of a file name. Numbers keep every digit."""
    if not isinstance(value, str):
        return spelt(value).replace("+", "")
    quoted = quote(value, safe="").replace("%", "+")  # sbatch expands % in the names of logs
    return quoted if len(quoted) <= 100 else f"{quoted[:80]}-{digest(value)[:16]}"


def summarised(grid: Grid) -> dict[str, Any]:
    return {
        axis: values
        if len(values) <= LISTED_VALUES
        else {"first": values[0], "last": values[-1], "count": len(values)}
        for axis, values in grid.items()
    }


@dataclass(frozen=True)
class Experiment:
    name: str
    task: str
    grid: Grid
    split_by: list[str]
    files: dict[str, str]  # the checksum of each value of the axis "file"

    @property
    def points(self) -> int:
        return math.prod(map(len, self.grid.values()))

    @property
    def part_count(self) -> int:
        return math.prod(len(self.grid[axis]) for axis in self.split_by)

    @property
    def table(self) -> str:
        return f"results/{self.name}.parquet"

    @property
    def pattern(self) -> str:
        """The name of a part, with a wildcard for each split axis."""
        axes = "/".join(f"{axis}~{{{axis}}}" for axis in self.split_by)
        return f"{self.name}/{axes or 'all'}"

    @property
    def part_seconds(self) -> float:
        """A generous estimate of one job's time."""
        growth = TASKS[self.task].growth(self.grid)
        return self.points / self.part_count * TASKS[self.task].seconds * growth

    @property
    def source(self) -> str:
        return source_hash("fit" if self.task == "fit" else "solver")

    def part_grids(self) -> Iterator[tuple[str, Grid]]:
        for values in product(*(self.grid[axis] for axis in self.split_by)):
            split = dict(zip(self.split_by, values, strict=True))
            name = self.pattern.format(**{axis: path_value(v) for axis, v in split.items()})
            yield name, self.grid | {axis: [value] for axis, value in split.items()}

    @cached_property
    def parts(self) -> dict[str, Job]:
        inner = digest([(a, a in self.split_by or values) for a, values in self.grid.items()])
        jobs = {}
        for name, grid in self.part_grids():
            files = {str(label): self.files[str(label)] for label in grid.get("file", [])}
            jobs[name] = Job(
                "sweep",
                name,
                [f"results/{name}.parquet"],
                sorted({f"{INPUTS}/{sha256}" for sha256 in files.values()}),
                self.source,
                digest(self.task, inner, name, files, self.source),
                {"task": self.task, "parameters": summarised(grid), "files": files},
            )
        return jobs

    @cached_property
    def gather(self) -> Job:
        return Job(
            "gather",
            self.name,
            [self.table, f"results/{self.name}.csv"],
            [job.outputs[0] for job in self.parts.values()],
            self.source,
            digest([job.key for job in self.parts.values()], source_hash("gather")),
            {"task": self.task, "parameters": summarised(self.grid), "files": self.files},
        )

    @cached_property
    def view(self) -> View | None:
        """The longest numeric axis runs along x, the next gives lines, and a third panels."""
        varying = [axis for axis, values in self.grid.items() if len(values) > 1]
        varying.sort(key=lambda axis: (isinstance(self.grid[axis][0], str), -len(self.grid[axis])))
        if along := TASKS[self.task].along:
            varying.insert(0, along)
        elif not varying or (isinstance(self.grid[varying[0]][0], str) and varying != ["file"]):
            return None
        sizes = [len(self.grid[axis]) for axis in varying[1:]]
        fits = all(size <= limit for size, limit in zip(sizes, (200, 9), strict=False))
        return View(*varying) if fits and len(sizes) <= 2 and self.points <= 200_000 else None

    @cached_property
    def plot(self) -> Job:
        source = source_hash("plot")
        outputs = [f"results/{self.name}.png"]
        key = digest(self.gather.key, source)
        return Job("plot", self.name, outputs, [self.table], source, key, {})


@dataclass(frozen=True)
class Plan:
    experiments: dict[str, Experiment]
    paper: bool
    # Where each input file lies, by checksum. It is not stored, since it names this machine.
    originals: dict[str, Path] = field(default_factory=dict)

    def jobs(self) -> list[Job]:
        """The paper has its own figures, and so gets no default plots."""
        jobs = []
        for experiment in self.experiments.values():
            jobs += [*experiment.parts.values(), experiment.gather]
            if experiment.view and not self.paper:
                jobs.append(experiment.plot)
        return jobs

    def to_json(self) -> str:
        experiments = [
            {name: getattr(experiment, name) for name in Experiment.__dataclass_fields__}
            for experiment in self.experiments.values()
        ]
        stored = {"format_version": FORMAT_VERSION, "paper": self.paper, "experiments": experiments}
        return json.dumps(stored)


def stored_plan(path: str = PLAN) -> Plan:
    """The plan as frozen when the run began, so that an edit cannot reach a running job."""
    stored = json.loads(Path(path).read_bytes())
    experiments = {fields["name"]: Experiment(**fields) for fields in stored["experiments"]}
    return Plan(experiments, stored["paper"])
