"""Run the examples in the README and the docs, and hold their lists to the code."""

import doctest
import re
import shlex
import shutil
import sys

import pandas as pd
import pytest

import wetfront
from tests.helpers import ROOT, execute
from wetfront.cli.main import build_parser
from wetfront.pipeline.tasks.builtin import TASKS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e-\d+)?")


def numbers(text):
    return list(map(float, NUMBER.findall(text)))


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(cli, page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    assert not doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed
    blocks = r"(?:[Ss]ave\sthis\sas\s`([^`]*)`[^`]*)?```(\w+)\n(.*?)```"
    for name, language, block in re.findall(blocks, text, re.DOTALL):
        if name:
            (tmp_path / name).write_text(block, encoding="utf-8")
        elif language == "python":
            exec(block, {})
        elif language == "console":
            command, expected = block.split("\n", 1)
            output = cli(*shlex.split(command)[2:])[1]
            assert NUMBER.sub("#", output).split() == NUMBER.sub("#", expected).split()
            # Sampled intervals and rounding may differ a little on another machine.
            assert numbers(output) == pytest.approx(numbers(expected), rel=0.02, abs=1e-11)
        for line in re.findall(r"^wetfront (.*)", block, re.MULTILINE):
            arguments = shlex.split(line)
            if "--profile" in arguments:  # test_slurm.py has the cluster
                assert build_parser().parse_args(arguments).profile == "slurm"
            else:
                status, _, err = cli(*arguments)
                assert status == 0, err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    links = re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_remaining_examples(cli, tmp_path):
    assert cli("run", ROOT / "examples/convergence.yaml", "--out", tmp_path)[0] == 0
    execute(sys.executable, ROOT / "examples/make_synthetic_data.py", cwd=tmp_path)
    made = list(tmp_path.glob("*.csv"))
    assert len(made) == len(list(ROOT.glob("examples/synthetic_*.csv")))
    assert all(path.read_text() == (ROOT / "examples" / path.name).read_text() for path in made)


def test_every_public_name_task_and_axis_is_documented():
    assert all(name in text_of("api.md") for name in wetfront.__all__)
    section = text_of("experiments.md").partition("## Built-in tasks")[2]
    rows = dict(re.findall(r"^\| `(\w+)` \| (.*?) \|", section, re.MULTILINE))
    assert rows.keys() == TASKS.keys()
    rows["fit"] = text_of("measurements.md")
    for name, task in TASKS.items():
        words = re.findall(r"\w+", re.sub(r"those of `(\w+)`", lambda m: rows[m[1]], rows[name]))
        assert set(task.axes) <= set(words)


def test_the_readme_counts_the_verdicts_right():
    counts = pd.read_csv(ROOT / "paper_figures/reproduction.csv")["verdict"].value_counts()
    sentence = "{matches} match, {better} come out better, {close} are close and {differs} differ"
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert sentence.format(**counts) in readme


def test_each_erratum_has_its_test():
    tests = (ROOT / "tests/paper/test_errata.py").read_text(encoding="utf-8")
    named = re.findall(r"`(test_\w+)`", text_of("errata.md"))
    assert len(named) == 11
    assert all(f"def {name}(" in tests for name in named)
