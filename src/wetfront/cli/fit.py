"""wetfront fit"""

import argparse
import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from wetfront.cli.console import (
    Commands,
    add_command,
    add_declared,
    check_target,
    given,
    progress,
    replacing,
    say,
)
from wetfront.fitting.options import FitOptions
from wetfront.support.errors import InputError

if TYPE_CHECKING:
    from wetfront.api.results import Fit, Specimens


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
        'concrete.csv --area "78.5 cm2" --standard c1585',
        "column.csv --length 50 --direction up",
    )
    option = parser.add_argument
    option("file", type=Path, metavar="FILE", help="CSV, TSV, columns of text, or .xlsx")
    add_declared(parser, FitOptions.declared())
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
    from wetfront.api.fits import fit_file
    from wetfront.api.results import Specimens

    check_target(arguments.plot, arguments.file)
    check_target(arguments.curve, arguments.file, arguments.plot)
    if arguments.plot:
        from wetfront.cli import plots
        from wetfront.report import style

        style.format_of(arguments.plot)
    options = given(arguments, *FitOptions.declared()) | {"fix": _fixed(arguments.fix or [])}
    with progress("steps", quiet_for=1.5) as update:
        fit = fit_file(
            arguments.file, intervals=not arguments.no_intervals, progress=update, **options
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
