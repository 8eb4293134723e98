"""Measurements → α, m and D, for θ = dry + (wet − dry) u with u the Dirichlet solution."""
