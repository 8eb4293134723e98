"""Draw the default plot of one experiment, given its name."""

from wetfront.experiments.plot import plot
from wetfront.provenance.records import run_script

run_script(plot)
