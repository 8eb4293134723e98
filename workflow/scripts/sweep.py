"""Solve the grid points of one job, given the part to write."""

from wetfront.experiments.records import run_script
from wetfront.experiments.sweep import sweep

run_script(sweep)
