"""The one exception that wetfront adds to ValueError."""


class ConvergenceError(RuntimeError):
    """A computation with valid arguments failed. The message names the remedy."""
