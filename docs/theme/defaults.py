"""Show a default in the Python reference as its value, and not as the name of a constant."""

import inspect
from typing import Any

import griffe

import wetfront


class Values(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        if func.name in wetfront.__all__:
            public = getattr(wetfront, func.name)
            if func.path == f"{public.__module__}.{func.name}":
                for name, each in inspect.signature(public).parameters.items():
                    if name in func.parameters and isinstance(each.default, float | str):
                        func.parameters[name].default = repr(each.default)
