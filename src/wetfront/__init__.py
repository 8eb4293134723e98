"""Wetting fronts of the time-fractional porous medium equation ∂ₜ^α u = (D uᵐ uₓ)ₓ.

The names in __all__ are the public interface. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wetfront import faces, laws
    from wetfront.api.fits import fit, fit_file
    from wetfront.api.results import Fit, Specimens
    from wetfront.api.simulations import Simulation, simulate
    from wetfront.fitting.result import Rival
    from wetfront.fitting.uncertainty import Estimate
    from wetfront.pipeline.runs import Run, open_run, run
    from wetfront.solvers.power.boundaries import Dirichlet, Neumann, PowerLaw, Robin
    from wetfront.solvers.power.solution import Solution, solve
    from wetfront.solvers.similarity.solution import GeneralSolution, solve_general
    from wetfront.solvers.volterra.solution import VolterraSolution, solve_volterra
    from wetfront.support.errors import ConvergenceError

__version__ = "0.1.0"
__all__ = [
    "ConvergenceError",
    "Dirichlet",
    "Estimate",
    "Fit",
    "GeneralSolution",
    "Neumann",
    "PowerLaw",
    "Rival",
    "Robin",
    "Run",
    "Simulation",
    "Solution",
    "Specimens",
    "VolterraSolution",
    "faces",
    "fit",
    "fit_file",
    "laws",
    "open_run",
    "run",
    "simulate",
    "solve",
    "solve_general",
    "solve_volterra",
]

# Each name loads on first use, since many of the pipeline's jobs need neither NumPy nor SciPy.
_HOMES = {
    "support.errors": ("ConvergenceError",),
    "api.fits": ("fit", "fit_file"),
    "api.results": ("Fit", "Specimens"),
    "api.simulations": ("Simulation", "simulate"),
    "fitting.result": ("Rival",),
    "fitting.uncertainty": ("Estimate",),
    "pipeline.runs": ("Run", "open_run", "run"),
    "solvers.similarity.solution": ("GeneralSolution", "solve_general"),
    "solvers.power.boundaries": ("Dirichlet", "Neumann", "PowerLaw", "Robin"),
    "solvers.power.solution": ("Solution", "solve"),
    "solvers.volterra.solution": ("VolterraSolution", "solve_volterra"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in ("faces", "laws"):
            return import_module(f"wetfront.{name}")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"wetfront.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'wetfront' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
