"""A table → times, depths and amounts. This package knows no model."""
