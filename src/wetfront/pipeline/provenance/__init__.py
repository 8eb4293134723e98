"""What made each file of a run: records, the manifest, the crate and hashes of the source."""
