"""A checked set of experiments, and the jobs that it asks for. Paths are relative to the run."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from wetfront.pipeline.provenance.jobs import CODE, FORMAT_VERSION, INPUTS, PLAN, Job
from wetfront.pipeline.provenance.sources import digest, source_hash
from wetfront.pipeline.values import Columns, Grid, Row, Value, spelt
from wetfront.support.errors import InputError

LISTED_VALUES = 100  # metadata summarises longer axes; the table's own column has every value
MAX_POINTS = 10_000_000
FAILURE = "failure"
CASE = " case"  # in a View, the rows of the cases; no axis can have this name
SWEEP = "wetfront.pipeline.experiments.sweep"


class View(NamedTuple):
    """The axes of a default plot."""

    x: str
    lines: str | None = None
    panels: str | None = None


class Code(NamedTuple):
    """A user's function, and all that it needs."""

    file: str
    function: str
    files: dict[str, str]  # the checksums of that file, its local modules and the data they load
    folders: list[str]  # where Python finds those
    modules: list[str]  # what they import of wetfront
    libraries: list[str]  # and of other distributions
    watched: dict[str, str]  # a hash of other code that it runs, such as an editable installation
    defaults: dict[str, Value]
    home: str = ""  # with needs, the experiment file's folder, in whose copy the function runs

    @property
    def root(self) -> str:
        return f"{CODE}/{digest(self.files)[:16]}"

    @property
    def copies(self) -> dict[str, str]:
        """The checksum of each of its files, by its place in the run."""
        root = self.root
        return {f"{root}/{label}": sha256 for label, sha256 in self.files.items()}


def code_of(stored: dict[str, Any]) -> Code | None:
    """Of a job's record, or of an experiment in a stored plan."""
    code = stored.get("code")
    return Code(**{name: code[name] for name in Code._fields if name in code}) if code else None


def table_label(name: str, own: bool) -> str:
    """An experiment's table as an input file. The built-in tasks read text."""
    return f"results/{name}.{'parquet' if own else 'csv'}"


class Part(NamedTuple):
    """The points of one job: each of these cases, times this grid."""

    grid: Grid
    cases: Columns
    repeats: list[int]  # for each case, how many earlier ones give the task the same arguments

    def words(self) -> Iterator[str]:
        """Every value that is text."""
        columns: list[Sequence[Value | None]] = [*self.grid.values(), *self.cases.values()]
        for column in columns:
            if isinstance(column[0], str | None):
                yield from (value for value in column if isinstance(value, str))

    def points(self) -> Iterator[tuple[Row, int]]:
        """Each with its count of repeats."""
        names = [*self.cases, *self.grid]
        for row, repeat in enumerate(self.repeats):
            case = tuple(column[row] for column in self.cases.values())
            for values in product(*self.grid.values()):
                yield dict(zip(names, case + values, strict=True)), repeat


def path_value(value: Value | None) -> str:
    """A value as part of a file name. Numbers keep every digit."""
    if value is None or value == "":
        return "++" if value is None else "+"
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


def _wildcard(axis: str) -> str:
    """Snakemake keeps wildcards as attributes of a list, whose own names they must not take."""
    taken = hasattr(list, axis) or axis in ("size", "keys", "items", "get") or axis[0] == "_"
    return f"axis_{axis}" if taken else axis


def input_copy(label: str, sha256: str, named: bool) -> str:
    """Where a run keeps an input file. A user's code may go by its name, so that stays."""
    return f"{INPUTS}/{sha256[:16]}/{Path(label).name}" if named else f"{INPUTS}/{sha256}"


@dataclass(frozen=True)
class Experiment:
    name: str
    task: str
    grid: Grid
    split_by: list[str]
    files: dict[str, str]  # the checksum of each value of the axes of files
    cases: Columns = field(default_factory=dict)
    carried: list[str] = field(default_factory=list)  # the columns of cases that are no axes
    cases_file: dict[str, str] = field(default_factory=dict)  # its "file" and "sha256"
    on_failure: str = "stop"
    code: Code | None = None
    stated: dict[str, float] = field(default_factory=dict)  # the file's seconds and tolerance
    limits: dict[str, float] = field(default_factory=dict)  # and its timeout, memory and threads
    tables: dict[str, list[str]] = field(default_factory=dict)  # the experiments that feed an axis
    # Until that experiment has run, cases holds only the columns that the jobs are split by.
    cases_of: str | None = None
    chosen: dict[str, str] = field(default_factory=dict)  # its columns to take, by their new names
    saves: bool = False  # whether each point gets a folder
    # What the task says of itself, kept here so that only a job that solves need import it.
    module: str = ""
    point_seconds: float = 0
    plotted: str | None = None
    along: str | None = None
    place: str = ""
    defaults: dict[str, Value] = field(default_factory=dict)
    takes: list[str] | None = None  # the axes that a table may feed, or None for any name
    file_axes: list[str] = field(default_factory=list)
    # What follows from the experiments that feed it.
    upstream: dict[str, str] = field(default_factory=dict)  # the key of each one's table
    expected_cases: int = 0

    @property
    def feeders(self) -> list[str]:
        names = [self.cases_of, *(name for each in self.tables.values() for name in each)]
        return list(dict.fromkeys(filter(None, names)))

    @property
    def fed_labels(self) -> dict[str, str]:
        """The experiment behind each table that is an input file."""
        own = self.code is not None
        return {table_label(name, own): name for names in self.tables.values() for name in names}

    @property
    def case_count(self) -> int:
        return len(next(iter(self.cases.values()), [None]))

    @property
    def points(self) -> int:
        return max(self.case_count, self.expected_cases) * math.prod(map(len, self.grid.values()))

    @cached_property
    def _case_groups(self) -> dict[tuple[Value | None, ...], list[int]]:
        """The rows of the cases, by their values in the columns that the jobs are split by."""
        columns = [self.cases[axis] for axis in self.split_by if axis in self.cases]
        groups: dict[tuple[Value | None, ...], list[int]] = {}
        for row in range(self.case_count):
            groups.setdefault(tuple(column[row] for column in columns), []).append(row)
        return groups

    @cached_property
    def _repeats(self) -> list[int]:
        """Equal cases are replicates, and each is computed for itself."""
        axes = [column for name, column in self.cases.items() if name not in self.carried]
        seen: Counter[tuple[Value | None, ...]] = Counter()
        repeats = []
        for row in range(self.case_count):
            repeats.append(seen[case := tuple(column[row] for column in axes)])
            seen[case] += 1
        return repeats

    @property
    def part_count(self) -> int:
        sizes = (len(self.grid[axis]) for axis in self.split_by if axis in self.grid)
        return len(self._case_groups) * math.prod(sizes)

    @property
    def table(self) -> str:
        return f"results/{self.name}.parquet"

    @property
    def pattern(self) -> str:
        """The name of a part, with a wildcard for each split axis."""
        axes = "/".join(f"{axis}~{{{_wildcard(axis)}}}" for axis in self.split_by)
        return f"{self.name}/{axes or 'all'}"

    @property
    def cost_known(self) -> bool:
        return self.code is None or "seconds" in self.stated

    @property
    def part_seconds(self) -> float:
        """A generous estimate of the longest job's time."""
        inner = (len(values) for axis, values in self.grid.items() if axis not in self.split_by)
        sizes = list(map(len, self._case_groups.values()))
        points = max(*sizes, self.expected_cases / len(sizes)) * math.prod(inner)
        return points * self.stated.get("seconds", self.point_seconds)

    @property
    def source(self) -> str:
        modules = self.code.modules if self.code else [self.module]
        return source_hash(SWEEP, *modules, drawing=False)

    @property
    def recipe(self) -> str:
        """A hash of all that a point's result depends on, but for its arguments."""
        return digest(self.task, self.code, self.source, self.saves)[:16]

    def blamed(self, error: Exception) -> InputError:
        """A fault of its task as a whole, and of no one point."""
        return InputError(f"{self.name}: {self.place or self.task}: {error}")

    def copy_of(self, label: str) -> str:
        return input_copy(label, self.files[label], self.code is not None)

    def _copies(self, files: dict[str, str]) -> dict[str, str]:
        copies = {self.copy_of(label): sha256 for label, sha256 in files.items()}
        return copies | (self.code.copies if self.code else {})

    @property
    def cases_copy(self) -> dict[str, str]:
        sha256 = self.cases_file.get("sha256")
        return {f"{INPUTS}/{sha256}": sha256} if sha256 else {}

    @property
    def copies(self) -> dict[str, str]:
        """The checksum of each file that the run keeps a copy of."""
        return self._copies(self.files) | self.cases_copy

    @cached_property
    def part_points(self) -> dict[str, Part]:
        parts = {}
        axes = [axis for axis in self.split_by if axis in self.grid]
        for rows in self._case_groups.values():
            cases = {name: [column[row] for row in rows] for name, column in self.cases.items()}
            repeats = [self._repeats[row] for row in rows]
            for values in product(*(self.grid[axis] for axis in axes)):
                grid = self.grid | {axis: [value] for axis, value in zip(axes, values, strict=True)}
                split = (f"{a}~{path_value((grid.get(a) or cases[a])[0])}" for a in self.split_by)
                parts[f"{self.name}/{'/'.join(split) or 'all'}"] = Part(grid, cases, repeats)
        return parts

    def files_of(self, part: Part) -> dict[str, str]:
        if self.cases_of and set(self.file_axes) - {*self.grid, *part.cases}:
            return self.files  # the cases to come may name any of them
        return {label: self.files[label] for label in part.words() if label in self.files}

    def settings(self, part: Part, files: dict[str, str]) -> dict[str, Any]:
        """What a job's record says of its points."""
        settings: dict[str, Any] = {"task": self.task, "parameters": summarised(part.grid)}
        settings |= {"files": files, "on_failure": self.on_failure}
        if part.cases or self.cases_of:
            cases = {
                "rows": len(part.repeats),
                "columns": list(part.cases),
                "carried": self.carried,
            }
            settings["cases"] = cases | ({"table_of": self.cases_of} if self.cases_of else {})
        # Limits change nothing in a table, unless it records the points that pass them.
        limits = self.limits if self.on_failure == "record" else {}
        more = {"tables": self.tables, "limits": limits, "code": self.code and self.code._asdict()}
        return settings | {key: value for key, value in more.items() if value}

    @property
    def whole(self) -> Part:
        return Part(self.grid, self.cases, self._repeats)

    @cached_property
    def parts(self) -> dict[str, Job]:
        inner = [(axis, axis in self.split_by or values) for axis, values in self.grid.items()]
        shared = digest(self.recipe, inner, self.carried, self.chosen, self.upstream)
        fed = self.fed_labels
        of_cases = [table_label(self.cases_of, True)] if self.cases_of else []
        jobs = {}
        for name, part in self.part_points.items():
            files = self.files_of(part)
            tables = [label for label in part.words() if label in fed] if fed else []
            settings = self.settings(part, files)
            jobs[name] = Job(
                "sweep",
                name,
                [f"results/{name}.parquet"],
                sorted({*self._copies(files), *tables, *of_cases}),
                self.source,
                digest(shared, name, settings, part.cases, part.repeats),
                settings,
            )
        return jobs

    @cached_property
    def gather(self) -> Job:
        settings = self.settings(self.whole, self.files)
        if self.cases:
            settings["cases"] |= self.cases_file
        if "tolerance" in self.stated:
            settings["tolerance"] = self.stated["tolerance"]
        keys = [job.key for job in self.parts.values()]
        return Job(
            "gather",
            self.name,
            [self.table, f"results/{self.name}.csv"],
            [*(job.outputs[0] for job in self.parts.values()), *self.cases_copy],
            self.source,
            digest(keys, settings, source_hash("wetfront.pipeline.experiments.gather")),
            settings,
        )

    @cached_property
    def view(self) -> View | None:
        """The longest numeric axis runs along x, the next gives lines, and a third panels."""
        sizes = {axis: len(values) for axis, values in self.grid.items()} | {CASE: self.case_count}
        named = {axis for axis, values in self.grid.items() if isinstance(values[0], str | bool)}
        named.add(CASE)
        varying = [axis for axis, size in sizes.items() if size > 1]
        varying.sort(key=lambda axis: (axis in named, -sizes[axis]))
        if self.along:
            varying.insert(0, self.along)
        elif not varying:
            return None
        elif varying[0] in named:
            specimens = varying[0] == CASE or self.grid[varying[0]][0] in self.files
            if not specimens or len(varying) > 1 or sizes[varying[0]] > 200:
                return None
        fits = all(sizes[axis] <= most for axis, most in zip(varying[1:], (200, 9), strict=False))
        return View(*varying) if fits and len(varying) <= 3 and self.points <= 200_000 else None

    @property
    def has_plot(self) -> bool:
        """Whether cases that are still to come have a view, only the plot's own job can tell."""
        return bool(self.view or self.cases_of)

    @cached_property
    def plot(self) -> Job:
        source = source_hash("wetfront.pipeline.experiments.plot")
        outputs = [f"results/{self.name}.png"]
        key = digest(self.gather.key, source)
        return Job("plot", self.name, outputs, [self.table], source, key, {})


@dataclass(frozen=True)
class Plan:
    experiments: dict[str, Experiment]  # each after those that feed it
    paper: bool
    license: str | None = None
    authors: list[dict[str, str]] = field(default_factory=list)  # a name, and maybe an ORCID
    # The rest is not stored with the plan.
    originals: dict[str, Path] = field(default_factory=dict)  # the files to copy, by checksum
    text: bytes | None = None  # of the experiment file
    notes: list[str] = field(default_factory=list)  # on how the inputs were read
    workflow: dict[str, bytes] = field(default_factory=dict)  # its files, unless the installed ones

    def jobs(self) -> list[Job]:
        """The paper has its own figures, and so gets no default plots."""
        jobs = []
        for experiment in self.experiments.values():
            jobs += [*experiment.parts.values(), experiment.gather]
            if experiment.has_plot and not self.paper:
                jobs.append(experiment.plot)
        return jobs

    def to_json(self) -> str:
        experiments = [
            {name: getattr(experiment, name) for name in Experiment.__dataclass_fields__}
            | {"code": experiment.code and experiment.code._asdict()}
            for experiment in self.experiments.values()
        ]
        stored: dict[str, Any] = {"format_version": FORMAT_VERSION, "paper": self.paper}
        stored["license"] = self.license
        stored |= {"authors": self.authors} if self.authors else {}
        keys = {name: experiment.gather.key for name, experiment in self.experiments.items()}
        return json.dumps(stored | {"experiments": experiments, "keys": keys})


def plan_from(stored: dict[str, Any]) -> Plan:
    """The inverse of to_json. What an earlier format lacks takes its default."""
    experiments = {
        fields["name"]: Experiment(**fields | {"code": code_of(fields)})
        for fields in stored["experiments"]
    }
    return Plan(experiments, stored["paper"], stored.get("license"), stored.get("authors", []))


def stored_plan(root: Path = Path(), name: str = PLAN) -> Plan:
    """The plan as frozen when the run began, so that an edit cannot reach a running job."""
    return plan_from(json.loads((root / name).read_bytes()))
