"""Laws by name and parameters, as the command line and the tasks give them."""

from collections.abc import Mapping, Sequence

from wetfront.solvers.similarity.laws import NAMED, Law, Table, parameters
from wetfront.support import checks
from wetfront.support.errors import InputError

PARAMETERS = tuple(dict.fromkeys(name for law in NAMED.values() for name in parameters(law)))


def law_name(value: object) -> str:
    """VanGenuchten, van_genuchten and van Genuchten are all van-genuchten."""
    letters = "".join(filter(str.isalpha, str(value))).lower()
    spellings = {name.replace("-", ""): name for name in NAMED}
    return spellings.get(letters) or checks.choice("law", value, NAMED)


def check_names(name: str, given: Sequence[str]) -> None:
    defaults = parameters(NAMED[name])
    takes = f"the law {name} takes {', '.join(defaults)}"
    if foreign := [key for key in given if key not in defaults]:
        raise InputError(f"{takes}, and not {foreign[0]}; leave it out, or choose another law")
    if missing := [key for key, value in defaults.items() if value is None and key not in given]:
        raise InputError(f"{takes}; give {' and '.join(missing)}")


def named_law(name: str, values: Mapping[str, float]) -> Law:
    check_names(name, list(values))
    return NAMED[name](**values)


def table_law(theta: Sequence[float], d: Sequence[float]) -> Table:
    """From rows that rise or fall."""
    step = 1 if theta[-1] > theta[0] else -1
    return Table(theta[::step], d[::step])


def with_defaults(
    law: Law, initial: float | None, surface: float | None, falling: bool = False
) -> tuple[float, float]:
    """The moistures span the law's whole range unless they are given, or 0 to 1 if it has none."""
    low, high = law.limits if law.limits[1] < float("inf") else (0.0, 1.0)
    first, last = (high, low) if falling else (low, high)
    return first if initial is None else initial, last if surface is None else surface
