"""What a user's function returns, as rows that a table can hold."""

import numbers
import reprlib
from collections.abc import Collection, Iterator, Mapping
from pathlib import PurePath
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
    if isinstance(value, PurePath):
        return str(value)
    raise UnstorableError(
        f"{column!r} is the {type(value).__name__} {reprlib.repr(value)}, which a table cannot "
        "hold; give a number, text, a boolean or None, or a flat array of those"
    )


def _listed(values: Any) -> list[Any] | None:
    """The items of a list or a flat array, and None for anything else."""
    if type(values) in PLAIN or isinstance(values, Mapping):
        return None
    if isinstance(values, list | tuple | range):
        return list(values)
    if getattr(values, "ndim", None) != 1 or not hasattr(values, "tolist"):
        return None
    kind = getattr(values.dtype, "kind", "f")
    if kind in "mM":  # as a list, times would be bare nanoseconds
        return list(values)
    if kind == "O" and hasattr(values, "isna"):  # pandas has NaN for missing text
        return [None if absent else v for v, absent in zip(values, values.isna(), strict=True)]
    return list(values.tolist())


def _columns(returned: Any) -> Mapping[Any, Any]:
    if isinstance(returned, Mapping):
        return returned
    if hasattr(returned, "_asdict"):
        return dict(returned._asdict())
    if hasattr(returned, "iloc") and returned.ndim == 2:  # pandas
        named = [name for name in returned.index.names if name and name not in returned]
        frame = returned.reset_index(named) if named else returned
        if not frame.columns.is_unique:
            raise UnstorableError("two columns of its DataFrame have one name; rename one")
        return dict(frame.items())
    if hasattr(returned, "to_arrow") and hasattr(returned, "columns"):  # polars
        return dict(returned.to_dict(as_series=False))
    if names := getattr(getattr(returned, "dtype", None), "names", None):
        return {name: returned[name] for name in names}
    raise UnstorableError(
        f"it returned the {type(returned).__name__} {reprlib.repr(returned)}; return a row, such "
        'as {"gap": 0.5}, a list of rows, a DataFrame, or arrays by name, such as {"x": x, "u": u}'
    )


def _rows(returned: object) -> list[Mapping[Any, Any]]:
    """Arrays give a row for each item, and a single value beside them stands in every row."""
    columns = _columns(returned)
    arrays = {name: items for name, v in columns.items() if (items := _listed(v)) is not None}
    if not arrays:
        return [columns] if columns or isinstance(returned, Mapping) else []
    if len({len(items) for items in arrays.values()}) > 1:
        lengths = ", ".join(f"{name!r} has {len(items)}" for name, items in arrays.items())
        raise UnstorableError(f"its arrays differ in length: {lengths}; give them one length")
    across = zip(*arrays.values(), strict=True)
    return [{**columns, **dict(zip(arrays, items, strict=True))} for items in across]


def _checked(row: Mapping[Any, Any], point: Mapping[str, Any], located: Collection[str]) -> Row:
    stored = {}
    for column, value in row.items():
        if not isinstance(column, str) or not column.strip():
            raise UnstorableError(f"a column is called {column!r}; name each with text")
        plain = _value(column, value)
        if column in point and plain != _value(column, point[column]):
            raise UnstorableError(f"the result {column!r} has the name of an axis; rename it")
        if column not in point or column not in located:
            stored[column] = plain
    return stored


def storable(returned: Any, point: Mapping[str, Any], located: Collection[str] = ()) -> Rows:
    """A row may repeat an axis. located are the axes whose values are paths on this machine."""
    several = isinstance(returned, list | tuple | Iterator) and not hasattr(returned, "_asdict")
    pieces = returned if several else [returned]
    return [_checked(row, point, located) for piece in pieces for row in _rows(piece)]
