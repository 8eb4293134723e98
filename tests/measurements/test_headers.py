"""Which row is the header, and what holds where there is none."""

import numpy as np
import pytest

from tests.measurements.conftest import CASES, case, slope
from tests.measurements.test_kinds_of_files import T, Y, holds, table
from wetfront.measurements.files import read_file
from wetfront.measurements.options import FileOptions
from wetfront.support.errors import InputError
from wetfront.tables.headers import split_unit


def test_a_title_with_numbers_is_no_header(read):
    found = case("title_taken_as_header.xlsx")
    assert found.columns == {"t": "Vrijeme (min)", "uptake": "Masa (g)"}
    assert (found.t[0], found.y[0]) == pytest.approx((5, 48 - 42.68))
    for title in ("Time: 10:30,Mass = 10 g", "Test time 20 min,Mass 20 g", "Sample,Brick"):
        with pytest.raises(InputError, match="columns 'foo', 'bar'"):
            read(table(f"{title}\nfoo,bar", T, Y))


def test_two_columns_without_a_header(read):
    found = case("headerless_two_columns.csv")
    assert (found.kind, slope(found)) == ("uptake", pytest.approx(2, rel=0.01))
    holds(read(table("Brick", T, Y, separator=";"), front="B"), "front")
    holds(read(table("", Y, T), t="B"), "uptake")
    with pytest.raises(InputError, match="--t A --uptake B or --t B --front A"):
        read(table("", Y, T))


def test_a_flat_measurement_is_named(read):
    with pytest.raises(InputError, match="'Height' never changes"):
        case("flat_measured_column.csv")
    assert case("flat_measured_column.csv", front="C").columns["front"] == "Height_Model"
    for header in ("t,Uptake_obs,Uptake_sim", "t,Observed,Predicted uptake"):
        with pytest.raises(InputError, match="never changes"):
            read(table(header, T, [0] * 7, Y))
    with pytest.raises(InputError, match="never changes"):
        read(table("t,Height", T, [0] * 7))


@pytest.mark.parametrize("solutes", [None, 1, 2, 4])
def test_hydrus(tmp_path, solutes):
    lines = (CASES / "hydrus_blocks.out").read_text().splitlines()
    data = np.array([line.split() for line in lines if line[:4].strip().isdigit()], dtype=float)
    for k, line in enumerate(lines if solutes else []):
        ends = {
            "Temp": " Conc(1..NS) Sorb(1...NS)",
            "[C]": " [M/L*3]",
            "20.00": " 0.1E+01" * solutes,
        }
        lines[k] += "".join(more for end, more in ends.items() if line.endswith(end))
    (tmp_path / "Nod_Inf.out").write_text("\n".join(lines))
    found = read_file(tmp_path / "Nod_Inf.out", FileOptions())
    assert (found.x.tolist(), found.y.tolist()) == ((-data[:, 1]).tolist(), data[:, 3].tolist())
    assert (len(set(found.t)), found.units) == (4, {"x": "cm", "t": "min"})


def test_full_width_brackets(read):
    assert split_unit("降雨（ｍｍ）") == split_unit("降雨【mm】") == ("降雨", "mm")
    found = read(table("经过（s）,位置【mm】", T, Y), t="经过", front="位置")
    assert found.units == {"t": "s", "front": "mm"}


@pytest.mark.parametrize("header", ["Mt/Minf", "M_t/M_∞", "Mt/Me"])
def test_a_fraction_of_the_last_uptake(read, header):
    data = read(f"t (h),{header}\n1,0.1\n4,0.2\n9,0.3\n16,0.4\n")
    assert (data.kind, data.y.tolist()) == ("uptake", [0.1, 0.2, 0.3, 0.4])
