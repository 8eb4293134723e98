"""The axes that several families of tasks share."""

from functools import partial
from typing import Annotated

from wetfront.pipeline.values import Grid
from wetfront.solvers.power.boundaries import boundary_name
from wetfront.solvers.power.solution import MAX_PARAMETER
from wetfront.solvers.volterra.marching import MAX_N, STARTS
from wetfront.solvers.volterra.method import METHODS, cells
from wetfront.solvers.volterra.solution import MAX_GAMMA
from wetfront.support import checks
from wetfront.support.errors import InputError


def _m(name: str, value: object) -> float:
    return checks.between(name, checks.positive(name, value), 1 / MAX_PARAMETER, MAX_PARAMETER)


def _paper_boundary(name: str, value: object) -> str:
    if (boundary := boundary_name(value)) == "powerlaw":
        raise InputError("this task takes only the boundaries dirichlet, neumann and robin")
    return boundary


def _scheme(name: str, value: object) -> str:
    if (method := checks.choice(name, value, METHODS)) == "spectral":
        raise InputError("this task takes only the methods trapezoid, rectangle and naive")
    return method


def cells_up_to(limit: int, name: str, value: object) -> int:
    if (n := cells(value)) > limit:
        raise InputError(f"{name} must be at most {limit} for this task and method")
    return n


def square_of_n(grid: Grid) -> float:
    """The growth of a marching scheme's cost beyond n = 100."""
    return max(1, max(map(float, grid.get("n", [0]))) / 100) ** 2


Alpha = Annotated[float, lambda name, value: checks.fractional_order(value)]
M = Annotated[float, _m]
N = Annotated[int, lambda name, value: cells(value)]
AitkenN = Annotated[int, partial(cells_up_to, MAX_N // 4)]  # the estimate solves on 4N cells
Gamma = Annotated[float, partial(checks.between, low=0, high=MAX_GAMMA)]
Boundary = Annotated[str, lambda name, value: boundary_name(value)]
PaperBoundary = Annotated[str, _paper_boundary]
Method = Annotated[str, partial(checks.choice, valid=METHODS)]
Scheme = Annotated[str, _scheme]
Start = Annotated[str, partial(checks.choice, valid=STARTS)]
Points = Annotated[int, partial(checks.whole, low=2, high=10_000)]
Positive = Annotated[float, checks.positive]
