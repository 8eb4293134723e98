"""Wetting fronts of the time-fractional porous medium equation ∂ₜ^α u = (D uᵐ uₓ)ₓ.

The names in __all__ are the public interface. The subpackages are internal.
"""

from typing import TYPE_CHECKING

from wetfront.errors import ConvergenceError
from wetfront.porous.boundaries import Dirichlet, Neumann, PowerLaw, Robin
from wetfront.porous.solution import Solution, solve
from wetfront.volterra.solution import VolterraSolution, solve_volterra

if TYPE_CHECKING:
    from wetfront.fitting.api import fit
    from wetfront.fitting.result import Estimate, Fit

__version__ = "0.1.0"
__all__ = [
    "ConvergenceError",
    "Dirichlet",
    "Estimate",
    "Fit",
    "Neumann",
    "PowerLaw",
    "Robin",
    "Solution",
    "VolterraSolution",
    "fit",
    "solve",
    "solve_volterra",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Fitting loads SciPy's optimisers, which would double the time of every import.
        if name in ("fit", "Fit", "Estimate"):
            from wetfront.fitting import api

            return getattr(api, name)
        raise AttributeError(f"module 'wetfront' has no attribute {name!r}")
