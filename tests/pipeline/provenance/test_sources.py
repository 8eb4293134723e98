import ast
import json
import sys

import pytest

from tests.helpers import execute
from wetfront.pipeline import imports
from wetfront.pipeline.experiments.plan import SWEEP
from wetfront.pipeline.provenance import sources
from wetfront.pipeline.provenance.sources import PACKAGE, source_files
from wetfront.pipeline.tasks.builtin import TASKS

FAMILIES = sorted({task.function.__module__ for task in TASKS.values()})


def behind(family):
    files = source_files(SWEEP, family, drawing=False)
    return {file.relative_to(PACKAGE).as_posix() for file in files}


def test_the_quick_scan_finds_every_import_that_the_parser_does():
    for file in PACKAGE.rglob("*.py"):
        tree = ast.parse(file.read_text(encoding="utf-8"))
        parsed = imports.imported_names(tree, imports.package_of(file, PACKAGE.parent))
        assert {name for name in parsed if name.startswith("wetfront")} <= {*sources._scan(file)[0]}


@pytest.mark.parametrize(
    ("task", "point"),
    [("solve", {"alpha": 0.5, "m": 2}), ("fit", {"file": "examples/synthetic_uptake.csv"})],
)
def test_a_key_covers_every_module_that_python_loads_for_the_task(task, point):
    family = TASKS[task].function.__module__
    script = (
        f"import json, sys, {SWEEP}, {family}; {family}.{task}(**{point}); print(json.dumps("
        "[m.__file__ for name, m in sys.modules.items() if name.startswith('wetfront')]))"
    )
    loaded = json.loads(execute(sys.executable, "-c", script, cwd=PACKAGE.parents[1]).stdout)
    assert {name.removeprefix(f"{PACKAGE}/") for name in loaded} <= behind(family)


@pytest.mark.parametrize("family", FAMILIES)
def test_no_solve_depends_on_a_figure_or_on_another_family(family):
    files = behind(family)
    assert not [name for name in files if name.startswith(("paper/", "cli/", "pipeline/running/"))]
    assert not files & {"report/style.py", "pipeline/experiments/plot.py"}
    assert ("api/fits.py" in files) == family.endswith(".fits")


def test_imports_in_every_form():
    text = "import a.b\ndef f():\n    from . import c\n    from ..d import e\nimport_module('g')"
    found = set(imports.imported_names(ast.parse(text), "top.inner"))
    assert found == {"a.b", "top.inner.c", "top.d.e", "g"}
