"""Tables as lists of rows. They are small, and to load pandas would take most of a layout job."""

from typing import Any

Row = dict[str, Any]
Rows = list[Row]
Results = dict[str, Rows]  # by experiment


def where(rows: Rows, **values: object) -> Rows:
    return [row for row in rows if all(row[name] == value for name, value in values.items())]


def having(rows: Rows, name: str) -> Rows:
    return [row for row in rows if row.get(name) is not None]


def column(rows: Rows, name: str) -> list[Any]:
    """The values that are not missing."""
    return [row[name] for row in having(rows, name)]


def groups(rows: Rows, *names: str) -> dict[tuple[Any, ...], Rows]:
    """The rows for each combination of the named columns, in the order of first appearance."""
    found: dict[tuple[Any, ...], Rows] = {}
    for row in rows:
        found.setdefault(tuple(row[name] for name in names), []).append(row)
    return found


def levels(rows: Rows, name: str) -> list[Any]:
    return list(dict.fromkeys(column(rows, name)))


def picked(row: Row, *names: str) -> Row:
    return {name: row.get(name) for name in names}
