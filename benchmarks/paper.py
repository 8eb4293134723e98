"""The whole paper against as many jobs that only import the libraries and write an empty table."""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import ROOT, report, seconds_and_megabytes

EMPTY_JOB = """
import sys
import pandas, wetfront
pandas.DataFrame().to_parquet(sys.argv[1])
"""
EMPTY_WORKFLOW = """
rule all:
    input: expand("{{job}}.parquet", job=range({jobs}))
rule empty:
    output: "{{job}}.parquet"
    shell: "'{python}' empty.py {{output}}"
"""


def main() -> None:
    snakemake = ("-m", "snakemake", "--cores", "all", "--scheduler", "greedy", "--directory")
    with tempfile.TemporaryDirectory() as paper, tempfile.TemporaryDirectory() as empty:
        real, _ = seconds_and_megabytes(*snakemake, paper, "--snakefile", ROOT / "Snakefile")
        jobs = 1 + len(json.loads(Path(paper, "results/manifest.json").read_text())["jobs"])
        Path(empty, "empty.py").write_text(EMPTY_JOB)
        Path(empty, "Snakefile").write_text(EMPTY_WORKFLOW.format(jobs=jobs, python=sys.executable))
        idle, _ = seconds_and_megabytes(*snakemake, empty, "--snakefile", Path(empty, "Snakefile"))
    report(f"the paper's {jobs} jobs, s", real)
    report(f"{jobs} empty jobs, s", idle)
    report("ratio", real / idle, most=1.5)
