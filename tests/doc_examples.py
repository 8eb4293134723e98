"""Run a page's examples, and compare what they print with what the page shows."""

import contextlib
import doctest
import io
import re
import shlex
from decimal import Decimal
from pathlib import Path

from tests.helpers import execute
from wetfront.cli.main import build_parser

BLOCK = re.compile(r"(?:[Ss]ave\sthis\sas\s`([^`]*)`[^`]*)?```(\w+)\n(.*?)```", re.DOTALL)
LINE = r"(?:.*\\\n)*.*"  # with those that a backslash joins to it
NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]\d+)?")
ERROR_ESTIMATE = re.compile(r"^error +(\S+)", re.MULTILINE)
OF_THIS_MACHINE = re.compile(r"\b[0-9a-f]{16,}\b|(?<=ran at )[^;\n]*|(?<=^\[1\] ).*", re.MULTILINE)


def _same_number(one, other):
    """Another machine may round the other way, so the last of four or more digits may be 1 off."""
    finer = min(Decimal(one).as_tuple(), Decimal(other).as_tuple(), key=lambda n: n.exponent)
    rounded = len(finer.digits) >= 4 and finer.exponent < 0
    return abs(Decimal(one) - Decimal(other)) <= (
        Decimal(1).scaleb(finer.exponent) if rounded else 0
    )


def same_output(shown, printed):
    """A solver's estimate of its error is mostly rounding, so only its size counts."""
    estimates = zip(ERROR_ESTIMATE.findall(shown), ERROR_ESTIMATE.findall(printed), strict=False)
    shown, printed = ERROR_ESTIMATE.sub("error", shown), ERROR_ESTIMATE.sub("error", printed)
    return (
        NUMBER.sub("#", shown).split() == NUMBER.sub("#", printed).split()
        and all(map(_same_number, NUMBER.findall(shown), NUMBER.findall(printed)))
        and all(0.1 < float(one) / float(other) < 10 for one, other in estimates)
    )


class Session:
    """One reader, who goes through a page from top to bottom in the working folder."""

    def __init__(self, cli):
        self.cli, self.names = cli, {}

    def command(self, line):
        program, *arguments = shlex.split(line.replace("\\\n", " "), comments=True)
        if program != "wetfront":
            return execute(program, *arguments, encoding="utf-8").stdout
        if "--profile" in arguments:  # test_slurm.py has the cluster
            assert build_parser().parse_args(arguments).profile == "slurm"
            return ""
        status, out, err = self.cli(*arguments)
        assert status == 0, err
        return OF_THIS_MACHINE.sub("…", out)

    def statement(self, source):
        with contextlib.redirect_stdout(io.StringIO()) as out:
            exec(compile(source, "<page>", "single"), self.names)
        return ">>> " + source.rstrip("\n").replace("\n", "\n... ") + "\n" + out.getvalue()

    def block(self, name, language, text):
        """Do what the block says, and return it with the output of today."""
        if name:
            Path(name).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, self.names)
        elif language == "sh":
            for line in re.findall(f"^wetfront {LINE}", text, re.MULTILINE):
                self.command(line)
        elif language == "console":
            lines = re.findall(rf"^\$ ({LINE})", text, re.MULTILINE)
            return "".join(f"$ {line}\n{self.command(line)}" for line in lines)
        elif language == "pycon":
            examples = doctest.DocTestParser().get_examples(text)
            return "".join(self.statement(example.source) for example in examples)
        return text
