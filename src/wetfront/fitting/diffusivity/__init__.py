"""From moisture profiles to D(θ), with or without a law, and the verdict on their α."""
