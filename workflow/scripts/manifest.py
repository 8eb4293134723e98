"""Write the manifest and the RO-Crate of the run."""

from wetfront.experiments.manifest import write_manifest
from wetfront.experiments.records import run_script

run_script(write_manifest)
