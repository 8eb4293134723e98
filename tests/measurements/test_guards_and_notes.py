"""What the reader refuses or remarks on, where a silent guess would give a wrong fit."""

import numpy as np
import pytest

from tests.measurements.test_kinds_of_files import (
    PROFILES,
    SHAPES,
    STEPS,
    T0,
    Y0,
    T,
    X,
    Y,
    holds,
    stamps,
    table,
)
from wetfront.support.errors import InputError

CURVE = table("t,front", T, Y)
WIDE = table("x,10,40", X, *PROFILES.values())
INCREMENTS = "t,Incremental infiltration (mm)"


def facts(found, code):
    return [note.facts for note in found.notes if note.code == code]


def left_out(found):
    return {each["reason"]: each["lines"] for each in facts(found, "left-out")}


REFUSED = {
    "steps out of order": (table(INCREMENTS, T[::-1], STEPS[::-1]), {}, "in the order of time"),
    "a missing step": (table(INCREMENTS, T, [1, "", *STEPS[2:]]), {}, "one is missing"),
    "scatter": (table("t,front", T, [5, 5.2, 4.9, 5.1, 5, 5.2, 4.95]), {}, "does not grow"),
    "two tares": (table("t,Dry (g),Tare (g),Wet (g)", T, T % 7, T % 9, 9 + Y), {}, "'D - B'"),
    "one column twice": (CURVE, {"t": "A", "front": "t"}, "named twice"),
    "by a fitted column": (CURVE, {"by": "front"}, "is a column of the fit"),
    "by no column": (CURVE, {"by": "brick"}, "unknown column 'brick'"),
    "too many specimens": (table("id,t,front", *[range(1001)] * 3), {"by": "id"}, "of 1,000"),
    "some headers with units": (WIDE.replace("x,10", "x,10 min"), {}, "not all written alike"),
    "sigma of a wide table": (table("x,10,40,sd", X, X, X, X), {"sigma": "sd"}, "no uncertainties"),
    "a tare for profiles": (WIDE, {"tare": 1}, "--fix dry="),
    "a start without times": (WIDE, {"t_zero": 1}, "needs a column of time"),
    "one time for many blocks": (SHAPES["profile at"], {"t": 5}, "leave --t out"),
    "data under a remark": (table("a,b,c\nt = 5 min", ["", *T[1:]], Y, 2 * Y), {}, "cannot tell"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals(read, name):
    content, options, message = REFUSED[name]
    with pytest.raises(InputError) as refusal:
        read(content, **options)
    assert message in str(refusal.value)


def test_repeated_weighings_are_tared_by_their_mean_at_the_start(read):
    masses = np.add.outer(400 + Y0, [-1, 1]).ravel()
    found = read(table("t,Mass (g)", np.repeat(T0, 2), masses))
    holds(found, "uptake", np.repeat(T, 2), masses[2:] - 400)


def test_a_difference_of_two_columns_of_numbers(read):
    holds(read(table("on,off,front", 7 * T[::-1], 7 * T[::-1] + T, Y), t="off - on"), "front")


def test_a_start_and_an_end_that_differ_by_odd_seconds(read):
    starts = 5000 * np.arange(7)
    dipped, removed = (stamps("%H:%M:%S", seconds=s) for s in (starts, starts + T + 7))
    found = read(table("in,out,front", dipped, removed, Y))
    holds(found, "front", T + 7)
    assert found.units["t"] == "s"


def test_a_start_before_midnight_for_readings_after_it(read):
    clock = stamps("%H:%M", seconds=T + 900)
    holds(read(table("Clock,front", clock, Y), t_zero="23:45"), "front", T + 900)


def test_a_stopwatch_of_two_fields_is_in_the_unit_before_its_colon(read):
    found = read(table("Time,front", ["0:30", "1:15", "4:00", "9:45"], Y[:4]))
    holds(found, "front", [0.5, 1.25, 4, 9.75], Y[:4])
    assert "t" not in found.units


def test_a_start_is_assumed_only_if_the_user_gives_none(read):
    content = table("Clock,front", stamps("%H:%M"), Y0)
    assert facts(read(content), "start-assumed")
    later = read(content, t_zero="23:46")
    assert not facts(later, "start-assumed")
    assert left_out(later) == {"before --t-zero": [2]}


def test_a_role_that_only_a_unit_suggests_is_pointed_out(read):
    found = read(table("t,signal (g)", T, Y))
    holds(found, "uptake")
    assert facts(found, "role-assumed") == [{"other": "front", "letters": "B"}]
    assert not facts(read(CURVE), "role-assumed")


def test_a_short_row_between_spaces_is_left_out(read):
    content = table("t load front lamp", T, [7] * 7, Y, [1] * 7, separator=" ")
    found = read(content.replace("240 7 ", "240 "))
    holds(found, "front", np.delete(T, 1), np.delete(Y, 1))
    assert left_out(found) == {"a value is missing, and spaces do not show which": [3]}


def test_hints_of_vertical_flow(read):
    assert read(CURVE).vertical is None
    assert "'Height (mm)'" in read(table("t,Height (mm)", T, Y)).vertical
    assert "negative" in read(SHAPES["HYDRUS"]).vertical


def test_a_small_step_back_in_time_starts_no_run(read):
    t = [60, 240, 540, 500, 960]
    found = read(table("t,front", t + t, 2 * np.sqrt(t + t)), by="runs")
    assert [each.t.tolist() for each in found.values()] == [[60, 240, 500, 540, 960]] * 2
