"""A run's manifest as a Workflow Run Crate 0.5, on RO-Crate 1.1."""

import json
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from pathlib import PurePosixPath
from urllib.parse import quote

from wetfront.pipeline.provenance.environment import version
from wetfront.pipeline.provenance.jobs import (
    CODE,
    CRATE,
    EXPERIMENT_FILE,
    INPUTS,
    WORKFLOW,
    saved_folder,
)
from wetfront.pipeline.provenance.records import Record, now
from wetfront.pipeline.provenance.sources import digest
from wetfront.pipeline.values import spelt

TITLE = "A wetfront run"
MAIN = f"{WORKFLOW}/workflow/Snakefile"
OWN_LICENCE = "MIT"  # of the workflow's files
NO_LICENCE = "Not stated; ask the maker of these results."
WORKFLOW_CRATE = "https://w3id.org/workflowhub/workflow-ro-crate/1.0"
PROFILES = {
    "https://w3id.org/ro/wfrun/process/0.5": "Process Run Crate",
    "https://w3id.org/ro/wfrun/workflow/0.5": "Workflow Run Crate",
    WORKFLOW_CRATE: "Workflow RO-Crate",
}
SNAKEMAKE = {
    "@id": "https://w3id.org/workflowhub/workflow-ro-crate#snakemake",
    "@type": "ComputerLanguage",
    "name": "Snakemake",
    "identifier": {"@id": "https://doi.org/10.1093/bioinformatics/bts480"},
    "url": {"@id": "https://snakemake.readthedocs.io"},
}
# Not the standard library's table, which differs from one machine to the next.
FORMATS = {
    "application/vnd.apache.parquet": ".parquet",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": ".xlsx",
    "application/json": ".json",
    "application/pdf": ".pdf",
    "application/x-tex": ".tex",
    "application/yaml": ".yaml .yml",
    "image/jpeg": ".jpg .jpeg",
    "image/png": ".png",
    "image/svg+xml": ".svg",
    "text/csv": ".csv",
    "text/html": ".html",
    "text/markdown": ".md",
    "text/plain": ".txt .smk .rst snakefile",
    "text/tab-separated-values": ".tsv",
    "text/x-python": ".py",
}
FORMAT_OF = {suffix: kind for kind, suffixes in FORMATS.items() for suffix in suffixes.split()}
INPUT_SLOTS = {
    "configfile": "The experiments",
    "inputs": "The data and the code that they name",
}
OUTPUT_SLOTS = {
    "gather": "A table for each experiment",
    "plot": "Its default plot",
    "layout": "The paper's tables and figures",
    "saved": "The files that points saved",
}


def _address(name: str) -> str:
    return quote(name, errors="surrogateescape")  # a task may save under any name


def _links(entities: Iterable[Record]) -> list[Record]:
    return [{"@id": entity["@id"]} for entity in entities]


def _slot(name: str, stored: Record) -> str:
    """The workflow's parameter that a file is an example of, if there is one of that name."""
    if name == EXPERIMENT_FILE:
        return "configfile"
    if name.startswith((INPUTS, CODE)):
        return "inputs"
    return "saved" if saved_folder(name) else (stored["job"] or "").partition("/")[0]


def _original_names(jobs: Iterable[Record]) -> dict[str, str]:
    """Of the input files, by their checksums, which are all that some copies have for a name."""
    names: dict[str, str] = {}
    for job in jobs:
        names |= {sha256: label for label, sha256 in job.get("files", {}).items()}
        if "sha256" in job.get("cases", {}):
            names[job["cases"]["sha256"]] = job["cases"].get("file", "")
    return {sha256: PurePosixPath(label).name for sha256, label in names.items()}


def _file(name: str, stored: Record, original: str, licence: str | None) -> Record:
    path, slot = PurePosixPath((original or name).lower()), _slot(name, stored)
    file = {
        "@id": _address(name),
        "@type": ["File", "SoftwareSourceCode"] if name.startswith(CODE) else "File",
        "name": name,
        "alternateName": original,
        "contentSize": str(stored["bytes"]),
        "sha256": stored["sha256"],
        "encodingFormat": FORMAT_OF.get(path.suffix or path.name, "application/octet-stream"),
        # An input may be someone else's, and so gets none.
        "license": OWN_LICENCE if name.startswith(WORKFLOW) else stored["job"] and licence,
        "exampleOfWork": slot in INPUT_SLOTS | OUTPUT_SLOTS and {"@id": f"#parameter/{slot}"},
    }
    return {key: value for key, value in file.items() if value}


def _parameters(slots: dict[str, str]) -> list[Record]:
    return [
        {"@id": f"#parameter/{name}", "@type": "FormalParameter", "additionalType": "File"}
        | {"name": name, "description": meaning, "multipleValues": str(name != "configfile")}
        for name, meaning in slots.items()
    ]


def _values(job: Record) -> Iterator[Record]:
    """A job's task, and the values of each of its axes."""
    axes = job.get("parameters", {}).items()
    for name, values in [("task", [job["task"]]), *axes] if "task" in job else []:
        if isinstance(values, dict):
            text = "{count} values from {first} to {last}".format(**values)
        else:
            text = spelt(values[0]) if len(values) == 1 else json.dumps(values, ensure_ascii=False)
        entity = {"@type": "PropertyValue", "name": name, "value": text}
        yield {"@id": f"#value/{digest(name, text)[:16]}", **entity}


def _times(jobs: Iterable[Record]) -> Record:
    """From the first start to the last end. Records of formats 1 and 2 have no times."""
    moments = []
    for job in jobs:
        try:
            start = datetime.fromisoformat(job["started"]).astimezone(now().tzinfo)
            moments += [start, start + timedelta(seconds=job["seconds"])]
        except (KeyError, ValueError, OverflowError):
            continue
    ends = {"startTime": min, "endTime": max} if moments else {}
    return {key: end(moments).isoformat(timespec="milliseconds") for key, end in ends.items()}


def _person(author: Record) -> Record:
    address = f"#author/{_address(author['name'])}"
    if "orcid" in author:
        address = f"https://orcid.org/{author['orcid'].rpartition('/')[2]}"
    return {"@id": address, "@type": "Person", "name": author["name"]}


def _software(job: Record) -> Record:
    return {
        "@id": f"#source-{job['source_hash']}",
        "@type": "SoftwareApplication",
        "name": "wetfront",
        "softwareVersion": job["versions"].get("wetfront"),
    }


def _action(name: str, job: Record, files: dict[str, Record]) -> Record:
    facts = {key: value for key, value in job.items() if key not in ("inputs", "outputs")}
    read, made = (
        [files[each] for each in job[way] if each in files] for way in ("inputs", "outputs")
    )
    return {
        "@id": f"#{quote(name)}",
        "@type": "CreateAction",
        "name": name,
        "description": json.dumps(facts),
        "instrument": {"@id": _software(job)["@id"]},
        "object": _links([*read, *_values(job)]),
        "result": _links(made),
        **_times([job]),
    }


def _run(outputs: dict[str, Record], files: dict[str, Record], failed: bool) -> Record:
    def in_slots(slots: dict[str, str]) -> list[Record]:
        return _links(files[name] for name in outputs if _slot(name, outputs[name]) in slots)

    return {
        "@id": "#run",
        "@type": "CreateAction",
        "name": "A run of wetfront's workflow",
        "description": "It spans every job whose results are here, also if the run was resumed.",
        "actionStatus": f"http://schema.org/{'Failed' if failed else 'Completed'}ActionStatus",
        "instrument": {"@id": MAIN},
        "object": in_slots(INPUT_SLOTS),
        "result": in_slots(OUTPUT_SLOTS),
    }


def ro_crate(
    outputs: dict[str, Record], jobs: dict[str, Record], plan: Record, failed: bool
) -> Record:
    """The workflow as the main entity, each file, and an action for the run and for each job."""
    licence, originals = plan.get("license"), _original_names(jobs.values())
    files = {
        name: _file(
            name, stored, originals.get(stored["sha256"], "") * name.startswith(INPUTS), licence
        )
        for name, stored in outputs.items()
    }
    inputs, results = _parameters(INPUT_SLOTS), _parameters(OUTPUT_SLOTS)
    files[MAIN] = files.get(MAIN, {"@id": MAIN}) | {
        "@type": ["File", "SoftwareSourceCode", "ComputationalWorkflow"],
        "version": version("wetfront"),
        "programmingLanguage": {"@id": SNAKEMAKE["@id"]},
        "hasPart": _links(
            files[name] for name in files if name.startswith(WORKFLOW) and name != MAIN
        ),
        "input": _links(inputs),
        "output": _links(results),
    }
    people = list(map(_person, plan.get("authors", [])))
    run = _run(outputs, files, failed) | _times(jobs.values())
    actions = [run, *(_action(name, job, files) for name, job in jobs.items())]
    descriptor = {
        "@id": CRATE,
        "@type": "CreativeWork",
        "about": {"@id": "./"},
        "conformsTo": [{"@id": "https://w3id.org/ro/crate/1.1"}, {"@id": WORKFLOW_CRATE}],
    }
    root = {
        "@id": "./",
        "@type": "Dataset",
        "conformsTo": [{"@id": address} for address in PROFILES],
        "name": TITLE,
        "description": "Results for the time-fractional porous medium equation, with their jobs.",
        "datePublished": run.get("endTime", now().isoformat())[:10],
        "license": licence or NO_LICENCE,
        "mainEntity": {"@id": MAIN},
        "hasPart": _links(files.values()),
        "mentions": _links(actions),
    }
    if people:
        root["author"] = _links(people)
        actions = [action | {"agent": _links(people)} for action in actions]
    profiles = [
        {"@id": address, "@type": "CreativeWork", "name": name, "version": address[-3:]}
        for address, name in PROFILES.items()
    ]
    shared = (each for job in jobs.values() for each in (_software(job), *_values(job)))
    graph = [descriptor, root, *profiles, SNAKEMAKE, *inputs, *results, *people]
    graph += [*files.values(), *shared, *actions]
    return {
        "@context": [
            "https://w3id.org/ro/crate/1.1/context",
            {"sha256": "http://schema.org/sha256"},
        ],
        "@graph": list({entity["@id"]: entity for entity in graph}.values()),
    }
