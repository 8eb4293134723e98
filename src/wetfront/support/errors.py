"""The two ways in which wetfront fails on purpose. Any other exception is a fault of its own."""


class InputError(ValueError):
    """An argument, an option or a file is at fault. The message names the cause and the remedy."""


class ConvergenceError(RuntimeError):
    """A computation with valid arguments failed. The message names the remedy."""
