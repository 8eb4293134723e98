"""Solve the grid points of one job, given the part to write."""

from wetfront.experiments.sweep import sweep
from wetfront.provenance.records import run_script

run_script(sweep)
