"""The files behind a user's task: its own, the local modules that it imports, and its needs."""

import ast
import glob
import importlib.util
import os
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from wetfront.pipeline import imports
from wetfront.pipeline.experiments.inputs import MAX_OWN_FILE_BYTES, Inputs
from wetfront.pipeline.experiments.plan import Code
from wetfront.pipeline.provenance.environment import distributions
from wetfront.pipeline.provenance.jobs import CRATE, PLAN, inside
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
        if not listeners or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
            return
        # A compiled module or library is loaded without open.
        if (place := {"open": 0, "ctypes.dlopen": 0, "import": 1}.get(event)) is not None:
            with suppress(TypeError):  # a descriptor, or no file
                listeners[-1].append(os.path.abspath(os.fsdecode(arguments[place])))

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
    modules = sorted(path for path in place.rglob("*") if path.name.endswith(imports.MODULES))
    return digest([checksum(path) for path in modules or [place] if path.is_file()])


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
        if file.suffix != ".py":
            continue
        home = [folder for folder in origin.folders if file.is_relative_to(folder)][-1]
        for name in imports.imported_names(_parsed(origin, file), imports.package_of(file, home)):
            found = (imports.files_of(name, folder, imports.MODULES) for folder in origin.folders)
            local = [path for path in next(filter(None, found), []) if origin.holds(path)]
            starts += local
            if not local:
                others.add(name)
    return files, others


def _refuse_shadows(origin: own.Origin, files: set[Path]) -> None:
    """Python would take the module that it has already, and not the user's."""
    for file in files - {origin.file}:
        stem = file.name.partition(".")[0]
        module = file.parent if stem == "__init__" else file.with_name(stem)
        known = sys.modules.get(module.name)
        if module.parent in origin.folders and known and vars(known).get("__file__") != str(file):
            raise InputError(f"{origin.shown(file, None)} has the name of a library; rename it")


def _is_private(path: Path, root: Path) -> bool:
    """Settings, secrets, caches and packages' metadata, which have no place in a published run."""
    steps = path.relative_to(root).parts
    return any(step.startswith(".") or step.endswith(("-info", ".pyc")) for step in steps)


def _files_in(place: Path, inputs: Inputs) -> Iterator[Path]:
    """Without what is private, and without the folder of any run."""
    if place.is_file():
        yield place
    for name, folders, files in os.walk(place, followlinks=True):
        top, out = Path(name), inputs.out and inputs.out.resolve()
        if top.resolve() == out or (top / PLAN).exists():
            if top != place:
                folders.clear()
                continue
            folders[:] = [each for each in folders if each != "results"]
            files = [each for each in files if each != CRATE]
        folders[:] = [each for each in folders if not _is_private(top / each, place)]
        paths = (top / each for each in files)
        yield from (path for path in paths if path.is_file() and not _is_private(path, place))


def _needed(needs: Sequence[str], folder: Path, inputs: Inputs) -> set[Path]:
    files: set[Path] = set()
    for need in needs:
        inputs.refuse_results(need, folder / need)
        names = [need] if (folder / need).exists() else glob.glob(need, root_dir=folder)
        places = [Path(os.path.normpath(folder / name)) for name in names]
        found = set(islice((f for each in places for f in _files_in(each, inputs)), MAX_FILES + 1))
        if not found:
            raise InputError(f"it needs {need}, and {folder} has no such file; check the path")
        for path in found:
            inputs.refuse_results(need, path)
        files |= found
        if (
            len(files) > MAX_FILES
            or sum(path.stat().st_size for path in files) > MAX_OWN_FILE_BYTES
        ):
            raise InputError(
                f"with {need}, its needs pass the limit of {MAX_FILES} files or "
                f"{MAX_OWN_FILE_BYTES / 1e9:g} GB; list only what the task reads"
            )
    return files


def read_code(name: str, folder: Path, needs: Sequence[str], inputs: Inputs) -> tuple[Task, Code]:
    """The task FILE:FUNCTION, with FILE and its needs relative to folder. This imports the file."""
    path, _, function = name.rpartition(":")
    if not (path.endswith(".py") and function.strip().isidentifier()):
        raise InputError(f"{name!r} is not a file and a function; write it as study.py:function")
    file, folders = (folder / path).resolve(), []
    if held := inputs.held_code(path, folder):
        top, code, label = held
        folder, file = inside(top, code.home or "."), inside(top, label)
        folders = [inside(top, each) for each in code.folders]
    # The function will open the original of these, and their paths are not for a published run.
    afar = [
        need for need in needs if Path(need).is_absolute() and not Path(need).is_relative_to(folder)
    ]
    needed = _needed([need for need in needs if need not in afar], folder, inputs)
    working = folder if needed else None
    folders = list(dict.fromkeys([*folders, *own.search_folders(file)]))
    origin = own.Origin(folder, file, function.strip(), folders)
    _refuse_shadows(origin, _closure(origin, [file])[0])
    path_before = sys.path[:]
    with silenced(), _reading() as read, own.loaded(origin, bool(held), working) as task:
        added = [Path(entry).resolve() for entry in sys.path if entry not in path_before]
        origin = origin._replace(folders=[*filter(_is_users, added), *origin.folders])
        places = _elsewhere(_closure(origin, [file])[1])
    # An editable installation may need files that we cannot know of, so it stays where it is.
    editable = {name: place for name, place in places.items() if distributions([name])}
    more = [place.parent for name, place in places.items() if name not in editable]
    origin = origin._replace(folders=list(dict.fromkeys([*origin.folders, *more])))
    watched = {name: _hash(place) for name, place in sorted(editable.items())}
    for need in afar:
        hashed = [(path.name, checksum(path)) for path in sorted(_needed([need], folder, inputs))]
        watched[Path(need).name] = digest(watched.get(Path(need).name), hashed)
    read = {
        path
        for path in read
        if _is_users(path) and not any(map(path.is_relative_to, editable.values()))
    }
    modules = {path for path in read if path.name.endswith(imports.MODULES)}
    watched |= {path.name: checksum(path) for path in sorted(modules) if not origin.holds(path)}
    files, others = _closure(origin, [file, *filter(origin.holds, modules)])
    for module in (path for path in needed if path.suffix == ".py" and origin.holds(path)):
        with suppress(InputError):  # it may be a template, or never be imported
            more_files, more_others = _closure(origin, [module])
            files, others = files | more_files, others | more_others
    used = [each for each in origin.folders if any(path.is_relative_to(each) for path in files)]
    homes = [folder] if needed or file.is_relative_to(folder) else []
    root = Path(os.path.commonpath([*used, *homes, *(path.parent for path in needed)]))
    files |= needed
    files.update(
        path
        for path in read
        if path.is_relative_to(root) and origin.holds(path) and not _is_private(path, root)
    )
    checksums = {path.relative_to(root).as_posix(): checksum(path) for path in sorted(files)}
    inputs.originals |= {sha256: root / label for label, sha256 in checksums.items()}
    packages = {other.partition(".")[0] for other in others} - sys.stdlib_module_names
    return task, Code(
        file.relative_to(root).as_posix(),
        origin.function,
        checksums,
        [each.relative_to(root).as_posix() for each in used],
        sorted(name for name in {*others, *packages} if name.partition(".")[0] == "wetfront"),
        distributions(packages),
        watched,
        task.defaults,
        folder.relative_to(root).as_posix() if needed else "",
    )
