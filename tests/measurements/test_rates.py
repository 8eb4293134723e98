"""Rates, whose totals are known in closed form."""

import numpy as np
import pytest

from tests.measurements.conftest import case, slope
from tests.measurements.test_kinds_of_files import holds, table
from wetfront.support.errors import InputError

T = np.array([1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120.0])
TOTAL, RATE = 2 * np.sqrt(T), 1 / np.sqrt(T)
MEANS = np.diff(TOTAL, prepend=0) / np.diff(T, prepend=0)


def assumed(found):
    return next(note.facts["how"] for note in found.notes if note.code == "rate-assumed")


def test_a_noisy_rate_alone():
    found = case("rate_only.csv")
    assert slope(found) == pytest.approx(0.8, rel=0.02)
    assert (found.units, assumed(found)) == ({"t": "min", "uptake": "mL"}, "instantaneous")


def test_a_total_is_preferred_to_its_rate(read):
    found = case("cumrate.csv")
    assert (found.columns["uptake"], found.y[:3].tolist()) == ("Cumrate", [2.3, 3.4, 4.4])
    holds(read(table("t,RateCum,Rate", T, TOTAL, np.diff(TOTAL, prepend=0))), "uptake", T, TOTAL)


def test_a_plain_sum_of_rates_is_no_total(read):
    content = table("t (min),Rate (mm/min),Cumrate", T, RATE, np.cumsum(RATE))
    holds(read(content), "uptake", T, TOTAL)


@pytest.mark.parametrize(("power", "steady"), [(0.5, 0), (0.35, 0), (0.7, 0), (0.5, 0.2)])
def test_instantaneous_rates_are_told_from_means(read, power, steady):
    total = T**power + steady * T
    kinds = {
        "instantaneous": power * T ** (power - 1) + steady,
        "the mean since the reading before": np.diff(total, prepend=0) / np.diff(T, prepend=0),
    }
    for how, rate in kinds.items():
        found = read(table("t (s),rate (g/s)", T, rate))
        holds(found, "uptake", T, total)
        assert assumed(found) == how


def test_a_rate_that_starts_finite(read):
    t = np.arange(0, 40.0)
    rate, total = 0.2 + np.exp(-t / 10), 0.2 * t - 10 * np.expm1(-t / 10)
    for start in (0, 1):
        found = read(table("t (s),instantaneous rate (g/s)", t[start:], rate[start:]))
        assert found.y == pytest.approx(total[1:], rel=0.005)


@pytest.mark.parametrize(
    ("header", "per_minute", "role", "unit"),
    [
        ("Infiltration rate (mm/h)", 60, "uptake", "mm"),
        ("f (cm h-1)", 60, "uptake", "cm"),
        ("rate_mm_per_h", 60, "uptake", "mm"),
        ("Flux [kg/(m² s)]", 1 / 60, "uptake", "kg/m²"),
        ("Flux (g m-2 s-1)", 1 / 60, "uptake", "g/m2"),
        ("dm/dt (g/min)", -1, "uptake", "g"),
        ("Rate", 1, "uptake", None),
        ("Front velocity (mm/s)", 1 / 60, "front", "mm"),
    ],
)
def test_the_unit_of_the_total(read, header, per_minute, role, unit):
    found = read(table(f"Time (min),{header}", [0, *T], ["", *(per_minute * MEANS)]))
    holds(found, role, T, TOTAL)
    assert (found.units.get(role), found.at_zero) == (unit, None)


def test_the_header_overrules_the_shape(read):
    found = read(table("t (s),Interval rate (g/s)", T, RATE))
    holds(found, "uptake", T, np.cumsum(RATE * np.diff(T, prepend=0)))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (table("t (s),Rate (mL)", T, RATE), {}, "not plainly per time"),
        (table("t (s),Rate (mean mm/h)", T, RATE), {}, "not plainly per time"),
        (table("t (s),Average rate (g/s)", T, RATE), {}, "mean since the start"),
        (table("t (s),Rate (g/s),F", T, RATE, TOTAL), {}, "--uptake C"),
        (table("t (s),Rate (g/s)", T, [*MEANS[:9], "", MEANS[10]]), {}, "one is missing"),
        (table("t (s),Interval rate (g/s)", T, ["", *MEANS[1:]]), {}, "one is missing"),
        (table("t (s),Rate (g/s)", [1, *T[:-1]], RATE), {}, "stands twice"),
        (table("t (s),Rate (g/s)", T, RATE), {"tare": 1}, "leave out --tare"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_doubts(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)
