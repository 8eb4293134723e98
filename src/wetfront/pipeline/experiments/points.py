"""A task at one point, and whether a failure there is the point's own."""

import errno
import signal
from collections.abc import Collection, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from wetfront.pipeline.experiments.plan import Code, input_copy
from wetfront.pipeline.provenance.jobs import inside
from wetfront.pipeline.tasks import own
from wetfront.pipeline.tasks.task import Task, UnstorableError
from wetfront.pipeline.values import Row, Rows
from wetfront.support.errors import ConvergenceError

FAILURES = (ValueError, ArithmeticError, ConvergenceError)
MACHINE_ERRORS = {
    getattr(errno, name)
    for name in ("ENOSPC", "EDQUOT", "EFBIG", "EROFS", "EIO", "ESTALE", "ENOMEM", "EMFILE")
}
KILLS = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGXFSZ)


def copied_task(code: Code, root: Path) -> AbstractContextManager[Task]:
    """A user's task, from the run's copy of its code."""
    top = inside(root, code.root).resolve()
    folders = [inside(top, folder) for folder in code.folders]
    return own.loaded(own.Origin(top, inside(top, code.file), code.function, folders), copied=True)


def machine_fault(error: BaseException | None) -> bool:
    """Whether a full disk, lack of memory or a kill lies behind this error, however wrapped."""
    for _ in range(50):  # a chain of causes can be a loop
        if error is None:
            break
        if (
            isinstance(error, MemoryError | KeyboardInterrupt)
            or (isinstance(error, OSError) and error.errno in MACHINE_ERRORS)
            or type(error).__name__ in ("BrokenProcessPool", "TerminatedWorkerError")
            or any(getattr(error, "returncode", 0) in (-kill, 128 + kill) for kill in KILLS)
        ):
            return True
        error = error.__cause__ or error.__context__
    return False


class Evaluator:
    """Gives the rows of a point, with the point's own columns first."""

    def __init__(
        self, task: Task, carried: Collection[str], files: Mapping[str, str], root: Path
    ) -> None:
        self.task, self.carried = task, set(carried)
        self.file_axes = [name for name, axis in task.axes.items() if axis.is_file]
        self.paths = {
            label: str(inside(root, input_copy(label, sha256, bool(task.place))).absolute())
            for label, sha256 in files.items()
        }

    def __call__(self, point: Row) -> Rows:
        """Where a built-in task's result has an axis's name, a value given for the axis stands."""
        given: dict[str, Any] = {name: value for name, value in point.items() if value is not None}
        arguments = {name: value for name, value in given.items() if name not in self.carried}
        for axis in self.file_axes:
            if axis in arguments:
                arguments[axis] = self.paths[arguments[axis]]
        rows = self.task(**arguments)
        for column in self.carried.intersection(column for row in rows for column in row):
            raise UnstorableError(
                f"the cases have a column {column!r}, as the results do; rename it"
            )
        if len(given) < len(point):  # an empty cell of the cases stays empty
            empty = point.keys() - given.keys()
            rows = [
                {f"{k}_computed" if k in empty else k: v for k, v in row.items()} for row in rows
            ]
        return [{**point, **row, **given} for row in rows]
