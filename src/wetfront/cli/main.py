"""The entry point. Exit status 2 means bad input, and 1 a failed computation or check."""

import argparse
import errno
import io
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import wetfront
from wetfront.cli import fit, pipeline, simulate, solve
from wetfront.cli.console import Parser, say
from wetfront.support.errors import InputError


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
    for module in (solve, simulate, pipeline, fit):
        module.add_commands(commands)
    return parser


@contextmanager
def _ended_as_by_ctrl_c() -> Iterator[None]:
    """SIGTERM and a dropped connection stop the jobs too. Under nohup, SIGHUP stays ignored."""
    heeded = [n for n in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(n) is signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():
        heeded = []

    def interrupt(number: int, _: object) -> None:
        for other in heeded:  # a hang-up comes twice, and the second would cut the cancelling short
            signal.signal(other, lambda *_: None)
        raise KeyboardInterrupt(number)

    for number in heeded:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in heeded:
            signal.signal(number, signal.SIG_DFL)


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Greek letters on an ASCII terminal
    arguments = build_parser().parse_args(argv)
    try:
        with warnings.catch_warnings(), _ended_as_by_ctrl_c():
            warnings.showwarning = lambda message, *_, **__: say(f"wetfront: warning: {message}")
            return int(arguments.run(arguments))
    except BrokenPipeError:
        return 1
    except (InputError, PermissionError, wetfront.ConvergenceError) as error:
        say(f"wetfront: error: {error}")
        return 1 if isinstance(error, wetfront.ConvergenceError) else 2
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            say(f"wetfront: error: {error}; choose a shorter name")
            return 2
        say(f"wetfront: error: {error}; check the disk's space and permissions")
        return 1
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        say(
            f"wetfront: internal error: {type(error).__name__}: {error} "
            f"({Path(frame.filename).name}, line {frame.lineno}). This is a fault of wetfront, and "
            "not of the input; `python -X dev -m wetfront` shows the traceback"
        )
        if sys.flags.dev_mode:
            raise
        return 1
    except KeyboardInterrupt as interrupt:
        resumes = "; finished points are kept, and the same command resumes"
        say("wetfront: interrupted" + (resumes if arguments.run is pipeline.run else ""))
        return 128 + int(interrupt.args[0] if interrupt.args else signal.SIGINT)
