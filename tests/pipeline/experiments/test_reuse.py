"""A point is computed once, and the table is that of a fresh run."""

import json
import signal
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wetfront
from tests.helpers import ROOT, WETFRONT, execute, modified, wait_for, write_files
from tests.pipeline.study import Study, whole_runs
from wetfront.pipeline.provenance import environment

CODE = """
    import helper
    def s(a, b, c=1):
        note(a, b, c)
        return {"y": helper.g(a) * b * c, "word": "ok"}
"""
FIRST = "grid: {a: [1, 2], b: [1, 2]}, split_by: [a]"


@pytest.fixture
def study(tmp_path):
    write_files(tmp_path, helper_py="def g(a): return 2 * a")
    study = Study(tmp_path, CODE)
    study.run(s=FIRST)
    assert len(study.calls()) == 4
    return study


@pytest.mark.parametrize(
    ("spec", "new"),
    [
        (FIRST.replace("a: [1, 2]", "a: [1, 2, 3]"), ["3 1 1", "3 2 1"]),
        (FIRST.replace("b: [1, 2]", "b: [1, 3, 2]"), ["1 3 1", "2 3 1"]),
        (FIRST.replace("a: [1, 2]", "a: [1, 1.5, 2]"), ["1.5 1 1", "1.5 2 1"]),
        (FIRST.replace("b: [1, 2]", "b: [1, 0.5, 2]"), ["1 0.5 1", "2 0.5 1"]),
        ("grid: {a: 1, b: 2, c: [1, 5]}", ["1 2 5"]),
        ("grid: {b: [2, 1], a: [2, 1]}", []),
        (FIRST.replace("[a]", "[b, a]"), []),
        (f"{FIRST}, on_failure: record, timeout: 60, memory: 9000, threads: 2", []),
        ("grid: {a: 1.0, b: 2}", ["1.0 2 1"]),  # y is now 4.0, and not 4
    ],
)
def test_only_new_points_are_computed(study, spec, new):
    study.run(s=spec)
    assert study.calls() == new
    study.assert_as_fresh()
    study.run(s=FIRST)
    assert study.calls() == []
    assert study.table("s")["y"] == [2, 4, 4, 8]


VALUES = st.lists(st.sampled_from([1, 2, 3, 0.5]), min_size=1, max_size=3, unique=True)
GRIDS = st.tuples(VALUES, VALUES, st.sampled_from(["[]", "[a]", "[b, a]"]))


@settings(max_examples=8)
@given(st.lists(GRIDS, min_size=2, max_size=3))
def test_any_history_gives_the_formula_and_repeats_no_call(tmp_path_factory, history):
    code = "def s(a, b):\n    note(a, b)\n    return {'y': a - 2 * b, 'name': f'run {a}'}"
    study = Study(tmp_path_factory.mktemp("history"), code)
    for a, b, split in history:
        study.run(s=f"grid: {{a: {a}, b: {b}}}, split_by: {split}")
        table = study.table("s")
        assert sorted(zip(table["a"], table["b"], strict=True)) == sorted(
            (x, y) for x in a for y in b
        )
        y = [x - 2 * y for x, y in zip(table["a"], table["b"], strict=True)]
        assert repr(table["y"]) == repr(y)
        assert table["name"] == [f"run {x}" for x in table["a"]]
    calls = study.calls()
    assert len(set(calls)) == len(calls)


def test_a_new_row_of_cases_and_replicates(tmp_path):
    code = "import os\ndef s(a):\n    note(a)\n    return {'draw': os.urandom(8).hex()}"
    study = Study(tmp_path, code)
    write_files(tmp_path, cases_csv="a,name\n1,x\n1,y\n")
    first = study.run(s="cases: cases.csv")["s"]["draw"].tolist()
    assert (study.calls(), len(set(first))) == (["1", "1"], 2)
    write_files(tmp_path, cases_csv="a,name,remark\n2,w,new\n1,x,\n1,why,\n1,z,\n")
    table = study.run(s="cases: cases.csv, split_by: name")["s"]
    assert study.calls() == ["2", "1"]
    assert (table["draw"][1:3].tolist(), table["name"][2]) == (first, "why")


def test_a_new_column_of_cases_computes_only_where_it_is_filled(tmp_path):
    study = Study(tmp_path, "def s(a, n=None):\n    note(a)\n    return {'y': n}")
    for cases, new in (("a\n1\n2\n", ["1", "2"]), ("a,n\n1,\n2,\n3,7\n", ["3"])):
        write_files(tmp_path, cases_csv=cases)
        study.run(s="cases: cases.csv")
        assert study.calls() == new


@whole_runs
def test_the_run_says_when_whole_points_stand_for_fractional_ones(cli, study):
    file = study.plan(s="grid: {a: [1, 1.5], b: 1}")
    assert "s keeps points that got a as a whole" in cli("run", file, "--out", study.out)[2]


def test_an_input_file_counts_by_its_content(tmp_path):
    code = "def s(file='a.txt'):\n    note()\n    return {'y': open(file).read()}"
    study = Study(tmp_path, code)
    for content, calls in (("1", 1), ("2", 1), ("1", 0)):
        write_files(tmp_path, a_txt=content)
        assert (study.run(s="grid: {}")["s"]["y"][0], len(study.calls())) == (content, calls)


def test_a_built_in_task_computes_only_the_new(tmp_path):
    study = Study(tmp_path, "")
    study.run(s="task: solve, grid: {alpha: 1, m: [1, 2]}")
    study.run(s="task: solve, grid: {alpha: 1, m: [1, 2], boundary: [dirichlet, robin]}")
    assert "computed: 2, kept from before: 2" in wetfront.open_run(study.out).trace("s")
    study.assert_as_fresh()


@pytest.mark.parametrize(
    "damage", [lambda text: text[:-9], lambda text: text.replace(":4,", ":5,")]
)
def test_a_damaged_point_is_computed_again(study, damage):
    journal = sorted(study.out.rglob("*.jsonl"))[0]
    journal.write_text(damage(journal.read_text()))
    study.run(s="grid: {a: [1, 2], b: [1, 2]}")
    assert (study.calls(), study.table("s")["y"]) == (["1 2 1"], [2, 4, 4, 8])


def test_a_recorded_failure_stands_until_something_changes_for_it(tmp_path):
    study = Study(tmp_path, "def s(a):\n    note(a)\n    return {'y': 1 / a}")
    for more, new in (("0, 1]}", ["0", "1"]), ("0, 1, 2]}", ["2"]), ("0, 1]}, timeout: 9", ["0"])):
        study.run(s=f"on_failure: record, grid: {{a: [{more}")
        assert study.calls() == new
    for new in (["0", "3"], ["0"]):
        with pytest.raises(wetfront.ConvergenceError, match="a = 0 failed"):
            study.run(s="grid: {a: [0, 1, 3]}")
        assert study.calls() == new


def test_slips_that_are_recorded_cost_no_point_and_old_versions_go(study):
    for slip in ("2 * b", "2 * aa", "2 * aaa"):
        write_files(study.folder, helper_py=f"def g(a): return {slip}")
        assert study.run(s=f"{FIRST}, on_failure: record")["s"]["failure"].notna().all()
    study.calls()
    for factor, calls in ((2, 0), (3, 4), (2, 0), (4, 4), (3, 4)):
        write_files(study.folder, helper_py=f"def g(a): return {factor} * a")
        assert (study.run()["s"]["y"][0], len(study.calls())) == (factor, calls)
    assert len(list(study.out.glob("results/_points/s/*"))) == 2


@pytest.mark.parametrize("plain", [False, True], ids=["wetfront run", "snakemake"])
@whole_runs
def test_a_typo_loses_nothing_and_is_not_taken_for_done(cli, study, plain):
    command = (*WETFRONT, "run", study.file, "--out", study.out)
    if plain:
        command = (sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-c2")
        command += ("-d", study.out, "--configfile", study.file)
    before = modified(study.out)
    write_files(study.folder, helper_py="def g(a): return 2 * aa")
    for _ in range(1 + plain):
        execute(*command, status=1)
    assert modified(study.out) == before
    assert cli("verify", study.out)[0] == 0
    with pytest.warns(UserWarning, match="from an earlier run"):
        assert list(wetfront.open_run(study.out)["s"]["y"]) == [2, 4, 4, 8]
    study.calls()
    write_files(study.folder, helper_py="def g(a): return 2 * a")
    execute(*command)
    assert study.calls() == []


@whole_runs
def test_force_computes_one_experiment_anew(cli, study):
    study.run(s=FIRST, other=f"task: study.py:s, {FIRST}")
    study.calls()
    command = ("run", study.file, "--out", study.out, "--force")
    assert "did you mean 'other'" in cli(*command, "otter")[2]
    planned = cli(*command, "s", "--dry-run")[1]
    assert "results/s/a~2.parquet" in planned
    assert "other.parquet" not in planned
    assert cli(*command, "s")[0] == 0
    assert len(study.calls()) == 4


@whole_runs
def test_a_killed_job_loses_no_finished_point(tmp_path):
    code = """
        import os, time
        def s(a):
            note(a)
            time.sleep(600 * (a == 3 and "HANG" in os.environ))
            return {"y": a}
    """
    study = Study(tmp_path, code)
    file = study.plan(s="grid: {a: [1, 2, 3, 4]}, on_failure: record")
    with subprocess.Popen(["env", "HANG=1", *WETFRONT, "run", file, "--out", study.out]) as run:
        try:
            wait_for(lambda: any('"y":2' in p.read_text() for p in study.out.rglob("*.jsonl")))
            wait_for(lambda: "3" in study.log.read_text())
        finally:
            run.send_signal(signal.SIGKILL)
    study.calls()
    assert study.run()["s"]["failure"].isna().all()
    assert study.calls() == ["3", "4"]


@whole_runs
def test_rows_from_different_versions_are_said_to_be(cli, study, monkeypatch):
    older = environment.environment()
    newer = older | {"versions": older["versions"] | {"scipy": "99.0"}}
    monkeypatch.setenv(environment.INHERITED, json.dumps(newer))
    environment.environment.cache_clear()
    try:
        study.run(s="grid: {a: [1, 2], b: [1, 2, 3]}")
        words = f"scipy {older['versions']['scipy']} and 99.0"
        assert words in cli("trace", study.out / "results/s.parquet")[1]
        assert words in cli("verify", study.out)[2]
        assert words in cli("run", study.file, "--out", study.out)[2]
        with pytest.warns(UserWarning, match=words):
            wetfront.open_run(study.out)["s"]
        study.run(force=["s"])
        assert cli("verify", study.out)[2] == ""
    finally:
        environment.environment.cache_clear()
