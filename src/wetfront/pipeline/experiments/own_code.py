"""The files behind a user's task: its own, and the local modules that it imports."""

import ast
import importlib.util
import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from typing import Any

from wetfront.pipeline import imports
from wetfront.pipeline.experiments.plan import Code
from wetfront.pipeline.provenance.environment import distributions
from wetfront.pipeline.provenance.sources import checksum, digest
from wetfront.pipeline.tasks import own
from wetfront.pipeline.tasks.task import Task
from wetfront.support.errors import InputError
from wetfront.tables.encoding import read_bytes

MAX_BYTES = 5_000_000
MAX_FILES = 1000


@contextmanager
def silenced() -> Iterator[None]:
    with open(os.devnull, "w", encoding="utf-8") as nowhere, redirect_stdout(nowhere):
        yield


@cache
def _listeners() -> list[list[str]]:
    """Each list in here gets the files that Python opens to read. A hook cannot be removed."""
    listeners: list[list[str]] = []

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if listeners and event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            with suppress(TypeError):  # a descriptor
                listeners[-1].append(os.path.abspath(os.fsdecode(arguments[0])))

    sys.addaudithook(hook)
    return listeners


@contextmanager
def _reading() -> Iterator[set[Path]]:
    """Afterwards the set holds the modules and data that were read, however they were found."""
    files: set[Path] = set()
    _listeners().append([])
    try:
        yield files
    finally:
        for name in _listeners().pop():
            with suppress(ValueError):
                name = importlib.util.source_from_cache(name) if name.endswith(".pyc") else name
                if "-packages/" not in name and os.path.isfile(name):
                    files.add(Path(name).resolve())


def _is_users(path: Path) -> bool:
    """Not Python's own, wetfront's, or installed by copying."""
    anywhere = own.Origin(path, path, "", [Path(path.anchor)])
    return anywhere.holds(path) and not path.is_relative_to(sysconfig.get_path("stdlib"))


def _elsewhere(names: set[str]) -> dict[str, Path]:
    """Where Python finds those of these packages that are the user's, as by PYTHONPATH."""
    places = {}
    for name in {name.partition(".")[0] for name in names} - {"wetfront", *sys.stdlib_module_names}:
        with suppress(ImportError, ValueError):
            if spec := importlib.util.find_spec(name):
                place = next(iter(spec.submodule_search_locations or []), spec.origin)
                if place and _is_users(Path(place).resolve()):
                    places[name] = Path(place).resolve()
    return places


def _hash(place: Path) -> str:
    return digest(
        [checksum(path) for path in sorted(place.rglob("*.py")) or [place] if path.is_file()]
    )


def _parsed(origin: own.Origin, file: Path) -> ast.AST:
    try:
        return ast.parse(read_bytes(file, MAX_BYTES), str(file))
    except SyntaxError as error:
        line = origin.shown(file, error.lineno)
        raise InputError(f"{line}: SyntaxError: {error.msg}; correct it") from None


def _closure(origin: own.Origin, starts: list[Path]) -> tuple[set[Path], set[str]]:
    """The local files that these import, even inside functions, and the other names imported."""
    files: set[Path] = set()
    others = set()
    while starts:
        if (file := starts.pop()) in files:
            continue
        files.add(file)
        if len(files) > MAX_FILES:
            raise InputError(f"it imports over {MAX_FILES} local files; install them as a package")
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
            raise InputError(f"{origin.shown(file, None)} has the name of a library; rename it")


def _is_private(path: Path, root: Path) -> bool:
    """Settings, secrets, caches and packages' metadata, which have no place in a published run."""
    steps = path.relative_to(root).parts
    return any(step.startswith(".") or step.endswith(("-info", ".pyc")) for step in steps)


def read_code(name: str, folder: Path, originals: dict[str, Path]) -> tuple[Task, Code]:
    """The task FILE:FUNCTION, with FILE relative to folder. This imports the file."""
    path, _, function = name.rpartition(":")
    if not (path.endswith(".py") and function.strip().isidentifier()):
        raise InputError(f"{name!r} is not a file and a function; write it as study.py:function")
    file = (folder / path).resolve()
    origin = own.Origin(folder, file, function.strip(), own.search_folders(file))
    _refuse_shadows(origin, _closure(origin, [file])[0])
    path_before = sys.path[:]
    with silenced(), _reading() as read, own.loaded(origin) as task:
        added = [Path(entry).resolve() for entry in sys.path if entry not in path_before]
        origin = origin._replace(folders=[*filter(_is_users, added), *origin.folders])
        places = _elsewhere(_closure(origin, [file])[1])
    # An editable installation may need files that we cannot know of, so it stays where it is.
    editable = {name: place for name, place in places.items() if distributions([name])}
    more = [place.parent for name, place in places.items() if name not in editable]
    origin = origin._replace(folders=list(dict.fromkeys([*origin.folders, *more])))
    watched = {name: _hash(place) for name, place in sorted(editable.items())}
    read = {
        path
        for path in read
        if _is_users(path) and not any(map(path.is_relative_to, editable.values()))
    }
    modules = {path for path in read if path.suffix == ".py"}
    watched |= {path.name: checksum(path) for path in sorted(modules) if not origin.holds(path)}
    files, others = _closure(origin, [file, *filter(origin.holds, modules)])
    used = [each for each in origin.folders if any(path.is_relative_to(each) for path in files)]
    root = Path(os.path.commonpath([*used, folder] if file.is_relative_to(folder) else used))
    files.update(
        path
        for path in read
        if path.is_relative_to(root) and origin.holds(path) and not _is_private(path, root)
    )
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
        watched,
        {k: a.default for k, a in task.axes.items() if isinstance(a.default, str | int | float)},
    )
