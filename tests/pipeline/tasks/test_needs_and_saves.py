"""What a task reads beside its code, and what it saves."""

import shutil
import sysconfig
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest
from rocrate.rocrate import ROCrate

from tests.helpers import execute, write_files
from tests.pipeline.study import Study
from wetfront import ConvergenceError
from wetfront.pipeline.experiments.planning import read_plan

KERNEL = """
    #include <Python.h>
    long constant(void) { return K; }
    static PyObject *get(PyObject *self, PyObject *none) { return PyLong_FromLong(K); }
    static PyMethodDef methods[] = {{"constant", get, METH_NOARGS}, {NULL}};
    static PyModuleDef module = {PyModuleDef_HEAD_INIT, "kernel", NULL, -1, methods};
    PyMODINIT_FUNC PyInit_kernel(void) { return PyModule_Create(&module); }
"""
SAVES = """
    def s(x, save_to):
        note(x)
        if x:
            (save_to / "deep").mkdir()
            (save_to / "deep/a b.txt").write_text(str(10 * x))
        return {"y": 1 / (x - 9), "where": f"{save_to}/deep"}
"""


@pytest.mark.skipif(
    not (shutil.which("gcc") and Path(sysconfig.get_path("include"), "Python.h").exists()),
    reason="it compiles a module, with gcc and Python's headers",
)
@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("kernel.so", "import kernel\ndef s(): return {'y': kernel.constant()}"),
        (
            f"kernel{EXTENSION_SUFFIXES[0]}",
            "def s():\n import kernel\n return {'y': kernel.constant()}",
        ),
        (
            "libk.so",
            "import ctypes, os\nlib = ctypes.CDLL(os.path.dirname(__file__) + '/libk.so')\n"
            "def s(): return {'y': lib.constant()}",
        ),
    ],
    ids=["module", "tagged, and imported late", "ctypes"],
)
def test_a_compiled_module_is_copied_hashed_and_traced(cli, tmp_path, name, code):
    study = Study(tmp_path, code)
    write_files(tmp_path, kernel_c=KERNEL)
    for k in (3, 4):
        include = f"-I{sysconfig.get_path('include')}"
        execute(
            "gcc", "-shared", "-fPIC", f"-DK={k}", include, "kernel.c", "-o", name, cwd=tmp_path
        )
        assert study.run(s="grid: {}")["s"]["y"][0] == k
    (tmp_path / name).unlink()
    assert f"code {name}, sha256" in cli("trace", study.out / "results/s.csv")[1]
    assert "1 of 1 recomputed" in cli("verify", study.out, "--recompute", "--trust")[1]


def test_needs_are_copied_and_found_in_every_usual_way(cli, tmp_path):
    code = """
        import importlib, subprocess
        from pathlib import Path
        EARLY = open("../k.txt").read()
        def s(name):
            model = importlib.import_module(f"models.{name}")
            beside = (Path(__file__).parent / "models/more.txt").read_text()
            return {"y": EARLY + model.M + beside + subprocess.getoutput("./tool.sh")}
    """
    study = Study(tmp_path / "study", code)
    files = {"k_txt": "1", "study__models__a_py": "from far import M", "study__far_py": "M = '1'"}
    files |= {"study__models__more_txt": "1", "study__tool_sh": "#!/bin/sh\necho 1"}
    write_files(tmp_path, **files)
    (study.folder / "tool.sh").chmod(0o755)
    (study.folder / "models/.secret").touch()
    spec = "grid: {name: a}, needs: [../k.txt, models/, '*.sh']"
    assert study.run(s=spec)["s"]["y"][0] == "1111"
    for name, y in zip(
        list(files)[:1] + list(files)[2:], ("2111", "2211", "2221", "2222"), strict=True
    ):
        write_files(tmp_path, **{name: files[name].replace("1", "2")})
        assert study.run()["s"]["y"][0] == y
    assert not list(study.out.rglob(".secret"))
    moved = shutil.move(study.out, tmp_path / "moved")
    shutil.rmtree(study.folder)
    assert "1 of 1 recomputed" in cli("verify", moved, "--recompute", "--trust")[1]


def test_a_need_with_an_absolute_path_is_tracked_and_not_named(tmp_path):
    need = tmp_path / "k.txt"
    study = Study(tmp_path / "study", f"def s():\n    return dict(y=open({str(need)!r}).read())")
    for k in "12":
        need.write_text(k)
        assert study.run(s=f"needs: {need}")["s"]["y"][0] == k
    assert '"task": "study.py:s"' in (study.out / "results/manifest.json").read_text()


def test_a_needed_folder_leaves_out_the_runs_in_it(tmp_path):
    study = Study(tmp_path, "def s():\n    note()\n    return {'y': 1}")
    for _ in range(2):
        study.run(s="needs: .")
    assert len(study.calls()) == 1


@pytest.mark.parametrize(
    ("spec", "message"),
    [("needs: none.txt", "it needs none.txt"), ("task: solve, needs: run.yaml", "a built-in task")],
)
def test_needs_that_are_refused(tmp_path, spec, message):
    with pytest.raises(ValueError, match=message):
        read_plan(Study(tmp_path, "def s(): pass").plan(s=spec))


def saved(study):
    return [
        each and (study.out / each / "deep/a b.txt").read_text()
        for each in study.table("s")["save_to"]
    ]


def test_saved_files_are_results(cli, tmp_path):
    study = Study(tmp_path, SAVES)
    table = study.run(s="grid: {x: [0, 1, 2, 9]}, on_failure: record")["s"]
    assert saved(study) == [None, "10", "20", None]
    assert table["where"][1] == f"{table['save_to'][1]}/deep"
    name = f"{table['where'][1]}/a b.txt"
    assert len(list(study.out.rglob("a b.txt"))) == 2
    assert name in {entity["name"] for entity in ROCrate(study.out).data_entities}
    assert "task study.py:s" in cli("trace", study.out / name)[1]
    study.assert_as_fresh()
    (study.out / name).write_text("11")
    assert f"changed: {name}" in cli("verify", study.out)[1]
    study.run()
    assert (study.calls(), saved(study)[1]) == (["1"], "10")


def test_saved_files_stay_until_they_are_replaced(cli, tmp_path):
    study = Study(tmp_path, SAVES)
    study.run(s="grid: {x: [1, 2]}")
    study.write(SAVES.replace("10 *", "30 *"))
    with pytest.raises(ConvergenceError):
        study.run(s="grid: {x: [1, 2, 9]}")
    assert saved(study) == ["10", "20"]
    study.calls()
    study.run(s="grid: {x: [1, 2]}, split_by: x")
    assert (study.calls(), saved(study)) == ([], ["30", "60"])
    assert cli("verify", study.out)[0] == 0


def test_a_recorded_slip_loses_no_saved_file_and_an_earlier_part_claims_none(cli, tmp_path):
    study = Study(tmp_path, "")
    for code in (SAVES, SAVES.replace("10 * x", "10 * xx"), SAVES):
        study.calls()
        study.write(code)
        study.run(s="grid: {x: [1, 2]}, on_failure: record")
    assert (study.calls(), saved(study)) == ([], ["10", "20"])
    study.write(SAVES.replace("if x:", "if x > 1:"))
    study.run(s="grid: {x: [1, 2]}, split_by: x")
    assert (saved(study), cli("verify", study.out)[0]) == ([None, "20"], 0)


def test_recomputing_writes_nowhere(cli, tmp_path, monkeypatch):
    code = """
        from pathlib import Path
        def s(save_to):
            for folder in (save_to, Path(), Path(__file__).parent):
                (folder / "x").write_text("x")
            return {"y": 1}
        def given(save_to):
            Path(save_to).write_text("x")
            return {"y": 1}
    """
    study = Study(tmp_path, code)
    study.run(s="grid: {}", given="grid: {save_to: mine.txt}")
    (study.out / "mine.txt").unlink()
    monkeypatch.chdir(study.out)
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    assert "2 of 2 recomputed" in cli("verify", ".", "--recompute", "--trust")[1]
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before
