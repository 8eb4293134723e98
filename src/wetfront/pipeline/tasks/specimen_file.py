"""A specimen's file, whose keys are the arguments of `simulate`, with errors that name the line."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from wetfront import faces, laws
from wetfront.api.diffusivities import TAKERS, law_of_table, named_law
from wetfront.measurements.weather import SeriesOptions, Weather
from wetfront.pipeline.tasks.axis_values import grid_values
from wetfront.pipeline.tasks.task import Axis
from wetfront.pipeline.yaml_file import Place, YamlFile
from wetfront.solvers.specimen.specimen import Specimen, checked
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.support.law import Law
from wetfront.tables.options import DiffusivityOptions, TableOptions
from wetfront.tables.units import METRES, SECONDS

SETTINGS = ("alpha", "direction", "shape", "radius", "tempering", "rtol")
STARTS, ENDS, FILES = ("initial", "initial_head"), ("face", "far"), ("series", "table")
OF_LAYER = ("length", "law", *TAKERS)
KEYS = ("version", "units", "times", "layers", *SETTINGS, *STARTS, *ENDS, *FILES, *OF_LAYER)
MEASURES = {"head": "length", "moisture": "moisture", "ambient": "moisture"}  # or else a rate

Options = TypeVar("Options", bound=TableOptions)


class LawTableOptions(DiffusivityOptions):
    def spelt(self, option: str, value: str) -> str:
        return f"table: {{file: …, {option}: {value}}}"


class SpecimenFile:
    """`data` and `paths`, the files that it names, may be changed before `specimen` is called."""

    def __init__(self, path: Path) -> None:
        self._file, self._path = YamlFile([path], kind="specimen"), path
        self.data: dict[str, Any] = self._file.data
        self._known((), self.data, KEYS)
        self.units: dict[str, str] = self.data.get("units", {})
        for kind, valid in (("length", METRES), ("time", SECONDS)) if self.units else ():
            with self._file.at("units", kind):
                checks.choice(f"unit of {kind}", self.units[kind], valid)
        self.paths = {
            key: path.parent / self._of_file(key)["file"] for key in FILES if key in self.data
        }
        self.notes: list[str] = []

    def _known(self, place: Place, given: Mapping[Any, Any], valid: Any) -> None:
        for key in given:
            if key not in valid:
                raise self._file.refusal([*place, key], checks.unknown("key", key, valid))

    def _of_file(self, key: str) -> dict[str, Any]:
        given = self.data.get(key, "")
        return given if isinstance(given, dict) else {"file": given}

    @contextmanager
    def _reading(self, key: str, kind: type[Options]) -> Iterator[tuple[Path, Options]]:
        given = self._of_file(key)
        self._known([key], given, ["file", *kind.declared()])
        with self._file.at(key):
            options = kind(**{name: str(each) for name, each in given.items() if name != "file"})
        try:
            yield self.paths[key], options
        except InputError as error:
            raise InputError(f"{self.paths[key].name}: {error}") from None

    def _layer(self, place: Place, given: Mapping[str, Any]) -> tuple[Law, Any]:
        values = {name: given[name] for name in given if name in TAKERS}
        if "table" in self.paths and ("law" in given or values):
            raise self._file.refusal(["table"], "a table gives all of D; leave out the law")
        for key in ("length",) if "table" in self.paths else ("law", "length"):
            if key not in given:
                raise self._file.refusal(place, f"the key {key!r} is missing; add it")
        if "table" in self.paths:
            with self._reading("table", LawTableOptions) as (path, options):
                alpha = checks.fractional_order(self.data["alpha"])
                return law_of_table(path, options, alpha).law, given["length"]
        with self._file.at(*place, "law"):
            return named_law(laws.spelt("law", given["law"]), values), given["length"]

    def _layers(self) -> list[tuple[Law, Any]]:
        if "layers" not in self.data:
            return [self._layer((), self.data)]
        for key in filter(self.data.__contains__, (*OF_LAYER, "table")):
            raise self._file.refusal(
                [key], f"with layers, {key} belongs to no layer; move it into one"
            )
        for index, layer in enumerate(self.data["layers"]):
            self._known(["layers", index], layer, OF_LAYER)
        return [self._layer(["layers", k], layer) for k, layer in enumerate(self.data["layers"])]

    def _start(self, key: str, length: float) -> Any:
        given = self.data.get(key)
        if not isinstance(given, dict):
            return given
        depths, values = given["depths"], given["values"]
        with self._file.at(key):
            if len(depths) != len(values) or not (np.diff(depths) >= 0).all():
                raise InputError(
                    "give rising depths, and a value for each; repeat a depth for a jump"
                )
            if not (depths[0] <= 0 and depths[-1] >= length * (1 - 1e-12)):
                raise InputError(f"the depths must cover the specimen, from 0 to {length:g}")
        return partial(np.interp, xp=depths, fp=values)

    @cached_property
    def columns(self) -> list[str]:
        """Those of the series that the faces use."""
        ends = [end for key in ENDS if isinstance(end := self.data.get(key), dict)]
        values = [value for end in ends for value in end.values() if isinstance(value, dict)]
        return [value[key] for value in values for key in ("column", "less") if key in value]

    @cached_property
    def _weather(self) -> Weather:
        with self._reading("series", SeriesOptions) as (path, options):
            return Weather(path, self.columns, options, self.units)

    def _value(self, place: Place, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if "times" in given:
            with self._file.at(*place):
                return faces.Steps(given["times"], given["values"])
        if "series" not in self.paths:
            raise self._file.refusal(
                place, "a column needs its file; add the key series, as in series: rain.csv"
            )
        weather, how = self._weather, (MEASURES.get(str(place[-1]), "rate"), given.get("scale"))
        with self._reading("series", SeriesOptions):
            values = weather.values(given["column"], *how)
            values = values - (weather.values(given["less"], *how) if "less" in given else 0)
            self.units, self.notes = weather.units, list(map(str, weather.notes))
            return faces.Steps(weather.ends[weather.ends > 0], values[weather.ends > 0])

    def _face(self, key: str) -> faces.Face:
        """Its first parameter stands under the face's own name, as in {rain: 0.5, driest: -1e4}."""
        spec = self.data.get(key, "sealed")
        given = spec if isinstance(spec, dict) else {}
        with self._file.at(key):
            name = checks.choice("face", kind_of(spec), faces.NAMED)
            parameters = fields(faces.NAMED[name])
            keys = [name, *(each.name for each in parameters[1:])][: len(parameters)]
            needed = [each for each in keys if each != "driest"]
            if not set(needed) <= given.keys() <= set(keys):
                form = "{" + ", ".join(f"{each}: VALUE" for each in keys) + "}" if keys else name
                raise InputError(f"write it as {key}: {form}")
        values = [self._value([key, each], given[each]) for each in keys if each in given]
        with self._file.at(key):
            return faces.NAMED[name](*values)

    def specimen(self) -> Specimen:
        if "series" in self.paths and not self.columns:
            raise self._file.refusal(["series"], "no face uses it; write a value as {column: NAME}")
        found, lengths = zip(*self._layers(), strict=True)
        with self._file.at("times"):
            times = grid_values(Axis("times", checks.finite), self.data["times"])
        with self._file.at("layers" if "layers" in self.data else "length"):
            lengths = tuple(checks.positive("length", each) for each in lengths)
        arguments = {key: self.data[key] for key in SETTINGS if key in self.data}
        arguments |= {key: self._start(key, sum(lengths)) for key in STARTS}
        arguments |= {key: self._face(key) for key in ENDS}
        try:
            return checked(law=found, length=lengths, times=times, **arguments)
        except InputError as error:
            raise InputError(f"{self._path}: {error}") from None


def kind_of(face: str | Mapping[str, Any]) -> str:
    """The key of a face's mapping that names it."""
    return (
        face
        if isinstance(face, str)
        else next(filter(faces.NAMED.__contains__, face), next(iter(face)))
    )
