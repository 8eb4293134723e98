"""A lab's file → checked arrays. This package knows no model."""

MAX_ROWS = 100_000
MAX_SPECIMENS = 1000
MAX_FILE_BYTES = 20_000_000
