"""wetfront fit"""

import argparse
import json
from pathlib import Path

from wetfront.cli.console import Commands, add_command, check_target, progress, say

COLUMNS = {
    "x": "distance from the wetted face",
    "t": "time; or one number, for a file without times",
    "u": "moisture",
    "front": "position of the front",
    "uptake": "cumulative uptake",
    "sigma": "uncertainties, to weight the fit by",
}


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "fit",
        run,
        "fit α, m and D to moisture profiles, a front or an uptake",
        "examples/synthetic_profiles.csv --plot fit.png",
        'lab.xlsx --t "Time (min)" --front depth --t-max 120',
    )
    option = parser.add_argument
    option("file", type=Path, metavar="FILE", help="CSV, TSV, columns of text, or .xlsx")
    for role, meaning in COLUMNS.items():
        option(f"--{role}", metavar="COL", help=f"the column of {meaning}")
    option(
        "--fix",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="hold alpha, m, diffusivity, wet or dry; may be repeated",
    )
    option("--free", action="append", default=[], metavar="dry", help="fit the dry level too")
    option("--t-min", type=float, metavar="T", help="leave out earlier times")
    option("--t-max", type=float, metavar="T", help="leave out later times")
    option("--sheet", help="the sheet of a workbook")
    option("--decimal", help="point or comma, where the file leaves it open")
    option("--encoding", help="such as cp1250, if the headers come out garbled")
    option("--no-intervals", action="store_true", help="skip the 95 %% intervals")
    option("--json", action="store_true", help="print one JSON object")
    option("--plot", type=Path, metavar="FILE", help="draw the fit, as .png, .pdf or .svg")


def _fixed(settings: list[str]) -> dict[str, float]:
    fixed: dict[str, float] = {}
    for setting in settings:
        name, _, text = setting.partition("=")
        try:
            value = float(text)
        except ValueError:
            raise ValueError(f"--fix takes NAME=NUMBER, as in alpha=1, not {setting!r}") from None
        if fixed.setdefault(name.strip().lower(), value) is not value:
            raise ValueError(f"--fix names {name} twice; keep one")
    return fixed


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that the other commands start without the optimisers.
    from wetfront.file_fits import fit_file
    from wetfront.measurements.files import Options

    check_target(arguments.plot, arguments.file)
    if arguments.plot:
        from wetfront.cli import plots

        plots.check_plot(arguments.plot)
    columns = {role: name for role in COLUMNS if (name := getattr(arguments, role)) is not None}
    with progress("steps", quiet_for=1.5) as update:
        fit, _ = fit_file(
            arguments.file,
            Options(columns, arguments.sheet, arguments.decimal, arguments.encoding),
            _fixed(arguments.fix),
            arguments.free,
            arguments.t_min,
            arguments.t_max,
            not arguments.no_intervals,
            update,
        )
    if arguments.json:
        for note in fit.notes:
            say(note)
        print(json.dumps(fit.as_dict(), allow_nan=False))
    else:
        print(fit)
    if arguments.plot:
        plots.save_plot(fit.plot(), arguments.plot)
    return 0
