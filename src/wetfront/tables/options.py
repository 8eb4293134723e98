"""What a user can say of any table's file."""

from dataclasses import dataclass

from wetfront.support import checks
from wetfront.support.options import Option, Options

MAX_ROWS = 100_000
MAX_FILE_BYTES = 20_000_000
TOO_MANY_POINTS = f"the file has more points than the limit of {MAX_ROWS:,}; thin the data"
DATES = Option("dmy or mdy, where the file leaves it open", "ORDER", checks.one_of("dmy", "mdy"))


@dataclass(frozen=True, kw_only=True)
class TableOptions(Options):
    sheet: str | None = Option("the sheet of a workbook", "NAME").field()
    decimal: str | None = Option(
        "point or comma, where the file leaves it open", "MARK", checks.one_of("point", "comma")
    ).field()
    encoding: str | None = Option("such as cp1250, if the headers come out garbled", "NAME").field()

    def spelt(self, option: str, value: str) -> str:
        """An option as the user would give it, for a message."""
        return f"--{option.replace('_', '-')} {value}"


@dataclass(frozen=True, kw_only=True)
class DiffusivityOptions(TableOptions):
    theta_column: str | None = Option("a table's column of moisture", "COL").field()
    d_column: str | None = Option("a table's column of D", "COL").field()
