"""Fit moisture profiles in a specimen whose length is known."""

from contextlib import suppress
from typing import Any, NamedTuple

from wetfront import laws
from wetfront.fitting import diffusivity, time_zero
from wetfront.fitting.collapse import check_levels, first_guess
from wetfront.fitting.compare import common_noise, f_test
from wetfront.fitting.model import ALPHA, Values
from wetfront.fitting.models.of_law import RESIDUAL
from wetfront.fitting.models.smooth import Smooth
from wetfront.fitting.models.specimen import SpecimenModel
from wetfront.fitting.options import EVERY_LAW, NO_LAW, FitOptions, shared
from wetfront.fitting.profile_fit import RANKED, Progress
from wetfront.fitting.profile_result import described, without_a_law
from wetfront.fitting.ranking import ranked
from wetfront.fitting.result import Ranked, Result, rms
from wetfront.fitting.specimen_search import Fitted, follows, follows_closely, refitted, searched
from wetfront.fitting.uncertainty import Uncertainty, estimates
from wetfront.fitting.verdict import specimens
from wetfront.measurements.arrays import Measurements
from wetfront.support.errors import ConvergenceError, InputError
from wetfront.support.law import Law
from wetfront.support.soil import SoilLaw

MOST_SHAPE = 3  # parameters of a law that `best` tries: one with more would take minutes


class OfOneLaw(NamedTuple):
    best: Fitted
    held: dict[str, float]


def _laws(options: FitOptions) -> list[type[Law]]:
    soils: list[type[Law]] = [law for law in laws.NAMED.values() if issubclass(law, SoilLaw)]
    if options.law == EVERY_LAW:
        every = soils if options.upright else RANKED
        return [law for law in every if len(law.shape) <= MOST_SHAPE]
    law = laws.NAMED.get(options.law_name, Smooth)
    if options.upright and law not in soils:
        raise InputError(
            f"gravity needs a soil law, which has a conductivity, and {options.law} has only D; "
            f"choose --law from {', '.join(law.name for law in soils)}"
        )
    return [law]


def _starts_dry(best: Fitted) -> bool:
    """Whether the dry level may be 0."""
    gap = abs(best.values["dry"] / best.model.frame.rise)
    return gap < 0.2 and gap < max(2 * Uncertainty(best).half_width("dry"), 0.01)


def _fit_law(law: type[Law], data: Measurements, fixed: Values, options: FitOptions) -> OfOneLaw:
    """The dry level is 0 only if the profiles agree."""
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
    best = searched(model, data if "dry" in known else time_zero.joined(data, data.at_zero), known)
    if assumed and _starts_dry(best):
        loose = tuple(end for end in best.model.loose if end != RESIDUAL)
        best, known = refitted(best, common, loose=loose), common
    return OfOneLaw(best, {**model.fixed, **known})


def fit_specimen(data: Measurements, options: FitOptions, progress: Progress) -> Result:
    data, fixed = time_zero.with_dry_level(data, options.fixed, "dry" in options.chosen)
    candidates, fits = _laws(options), dict[str, OfOneLaw]()
    for done, law in enumerate(candidates):
        progress(done, len(candidates) + 1)
        with suppress(ConvergenceError):
            fits[law.name] = _fit_law(law, data, fixed, options)
    if not fits:
        raise ConvergenceError(
            "the specimen has no solution near these profiles; check --length and the fixed "
            "values, or try another law"
        )
    progress(len(candidates), len(candidates) + 1)
    trials = {name: each.best for name, each in fits.items()}
    ranking = ranked(trials, common_noise(trials.values()), follows_closely)
    name = judged_by = ranking[0].law
    # The verdict must not rest on a law that misfits.
    if not (ranking[0].fits or options.upright or name == NO_LAW):
        with suppress(ConvergenceError):
            fits[NO_LAW] = free = _fit_law(Smooth, data, shared(fixed), options)
            judged_by = (
                NO_LAW if follows(free.best) and free.best.square < trials[name].square else name
            )
    if options.law == EVERY_LAW and judged_by == NO_LAW:
        name = NO_LAW
        ranking.insert(0, Ranked(NO_LAW, rms(free.best), round(free.best.unknowns)))
    found = specimens.judge(fits[judged_by].best, shared(fits[judged_by].held))
    best, held = found.best if name == judged_by else fits[name].best, fits[name].held
    at_one = found.classical if found.verdict == "classical" and name == judged_by else None
    best = at_one or best  # so that D and ks are per unit of time, and not of time^0.99
    if "dry" in fixed.keys() - held and data.at_zero is None:
        data = time_zero.with_moist_start(data, best.values["dry"])
    fields: dict[str, Any] = described(best, data, held)
    if name == NO_LAW:
        band = diffusivity.band(best.model, Uncertainty(best))
        fields |= without_a_law(diffusivity.determined(band, best), best, fields["_warnings"])
    if at_one:
        fields["alpha"] = estimates(found.best)["alpha"]._holding(1.0, ALPHA)
    if found.classical:
        fields["classical_rms"] = rms(found.classical)
        fields["p_value"] = f_test(found.classical.square, found.best)
    result = Result(
        **fields,
        law=name,
        ranking=ranking if options.law == EVERY_LAW else [],
        direction=options.direction,
        _specimen=best.model.description,
    )
    progress(len(candidates) + 1, len(candidates) + 1)
    return specimens.judged(result, best, found)
