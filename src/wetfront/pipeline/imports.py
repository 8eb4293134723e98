"""Which modules a Python file imports, and which files those are. Nothing is run."""

import ast
from collections.abc import Iterator, Sequence
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

MODULES = (*EXTENSION_SUFFIXES, ".py")  # in the order in which Python tries them


def imported_names(tree: ast.AST, package: str) -> Iterator[str]:
    """Dotted names, from anywhere in the file. `from a import b` gives a.b, module or not."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package.split(".")
            base = parents[: max(0, len(parents) + 1 - node.level)] if node.level else []
            for alias in node.names:
                yield ".".join(filter(None, [*base, node.module, alias.name]))
        elif (
            isinstance(node, ast.Call)
            and ast.unparse(node.func).endswith(("import_module", "__import__"))
            and node.args
            and isinstance(node.args[0], ast.Constant)
        ):
            yield str(node.args[0].value)


def files_of(name: str, folder: Path, suffixes: Sequence[str] = (".py",)) -> list[Path]:
    """The files under folder that importing name runs, from the outermost package inwards."""

    def module(stem: Path) -> list[Path]:
        return [path for end in suffixes if (path := stem.with_suffix(end)).is_file()][:1]

    files = []
    for step in name.split("."):
        folder = folder / step
        if not step.isidentifier():
            break
        if package := module(folder / "__init__"):
            files += package
        elif last := module(folder):
            return files + last
    return files


def package_of(file: Path, folder: Path) -> str:
    """What the file's relative imports start from."""
    return ".".join(file.parent.relative_to(folder).parts)
