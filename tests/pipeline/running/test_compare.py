import pytest

from tests.helpers import computed, write_files
from wetfront import ConvergenceError


@pytest.fixture
def compared(cli, tmp_path):
    """Compare two runs, each given as what its function returns and its experiment's settings."""

    def compare(*sides):
        for name, (returned, spec) in zip("ab", sides, strict=True):
            task = "'study.py:f'" if returned else "solve"
            code = f"def f(k, j=0):\n    return {returned}"
            write_files(
                tmp_path, study_py=code, x_yaml=f"experiments: {{t: {{task: {task}, {spec}}}}}"
            )
            computed(tmp_path / "x.yaml", tmp_path / name)
        status, out, _ = cli("compare", tmp_path / "a", tmp_path / "b")
        return status, out.replace(f"{tmp_path}/", "")

    return compare


def test_rows_are_matched_by_their_axes_and_not_their_order(compared):
    rows = "[{'y': k}, {'y': j + 0.5}]"
    status, out = compared(
        (rows, "grid: {k: [1, 2], j: [3, 4]}"),
        (rows, "grid: {j: [4.0, 3], k: [2, 1]}, split_by: k"),
    )
    assert status == 0
    assert "8 rows in both" in out
    assert "y: identical" in out


def test_the_largest_difference_where_it_lies_and_the_code(compared):
    grid = "grid: {k: [1, 2, 3]}"
    status, out = compared(
        ("{'y': 4.0, 's': 'a', 'z': 1.0}", grid),
        ("{'y': [4.5, 5, 4][k - 1], 's': 'aab'[k - 1], 'z': 1 + 1e-12}", grid),
    )
    assert status == 1
    assert "! y: largest difference 1 (relative 0.2): 4.0 against 5.0 at k = 2" in out
    assert "! s: 1 rows differ: 'a' against 'b' at k = 3" in out
    assert "    z: largest difference 1e-12" in out
    assert "differs in code, study.py: sha256" in out


def test_rows_that_one_side_has(compared):
    status, out = compared(("", "grid: {alpha: 1, m: [1, 2]}"), ("", "grid: {alpha: 1, m: [2, 3]}"))
    assert status == 1
    assert "1 rows only in a: alpha = 1, m = 1" in out
    assert "1 rows only in b: alpha = 1, m = 3" in out
    assert "differs in settings, m: 1, 2 against 2, 3" in out


def test_an_axis_that_one_side_leaves_to_its_default(compared):
    grid = "grid: {alpha: 1, m: 2"
    status, out = compared(("", grid + "}"), ("", grid + ", boundary: [robin, dirichlet]}"))
    assert status == 1
    assert "only in b: alpha = 1, m = 2, boundary = robin" in out
    assert "front: identical" in out


@pytest.mark.parametrize(
    ("one", "other", "settings", "expected"),
    [
        ("{'y': 1.0}", "{'y': 1.001}", "tolerance: 0.01", 0),
        ("{'y': 1.0}", "{'y': 1.02}", "tolerance: 0.01", 1),
        ("{'y': float('nan')}", "{'y': float('nan')}", "", 0),
        ("{'y': 1.0}", "{'y': None}", "", 1),
        ("{'y': 1.0}", "{'y': float('inf')}", "", 1),
        ("{'y': 1.0}", "{'y': 'one'}", "", 1),
        ("{'y': 1.0}", "{'y': 1.0, 'z': 2}", "", 1),
        ("1 / 0", "[][0]", "on_failure: record", 0),
        ("1 / 0", "{}", "on_failure: record", 1),
        ("[]", "[]", "", 0),
    ],
)
def test_the_status(compared, one, other, settings, expected):
    spec = f"grid: {{k: 1}}, {settings}"
    assert compared((one, spec), (other, spec))[0] == expected


def test_an_own_tasks_default_and_replicates(compared, tmp_path):
    write_files(tmp_path, one_csv="id,k\na,1\nb,1\nc,2", two_csv="id,k\nb,1\nc,2")
    row = "{'y': k + j}"
    out = compared((row, "cases: one.csv"), (row, "cases: two.csv, grid: {j: [5, 0]}"))[1]
    assert "1 rows only in a: id = a, k = 1" in out
    assert "2 rows in both" in out
    assert "y: identical" in out


def test_a_table_that_the_latest_run_failed_to_make_is_named(cli, compared, tmp_path):
    compared(*[("{'y': k}", "grid: {k: 1}")] * 2)
    with pytest.raises(ConvergenceError):
        compared(*[("1 / 0", "grid: {k: 1}")] * 2)
    assert "from an earlier run" in cli("compare", tmp_path / "a", tmp_path / "b")[1]
    assert "from an earlier run" in cli("verify", tmp_path / "a")[2]


def test_the_stricter_tolerance_holds(compared):
    loose, strict = ("{'y': 1.0}", "grid: {k: 1}, tolerance: 0.1"), ("{'y': 1.01}", "grid: {k: 1}")
    assert compared(loose, strict)[0] == compared(strict, loose)[0] == 1


def test_a_point_that_no_longer_fails_is_named(cli, compared, tmp_path, monkeypatch):
    side = ("{'y': __import__('os').environ['MENDED']}", "grid: {k: 1}, on_failure: record")
    compared(side, side)
    monkeypatch.setenv("MENDED", "yes")
    status, out, _ = cli("verify", tmp_path / "a", "--recompute", "--trust")
    assert status == 1
    assert "recorded as failed, and succeeds now" in out
