"""The manifest of a run's folder, merged from its jobs' records."""

import json
from pathlib import Path

from wetfront.provenance.crate import ro_crate
from wetfront.provenance.jobs import CRATE, FORMAT_VERSION, INPUTS, MANIFEST, RECORDS
from wetfront.provenance.records import Record, atomically, fingerprint, read_record, versioned


def write_manifest(root: Path = Path()) -> None:
    """List each file in the folder that a job made, with the checksum that it had then."""
    outputs: dict[str, Record] = {}
    jobs: dict[str, Record] = {}
    for path in sorted((root / RECORDS).rglob("*.json")):
        record = read_record(path)
        if record is None or not any((root / name).exists() for name in record["outputs"]):
            continue
        job = f"{record['step']}/{record['name']}"
        jobs[job] = record
        outputs |= {name: stored | {"job": job} for name, stored in record["outputs"].items()}
        for name, sha256 in record["inputs"].items():
            if name.startswith(INPUTS) and (root / name).exists():
                outputs[name] = {
                    "sha256": sha256,
                    "bytes": (root / name).stat().st_size,
                    "job": None,
                }
    with atomically(root, CRATE, MANIFEST) as (crate, manifest):
        crate.write_text(json.dumps(ro_crate(outputs, jobs), indent=1))
        outputs[CRATE] = fingerprint(crate) | {"job": None}
        content = {"format_version": FORMAT_VERSION, "outputs": outputs, "jobs": jobs}
        manifest.write_text(json.dumps(content, indent=1))


def read_manifest(root: Path) -> Record:
    path = root / MANIFEST
    if not path.is_file():
        raise ValueError(f"{path} does not exist; give the --out folder of a finished run")
    manifest = versioned(path.read_bytes(), path)
    if not all(isinstance(manifest.get(key), dict) for key in ("outputs", "jobs")):
        raise ValueError(f"{path} is damaged; run the experiments again to rebuild it")
    return manifest
