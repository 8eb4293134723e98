"""The table of tasks, and the combinations of axes that they refuse."""

import inspect
import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from wetfront.porous.boundaries import named_boundary
from wetfront.porous.finite_differences import MAX_STEPS
from wetfront.tasks import accuracy, bounds, fits, fronts, orders
from wetfront.values import Grid, Rows
from wetfront.volterra.collocation import MAX_NODES
from wetfront.volterra.marching import MAX_N


class Task(NamedTuple):
    function: Callable[..., Rows]
    plotted: str  # the column that the default plot shows
    seconds: float = 0.02  # for a point at n = 100, generously; sizes the requests to a cluster
    tolerance: float = 1e-11  # how far another machine's values may lie, relatively
    along: str | None = None  # the column that runs within one point's rows

    @property
    def axes(self) -> dict[str, object]:
        """Each axis and its default. A function with **point takes the axes of `solved` too."""
        parameters = dict(inspect.signature(self.function).parameters)
        if parameters.pop("point", None):
            parameters = dict(inspect.signature(fronts.solved).parameters) | parameters
        return {name: parameter.default for name, parameter in parameters.items()}

    @property
    def required(self) -> list[str]:
        return [name for name, default in self.axes.items() if default is inspect.Parameter.empty]


TASKS = {
    "solve": Task(fronts.solve, "front", 0.005),
    "profile": Task(fronts.profile, "u", 0.005, along="eta"),
    "exponents": Task(fronts.exponents, "front", 0.005),
    "fit": Task(fits.fit, "alpha", 30, tolerance=0.05),
    "constant_solution": Task(bounds.constant_solution, "max_error"),
    "sine_order": Task(orders.sine_order, "order", 0.2, tolerance=1e-3),
    "porous_order": Task(orders.porous_order, "order", 0.2, tolerance=1e-3),
    "guaranteed_order": Task(orders.guaranteed_order, "order", 0.2, tolerance=1e-3),
    "critical_m": Task(orders.critical_m, "m0", 0.5, tolerance=1e-8),
    "front_error": Task(accuracy.front_error, "front_error"),
    "large_m": Task(accuracy.large_m, "front", 0.005),
    "finite_differences": Task(accuracy.finite_differences, "u_error", 0.2, tolerance=1e-4),
    "cost": Task(accuracy.cost, "u_error", 0.005),
    "solution_bounds": Task(bounds.solution_bounds, "v_min", tolerance=1e-9),
    "discrete_bounds": Task(bounds.discrete_bounds, "v_min", tolerance=1e-9),
    "gronwall": Task(bounds.gronwall, "f", 1e-5, tolerance=1e-9, along="k"),
}


def _check_fit(grid: Grid) -> None:
    from wetfront.fitting.api import checked_fixed  # other tasks need not load the optimisers

    free = list(map(str, grid.get("free", [])))
    fixes = {axis[4:]: values for axis, values in grid.items() if axis.startswith("fix_")}
    for values in product(*fixes.values()):
        checked_fixed(dict(zip(fixes, map(float, values), strict=True)), free, "profiles")
    if max(map(float, grid.get("t_min", [-math.inf]))) > min(
        map(float, grid.get("t_max", [math.inf]))
    ):
        raise ValueError("t_min is above t_max, which leaves no times; swap them")


def check_combinations(name: str, grid: Grid) -> None:
    """Refuse values that are valid one by one but not together, or not for this task."""
    if name == "fit":
        _check_fit(grid)
    axes = TASKS[name].axes
    methods = set(grid.get("method", [str(axes.get("method"))]))
    boundaries = grid.get("boundary", ["dirichlet"])
    if "rtol" in axes:
        sizes = dict.fromkeys(grid.keys() & {"value", "flux", "coefficient", "exponent"}, 1.0)
        for boundary in boundaries:
            named_boundary(boundary, **sizes)
        if methods == {"spectral"} and grid.keys() & {"n", "start"}:
            raise ValueError("the spectral method takes no n or start; add method: trapezoid")
        if "spectral" not in methods and "rtol" in grid:
            raise ValueError("only the spectral method takes rtol; give n instead")
    elif "powerlaw" in boundaries:
        raise ValueError(f"{name} takes only the boundaries dirichlet, neumann and robin")
    elif "spectral" in methods and name != "cost":
        raise ValueError(f"{name} takes only the methods trapezoid, rectangle and naive")
    if "linearised" in grid.get("variant", []) and "robin" in boundaries:
        raise ValueError("the linearised variant stays at u = 0 on the robin boundary; iterate it")
    limit = MAX_N
    if name.endswith("_order"):
        limit = MAX_N // 4  # Aitken's estimate solves on 4N cells
    elif name == "finite_differences":
        limit = MAX_STEPS
    elif name == "cost" and "spectral" in methods:
        limit = MAX_NODES
    if any(int(n) > limit for n in grid.get("n", [])):
        raise ValueError(f"n must be at most {limit} for this task and method")
