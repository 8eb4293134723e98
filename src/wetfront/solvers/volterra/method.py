"""A method and its settings, checked once for both public solvers."""

import warnings
from typing import NamedTuple

from wetfront.solvers.volterra.marching import MAX_N, SCHEMES, STARTS
from wetfront.support import checks
from wetfront.support.errors import InputError

METHODS = ("spectral", *SCHEMES)
DEFAULT_RTOL = 1e-12
MIN_RTOL = 1e-13
MAX_RTOL = 0.1
DEFAULT_N = 100


class Method(NamedTuple):
    name: str
    rtol: float
    n: int
    start: str


def cells(n: object) -> int:
    return checks.whole("n", n, 2, MAX_N)


def checked_method(method: str, rtol: float, n: int | None, start: str) -> Method:
    """Refuse a setting that the method would ignore."""
    name = checks.choice("method", method, METHODS)
    start = checks.choice("start", start, STARTS)
    rtol = checks.positive("rtol", rtol)
    if name != "spectral":
        if rtol != DEFAULT_RTOL:
            raise InputError(f"rtol belongs to the spectral method; {name} takes n instead")
        return Method(name, rtol, DEFAULT_N if n is None else cells(n), start)
    if n is not None or start != "limit":
        raise InputError(
            "the spectral method picks its own resolution from rtol; "
            f"n and start need one of the methods {', '.join(SCHEMES)}"
        )
    if rtol > MAX_RTOL:
        raise InputError(f"rtol must be at most {MAX_RTOL}, not {rtol}")
    if rtol < MIN_RTOL:
        warnings.warn(
            f"rtol = {rtol:g} is below what double precision assures; using {MIN_RTOL:g}",
            stacklevel=3,
        )
    return Method(name, max(rtol, MIN_RTOL), 0, start)
