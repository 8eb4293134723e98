"""The entry point. Exit status 2 means bad input, and 1 a failed computation or check."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence

import wetfront
from wetfront.cli import fit, pipeline, solve
from wetfront.cli.console import Parser, say


def build_parser() -> Parser:
    parser = Parser(
        prog="wetfront",
        description="Wetting fronts of the time-fractional porous medium equation.",
        epilog="example:\n  wetfront solve --alpha 0.5 --m 2",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"wetfront {wetfront.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (solve, pipeline, fit):
        module.add_commands(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Greek letters on an ASCII terminal
    arguments = build_parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"wetfront: warning: {message}")
            return int(arguments.run(arguments))
    except BrokenPipeError:
        return 1
    except (ValueError, PermissionError, wetfront.ConvergenceError) as error:
        say(f"wetfront: error: {error}")
        return 1 if isinstance(error, wetfront.ConvergenceError) else 2
    except OSError as error:
        say(f"wetfront: error: {error}; check the disk's space and permissions")
        return 1
    except KeyboardInterrupt:
        resumes = "; finished jobs are kept, and the same command resumes"
        say("wetfront: interrupted" + (resumes if arguments.run is pipeline.run else ""))
        return 130
