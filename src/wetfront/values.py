"""The values of a grid, and how they are spelt."""

Value = float | int | str
Grid = dict[str, list[Value]]
Rows = list[dict[str, Value | None]]


def spelt(value: Value) -> str:
    """The shortest text that reads back as exactly this value: 2, 0.001, 1e-14."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def described(point: dict[str, Value]) -> str:
    return ", ".join(f"{axis} = {spelt(value)}" for axis, value in point.items())
