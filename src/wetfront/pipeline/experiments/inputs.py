"""Where the files are that an experiment file names, and which of them a run must copy."""

import glob
import os
import posixpath
from collections.abc import Collection
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from wetfront.pipeline.experiments.plan import Code, Plan
from wetfront.pipeline.provenance.jobs import INPUTS, inside
from wetfront.pipeline.provenance.sources import checksum
from wetfront.support.errors import InputError

MAX_OWN_FILE_BYTES = 2_000_000_000  # of an input file of a user's task, and of all its needs


def _label(name: str) -> str:
    """What a table calls a file. It is never an absolute path."""
    return Path(name).name if Path(name).is_absolute() else Path(name).as_posix()


def _ends_alike(one: str, other: str) -> bool:
    steps = [reversed([s for s in name.split("/") if s != ".."]) for name in (one, other)]
    return all(a == b for a, b in zip(*steps, strict=False))


class Inputs:
    """names are the file's experiments, and out is the folder in which they will run."""

    def __init__(self, names: Collection[str], out: Path | None) -> None:
        self.names, self.out = names, out
        self.originals: dict[str, Path] = {}  # the files to copy, by checksum
        self.held: dict[str, Path] = {}
        self.codes: list[tuple[Path, Code]] = []

    def hold(self, root: Path, plan: Plan, first: str) -> None:
        """Prefer the copies that a run has kept, above all those of the experiment first."""
        self.held, self.codes = {}, []
        for experiment in sorted(plan.experiments.values(), key=lambda each: each.name == first):
            if experiment.cases_file:
                copy = f"{INPUTS}/{experiment.cases_file['sha256']}"
                self.held[experiment.cases_file["file"]] = inside(root, copy)
            for label in experiment.files:
                self.held[label] = inside(root, experiment.copy_of(label))
            if code := experiment.code:
                self.codes.insert(0, (inside(root, code.root).resolve(), code))

    def held_code(self, name: str) -> tuple[Path, Code, str] | None:
        """The folder of a run's copy of this file of code, what it holds, and the file's label."""
        name = posixpath.normpath(name)
        for top, code in self.codes:
            for label in (code.file, *code.files):
                if _ends_alike(name, label):
                    return top, code, label
        return None

    def maker(self, path: Path) -> str | None:
        """The experiment of this run that makes the path, be it there yet or not."""
        with suppress(ValueError, IndexError):
            if self.out:
                results = os.path.realpath(self.out / "results")
                first = Path(os.path.realpath(path)).relative_to(results).parts[0]
                for name in self.names:
                    if first in (name, f"{name}.parquet", f"{name}.csv", f"{name}.png"):
                        return name
        return None

    def refuse_results(self, name: str, path: Path) -> None:
        if maker := self.maker(path):
            raise InputError(
                f"{name} is a result of this same run, and would be read before it is made anew; "
                f"write {{table_of: {maker}}} as an axis's value, or as the cases"
            )

    def matching(self, pattern: str, folder: Path) -> list[str]:
        if _label(pattern) in self.held:
            return [pattern]
        wanted = _label(pattern).split("/")
        held = [
            label
            for label in self.held
            if label.count("/") == len(wanted) - 1
            and all(map(fnmatchcase, label.split("/"), wanted))
        ]
        if held or (folder / pattern).exists():
            return sorted(held) or [pattern]
        return sorted(glob.glob(pattern, root_dir=folder)) or [pattern]

    def path(self, name: str, folder: Path) -> Path:
        return self.held.get(_label(name), folder / name)

    def add(self, name: str, folder: Path, limit: int, files: dict[str, str]) -> str:
        """Note the file's checksum in files, and return its label."""
        path, label = self.path(name, folder), _label(name)
        self.refuse_results(name, path)
        try:
            if path.stat().st_size > limit:
                raise InputError(
                    f"{path} is larger than the limit of {limit / 1e6:g} MB; split or thin it"
                )
            sha256 = checksum(path)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
        if files.setdefault(label, sha256) != sha256:
            raise InputError(f"two files are called {label!r}; give their paths as relative")
        self.originals[sha256] = path.resolve()
        return label
