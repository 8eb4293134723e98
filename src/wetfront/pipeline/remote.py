"""What Snakemake's executors for clusters need, so that a path may hold any letter."""

import os
import shlex
import sys
from pathlib import Path


class QuotedPaths:
    """Goes before an executor among a class's bases."""

    snakefile: str

    def get_python_executable(self) -> str:
        return f"{shlex.quote(sys.executable)} -P"  # the executor does not quote it

    def get_snakefile(self) -> Path:
        return Path(self.snakefile)  # only a Path is quoted for the shell

    @property
    def tmpdir(self) -> str:
        """Nor is this quoted, so the folder's name stays out."""
        return os.path.relpath(str(super().tmpdir))  # type: ignore[misc]
