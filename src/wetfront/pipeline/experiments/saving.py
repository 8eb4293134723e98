"""The folder in which a point saves files."""

import shutil
from pathlib import Path
from typing import NamedTuple

from wetfront.pipeline.provenance.records import Record, damage, fingerprint
from wetfront.pipeline.tasks.task import UnstorableError
from wetfront.pipeline.values import Value


class Folder(NamedTuple):
    """New files wait aside until their whole part is done, so an earlier part keeps its own."""

    name: str  # of its place in the run
    waiting: Path

    def discard(self) -> None:
        shutil.rmtree(self.waiting, ignore_errors=True)

    def emptied(self) -> Path:
        self.discard()
        self.waiting.mkdir(parents=True)
        return self.waiting

    def shown(self, value: Value | None) -> Value | None:
        """A result that names a saved file names it where it will lie."""
        return value.replace(str(self.waiting), self.name) if isinstance(value, str) else value

    def listed(self) -> dict[str, Record]:
        files = {}
        for path in sorted(self.waiting.rglob("*")):
            name = path.relative_to(self.waiting).as_posix()
            if path.is_symlink() or not (path.is_dir() or path.is_file()):
                raise UnstorableError(f"it saved {name!r}, which is no plain file; save a copy")
            if path.is_file():
                files[name] = fingerprint(path)
        if not files:
            self.discard()
        return files

    def holds(self, root: Path, files: dict[str, Record]) -> bool:
        place = self.waiting if self.waiting.exists() else root / self.name
        return not any(damage(place / name, stored) for name, stored in files.items())

    def settle(self, root: Path, has_files: bool) -> None:
        """Put the point's files in place of any that it saved before."""
        if has_files and not self.waiting.exists():
            return
        shutil.rmtree(root / self.name, ignore_errors=True)
        if has_files:
            (root / self.name).parent.mkdir(parents=True, exist_ok=True)
            self.waiting.rename(root / self.name)
