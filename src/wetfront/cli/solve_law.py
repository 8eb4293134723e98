"""wetfront solve, for a law or a table of D(θ)."""

import argparse
import dataclasses
import json
import math
from pathlib import Path
from typing import Any

from wetfront import laws
from wetfront.api.diffusivities import TAKERS, LawOptions, solve_named
from wetfront.cli.console import Parser, add_declared, given
from wetfront.solvers.similarity.solution import DEFAULT_RTOL, GeneralSolution
from wetfront.support.errors import InputError
from wetfront.tables.options import DiffusivityOptions

OWN_PARAMETERS = [name for name in TAKERS if name not in ("m", "n")]  # `solve` has those already
POWER_ONLY = {"boundary": "dirichlet", "method": "spectral", "start": "limit"}
MEANINGS = {
    "sorptivity": "∫(θ − initial) dx at t = 1",
    "flux": "−D θₓ at x = 0 and t = 1",
    "front": "the front is at x = front · tᵇ; inf for a tail",
    "b": "θ is a function of x / tᵇ",
}


def add_options(parser: Parser) -> None:
    group = parser.add_argument_group("any diffusivity D(θ), a moist start, and drying")
    option = group.add_argument
    option("--table", type=Path, metavar="FILE", help="a table with columns theta, diffusivity")
    add_declared(group, LawOptions.declared())
    for name in OWN_PARAMETERS:
        option(f"--{name}", type=float, metavar="X", help=f"for {', '.join(TAKERS[name])}")


def is_asked_for(arguments: argparse.Namespace) -> bool:
    return bool(given(arguments, "table", *LawOptions.declared(), *OWN_PARAMETERS))


def _options(arguments: argparse.Namespace) -> LawOptions:
    options = LawOptions(file=arguments.table, **given(arguments, *LawOptions.declared()))
    if arguments.table:
        if unused := given(arguments, "law", "diffusivity", *TAKERS):
            raise InputError(f"--table gives all of D; leave out --{next(iter(unused))}")
        return options
    if unused := given(arguments, *DiffusivityOptions.declared()):
        raise InputError(f"--{next(iter(unused)).replace('_', '-')} is for --table; leave it out")
    if options.law is None and arguments.m is None:
        raise InputError(f"give --table, or --law with one of {', '.join(laws.NAMED)}")
    law, values = options.law or laws.DEFAULT.name, given(arguments, *TAKERS)
    if arguments.diffusivity is not None:
        if "d" in values:
            raise InputError("--diffusivity and --d are the same factor; give one of them")
        values["d"] = arguments.diffusivity
    unit = {"d": 1.0} if law == laws.DEFAULT.name else {}  # as --diffusivity is, beside --m
    return dataclasses.replace(options, law=law, values=unit | values)


def solved(arguments: argparse.Namespace) -> GeneralSolution:
    refused = list(given(arguments, "value", "flux", "coefficient", "exponent"))
    refused += [key for key, only in POWER_ONLY.items() if getattr(arguments, key).lower() != only]
    if refused:
        raise InputError(
            f"--{refused[0]} is only for the power law from a dry start, given by --m alone; "
            "here the moisture at x = 0 is fixed, by --surface"
        )
    rtol = DEFAULT_RTOL if arguments.rtol is None else arguments.rtol
    return solve_named(arguments.alpha, _options(arguments), rtol)


def summary(s: GeneralSolution) -> str:
    head = "" if s.head is None else f" at a head of {s.head:g}"
    lines = [
        f"α = {s.alpha:g}, θ from {s.initial:g} to {s.surface:g}{head}, D = {s.law}",
        *(f"{name:<11} {getattr(s, name):<17.10g} {text}" for name, text in MEANINGS.items()),
        f"{'error':<11} {s.error:<17.1e} of the sorptivity, relative",
    ]
    return "\n".join(lines)


def as_json(s: GeneralSolution) -> str:
    """The power law's keys come first. JSON has no infinity, so a tail's front is null."""
    names = ("front", "surface", "flux", "mass", "a", "b", "error", "alpha", "method", "n")
    values = {name: getattr(s, name) for name in names}
    law: Any = s.law
    m, d = (None, None) if law.exponent is None else (law.exponent, law.d)
    values |= {"front": s.front if s.front < math.inf else None, "m": m, "diffusivity": d}
    values |= {"boundary": "dirichlet", "boundary_data": {"value": s.surface}}
    values |= {"sorptivity": s.sorptivity, "initial": s.initial}
    values |= {} if s.head is None else {"head": s.head}
    unused = [each.name for each in law.unfitted if not getattr(law, each.name)]
    parameters = {key: each for key, each in dataclasses.asdict(law).items() if key not in unused}
    return json.dumps(values | {"law": law.name, "parameters": parameters})
