"""Measurements → α, m and D, for θ = dry + (wet − dry) u with u the Dirichlet solution."""

MAX_ROWS = 100_000
MAX_FILE_BYTES = 20_000_000
