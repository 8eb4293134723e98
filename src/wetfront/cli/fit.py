"""wetfront fit"""

import argparse
import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from wetfront.cli.console import Commands, add_command, check_target, progress, replacing, say
from wetfront.support.errors import InputError

if TYPE_CHECKING:
    from wetfront.fitting.result import Fit
    from wetfront.fitting.specimens import Specimens

COLUMNS = {
    "x": "distance from the wetted face",
    "t": "time; or one number, for a file without times",
    "u": "moisture",
    "front": "the front's position",
    "uptake": "cumulative uptake, or of weighings; A,B,C for specimens side by side",
    "sigma": "uncertainties, to weight the fit by",
}
PASSED_ON = (
    *("by", "direction", "law", "free", "t_min", "t_max", "t_zero", "tare"),
    *("sheet", "decimal", "dates", "encoding"),
)


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "fit",
        run,
        "fit profiles, a front or an uptake, and tell whether the diffusion is anomalous",
        "examples/synthetic_profiles.csv --plot fit.png",
        "examples/synthetic_profiles.csv --law free --curve d.csv",
        'lab.xlsx --t "Time (min)" --front depth --t-max 120',
        "examples/weighings.csv --by specimen --direction up",
    )
    option = parser.add_argument
    option("file", type=Path, metavar="FILE", help="CSV, TSV, columns of text, or .xlsx")
    for role, meaning in COLUMNS.items():
        action = "append" if role in ("front", "uptake") else "store"  # one for each specimen
        option(f"--{role}", action=action, metavar="COL", help=f"the column of {meaning}")
    option(
        "--by",
        metavar="COL",
        help="fit each specimen that this column names; or `runs`, where the time starts afresh",
    )
    option("--direction", help="which way the water went: horizontal, up or down")
    option(
        "--law",
        default="power",
        metavar="NAME",
        help="the form of D(θ), for profiles: power (the default), exponential, brooks-corey, "
        "van-genuchten or letd; free for none; best to rank them all",
    )
    option(
        "--fix",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="hold alpha, wet, dry or a parameter of the law, such as m; may be repeated",
    )
    option("--free", action="append", default=[], metavar="dry", help="fit the dry level too")
    option("--t-min", type=float, metavar="T", help="leave out earlier times")
    option("--t-max", type=float, metavar="T", help="leave out later times")
    option("--t-zero", metavar="T", help="when the wetting began, such as 09:14:30")
    option("--tare", type=float, metavar="VALUE", help="the reading before the wetting")
    option("--sheet", help="the sheet of a workbook")
    option("--decimal", help="point or comma, where the file leaves it open")
    option("--dates", help="dmy or mdy, where the file leaves it open")
    option("--encoding", help="such as cp1250, if the headers come out garbled")
    option("--no-intervals", action="store_true", help="skip the 95 %% intervals")
    option("--json", action="store_true", help="print one JSON object")
    option("--plot", type=Path, metavar="FILE", help="draw the fit, as .png, .pdf or .svg")
    option("--curve", type=Path, metavar="FILE", help="write D(θ) as CSV, for `solve --table`")


def _fixed(settings: list[str]) -> dict[str, float]:
    fixed: dict[str, float] = {}
    for setting in settings:
        name, _, text = setting.partition("=")
        try:
            value = float(text)
        except ValueError:
            raise InputError(f"--fix takes NAME=NUMBER, as in alpha=1, not {setting!r}") from None
        if fixed.setdefault(name.strip().lower(), value) is not value:
            raise InputError(f"--fix names {name} twice; keep one")
    return fixed


def _save_curves(fit: "Fit | Specimens", path: Path, source: Path) -> None:
    """Specimens get a file each, since `solve` reads one curve from a file."""
    fits = {path: fit} if not isinstance(fit, Mapping) else {}
    for name, one in fit.items() if isinstance(fit, Mapping) else ():
        target = path.with_stem(f"{path.stem}-{quote(name, safe='')}")
        check_target(target, source)
        fits[target] = one
    for target, one in fits.items():
        with replacing(target) as draft:
            one.save_curve(draft)
        if target != path:
            say(f"Wrote {target}")


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that the other commands start without the optimisers.
    from wetfront.file_fits import fit_file
    from wetfront.fitting.specimens import Specimens

    check_target(arguments.plot, arguments.file)
    check_target(arguments.curve, arguments.file, arguments.plot)
    if arguments.plot:
        from wetfront.cli import plots

        plots.check_plot(arguments.plot)
    options = {name: getattr(arguments, name) for name in (*COLUMNS, *PASSED_ON)}
    with progress("steps", quiet_for=1.5) as update:
        fit = fit_file(
            arguments.file,
            fix=_fixed(arguments.fix),
            intervals=not arguments.no_intervals,
            progress=update,
            **options,
        )
    if arguments.json:
        for note in fit.notes:
            say(note)
        for name, why in fit.failures.items() if isinstance(fit, Specimens) else ():
            say(f"Could not fit {name}: {why}")
        print(json.dumps(fit.as_dict(), allow_nan=False))
    else:
        print(fit)
    if arguments.plot:
        plots.save_plot(fit.plot(), arguments.plot)
    if arguments.curve:
        _save_curves(fit, arguments.curve, arguments.file)
    return 0
