"""Where the files are that an experiment file names, and which of them a run must copy."""

import glob
import os
import posixpath
from collections.abc import Collection, Iterable
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from wetfront.pipeline.experiments.plan import Code, Plan
from wetfront.pipeline.provenance.jobs import inside
from wetfront.pipeline.provenance.sources import checksum
from wetfront.support.errors import InputError

MAX_OWN_FILE_BYTES = 2_000_000_000  # of an input file of a user's task, and of all its needs


def _label(name: str) -> str:
    """What a table calls a file. It is never an absolute path."""
    return Path(name).name if Path(name).is_absolute() else Path(name).as_posix()


def _is_elsewhere(name: str, folder: Path) -> bool:
    """Whether this leads out of the folder, to something that is there."""
    leaves = posixpath.normpath(name).startswith(("/", "../"))
    return leaves and bool((folder / name).exists() or glob.glob(name, root_dir=folder))


def _may_be(name: str, label: str) -> bool:
    """Code is labelled from the top of all its files, which need not be where its name starts."""
    if name.startswith(("/", "../")):
        name = name.lstrip("./")
        return f"/{name}".endswith(f"/{label}") or label.endswith(f"/{name}")
    return f"/{label}".endswith(f"/{name}")


class Inputs:
    """names are the file's experiments, and out is the folder in which they will run."""

    def __init__(self, names: Collection[str], out: Path | None) -> None:
        self.names, self.out = names, out
        self.originals: dict[str, Path] = {}  # the files to copy, by checksum
        self.held: dict[str, Path] = {}
        self.codes: list[tuple[Path, Code]] = []
        self.own_code: Code | None = None

    def hold(self, root: Path, plan: Plan, first: str) -> None:
        """Prefer the copies that a run has kept, above all those of the experiment first."""
        self.held, self.codes = {}, []
        self.own_code = plan.experiments[first].code if first in plan.experiments else None
        for experiment in sorted(plan.experiments.values(), key=lambda each: each.name == first):
            for copy in experiment.cases_copy:
                self.held[experiment.cases_file["file"]] = inside(root, copy)
            for label in experiment.files:
                self.held[label] = inside(root, experiment.copy_of(label))
            if code := experiment.code:
                self.codes.insert(0, (inside(root, code.root).resolve(), code))

    def held_code(self, name: str, folder: Path) -> tuple[Path, Code, str] | None:
        """The folder of a run's copy of this file of code, what it holds, and the file's label."""
        name = posixpath.normpath(name)
        found = [
            (top, code, label)
            for top, code in self.codes
            for label in code.files
            if _may_be(name, label)
        ]
        if not found or _is_elsewhere(name, folder):
            return None
        found = [each for each in found if each[2] == name] or found
        found = [each for each in found if each[1] is self.own_code] or found
        if len({code.files[label] for _, code, label in found}) > 1:
            places = " or ".join(dict.fromkeys(str(top / label) for top, _, label in found))
            raise InputError(f"the run holds several files like {name}; name one: {places}")
        return found[0]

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

    def refuse_named_results(self, values: Iterable[object], folder: Path) -> None:
        """A user's function may take any text for a path, from here or from where it runs."""
        for text in {value for value in values if isinstance(value, str) and "/" in value}:
            if self.out and any(name in text for name in self.names):
                for start in (folder, self.out):
                    self.refuse_results(text, start / text)

    def matching(self, pattern: str, folder: Path) -> list[str]:
        copies = {} if _is_elsewhere(pattern, folder) else self.held
        if _label(pattern) in copies:
            return [pattern]
        wanted = _label(pattern).split("/")
        held = [
            label
            for label in copies
            if label.count("/") == len(wanted) - 1
            and all(map(fnmatchcase, label.split("/"), wanted))
        ]
        if held or (folder / pattern).exists():
            return sorted(held) or [pattern]
        return sorted(glob.glob(pattern, root_dir=folder)) or [pattern]

    def path(self, name: str, folder: Path) -> Path:
        held = self.held.get(_label(name))
        return held if held and not _is_elsewhere(name, folder) else folder / name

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
