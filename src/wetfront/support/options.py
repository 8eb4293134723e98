"""Options that are declared once, and then serve Python, the command line and the tasks."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple


class Option(NamedTuple):
    """check(name, value) returns the value in one canonical form, or raises InputError."""

    help: str
    metavar: str
    check: Callable[[str, Any], Any] = lambda name, value: str(value)
    kind: type = str  # as which a command line or a grid gives it
    repeats: bool = False  # whether a command line may give it several times
    default: Any = None

    def field(self) -> Any:
        return field(default=self.default, metadata={"option": self})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field made by `Option.field` is checked. None and empty text mean its default."""

    @classmethod
    def declared(cls) -> dict[str, Option]:
        return {each.name: each.metadata["option"] for each in fields(cls) if each.metadata}

    def __post_init__(self) -> None:
        for name, option in self.declared().items():
            value = getattr(self, name)
            given = value != "" if isinstance(value, str) else value is not None
            object.__setattr__(self, name, option.check(name, value) if given else option.default)
