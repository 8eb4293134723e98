"""Which modules a Python file imports, and which files those are. Nothing is run."""

import ast
from collections.abc import Iterator
from pathlib import Path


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


def files_of(name: str, folder: Path) -> list[Path]:
    """The files under folder that importing name runs, from the outermost package inwards."""
    files = []
    for step in name.split("."):
        folder = folder / step
        if not step.isidentifier():
            break
        if (folder / "__init__.py").is_file():
            files.append(folder / "__init__.py")
        elif folder.with_suffix(".py").is_file():
            return [*files, folder.with_suffix(".py")]
    return files


def package_of(file: Path, folder: Path) -> str:
    """What the file's relative imports start from."""
    return ".".join(file.parent.relative_to(folder).parts)
