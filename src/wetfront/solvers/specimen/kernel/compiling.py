"""How the loop is compiled, and cached."""

import hashlib
import sys
from collections.abc import Callable
from importlib import resources
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
# The loop allocates nothing, so it can do without counting references.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
INNER = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(**INNER)(function))


def inlined(function: Function) -> Function:
    return cast(Function, numba.njit(forceinline=True, **INNER)(function))


def _version() -> str:
    """Numba watches only one file, and jobs on unlike processors can mix up its index."""
    here = resources.files(__package__)
    files = [each for each in here.iterdir() if each.name.endswith(".py")]
    files.append(resources.files(__package__.rpartition(".")[0]) / "records.py")
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    sources = sorted(each.read_bytes() for each in files)
    return hashlib.sha256(repr((numba.__version__, processor, sources)).encode()).hexdigest()[:16]


class _Notice(event.Listener):  # type: ignore[misc]
    def __init__(self, entry: object, outlook: str) -> None:
        self._entry, self._outlook = entry, outlook

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] is self._entry and sys.stderr:
            print(f"wetfront: compiling the solver; {self._outlook}", file=sys.stderr, flush=True)

    def on_end(self, event: Any) -> None:
        pass


def entry(function: Function) -> Function:
    """The one function that Python calls. Its machine code holds all the others."""
    function.__qualname__ += f"_{_version()}"
    try:
        dispatcher = numba.njit(cache=True, nogil=True, **OPTIONS)(function)
        outlook = "this takes some seconds, once"
    except RuntimeError:
        dispatcher = numba.njit(nogil=True, **OPTIONS)(function)
        outlook = "no folder for its cache can be written, so set NUMBA_CACHE_DIR to one"
    event.register("numba:compile", _Notice(dispatcher, outlook))
    return cast(Function, dispatcher)
