"""The values of an axis, from a list or a range."""

from typing import Any

import numpy as np

from wetfront.pipeline.tasks.task import Axis, is_whole, of_one_kind
from wetfront.pipeline.values import Value
from wetfront.support import checks
from wetfront.support.errors import InputError


def _spaced(axis: Axis, spec: dict[str, Any]) -> list[Value]:
    first, last = checks.finite("from", spec["from"]), checks.finite("to", spec["to"])
    checks.finite("the distance between from and to", last - first)
    count = int(spec["count"])
    if spec.get("spacing") == "log":
        if min(first, last) <= 0:
            raise InputError("log spacing needs positive ends; change them, or space linearly")
        values = np.geomspace(first, last, count).tolist()
    else:
        values = np.linspace(first, last, count).tolist()
    if axis.kind is int:
        return list(map(round, values))
    # 0.3 rather than 0.30000000000000004, so that a list and a range name the same jobs.
    values = [value if value in (first, last) else float(f"{value:.15g}") for value in values]
    whole_ends = isinstance(spec["from"], int) and isinstance(spec["to"], int)
    return list(map(int, values) if whole_ends and all(map(is_whole, values)) else values)


def grid_values(axis: Axis, spec: object) -> list[Value]:
    """2, 2.0 and 2e0 are one value."""
    if isinstance(spec, dict):
        spec = _spaced(axis, spec)
    listed = spec if isinstance(spec, list) else [spec]
    return of_one_kind(axis, [axis.canonical(value) for value in listed])


def grid_length(spec: object) -> int:
    if isinstance(spec, dict) and "count" in spec:
        return int(spec["count"])
    return len(spec) if isinstance(spec, list) else 1
