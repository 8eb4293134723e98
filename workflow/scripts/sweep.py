"""Solve the grid points of one job, given the part to write."""

from wetfront.pipeline.experiments.sweep import sweep
from wetfront.pipeline.provenance.records import run_script

if __name__ == "__main__":  # the workers that a user's task spawns import this file again
    run_script(sweep)
