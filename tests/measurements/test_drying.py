"""The moisture of a whole specimen against time."""

import numpy as np
import pytest

from tests.measurements.conftest import CASES, case
from tests.measurements.test_kinds_of_files import T0, Y0, T, Y, holds, table
from wetfront.support.errors import InputError

RATIO, FALL = 1 - Y0 / 200, Y / 200


def test_the_case():
    t, ratio = np.loadtxt(CASES / "drying_ratio.csv", delimiter=",", skiprows=2).T
    found = case("drying_ratio.csv")
    holds(found, "uptake", t, 1 - ratio)
    assert found.units == {"t": "min"}


@pytest.mark.parametrize(
    ("header", "values", "scale", "unit"),
    [
        *((name, RATIO, 1, None) for name in ("MR_exp", "Moisture ratio (MR)", "Mt/M0", "Xr")),
        ("MC (%)", 80 * RATIO, 80, "%"),
        ("MC (%)", 12 + Y0, 200, "%"),
        ("X (kg/kg db)", 3 * RATIO, 3, "kg/kg db"),
        ("Moisture content (% w.b.)", 300 * RATIO / (1 + 3 * RATIO), 300, "% d.b."),
    ],
)
def test_the_uptake_is_the_change_since_the_start(read, header, values, scale, unit):
    found = read(table(f"Time (h),{header}", T0, values))
    holds(found, "uptake", y=scale * FALL)
    assert (found.units.get("uptake"), found.columns["uptake"]) == (unit, header)


def test_only_a_ratio_needs_no_first_reading(read):
    holds(read(table("t,MR", T, RATIO[1:])), "uptake", y=FALL)
    content = table("t,MC", T, 80 * RATIO[1:])
    with pytest.raises(InputError, match="--tare"):
        read(content)
    holds(read(content, tare=80), "uptake", y=80 * FALL)


def test_a_column_that_may_be_a_depth_is_asked_about(read):
    columns = np.repeat([1, 2], 8), np.tile(T0, 2), np.tile(RATIO, 2)
    with pytest.raises(InputError, match="name it with --x"):
        read(table("Lage,t,moisture", *columns))
    holds(read(table("sample,t,moisture", *columns), by="sample")["2"], "uptake", y=FALL)
