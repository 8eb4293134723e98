"""Numbers that the user types, and columns that are taken off one another."""

import pytest

from tests.measurements.conftest import case, slope
from tests.measurements.test_kinds_of_files import T, Y, holds, stamps, table
from wetfront.support.errors import InputError


def watch(seconds):
    return [f"{t // 60}:{t % 60:02}" for t in seconds]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(("stopwatch.csv", {"t_zero": zero}) for zero in ("0:10", "10", "10 s", "0:00:10")),
        ("two_units.csv", {"t": "end - start"}),
    ],
)
def test_cases(name, options):
    found = case(name, **options)
    assert (found.t[0], slope(found)) == pytest.approx((15, 2), rel=1e-4)
    assert found.units == {"t": "s", "front": "mm"}


def test_a_start_is_read_as_its_column_is(read):
    holds(read(table("Time (hh:mm),front", watch(T // 60 + 10), Y), t_zero="0:10"), "front")
    unitless = read(table("Time,front", watch(T // 60 + 10), Y), t_zero="0:10")
    holds(unitless, "front", T / 3600)
    assert "t" not in unitless.units
    holds(read(table("t (s),front", T + 90, Y), t_zero="1.5 min"), "front")


@pytest.mark.parametrize(
    ("header", "cells", "zero"),
    [
        ("Time (hh:mm)", watch(T // 60), "10"),
        ("Time (mm.ss)", T / 60, "0.10"),
        ("Time", stamps("%H:%M:%S", seconds=T + 900), "0:10"),
        ("t (s)", T, "10 mm"),
    ],
)
def test_a_start_that_could_mean_two_things(read, header, cells, zero):
    with pytest.raises(InputError, match="cannot read --t-zero"):
        read(table(f"{header},front", cells, Y), t_zero=zero)


def test_a_comma_in_an_option(read):
    profile, curve = table("x,u", T, T), table("t,front", T + 1500, Y)
    for content, options in ((profile, {"t": "1,500"}), (curve, {"t_zero": "1,500"})):
        with pytest.raises(InputError, match=r"write 1\.5 or 1500"):
            read(content, **options)
    for text, value in (("1,5", 1.5), ("1.500", 1.5), ("1,500.5", 1500.5), ("0,125", 0.125)):
        assert set(read(profile, t=text).t) == {value}
    assert set(read(profile, t="1,500", decimal="comma").t) == {1.5}
    holds(read(curve, t_zero="1,500", decimal="point"), "front")


def test_a_difference_is_in_the_unit_of_its_first_column(read):
    weighed = table("t,wet (g),dry (kg)", T, 400 + Y, [0.4] * 7)
    for found in (read(weighed, uptake="wet - dry"), read(weighed, uptake="wet")):
        holds(found, "uptake")
        assert found.units["uptake"] == "g"
    holds(read(table("t,a (mm),b (cm)", T, 30 + Y, [3] * 7), front="a - b"), "front")
    watches = table("end (mm:ss),start (mm:ss),front", watch(T // 4 + 7), watch([7] * 7), Y)
    found = read(watches, t="end - start")
    holds(found, "front", T / 4)
    assert found.units["t"] == "s"
    with pytest.raises(InputError, match="are in g and mL"):
        read(weighed.replace("kg", "mL"), uptake="wet - dry")


def test_a_header_of_hours_and_minutes_holds_beside_cells_with_seconds(read):
    data = read("Elapsed (hh:mm),Front (mm)\n0:05,1\n0:20,2\n0:45,3\n1:20:00,4\n")
    assert data.t.tolist() == [300, 1200, 2700, 4800]
