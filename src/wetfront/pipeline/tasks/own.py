"""A function in a user's file, as a task."""

import ast
import importlib
import importlib.util
import inspect
import math
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from wetfront.pipeline import imports
from wetfront.pipeline.tasks.own_rows import storable
from wetfront.pipeline.tasks.task import SAVE_TO, Axis, Task, UnstorableError, file_name
from wetfront.pipeline.values import Rows, Value
from wetfront.support import checks
from wetfront.support.errors import InputError

TOLERANCE = 1e-9
KINDS = {kind.__name__: kind for kind in (int, float, str, bool)}
OPTIONAL = {"Optional", "Union", "None", "NoneType", "class", "typing"}


class Origin(NamedTuple):
    """Where a function is. Messages name files as they lie below root, as the user knows them."""

    root: Path
    file: Path
    function: str
    folders: Sequence[Path]  # where its local modules are found

    def shown(self, file: Path, line: int | None) -> str:
        name = file.relative_to(self.root) if file.is_relative_to(self.root) else file
        return f"{name}, line {line}" if line else str(name)

    def blame(self, error: BaseException) -> str:
        """The error, at the last line of the user's own code that it passed through."""
        frames = [(Path(f.filename), f.lineno) for f in traceback.extract_tb(error.__traceback__)]
        message = " ".join(str(error).split())
        if isinstance(error, SyntaxError) and error.filename:
            frames.append((Path(error.filename), error.lineno))
            message = f"{error.msg}; correct it"
        elif isinstance(error, SystemExit):
            message = f'it exits with {error.code!r}; keep a script under if __name__ == "__main__"'
        elif isinstance(error, ModuleNotFoundError):
            message += "; install it, or import it by its full name at the top of this file"
        elif isinstance(error, FileNotFoundError):
            message += "; list it under needs, or give it by a parameter of the type Path"
        own = [frame for frame in frames if self.holds(frame[0])] or [(self.file, None)]
        return f"{self.shown(*own[-1])}: {type(error).__name__}: {message}".removesuffix(": ")

    def holds(self, file: Path) -> bool:
        """Not a library, though an environment or a clone of wetfront may lie in those folders."""
        return (
            any(file.is_relative_to(folder) for folder in self.folders)
            and not {"site-packages", "dist-packages"} & set(file.parts)
            and not file.is_relative_to(Path(imports.__file__).parents[1])
        )


def search_folders(file: Path) -> list[Path]:
    """The file's own folder, as for a script, and the one above its package if it is in one."""
    top = next(folder for folder in file.parents if not (folder / "__init__.py").is_file())
    return list(dict.fromkeys([file.parent, top]))


def _imported(origin: Origin) -> ModuleType:
    steps = origin.file.relative_to(search_folders(origin.file)[-1]).with_suffix("").parts
    name = ".".join(steps)
    if len(steps) > 1 and all(map(str.isidentifier, steps)) and steps[0] not in sys.modules:
        return importlib.import_module(name)
    name = origin.file.stem
    if "." in name or name in sys.modules or name in sys.stdlib_module_names:
        name = "_wetfront_study"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(origin.file)
    exec(compile(origin.file.read_bytes(), origin.file, "exec", dont_inherit=True), vars(module))
    return module


def _checked(name: str, value: object) -> Value:
    if isinstance(value, float) and math.isnan(value):
        raise InputError(f"{name} must not be NaN; remove that value")
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise InputError(f"{name} is a whole number beyond 64 bits; write it as a float, as 1e20")
    assert isinstance(value, float | int | str)
    return value


def _typed(kind: type) -> Callable[[str, object], Value]:
    def check(name: str, value: object) -> Value:
        if kind is float and isinstance(value, int | float) and not isinstance(value, bool):
            value = float(value)
        elif kind is int and isinstance(value, float) and value.is_integer():
            value = int(value)
        if type(value) is not kind:
            raise InputError(f"{name} is declared as {kind.__name__}, and {value!r} is not one")
        return _checked(name, value)

    return check


def _axis(parameter: inspect.Parameter) -> Axis:
    name, hint, default = parameter.name, parameter.annotation, parameter.default
    words = set(re.findall(r"\w+", str(hint))) - OPTIONAL  # as text, since it may be postponed
    kind = KINDS.get(" ".join(words))
    if words & {"Path", "PathLike"} or isinstance(default, Path):
        return Axis(name, file_name, default, Path)
    if name == "file" and kind in (None, str):
        return Axis(name, file_name, default, str)
    return Axis(name, _typed(kind) if kind else _checked, default, kind)


def _function(origin: Origin, module: ModuleType) -> Callable[..., Any]:
    function = getattr(module, origin.function, None)
    if not callable(function):
        defined = [
            name
            for name, member in vars(module).items()
            if inspect.isfunction(member) and member.__module__ == module.__name__
        ]
        problem = checks.unknown("function", origin.function, defined or ["none; define one"])
        raise InputError(f"{origin.shown(origin.file, None)}: {problem}")
    return function  # type: ignore[no-any-return]


def _check_its_imports(origin: Origin, place: Callable[[int], str]) -> None:
    """A function that begins by importing a missing library would fail at every point."""
    for definition in ast.parse(origin.file.read_bytes()).body:
        if isinstance(definition, ast.FunctionDef) and definition.name == origin.function:
            for node in definition.body:
                if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
                    for name in imports.imported_names(node, ""):
                        top = name.partition(".")[0]
                        if top not in sys.modules and not importlib.util.find_spec(top):
                            raise InputError(f"{place(node.lineno)}: no module {top!r}; install it")
                elif not isinstance(node, ast.Expr) or not isinstance(node.value, ast.Constant):
                    break  # what follows may have changed where Python looks


def _task(origin: Origin, function: Callable[..., Any]) -> Task:
    code = getattr(inspect.unwrap(function), "__code__", None)
    known = code and origin.holds(Path(code.co_filename))
    file, line = (
        (Path(code.co_filename), code.co_firstlineno) if code and known else (origin.file, None)
    )
    place = f"{origin.shown(file, line)}, {origin.function}"
    _check_its_imports(origin, lambda line: origin.shown(origin.file, line))
    axes = {}
    open_ended = None
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.POSITIONAL_ONLY:
            raise InputError(f"{place}: {name} can be given only by position; remove the /")
        if parameter.kind is parameter.VAR_KEYWORD:
            open_ended = lambda name: Axis(name, _checked, None)  # noqa: E731
        elif parameter.kind is not parameter.VAR_POSITIONAL:
            axes[name] = _axis(parameter)
    paths = [name for name, axis in axes.items() if axis.kind is Path]
    located = {SAVE_TO, *(name for name, axis in axes.items() if axis.is_file)}

    def rows(**point: Any) -> Rows:
        for name in paths:
            if name in point:
                point[name] = Path(point[name])
        try:
            return storable(function(**point), point, located)
        except UnstorableError:
            raise
        except ImportError as error:  # of the installation, and not of this point
            raise UnstorableError(origin.blame(error)) from None
        except (Exception, SystemExit) as error:
            raise InputError(origin.blame(error)) from error

    return Task(rows, tolerance=TOLERANCE, declared=axes, open_ended=open_ended, place=place)


class CopiesFirst(NamedTuple):
    """Finds a run's copy of a module, even if the code puts its original's folder on sys.path."""

    folders: list[str]

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        copy = None if path else PathFinder.find_spec(name, self.folders)
        if copy and not copy.origin:  # a bare folder gives way to a real package
            other = PathFinder.find_spec(name)
            return None if other and other.origin else copy
        return copy


@contextmanager
def loaded(origin: Origin, copied: bool = False, working: Path | None = None) -> Iterator[Task]:
    """Import the file. Afterwards Python forgets it, since another study may use the same names."""
    path, argv, caching, known = sys.path[:], sys.argv, sys.dont_write_bytecode, set(sys.modules)
    before = Path.cwd()
    os.chdir(working or before)
    sys.path[:0] = map(str, origin.folders)
    if copied:
        sys.meta_path.insert(
            sys.meta_path.index(PathFinder), CopiesFirst(sys.path[: len(origin.folders)])
        )
    sys.argv, sys.dont_write_bytecode = [str(origin.file)], True
    importlib.invalidate_caches()
    try:
        try:
            module = _imported(origin)
        except (Exception, SystemExit) as error:
            raise InputError(origin.blame(error)) from error
        yield _task(origin, _function(origin, module))
    finally:
        added = [Path(folder).resolve() for folder in sys.path if folder not in path]
        here = origin._replace(folders=added + list(origin.folders))
        places = {name: _place_of(sys.modules[name]) for name in sys.modules.keys() - known}
        for name, place in places.items():
            if place and here.holds(place):
                del sys.modules[name]
        sys.path[:], sys.argv, sys.dont_write_bytecode = path, argv, caching
        sys.meta_path[:] = [each for each in sys.meta_path if not isinstance(each, CopiesFirst)]
        os.chdir(before)


def _place_of(module: object) -> Path | None:
    attributes = getattr(module, "__dict__", {})  # a lazy module's __getattr__ might do anything
    place = attributes.get("__file__") or next(iter(attributes.get("__path__", ())), None)
    return Path(place).resolve() if isinstance(place, str) else None
