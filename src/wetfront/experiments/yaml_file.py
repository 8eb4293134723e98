"""An experiment file as YAML 1.2, checked against the schema, with errors that name the line."""

import reprlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jsonschema
from ruamel.yaml import YAML
from ruamel.yaml.constructor import DuplicateKeyError
from ruamel.yaml.error import YAMLError

from wetfront import checks, text
from wetfront.provenance.sources import pipeline_folder

MAX_BYTES = 250_000
MAX_NODES = 200_000  # after aliases are followed

Place = Sequence[str | int]


def _yaml() -> YAML:
    return YAML(typ="safe", pure=True)  # the C loader reads YAML 1.1, where 1e-3 is text


def _too_many_nodes(data: object) -> bool:
    pending = [data]
    seen = 0
    while pending and seen + len(pending) <= MAX_NODES:
        node = pending.pop()
        seen += 1
        if isinstance(node, dict | list | tuple):
            pending.extend(node.values() if isinstance(node, dict) else node)
    return bool(pending)


class YamlFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        content = text.read_bytes(path, MAX_BYTES)
        try:
            self._text, _ = text.decode(content)
            self.data: Any = _yaml().load(self._text)
        except (YAMLError, ValueError, TypeError, RecursionError) as error:
            mark = getattr(error, "problem_mark", None)
            line = f", line {mark.line + 1}" if mark else ""
            problem = str(getattr(error, "problem", None) or error).splitlines()[0]
            if isinstance(error, DuplicateKeyError):
                remedy = f"{problem.split(' with value')[0]}; keep one of the two"
            else:
                remedy = f"not valid YAML ({problem}); check brackets, and indent with spaces"
            raise ValueError(f"{path}{line}: {remedy}") from None
        if _too_many_nodes(self.data):
            raise ValueError(f"{path}: more than {MAX_NODES:,} values; use {{from, to, count}}")
        self._validate()

    def _line(self, place: Place) -> int:
        node = _yaml().compose(self._text)
        line = 0
        for step in place:
            children = node.value if node and isinstance(node.value, list) else []
            for index, child in enumerate(children):
                key, value = child if isinstance(child, tuple) else (child, child)
                if key.value == str(step) if isinstance(child, tuple) else index == step:
                    line, node = key.start_mark.line, value
                    break
        return line + 1

    def refusal(self, place: Place, message: str) -> ValueError:
        where = ".".join(repr(step).strip("'") for step in place) or "the file"
        return ValueError(f"{self.path}, line {self._line(place)}, at {where}: {message}")

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """Give any ValueError inside the block this place in the file."""
        try:
            yield
        except ValueError as error:
            raise self.refusal(place, str(error)) from None

    def _validate(self) -> None:
        schema = _yaml().load(pipeline_folder() / "workflow/schemas/config.schema.yaml")
        errors = list(jsonschema.Draft202012Validator(schema).iter_errors(self.data))
        if not errors:
            return
        # A misspelt key is also a missing one, and the misspelling is the better message.
        error = min(errors, key=lambda error: error.validator != "additionalProperties")
        place = list(error.absolute_path)
        rule: Any = error.schema
        found: Any = error.instance
        if error.validator == "additionalProperties":
            key = next(key for key in found if key not in rule["properties"])
            raise self.refusal([*place, key], checks.unknown("key", key, rule["properties"]))
        if error.validator == "required":
            key = next(key for key in rule["required"] if key not in found)
            raise self.refusal(place, f"the key {key!r} is missing; add it")
        if "propertyNames" in error.schema_path:
            place.append(found)
        shown = "nothing" if found is None else reprlib.repr(found)
        raise self.refusal(place, f"expected {rule['description']}; found {shown}")
