"""An area, and the figures of the standard tests."""

import json

import numpy as np
import pytest

import wetfront
from tests.helpers import ROOT, close, computed, experiment

FILES = ROOT / "tests/cases/files"
HOURS = np.array([1 / 60, 1 / 12, 1 / 6, 1 / 3, 1 / 2, 1, 2, 3, 4, 5, 6])
C1585 = 3600 * np.append(HOURS, 24 * np.array([1, 2, 3, 5, 6, 7, 8]))
ISO = 3600 * np.array([1 / 12, 1 / 3, 1, 2, 4, 8, 12, 24])


def figures(name, t, y):
    return wetfront.fit(t=t, uptake=y, standard=name, intervals=False).standard


@pytest.mark.parametrize(
    ("name", "rates"), [("c1585_two_slopes", (0.004, 0.00247)), ("c1585_sheet", (0.004, 0.0012))]
)
def test_c1585_from_a_file(cli, name, rates):
    arguments = "fit", FILES / f"{name}.csv", "--area", "78.54 cm2", "--standard", "c1585"
    found = json.loads(cli(*arguments, "--json")[1])
    assert (found["standard"]["initial"], found["standard"]["secondary"]) == close(rates, 0.015)
    assert found["units"]["answer"] == "mm/s^0.5"
    assert "ASTM C1585 secondary rate: 0.00" in cli(*arguments)[1]


def test_c1585_takes_only_its_windows():
    t = np.sort(np.append(C1585, [20, 40_000]))
    y = t**0.4
    found = figures("ASTM C1585", t, y)
    for name, rows in (("initial", slice(1, 12)), ("secondary", slice(13, -1))):
        assert found[name] == close(np.polyfit(np.sqrt(t[rows]), y[rows], 1)[0], 1e-10)
        r = np.corrcoef(np.sqrt(t[rows]), y[rows])[0, 1]
        assert found[f"{name}_correlation"] == close(r, 1e-10)


def test_c1585_gives_no_rate_for_a_bent_or_a_missing_line():
    found = figures("c1585", C1585[:12], np.minimum(np.sqrt(C1585[:12]), 60))
    assert (found["initial"], found["secondary"]) == (None, None)
    assert "0.98" in found["initial_basis"]
    assert "takes 3" in found["secondary_basis"]


@pytest.mark.parametrize("top", [np.inf, 12, 20, 25])
def test_iso15148_type_a_until_the_water_reaches_the_top(top):
    found = figures("iso15148", ISO, np.minimum(0.3 + 0.1 * np.sqrt(ISO), top))
    assert (found["a_w"], found["type"]) == (close(0.1, 1e-9), "A")


def test_iso15148_type_b():
    found = figures("EN ISO 15148", ISO, ISO**0.3)
    assert (found["a_w"], found["type"]) == (close(86400**-0.2, 1e-9), "B")
    assert figures("iso15148", ISO[:-1], ISO[:-1] ** 0.3)["a_w"] is None


@pytest.mark.parametrize(
    ("header", "scales", "area"),
    [
        ("Time (min),Mass gain (g)", (60, 0.1), "100 cm²"),
        ("Time (h),Mass gain (kg)", (3600, 100), "0.01 m^2"),
        ("Time (s),Uptake (mL)", (1, 0.1), "1e4mm2"),
        ("Time (s),Uptake (m3)", (1, 1e5), "100 cm2"),
        ("Time (s),Uptake (kg/m²)", (1, 1), None),
        ("Time (s),Uptake (g/cm2)", (1, 10), None),
        ("Time (s),Uptake (cm)", (1, 10), "5 cm2"),
    ],
)
def test_units(tmp_path, header, scales, area):
    rows = np.column_stack([ISO, 0.1 * np.sqrt(ISO)]) / scales
    np.savetxt(
        tmp_path / "a.csv", rows, delimiter=",", header=header, comments="", encoding="utf-8"
    )
    fit = wetfront.fit_file(tmp_path / "a.csv", area=area, standard="iso15148")
    assert fit.standard["a_w"] == close(0.1, 1e-9)


@pytest.mark.parametrize(
    ("file", "options", "words"),
    [
        ("c1585_two_slopes", {"area": "78.5"}, "a number and its unit"),
        ("c1585_two_slopes", {"area": "7,854 mm2"}, "a number and its unit"),
        ("c1585_two_slopes", {"area": "10 cm"}, "a number and its unit"),
        ("c1585_two_slopes", {"area": "0 cm2"}, "area must"),
        ("c1585_two_slopes", {"standard": "c1585"}, "--area"),
        ("c1585_two_slopes", {"standard": "c1586"}, "choose from c1585, iso15148"),
        ("c1585_two_slopes", {"length": "1,500"}, "length must be a number"),
        ("c1585_two_slopes", {"length": 5, "fix": {"m": 2}}, "do not fix m"),
        ("c1585_two_slopes", {"resolution": 1}, "is for profiles"),
        ("slab_sorption", {"area": "1 cm2"}, "a mass or a volume"),
        ("cumrate", {"standard": "c1585"}, "unit of time"),
        ("tracker_step", {"area": "1 cm2"}, "is for an uptake"),
        ("tracker_step", {"shape": "sphere"}, "has no model"),
        ("tracker_step", {"length": 3}, "check its unit"),
    ],
)
def test_refusals(file, options, words):
    with pytest.raises(ValueError, match=words):
        wetfront.fit_file(FILES / f"{file}.csv", **options)


def test_several_specimens_and_the_task(tmp_path):
    rows = np.column_stack([C1585, 0.004 * np.sqrt(C1585), 0.002 * np.sqrt(C1585)])
    header = "t (s),uptake A (mm),uptake B (mm)"
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header=header, comments="")
    text = " ".join(str(wetfront.fit_file(tmp_path / "a.csv", standard="c1585")).split())
    assert "B secondary rate 0.002 mm/s^0.5" in text
    file = experiment(tmp_path, "file: a.csv, standard: c1585", task="fit")
    table = computed(file, tmp_path / "out")["fronts"]
    for column in ("standard_initial", "standard_secondary", "answer"):
        assert table[column].tolist() == close([0.004, 0.002], 1e-6)
