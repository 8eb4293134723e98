"""The public fits: of arrays, and of a lab's file."""

import inspect
import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from wetfront import laws
from wetfront.api.results import Fit, Specimens
from wetfront.fitting import requirements
from wetfront.fitting.curve_fit import fit_curve
from wetfront.fitting.options import FitOptions
from wetfront.fitting.profile_fit import Progress, fit_profiles
from wetfront.fitting.specimen_fit import fit_specimen
from wetfront.measurements.arrays import Measurements, measurements
from wetfront.measurements.files import read_file
from wetfront.support.errors import ConvergenceError, InputError


def _quiet(done: int, total: int) -> None:
    pass


def _fitted(data: Measurements, options: FitOptions, progress: Progress = _quiet) -> Fit:
    try:
        data = requirements.usable(data, options)
        if data.kind == "profiles" and options.length:
            result = fit_specimen(data, options, progress)
        elif data.kind == "profiles":
            result = fit_profiles(data, options, progress)
        else:
            result = fit_curve(data, options)
    except InputError as error:
        # What was left out is often the real cause.
        losses = " ".join(str(note) for note in data.notes if note.code == "left-out")
        raise InputError(f"{error}. {losses}" if losses else str(error)) from None
    return Fit(**vars(result if options.intervals else result._without_intervals()))


def fit(
    x: ArrayLike | None = None,
    t: ArrayLike | None = None,
    u: ArrayLike | None = None,
    *,
    front: ArrayLike | None = None,
    uptake: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    fix: Mapping[str, float] | None = None,
    free: Collection[str] = (),
    t_min: float | None = None,
    t_max: float | None = None,
    intervals: bool = True,
    direction: str | None = None,
    law: str = laws.DEFAULT.name,
    length: float | str | None = None,
    shape: str | None = None,
    area: str | None = None,
    standard: str | None = None,
    resolution: float | None = None,
) -> Fit:
    """Fit θ = dry + (wet − dry) u(x, t) by least squares, where u is 1 at x = 0 and 0 at t = 0.

    Give t with x and u, with front, or with uptake, in any units. The arrays broadcast. No guess is
    needed, and the same data always give the same answer.

    Args:
        x: The distances from the wetted face, for profiles.
        t: The times since the wetting began.
        u: The moistures, for profiles.
        front: The positions of the front.
        uptake: The cumulative uptake.
        sigma: The uncertainties. Each point is weighted by 1/sigma.
        fix: Values to hold, by name: "alpha", "wet", "dry" or a parameter of the law.
        free: ["dry"] fits the dry level. Otherwise it is 0, unless the profiles show another.
        t_min: Earlier times are left out.
        t_max: Later times are left out.
        intervals: Whether to give the 95 % intervals. The verdict does not depend on it.
        direction: "horizontal", "up" or "down". It rules out some ordinary causes.
        law: For profiles, the name of a law of D(θ); "free" for none; or "best" to rank them all.
        length: From the wetted face to the far end, or to the middle if both faces are wet; or the
            radius. The model is then that specimen. For an uptake it may have a unit: "2 mm".
        shape: "slab", "cylinder" or "sphere". With a length, it is a slab by default.
        area: Of the wetted face, such as "78.5 cm2". The uptake must then be in grams or mL, and
            the results are in mm of water.
        standard: "c1585" or "iso15148", for that test's figures. t must then be in seconds, and
            the uptake in mm unless there is an area.
        resolution: The standard deviation of the instrument's blur, in the unit of x.

    Raises:
        ValueError: If the data or the options are at fault.
        ConvergenceError: If the law has no solution near these data.
    """
    options = FitOptions(
        fix=fix,
        free=free,
        t_min=t_min,
        t_max=t_max,
        intervals=intervals,
        direction=direction,
        law=law,
        length=length,
        shape=shape,
        area=area,
        standard=standard,
        resolution=resolution,
    )
    given = {"x": x, "t": t, "u": u, "front": front, "uptake": uptake, "sigma": sigma}
    units = {"t": "s", "uptake": "mm"} if options.standard else {}
    units |= {"uptake": "g"} if options.area else {}
    return _fitted(replace(measurements(given, options.t_min, options.t_max), units=units), options)


def _each(
    read: Mapping[str, Measurements | InputError], options: FitOptions, progress: Progress
) -> Specimens:
    outcomes: dict[str, Fit | str] = {}
    for name, data in read.items():
        try:
            outcomes[name] = _fitted(data, options) if isinstance(data, Measurements) else str(data)
        except (InputError, ConvergenceError) as error:
            outcomes[name] = str(error)
        progress(len(outcomes), len(read))
    if not (specimens := Specimens(outcomes)):
        name, why = next(iter(specimens.failures.items()))
        raise InputError(f"none of the {len(read)} specimens could be fitted. For {name!r}: {why}")
    return specimens


def fit_file(
    path: str | os.PathLike[str], *, progress: Progress = _quiet, **options: Any
) -> Fit | Specimens:
    """Read a file of measurements and fit it, as `wetfront fit` does.

    Args:
        path: A CSV, TSV, text or .xlsx file.
        progress: Is called with the steps done and their total.

    Keyword Args:
        x: The column of depths: a header or a letter. For any column, a list names one for each
            specimen.
        t: The column of times; or one number, for a file without times.
        u: The column of moistures.
        front: The column of the front's positions.
        uptake: The column of cumulative uptake, or of weighings.
        sigma: The column of uncertainties.
        by: The column that names the specimens; or "runs", where the time starts afresh.
        t_zero: When the wetting began, such as "09:14:30".
        tare: The reading before wetting.
        sheet: The sheet of a workbook.
        decimal: "point" or "comma", where the file leaves it open.
        dates: "dmy" or "mdy", likewise.
        encoding: Such as "cp1250", if the headers come out garbled.
        t_min: Earlier times are left out.
        t_max: Later times are left out.
        direction: "horizontal", "up" or "down".
        length: Of the specimen, as for `fit`: a number in the depths' unit, or such as "2 mm".
        shape: "slab", "cylinder" or "sphere".
        area: Of the wetted face, such as "78.5 cm2". It turns a mass or a volume into a depth.
        standard: "c1585" or "iso15148", for that test's figures.
        resolution: The standard deviation of the instrument's blur, given as a length is.
        law: The name of a law of D(θ), "free" or "best", as for `fit`.
        fix: Values to hold, by name, as for `fit`.
        free: ["dry"] fits the dry level.
        intervals: Whether to give the 95 % intervals.

    Returns:
        A `Fit`. With `by`, or with a column for each specimen, it is `Specimens`.

    Raises:
        ValueError: If the file or the options are at fault.
        ConvergenceError: If the law has no solution near these data.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file, not {type(path).__name__}; fit() takes arrays")
    chosen = FitOptions(**options)
    read = read_file(Path(path), chosen)
    if isinstance(read, Measurements):
        return _fitted(read, chosen, progress)
    return _each(read, chosen, progress)


# So that help() and an editor's completion list the options.
*_own, _ = inspect.signature(fit_file).parameters.values()
_options = inspect.signature(FitOptions).parameters.values()
vars(fit_file)["__signature__"] = inspect.signature(fit_file).replace(parameters=[*_own, *_options])
