"""The tables of two runs, matched row by row on their axes. No code of theirs is run."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from wetfront.pipeline.experiments.plan import FAILURE
from wetfront.pipeline.provenance.jobs import inside
from wetfront.pipeline.provenance.manifest import outdated, read_manifest, tables
from wetfront.pipeline.provenance.records import (
    Record,
    axis_columns,
    carried_columns,
    damage,
    point_columns,
)
from wetfront.pipeline.running.differences import differences
from wetfront.pipeline.running.tolerance import (
    Tolerance,
    lacking,
    records_failures,
    tolerance_of,
)
from wetfront.pipeline.tasks.builtin import TASKS
from wetfront.pipeline.tasks.task import REQUIRED
from wetfront.pipeline.values import described
from wetfront.support.errors import InputError

SHOWN_ROWS = 5


class Remark(NamedTuple):
    text: str
    agrees: bool = True


class Side(NamedTuple):
    root: Path
    job: Record
    frame: pd.DataFrame

    @property
    def carried(self) -> list[str]:
        return carried_columns(self.job)

    @property
    def axes(self) -> list[str]:
        return axis_columns(self.job)

    def default(self, axis: str) -> Any:
        if "code" in self.job:
            return self.job["code"]["defaults"].get(axis)
        task = TASKS.get(self.job["task"])
        default = task.axes[axis].default if task and axis in task.axes else None
        return None if default is REQUIRED else default

    def place(self, row: int) -> str:
        task = TASKS.get(self.job["task"])
        names = [*point_columns(self.job), *([task.along] if task and task.along else [])]
        values = {name: self.frame[name].iloc[[row]].tolist()[0] for name in names}
        point = {name: None if pd.isna(value) else value for name, value in values.items()}
        return described(point) or f"row {row + 1}"


def _is_numeric(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind in "iuf"


def _matched(one: Side, other: Side) -> pd.DataFrame:
    """The positions of rows that match, in the columns 0 and 1, with NaN where a side has none.

    An axis that one side lacks counts only if it varies, and the other side then has its default.
    """
    axes = [
        axis
        for axis in dict.fromkeys(one.axes + other.axes)
        if all(
            axis in side.axes or mate.frame[axis].nunique() > 1
            for side, mate in ((one, other), (other, one))
        )
    ]
    if any(side.frame.duplicated(side.axes).any() for side in (one, other) if side.axes):
        axes += [name for name in one.carried if name in other.carried]  # to tell replicates apart
    keyed = []
    for number, side in enumerate((one, other)):
        keys = pd.DataFrame(index=side.frame.index)
        for axis in axes:
            given = axis in point_columns(side.job)
            column = side.frame[axis] if given else pd.Series(side.default(axis), keys.index)
            keys[f"={axis}"] = (column.astype(float) if _is_numeric(column) else column).astype(
                object
            )
        keys["all"] = 0
        # Rows with equal axes, such as those of a profile, pair off in order.
        keys["nth"] = keys.groupby(list(keys), dropna=False, sort=False).cumcount()
        keyed.append(keys.assign(**{str(number): keys.index}))
    return keyed[0].merge(keyed[1], how="outer")[["0", "1"]].sort_values(["0", "1"])


def _column(
    name: str, one: "pd.Series[Any]", other: "pd.Series[Any]", tolerance: Tolerance, rtol: Any
) -> tuple[str, bool, int]:
    """The largest difference, whether all agree, and the row at which it lies, or -1."""
    if _is_numeric(one) and _is_numeric(other):
        a, b = one.to_numpy(float), other.to_numpy(float)
        same = (one.to_numpy() == other.to_numpy()) | (np.isnan(a) & np.isnan(b))
        agree = tolerance.agree(name, a, b, rtol)
        with np.errstate(all="ignore"):
            gaps = np.nan_to_num(np.abs(a - b) / np.maximum(np.abs(a), np.abs(b)), nan=np.inf)
        # The worst of those that disagree, if any do.
        row = int(np.argmax(np.where(same | (agree & ~agree.all()), -1, gaps)))
        size = f"largest difference {abs(a[row] - b[row]):.3g} (relative {gaps[row]:.2g})"
        size = size if np.isfinite(gaps[row]) else "a value against none, or an infinite one"
    else:
        same = agree = (
            (one.astype(object) == other.astype(object)) | (one.isna() & other.isna())
        ).to_numpy()
        row, size = int(np.argmin(same)), f"{np.sum(~same)} rows differ"
    if same.all():
        return "identical", True, -1
    values = (column.iloc[[row]].tolist()[0] for column in (one, other))
    return "{}: {!r} against {!r}".format(size, *values), bool(agree.all()), row


def _table(one: Side, other: Side) -> Iterator[Remark]:
    pairs = _matched(one, other)
    for side, own, mate in ((one, "0", "1"), (other, "1", "0")):
        alone = pairs[own][pairs[mate].isna()].astype(int).tolist()
        if alone:
            places = list(dict.fromkeys(map(side.place, alone[:1000])))
            shown = "; ".join(places[:SHOWN_ROWS]) + ("; …" if len(places) > SHOWN_ROWS else "")
            yield Remark(f"{len(alone)} rows only in {side.root}: {shown}", False)
    pairs = pairs.dropna().astype(int)
    yield Remark(f"{len(pairs)} rows in both")
    left, right = (
        side.frame.iloc[pairs[key]].reset_index(drop=True)
        for side, key in ((one, "0"), (other, "1"))
    )
    for side, frame in ((one, left), (other, right)):
        if records_failures(one.job) or records_failures(other.job):  # whether, not in what words
            failed = frame[FAILURE].notna() if records_failures(side.job) else False
            frame[FAILURE] = pd.Series(failed, frame.index).map({True: "failed", False: "solved"})
    # The stricter, so that a folder cannot excuse itself.
    tolerance = min(tolerance_of(one.job), tolerance_of(other.job))
    built_in = not ("code" in one.job or "code" in other.job)
    asked = [
        frame["rtol"].to_numpy(float) for frame in (left, right) if built_in and "rtol" in frame
    ]
    rtol = np.fmax.reduce(asked) if asked else 0
    for name in map(str, dict.fromkeys([*left, *right])):
        if name in one.axes + other.axes:
            continue
        if name not in left or name not in right:
            # A later release may add columns to its own tasks.
            fine = built_in and one.job["task"] == other.job["task"]
            yield Remark(f"{name}: only in {(one if name in left else other).root}", fine)
        elif len(pairs):
            text, agrees, row = _column(name, left[name], right[name], tolerance, rtol)
            if row >= 0:
                text += f" at {one.place(pairs['0'].iloc[row])}"
            if name in tolerance.uncompared and not agrees:
                text, agrees = f"{text}; not judged, since it follows rounding or wording", True
            elif not agrees and _is_numeric(left[name]):
                text += f"; beyond the tolerance of {tolerance.relative:g}"
            yield Remark(f"{name}: {text}", agrees)


def _remarks(name: str, jobs: list[tuple[Path, Record]]) -> Iterator[Remark]:
    sides = []
    for root, job in jobs:
        table = f"results/{name}.parquet"
        path = inside(root, table)
        if state := damage(path, job["outputs"][table]):
            yield Remark(f"{path} is {state} since it was made")
        try:
            frame = pq.ParquetFile(path).read().to_pandas(ignore_metadata=True)
        except (OSError, pa.ArrowException):
            yield Remark(f"{path} cannot be read; run its experiments again", False)
            continue
        if absent := lacking(job, frame):
            yield Remark(f"{path} lacks {absent}; run its experiments again", False)
        else:
            sides.append(Side(root, job, frame))
    if len(sides) == 2:
        yield from _table(*sides)
    yield from (Remark(f"differs in {text}") for text in differences(jobs[0][1], jobs[1][1]))


def compare(root: Path, other: Path) -> dict[str, list[Remark]]:
    """The remarks on each table that either run has."""
    manifests = [(folder, read_manifest(folder)) for folder in (root, other)]
    runs = [(folder, tables(manifest)) for folder, manifest in manifests]
    remarks = {}
    for name in {**runs[0][1], **runs[1][1]}:
        jobs = [(folder, known[name]) for folder, known in runs if name in known]
        alone = [Remark(f"only in {jobs[0][0]}", False)]
        remarks[name] = list(_remarks(name, jobs)) if len(jobs) == 2 else alone
    for folder, manifest in manifests:
        for name, warning in outdated(folder, manifest).items():
            remarks[name].append(Remark(warning))
    if not remarks:
        raise InputError("neither run has a finished table; run their experiments to the end")
    return remarks
