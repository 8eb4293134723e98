"""Join the parts of one experiment, given its name."""

from wetfront.pipeline.experiments.gather import gather
from wetfront.pipeline.provenance.records import run_script

run_script(gather)
