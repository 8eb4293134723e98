"""One experiment feeds another."""

import json
import shutil

import pytest

import wetfront
from tests.helpers import ROOT, close, write_files
from tests.pipeline.study import Study, whole_runs
from wetfront.pipeline.experiments.chain import NAMESAKES
from wetfront.pipeline.experiments.planning import read_plan
from wetfront.pipeline.tasks import fits
from wetfront.pipeline.tasks.builtin import TASKS

CODE = """
    from pathlib import Path
    import pyarrow.parquet as pq
    def first(x, k):
        return {"y": k * x // (x != 0), "label": f"no. {x}"}
    def total(file: Path):
        note("total")
        return {"sum": sum(pq.ParquetFile(file).read()["y"].to_pylist())}
    def twice(y, scale=2):
        note(y)
        return {"z": scale * y, "label": "mine"}
"""
TOTAL, TWICE = "grid: {file: {table_of: first}}", "cases: {table_of: first}"


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path, CODE)


@whole_runs
def test_an_edit_upstream_reaches_everything_and_the_chain_can_be_followed(cli, study, tmp_path):
    last = "task: study.py:twice, cases: {table_of: total, columns: [y: sum]}"
    study.run(last=last, total=TOTAL, first="grid: {x: [1, 2], k: 1}")
    assert study.table("last") == {"y": [3], "z": [6], "label": ["mine"]}
    study.plan(last=last, total=TOTAL, first="grid: {x: [1, 2], k: 100}")
    status, _, err = cli("run", study.file, "--out", study.out)
    assert status == 0, err
    assert study.table("last")["z"] == [600]
    traced = cli("trace", study.out / "results/last.csv")[1]
    assert all(part in traced for part in ("table of total", "gather first", "k = 100"))
    assert "REPLACED" not in traced
    assert "4 of 4 recomputed" in cli("verify", study.out, "--recompute", "--trust")[1]
    assert cli("rerun", study.out, "--out", tmp_path / "new", "--trust")[0] == 0
    assert cli("compare", study.out, tmp_path / "new")[0] == 0


def test_only_what_a_change_reaches_is_computed(study):
    study.run(first="grid: {x: [1, 2], k: 5}", total=TOTAL, twice=TWICE)
    study.calls()
    study.run(first="grid: {x: [1, 2], k: 5}, split_by: x", total=TOTAL, twice=TWICE)
    assert study.calls() == []
    study.run(first="grid: {x: [1, 2, 3], k: 5}", total=TOTAL, twice=TWICE)
    assert study.calls() == ["total", "15"]
    assert study.table("twice") == {
        **{"x": [1, 2, 3], "k": [5] * 3, "y": [5, 10, 15]},
        **{"first.label": ["no. 1", "no. 2", "no. 3"], "z": [10, 20, 30], "label": ["mine"] * 3},
    }
    study.assert_as_fresh()


@whole_runs
def test_failed_points_are_left_out_and_jobs_split_by_what_was_given(cli, study):
    first = "grid: {x: [0, 1, 2], k: 5}, on_failure: record"
    study.run(first=first, twice=f"{TWICE}, grid: {{scale: [1, 3]}}, split_by: [x, scale]")
    assert study.table("twice")["z"] == [5, 15, 10, 30]
    assert len(list(study.out.glob("results/twice/x~*/scale~*.parquet"))) == 6
    assert "leaves out failed points of first: 1" in cli("run", study.file, "--out", study.out)[2]


@whole_runs
def test_a_table_that_a_forced_run_did_not_reach_is_said_to_be_outdated(cli, study):
    study.write("""
        from pathlib import Path
        def first():
            return {"y": int(Path("../outside").read_text())}
        def twice(y):
            return {"z": 2 / y}
    """)
    (study.folder / "outside").write_text("1")
    study.run(first="grid: {}", twice=TWICE)
    (study.folder / "outside").write_text("0")
    assert cli("run", study.file, "--out", study.out, "--force", "first")[0] == 1
    said = cli("verify", study.out)[2]
    assert ("table twice" in said, "table first" in said) == (True, False)


@whole_runs
def test_rows_are_counted_and_a_nan_among_them_can_be_verified(cli, study):
    study.write("def first():\n    return {'y': [float('nan'), 3.0]}\ndef twice(y):\n    return {}")
    study.run(first="grid: {}", twice=f"{TWICE}, on_failure: record")
    assert "3 of 3 recomputed" in cli("verify", study.out, "--recompute", "--trust")[1]
    assert "1 of 2 points failed" in cli("run", study.file, "--out", study.out)[2]


def test_a_fit_feeds_the_solver_only_its_parameters():
    shared = fits._row("", None).keys() & {axis for task in TASKS.values() for axis in task.axes}
    assert shared - NAMESAKES == {"alpha", "m", "diffusivity"}


def test_built_in_tasks_feed_each_other(study):
    """A flux that was computed is no boundary condition, and one that was given is."""
    for boundary in ("boundary: dirichlet", "boundary: neumann, flux: 3"):
        tables = study.run(
            fronts=f"task: solve, grid: {{alpha: [0.5, 1], m: 2, {boundary}}}",
            shapes="task: profile, cases: {table_of: fronts}, grid: {points: 3}",
        )
        ends = tables["shapes"].groupby("alpha")
        assert list(ends["eta"].max()) == close(list(tables["fronts"]["front"]), 1e-12)
        assert list(ends["u"].max()) == close(list(tables["fronts"]["surface"]), 1e-10)


def test_a_table_is_a_built_in_tasks_input_and_a_bad_case_fails_alone(study):
    study.write(
        "def curve(t):\n    return {'front': t**0.3}\ndef cases(alpha):\n    return {'m': 2}"
    )
    tables = study.run(
        curve="grid: {t: {from: 1, to: 12, count: 12}}",
        fitted="task: fit, grid: {file: {table_of: curve}}",
        cases="grid: {alpha: [7, 1]}",
        solved="task: solve, cases: {table_of: cases}, on_failure: record",
    )
    assert tables["fitted"]["alpha"][0] == close(0.6, 1e-8)
    assert "alpha must be in (0, 1]" in tables["solved"]["failure"][0]
    assert tables["solved"]["front"][1] == close(1.0903200288377528, 1e-12)


def test_cases_bring_their_input_files_and_what_was_saved(cli, study):
    study.write("""
        from pathlib import Path
        def save(file, save_to):
            (save_to / "copy").write_text(open(file).read() * 2)
            return {"copy": save_to / "copy"}
        def read(file, copy: Path):
            return {"both": open(file).read() + "+" + copy.read_text()}
        def by_name(copy):
            return {"text": open(copy).read()}
    """)
    for word in ("a", "b"):
        write_files(study.folder, in_txt=word)
        cases = "cases: {table_of: save}"
        tables = study.run(save="grid: {file: in.txt}", read=cases, by_name=cases)
        assert list(tables["read"]["both"]) == [f"{word}+{word * 2}"]
        assert list(tables["by_name"]["text"]) == [word * 2]
    assert "3 of 3 recomputed" in cli("verify", study.out, "--recompute", "--trust")[1]


@pytest.mark.parametrize(
    ("experiments", "message"),
    [
        ({"total": TOTAL.replace("first", "total")}, "in a circle, total → total"),
        ({"total": TOTAL, "first": "cases: {table_of: total}"}, "in a circle"),
        ({"total": TOTAL.replace("first", "frist")}, "did you mean 'first'"),
        ({"total": TOTAL.replace("table_of", "tableof")}, "did you mean 'table_of'"),
        ({"total": "grid: {file: out/results/first.parquet}"}, "write {table_of: first}"),
        ({"total": "grid: {file: ./x/../out/results/first/all.parquet}"}, "{table_of: first}"),
        ({"twice": "grid: {y: results/first.parquet}"}, "write {table_of: first}"),
        ({"twice": "cases: out/results/first.csv"}, "write {table_of: first}"),
        ({"twice": "grid: {y: 1}, needs: out/results/first.csv"}, "write {table_of: first}"),
        ({"twice": f"{TWICE}, split_by: y"}, "before that table has results"),
        ({"twice": "cases: {table_of: first, columns: [x]}"}, "needs the axis y"),
        ({"s": "task: solve, grid: {alpha: {table_of: first}}"}, "alpha takes no file"),
    ],
)
def test_what_is_refused_before_any_job(cli, study, experiments, message):
    file = study.plan(**{"first": "grid: {x: 1, k: 1}"} | experiments)
    status, _, err = cli("run", file, "--out", study.out)
    assert (status, err.count("\n")) == (2, 1)
    assert message in err
    assert not study.out.exists()


def test_a_pattern_that_matches_the_runs_own_table_is_refused(study):
    study.run(first="grid: {x: 1, k: 1}")
    with pytest.raises(ValueError, match="table_of: first"):
        study.run(first="grid: {x: 1, k: 2}", total="grid: {file: 'out/*/*.parquet'}")
    assert read_plan(study.file, out=study.folder / "another").experiments["total"].files


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("task: study.py:twice, cases: {table_of: first, columns: [y: why]}", "unknown column"),
        (f"task: solve, {TWICE}, on_failure: record", "nor its cases give alpha or m"),
    ],
)
def test_a_column_that_is_not_there_is_no_points_failure(study, spec, message):
    with pytest.raises(ValueError, match=message):
        study.run(first="grid: {x: 1, k: 1}", second=spec)


def test_a_stored_plan_cannot_name_a_table_outside(cli, study, tmp_path):
    study.run(first="grid: {x: 1, k: 1}", twice=TWICE)
    plan = json.loads((path := study.out / "results/_plan.json").read_text())
    plan["experiments"][1]["cases_of"] = "../../secret"
    path.write_text(json.dumps(plan))
    assert cli("rerun", study.out, "--out", tmp_path / "new", "--trust")[0] == 2


def test_the_example_predicts_the_front_that_its_data_were_made_with(study):
    shutil.copytree(ROOT / "examples", study.folder, dirs_exist_ok=True)
    study.file = study.folder / "predict.yaml"
    table = study.run()["depths"].query("hours == 24").set_index("file")["depth"]
    for name, alpha, m, d in (("profiles", 0.8, 7, 110), ("classical", 1, 4, 20)):
        true = wetfront.solve(alpha, m, diffusivity=d).front * (24 * 60) ** (alpha / 2)
        assert table[f"synthetic_{name}.csv"] == close(true, 0.02)
