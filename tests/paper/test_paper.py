import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from tests.helpers import (
    FULL,
    ROOT,
    WETFRONT,
    copy_of_checkout,
    execute,
    modified,
    reference,
    snakemake,
)
from wetfront.paper import catalogue
from wetfront.paper.printed import verdict

COMMITTED = ROOT / "paper_figures"
AGREE = "This machine's tables agree with the published ones in all"


def in_clone(clone):
    """The options that run a command there, on the clone's own source."""
    return {"cwd": clone, "env": os.environ | {"PYTHONPATH": str(clone / "src")}}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A fresh clone after plain Snakemake, in which the committed files had been spoilt."""
    if not FULL:
        pytest.skip("a lesson makes the paper too; set WETFRONT_FULL_TESTS=1, as CI does")
    folder = copy_of_checkout(tmp_path_factory.mktemp("paper") / "a clone")
    for path in (folder / "paper_figures").iterdir():
        path.write_text("stale")
    (folder.parent / "output").write_text(snakemake("--cores", "all", **in_clone(folder)))
    return folder


def table(clone, name):
    return pd.read_csv(clone / f"paper_figures/{name}.csv")


def test_the_committed_files_are_what_the_code_writes(clone):
    for path in (clone / "paper_figures").iterdir():
        assert path.read_bytes() != b"stale"
        if path.suffix in (".csv", ".tex", ".md"):
            assert path.read_bytes() == (COMMITTED / path.name).read_bytes(), path.name
    assert AGREE in (clone.parent / "output").read_text()


def test_tables_agree_with_the_reference(clone):
    assert list(table(clone, "table2_constant_solution")["value_below"]) == [1e-14] * 16
    orders = reference("orders")
    sine = table(clone, "table3_sine_orders")
    pairs = [
        sine.query("method == 'trapezoid'").merge(
            orders.query("kernel == 'sine'"), on=["m", "start"]
        ),
        table(clone, "table5_porous_orders").merge(orders, on=["alpha", "m", "start"]),
    ]
    assert [len(pair) for pair in pairs] == [14, 72]
    assert all((pair["value"] - pair["order"]).abs().max() < 0.01 for pair in pairs)
    assert sine.query("method == 'rectangle'")["value"].between(0.98, 1).all()
    critical = table(clone, "table4_critical_m")["value"]
    assert np.abs(critical - reference("critical_m")["m_where_mu_is_3"]).max() < 0.01


def test_every_printed_number_has_a_verdict(clone):
    verdicts = table(clone, "reproduction")
    assert len(verdicts) == 77
    assert list(verdicts.query("table == 6")["verdict"]) == ["matches"] * 6 + ["better"]
    assert set(verdicts.query("table == 4")["verdict"]) == {"differs"}


@pytest.mark.parametrize(
    ("value", "printed", "is_error", "expected"),
    [
        (1.99, "2.00", False, "matches"),
        (1.989, "2.00", False, "close"),
        (1.95, "2.00", False, "differs"),
        (1.19e-4, "1.1e-4", True, "matches"),
        (1.21e-4, "1.1e-4", True, "differs"),
        (9e-5, "1.1e-4", True, "better"),
        (2.95e-11, "2.90e-11", True, "close"),
        (9e-16, "1.11e-16", True, "matches"),
    ],
)
def test_the_rule_for_verdicts(value, printed, is_error, expected):
    assert verdict(value, printed, is_error) == expected


def test_a_second_run_does_nothing_and_the_report_is_self_contained(clone):
    before = modified(clone, "paper_figures/*")
    assert "Nothing to be done" in snakemake("--cores", "all", **in_clone(clone))
    done = execute(*WETFRONT, "paper", "--out", ".", **in_clone(clone))
    assert "Nothing to be done" in done.stderr
    assert "results/report.html" in done.stderr
    assert modified(clone, "paper_figures/*") == before
    assert "Nothing to be done" in snakemake("--dry-run", **in_clone(clone))
    report = (clone / "results/report.html").read_text(encoding="utf-8")
    assert "self-similar profile for each boundary" in report
    assert not re.search(r"<(script|link|img)[^>]*(src|href)=.https?:", report)
    execute(*WETFRONT, "verify", ".", **in_clone(clone))
    chain = execute(
        *WETFRONT, "trace", "paper_figures/table6_front_error.tex", **in_clone(clone)
    ).stdout
    assert "results/front_error/n~1500.parquet" in chain


@pytest.mark.parametrize(
    ("source", "solves"),
    [
        ("report/style.py", False),
        ("paper/figures.py", False),
        ("solvers/power/kernel.py", True),
        ("solvers/volterra/weights.py", True),
    ],
)
def test_an_edit_reruns_what_depends_on_it(clone, source, solves):
    path = clone / "src/wetfront" / source
    original = path.read_bytes()
    path.write_bytes(original + b"# edited\n")
    try:
        planned = snakemake("--dry-run", **in_clone(clone))
    finally:
        path.write_bytes(original)
    assert "rule figure:" in planned
    assert ("rule sweep_" in planned) == solves


def test_a_wrong_key_in_the_config_is_named(clone, tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text((ROOT / "config.yaml").read_text().replace("split_by: [m]", "splitby: [m]"))
    output = snakemake("--cores", "1", "--configfile", config, status=2, **in_clone(clone))
    assert "experiments.sine_orders.splitby: unknown key" in output


def test_one_core_lays_out_the_same_bytes(clone):
    before = {path: path.read_bytes() for path in (clone / "paper_figures").iterdir()}
    snakemake("--cores", "1", "--forcerun", "figure", "sweep_front_error", **in_clone(clone))
    assert {path: path.read_bytes() for path in before} == before
    assert not any(
        b"/Type3" in content for path, content in before.items() if path.suffix == ".pdf"
    )


def test_the_latex_file_compiles(clone, tmp_path):
    folder = shutil.copytree(clone / "paper_figures", tmp_path / "latex")
    log = execute(
        "pdflatex",
        "-halt-on-error",
        "-interaction=nonstopmode",
        "paper.tex",
        cwd=folder,
        errors="replace",
    ).stdout
    assert "Overfull" not in log
    assert all(f"{name}." in log.replace("\n", "") for name in catalogue.ITEMS)
