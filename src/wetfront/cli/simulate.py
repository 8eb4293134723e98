"""wetfront simulate"""

import argparse
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from wetfront.cli.console import Commands, add_command, check_target, progress, replacing, say
from wetfront.tables import csv_text

if TYPE_CHECKING:
    from wetfront.api.simulations import Simulation

MAX_SHOWN = 24  # rows of the summary


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "simulate",
        run,
        "follow the water in a specimen of finite size, with gravity, layers and weather",
        "examples/simulate/brick.yaml",
        "examples/simulate/field.yaml --plot field.png --csv balance.csv",
    )
    option = parser.add_argument
    option("file", type=Path, metavar="SPECIMEN.yaml", help="the arguments of wetfront.simulate")
    option("--json", action="store_true", help="print one JSON object")
    option("--csv", type=Path, metavar="FILE", help="write the balance, a row for each time")
    option(
        "--profiles", type=Path, metavar="FILE", help="write the moisture at each time and depth"
    )
    option("--plot", type=Path, metavar="FILE", help="draw both, as .png, .pdf or .svg")


def _summary(result: "Simulation", units: Mapping[str, str]) -> str:
    """The water is rounded to the first digit of its error."""
    columns, count = result._columns(), len(result.times)
    shown = np.linspace(0, count - 1, count if count <= MAX_SHOWN else 12).round().astype(int)
    _, *sizes = (float(np.abs(column).max()) for column in columns.values())
    digits = -math.floor(math.log10(result.error * max(sizes[0], 1e-4 * max(sizes)) or 1))
    form = f".{digits}f" if 0 <= digits <= 8 else ".10g"
    named = {"time": "time", "length": "water"}
    said = "".join(f", {kind} in {units[key]}" for key, kind in named.items() if key in units)
    lines = [f"α = {result.alpha:g}, {result._description}{said}"]
    lines.append(" ".join(f"{name:>11}" for name in columns))
    for row in shown:
        time, *water = (float(column[row]) for column in columns.values())
        cells = [f"{time:.6g}", *(f"{round(each, digits) + 0.0:{form}}" for each in water)]
        lines.append(" ".join(f"{cell:>11}" for cell in cells))
    if len(shown) < count:
        lines.append(f"These are {len(shown)} of {count} times; --csv writes them all.")
    return "\n".join([*lines, f"error {result.error:.0e} of the largest uptake"])


def _write_profiles(result: "Simulation", path: Path) -> None:
    """On an interface there is a row for each layer."""
    with replacing(path) as draft, draft.open("w") as file:
        file.write(csv_text.header(["time", "depth", "theta", *["head"] * result._has_head]))
        for output, time in enumerate(result._times.tolist()):
            columns = [*result._nodes(output)]
            columns += [result._nodes(output, heads=True)[1]] if result._has_head else []
            file.write(
                csv_text.lines_of_columns(
                    [[time] * len(columns[0]), *(each.tolist() for each in columns)]
                )
            )


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that the other commands start without the solver.
    from wetfront.api.simulations import Simulation
    from wetfront.pipeline.tasks.specimen_file import SpecimenFile

    file = SpecimenFile(arguments.file)
    targets = [arguments.csv, arguments.profiles, arguments.plot]
    for index, target in enumerate(targets):
        check_target(target, arguments.file, *file.paths.values(), *targets[:index])
    if arguments.plot:
        from wetfront.cli import plots
        from wetfront.report import simulation_figure, style

        style.format_of(arguments.plot)
    specimen = file.specimen()
    for note in file.notes:
        say(note)
    with progress("of the time", quiet_for=1.5) as update:
        result = Simulation(
            specimen, lambda cells, share: update(int(100 * share), 100, f"on {cells} cells")
        )
    columns = {name: column.tolist() for name, column in result._columns().items()}
    if arguments.json:
        facts = {"error": result.error, "alpha": result.alpha, "units": file.units}
        print(
            json.dumps(
                {"times": columns["time"]} | {k: columns[k] for k in list(columns)[1:]} | facts,
                allow_nan=False,
            )
        )
    else:
        print(_summary(result, file.units))
    if arguments.csv:
        with replacing(arguments.csv) as path:
            path.write_text(csv_text.header(columns) + csv_text.lines_of_columns(columns.values()))
    if arguments.profiles:
        _write_profiles(result, arguments.profiles)
    if arguments.plot:
        plots.save_plot(simulation_figure.draw_simulation(result, None, file.units), arguments.plot)
    return 0
