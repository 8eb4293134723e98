"""Experiments: their tasks, plans, runs and provenance."""
