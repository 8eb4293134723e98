"""Any file → a table with units, and back. This package knows no physics."""
