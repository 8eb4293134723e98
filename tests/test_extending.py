"""Make the edits of docs/how/extending.md in a copy of the source, and use what they add."""

import json
import os
import re
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest

import wetfront
from tests.doc_examples import BLOCK
from tests.helpers import ROOT, WETFRONT, close, copy_of_checkout, execute, reference

PAGE = (ROOT / "docs/how/extending.md").read_text(encoding="utf-8")
EDIT = re.compile(r"`(src/\S+)`(?:, above the line that sets `(\w+)`)?:\n\n```py\n(.*?)```", re.S)


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = copy_of_checkout(tmp_path_factory.mktemp("extended") / "clone")
    edits = EDIT.findall(PAGE)
    assert len({file for file, _, _ in edits}) == 3
    for file, above, code in edits:
        text = (folder / file).read_text(encoding="utf-8")
        place = text.index(f"\n{above}") if above else len(text)
        (folder / file).write_text(f"{text[:place]}\n{code}{text[place:]}", encoding="utf-8")
    for name, _, text in BLOCK.findall(PAGE):
        if name:
            (folder / name).write_text(text, encoding="utf-8")
    yield folder
    shutil.rmtree(folder)


def run(clone, *arguments):
    return execute(*WETFRONT, *arguments, cwd=clone, env=os.environ | {"PYTHONPATH": clone / "src"})


def quadratic(theta):
    return 0.002 * (1 + (20 * theta) ** 2)


@pytest.fixture(scope="module")
def files(clone):
    x, t = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 1, 40), [1.0, 3, 9]))
    u = wetfront.solve_general(0.8, quadratic, 0, 0.4).u(x, t)
    pd.DataFrame({"x (mm)": x, "t (s)": t, "theta (g/g)": u}).to_csv(clone / "u.csv", index=False)
    t = np.geomspace(1, 400, 30)
    curve = {"t (s)": t, "front (mm)": 40 * np.tanh(3 * np.sqrt(t) / 40)}
    pd.DataFrame(curve).to_csv(clone / "front.csv", index=False)


def test_the_commands_of_the_page(clone):
    blocks = [text for _, language, text in BLOCK.findall(PAGE) if language == "shell"]
    solved, fitted, _ = (
        run(clone, *shlex.split(line)[1:]).stdout for line in "".join(blocks).splitlines()
    )
    expected = wetfront.solve_general(0.8, lambda theta: 2 + 50 * theta**2, 0, 1).sorptivity
    assert float(re.search(r"sorptivity +(\S+)", solved)[1]) == close(expected, 1e-7)
    assert "D = d (1 + (b θ)²)" in fitted
    times = pd.read_parquet(clone / "arrivals/results/arrivals.parquet").set_index(["alpha", "m"])
    fronts = reference("solutions").query("boundary == 'dirichlet'").set_index(["alpha", "m"])
    assert times["time"][1, 2] == close((3 / fronts["front"][1, 2]) ** 2, 1e-9)


def test_the_law_and_the_cause_reach_the_report(clone, files):
    law = json.loads(run(clone, "fit", "u.csv", "--law", "best", "--json").stdout)
    assert (law["law"], law["units"]["b"]) == ("quadratic", "1/(g/g)")
    assert law["parameters"]["b"]["value"] == close(20, 0.01)
    summary = run(clone, "fit", "front.csv", "--plot", "front.png").stdout
    assert re.search(r"ceiling +40(\.0*)? .* mm\n", summary)
    assert "ordinary diffusion in pores that swell shut" in " ".join(summary.split())


def test_the_law_and_the_cause_reach_the_tasks(clone, files):
    grids = {
        "solved": ("solve_general", {"alpha": 1, "law": "quadratic", "d": 0.002, "b": 20}),
        "law": ("fit", {"file": "u.csv", "law": "quadratic", "fix_b": 20}),
        "cause": ("fit", {"file": "front.csv"}),
    }
    experiments = {name: {"task": task, "grid": grid} for name, (task, grid) in grids.items()}
    (clone / "new.yaml").write_text(json.dumps({"experiments": experiments}))
    run(clone, "run", "new.yaml", "--out", "new")
    solved, law, cause = (pd.read_parquet(clone / f"new/results/{n}.parquet").loc[0] for n in grids)
    assert solved["sorptivity"] == close(
        wetfront.solve_general(1, quadratic, 0, 1).sorptivity, 1e-7
    )
    assert (law["law_b"], law["law_d"], law["alpha"]) == close((20, 0.002, 0.8), 0.01)
    assert (cause["best"], cause["ceiling"]) == ("swelling", close(40, 1e-6))
