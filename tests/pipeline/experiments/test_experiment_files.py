import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import ROOT, experiment
from wetfront.pipeline.experiments.plan import path_value
from wetfront.pipeline.experiments.planning import read_plan
from wetfront.pipeline.tasks.builtin import TASKS

GOOD = """\
# α and m
experiments:
  fronts:
    task: solve
    grid:
      alpha: [0.5, 1]
      m: 2
    split_by: [alpha]
"""
BOMB = "a: &a [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"{new}: &{new} [{f'*{old}, ' * 9}]\n"
    for old, new in zip("abcdefghi", "bcdefghij", strict=True)
)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1253"])
def test_encodings_and_line_ends(tmp_path, encoding):
    path = tmp_path / "file.yaml"
    path.write_bytes(GOOD.replace("\n", "\r\n").encode(encoding))
    assert read_plan(path).experiments["fronts"].grid == {"alpha": [0.5, 1], "m": [2]}


def test_spellings_of_a_value_are_one_job(tmp_path):
    grid = "alpha: 1, m: [2, 2.0, 2e0, 1e-3, 0.30000000000000004, 0.3], boundary: [Robin, robin]"
    parts = read_plan(experiment(tmp_path, grid, "[m]")).experiments["fronts"].parts
    assert list(parts) == [f"fronts/m~{m}" for m in ("2", "0.001", "0.30000000000000004", "0.3")]


def test_ranges(tmp_path):
    grid = (
        "alpha: {from: 0.1, to: 0.4, count: 4}, m: {from: 1, to: 100, count: 3, spacing: log}, "
        "method: trapezoid, n: {from: 10, to: 100, count: 3, spacing: log}"
    )
    values = read_plan(experiment(tmp_path, grid)).experiments["fronts"].grid
    assert [values[axis] for axis in ("alpha", "m", "n")] == [
        [0.1, 0.2, 0.3, 0.4],
        [1, 10, 100],
        [10, 32, 100],
    ]


@given(st.floats(1e-300, 1e300))
def test_no_number_is_rounded_in_a_path(value):
    assert float(path_value(TASKS["solve"].axes["diffusivity"].canonical(value))) == value


@given(st.text(min_size=1), st.text(min_size=1))
def test_text_is_safe_and_distinct_in_a_path(one, other):
    assert all(c.isascii() and (c.isalnum() or c in "+-_.~") for c in path_value(one))
    assert len(path_value(one)) <= 100
    assert (path_value(one) == path_value(other)) == (one == other)


def test_every_numeric_axis_of_every_task_is_checked():
    for task in TASKS.values():
        for axis in (axis for axis in task.axes.values() if axis.kind is not str):
            with pytest.raises(ValueError, match="finite"):
                axis.canonical(float("nan"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "split_by",
            "splitby",
            "line 8, at experiments.fronts.splitby: unknown key 'splitby' (did you",
        ),
        ("experiments:", "experiment:", "line 2, at experiment: unknown key"),
        ("task: solve", "task: slove", "line 4, at experiments.fronts.task: unknown task"),
        ("    task: solve\n", "", "'task' is missing"),
        ("m: 2", "m: 2\n      m: 3", 'line 8: found duplicate key "m"'),
        ("m: 2", "mm: 2", "line 7, at experiments.fronts.grid.mm: unknown axis"),
        ("      m: 2\n", "", "needs the axis m"),
        (
            "[0.5, 1]",
            "[0.5, 1.5]",
            "line 6, at experiments.fronts.grid.alpha: alpha must be in (0, 1]",
        ),
        ("m: 2", "m: .nan", "finite"),
        ("m: 2", "m: true", "m must be a finite number"),
        ("m: 2", "m: [[2]]", "expected a number"),
        ("m: 2", "m: []", "at least one"),
        ("m: 2", "m: [2", "not valid YAML"),
        ("m: 2", "m: !!python/name:os.getcwd", "not valid YAML"),
        ("m: 2", "m: {from: 0, to: 1, count: 3, spacing: log}", "positive ends"),
        ("m: 2", "m: {from: 1, to: 2, count: 1e9}", "limit of 1,000,000"),
        (
            "m: 2",
            "m: &r {from: 1, to: 2, count: 1e6}\n      diffusivity: *r",
            "limit of 10,000,000",
        ),
        ("[0.5, 1]", "{from: 0.1, to: 1, count: 6000}", "limit of 5,000"),
        ("m: 2", "m: 2\n      n: 100", "add method: trapezoid"),
        ("m: 2", "m: 2\n      flux: 1", "not flux"),
        ("[alpha]", "[n]", "line 8, at experiments.fronts.split_by: unknown axis 'n'"),
        *(
            ("fronts:", f"{name}:", "safe in a path")
            for name in ("../up", "a b", "_logs", "12", '"a\\n"')
        ),
        ("# α and m", "version: 2", "only format"),
        ("# α and m", "paper: true", "needs an experiment exponents"),
        ("# α and m", BOMB, "more than 200,000"),
        ("# α and m", "#" * 300_000, "limit of 0.25 MB"),
        (GOOD, "", "expected a mapping"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_name_the_place_and_touch_nothing(cli, tmp_path, old, new, message):
    path = tmp_path / "file.yaml"
    path.write_text(GOOD.replace(old, new), encoding="utf-8")
    status, _, err = cli("run", path, "--out", tmp_path / "out")
    assert (status, err.count("\n")) == (2, 1)
    assert message in err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--cores", "0"), "--cores"),
        (("--partition", "short"), "--profile slurm"),
        (("--profile", "mine", "--account", "a b"), "not a Slurm account"),
    ],
)
def test_bad_options(cli, tmp_path, options, message):
    status, _, err = cli("run", ROOT / "examples/atlas.yaml", "--out", tmp_path / "out", *options)
    assert status == 2
    assert message in err


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ("free: dry, fix_dry: 0", "choose one"),
        ("t_min: 5, t_max: 1", "swap"),
        ("fix_m: 1e6", "m must"),
    ],
)
def test_fit_options_are_checked_before_any_job(tmp_path, grid, message):
    (tmp_path / "a.csv").touch()
    with pytest.raises(ValueError, match=message):
        read_plan(experiment(tmp_path, f"file: a.csv, {grid}", task="fit"))


def test_a_users_own_file_is_not_overwritten(cli, tmp_path):
    (tmp_path / "results").mkdir()
    (tmp_path / "results/atlas.csv").write_text("mine")
    assert cli("run", ROOT / "examples/atlas.yaml", "--out", tmp_path)[0] == 2
    assert (tmp_path / "results/atlas.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("experiment", "remedy"),
    [
        (r'{task: solve, cases: "data\01.csv"}', "single quotes"),
        (r'{task: fit, grid: {file: "\ud800"}}', "single quotes"),
        (f"{{task: fit, grid: {{file: {'x' * 300}}}}}", "shorter name"),
        ("{task: mu, grid: {n: {from: -1e308, to: 1e308, count: 3}}}", "between from and to"),
    ],
    ids=["null", "surrogate", "long name", "wide range"],
)
def test_what_the_system_would_refuse_is_bad_input(cli, tmp_path, experiment, remedy):
    (tmp_path / "a.yaml").write_text(f"experiments: {{a: {experiment}}}")
    status, _, err = cli("run", tmp_path / "a.yaml", "--out", tmp_path / "out")
    assert status == 2
    assert remedy in err


def test_recording_failures_is_another_job(tmp_path):
    """Else a part with a recorded failure would pass for complete under on_failure: stop."""

    def key(on_failure):
        spec = f"task: solve, grid: {{alpha: 1, m: 1}}, on_failure: {on_failure}"
        (tmp_path / "a.yaml").write_text(f"experiments: {{a: {{{spec}}}}}")
        return read_plan(tmp_path / "a.yaml").experiments["a"].parts["a/all"].key

    assert key("stop") == key("stop") != key("record")
