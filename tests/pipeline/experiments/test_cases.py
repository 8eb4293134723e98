import re

import pandas as pd
import pytest

from tests.helpers import assert_csv_holds, close, computed, write_files
from wetfront.pipeline.experiments.planning import read_plan

PLAIN = "material,m,diffusivity\nred brick,7,2e-6\nGrès,2.5,4e-8\n"
CASES = {"material": ["red brick", "Grès"], "m": [7, 2.5], "diffusivity": [2e-6, 4e-8]}


def experiment(folder, content, spec="task: solve, grid: {alpha: 1}", cases="cases.csv"):
    write_files(folder, run_yaml=f"experiments:\n  mine: {{cases: {cases}, {spec}}}")
    (folder / "cases.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / "run.yaml"


def read(*arguments, **options):
    return read_plan(experiment(*arguments, **options)).experiments["mine"]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-16"),
        PLAIN.replace("\n", "\r\n").encode("cp1252"),
        PLAIN.replace(",", "\t").encode("utf-8-sig"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", " , "),
        PLAIN.replace("\n", ",,\n") + ",,,,\n",
        "Values of m and diffusivity\n\n" + PLAIN + "\nMeasured in May\n",
        "# from the lab\n# " + PLAIN.replace("Grès", "# lime,3,1e-7\nGrès"),
        PLAIN.replace(",m,diffusivity", ",M [-],Diffusivity (m²/s)"),
        PLAIN.replace("\nred", "\n,-,m2/s\nred"),
        PLAIN.replace("\nred", "\nunit,-,m2/s\nred"),
        PLAIN.replace("diffusivity", "diffusivity / m2 s-1"),
        'material m diffusivity\n"red brick"  7  2D-6\nGrès  2.5  4D-8\n',
    ],
)
def test_a_table_as_people_keep_it(tmp_path, content):
    found = read(tmp_path, content)
    assert (found.cases, found.carried) == (CASES, ["material"])


@pytest.mark.parametrize("name", ["m", "m [-]"])
def test_a_space_in_a_name_does_not_fill_an_empty_last_column(tmp_path, name):
    content = f"material\t{name}\tdiffusivity\tnote\nred brick\t7\t2e-6\n"
    found = read(tmp_path, content).cases
    assert found == {"material": ["red brick"], "m": [7], "diffusivity": [2e-6], "note": [None]}


def test_a_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "cases.xlsx") as book:
        pd.DataFrame({"m": [1]}).to_excel(book, sheet_name="old", index=False)
        pd.DataFrame(CASES).to_excel(book, sheet_name="new", index=False)
    assert read(tmp_path, "", cases="{file: cases.xlsx, sheet: new}").cases == CASES


def test_each_row_times_the_grid_with_defaults_for_empty_cells(tmp_path):
    content = "id,α,diffusivity,note\n007,1,4,none\n012,1,,\n"
    found = computed(
        experiment(tmp_path, content, "task: solve, grid: {m: [1, 2]}"), tmp_path / "o"
    )
    table = found["mine"]
    assert list(table["id"]) == ["007", "007", "012", "012"]
    assert list(table["diffusivity"]) == [4, 4, 1, 1]
    assert table["note"][0] == "none"
    fronts = [1.6161254468046037, 1.0903200288377528]
    assert list(table["front"]) == close([2 * front for front in fronts] + fronts, 1e-12)


def test_cases_of_an_own_task(tmp_path):
    code = "def f(n, sealed=False, **rest):\n  return {'y': len(range(n)) + sealed + rest['z']}"
    write_files(tmp_path, study_py=code)
    file = experiment(tmp_path, "n;sealed;z;its name\n3;yes;0,5;a\n4;;1;b\n", "task: 'study.py:f'")
    table = computed(file, tmp_path / "o")["mine"]
    assert list(table["y"]) == [4.5, 5]
    assert_csv_holds(tmp_path / "o/results/mine.csv", table)


def test_a_new_row_leaves_the_other_jobs_alone(tmp_path):
    spec = "task: solve, grid: {alpha: 1}, split_by: material"
    before = {job.key for job in read(tmp_path, PLAIN, spec).parts.values()}
    after = {job.key for job in read(tmp_path, PLAIN + "lime,3,1e-7\n", spec).parts.values()}
    edited = {job.key for job in read(tmp_path, PLAIN.replace("7", "8"), spec).parts.values()}
    assert (len(after - before), len(before - after), len(edited - before)) == (1, 0, 1)


def test_a_column_that_is_nearly_an_axis_is_named(tmp_path):
    (note,) = read_plan(experiment(tmp_path, PLAIN.replace("diffus", "difus"))).notes
    assert "'difusivity' is NOT the axis diffusivity" in note


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("2.5", "-2.5"), "cases.csv: row 3: m must be greater than 0"),
        (PLAIN.replace("2.5", "2.5.1"), "row 3, column 'm': '2.5.1' is not a number"),
        (PLAIN.replace("2.5", ""), "row 3: m is empty"),
        (PLAIN.replace("2.5", "2,5"), "row 3 has 4 cells under 3 headers"),
        (PLAIN.replace("diffusivity", "m"), "'m' is the name of two columns"),
        (PLAIN.replace("diffusivity", "alpha"), "'alpha' is in the grid too"),
        (PLAIN.replace(",m,", ",k,"), "needs the axis m"),
        (PLAIN + "lime,,\n", "row 4: m is empty"),
        ("name;m\na;1,500\n", "decimal: comma"),
        ("a,b\n1,2\n", "no column is an axis"),
        ("material,m\n", "0 cases"),
        ("", "no column is an axis"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(ValueError, match="line 2, at experiments.mine.cases") as raised:
        read(tmp_path, content)
    assert message in str(raised.value)


def test_a_carried_column_never_hides_a_result(tmp_path):
    with pytest.raises(ValueError, match="a column 'front', as the results do"):
        computed(experiment(tmp_path, "m,front\n2,1.1\n"), tmp_path / "o")


@pytest.mark.parametrize(
    ("parameters", "content", "expected"),
    [
        ("m", "id,m\n#1,2\n#2,3\n# old,9\nref,4", {"id": ["#1", "#2", "ref"], "m": [2, 3, 4]}),
        ("m", "id,m\n1.1,2\n1.10,3", {"id": ["1.1", "1.10"], "m": [2, 3]}),
        ("m=1", "id,m\na,NA\nref", {"id": ["a", "ref"], "m": [1, 1]}),
        ("m", "m,5\nid,m\na,2", {"id": ["a"], "m": [2]}),
        ("**rest", "Its name,m [-]\nA1,2\nA2,3", {"Its name": ["A1", "A2"], "m": [2, 3]}),
        ("**rest", "A b,C d,m\nA1,loam,2", {"A b": ["A1"], "C d": ["loam"], "m": [2]}),
        ("m", "m\n2\n3*", "'3*' is not a number"),
        ("m=0.5", "m\n35%\n40%", "'35%' is not a number"),
        ("m=False", "m\nWAHR\nFALSCH", "row 2: m is 'WAHR'"),
    ],
)
def test_no_case_is_lost_or_mistyped(tmp_path, parameters, content, expected):
    write_files(tmp_path, study_py=f"def f({parameters}): pass")
    if isinstance(expected, dict):
        assert read(tmp_path, content, "task: 'study.py:f'").cases == expected
    else:
        with pytest.raises(ValueError, match=re.escape(expected)):
            read(tmp_path, content, "task: 'study.py:f'")


def test_an_empty_cell_is_not_filled_by_a_result_of_its_name(cli, tmp_path):
    file = experiment(tmp_path, "m,boundary,flux\n1,dirichlet,\n3,neumann,2\n")
    table = computed(file, tmp_path / "o")["mine"]
    assert pd.isna(table["flux"][0])
    assert table["flux_computed"][0] == close(0.44374831336886105, 1e-12)
    assert cli("verify", tmp_path / "o", "--recompute")[0] == 0
