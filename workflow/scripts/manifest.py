"""Write the manifest and the RO-Crate of the run."""

from wetfront.pipeline.provenance.manifest import write_manifest
from wetfront.pipeline.provenance.records import run_script

run_script(write_manifest)
