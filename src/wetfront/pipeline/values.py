"""The values of a grid, and how they are spelt."""

from collections.abc import Mapping

Value = float | int | str  # or a bool
Grid = dict[str, list[Value]]
Row = dict[str, Value | None]
Rows = list[Row]
Columns = dict[str, list[Value | None]]


def spelt(value: Value | None) -> str:
    """The shortest text that reads back as exactly this value: 2, 0.001, 1e-14."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def described(point: Mapping[str, Value | None]) -> str:
    return ", ".join(
        f"{axis} = {spelt(value)}" for axis, value in point.items() if value is not None
    )
