"""What the layout makes of the results. One noisy computation of the paper serves every test."""

import copy
import io
import random
import sys

import pandas as pd
import pytest

from tests.helpers import ROOT, execute, only_in_full
from tests.paper.noisy import PLAN, committed_text_files, computed, drawn_numbers, text_files
from wetfront.paper import catalogue, rounding
from wetfront.paper.layout import read_rows
from wetfront.paper.pages import claims_by_topic
from wetfront.pipeline.experiments.planning import read_plan

EPSILON = sys.float_info.epsilon


@pytest.fixture(scope="module")
def results():
    return computed(PLAN, seed=0)


def outcomes(results):
    return {c.statement: c.outcome for part in claims_by_topic(results).values() for c in part}


def test_noise_in_the_solvers_changes_no_text(results):
    assert text_files(results) == committed_text_files()


@only_in_full("each seed computes the paper again")
@pytest.mark.parametrize("seed", [1, 2])
def test_other_noise_changes_no_text_and_no_figure(results, seed):
    other = computed(PLAN, seed)
    assert text_files(other) == committed_text_files()
    assert drawn_numbers(other) == drawn_numbers(results)


def test_without_the_rounding_that_noise_shows(results, monkeypatch):
    items = ["table2_constant_solution", "table6_front_error", "front_slopes"]
    names = [name for item in items for name in catalogue.ITEMS[item].experiments]
    other = computed(PLAN, 1, names)
    assert text_files(other, names=items) == text_files(results, names=items)
    monkeypatch.setattr(rounding, "_written", lambda value, form: f"{value:.12g}")
    ours, theirs = (text_files(each, names=items) for each in (results, other))
    assert all(ours[name] != theirs[name] for name in ours)


def reach_of_noise(name, row):
    """Twenty times or more what a second processor showed."""
    if name == "order":
        return 20 * EPSILON / row["change"]
    if name == "change":
        return 20 * EPSILON
    if name == "as_authors":
        return 20 * EPSILON * row["v0"]
    if name == "u_error" and "variant" in row:
        return 1e-9
    if name.endswith("_error"):
        return 20 * EPSILON
    return 2e-11 * abs(row[name])


@pytest.mark.parametrize("seed", range(6))
def test_no_number_lies_near_a_boundary(results, seed):
    """Every result moves by the whole reach: all up, all down, or each at random."""
    generator = random.Random(seed)
    moved = copy.deepcopy(results)
    for experiment, rows in moved.items():
        for row in rows:
            for name in [name for name in row if name not in PLAN.experiments[experiment].grid]:
                if isinstance(row[name], float):
                    sign = (1, -1)[seed] if seed < 2 else generator.choice((1, -1))
                    row[name] += sign * reach_of_noise(name, row)
    assert text_files(moved) == text_files(results)
    assert drawn_numbers(moved) == drawn_numbers(results)


def test_the_first_screen_sorts_the_claims(results):
    screen = text_files(results, names=["README"])["README.md"].split("## The printed numbers")[0]
    _, holds, explained, unknown = screen.split("\n## ")
    assert len(screen.splitlines()) <= 35
    assert "identify our scheme" in holds
    assert "adaptive quadrature" in explained
    assert "inferred" in explained
    assert [line[3:10] for line in unknown.strip().splitlines()[2:]] == ["Table 3", "Table 4"]
    assert "35 of 36 to the digit" in explained


@pytest.mark.parametrize(
    ("name", "column", "statement", "before", "after"),
    [
        ("constant_solution", "max_error", "The trapezoid is exact", "holds", "open"),
        ("authors_quadrature", "as_authors", "Table 2's errors", "explained", "open"),
        ("porous_orders", "order", "The order stays near 2", "holds", "open"),
        ("authors_kernel", "order", "Table 5's digits", "explained", "open"),
        ("scheme_variants", "front_error", "Those errors identify", "holds", "open"),
        ("solution_bounds", "lower", "Theorem 1, corrected", "holds", "open"),
        ("solution_bounds", "lower", "Theorem 1 as printed", "explained", "open"),
        ("discrete_bounds", "v_max", "Lemma 2, corrected", "holds", "open"),
        ("gronwall", "recurrence", "Lemma 1, corrected", "holds", "open"),
        ("guaranteed_order", "guaranteed", "Theorem 2", "holds", "open"),
        ("flux_boundaries", "u_error", "The Volterra equation solves", "holds", "open"),
        ("finite_differences", "u_error", "The convergence of the finite", "explained", "open"),
        ("large_m", "front", "For large m", "holds", "open"),
    ],
)
def test_a_claim_follows_its_results(results, name, column, statement, before, after):
    wrong = [row | {column: row[column] and row[column] + 0.5} for row in results[name]]
    for rows, expected in ((results[name], before), (wrong, after)):
        found = outcomes(results | {name: rows})
        assert [found[key] for key in found if key.startswith(statement)] == [expected]


def test_table_5_has_its_controls_and_the_summary_counts_what_is_explained(results):
    report = text_files(results, names=["README"])["README.md"]
    for words in (
        "One cell is left: α = 0.99, m = 3 gives 1.976, for the printed 1.96",
        "the printed kernel from N = 200 gives 4 of 36",
        "N = 150 gives 8 of 36",
        "N = 250 gives 17 of 36",
        "4.1 % at α = 0.5",
        "From N = 101",
        f"reproduce or explain {16 + 36 + 7}. The rest are in Table 3 and Table 4.",
    ):
        assert words in report
    wrong = [row | {"order": row["order"] + 0.01} for row in results["authors_kernel"]]
    report = text_files(results | {"authors_kernel": wrong}, names=["README"])["README.md"]
    assert f"reproduce or explain {16 + 6 + 7}." in report


def test_the_first_releases_config_lays_out_without_the_explanations(results):
    plan = read_plan(ROOT / "tests/paper/config_0.1.0.yaml")
    for name, released in plan.experiments.items():  # no grid has shrunk
        grid = PLAN.experiments[name].grid
        assert all(set(values) <= set(grid[axis]) for axis, values in released.grid.items())
    assert not any("scheme_variants" in job.name for job in catalogue.all_jobs(plan))
    files = text_files({name: results[name] for name in plan.experiments}, plan)
    assert "This run lacks the experiments `authors_quadrature`" in files["README.md"]
    assert "scheme_variants" not in files["paper.tex"]
    assert files["reproduction.csv"] == committed_text_files()["reproduction.csv"]


@pytest.mark.parametrize("end", [0, -1])
def test_grids_of_one_point_lay_out(results, end):
    def one_point(name, rows):
        grid = PLAN.experiments[name].grid
        point = {axis: "step" if axis == "start" else grid[axis][end] for axis in grid}
        return [row for row in rows if point.items() <= row.items()]

    few = {name: one_point(name, rows) for name, rows in results.items()}
    files = text_files(few)
    assert "## What these grids do not test" in files["README.md"]
    assert not any(word in files["README.md"] for word in (" nan", "None", " inf "))
    assert len(pd.read_csv(io.StringIO(files["table5_porous_orders.csv"]))) == 1


def test_a_tables_job_loads_neither_pandas_nor_matplotlib(tmp_path):
    pd.DataFrame({"n": [1], "failure": [None]}).to_parquet(tmp_path / "table.parquet")
    script = "import sys, wetfront.paper.layout as m; m.read_rows(sys.argv[1]); print(*sys.modules)"
    loaded = execute(sys.executable, "-c", script, tmp_path / "table.parquet").stdout.split()
    assert not {"pandas", "matplotlib", "scipy"} & set(loaded)


def test_a_recorded_failure_stops_the_layout(tmp_path):
    pd.DataFrame({"n": [1, 2], "failure": [None, "too coarse"]}).to_parquet(tmp_path / "t.parquet")
    with pytest.raises(ValueError, match="needs every point of .*too coarse"):
        read_rows(tmp_path / "t.parquet")
