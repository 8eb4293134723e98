"""From an experiment file to a plan. The whole file is checked before any job starts."""

import glob
import hashlib
import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from wetfront import checks, text
from wetfront.experiments.plan import Experiment, Plan
from wetfront.experiments.yaml_file import YamlFile
from wetfront.measurements import MAX_FILE_BYTES
from wetfront.tasks.builtin import TASKS
from wetfront.tasks.task import REQUIRED, Axis
from wetfront.values import Grid, Value

MAX_POINTS = 10_000_000
MAX_JOBS = 5_000


def _spaced(axis: Axis, spec: dict[str, Any]) -> list[float]:
    first, last = checks.finite("from", spec["from"]), checks.finite("to", spec["to"])
    count = int(spec["count"])
    if spec.get("spacing") == "log":
        if min(first, last) <= 0:
            raise ValueError("log spacing needs positive ends; change them, or space linearly")
        values = np.geomspace(first, last, count).tolist()
    else:
        values = np.linspace(first, last, count).tolist()
    if axis.kind is int:
        return list(dict.fromkeys(map(round, values)))
    # 0.3 rather than 0.30000000000000004, so that a list and a range name the same jobs.
    return [value if value in (first, last) else float(f"{value:.15g}") for value in values]


def _values(axis: Axis, spec: object) -> list[Value]:
    """2, 2.0 and 2e0 are one value, and count once."""
    if isinstance(spec, dict):
        spec = _spaced(axis, spec)
    listed = spec if isinstance(spec, list) else [spec]
    return list(dict.fromkeys(axis.canonical(value) for value in listed))


def _length(spec: object) -> int:
    if isinstance(spec, dict):
        return int(spec["count"])
    return len(spec) if isinstance(spec, list) else 1


def _input_files(patterns: list[Value], folder: Path, originals: dict[str, Path]) -> dict[str, str]:
    """The checksum of each file, by a label that is never an absolute path."""
    files: dict[str, str] = {}
    for pattern in map(str, patterns):
        exists = (folder / pattern).exists()
        names = [] if exists else sorted(glob.glob(pattern, root_dir=folder))
        for name in names or [pattern]:
            sha256 = hashlib.sha256(text.read_bytes(folder / name, MAX_FILE_BYTES)).hexdigest()
            label = Path(name).name if Path(name).is_absolute() else Path(name).as_posix()
            if files.setdefault(label, sha256) != sha256:
                raise ValueError(f"two files are called {label!r}; give their paths as relative")
            originals[sha256] = (folder / name).resolve()
    return files


def _experiment(document: YamlFile, name: str, originals: dict[str, Path]) -> Experiment:
    spec, place = document.data["experiments"][name], ("experiments", name)
    with document.at(*place, "task"):
        task = checks.choice("task", spec["task"], TASKS)
    grid: Grid = {}
    files: dict[str, str] = {}
    for axis, values in spec["grid"].items():
        with document.at(*place, "grid", axis):
            if axis not in TASKS[task].axes:
                raise ValueError(checks.unknown(f"axis of {task}", axis, TASKS[task].axes))
            grid[axis] = _values(TASKS[task].axes[axis], values)
            if axis == "file":
                files = _input_files(grid[axis], document.path.resolve().parent, originals)
                grid[axis] = list(files)
    with document.at(*place, "grid"):
        for axis, known in TASKS[task].axes.items():
            if known.default is REQUIRED and axis not in grid:
                raise ValueError(f"the task {task} needs the axis {axis}; add it")
        TASKS[task].check(grid)
    split_by = spec.get("split_by", ["file"] if files else [])
    split_by = [split_by] if isinstance(split_by, str) else split_by
    for axis in split_by:
        if axis not in grid:
            raise document.refusal([*place, "split_by"], checks.unknown("axis", axis, grid))
    return Experiment(name, task, grid, split_by, files)


def read_plan(path: Path) -> Plan:
    document = YamlFile(path)
    specs = document.data["experiments"]
    spellings = Counter(name.lower() for name in specs)
    points = 0
    for name, spec in specs.items():
        if spellings[name.lower()] > 1:
            message = "another name differs only in letter case, which some disks ignore; rename it"
            raise document.refusal(["experiments", name], message)
        points += math.prod(map(_length, spec["grid"].values()))
        if points > MAX_POINTS:
            message = f"{points:,} points pass the limit of {MAX_POINTS:,}; use several files"
            raise document.refusal(["experiments", name, "grid"], message)
    plan = Plan({}, document.data.get("paper", False))
    jobs = 0
    for name in specs:
        plan.experiments[name] = _experiment(document, name, plan.originals)
        jobs += plan.experiments[name].part_count
        if jobs > MAX_JOBS:
            message = f"{jobs:,} jobs pass the limit of {MAX_JOBS:,}; split by fewer axes"
            raise document.refusal(["experiments", name, "split_by"], message)
    return plan
