"""The search for a table's header among the titles, comments and numbers of a file."""

from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

from wetfront.support.errors import InputError
from wetfront.tables.sheets import Row, Sheet
from wetfront.tables.table import Table

SEARCHED_ROWS = 200
T = TypeVar("T")


class Match(NamedTuple, Generic[T]):
    """What a caller makes of a row as its header, or why that row will not do."""

    outcome: T | InputError
    rank: tuple[int, ...] = ()
    is_entry: Callable[[Row], bool] = lambda row: False  # the search ends at such a row below it

    @property
    def succeeded(self) -> bool:
        return not isinstance(self.outcome, InputError)

    def result(self) -> T:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome


def find_header(
    sheets: Iterable[Sheet], recognise: Callable[[Table], Match[T] | None]
) -> Match[T] | None:
    """Offer each row as the header, and return the first match of the highest rank.

    A refusal is returned only where no row will do.
    """
    best = None
    for sheet in sheets:
        for row in sheet.rows[:SEARCHED_ROWS]:
            if best and best.is_entry(row):
                break
            match = recognise(Table(sheet, row))
            if match and (not best or (match.succeeded, match.rank) > (best.succeeded, best.rank)):
                best = match
    return best
