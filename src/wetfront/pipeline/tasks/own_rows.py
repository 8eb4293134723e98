"""What a user's function returns, as rows that a table can hold."""

import numbers
import reprlib
from collections.abc import Iterator, Mapping
from typing import Any

from wetfront.pipeline.tasks.task import UnstorableError
from wetfront.pipeline.values import Row, Rows, Value

PLAIN = {float, str, bool, type(None)}


def _value(column: str, value: Any) -> Value | None:
    if getattr(value, "ndim", None) == 0 and value.dtype.kind in "biufU":  # a NumPy scalar
        value = float(value) if value.dtype.kind == "f" else value.item()
    if type(value) in PLAIN:
        return value  # type: ignore[no-any-return]
    if isinstance(value, numbers.Integral):
        if -(2**63) <= int(value) < 2**63:
            return int(value)
        raise UnstorableError(f"{column!r} is a whole number beyond 64 bits; return a float")
    if isinstance(value, numbers.Real):
        return float(value)
    if type(value).__name__ == "NAType":  # pandas
        return None
    if isinstance(value, str):
        return str.__str__(value)
    raise UnstorableError(
        f"{column!r} is the {type(value).__name__} {reprlib.repr(value)}, which a table cannot "
        "hold; give a number, text, a boolean or None, and a list of rows for several values"
    )


def _row(row: object, point: Mapping[str, object]) -> Row:
    if hasattr(row, "_asdict"):
        row = row._asdict()
    if not isinstance(row, Mapping):
        raise UnstorableError(
            f"it returned the {type(row).__name__} {reprlib.repr(row)}; return a row, such as "
            '{"gap": 0.5}, or a list of rows, such as a DataFrame\'s to_dict("records")'
        )
    stored = {}
    for column, value in row.items():
        if not isinstance(column, str) or not column.strip():
            raise UnstorableError(f"a column is called {column!r}; name each with text")
        if column not in point:
            stored[column] = _value(column, value)
        elif value is not point[column] and _value(column, value) != point[column]:
            raise UnstorableError(f"the result {column!r} has the name of an axis; rename it")
    return stored


def storable(returned: object, point: Mapping[str, object]) -> Rows:
    several = isinstance(returned, list | tuple | Iterator) and not hasattr(returned, "_asdict")
    return [_row(row, point) for row in (returned if several else [returned])]  # type: ignore[attr-defined]
