"""A task: a function from one grid point to rows, with all that is known of it beside it.

Its parameters are its axes. An axis states its limits in its type, as Annotated[float, check],
where check(name, value) returns the value in one canonical form or raises InputError.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, NamedTuple, get_args

from wetfront.pipeline.values import Grid, Rows, Value
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.support.options import Option

REQUIRED = inspect.Parameter.empty
SAVE_TO = "save_to"  # the parameter of a user's task that gets a folder for each point


def file_name(name: str, value: object) -> str:
    """Marks an axis of input files. The run keeps a copy of each, and the task gets its path."""
    return str(value)


File = Annotated[str, file_name]


class UnstorableError(InputError):
    """A task cannot run, or gave what no table can hold. That is no fault of one point."""


class Axis(NamedTuple):
    name: str
    check: Callable[[str, object], Value]
    default: object = REQUIRED
    kind: object = None  # int, float, str or bool, where that is known

    @property
    def is_file(self) -> bool:
        return self.check is file_name

    def canonical(self, value: object) -> Value:
        checked = self.check(self.name, value)
        return checked + 0.0 if isinstance(checked, float) else checked  # −0.0 is 0.0


def is_whole(value: Any) -> bool:
    return bool(abs(value) < 2**53 and value == int(value))


def of_one_kind(axis: Axis, values: Sequence[Any]) -> list[Any]:
    """An axis is one column, so 1 becomes 1.0 beside 0.5. Without a type, its default decides."""
    given = [value for value in values if value is not None]
    kinds = set(map(type, given))
    if kinds <= {int, float}:
        counts = kinds == {int} if type(axis.default) is not float else axis.kind is int
        if counts or (type(axis.default) is int and not axis.kind and all(map(is_whole, given))):
            return [None if value is None else int(value) for value in values]
        return [None if value is None else float(value) for value in values]
    if len(kinds) > 1:
        raise InputError(f"{axis.name} mixes numbers, text or booleans; keep to one, or quote all")
    return list(values)


def axes_for(options: Mapping[str, Option]) -> dict[str, Axis]:
    """An axis for each option. To an option that takes text, a number is text too."""

    def check(name: str, value: object) -> Any:
        return options[name].check(name, str(value) if options[name].kind is str else value)

    return {name: Axis(name, check, None, option.kind) for name, option in options.items()}


def numbers(names: Iterable[str]) -> dict[str, Axis]:
    """Axes that may be left out."""
    return {name: Axis(name, checks.finite, None, float) for name in names}


def axes_of(function: Callable[..., object]) -> dict[str, Axis]:
    axes = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is not parameter.VAR_KEYWORD:
            hint = parameter.annotation
            kind, check = get_args(hint if hasattr(hint, "__metadata__") else get_args(hint)[0])
            axes[name] = Axis(name, check, parameter.default, kind)
    return axes


@dataclass(frozen=True)
class Task:
    function: Callable[..., Rows]
    plotted: str | None = None  # the column of the default plot, or else the first with numbers
    along: str | None = None  # the column that runs within one point's rows
    seconds: float = 0.02  # for a point, generously; sizes the requests to a cluster
    growth: Callable[[Grid], float] = lambda grid: 1.0  # a factor on that, for a costlier grid
    tolerance: float = 1e-11  # how far another machine's values may lie, relatively
    rounding: tuple[str, ...] = ()  # columns of errors, which are good only to an absolute 1e-13
    uncompared: tuple[str, ...] = ()  # columns that follow rounding or wording
    check: Callable[[Grid], None] = lambda grid: None  # refuses values that do not go together
    declared: dict[str, Axis] = field(default_factory=dict)  # the axes that **point stands for
    place: str = ""  # the file and line of a user's function, for messages
    open_ended: Callable[[str], Axis] | None = None  # gives any other axis, for **keywords

    def __call__(self, /, *values: Any, **point: Any) -> Rows:
        return self.function(*values, **point)

    @cached_property
    def axes(self) -> dict[str, Axis]:
        return self.declared | axes_of(self.function)

    @property
    def defaults(self) -> dict[str, Value]:
        return {k: a.default for k, a in self.axes.items() if isinstance(a.default, Value)}

    def axis(self, name: str) -> Axis | None:
        if name not in self.axes and self.open_ended and name.isidentifier():
            return self.open_ended(name)
        return self.axes.get(name)


def task(**facts: Any) -> Callable[[Callable[..., Rows]], Task]:
    """Make a function a task. facts are the fields of Task."""
    return lambda function: Task(function, **facts)
