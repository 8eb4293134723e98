"""A user's own function as a task."""

import math
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.helpers import assert_csv_holds, computed, write_files
from wetfront import ConvergenceError
from wetfront.pipeline.experiments import sweep
from wetfront.pipeline.experiments.planning import read_plan
from wetfront.pipeline.provenance.records import read_record
from wetfront.pipeline.tasks.own_rows import storable


def study(folder, code, spec="grid: {k: [1, 2]}", task="study.py:f", **more):
    run = f"experiments:\n  mine: {{task: '{task}', {spec}}}\n"
    write_files(folder, study_py=code, run_yaml=run, **more)
    return folder / "run.yaml"


def table(folder, *arguments, **options):
    return computed(study(folder, *arguments, **options), folder / "out")["mine"]


def types(folder):
    return {f.name: str(f.type) for f in pq.read_schema(folder / "out/results/mine.parquet")}


def key(file):
    return read_plan(file).experiments["mine"].gather.key


def test_every_kind_of_value_and_a_default(tmp_path):
    code = """
        from fractions import Fraction
        import numpy as np
        def f(k, on, word, scale=10):
            print("total 5")
            return {"a": k * scale, "b": np.float32(0.5), "c": np.int8(k), "d": np.bool_(not on),
                    "e": np.str_(word + 'é,"'), "f": Fraction(k, 4), "g": np.array(2.0), "k": k}
    """
    found = table(tmp_path, code, "grid: {k: [1, 2], on: true, word: x}")
    assert found.to_dict("list") == {
        **{"k": [1, 2], "on": [True] * 2, "word": ["x"] * 2, "a": [10, 20], "b": [0.5] * 2},
        **{"c": [1, 2], "d": [False] * 2, "e": ['xé,"'] * 2, "f": [0.25, 0.5], "g": [2, 2]},
    }
    assert [types(tmp_path)[name] for name in "adg"] == ["int64", "bool", "double"]
    assert_csv_holds(tmp_path / "out/results/mine.csv", found)


@pytest.mark.parametrize("split", ["[]", "[k]"])
def test_columns_widen_across_batches_and_parts(tmp_path, monkeypatch, split):
    monkeypatch.setattr(sweep, "BATCH_ROWS", 1)
    code = """
        def f(k):
            return [[{"x": 1, "s": None}], [], [{"x": 1.5, "late": True}, {"s": "a"}]][k]
    """
    found = table(tmp_path, code, f"grid: {{k: [0, 1, 2]}}, split_by: {split}")
    assert types(tmp_path) == {"k": "int64", "x": "double", "s": "string", "late": "bool"}
    assert pq.read_table(tmp_path / "out/results/mine.parquet").to_pydict() == {
        "k": [0, 2, 2],
        "x": [1, 1.5, None],
        "s": [None, None, "a"],
        "late": [None, True, None],
    }
    assert_csv_holds(tmp_path / "out/results/mine.csv", found)


def test_a_fraction_after_many_whole_values_survives_every_reader(tmp_path):
    code = "def f(k):\n    return {'x': 1.22 if k == 30000 else 1, 'tiny': k * 1e-9}"
    found = table(tmp_path, code, "grid: {k: {from: 1, to: 30000, count: 30000}}")
    assert found["x"].iloc[-1] == 1.22
    assert_csv_holds(tmp_path / "out/results/mine.csv", found)


def test_an_axis_has_the_type_that_the_function_expects(tmp_path):
    code = """
        def f(a, b, c: int, d: float, e=5, g=0.5):
            return {"types": " ".join(type(v).__name__ for v in (a, b, c, d, e, g))}
    """
    found = table(tmp_path, code, "grid: {a: 1, b: [1, 0.5], c: 1e3, d: 2, e: 1e2, g: 1}")
    assert set(found["types"]) == {"int float int float int float"}


def test_local_modules_enter_the_key_and_the_run(tmp_path):
    code = """
        import sys
        from pathlib import Path
        import yaml
        import near
        sys.path.insert(0, str(Path(__file__).parent / "lib"))
        import hidden
        def f(k):
            from pack.late import C
            return {"sum": k + near.A + hidden.B + C}
    """
    modules = {"near_py": "from far import A", "far_py": "A = 10", "lib__hidden_py": "B = 100"}
    modules |= {"pack__late_py": "from .deep import C", "pack__deep_py": "C = 1000"}
    file = study(tmp_path, code, unused_py="", **modules)
    keys = {key(file)}
    write_files(tmp_path, unused_py="# edited")
    assert key(file) in keys
    for name, text in modules.items():
        write_files(tmp_path, **{name: text + "  # edited"})
        keys.add(key(file))
    assert len(keys) == 1 + len(modules)
    assert list(computed(file, tmp_path / "out")["mine"]["sum"]) == [1111, 1112]
    record = read_record(tmp_path / "out/results/_records/gather/mine.json")
    assert len(record["code"]["files"]) == 1 + len(modules)
    assert record["versions"]["PyYAML"] == sys.modules["yaml"].__version__
    assert not {"near", "hidden", "pack", "study"} & sys.modules.keys()
    assert not list(tmp_path.rglob("__pycache__"))


def test_a_function_in_a_package_and_a_file_named_as_a_library(tmp_path):
    write_files(tmp_path, pack__two_py="TWO = 2", json_py="def f(k): return {'y': -k}")
    write_files(tmp_path, pack__main_py="from .two import TWO\ndef f(k): return {'y': TWO * k}")
    (tmp_path / "pack/__init__.py").touch()
    assert list(table(tmp_path, "", task="pack/main.py:f")["y"]) == [2, 4]
    assert list(table(tmp_path, "", task="json.py:f")["y"]) == [-1, -2]


def test_input_files_are_copied_under_their_names(tmp_path):
    code = """
        from pathlib import Path
        def f(file, offsets=Path("offset.txt")):
            return {"name": Path(file).stem, "y": int(open(file).read()) + int(offsets.read_text())}
    """
    found = table(tmp_path, code, "grid: {file: '*.dat'}", a_dat="1", b_dat="2", offset_txt="10")
    assert found[["name", "y"]].to_dict("list") == {"name": ["a", "b"], "y": [11, 12]}
    assert len([*(tmp_path / "out/results/_inputs").glob("*/*")]) == 3


@pytest.mark.parametrize(
    ("code", "task", "message"),
    [
        ("", "none.py:f", "none.py: No such file"),
        ("", "study.py", "write it as study.py:function"),
        ("def g(k): pass", "study.py:f", "study.py: unknown function 'f'; choose from g"),
        ("x = 1\ndef f(k) pass", "study.py:f", "study.py, line 2: SyntaxError"),
        ("def f(k):\n  import broken", "study.py:f", "broken.py, line 2: SyntaxError"),
        ("x = 1\nimport no_such", "study.py:f", "study.py, line 2: ModuleNotFoundError"),
        ("def f(k):\n  import no_such", "study.py:f", "study.py, line 2: no module 'no_such'"),
        ("import failing", "study.py:f", "failing.py, line 1: ZeroDivisionError"),
        ("import sys\nsys.exit(3)", "study.py:f", "study.py, line 2: SystemExit"),
        ("import random", "study.py:f", "random.py has the name of a library"),
        ("x = 1\ndef f(j=1): pass", "study.py:f", "(study.py, line 2, f) 'k'; choose from j"),
        ("x = 1\ndef f(k, j): pass", "study.py:f", "(study.py, line 2, f) needs the axis j"),
        ("def f(k, /): pass", "study.py:f", "study.py, line 1, f: k can be given only by position"),
        ("def f(k: str): pass", "study.py:f", "k is declared as str"),
    ],
)
def test_faults_that_are_found_before_any_job(cli, tmp_path, code, task, message):
    others = {"broken_py": "x = 1\n)", "failing_py": "1 / 0", "random_py": ""}
    status, _, err = cli("run", study(tmp_path, code, task=task, **others), "--out", tmp_path / "o")
    assert (status, err.count("\n")) == (2, 1)
    assert "run.yaml, line 2" in err
    assert message in err
    assert not (tmp_path / "o").exists()


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ("None", "returned the NoneType"),
        ("[0.5]", "returned the float"),
        ("{'x': [[1, 2]]}", "'x' is the list"),
        ("{'x': np.ones((2, 2))}", "'x' is the ndarray"),
        ("np.ones(2)", "arrays by name"),
        ("{'x': np.ones(2), 'y': [1]}", "'x' has 2, 'y' has 1"),
        ("{'x': np.zeros(2, 'datetime64[ns]')}", "'x' is the datetime64"),
        ("{'x': 1j}", "'x' is the complex"),
        ("{'x': 2**70}", "beyond 64 bits"),
        ("{3: 1}", "a column is called 3"),
        ("{'k': -k}", "the name of an axis"),
        ("{'failure': 0}", "needs the column 'failure'"),
        ("{'x': 'a' if k == 1 else 0.5}", "holds numbers in one row and text in another"),
    ],
)
@pytest.mark.parametrize("split", ["[]", "[k]"])
def test_a_row_that_cannot_be_stored_is_no_points_failure(tmp_path, returned, message, split):
    code = f"import numpy as np\ndef f(k):\n    return {returned}"
    with pytest.raises(ValueError, match="study.py, line 2, f") as raised:
        table(tmp_path, code, f"grid: {{k: [1, 2]}}, split_by: {split}, on_failure: record")
    assert message in str(raised.value)


def test_a_failure_stops_or_is_recorded(tmp_path):
    code = "def f(k):\n    return {'y': 1 / (k - 1), 'z': float('nan')}"
    with pytest.raises(ConvergenceError, match="k = 1 failed: study.py, line 2: ZeroDivisionError"):
        table(tmp_path, code)
    found = table(tmp_path, code, "grid: {k: [1, 2]}, on_failure: record")
    assert list(found) == ["k", "y", "z", "failure"]
    assert math.isnan(found["y"][0])
    assert (found["y"][1], pd.isna(found["failure"][1])) == (1, True)
    assert found["failure"][0] == "study.py, line 2: ZeroDivisionError: division by zero"
    record = read_record(tmp_path / "out/results/_records/gather/mine.json")
    assert (record["failed"], record["nan"]) == (1, 1)


def test_a_built_in_tasks_failure_is_recorded(tmp_path):
    spec = "grid: {alpha: 1, m: [0.1, 2], method: trapezoid, n: 10}, on_failure: record"
    found = table(tmp_path, "", spec, task="solve")
    assert "larger n" in found["failure"][0]
    assert found["front"][1] == pytest.approx(1.0903200288377528, abs=1e-5)


@pytest.mark.parametrize(
    "fault",
    [
        "open('/dev/full', 'wb', 0).write(b'x')",
        "os.kill(os.getpid(), 15)",
        "raise RuntimeError('could not save') from OSError(errno.EDQUOT, 'quota')",
        "subprocess.run('kill -TERM $$', shell=True, check=True)",
    ],
)
def test_a_fault_of_the_machine_is_never_recorded(tmp_path, fault):
    code = f"import errno, os, subprocess\ndef f(k):\n    {fault}"
    with pytest.raises(ConvergenceError, match="stopped by the machine"):
        table(tmp_path, code, "grid: {k: 1}, on_failure: record")
    assert not list(tmp_path.rglob("*.parquet"))


@pytest.mark.parametrize(
    "finding",
    [
        "import sys; sys.path.insert(0, '{folder}/lib'); from tools import K",
        "from on_the_path import K",
        "import runpy; K = runpy.run_path(__file__.replace('study.py', '01_model.py'))['K']",
        "K = int(open(__file__.replace('study.py', 'k.txt')).read()[4:])",
    ],
)
def test_a_job_runs_the_copy_however_the_code_finds_it(tmp_path, monkeypatch, finding):
    def set_k(k):
        names = ("lib__tools_py", "path__on_the_path_py", "01_model_py", "k_txt")
        write_files(tmp_path, **dict.fromkeys(names, f"K = {k}"))

    set_k(1)
    monkeypatch.syspath_prepend(tmp_path / "path")
    file = study(tmp_path, finding.format(folder=tmp_path) + "\ndef f(k): return {'K': K}")
    before = key(file)
    computed(file, tmp_path / "out")
    set_k(2)
    assert key(file) != before
    monkeypatch.chdir(tmp_path / "out")
    shutil.rmtree("results/_points")
    Path("results/mine/all.parquet").unlink()
    sweep.sweep("results/mine/all.parquet")
    assert list(pd.read_parquet("results/mine/all.parquet")["K"]) == [1, 1]


@pytest.mark.parametrize(
    "returned",
    [
        "columns | {'x': np.array([0, 0.5]), 'n': range(2)}",
        "columns | {'x': pd.Series([0, 0.5]), 'word': pd.array(['a', None])}",
        "pd.DataFrame(columns | {'k': k})",
        "pd.DataFrame(columns).set_index('x')",
        "[{'x': [0.0], 'n': 0, 'word': 'a', 'scale': k}, {'x': 0.5, 'n': 1, 'scale': k}]",
    ],
)
def test_a_frame_or_arrays_give_a_row_for_each_item(tmp_path, returned):
    code = f"""
        import numpy as np, pandas as pd
        def f(k):
            columns = dict(x=[0, 0.5], n=[0, 1], word=["a", None], scale=k)
            return {returned}
    """
    table(tmp_path, code)
    assert pq.read_table(tmp_path / "out/results/mine.parquet").to_pydict() == {
        **{"k": [1, 1, 2, 2], "x": [0, 0.5] * 2, "n": [0, 1] * 2},
        **{"word": ["a", None] * 2, "scale": [1, 1, 2, 2]},
    }
    assert [types(tmp_path)[name] for name in ("x", "n")] == ["double", "int64"]


def test_a_polars_frame_and_a_structured_array():
    import polars

    for returned in (polars.DataFrame({"x": [1, 2]}), np.array([1, 2], [("x", int)])):
        assert storable(returned, {}) == [{"x": 1}, {"x": 2}]


@pytest.mark.parametrize("name", ["wall thickness", "m-1", "2nd"])
@pytest.mark.parametrize("parameters", ["**axes", "k=1"])
def test_a_name_that_cannot_be_an_axis(tmp_path, name, parameters):
    with pytest.raises(ValueError, match=f"'{name}' cannot be an axis.*Python parameter"):
        read_plan(study(tmp_path, f"def f({parameters}): pass", f"grid: {{{name}: 1}}"))


def test_names_that_python_or_wetfront_use_can_be_axes(tmp_path):
    code = "def f(**axes): return {'sum': sum(axes.values())}"
    assert list(table(tmp_path, code, "grid: {self: 1, lambda: 2, point: 4}")["sum"]) == [7]


def test_a_duplicate_value_is_noted(tmp_path):
    plan = read_plan(study(tmp_path, "def f(k): pass", "grid: {k: [1, 2, 1.0, 3]}"))
    assert plan.experiments["mine"].grid == {"k": [1, 2, 3]}
    assert "k has duplicate values, and each counts once: 1." in plan.notes[0]


def test_habits_of_scripts(tmp_path):
    code = """
        import os, sys, collections
        from pathlib import Path
        from typing import Optional
        import pandas as pd
        os.chdir(os.path.dirname(__file__))
        sys.stdout.reconfigure(encoding="utf-8")
        def f(k: Optional[int], data: Optional[Path] = None):
            return collections.namedtuple("Row", "y z")(data.read_text() * k, pd.NA)
    """
    working = Path.cwd()
    found = table(tmp_path, code, "grid: {k: 2e0, data: a.txt}", a_txt="a")
    assert (found["y"][0], pd.isna(found["z"][0]), Path.cwd()) == ("aa", True, working)


def test_a_missing_library_is_no_points_failure(tmp_path):
    code = "def g():\n    import no_such\ndef f(k):\n    g()"
    with pytest.raises(ValueError, match="study.py, line 2: ModuleNotFoundError"):
        table(tmp_path, code, "grid: {k: 1}, on_failure: record")
