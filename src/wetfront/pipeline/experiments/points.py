"""A task at one point, and whether a failure there is the point's own."""

import errno
import os
import signal
import time
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from wetfront.pipeline.experiments.plan import Code, code_of, input_copy, table_label
from wetfront.pipeline.experiments.saving import Folder
from wetfront.pipeline.provenance.jobs import inside, saved_folder
from wetfront.pipeline.provenance.records import Record, point_columns
from wetfront.pipeline.tasks import own
from wetfront.pipeline.tasks.task import REQUIRED, SAVE_TO, Task, UnstorableError, of_one_kind
from wetfront.pipeline.values import Row, Rows
from wetfront.support.errors import ConvergenceError, InputError

DISK_ERRORS = {
    getattr(errno, name)
    for name in ("ENOSPC", "EDQUOT", "EFBIG", "EROFS", "EIO", "ESTALE", "EMFILE")
}
STOPS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGXFSZ)  # meant for the whole job
# A kill of the whole job reaches its processes one by one. Who outlives this was not meant.
GRACE_SECONDS = 1

Request = tuple[dict[str, Any], Folder | None]  # a point's arguments, and its folder if it has one


class MachineError(ConvergenceError):
    """A full disk, or a signal to stop. That is no fault of one point."""


class Outcome(NamedTuple):
    """What a point gave."""

    rows: Rows
    failure: str | None = None
    warnings: Sequence[str] = ()
    saved: dict[str, Record] | None = None  # the fingerprint of each file in its folder


class Callee(NamedTuple):
    """All that a process needs to call a task."""

    root: Path  # where it runs, and finds the copy of its code
    module: str  # of a built-in task
    settings: Record  # as in a job's record
    paths: dict[str, str]  # of the input files, by their labels


def input_paths(root: Path, settings: Record) -> dict[str, str]:
    """An input is read from the run's copy, unless the run has made it."""
    named, chained = "code" in settings, "table_of" in settings.get("cases", {})
    places = {}
    for label, sha256 in settings["files"].items():
        copy = input_copy(label, sha256, named)
        made = chained and saved_folder(label) and not (root / copy).exists()
        places[label] = label if made else copy
    for names in settings.get("tables", {}).values():
        places |= {table_label(name, named): table_label(name, named) for name in names}
    return {label: str(inside(root, name).absolute()) for label, name in places.items()}


def copied_task(code: Code, root: Path) -> AbstractContextManager[Task]:
    """A user's task, from the run's copy of its code."""
    top = inside(root, code.root).resolve()
    folders = [inside(top, folder) for folder in code.folders]
    origin = own.Origin(top, inside(top, code.file), code.function, folders)
    return own.loaded(origin, copied=True, working=inside(top, code.home) if code.home else None)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    for _ in range(50):  # a chain of causes can be a loop
        if error is None:
            return
        yield error
        error = error.__cause__ or error.__context__


def _ended_by(error: BaseException, signals: Collection[int]) -> bool:
    return any(getattr(error, "returncode", 0) in (-each, 128 + each) for each in signals)


def _failure(error: Exception) -> str:
    """The message of a point's own failure. Anything else is raised, however it was wrapped."""
    for cause in _causes(error):
        if _ended_by(cause, STOPS) or (isinstance(cause, OSError) and cause.errno in DISK_ERRORS):
            raise MachineError(str(error))
        lost_worker = type(cause).__name__ in ("BrokenProcessPool", "TerminatedWorkerError")
        if lost_worker or _ended_by(cause, [signal.SIGKILL]):
            time.sleep(GRACE_SECONDS)
    if isinstance(error, InputError | ConvergenceError | ArithmeticError):
        return str(error)
    if isinstance(error, MemoryError):
        return f"MemoryError: {error}"
    return f"{type(error).__name__}: {error}. This is a fault of wetfront, and not of the input"


class Caller:
    """Gives the outcome of a point, in this process."""

    def __init__(self, task: Task, callee: Callee, warned: list[str]) -> None:
        self.task, self.callee, self.warned = task, callee, warned
        files = (name for name, axis in task.axes.items() if axis.is_file)
        self.file_axes = {*files, *callee.settings.get("tables", {})}
        self.required = {name for name, axis in task.axes.items() if axis.default is REQUIRED}
        if absent := self.required.difference(point_columns(callee.settings), [SAVE_TO]):
            raise UnstorableError(
                f"neither its grid nor its cases give {' or '.join(sorted(absent))}; add it to the "
                "grid, or rename a column as in columns: [NEW: OLD]"
            )
        self.unchecked = "table_of" in callee.settings.get("cases", {})  # no plan has seen them

    def _check(self, arguments: dict[str, Any]) -> None:
        if lacking := self.required.difference(arguments, [SAVE_TO]):
            raise InputError(f"its case gives no {' or '.join(sorted(lacking))}")
        for name in arguments.keys() - self.callee.settings["parameters"].keys():
            if axis := self.task.axis(name):
                (arguments[name],) = of_one_kind(axis, [axis.canonical(arguments[name])])

    def _locate(self, arguments: dict[str, Any], folder: Folder | None) -> None:
        for name in self.file_axes.intersection(arguments):
            if arguments[name] not in self.callee.paths:
                raise InputError(f"{name} is no file that the run has copied or saved")
            arguments[name] = self.callee.paths[arguments[name]]
        if folder:
            place = folder.emptied()
            arguments[SAVE_TO] = str(place) if self.task.axes[SAVE_TO].kind is str else place

    def __call__(self, arguments: dict[str, Any], folder: Folder | None) -> Outcome:
        self.warned.clear()
        try:
            if self.unchecked:
                self._check(arguments)
            if folder or self.file_axes:
                self._locate(arguments, folder)
            rows = self.task.function(**arguments)
        except UnstorableError:
            raise
        except Exception as error:
            return Outcome([], _failure(error), sorted(set(self.warned)))
        saved = None
        if folder:
            rows = [{name: folder.shown(value) for name, value in row.items()} for row in rows]
            saved = folder.listed()
        return Outcome(rows, None, self.warned and sorted(set(self.warned)), saved)


@contextmanager
def calling(callee: Callee) -> Iterator[Caller]:
    """A built-in task's warnings are collected, for the command to show after the run."""
    os.chdir(callee.root)
    warned: list[str] = []
    if code := code_of(callee.settings):
        with copied_task(code, callee.root) as task:
            yield Caller(task, callee, warned)
    else:
        task = getattr(import_module(callee.module), callee.settings["task"])
        with warnings.catch_warnings():
            warnings.simplefilter("always", append=True)  # each point keeps its own
            warnings.showwarning = lambda message, *_, **__: warned.append(str(message))
            yield Caller(task, callee, warned)


def arguments_of(point: Row, carried: Collection[str]) -> dict[str, Any]:
    return {k: value for k, value in point.items() if value is not None and k not in carried}


def table_rows(
    point: Row, outcome: Outcome, carried: Collection[str], folder: Folder | None
) -> Rows:
    """With the point's own columns first. Where a result has an axis's name, the axis stands."""
    rows = outcome.rows
    for column in carried:
        if any(column in row for row in rows):
            raise UnstorableError(
                f"the cases have a column {column!r}, as the results do; rename it"
            )
    given: Mapping[str, Any] = point
    if None in point.values():  # an empty cell of the cases stays empty
        given = {name: value for name, value in point.items() if value is not None}
        empty = point.keys() - given.keys()
        rows = [{f"{k}_computed" if k in empty else k: v for k, v in row.items()} for row in rows]
    if folder:
        given = {**given, SAVE_TO: folder.name if outcome.saved else None}
    return [{**point, **row, **given} for row in rows]
