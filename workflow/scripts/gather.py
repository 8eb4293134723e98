"""Join the parts of one experiment, given its name."""

from wetfront.experiments.gather import gather
from wetfront.provenance.records import run_script

run_script(gather)
