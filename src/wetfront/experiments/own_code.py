"""The files behind a user's task: its own, and the local modules that it imports."""

import ast
import io
import os
import sys
from contextlib import redirect_stdout
from pathlib import Path

from wetfront import imports, text
from wetfront.experiments.plan import Code
from wetfront.provenance.environment import distributions
from wetfront.provenance.sources import checksum
from wetfront.tasks import own
from wetfront.tasks.task import Task

MAX_BYTES = 5_000_000
MAX_FILES = 1000


def _parsed(origin: own.Origin, file: Path) -> ast.AST:
    try:
        return ast.parse(text.read_bytes(file, MAX_BYTES), str(file))
    except SyntaxError as error:
        line = origin.shown(file, error.lineno)
        raise ValueError(f"{line}: SyntaxError: {error.msg}; correct it") from None


def _closure(origin: own.Origin, starts: list[Path]) -> tuple[set[Path], set[str]]:
    """The local files that these import, even inside functions, and the other names imported."""
    files: set[Path] = set()
    others = set()
    while starts:
        if (file := starts.pop()) in files:
            continue
        files.add(file)
        if len(files) > MAX_FILES:
            raise ValueError(f"it imports over {MAX_FILES} local files; install them as a package")
        home = [folder for folder in origin.folders if file.is_relative_to(folder)][-1]
        for name in imports.imported_names(_parsed(origin, file), imports.package_of(file, home)):
            found = (imports.files_of(name, folder) for folder in origin.folders)
            local = [path for path in next(filter(None, found), []) if origin.holds(path)]
            starts += local
            if not local:
                others.add(name)
    return files, others


def _refuse_shadows(origin: own.Origin, files: set[Path]) -> None:
    """Python would take the module that it has already, and not the user's."""
    for file in files - {origin.file}:
        module = file.parent if file.name == "__init__.py" else file.with_suffix("")
        known = sys.modules.get(module.name)
        if module.parent in origin.folders and known and vars(known).get("__file__") != str(file):
            raise ValueError(f"{origin.shown(file, None)} has the name of a library; rename it")


def read_code(name: str, folder: Path, originals: dict[str, Path]) -> tuple[Task, Code]:
    """The task FILE:FUNCTION, with FILE relative to folder. This imports the file."""
    path, _, function = name.rpartition(":")
    if not (path.endswith(".py") and function.strip().isidentifier()):
        raise ValueError(f"{name!r} is not a file and a function; write it as study.py:function")
    file = (folder / path).resolve()
    origin = own.Origin(folder, file, function.strip(), own.search_folders(file))
    _refuse_shadows(origin, _closure(origin, [file])[0])
    path_before, loaded_before = sys.path[:], own.local_modules(origin)
    with redirect_stdout(io.StringIO()), own.loaded(origin) as task:
        added = [Path(entry).resolve() for entry in sys.path if entry not in path_before]
        origin = origin._replace(folders=list(dict.fromkeys([*added, *origin.folders])))
        origin = origin._replace(folders=[each for each in origin.folders if origin.holds(each)])
        loaded = set(own.local_modules(origin)) - set(loaded_before)
    files, others = _closure(origin, [file, *loaded])
    used = [each for each in origin.folders if any(path.is_relative_to(each) for path in files)]
    root = Path(os.path.commonpath([*used, folder] if file.is_relative_to(folder) else used))
    checksums = {path.relative_to(root).as_posix(): checksum(path) for path in sorted(files)}
    originals |= {sha256: root / label for label, sha256 in checksums.items()}
    packages = {other.partition(".")[0] for other in others} - sys.stdlib_module_names
    return task, Code(
        file.relative_to(root).as_posix(),
        origin.function,
        checksums,
        [each.relative_to(root).as_posix() for each in used],
        sorted(name for name in {*others, *packages} if name.partition(".")[0] == "wetfront"),
        distributions(packages),
    )
