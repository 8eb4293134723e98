"""wetfront solve, for a law or a table of D(θ)."""

import argparse
import json
import math
import warnings
from pathlib import Path
from typing import Any

from wetfront.cli.console import Parser
from wetfront.solvers.similarity import named_laws
from wetfront.solvers.similarity.laws import NAMED, Law, Power, parameters
from wetfront.solvers.similarity.solution import DEFAULT_RTOL, GeneralSolution, solve_general
from wetfront.support.errors import InputError

OWN_PARAMETERS = [name for name in named_laws.PARAMETERS if name not in ("m", "n")]
FILE_OPTIONS = ("sheet", "decimal", "encoding")
POWER_ONLY = {"boundary": "dirichlet", "method": "spectral", "start": "limit"}
MEANINGS = {
    "sorptivity": "∫(θ − initial) dx at t = 1",
    "flux": "−D θₓ at x = 0 and t = 1",
    "front": "the front is at x = front · tᵇ; inf for a tail",
    "b": "θ is a function of x / tᵇ",
}


def add_options(parser: Parser) -> None:
    laws = "; ".join(f"{name}: {' '.join(parameters(law))}" for name, law in NAMED.items())
    option = parser.add_argument_group(
        "any diffusivity D(θ), a moist start, and drying"
    ).add_argument
    option("--law", metavar="NAME", help=f"a law, whose parameters are options too ({laws})")
    option("--table", type=Path, metavar="FILE", help="or a table with columns theta, diffusivity")
    option("--initial", type=float, help="θ at t = 0 (default: the law's least, or 0)")
    option("--surface", type=float, help="θ at x = 0 (default: the law's greatest, or 1)")
    for name in OWN_PARAMETERS:
        takers = [law for law, kind in NAMED.items() if name in parameters(kind)]
        option(f"--{name}", type=float, metavar="X", help=f"for {', '.join(takers)}")
    option("--sheet", metavar="NAME", help="the table's sheet in a workbook")
    option("--decimal", choices=("point", "comma"), help="the table's decimal mark, if in doubt")
    option("--encoding", metavar="NAME", help="the table's, such as cp1250, if in doubt")


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def is_asked_for(arguments: argparse.Namespace) -> bool:
    options = ("law", "table", "initial", "surface", *OWN_PARAMETERS, *FILE_OPTIONS)
    return bool(_given(arguments, *options))


def _law(arguments: argparse.Namespace) -> Law:
    if unused := _given(arguments, *FILE_OPTIONS):
        raise InputError(f"--{next(iter(unused))} is for --table; leave it out")
    if arguments.law is None and arguments.m is None:
        raise InputError(f"give --table, or --law with one of {', '.join(NAMED)}")
    name = named_laws.law_name("power" if arguments.law is None else arguments.law)
    values = _given(arguments, *named_laws.PARAMETERS)
    if arguments.diffusivity is not None:
        if "d" in values:
            raise InputError("--diffusivity and --d are the same factor; give one of them")
        values["d"] = arguments.diffusivity
    return named_laws.named_law(name, {"d": 1.0} | values if name == "power" else values)


def _from_table(arguments: argparse.Namespace) -> tuple[Law, float | None, bool]:
    """The law, the file's α, and whether it is a fit's curve of drying."""
    from wetfront.measurements.diffusivity_table import read_diffusivity_table
    from wetfront.tables.options import TableOptions

    if unused := _given(arguments, "law", "diffusivity", *named_laws.PARAMETERS):
        raise InputError(f"--table gives all of D; leave out --{next(iter(unused))}")
    table = read_diffusivity_table(
        arguments.table, TableOptions(**_given(arguments, *FILE_OPTIONS))
    )
    if table.skipped:
        rows = ", ".join(map(str, table.skipped[:8])) + (", …" if table.skipped[8:] else "")
        warnings.warn(f"rows without theta or D are left out: {rows}", stacklevel=1)
    if table.alpha and arguments.alpha and not math.isclose(table.alpha, arguments.alpha):
        warnings.warn(
            f"the table's D is for alpha = {table.alpha:g}, and its unit depends on that",
            stacklevel=1,
        )
    return named_laws.table_law(table.theta, table.d), table.alpha, table.dries


def solved(arguments: argparse.Namespace) -> GeneralSolution:
    refused = list(_given(arguments, "value", "flux", "coefficient", "exponent"))
    refused += [key for key, only in POWER_ONLY.items() if getattr(arguments, key).lower() != only]
    if refused:
        raise InputError(
            f"--{refused[0]} is only for the power law from a dry start, given by --m alone; "
            "here the moisture at x = 0 is fixed, by --surface"
        )
    law, alpha, falling = (
        _from_table(arguments) if arguments.table else (_law(arguments), None, False)
    )
    alpha = alpha if arguments.alpha is None else arguments.alpha
    if alpha is None:
        raise InputError("--alpha is required; 1 is classical diffusion")
    ends = named_laws.with_defaults(law, arguments.initial, arguments.surface, falling)
    rtol = DEFAULT_RTOL if arguments.rtol is None else arguments.rtol
    return solve_general(alpha, law, *ends, rtol=rtol)


def summary(s: GeneralSolution) -> str:
    lines = [
        f"α = {s.alpha:g}, θ from {s.initial:g} to {s.surface:g}, D = {s.law}",
        *(f"{name:<11} {getattr(s, name):<17.10g} {text}" for name, text in MEANINGS.items()),
        f"{'error':<11} {s.error:<17.1e} of the sorptivity, relative",
    ]
    return "\n".join(lines)


def as_json(s: GeneralSolution) -> str:
    """The power law's keys come first. JSON has no infinity, so a tail's front is null."""
    names = ("front", "surface", "flux", "mass", "a", "b", "error", "alpha", "method", "n")
    values = {name: getattr(s, name) for name in names}
    m, d = (s.law.m, s.law.d) if isinstance(s.law, Power) else (None, None)
    values |= {"front": s.front if s.front < math.inf else None, "m": m, "diffusivity": d}
    values |= {"boundary": "dirichlet", "boundary_data": {"value": s.surface}}
    values |= {"sorptivity": s.sorptivity, "initial": s.initial}
    name = next((name for name, kind in NAMED.items() if isinstance(s.law, kind)), "table")
    return json.dumps(values | {"law": name, "parameters": parameters(s.law)})
