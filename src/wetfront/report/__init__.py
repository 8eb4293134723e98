"""Text and figures, from a fit's plain result."""
