"""wetfront solve"""

import argparse
import dataclasses
import json
from pathlib import Path

from wetfront.cli import solve_law
from wetfront.cli.console import Commands, add_command, check_target, given, replacing
from wetfront.solvers.power.boundaries import BOUNDARIES, named_boundary
from wetfront.solvers.power.solution import Solution, profile_points, solve
from wetfront.solvers.similarity.solution import GeneralSolution, profile_table
from wetfront.solvers.volterra.marching import MAX_N
from wetfront.solvers.volterra.method import DEFAULT_N, DEFAULT_RTOL, METHODS
from wetfront.support import checks
from wetfront.support.checks import Array
from wetfront.support.errors import InputError
from wetfront.tables import csv_text

MAX_POINTS = 1_000_000
SIZES = {
    "value": "u at x = 0, for dirichlet and powerlaw (default 1)",
    "flux": "−D uᵐuₓ at x = 0, for neumann (default 1)",
    "coefficient": "flux per unit u at x = 0, for robin (default 1)",
    "exponent": "u = value · t^exponent at x = 0, for powerlaw",
}
MEANINGS = {
    "front": "the front is at x = front · tᵇ",
    "surface": "u at x = 0 and t = 1",
    "flux": "−D uᵐuₓ at x = 0 and t = 1",
    "mass": "∫u dx at t = 1",
    "a": "u = tᵃ U(x / tᵇ)",
    "b": "",
}


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "solve",
        run,
        "find the wetting front and the profile",
        "--alpha 0.5 --m 2",
        "--alpha 0.8 --m 7 --diffusivity 2e-6 --boundary neumann --flux 1e-7 --csv profile.csv",
        "--alpha 0.8 --law exponential --d 2e-9 --n 25 --initial 0.02 --surface 0.3",
        "--alpha 1 --table diffusivity.csv --plot profile.png",
    )
    option = parser.add_argument
    option("--alpha", type=float, help="order of the time derivative, in (0, 1]")
    option("--m", type=float, help="exponent of the diffusivity D uᵐ, above 0")
    option("--diffusivity", type=float, metavar="D", help="default 1")
    option("--boundary", default="dirichlet", help=f"{', '.join(BOUNDARIES)} (default dirichlet)")
    for name, meaning in SIZES.items():
        option(f"--{name}", type=float, help=meaning)
    option("--method", default="spectral", help=f"{', '.join(METHODS)} (default spectral)")
    option("--rtol", type=float, help=f"default {DEFAULT_RTOL:g} for spectral, and 1e-09 for a law")
    cells = f"cells of the other methods, 2 to {MAX_N} (default {DEFAULT_N})"
    option("--n", type=float, help=f"{cells}; or a law's n")
    option("--start", default="limit", help="limit or step, for the other methods (default limit)")
    option("--json", action="store_true", help="print one JSON object")
    option("--csv", type=Path, metavar="FILE", help="write the profile, as columns eta and u")
    option("--points", type=int, default=201, help="rows of the CSV (default %(default)s)")
    option("--plot", type=Path, metavar="FILE", help="draw the profile, as .png, .pdf or .svg")
    solve_law.add_options(parser)


def _summary(s: Solution) -> str:
    lines = [
        f"α = {s.alpha:g}, m = {s.m:g}, D = {s.diffusivity:g}, {s.boundary}",
        *(
            f"{name:<8} {getattr(s, name):<19.13g} {text}".rstrip()
            for name, text in MEANINGS.items()
        ),
        f"{'error':<8} {s.error:<19.1e} of the front, relative; {s.method} method, n = {s.n}",
    ]
    return "\n".join(lines)


def _as_json(s: Solution) -> str:
    names = (*MEANINGS, "error", "alpha", "m", "diffusivity", "method", "n")
    values = {name: getattr(s, name) for name in names}
    boundary, sizes = type(s.boundary).__name__.lower(), dataclasses.asdict(s.boundary)
    return json.dumps(values | {"boundary": boundary, "boundary_data": sizes})


def _solved(arguments: argparse.Namespace) -> Solution:
    if arguments.alpha is None or arguments.m is None:
        raise InputError("give --alpha, and one of --m, --law and --table")
    boundary = named_boundary(arguments.boundary, **given(arguments, *SIZES))
    settings = given(arguments, "diffusivity", "method", "rtol", "n", "start")
    return solve(arguments.alpha, arguments.m, boundary, **settings)


def _table(s: Solution | GeneralSolution, points: int) -> tuple[Array, Array]:
    if isinstance(s, GeneralSolution):
        return profile_table(s, points)
    eta = profile_points(s, points)
    return eta, s.profile(eta)


def run(arguments: argparse.Namespace) -> int:
    check_target(arguments.csv, arguments.plot, arguments.table)
    check_target(arguments.plot, arguments.table)
    points = checks.whole("--points", arguments.points, 2, MAX_POINTS)
    if arguments.plot:
        from wetfront.cli import plots  # matplotlib takes longer than all the rest
        from wetfront.report import style

        style.format_of(arguments.plot)
    s: Solution | GeneralSolution
    if solve_law.is_asked_for(arguments):
        s = solve_law.solved(arguments)
        text = solve_law.as_json(s) if arguments.json else solve_law.summary(s)
    else:
        s = _solved(arguments)
        text = _as_json(s) if arguments.json else _summary(s)
    if arguments.csv:
        rows = zip(*(column.tolist() for column in _table(s, points)), strict=True)
        with replacing(arguments.csv) as path:
            path.write_text(csv_text.header(["eta", "u"]) + csv_text.lines(rows))
    if arguments.plot:
        plots.plot_profile(s, *_table(s, 400), arguments.plot)
    print(text)
    return 0
