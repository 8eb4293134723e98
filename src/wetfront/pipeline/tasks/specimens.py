"""The task that simulates a specimen's file, with any of its numbers as axes."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from wetfront.api.diffusivities import TAKERS
from wetfront.pipeline.tasks.axes import Positive
from wetfront.pipeline.tasks.task import File, numbers, task
from wetfront.pipeline.values import Grid, Rows
from wetfront.solvers.specimen import specimen
from wetfront.support import checks
from wetfront.support.errors import InputError

OF_FACES = [f"{end}_{part}" for end in ("face", "far") for part in ("value", "coefficient")]


def _check_axes(grid: Grid) -> None:
    if "initial" in grid and "initial_head" in grid:
        raise InputError("initial and initial_head both give the start; keep one")
    if "points" in grid and "until" not in grid:
        raise InputError("points counts the times up to until; add until")


def _change_layer(data: dict[str, Any], layer: int | None, changes: dict[str, Any]) -> None:
    layers = data.get("layers", [data])
    if (changes and layer is None and len(layers) > 1) or (layer or 1) > len(layers):
        raise InputError(
            f"the specimen has {len(layers)} layers; say by the axis layer, from 1 at the face, "
            "whose length or parameters the grid changes"
        )
    # A copy, since the file may give several layers by one alias.
    layers[(layer or 1) - 1] = data if "layers" not in data else dict(layers[(layer or 1) - 1])
    layers[(layer or 1) - 1] |= changes


def _change_face(data: dict[str, Any], axis: str, value: float) -> None:
    end, part = axis.split("_")
    face = data.get(end)
    keys = (
        ["transfer"] if part == "coefficient" else ["moisture", "head", "flux", "rain", "ambient"]
    )
    if not isinstance(face, dict) or not (found := face.keys() & keys):
        raise InputError(f"the specimen's {end} has no {part}; leave out the axis {axis}")
    data[end] = face | dict.fromkeys(found, value)


def _specimen(
    path: Path, paths: dict[str, Path], layer: int | None, point: dict[str, Any]
) -> specimen.Specimen:
    from wetfront.pipeline.tasks.specimen_file import SpecimenFile  # slow to load

    file = SpecimenFile(path)
    data = file.data
    _change_layer(data, layer, {key: point.pop(key) for key in ("length", *TAKERS) if key in point})
    for axis in filter(point.__contains__, OF_FACES):
        _change_face(data, axis, point.pop(axis))
    if point.keys() & {"initial", "initial_head"}:
        data.pop("initial", None), data.pop("initial_head", None)
    data |= point
    if not file.columns:  # an axis may have replaced them
        file.paths.pop("series", None)
        paths = {key: each for key, each in paths.items() if key != "series"}
    for key in file.paths.keys() - paths.keys():
        raise InputError(
            f"the run must keep a copy of {file.paths[key].name}; name it in the grid too, as the "
            f"axis {key}"
        )
    file.paths = paths
    return file.specimen()


@task(
    plotted="uptake",
    along="time",
    seconds=30,  # the first point of a job may have to compile the solver
    growth=lambda grid: 10.0 if "series" in grid else 1.0,
    tolerance=specimen.MAX_RTOL,
    rounding=("uptake", "inflow", "outflow", "runoff"),
    uncompared=("error",),
    check=_check_axes,
    declared=numbers(["initial", "initial_head", *OF_FACES, *TAKERS]),
)
def simulate(
    file: File,
    series: File | None = None,
    table: File | None = None,
    alpha: Annotated[float, lambda name, value: specimen.checked_order(value)] | None = None,
    tempering: Annotated[float, partial(checks.between, low=0)] | None = None,
    direction: Annotated[str, checks.one_of(*specimen.GRAVITY)] | None = None,
    shape: Annotated[str, checks.one_of(*specimen.SHAPES)] | None = None,
    radius: Positive | None = None,
    length: Positive | None = None,
    layer: Annotated[int, partial(checks.whole, low=1, high=specimen.MAX_LAYERS)] | None = None,
    until: Positive | None = None,
    points: Annotated[int, partial(checks.whole, low=1, high=specimen.MAX_TIMES)] | None = None,
    rtol: Annotated[float, partial(checks.between, low=specimen.MIN_RTOL, high=specimen.MAX_RTOL)]
    | None = None,
    **point: Any,
) -> Rows:
    # Imported here, so that only these jobs load the solver.
    from wetfront.api.simulations import Simulation

    given = {"alpha": alpha, "tempering": tempering, "direction": direction, "shape": shape}
    given |= {"radius": radius, "length": length, "rtol": rtol}
    point |= {key: value for key, value in given.items() if value is not None}
    if until is not None:
        point["times"] = np.linspace(0, until, (points or 1) + 1)[1:].tolist()
    paths = {key: Path(path) for key, path in (("series", series), ("table", table)) if path}
    try:
        problem = _specimen(Path(file), paths, layer, point)
    except InputError as error:  # the run's copies are named by their checksums
        message = str(error).replace(str(Path(file)), "the specimen")
        for key, path in paths.items():
            message = message.replace(path.name, f"the {key}")
        raise InputError(message) from None
    result = Simulation(problem)
    columns = result._columns()
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) | {"error": result.error} for row in rows]
