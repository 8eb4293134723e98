"""A solve from a law's name and parameters, or from a file's table of D(θ)."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from wetfront import laws
from wetfront.solvers.similarity.solution import GeneralSolution, solve_general
from wetfront.support import checks
from wetfront.support.errors import InputError
from wetfront.support.findings import Finding
from wetfront.support.law import Law
from wetfront.support.options import Option
from wetfront.tables.options import DiffusivityOptions

# The laws that take each parameter.
TAKERS = {
    name: [law.name for law in laws.NAMED.values() if name in law.defaults()]
    for each in laws.NAMED.values()
    for name in each.defaults()
}
_LISTED = "; ".join(f"{name}: {' '.join(law.defaults())}" for name, law in laws.NAMED.items())


@dataclass(frozen=True, kw_only=True)
class LawOptions(DiffusivityOptions):
    law: str | None = Option(
        f"a law, whose parameters are options too ({_LISTED})", "NAME", laws.spelt
    ).field()
    initial: float | None = Option(
        "θ at t = 0 (default: the law's least, or 0)", "THETA", checks.finite, float
    ).field()
    surface: float | None = Option(
        "θ at x = 0 (default: the law's greatest, or 1)", "THETA", checks.finite, float
    ).field()
    head: float | None = Option(
        "for a soil, the head at x = 0 in place of --surface; 0 is free water",
        "H",
        checks.finite,
        float,
    ).field()
    values: Mapping[str, float] = field(default_factory=dict)  # of the law's parameters
    file: str | Path | None = None  # a table, in place of the law


def named_law(name: str, values: Mapping[str, float]) -> Law:
    laws.NAMED[name].check_names(values)
    return laws.NAMED[name](**values)


def _warn(finding: Finding) -> None:
    warnings.warn(str(finding), stacklevel=2)


class TableLaw(NamedTuple):
    law: Law
    alpha: float | None  # as given, or else the table's own
    dries: bool


def law_of_table(path: Path, options: DiffusivityOptions, alpha: float | None) -> TableLaw:
    """A fit's table brings its own α and direction."""
    from wetfront.measurements.diffusivity_table import read_diffusivity_table  # slow to load

    table = read_diffusivity_table(path, options)
    if table.skipped:
        rows = ", ".join(map(str, table.skipped[:8])) + (", …" if table.skipped[8:] else "")
        _warn(Finding("left-out", "rows without theta or D are left out: {rows}", rows=rows))
    if table.alpha and alpha and not math.isclose(table.alpha, alpha):
        words = "the table's D is for alpha = {its:g}, not {alpha:g}, and its unit depends on that"
        _warn(Finding("other-alpha", words, its=table.alpha, alpha=alpha))
    step = 1 if table.theta[-1] > table.theta[0] else -1
    law = laws.Table(table.theta[::step], table.d[::step])
    return TableLaw(law, table.alpha if alpha is None else alpha, table.dries)


def solve_named(alpha: float | None, options: LawOptions, rtol: float) -> GeneralSolution:
    """The moistures default to the law's range."""
    if options.file is None:
        law, dries = named_law(str(options.law), options.values), False
    else:
        law, alpha, dries = law_of_table(Path(options.file), options, alpha)
    if alpha is None:
        raise InputError("--alpha is required; 1 is classical diffusion")
    first, last = sorted(law.limits if law.limits[1] < math.inf else (0.0, 1.0), reverse=dries)
    initial = first if options.initial is None else options.initial
    surface = last if options.surface is None and options.head is None else options.surface
    return solve_general(alpha, law, initial, surface, head=options.head, rtol=rtol)
