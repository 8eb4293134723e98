"""∂ₜ^α u = (D uᵐ uₓ)ₓ on x > 0 with u(x, 0) = 0, and its solutions u = tᵃ U(x / tᵇ)."""
