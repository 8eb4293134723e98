"""Laws D(θ) for `solve_general`. Each is immutable, pickles, and is called as law(theta)."""

from wetfront.solvers.similarity.laws import (
    BrooksCorey,
    Exponential,
    LETd,
    LETxs,
    Power,
    Table,
    VanGenuchten,
)

__all__ = ["BrooksCorey", "Exponential", "LETd", "LETxs", "Power", "Table", "VanGenuchten"]
