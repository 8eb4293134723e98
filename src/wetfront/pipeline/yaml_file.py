"""A user's file as YAML 1.2, checked against its schema, with errors that name the line."""

import difflib
import io
import re
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

import jsonschema
from ruamel.yaml import YAML
from ruamel.yaml.constructor import DuplicateKeyError
from ruamel.yaml.error import YAMLError

from wetfront.pipeline.provenance.sources import pipeline_folder
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.tables.encoding import decode, read_bytes

MAX_BYTES = 250_000
MAX_NODES = 200_000  # after aliases are followed
NO_TEXT = re.compile(r"[\0\ud800-\udfff]")  # as from the Windows path "data\01.csv"
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
MODULE = Path("the module's config")  # as a file in the working directory

Place = Sequence[str | int]


def _yaml() -> YAML:
    return YAML(typ="safe", pure=True)  # the C loader reads YAML 1.1, where 1e-3 is text


def _check_nodes(data: object, path: Path) -> None:
    pending = [data]
    seen = 0
    while pending and seen + len(pending) <= MAX_NODES:
        node = pending.pop()
        seen += 1
        if isinstance(node, dict | list | tuple):
            pending.extend(node.values() if isinstance(node, dict) else node)
        elif isinstance(node, str) and NO_TEXT.search(node):
            raise InputError(f"{path}: {node!a} has an escape for no letter; use single quotes")
    if pending:
        raise InputError(f"{path}: more than {MAX_NODES:,} values; use {{from, to, count}}")


def schema(name: str) -> jsonschema.Draft202012Validator:
    path = pipeline_folder() / f"workflow/schemas/{name}.schema.yaml"
    return jsonschema.Draft202012Validator(_yaml().load(path))


class Source(NamedTuple):
    path: Path
    content: bytes
    text: str
    data: Any

    def depth(self, place: Place) -> int:
        """How many steps of the place this file has."""
        node = self.data
        for depth, step in enumerate(place):
            if not isinstance(node, dict) or step not in node:
                return depth
            node = node[step]
        return len(place)

    def line(self, place: Place) -> int:
        node = _yaml().compose(self.text)
        line = 0
        for step in place:
            children = node.value if node and isinstance(node.value, list) else []
            for index, child in enumerate(children):
                key, value = child if isinstance(child, tuple) else (child, child)
                if key.value == str(step) if isinstance(child, tuple) else index == step:
                    line, node = key.start_mark.line, value
                    break
        return line + 1


def _read(path: Path) -> Source:
    content = read_bytes(path, MAX_BYTES)
    try:
        decoded, _ = decode(content)
        data = _yaml().load(decoded)
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = str(getattr(error, "problem", None) or error).splitlines()[0]
        if isinstance(error, DuplicateKeyError):
            remedy = f"{problem.split(' with value')[0]}; keep one of the two"
        else:
            remedy = f"not valid YAML ({problem}); check brackets, and indent with spaces"
        raise InputError(f"{path}{line}: {remedy}") from None
    _check_nodes(data, path)
    return Source(path, content, decoded, data)


def _dumped(data: Any) -> bytes:
    yaml, stream = _yaml(), io.BytesIO()
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.dump(data, stream)
    return stream.getvalue()


def _plain(value: Any, typed: str) -> Any:
    """As YAML 1.2 would have read it. Snakemake leaves as text what is nested in --config."""
    if isinstance(value, Mapping):
        return {key: _plain(each, typed) for key, each in value.items()}
    if hasattr(value, "tolist"):
        return _plain(value.tolist(), typed)
    if isinstance(value, list | tuple | range):
        return [_plain(each, typed) for each in value]
    if isinstance(value, str) and NUMBER.fullmatch(value):
        return _yaml().load(value) if "e" in value.lower() or repr(value) in typed else value
    return value if type(value) in (bool, int, float, type(None)) else str(value)


def of_module(config: Mapping[str, Any], typed: Mapping[str, Any] = {}) -> Source:
    """The config that another workflow gives ours, and what was typed after --config.

    A key is that workflow's own if we do not know it, or if it was typed with no value of ours.
    """
    validator = schema("config")
    rules: Any = validator.schema
    if "experiments" not in config:
        for key in difflib.get_close_matches("experiments", list(map(str, config)), cutoff=0.8):
            raise InputError(f"{MODULE}: {checks.unknown('key', key, rules['properties'])}")
    data = {key: _plain(config[key], repr(typed)) for key in config if key in rules["properties"]}
    _check_nodes(data, MODULE)
    for error in list(validator.iter_errors(data)):
        if error.absolute_path and (key := str(error.absolute_path[0])) != "experiments":
            if key not in typed:
                raise InputError(
                    f"{MODULE}: wetfront cannot use this {key}; if it is your own, give the module "
                    'only a part of your config, as config["wetfront"]'
                )
            data.pop(key, None)
    return Source(MODULE, _dumped(data), "", data)


def _merged(old: Any, new: Any) -> Any:
    """Snakemake's rule: mappings merge key by key, and anything else is replaced."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: _merged(old.get(key), value) for key, value in new.items()}


def _only_amends(data: Any) -> bool:
    """Whether this lacks experiments, or a task for one."""
    specs = data.get("experiments", {}) if isinstance(data, dict) else None
    return isinstance(specs, dict) and not (
        specs and all(not isinstance(spec, dict) or "task" in spec for spec in specs.values())
    )


class YamlFile:
    """One file, or several merged in order."""

    def __init__(
        self, files: Sequence[Path | Source], base: Path | None = None, kind: str = "config"
    ) -> None:
        self._sources = [each if isinstance(each, Source) else _read(each) for each in files]
        self.data: Any = reduce(_merged, (source.data for source in self._sources))
        if base and _only_amends(self.data):
            self._sources.insert(0, _read(base))
            self.data = reduce(_merged, (source.data for source in self._sources))
        self._validate(kind)

    @property
    def content(self) -> bytes:
        if len(self._sources) == 1:
            return self._sources[0].content
        return _dumped(self.data)

    def _source(self, place: Place) -> Source:
        """The last file that speaks of this place."""
        return max(self._sources[::-1], key=lambda source: source.depth(place))

    def refusal(self, place: Place, message: str) -> InputError:
        where = ".".join(repr(step).strip("'") for step in place) or "the file"
        source = self._source(place)
        line = f", line {source.line(place)}" if source.path != MODULE else ""
        return InputError(f"{source.path}{line}, at {where}: {message}")

    @contextmanager
    def at(self, *place: str | int) -> Iterator[Path]:
        """Give any InputError in the block this place. Yield the folder that its paths start in."""
        try:
            yield self._source(place).path.resolve().parent
        except InputError as error:
            raise self.refusal(place, str(error)) from None

    def _validate(self, kind: str) -> None:
        errors = list(schema(kind).iter_errors(self.data))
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
