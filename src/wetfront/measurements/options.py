"""What a user can say of a file of measurements."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.support.options import Option
from wetfront.tables.options import DATES, TableOptions

ROLES = ("x", "t", "u", "front", "uptake", "sigma")
Columns = str | Sequence[str] | None  # a header or a letter, or one for each specimen


def _columns(role: str, value: object) -> Columns:
    if role == "t" and not isinstance(value, str | list | tuple):
        return repr(checks.finite("t", value))
    names = list(value) if isinstance(value, list | tuple) else [value]
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"{role} must be a column's header or letter, not {value!r}")
    return str(names[0]) if len(names) == 1 else list(map(str, names))


def _column(meaning: str, repeats: bool = False) -> Any:
    return Option(f"the column of {meaning}", "COL", _columns, repeats=repeats).field()


@dataclass(frozen=True, kw_only=True)
class FileOptions(TableOptions):
    x: Columns = _column("distance from the wetted face")
    t: Columns = _column("time; or one number, for a file without times")
    u: Columns = _column("moisture")
    front: Columns = _column("the front's position; A,B,C for specimens side by side", repeats=True)
    uptake: Columns = _column("cumulative uptake, or of weighings; likewise", repeats=True)
    sigma: Columns = _column("uncertainties, to weight the fit by")
    by: str | None = Option(
        "fit each specimen that this column names; or `runs`, where the time starts afresh", "COL"
    ).field()
    t_min: float | None = Option("leave out earlier times", "T", checks.finite, float).field()
    t_max: float | None = Option("leave out later times", "T", checks.finite, float).field()
    t_zero: str | None = Option("when the wetting began, such as 09:14:30", "T").field()
    tare: float | None = Option("the reading before wetting", "VALUE", checks.finite, float).field()
    dates: str | None = DATES.field()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.t_min is not None and self.t_max is not None and self.t_min > self.t_max:
            raise InputError(
                f"t_min = {self.t_min:g} is above t_max = {self.t_max:g}, so the range of times "
                "is empty; swap them"
            )

    @property
    def columns(self) -> dict[str, Sequence[str]]:
        """The columns that the user named, by role."""
        named = {role: names for role in ROLES if (names := getattr(self, role))}
        return {role: [each] if isinstance(each, str) else each for role, each in named.items()}
