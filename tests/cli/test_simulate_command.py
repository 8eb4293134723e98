"""wetfront simulate, its series, and the task of the same file."""

import datetime
import json
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.helpers import ROOT, close, computed

# Under a flux, the uptake is the integral of the series, whatever the solver does.
SLAB = "alpha: 0.8\nlaw: exponential\nd: 1\nn: 0\nlength: 5\ninitial: 0\n"
UNITS = "units: {length: cm, time: h}\n"
FED = f"{SLAB}times: [24, 48, 72]\nface: {{flux: {{column: rain}}}}\n"
DAYS = [datetime.datetime(2024, 3, day) for day in (1, 2, 3)]


@pytest.fixture
def simulated(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, series="", *options):
        (tmp_path / "s.yaml").write_text(text, encoding="utf-8")
        (tmp_path / "w.csv").write_text(series, encoding="utf-8")
        return cli("simulate", "s.yaml", *options)

    return run


@pytest.mark.parametrize(
    ("keys", "series"),
    [
        ("series: w.csv", "t,rain\n24,0.05\n48,0\n72,0.1\n"),
        ("series: w.csv", "Time (h),Rain (cm/h)\n24,0.05\n48,0\n72,0.1\n"),
        (f"{UNITS}series: w.csv", "# a station\nday,rain (mm/day),wind\n1,12,3\n2,0,\n3,24,4\n"),
        (f"{UNITS}series: w.csv", "t;rain\nmin;mm h-1\n1440;0,5\n2880;0\n4320;1,0\n"),
        (f"{UNITS}series: w.csv", "date,rain [mm]\n2024-02-28,12\n2024-02-29,0\n2024-03-01,24\n"),
        (
            f"{UNITS}series: {{file: w.csv, dates: mdy}}",
            "date,rain (mm)\n3/1/24,12\n3/2/24,0\n3/3/24,24\n",
        ),
        ("series: {file: w.csv, holds: from}", "t rain\n0 0.05\n24 0\n48 0.1\n"),
        ("series: {file: w.csv, holds: until}", "t\train\n0\t9\n24\t0.05\n48\t0\n72\t0.1\n"),
        ("series: {file: w.csv, time: end}", "start,end,rain\n0,24,0.05\n24,48,0\n48,72,0.1\n"),
        (f"{UNITS}series: w.xlsx", ""),
    ],
)
def test_series_as_people_write_them(simulated, keys, series):
    book = openpyxl.Workbook()
    for row in (["Weather"], ["Date", "Rain (mm)"], *zip(DAYS, [12, 0, 24], strict=True)):
        book.active.append(row)
    book.save("w.xlsx")
    status, out, err = simulated(FED + keys, series, "--json")
    assert status == 0, err
    assert json.loads(out)["uptake"] == close([1.2, 1.2, 3.6], 1e-9)
    assert "Took " in err


@pytest.mark.parametrize(
    ("text", "series", "words"),
    [
        (f"{FED}series: w.csv", "t,rain\n0,1\n80,1\n", "holds: from"),
        (f"{FED}series: w.csv", "t,rain\n24,1\n48,\n72,1\n", "row 3"),
        (f"{FED}series: w.csv", "t,rain\n24,1\n48,-9999\n72,1\n", "row 3"),
        (f"{FED}series: w.csv", "t,rain\n48,1\n24,1\n72,1\n", "sort the rows"),
        (f"{FED}series: w.csv", "t,rain\n24,1\n48,1\n", "given until t = 48"),
        (f"{FED}series: w.csv", "t,snow\n24,1\n72,1\n", "choose from 't', 'snow'"),
        (f"{FED}series: w.csv", "t (h),rain (mm/day)\n24,1\n72,1\n", "state the specimen's units"),
        (f"{FED}series: w.csv", "date,rain\n2024-01-01,1\n2024-01-02,1\n", "dates need"),
        (f"{FED}{UNITS}series: w.csv", "t,rain (kg)\n24,1\n72,1\n", "give a scale"),
        (
            f"{FED}{UNITS}series: w.csv",
            "date,rain\n2024-01-01,1\n2024-01-02,1\n2024-01-03,1\n2024-01-07,1\n",
            "gap",
        ),
        (f"{FED}series: w.csv", "t,rain\n1,1\n2,1\n3,1\n79,1\n80,1\n", "row 5 follows a gap"),
        (f"{FED}{UNITS}series: w.csv", "d,rain\n2024-01-01,1\n2024-01-05,1\n2024-01-06,1\n", "gap"),
        (f"{FED}series: w.csv", "t,rain\n20210101,1\n20210102,1\n", "count time from the start"),
        (f"{FED}{UNITS}series: w.csv", "d,rain\n01/02/21,1\n02/02/21,1\n", "…, dates: dmy}"),
        (
            f"{FED}{UNITS}series: w.csv".replace("n: rain", "n: r_mmh"),
            "t,r_mmh\n36,1\n72,1\n",
            "'mmh'",
        ),
        (f"{FED}series: lost.csv", "", "lost.csv"),
        (FED, "", "add the key series"),
        (f"{SLAB}times: 1\nface: {{head: 0}}", "", "needs a soil law"),
        (
            f"{SLAB}times: 1\nface: moisture",
            "",
            "line 8, at face: write it as face: {moisture: VALUE}",
        ),
        (f"{SLAB}times: 1\nface: {{transfer: 1}}", "", "ambient: VALUE"),
        (f"{SLAB}times: 1\nface: sealed\nshap: slab", "", "line 9, at shap: unknown key"),
        (f"{SLAB}times: 1\nface: sealed\nks: 1", "", "and not ks"),
        (f"{SLAB}face: sealed", "", "'times' is missing"),
        ("- 1", "", "expected a mapping"),
    ],
)
def test_refusals(simulated, text, series, words):
    status, _, err = simulated(text, series)
    assert (status, words in err) == (2, True), err


def test_what_it_writes(simulated):
    text = f"{SLAB}times: [0.01]\nface: {{moisture: 1}}\nrtol: 1e-4".replace("0.8", "1")
    options = ("--csv", "b.csv", "--profiles", "p.csv", "--plot", "p.png")
    assert "0.1128" in simulated(text, "", *options)[1]
    assert pd.read_csv("b.csv")["uptake"][0] == close(0.2 / math.sqrt(math.pi), 1e-4)
    profile = pd.read_csv("p.csv")
    assert np.trapezoid(profile["theta"], profile["depth"]) == close(0.2 / math.sqrt(math.pi), 1e-4)
    assert "named twice" in simulated(text, "", "--csv", "s.yaml")[2]


def test_a_table_and_an_uneven_start(simulated):
    text = (
        "alpha: 1\ntable: w.csv\nlength: 2\ntimes: 99\nface: {moisture: 1}\n"
        "initial: {depths: [0, 0.5, 0.5, 2], values: [0.8, 0.8, 0, 0.4]}"
    )
    out = simulated(text, "theta,D\n0,1\n1,3\n", "--json")[1]
    assert json.loads(out)["uptake"] == close([2 - 0.4 - 0.3], 1e-6)


def swept(tmp_path, grid):
    study = {"experiments": {"swept": {"task": "simulate", "grid": grid}}}
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    return computed(tmp_path / "study.yaml", tmp_path / "out")["swept"]


def test_axes_replace_what_the_file_says(tmp_path):
    (tmp_path / "s.yaml").write_text(f"{SLAB}times: 1\nface: {{moisture: 1}}")
    grid = {
        "file": "s.yaml",
        "alpha": 1,
        "d": [0.01, 0.04],
        "face_value": 3,
        "until": 8,
        "points": 2,
    }
    table = swept(tmp_path, grid)
    assert list(table["time"]) == [4, 8, 4, 8]
    assert list(table["uptake"]) == close(
        6 * np.sqrt(np.array([0.04, 0.08, 0.16, 0.32]) / np.pi), 1e-3
    )


def test_an_axis_reaches_one_layer(tmp_path):
    grid = {"file": str(ROOT / "examples/simulate/layers.yaml"), "until": 3, "ks": 99}
    assert list(swept(tmp_path, grid | {"layer": 1})["runoff"]) == [0]
    with pytest.raises(Exception, match="say by the axis layer"):
        swept(tmp_path, grid)


def test_a_changed_series_is_never_stale(tmp_path):
    (tmp_path / "s.yaml").write_text(f"{FED}series: w.csv")
    for rate in (1, 2):
        (tmp_path / "w.csv").write_text(f"t,rain\n24,{rate}\n72,0\n")
        table = swept(tmp_path, {"file": "s.yaml", "series": "w.csv"})
        assert list(table["uptake"]) == close([24 * rate] * 3, 1e-9)
    assert list(swept(tmp_path, {"file": "s.yaml", "face_value": 0})["uptake"]) == [0] * 3
    with pytest.raises(Exception, match="as the axis series"):
        swept(tmp_path, {"file": "s.yaml"})
