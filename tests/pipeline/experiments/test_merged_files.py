"""Several --configfile, for plain Snakemake."""

import sys

import pytest

from tests.helpers import ROOT, execute, write_files
from wetfront.pipeline.experiments.planning import read_plan

FIRST = "experiments:\n  a: {task: solve, grid: {m: {from: 1, to: 3, count: 2}, alpha: 1}}"
SECOND = "experiments:\n  a: {grid: {m: {count: 3}}}\n  b: {task: solve, cases: cases.csv}"


@pytest.fixture
def files(tmp_path):
    write_files(tmp_path, first_yaml=FIRST, b__second_yaml=SECOND, b__cases_csv="alpha,m\n1,2")
    return tmp_path / "first.yaml", tmp_path / "b/second.yaml"


def test_mappings_merge_and_paths_start_at_their_own_file(files):
    plan = read_plan(*files, base=ROOT / "config.yaml")
    assert list(plan.experiments) == ["a", "b"]
    assert plan.experiments["a"].grid == {"m": [1, 2, 3], "alpha": [1]}
    files[1].write_bytes(plan.text)
    assert read_plan(files[1]).to_json() == plan.to_json()


def test_a_refusal_names_the_file_at_fault(files):
    files[1].write_text("\nexperiments: {a: {grid: {alpha: 2}}}")
    with pytest.raises(ValueError, match="second.yaml, line 2, at experiments.a.grid.alpha"):
        read_plan(*files)


def test_a_file_that_only_amends_is_merged_into_the_papers(files):
    files[0].write_text("experiments: {gronwall: {grid: {n: 50}}}")
    plan = read_plan(files[0], base=ROOT / "config.yaml")
    assert plan.paper
    assert plan.experiments["gronwall"].grid == {"mu": [0.5, 1, 2.5], "n": [50]}


@pytest.mark.parametrize("between", [[], ["--configfile"]])
def test_snakemake_takes_both(files, tmp_path, between):
    command = (sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-n", "-d", "work")
    done = execute(*command, "--configfile", "first.yaml", *between, "b/second.yaml", cwd=tmp_path)
    assert "results/a.parquet" in done.stdout
    assert "results/b.parquet" in done.stdout
