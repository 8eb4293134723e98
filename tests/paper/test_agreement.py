import shutil
import sys

import pytest

from tests.helpers import ROOT, execute
from wetfront.paper.agreement import PUBLISHED, agreement
from wetfront.paper.publish import snapshot
from wetfront.pipeline.experiments.planning import read_plan

CONFIG = (ROOT / "config.yaml").read_text()


@pytest.fixture
def run(tmp_path):
    """Compare the committed tables after edits to the config and to the named CSV files."""
    shutil.copytree(ROOT / "paper_figures", tmp_path / "paper_figures")
    (tmp_path / "config.yaml").write_text(CONFIG)

    def compare(**edits):
        for name, (old, new) in edits.items():
            path = tmp_path / ("config.yaml" if name == "config" else f"paper_figures/{name}.csv")
            assert old in path.read_text()
            path.write_text(path.read_text().replace(old, new, 1))
        return agreement(tmp_path, read_plan(tmp_path / "config.yaml"))

    return compare


def test_the_shipped_tables_are_the_committed_ones():
    assert PUBLISHED.read_text() == snapshot(ROOT), "run python -m wetfront.paper.publish"


def test_the_committed_tables_agree(run):
    (line,) = run()
    assert line.startswith("This machine's tables agree with the published ones in all")


def test_each_cell_that_differs_is_named(run):
    summary, *cells = run(
        table5_porous_orders=('0.99,7.0,"limit",2.3,', '0.99,7.0,"limit",2.2,'),
        naive_rectangle=('"largest",20,0.0,1e-14', '"largest",20,2e-12,'),
        lemma2_bounds=('"robin","rectangle",16,16,0', '"robin","rectangle",16,16,1'),
    )
    assert "differ from the published ones in 3 of" in summary
    assert [cell.strip() for cell in cells] == [
        "table5_porous_orders.csv, alpha = 0.99, m = 7.0, start = limit: "
        "value is 2.2, published 2.3",
        "lemma2_bounds.csv, boundary = robin, method = rectangle: printed is 1, published 0",
        "naive_rectangle.csv, method = rectangle, error = largest, n = 20: "
        "value is 2e-12, published < 1e-14",
    ]


@pytest.mark.parametrize("content", [None, b"", b"\xff\0", b"alpha,value\n1,2,3,4\n"])
def test_a_lost_table_does_not_agree(run, tmp_path, content):
    path = tmp_path / "paper_figures/table4_critical_m.csv"
    path.unlink() if content is None else path.write_bytes(content)
    summary, first, *_ = run()
    assert "in 22 of" in summary
    assert first.endswith("alpha = 0.99: value is missing, published 3.04")


def test_an_edited_grid_compares_the_cells_that_remain(run):
    summary, rest = run(
        config=("50, 100, 200, 500, 1500]", "50, 100, 200, 500, 700]"),
        table6_front_error=('1500,"step",4.94e-09', '700,"step",2.27e-08'),
    )
    assert "agree" in summary
    assert "the other 1 published" in rest
    summary, cell, _ = run(table6_front_error=("1.17e-04", "1.18e-04"))
    assert "n = 10, start = step" in cell


@pytest.mark.parametrize(
    ("config", "edit", "dropped"),
    [
        (("n: 100\n    split_by: [alpha]", "n: 50\n    split_by: [alpha]"), "table5", 72 + 3 * 36),
        (("50, 100, 200, 400]  # at", "50, 100, 200]  # at"), "slopes", 16),
    ],
)
def test_cells_from_other_settings_are_not_compared(run, config, edit, dropped):
    edits = {
        "table5": {"table5_porous_orders": (",2.3,", ",1.9,")},
        "slopes": {"front_slopes": ("-2.10", "-2.20")},
    }
    summary, rest = run(config=config, **edits[edit])
    assert "agree" in summary
    assert f"the other {dropped} published" in rest


def test_a_default_that_is_spelt_out_is_no_edit(run):
    spelt_out = "n: 100\n      boundary: dirichlet\n    split_by: [alpha]"
    assert run() == run(config=("n: 100\n    split_by: [alpha]", spelt_out))


def test_the_first_releases_config_is_compared(run):
    summary, rest = run(
        config=(CONFIG, (ROOT / "tests/paper/config_0.1.0.yaml").read_text()),
        table4_critical_m=("mu_at_printed", "absent"),
    )
    assert "agree" in summary
    assert f"the other {90 + 11 + 16} published" in rest


def test_it_loads_no_numerical_library():
    script = "import sys, wetfront.paper.agreement; print(*sys.modules)"
    assert not {"numpy", "pandas"} & set(execute(sys.executable, "-c", script).stdout.split())
