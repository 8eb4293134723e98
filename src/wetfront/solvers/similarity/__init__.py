"""Any diffusivity D(θ), at any α: the laws, the solver, and D from a profile."""
