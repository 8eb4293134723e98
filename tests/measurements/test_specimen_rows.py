"""Tables with a row for each specimen, and names that look like comments."""

import numpy as np
import pytest

from tests.measurements.conftest import case, slope
from tests.measurements.test_kinds_of_files import T0, Y0, T, Y, holds, stamps, table
from wetfront.support.errors import InputError


def rows(*each, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in each)


def headed(form, times=T0):
    return [form.format(t) for t in times]


def pairs(first, second):
    return [cell for pair in zip(first, second, strict=True) for cell in pair]


def numbered(time, reading):
    return pairs(headed(time, range(1, 8)), headed(reading, range(1, 8)))


@pytest.mark.parametrize(
    ("name", "options", "sizes", "units"),
    [
        ("row_per_specimen_pairs.csv", {}, {"P1": 0.11, "P2": 0.13, "P3": 0.09}, ("s", "g")),
        (
            "row_per_specimen.csv",
            {},
            {"S1": 0.5, "S2": 0.6, "S3": 0.45, "S4": 0.55, "S5": 0.52, "S6": 0.58},
            ("min", None),
        ),
        ("numbered_specimens.csv", {"by": "specimen"}, {"#1": 2, "#2": 4}, ("s", None)),
    ],
)
def test_cases(name, options, sizes, units):
    found = case(name, **options)
    assert {name: slope(each) for name, each in found.items()} == pytest.approx(sizes, rel=0.01)
    assert {(each.units["t"], each.units.get("uptake")) for each in found.values()} == {units}


WEIGHED = [["A", *(300 + Y0)], ["B", *(310 + 2 * Y0)]]
PAIRED = [["A", *pairs(T, Y)], ["B", *pairs(T, 2 * Y)]]
TABLES = {
    "times with units": (None, rows(["Wood", *headed("{} s")], *WEIGHED)),
    "spaces": (None, rows(["Wood", *headed("{} s")], *WEIGHED, separator=" ")),
    "mixed units": (None, rows(["id", "dry", "60 s", *headed("{} min", T[1:] // 60)], *WEIGHED)),
    "a corner": (None, rows(["Specimen / Time (s)", *T0], *WEIGHED)),
    "a row above": ("g", rows(["", "Mass (g)"], ["", *headed("t = {} s")], *WEIGHED)),
    "named": ("g", rows(["id", *headed("Mass at {} s (g)")], *WEIGHED, separator=";")),
    "sizes, a tare and a mean": (
        "g",
        rows(
            ["Sample", "Length", "Dry mass (g)", *headed("{} s", T)],
            ["A", 215, *(300 + Y0)],
            ["B", 217, *(310 + 2 * Y0)],
            ["Mean", 216, *(305 + 1.5 * Y0)],
        ),
    ),
    "pairs": ("g", rows(["id", *numbered("t{} (s)", "m{} (g)")], *PAIRED)),
    "pairs, the last first": (
        "g",
        rows(*(row[::-1] for row in (["id", *numbered("t{} (s)", "m{} (g)")], *PAIRED))),
    ),
    "pairs and a total": (
        "g",
        rows(["id", *numbered("t{} (s)", "m{} (g)")], *PAIRED, ["Total", *pairs(3 * T, 3 * Y)]),
    ),
    "numbers first": ("g", rows(["id", *numbered("{}. Zeit [s]", "{}. Masse [g]")], *PAIRED)),
    "no numbers": ("kg/m2", rows(["id", *numbered("t (s)", "I (kg/m2)")], *PAIRED)),
    "clocks": (
        "g",
        rows(
            ["id", *pairs(headed("Clock {}", range(8)), headed("Mass {} (g)", range(8)))],
            ["A", *pairs(stamps("%H:%M"), 300 + Y0)],
            ["B", *pairs(stamps("%H:%M", seconds=T0 + 9000), 310 + 2 * Y0)],
        ),
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_row_for_each_specimen(read, name):
    unit, content = TABLES[name]
    found = read(content)
    assert list(found) == ["A", "B"]
    for scale, each in enumerate(found.values(), start=1):
        holds(each, "uptake", y=scale * Y)
        assert (each.units["t"], each.units.get("uptake")) == ("s", unit)


def test_the_user_chooses_the_quantity(read):
    holds(read(rows(["id", *headed("{} s", T)], ["#1", *Y]), front="reading")["#1"], "front")
    both = rows(
        ["id", *numbered("t{}", "m{} (g)"), *headed("h{} (mm)", range(1, 8))],
        [*PAIRED[0], *(3 * Y)],
    )
    with pytest.raises(InputError, match="--front 'h \\(mm\\)' or --uptake 'm \\(g\\)'"):
        read(both)
    holds(read(both, front="h")["A"], "front", y=3 * Y)


def test_equal_names_are_told_apart_by_row(read):
    content = rows(["Wood", *headed("{} s", T)], ["oak", *Y], ["oak", *Y[:-1], "?"])
    found = read(content)
    holds(found["oak row 2"], "uptake")
    assert "row 3" in str(found["oak row 3"])


def test_other_tables_are_not_restacked(read):
    depths = rows(["ID", "Depth", *headed("{} s", T)], *([k, 5 * k, *(Y / k)] for k in (1, 2, 3)))
    assert read(depths).kind == "profiles"
    with pytest.raises(InputError, match="cannot tell which"):
        read(rows(["material", *"abcdefg"], ["brick", *T], ["stone", *Y]))
    slower = read(table("t1,h1,t2,h2,t3,h3", T, Y, 10 * T, Y, 100 * T, Y))
    holds(slower["3"], "front", 100 * T)
    soaked = read(table("t,uptake 1 h,uptake 2 h,uptake 4 h,note", T, Y, Y, Y, "abcdefg"))
    holds(soaked["4"], "uptake")


def test_a_mark_before_a_name_or_a_reading(read):
    names = np.repeat(["#1", "ref", "#2b"], 7)
    found = read(table("id,t,front", names, np.tile(T, 3), np.tile(Y, 3)), by="id")
    assert list(found) == ["#1", "ref", "#2b"]
    assert list(read(table("# id,t,front", ["#A"] * 7, T, Y), by="id")) == ["#A"]
    holds(read(table("t,front", ["#1", *T], [9, *Y])), "front")
    holds(read(table("id,t,front", ["#1", *[2] * 7], [1, *T], [9, *Y])), "front")


def test_a_reading_in_another_unit_is_not_dropped_silently(read):
    header = "Specimen,Mass at 0 min (g),Mass at 1 min (g),Mass at 4 min (g),Mass at 9 min (kg)"
    with pytest.raises(ValueError, match="another unit"):
        read(f"{header}\nA,10,11,12,0.013\nB,20,21,22,0.023\n")
