import os
import shutil
import subprocess
import sys

from tests.helpers import ROOT, execute, only_in_full

CALL = (
    "import wetfront as w; law, wet = w.laws.Power(1, 0), w.faces.Moisture(1); "
    "print(w.simulate(1, law, 1, [99], initial=0, face=wet).uptake.round(3))"
)


def test_other_commands_load_no_numba():
    code = (
        "import sys, wetfront.pipeline.tasks.builtin; from wetfront.cli.main import main; "
        "main(['solve', '--alpha', '1', '--law', 'gardner', '--ks', '1', '--a', '1']); "
        "assert not {'numba', 'llvmlite'} & set(sys.modules)"
    )
    assert "sorptivity" in execute(sys.executable, "-c", code).stdout


@only_in_full("it compiles several times")
def test_the_cache_serves_many_jobs_and_a_read_only_installation(tmp_path):
    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    kernel = tmp_path / "src/wetfront/solvers/specimen/kernel"
    (kernel / "__pycache__").touch()  # in which not even root can write
    plain = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}

    def said(count, home="cache"):
        paths = {"PYTHONPATH": tmp_path / "src", "XDG_CACHE_HOME": tmp_path / home}
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        jobs = [
            subprocess.Popen([sys.executable, "-c", CALL], env=plain | paths, **options)
            for _ in range(count)
        ]
        printed, messages = zip(*(job.communicate() for job in jobs), strict=True)
        assert set(printed) == {"[1.]\n"}, messages
        return "".join(messages)

    assert "compiling the solver" in said(3)
    assert said(6) == ""
    with (kernel / "lookup.py").open("a") as file:  # which Numba itself would not notice
        file.write("# changed\n")
    assert said(1).count("compiling the solver") == 1
    (tmp_path / "file").touch()
    assert "set NUMBA_CACHE_DIR" in said(1, home="file")
