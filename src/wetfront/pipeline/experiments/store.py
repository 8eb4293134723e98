"""The points that an experiment has computed, kept so that none is computed twice.

A job appends each outcome to a journal of its own as soon as it has it. A line holds a checksum,
the point's key and the outcome; the first line says what all of them were computed with. A run
indexes the journals once, at its start, so that a job reads only the lines that it needs.
"""

import hashlib
import json
import mmap
import os
import re
import shutil
import time
import zlib
from array import array
from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from wetfront.pipeline.experiments.plan import Experiment
from wetfront.pipeline.experiments.points import Outcome
from wetfront.pipeline.experiments.saving import Folder
from wetfront.pipeline.provenance.environment import environment
from wetfront.pipeline.provenance.jobs import FORMAT_VERSION, POINTS, SAVED, SCRATCH
from wetfront.pipeline.provenance.records import Record
from wetfront.pipeline.provenance.sources import digest

KEY = slice(8, 40)  # of a line, in hexadecimal
SHORT_KEY = slice(8, 24)  # which the index holds
HEXADECIMAL = re.compile(b"[0-9a-f]+")
NO_KEY = b"0" * 32
OFFSET_BITS = 40  # a line's place is its journal's number, and then its offset
OPEN_JOURNALS = 100
# JSON keeps every digit, and tells 1 from 1.0.
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_decode = json.JSONDecoder().raw_decode


def _home(root: Path, experiment: Experiment) -> Path:
    return root / POINTS / experiment.name / experiment.recipe


def _index_file(root: Path, experiment: Experiment) -> Path:
    return root / SCRATCH / f"{experiment.name}.index"


def _line(key: bytes, content: bytes) -> bytes:
    return b"%08x%s%s\n" % (zlib.crc32(key + content), key, content)


def _content(line: bytes, key: bytes) -> bytes | None:
    """None if the line is another point's, or is cut short or damaged."""
    content = line[KEY.stop : -1]
    return content if line == _line(key, content) else None


class _Index(NamedTuple):
    journals: list[str]
    keys: Sequence[int]  # in rising order
    places: Sequence[int]  # among equal keys, the newest last

    @classmethod
    def of(cls, journals: list[Path]) -> "_Index":
        import numpy as np

        keys, places = array("Q"), array("Q")
        for number, path in enumerate(journals):
            place = number << OFFSET_BITS
            with path.open("rb") as file:
                for line in file:
                    if HEXADECIMAL.fullmatch(short := line[SHORT_KEY]):
                        keys.append(int(short, 16))
                        places.append(place)
                    place += len(line)
        order = np.argsort(np.frombuffer(keys, np.uint64), kind="stable")
        for numbers in (np.frombuffer(each, np.uint64) for each in (keys, places)):
            numbers[:] = numbers[order]
        return cls([path.name for path in journals], keys, places)

    @classmethod
    def read(cls, path: Path) -> "_Index":
        if not path.exists():
            return cls([], [], [])
        with path.open("rb") as file:
            journals = json.loads(file.readline())
            whole = memoryview(mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ))
            numbers = whole[file.tell() :].cast("Q")
        return cls(journals, numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :])

    def find(self, key: bytes) -> Iterator[tuple[str, int]]:
        """The journal and the offset of each line that may be this point's, the newest first."""
        short = int(key[:16], 16)
        at = bisect_left(self.keys, short + 1) - 1
        while at >= 0 and self.keys[at] == short:
            number, offset = divmod(self.places[at], 1 << OFFSET_BITS)
            yield self.journals[number], offset
            at -= 1


def write_index(root: Path, experiment: Experiment) -> None:
    if journals := sorted(_home(root, experiment).glob("*.jsonl")):
        index: Any = _Index.of(journals)
        (root / SCRATCH).mkdir(exist_ok=True)
        with _index_file(root, experiment).open("wb") as file:
            names = json.dumps(index.journals).encode()
            file.writelines(
                [names, b" " * (-(len(names) + 1) % 8), b"\n", index.keys, index.places]
            )


def forget(root: Path, experiment: Experiment) -> None:
    if (root / POINTS / experiment.name).exists():
        shutil.rmtree(root / POINTS / experiment.name)


def prune(root: Path, experiment: Experiment) -> None:
    """Keep the points of this version of the code, and of the one before it."""
    if (home := _home(root, experiment)).exists():
        home.touch()
        others = (each for each in home.parent.iterdir() if each != home)
        for old in sorted(others, key=os.path.getmtime)[:-1]:
            shutil.rmtree(old, ignore_errors=True)


def _spells(outcome: Outcome, number: float) -> bool:
    """Whether a whole number shows in the outcome's text, where 2 and 2.0 are not the same."""
    texts = [value for row in outcome.rows for value in row.values() if isinstance(value, str)]
    pattern = re.compile(rf"(?<![\d.]){int(number)}(?!\.?\d)")
    return any(map(pattern.search, [*texts, *(outcome.saved or ())]))


class Kept(NamedTuple):
    outcome: Outcome
    environment: Record
    retyped: Collection[str] = ()  # the axes that were whole then, and are fractional now


class Store:
    """The points of an experiment, as one of its jobs sees them."""

    def __init__(
        self, root: Path, experiment: Experiment, job: str, checksums: Mapping[str, str]
    ) -> None:
        self.root, self.experiment, self.checksums = root, experiment, checksums
        self.home, self.suffix = _home(root, experiment), f"-{digest(job)[:16]}.jsonl"
        self.defaults = {k: (v, type(v) is bool) for k, v in experiment.defaults.items()}
        columns: dict[str, Sequence[Any]] = {k: [v] for k, v in experiment.defaults.items()}
        columns |= {**experiment.cases, **experiment.grid}
        columns = {
            name: values for name, values in columns.items() if name not in experiment.carried
        }
        self.fractional = {
            name
            for name, values in columns.items()
            if any(type(value) is float and not value.is_integer() for value in values)
        }
        self.header: Record = {
            "format_version": FORMAT_VERSION,
            "whole": sorted(name for name, values in columns.items() if int in map(type, values)),
            "limits": experiment.limits,
            "environment": environment(*(experiment.code.libraries if experiment.code else ())),
        }
        earlier = _Index.read(_index_file(root, experiment))
        # An earlier attempt of this job in this run, as on a cluster, is not in that index.
        known = set(earlier.journals)
        late = sorted(each for each in self.home.glob(f"*{self.suffix}") if each.name not in known)
        self.indices = [index for index in (_Index.of(late), earlier) if len(index.keys)]
        self.readers: dict[str, tuple[BinaryIO, Record | None]] = {}
        self.journal: BinaryIO | None = None

    def key(self, arguments: Mapping[str, Any], repeat: int, contents: bool = True) -> bytes:
        """It ignores the order of the axes, an axis at its default, and whether 2 is 2.0."""
        parts: list[Any] = [repeat]
        for name, value in sorted(arguments.items()):
            if value in self.checksums:
                parts += name, value, contents and self.checksums[value]
            elif name not in self.defaults or self.defaults[name] != (value, type(value) is bool):
                parts += name, float(value) if type(value) is int and abs(value) < 2**53 else value
        return hashlib.blake2b(ascii(parts).encode(), digest_size=16).hexdigest().encode()

    def folder(self, arguments: Mapping[str, Any], repeat: int) -> Folder | None:
        if not self.experiment.saves:
            return None
        point = self.key(arguments, repeat, contents=False)[:16].decode()
        name = SAVED.format(experiment=self.experiment.name, point=point)
        return Folder(name, self.home.resolve() / "saved" / point)

    def _reader(self, journal: str) -> tuple[BinaryIO, Record | None]:
        """The open journal, and its header if that is intact."""
        if journal not in self.readers:
            if len(self.readers) == OPEN_JOURNALS:
                self.readers.popitem()[1][0].close()
            file = (self.home / journal).open("rb")
            if header := json.loads(_content(file.readline(), NO_KEY) or "null"):
                header["retyped"] = {*header["whole"]} ^ {*self.header["whole"]}
            self.readers[journal] = file, header
        return self.readers[journal]

    def _standing(
        self, outcome: Outcome, header: Record, arguments: Mapping[str, Any]
    ) -> Kept | None:
        """A failure is tried again, unless it is to be recorded and nothing has changed for it."""
        given = ((k, arguments.get(k, self.experiment.defaults.get(k))) for k in header["retyped"])
        retyped = {name: value for name, value in given if value is not None}
        if outcome.failure is not None:
            recording = self.experiment.on_failure == "record"
            stands = recording and header["limits"] == self.header["limits"] and not retyped
        else:
            stands = all(
                k in self.fractional and not _spells(outcome, v) for k, v in retyped.items()
            )
        return Kept(outcome, header["environment"], retyped) if stands else None

    def find(self, key: bytes, arguments: Mapping[str, Any], folder: Folder | None) -> Kept | None:
        for index in self.indices:
            for journal, offset in index.find(key):
                file, header = self._reader(journal)
                file.seek(offset)
                if header and (content := _content(file.readline(), key)):
                    outcome = Outcome._make(_decode(content.decode())[0])
                    intact = not folder or folder.holds(self.root, outcome.saved or {})
                    if intact and (kept := self._standing(outcome, header, arguments)):
                        return kept
        return None

    def add(self, key: bytes, outcome: Outcome, more: bool) -> None:
        """more says that another point follows at once, and will be written with this one."""
        if not self.journal:
            self.home.mkdir(parents=True, exist_ok=True)
            self.journal = (self.home / f"{time.time_ns():016x}{self.suffix}").open("xb")
            self.journal.write(_line(NO_KEY, json.dumps(self.header).encode()))
        self.journal.write(_line(key, _encode(outcome).encode()))
        if not more:
            self.journal.flush()

    def close(self) -> None:
        for file in filter(None, [self.journal, *(file for file, _ in self.readers.values())]):
            with suppress(OSError):  # a full disk has been reported already
                file.close()
