"""Draw the default plot of one experiment, given its name."""

from wetfront.pipeline.experiments.plot import plot
from wetfront.pipeline.provenance.records import run_script

run_script(plot)
