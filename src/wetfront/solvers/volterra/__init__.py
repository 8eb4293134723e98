"""y(z)^(m+1) = ∫₀ᶻ K(z, s) y(s) ds on [0, 1], for any kernel with K ~ (z − s)^γ.

The solution is y = zᵖ v with p = (γ + 1)/m, where v is positive and bounded.
"""
