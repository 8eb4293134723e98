"""Fit moisture profiles in a specimen whose length is known."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from wetfront import faces, laws
from wetfront.fitting import time_zero
from wetfront.fitting.collapse import check_levels, first_guess
from wetfront.fitting.compare import CLEAR, common_noise, f_test, lead
from wetfront.fitting.model import Values
from wetfront.fitting.models.specimen import STAGES, SpecimenModel
from wetfront.fitting.optimise import Trial, optimise
from wetfront.fitting.options import EVERY_LAW, NO_LAW, FitOptions, shared
from wetfront.fitting.profile_fit import RANKED, Progress
from wetfront.fitting.profile_result import described
from wetfront.fitting.ranking import ranked
from wetfront.fitting.result import Result, rms
from wetfront.fitting.uncertainty import Uncertainty
from wetfront.fitting.verdict import specimens
from wetfront.fitting.verdict.specimens import follows, refitted
from wetfront.measurements.arrays import Measurements
from wetfront.support.errors import ConvergenceError, InputError
from wetfront.support.law import Law
from wetfront.support.soil import SoilLaw

MOST_SHAPE = 3  # parameters of a law that `best` tries: one with more would take minutes


def _laws(options: FitOptions) -> list[type[Law]]:
    soils = [law for law in laws.NAMED.values() if issubclass(law, SoilLaw)]
    if options.law == EVERY_LAW:
        every = soils if options.upright else RANKED
        return [law for law in every if len(law.shape) <= MOST_SHAPE]
    if options.law == NO_LAW:
        raise InputError(
            "--law free needs profiles that collapse, and a specimen's do not; choose a law or "
            "--law best, or leave out --length and the times at which the far end is wet"
        )
    if options.upright and laws.NAMED[options.law_name] not in soils:
        raise InputError(
            f"gravity needs a soil law, which has a conductivity, and {options.law} has only D; "
            f"choose --law from {', '.join(law.name for law in soils)}"
        )
    return [laws.NAMED[options.law_name]]


def _roughly(model: SpecimenModel, data: Measurements, fixed: Values) -> Trial[SpecimenModel]:
    """On the coarser grids, with the far end and the ends of the law that the data call for."""
    ends = model.movable_ends()
    loose = tuple(end for end in ends if end == model.law.ends[0].name)
    best = optimise(replace(model, loose=loose, slants=STAGES[:2]), data, fixed)
    changes: list[dict[str, Any]] = [{"far": faces.Drainage()}] * (model.direction == "down")
    changes += [{"loose": (*loose, end)} for end in ends if end not in loose]
    for change in changes:
        with suppress(ConvergenceError):
            other = refitted(best, fixed, STAGES[1:2], **change)
            if lead(other, best, common_noise([best, other])) > CLEAR:
                best = other
    return best


def _starts_dry(rough: Trial[SpecimenModel]) -> bool:
    """Whether the dry level may be 0."""
    values, frame = rough.values, rough.model.frame
    doubt = Uncertainty(rough).half_width("dry") * abs(frame.rise)
    gap = abs(values["dry"] / frame.rise)
    return gap < 0.2 and gap < max(2 * doubt / abs(frame.rise), 0.01)


def _fit_law(
    law: type[Law], data: Measurements, fixed: Values, options: FitOptions
) -> tuple[Trial[SpecimenModel], dict[str, float]]:
    """The fit, and what it holds: the dry level is 0 only if the profiles agree."""
    frame, alpha = first_guess(data, fixed.get("alpha"))
    levels, common = {"dry": frame.dry, "wet": frame.dry + frame.rise}, shared(fixed)
    assumed = "dry" in fixed.keys() - options.chosen and data.at_zero is None
    known = {name: value for name, value in common.items() if name != "dry" or not assumed}
    check_levels(levels, known)
    model = SpecimenModel(
        frame=frame,
        law=law,
        fixed={name: value for name, value in fixed.items() if name not in common},
        near={"alpha": min(alpha + 0.1, 1), **levels, **known},
        length=options.length_in(data.units.get("x")) or 0,
        geometry=str(options.geometry),
        direction=options.direction or "horizontal",
        resolution=options.resolution_in(data.units.get("x")),
    )
    points = data if "dry" in known else time_zero.joined(data, data.at_zero)
    rough = _roughly(model, points, known)
    if assumed and _starts_dry(rough):
        known = common
        loose = tuple(end for end in rough.model.loose if end != law.ends[0].name)
        rough = refitted(rough, known, STAGES[1:2], loose=loose)
    return refitted(rough, known, STAGES[2:]), {**model.fixed, **known}


def fit_specimen(data: Measurements, options: FitOptions, progress: Progress) -> Result:
    data, fixed = time_zero.with_dry_level(data, options.fixed, "dry" in options.chosen)
    candidates, fits = _laws(options), {}
    for done, law in enumerate(candidates):
        progress(done, len(candidates) + 1)
        with suppress(ConvergenceError):
            fits[law.name] = _fit_law(law, data, fixed, options)
    if not fits:
        raise ConvergenceError(
            "the specimen has no solution near these profiles; check --length and the fixed "
            "values, or try another law"
        )
    trials, ranking = {name: trial for name, (trial, _) in fits.items()}, []
    if options.law == EVERY_LAW:
        ranking = ranked(trials, common_noise(trials.values()), follows)
    name = ranking[0].law if ranking else next(iter(fits))
    progress(len(candidates), len(candidates) + 1)
    best, held = fits[name]
    if "dry" in fixed.keys() - held:
        data = time_zero.with_moist_start(data, best.values["dry"])
    found = specimens.judge(best, shared(held))
    fields = described(found.best, data, held, {})
    if found.classical:
        fields["classical_rms"] = rms(found.classical)
        fields["p_value"] = f_test(found.classical.square, found.best)
    result = Result(
        **fields,
        law=name,
        ranking=ranking,
        direction=options.direction,
        _specimen=found.best.model.description,
    )
    progress(len(candidates) + 1, len(candidates) + 1)
    return specimens.judged(result, found)
