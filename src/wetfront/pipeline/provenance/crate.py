"""A run's manifest as an RO-Crate."""

import datetime
import json
from urllib.parse import quote

from wetfront.pipeline.provenance.jobs import CODE, CRATE
from wetfront.pipeline.provenance.records import Record


def _kind(name: str) -> str | list[str]:
    return ["File", "SoftwareSourceCode"] if name.startswith(CODE) else "File"


def _address(name: str) -> str:
    return quote(name, errors="surrogateescape")  # a task may save under any name


def ro_crate(outputs: dict[str, Record], jobs: dict[str, Record], licence: str | None) -> Record:
    """RO-Crate 1.1: a File for each file of the run, and a CreateAction for each job."""

    def links(names: Record) -> list[Record]:
        return [{"@id": _address(name)} for name in names if name in outputs]

    files = [
        {"@id": _address(name), "@type": _kind(name), "name": name}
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
        "license": licence or "Not stated; ask the maker of these results.",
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
