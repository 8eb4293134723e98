"""Run the examples in the README and the docs, and hold their lists to the code.

`make refresh-docs` runs `test_examples` so that it writes the output and the pictures instead.
"""

import doctest
import inspect
import os
import re
import shutil
import sys
from pathlib import Path

import griffe
import pytest

import wetfront
from tests.doc_examples import BLOCK, Session, same_output
from tests.helpers import ROOT, execute
from wetfront import faces, laws
from wetfront.pipeline.tasks.builtin import TASKS

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
REFRESH = os.environ.get("WETFRONT_REFRESH_DOCS") == "1"
PICTURE = re.compile(r"\]\([./]*pictures/([^)]*)\)")
MODULES = {"laws": laws, "faces": faces}
PUBLIC = {name: getattr(wetfront, name) for name in wetfront.__all__ if name not in MODULES} | {
    f"{key}.{name}": getattr(each, name) for key, each in MODULES.items() for name in each.__all__
}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda p: p.relative_to(ROOT).as_posix())


def text_of(name):
    return (DOCS / name).read_text(encoding="utf-8")


def section(name, heading):
    return re.split(r"\n#+ ", text_of(name).split(f"# {heading}\n")[1])[0]


@each_page
def test_examples(cli, page, tmp_path, monkeypatch):
    text, session = text_of(page), Session(cli)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def refreshed(block):
        printed = session.block(*block.groups())
        if same_output(block[3], printed):
            return block[0]
        assert REFRESH, f"`make refresh-docs` would replace\n{block[3]}\nwith\n{printed}"
        return f"{text[block.start() : block.start(3)]}{printed}```"

    new = BLOCK.sub(refreshed, text)
    for name in PICTURE.findall(text):
        (made,) = Path().rglob(name)
        if REFRESH:
            shutil.copyfile(made, DOCS / "pictures" / name)
    if new != text:
        page.write_text(new, encoding="utf-8")


@pytest.mark.parametrize(
    ("shown", "printed", "same"),
    [
        ("front 1.37", "front 1.349299041582", False),
        ("front 1.349", "front 1.349299041582", False),
        ("front 1.349299041584", "front 1.349299041582", False),
        ("front 1.349299041583", "front  1.349299041582", True),
        ("102.3 to 110", "102.3 to 109.9", True),
        ("102.3 to 110", "102.3 to 109.8", False),
        ("α 0.7", "α 0.8", False),
        ("2000 points", "2001 points", False),
        ("shift -2.5", "shift 2.5", False),
        ("d 2.001e-09", "d 2.001e-08", False),
        ("classical", "anomalous", False),
        ("error 7.1e-14 of", "error 6.9e-14 of", True),
        ("error 7.1e-14 of", "error 7.1e-12 of", False),
    ],
)
def test_output_is_compared_to_its_digits(shown, printed, same):
    assert same_output(shown, printed) == same


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    """As a git host reads them. `make docs` checks the site's."""
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_each_picture_is_made_by_one_page():
    shown = [name for page in PAGES for name in PICTURE.findall(text_of(page))]
    assert sorted(shown) == sorted(path.name for path in (DOCS / "pictures").iterdir())


def test_the_synthetic_data_come_from_their_script(tmp_path):
    execute(sys.executable, ROOT / "examples/make_synthetic_data.py", cwd=tmp_path)
    made = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.csv")]
    assert len(made) == len(list(ROOT.glob("examples/**/synthetic_*.csv")))
    assert all(
        (tmp_path / path).read_text() == (ROOT / "examples" / path).read_text() for path in made
    )


def test_the_reference_has_exactly_the_public_names():
    names = re.findall(r"^::: wetfront\.(.*)", text_of("reference/python.md"), re.MULTILINE)
    assert sorted(names) == sorted(wetfront.__all__)
    rows = re.findall(r"^\| `(\w+)\(", section("reference/laws.md", "The laws"), re.MULTILINE)
    assert sorted(rows) == sorted(laws.__all__)


def described(thing, *kinds):
    """The names that a docstring describes in its sections of these kinds."""
    sections = griffe.Docstring(inspect.getdoc(thing) or "").parse("google", warnings=False)
    entries = (entry for each in sections if each.kind.value in kinds for entry in each.value)
    return {entry.name.lstrip("*") for entry in entries if entry.description}


def calls(thing):
    """What a user calls: a function, or a class's methods and, unless it is a result, the class."""
    if not inspect.isclass(thing):
        return [thing]
    members = inspect.getmembers(thing, inspect.isfunction)
    methods = [f for name, f in members if name[0] != "_" and f.__module__.startswith("wetfront")]
    is_result = issubclass(thing, Exception) or described(thing, "attributes")
    return methods if is_result else [thing, *methods]


@pytest.mark.parametrize("name", PUBLIC)
def test_docstrings_describe_each_argument(name):
    for call in calls(PUBLIC[name]):
        assert inspect.getdoc(call), call
        names = inspect.signature(call).parameters.keys() - {"self"}
        assert described(call, "parameters", "other parameters") == names, call


@pytest.mark.parametrize("name", PUBLIC)
def test_examples_in_docstrings(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs={}):
        assert not doctest.DocTestRunner().run(test).failed


def test_the_reference_has_exactly_the_tasks_and_their_axes():
    table = section("reference/experiments.md", "Built-in tasks")
    rows = dict(re.findall(r"^\| `(\w+)` \| (.*?) \|", table, re.MULTILINE))
    assert rows.keys() == TASKS.keys()
    formulas = laws.NAMED.values()
    of_laws = ", ".join(name for law in formulas for name in inspect.signature(law).parameters)
    for name, task in TASKS.items():
        row = re.sub(r"those of `(\w+)`", lambda match: rows[match[1]], rows[name])
        listed = row.replace("the laws' parameters", of_laws).replace("*", "").split(", ")
        assert set(listed) == {re.sub(r"^fix_.*", "fix_NAME", axis) for axis in task.axes}, name


def test_the_reference_has_exactly_the_options_of_fit(cli):
    def options(text):
        return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))

    pages = text_of("reference/fit.md") + text_of("reference/files.md")
    usage = cli("fit", "--help")[1].split("\n\n")[0]
    assert options(pages.replace("solve --table", "")) == options(usage)


def test_the_readme_counts_the_verdicts_right():
    count = re.search(r"reproduce or explain (\d+)", text_of(ROOT / "paper_figures/README.md"))
    sentence = f"{count[0]} of its 77 printed numbers. The other {77 - int(count[1])},"
    assert sentence in " ".join(text_of(ROOT / "README.md").split())


def test_each_erratum_has_its_test():
    tests = (ROOT / "tests/paper/test_errata.py").read_text(encoding="utf-8")
    named = re.findall(r"`(test_\w+)`", text_of("reference/errata.md"))
    assert len(named) == 11
    assert all(f"def {name}(" in tests for name in named)
