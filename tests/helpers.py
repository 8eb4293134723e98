import contextlib
import os
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[1]
BOUNDARIES = ("dirichlet", "neumann", "robin")
WETFRONT = (sys.executable, "-m", "wetfront")
FULL = os.environ.get("WETFRONT_FULL_TESTS") == "1"


def measured(name):
    """The path of a published data set. Without that very file, the test is skipped."""
    path = Path(os.environ.get("WETFRONT_DATA", ROOT.parent / "shared/data"), name)
    if not path.is_file():
        pytest.skip(f"WETFRONT_DATA has no {name}; see docs/examples/real-data.md")
    return path


def only_in_full(reason):
    return pytest.mark.skipif(not FULL, reason=f"{reason}; set WETFRONT_FULL_TESTS=1, as CI does")


def reference(name):
    return pd.read_csv(ROOT / f"tests/reference/{name}.csv")


def close(expected, rel):
    """Without approx's absolute tolerance, which would pass any two tiny numbers."""
    return pytest.approx(expected, rel=rel, abs=0)


def execute(*command, status=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def snakemake(*arguments, **options):
    """Run plain Snakemake, and return all that it said."""
    done = execute(sys.executable, "-m", "snakemake", *arguments, **options)
    return done.stdout + done.stderr


def heed_ctrl_c():
    """For preexec_fn. A process started in a script's background inherits an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def copy_of_checkout(folder):
    """What a clone would hold."""
    junk = (".*", "__pycache__", "results", "dist", "site", "ro-crate-metadata.json", "tests")
    shutil.copytree(ROOT, folder, symlinks=True, ignore=shutil.ignore_patterns(*junk))
    return folder


def experiment(folder, grid, split_by="[]", task="solve", name="fronts"):
    path = folder / "experiment.yaml"
    spec = f"task: {task}\n    grid: {{{grid}}}\n    split_by: {split_by}"
    path.write_text(f"experiments:\n  {name}:\n    {spec}\n", encoding="utf-8")
    return path


def modified(folder, pattern="**/*.parquet"):
    return {p.relative_to(folder).as_posix(): p.stat().st_mtime_ns for p in folder.glob(pattern)}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def assert_csv_holds(path, frame):
    """pandas, polars and DuckDB, with their defaults, each read the CSV to the frame's values."""
    import duckdb
    import polars

    def plain(values):
        return [None if pd.isna(value) else value for value in values]

    ducked = duckdb.read_csv(str(path))
    readings = {
        "pandas": pd.read_csv(path).to_dict("list"),
        "polars": polars.read_csv(path).to_dict(as_series=False),
        "duckdb": dict(zip(ducked.columns, zip(*ducked.fetchall(), strict=True), strict=True)),
    }
    for reader, columns in readings.items():
        assert list(columns) == list(frame), reader
        for name, values in columns.items():
            # pandas' default parser is not exact in the last digits, and "" is no text to most.
            expected = [None if value == "" else value for value in plain(frame[name].tolist())]
            found = [None if value == "" else value for value in plain(values)]
            if reader == "pandas":
                expected = [close(v, 1e-12) if isinstance(v, float) else v for v in expected]
            assert found == expected, (reader, name)


def write_files(folder, **files):
    """study_py="…" writes study.py, and lib__tools_py="…" lib/tools.py."""
    for name, content in files.items():
        path = folder / ".".join(name.replace("__", "/").rsplit("_", 1))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(content).lstrip("\n"), encoding="utf-8")


def computed(file, out, force=()):
    """Do a file's sweeps and gatherings in this process, without Snakemake. Return the tables."""
    from wetfront.pipeline.experiments.gather import gather
    from wetfront.pipeline.experiments.planning import read_plan
    from wetfront.pipeline.experiments.sweep import sweep
    from wetfront.pipeline.provenance.manifest import write_manifest
    from wetfront.pipeline.running.folder import claimed

    plan = read_plan(file, out=out)
    with claimed(out, plan, plan.jobs(), force), contextlib.chdir(out):
        for name, each in plan.experiments.items():
            for job in each.parts.values():
                sweep(job.outputs[0])
            gather(name)
        write_manifest()
    return {name: pd.read_parquet(out / each.table) for name, each in plan.experiments.items()}
