"""Rows as Arrow tables, and one type for each column across batches and parts."""

from collections.abc import Mapping
from itertools import accumulate, chain
from typing import Any

import numpy as np
import pyarrow as pa

from wetfront.pipeline.experiments.plan import FAILURE
from wetfront.pipeline.tasks.task import UnstorableError
from wetfront.pipeline.values import Rows

# A column with nothing in it is stored as numbers, since those are what is usually missing.
TYPES = {
    "nothing": pa.float64(),
    "booleans": pa.bool_(),
    "whole numbers": pa.int64(),
    "numbers": pa.float64(),
    "text": pa.string(),
}
KINDS = {bool: "booleans", int: "whole numbers", float: "numbers", str: "text", object: "nothing"}

Kinds = dict[str, str]  # of each column, a key of TYPES


def widen(kinds: Kinds, more: Mapping[str, str]) -> None:
    """Make kinds hold more too. Whole numbers go with other numbers, and nothing with anything."""
    for column, kind in more.items():
        both = {kinds.get(column, kind), kind} - {"nothing"} or {"nothing"}
        if len(both) > 1 and both != {"whole numbers", "numbers"}:
            raise UnstorableError(
                f"the column {column!r} holds {' in one row and '.join(sorted(both))} in another; "
                "keep to one kind, and give None where there is no value"
            )
        kinds[column] = both.pop() if len(both) == 1 else "numbers"


def _bits(flags: list[bool]) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _array(values: list[Any], kind: str) -> pa.Array:
    """From buffers, since pa.array() imports pandas, which doubles the time of a short job."""
    present = _bits([value is not None for value in values])
    if kind == "text":
        encoded = [(value or "").encode(errors="backslashreplace") for value in values]
        ends = np.array([0, *accumulate(map(len, encoded))], dtype=np.int32)
        data = [pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))]
    elif kind == "booleans":
        data = [_bits(list(map(bool, values)))]
    else:
        filled = [0 if value is None else value for value in values]
        data = [pa.py_buffer(np.array(filled, np.int64 if kind == "whole numbers" else float))]
    return pa.Array.from_buffers(TYPES[kind], len(values), [present, *data])


def as_table(rows: Rows, kinds: Kinds) -> pa.Table:
    """kinds is widened to hold these rows."""
    arrays = {}
    for column in dict.fromkeys(chain.from_iterable(rows)):
        values = [row.get(column) for row in rows]
        for found in set(map(type, values)):
            widen(kinds, {column: next(KINDS[base] for base in found.__mro__ if base in KINDS)})
        arrays[column] = _array(values, kinds[column])
    return pa.Table.from_arrays(list(arrays.values()), names=list(arrays))


def schema_of(kinds: Kinds, metadata: dict[bytes, str]) -> pa.Schema:
    columns = sorted(kinds, key=lambda column: column == FAILURE)
    return pa.schema([(column, TYPES[kinds[column]]) for column in columns], metadata)


def conformed(table: pa.Table | pa.RecordBatch, schema: pa.Schema) -> pa.Table:
    """The table with every column of the schema, in its order and of its type."""
    arrays = []
    for field in schema:
        array = table[field.name] if field.name in table.schema.names else None
        if array is None or array.null_count == len(table):
            array = pa.nulls(len(table), field.type)
        arrays.append(array if array.type == field.type else array.cast(field.type, safe=False))
    return pa.Table.from_arrays(arrays, schema=schema)
