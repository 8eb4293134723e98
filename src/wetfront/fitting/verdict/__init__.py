"""Whether the data show anomalous diffusion, and why a fit may mislead."""
