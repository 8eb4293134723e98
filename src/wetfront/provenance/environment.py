"""The commit and the libraries that computed a result."""

import json
import platform
import subprocess
from functools import cache
from importlib import metadata
from typing import Any

from wetfront.provenance.sources import PACKAGE, pipeline_folder

LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "matplotlib", "snakemake")


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(PACKAGE.parents[1]), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _commit() -> tuple[str | None, bool | None]:
    """The commit and whether the tree is dirty, or None where that cannot be known."""
    if (pipeline_folder() / ".git").exists():
        try:
            # paper_figures/ is an output, and is half rewritten during a run.
            changes = _git("status", "--porcelain", "-uno", "--", ".", ":!paper_figures")
            changes += _git("ls-files", "--others", "--exclude-standard", "src", "workflow")
            return _git("rev-parse", "HEAD"), bool(changes)
        except (OSError, subprocess.CalledProcessError):
            return None, None
    origin = json.loads(metadata.distribution("wetfront").read_text("direct_url.json") or "{}")
    commit = origin.get("vcs_info", {}).get("commit_id")
    return commit, False if commit else None


@cache
def environment() -> dict[str, Any]:
    """It names no user, host or path, so that results can be published as they are."""
    commit, dirty = _commit()
    versions = {name: metadata.version(name) for name in ("wetfront", *LIBRARIES)}
    return {
        "commit": commit,
        "dirty": dirty,
        "versions": {"python": platform.python_version(), **versions},
    }
