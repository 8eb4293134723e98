"""Hashes of the source behind a job, which is found by following its imports."""

import ast
import hashlib
import json
import re
from functools import cache
from pathlib import Path

from wetfront.pipeline import imports

PACKAGE = Path(__file__).resolve().parents[2]
DATA = ("*.csv", "*.json")  # beside a module, they count as its source
# Parsing these statements alone is twenty times quicker, and every job does it.
IMPORT = re.compile(r"^ *(from [\w.]+ import (?:\([^)]*\)|[\w, ]+)|import [\w.]+)", re.MULTILINE)
DRAWS = re.compile(r"^(?:from|import) matplotlib", re.MULTILINE)


def pipeline_folder() -> Path:
    """The folder of the Snakefile: inside the package for a wheel, else the checkout."""
    shipped = PACKAGE / "_pipeline"
    return shipped if shipped.is_dir() else PACKAGE.parents[1]


SCRIPTS = pipeline_folder() / "workflow/scripts"


def digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _files_of(name: str) -> list[Path]:
    """The top __init__.py names every public module, so it counts only where it is asked for."""
    if name.partition(".")[0] != PACKAGE.name:
        return []
    files = imports.files_of(name, PACKAGE.parent)
    return files[1:] or files


@cache
def _scan(file: Path) -> tuple[list[str], bool]:
    """What a file imports, and whether it draws."""
    text = file.read_text(encoding="utf-8")
    tree = ast.parse("\n".join(IMPORT.findall(text)))
    names = imports.imported_names(tree, imports.package_of(file, PACKAGE.parent))
    return list(names), bool(DRAWS.search(text))


def source_files(*modules: str, drawing: bool = True) -> list[Path]:
    """All that these modules of wetfront import, also inside functions, and the data beside it.

    Without drawing, modules that import matplotlib are left out: no number depends on them.
    """
    files: set[Path] = set()
    pending = list(modules)
    while pending:
        for file in _files_of(pending.pop()):
            names, draws = _scan(file)
            if file not in files and (drawing or not draws):
                files.add(file)
                pending += names
    for folder in {file.parent for file in files} - {PACKAGE}:
        files.update(file for pattern in DATA for file in folder.glob(pattern))
    return sorted({*files, PACKAGE / "__init__.py"})


@cache
def source_hash(*modules: str, drawing: bool = True) -> str:
    files = source_files(*modules, drawing=drawing)
    return digest([(file.relative_to(PACKAGE).as_posix(), checksum(file)) for file in files])
