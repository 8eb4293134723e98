"""wetfront solve"""

import argparse
import dataclasses
import json
from pathlib import Path

from wetfront import checks
from wetfront.cli.console import Commands, add_command, check_target, replacing
from wetfront.porous.boundaries import BOUNDARIES, named_boundary
from wetfront.porous.solution import Solution, profile_points, solve
from wetfront.volterra.marching import MAX_N
from wetfront.volterra.method import DEFAULT_N, DEFAULT_RTOL, METHODS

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
    )
    option = parser.add_argument
    option("--alpha", type=float, required=True, help="order of the time derivative, in (0, 1]")
    option("--m", type=float, required=True, help="exponent of the diffusivity D uᵐ, above 0")
    option("--diffusivity", type=float, default=1.0, metavar="D", help="default 1")
    option("--boundary", default="dirichlet", help=f"{', '.join(BOUNDARIES)} (default dirichlet)")
    for name, meaning in SIZES.items():
        option(f"--{name}", type=float, help=meaning)
    option("--method", default="spectral", help=f"{', '.join(METHODS)} (default spectral)")
    option("--rtol", type=float, default=DEFAULT_RTOL, help="for spectral (default %(default)g)")
    option("--n", type=int, help=f"cells of the other methods, 2 to {MAX_N} (default {DEFAULT_N})")
    option("--start", default="limit", help="limit or step, for the other methods (default limit)")
    option("--json", action="store_true", help="print one JSON object")
    option("--csv", type=Path, metavar="FILE", help="write the profile, as columns eta and u")
    option("--points", type=int, default=201, help="rows of the CSV (default %(default)s)")
    option("--plot", type=Path, metavar="FILE", help="draw the profile, as .png, .pdf or .svg")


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


def _as_json(s: Solution, boundary: str) -> str:
    names = (*MEANINGS, "error", "alpha", "m", "diffusivity", "method", "n")
    values = {name: getattr(s, name) for name in names}
    sizes = dataclasses.asdict(s.boundary)
    return json.dumps(values | {"boundary": boundary, "boundary_data": sizes})


def run(arguments: argparse.Namespace) -> int:
    check_target(arguments.csv, arguments.plot)
    points = checks.whole("--points", arguments.points, 2, MAX_POINTS)
    if arguments.plot:
        from wetfront.cli import plots, solve_plot  # matplotlib takes longer than all the rest

        plots.check_plot(arguments.plot)
    boundary = named_boundary(arguments.boundary, **{key: getattr(arguments, key) for key in SIZES})
    settings = {
        key: getattr(arguments, key) for key in ("diffusivity", "method", "rtol", "n", "start")
    }
    s = solve(arguments.alpha, arguments.m, boundary, **settings)
    text = _as_json(s, type(boundary).__name__.lower()) if arguments.json else _summary(s)
    if arguments.csv:
        eta = profile_points(s, points)
        rows = zip(eta.tolist(), s.profile(eta).tolist(), strict=True)
        with replacing(arguments.csv) as path:
            path.write_text("eta,u\n" + "".join(f"{x!r},{u!r}\n" for x, u in rows))
    if arguments.plot:
        solve_plot.plot_profile(s, arguments.plot)
    print(text)
    return 0
