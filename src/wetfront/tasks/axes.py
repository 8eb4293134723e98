"""The axes that a grid can have. Each checks a value and gives it one canonical form."""

from collections.abc import Callable
from functools import partial

from wetfront import checks
from wetfront.porous.boundaries import boundary_name
from wetfront.porous.finite_differences import VARIANTS
from wetfront.porous.solution import MAX_PARAMETER
from wetfront.values import Value
from wetfront.volterra.marching import STARTS
from wetfront.volterra.method import MAX_RTOL, METHODS, MIN_RTOL, cells
from wetfront.volterra.solution import MAX_GAMMA

WHOLE_AXES = ("n", "points")


def _m(value: object) -> float:
    return checks.between("m", checks.positive("m", value), 1 / MAX_PARAMETER, MAX_PARAMETER)


AXES: dict[str, Callable[[object], Value]] = {
    "alpha": checks.fractional_order,
    "m": _m,
    "n": cells,
    "boundary": boundary_name,
    "method": partial(checks.choice, "method", valid=METHODS),
    "start": partial(checks.choice, "start", valid=STARTS),
    "variant": partial(checks.choice, "variant", valid=VARIANTS),
    "rtol": partial(checks.between, "rtol", low=MIN_RTOL, high=MAX_RTOL),
    "gamma": partial(checks.between, "gamma", low=0, high=MAX_GAMMA),
    "exponent": partial(checks.between, "exponent", low=0, high=MAX_PARAMETER),
    "theta": partial(checks.between, "theta", low=0, high=1),
    "reach": partial(checks.between, "reach", low=0.01, high=0.99),
    "mu": partial(checks.between, "mu", low=0.01, high=20),
    "points": partial(checks.whole, "points", low=2, high=10_000),
    "fix_alpha": checks.fractional_order,
    "free": partial(checks.choice, "free", valid=("dry",)),
    "decimal": partial(checks.choice, "decimal", valid=("point", "comma")),
    **{
        name: partial(checks.positive, name)
        for name in (
            *("diffusivity", "value", "flux", "coefficient", "length", "level"),
            *("fix_m", "fix_diffusivity"),
        )
    },
    **{name: partial(checks.finite, name) for name in ("fix_wet", "fix_dry", "t_min", "t_max")},
    **dict.fromkeys(("file", "x", "t", "u", "front", "uptake", "sigma", "sheet", "encoding"), str),
}


def canonical(axis: str, value: object) -> Value:
    checked = AXES[axis](value)
    return checked + 0.0 if isinstance(checked, float) else checked  # −0.0 is 0.0
