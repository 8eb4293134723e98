"""What the commands share: their help pages, progress, and writing a user's file."""

import argparse
import os
import re
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from wetfront.support.errors import InputError
from wetfront.support.options import Option

if TYPE_CHECKING:
    from wetfront.pipeline.running.launch import Progress

COUNT = re.compile(r"[1-9]\d*")


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}; see `{self.prog} --help`\n")


Commands: TypeAlias = "argparse._SubParsersAction[Parser]"


def add_command(
    commands: Commands,
    name: str,
    run: Callable[[argparse.Namespace], int],
    summary: str,
    *examples: str,
) -> Parser:
    parser = commands.add_parser(
        name,
        help=summary,
        description=textwrap.fill(summary[0].upper() + summary[1:] + ".", 80),
        epilog="example:\n" + "\n".join(f"  wetfront {name} {example}" for example in examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # a later option must not break a script that abbreviates
    )
    parser.set_defaults(run=run)
    return parser


def add_declared(group: "argparse._ActionsContainer", options: Mapping[str, Option]) -> None:
    for name, option in options.items():
        group.add_argument(
            f"--{name.replace('_', '-')}",
            action="append" if option.repeats else "store",
            type=option.kind,
            metavar=option.metavar,
            help=option.help.replace("%", "%%"),
        )


def given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def say(message: str, end: str = "\n") -> None:
    try:
        print(message, end=end, file=sys.stderr, flush=True)
    except OSError:  # the terminal is gone, which is no reason to stop the work
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


@contextmanager
def progress(unit: str, quiet_for: float = 0) -> Iterator["Progress"]:
    """A bar on a terminal. In a log, a line for each twentieth of the work, and for a new note.

    A note whose numbers alone have changed is logged once a minute at most.
    """
    began, live = time.monotonic(), sys.stderr.isatty()
    shown, noted, noted_at = -1, "", 0.0

    def update(done: int, total: int, note: str = "") -> None:
        nonlocal shown, noted, noted_at
        elapsed, filled = time.monotonic() - began, 20 * done // total
        news = note not in ("", noted) and (
            elapsed > noted_at + 60 or COUNT.sub("", note) != COUNT.sub("", noted)
        )
        if elapsed < quiet_for or not (live or news or filled != shown):
            return
        shown = filled
        if note:
            noted, noted_at = note, elapsed
        line = f"[{'#' * filled:-<20}] {done}/{total} {unit}, {elapsed:.0f} s{note and '; '}{note}"
        if live:
            # Too long a line would wrap, and could not be drawn over. The bar gives way first.
            columns = shutil.get_terminal_size().columns - 1
            line = line if len(line) <= columns else line.partition("] ")[2][:columns]
            say(f"\r{line}\033[K", end="")
        else:
            say(line)

    try:
        yield update
    finally:
        if live and shown >= 0:
            say("")


def check_target(path: Path | None, *others: Path | None) -> None:
    """Refuse a file that cannot be written, before any work is done."""
    if path is None:
        return
    real = Path(os.path.realpath(path))  # which is still a link only if links form a loop
    if real.is_dir() or real.is_symlink() or not real.parent.is_dir():
        raise InputError(f"cannot write {path}; name a file in a folder that exists")
    if any(other and Path(os.path.realpath(other)) == real for other in others):
        raise InputError(f"{path} is named twice and would be overwritten; choose another name")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write. An existing file is replaced only by a complete one."""
    if path.exists() and not path.is_file():  # such as /dev/stdout
        yield path
        return
    path = path.resolve()
    draft = path.with_name(f".wetfront-{os.getpid()}.tmp")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
