"""What a user can say of a file."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wetfront import checks
from wetfront.measurements.clocks import DATE_ORDERS
from wetfront.measurements.numerals import MARKS


class Options(NamedTuple):
    columns: Mapping[str, str | Sequence[str]]  # each role's header, or one for each specimen
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    by: str | None = None
    tare: float | None = None
    t_zero: str | None = None
    dates: str | None = None

    def checked(self) -> "Options":
        return self._replace(
            decimal=self.decimal and checks.choice("decimal mark", self.decimal, MARKS),
            dates=self.dates and checks.choice("order of dates", self.dates, DATE_ORDERS),
            tare=None if self.tare is None else checks.finite("tare", self.tare),
        )
