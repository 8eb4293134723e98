"""The form of the stored records, which may have been edited by hand.

Each is checked as it is read, so that any later error is wetfront's own. A JSON Schema would do the
same, but a manifest can hold 5000 records, and is read by every run.
"""

from types import UnionType
from typing import Any

from wetfront.pipeline.provenance.jobs import is_plain

_VALUE = str | float | int
_SUMS = {str: str}
_ENVIRONMENT = {
    "commit": str | None,
    "dirty": bool | None,
    "versions": {str: str | None},
    "conda?": str,
}
_CODE = {"file": str, "function": str, "files": _SUMS, "watched": _SUMS, "defaults": dict}
FINGERPRINT = {"sha256": str, "bytes": int}
_ANY_JOB = {
    **dict.fromkeys(("step", "name", "key", "source_hash"), str),
    **_ENVIRONMENT,
    **dict.fromkeys(("failed?", "nan?", "empty?", "computed?", "reused?"), int),
    **dict.fromkeys(("started?", "saved?"), str),
    "warnings?": [str],
    "retyped?": [str],
    **dict.fromkeys(("tolerance?", "seconds?"), float | int),
    "limits?": {str: float | int},
    "tables?": {str: [str]},
    "environments_of_parts?": [_ENVIRONMENT],
    "cases?": {"rows": int, "columns": [str], "carried": [str]}
    | dict.fromkeys(("file?", "sha256?", "table_of?"), str),
    "code?": _CODE | {"folders": [str], "modules": [str], "libraries": [str], "home?": str},
    "parameters?": {str: ([_VALUE], {"first": _VALUE, "last": _VALUE, "count": int})},
}


def has_form(value: Any, form: Any) -> bool:
    """A form is a type, a tuple of alternatives, [each item], {str: each value} or {key: value}.

    A key that ends in ? may be absent.
    """
    if isinstance(form, type | UnionType):
        return isinstance(value, form)
    if isinstance(form, tuple):
        return any(has_form(value, each) for each in form)
    if not isinstance(value, type(form)):
        return False
    if isinstance(form, list):
        return all(has_form(item, form[0]) for item in value)
    if str in form:
        return all(has_form(item, form[str]) for item in value.values())
    return all(
        has_form(value[name], each) if (name := key.removesuffix("?")) in value else name != key
        for key, each in form.items()
    )


def is_description(job: Any) -> bool:
    """Of a job, as in a parquet file's metadata."""
    if not has_form(job, _ANY_JOB):
        return False
    of_task = {"task": str, "parameters": dict, "files": _SUMS}
    return job["step"] not in ("sweep", "gather") or has_form(job, of_task)


def is_record(record: Any) -> bool:
    """Whether this has the form of a job's record, and names only files inside the run."""
    return (
        is_description(record)
        and has_form(record, {"inputs": _SUMS, "outputs": {str: FINGERPRINT}})
        and all(map(is_plain, [*record["inputs"], *record["outputs"]]))
        and (record["step"] != "gather" or f"results/{record['name']}.parquet" in record["outputs"])
    )
