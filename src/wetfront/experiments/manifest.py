"""The manifest of a run's folder, merged from its jobs' records, and its export as an RO-Crate."""

import datetime
import json
from pathlib import Path
from urllib.parse import quote

from wetfront.experiments.plan import CRATE, FORMAT_VERSION, INPUTS, MANIFEST, RECORDS
from wetfront.experiments.records import Record, atomically, fingerprint, read_record, versioned


def _crate(outputs: dict[str, Record], jobs: dict[str, Record]) -> Record:
    """RO-Crate 1.1: a File for each output, and a CreateAction for each job."""

    def links(names: Record) -> list[Record]:
        return [{"@id": quote(name)} for name in names if name in outputs]

    files = [
        {"@id": quote(name), "@type": "File", "name": name}
        | {"contentSize": str(stored["bytes"]), "sha256": stored["sha256"]}
        for name, stored in outputs.items()
    ]
    software = {
        job["source_hash"]: {
            "@id": f"#source-{job['source_hash']}",
            "@type": "SoftwareApplication",
            "name": "wetfront",
            "softwareVersion": job["versions"]["wetfront"],
        }
        for job in jobs.values()
    }
    actions = [
        {
            "@id": f"#{quote(name)}",
            "@type": "CreateAction",
            "name": name,
            "description": json.dumps(
                {key: value for key, value in job.items() if key not in ("inputs", "outputs")}
            ),
            "instrument": {"@id": f"#source-{job['source_hash']}"},
            "object": links(job["inputs"]),
            "result": links(job["outputs"]),
        }
        for name, job in jobs.items()
    ]
    descriptor = {
        "@id": CRATE,
        "@type": "CreativeWork",
        "about": {"@id": "./"},
        "conformsTo": {"@id": "https://w3id.org/ro/crate/1.1"},
    }
    root = {
        "@id": "./",
        "@type": "Dataset",
        "name": "A wetfront run",
        "description": "Results for the time-fractional porous medium equation, with their jobs.",
        "datePublished": datetime.date.today().isoformat(),
        "license": "Not stated; ask the maker of these results.",
        "hasPart": links(outputs),
        "mentions": [{"@id": action["@id"]} for action in actions],
    }
    return {
        "@context": [
            "https://w3id.org/ro/crate/1.1/context",
            {"sha256": "http://schema.org/sha256"},
        ],
        "@graph": [descriptor, root, *files, *software.values(), *actions],
    }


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
        crate.write_text(json.dumps(_crate(outputs, jobs), indent=1))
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
