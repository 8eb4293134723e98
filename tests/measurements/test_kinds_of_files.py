"""Each file here is synthetic, and holds 2√t in a form that labs use."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from wetfront.measurements.files import read_file
from wetfront.measurements.options import FileOptions
from wetfront.support.errors import InputError

T = np.array([60, 240, 540, 960, 1500, 2160, 3840])
Y = 2 * np.sqrt(T)
T0, Y0 = np.append(0, T), np.append(0, Y)
STEPS = np.diff(Y0)
DOUBLING = np.array([1, 2, 5, 10, 20, 30, 60, 120, 240])
EVENING = datetime(2030, 1, 31, 23, 45)


def table(header, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]) + "\n"


def stamps(form, start=EVENING, seconds=T0):
    return [f"{start + timedelta(seconds=int(s)):{form}}" for s in seconds]


def holds(found, role, t=T, y=Y):
    """t and y are the points after the start."""
    assert found.kind == role
    assert found.t == pytest.approx(t, rel=1e-6)
    assert found.y == pytest.approx(y, rel=1e-6)


def said(found):
    return list(map(str, found.notes))


@pytest.mark.parametrize(
    ("header", "role", "units"),
    [
        ("t[s],h[mm]", "front", ("s", "mm")),
        ("Tinfilt[s],Cumul_Infiltration[mm]", "uptake", ("s", "mm")),
        ("T[s],∑Infilt_Obs", "uptake", ("s", None)),
        ("time,I", "uptake", (None, None)),
        ("time_s,I_cm", "uptake", ("s", "cm")),
        ("Time_sec_cum,cuminfil", "uptake", (None, None)),
        ("ElapsedTime(s),WettingHeight(mm)", "front", ("s", "mm")),
        ("Wicking time (s),Wicking distance (cm)", "front", ("s", "cm")),
        ("Infiltration time (s),Cumulative depth (cm)", "uptake", ("s", "cm")),
        ("t (s),L (mm)", "front", ("s", "mm")),
        ("Time (s),Weight (g)", "uptake", ("s", "g")),
        ("t/s,Δm/g", "uptake", ("s", "g")),
        ("t (s),Mass change (g)", "uptake", ("s", "g")),
        ("Zeit [s],Wasseraufnahme [kg/m²]", "uptake", ("s", "kg/m²")),
        ("Tiempo (s),Infiltración acumulada (cm)", "uptake", ("s", "cm")),
        ("ｔｉｍｅ（ｓ）,ｆｒｏｎｔ（ｍｍ）", "front", ("s", "mm")),
        ("tsec,hmm", "front", ("sec", "mm")),
        ("time.s.,h.mm.", "front", ("s", "mm")),
        ("tmin,Icum", "uptake", ("min", None)),
        ("Secs,Grams", "uptake", ("secs", "g")),
        ("t (s),Uptake per area (g/cm2)", "uptake", ("s", "g/cm2")),
        ("time,uptake\ns,g", "uptake", ("s", "g")),
    ],
)
def test_short_and_run_together_names(read, header, role, units):
    found = read(table(header, T, Y))
    holds(found, role)
    assert (found.units.get("t"), found.units.get(role)) == units


BESIDE = {
    "rate": ("front", "Time,Wicking Rate,Height", T, 1 / np.sqrt(T), Y),
    "rate by its unit": ("uptake", "t,Infiltration (mm/h),Infiltration (mm)", T, 1 / np.sqrt(T), Y),
    "rate by a unit in words": ("uptake", "t,uptake_mm_per_h,uptake_mm", T, 1 / np.sqrt(T), Y),
    "rate by its unit below": ("uptake", "t,uptake,uptake\ns,g s-1,g", T, 1 / np.sqrt(T), Y),
    "model": ("front", "Time,Height_Model,Height,Time_Uniform", T, Y + 1, Y, T + 3),
    "filter": ("front", "Time,Filtered Height (Raw),Height", T, Y + 1, Y),
    "fit in brackets": ("uptake", "t,uptake (fit),uptake (measured)", T, Y + 1, Y),
    "Philip": ("uptake", "t,I_Philip,I_obs", T, Y + 1, Y),
    "an empty column of time": ("front", "Days,Time (s),front", [""] * 7, T, Y),
    "a counter of readings": ("front", "Reading,t,Height (mm)", range(1, 8), T, Y),
    "derivative": ("front", "t,dh/dt (mm),h (mm)", T, 1 / np.sqrt(T), Y),
    "square of a mass": ("uptake", "t,Weight (g²),Weight (g)", T, Y**2, Y),
    "square": ("front", "t,h^2 (mm2),h (mm)", T, Y**2, Y),
    "steps": ("uptake", "t,Infiltration,Total", T, STEPS + 0, Y),
    "steps with no word for it": ("uptake", "t,uptake (g),F", T, STEPS, Y),
    "steps of time": ("uptake", "Time_sec2,Time_sec,minutes,CumInfil", np.diff(T0), T, T / 60, Y),
    "a total of something else": ("uptake", "t,total,uptake,Total mass (g)", T, T % 7, Y, 400 + Y),
    "a counter and a name": ("uptake", "N,ID,time,I", range(7), [2] * 7, T, Y),
    "root": ("front", "sqrt(t),t,front", np.sqrt(T), T, Y),
    "logarithm": ("front", "log t,t,ln(front),front", np.log10(T), T, np.log(Y), Y),
    "two units": (
        "uptake",
        "t,Cumulative Infiltration (mL),Cumulative Infiltration (cm)",
        T,
        16 * Y,
        Y,
    ),
    "the specimen's size": ("uptake", "t,Sample height (mm),Mass (g)", T, [50] * 7, Y),
    "a clock": ("front", "Clock,Elapsed (s),front", stamps("%H:%M:%S", seconds=T + 9), T, Y),
    "a temperature": ("uptake", "t (s),T (°C),Mass (g)", T, 20 + T / 1000, Y),
}


@pytest.mark.parametrize("name", BESIDE)
def test_the_measured_column_among_others(read, name):
    role, *columns = BESIDE[name]
    holds(read(table(*columns)), role)


def test_steps_are_refused_even_by_name(read):
    with pytest.raises(InputError, match="give --uptake C"):
        read(table("t,a,b", T, STEPS, Y), uptake="a")


def test_a_letter_chooses_between_equal_headers(read):
    content = table("t,front,error,error", T, Y, [0.1] * 7, [0.2] * 7)
    assert set(read(content, sigma="D").sigma) == {0.2}
    with pytest.raises(InputError, match="--sigma C or --sigma D"):
        read(content, sigma="error")


TIMES = {
    "past midnight": table("Time,front", stamps("%H:%M:%S"), Y0),
    "hours and minutes": table("Time,front", stamps("%H:%M"), Y0),
    "no first reading": table("Time,front", stamps("%H:%M"), ["", *Y]),
    "AM and PM": table("Time,front", stamps("%I:%M:%S %p"), Y0),
    "latest first": table("Time,front", stamps("%H:%M:%S")[::-1], Y0[::-1]),
    "ISO": table("Timestamp,front", stamps("%Y-%m-%dT%H:%M:%S.%fZ"), Y0),
    "zones": table(
        "when,front",
        stamps("%Y-%m-%d %H:%M+01:00")[:4] + stamps("%Y-%m-%d %H:%M+02:00", seconds=T0[4:] + 3600),
        Y0,
    ),
    "day first": table("Date,front", stamps("%d/%m/%Y %H:%M"), Y0),
    "month first": table("Date,front", stamps("%m/%d/%y %I:%M %p"), Y0),
    "dots": table("Zeit;front", stamps("%d.%m.%Y %H:%M"), Y0, separator=";"),
    "month's name": table("Date,front", stamps("%d-%b-%Y %H:%M"), Y0),
    "date and time": table("Date,Time,front", stamps("%Y-%m-%d"), stamps("%H:%M"), Y0),
    "with spaces": table("Date Time front", stamps("%Y-%m-%d %H:%M"), Y0, separator=" "),
    "day and time": table("Day,Time,front", [1] * 4 + [2] * 4, stamps("%H:%M"), Y0),
    "stopwatch": table("Time,front", stamps("%H:%M:%S", datetime(2030, 1, 1), T), Y),
    "mm:ss": table("Time (mm:ss),front", [f"{t // 60}:00" for t in T], Y),
    "mm:ss, then hours": table("Time,front", [*(f"{t // 60}:00" for t in T[:-1]), "1:04:00"], Y),
    **{
        form: table("Timestamp,front", stamps(form), Y0)
        for form in (
            "%Hh%M",
            "%a %b %d %H:%M:%S %Y",
            "%Y%m%d%H%M%S",
            "%Y%m%dT%H%M%S",
            "%Y%m%d %H:%M",
            "%Y-%m-%d_%H-%M-%S",
            "%H:%M:%S %d/%m/%Y",
            "%Y年%m月%d日 %H:%M",
        )
    },
    "hhmm": table("Time (hhmm),front", map(int, stamps("%H%M")), Y0),
    "hh.mm": table("Time (hh.mm),front", map(float, stamps("%H.%M")), Y0),
    "a clock with points": table("Clock,front", stamps("%H.%M"), Y0),
    "min.sec": table("Time (min.sec),front", T / 60, Y),
    "three columns": table("h,min,s,front", T // 3600, T // 60 % 60, T % 60, Y),
    "a column of units": table("t,unit,front", [60, *(T[1:] // 60)], ["s", *["min"] * 6], Y),
    "primes": table("t,front", ["60''", "3'60''", *(f"{t // 60}'" for t in T[2:])], Y),
    **{
        name: table(f"{name},front", np.sqrt(T), Y)
        for name in ("Wurzel Zeit", "Raíz del tiempo", "Time (s⁰·⁵)", "Time (s)1/2", "√ test time")
    },
    "Unix": table("timestamp,front", T0 + 1_900_000_000, Y0),
    "root": table("√t (s^0.5),front", np.sqrt(T), Y),
    "root in a word": table("sqrt_time,front", np.sqrt(T), Y),
    "root below": table("time,front\ns^1/2,mm", np.sqrt(T), Y),
    "units in the cells": table(
        "Time,front", ["60 s", "4min", "9 min", "16m", "25 min", "0.6 h", "1 h 4 min"], Y
    ),
    "units and spaces": table(
        "Time front", [f"{t} s" for t in T], [f"{y} mm" for y in Y], separator=" "
    ),
    "full width": table("t,front", T, Y).translate({c: c + 0xFEE0 for c in b"0123456789."}),
}


@pytest.mark.parametrize("name", TIMES)
def test_times(read, name):
    holds(read(TIMES[name]), "front")


def test_minutes_beside_seconds(read):
    t = T + np.array([5, 50, 12, 31, 2, 44, 9])
    holds(read(table("min,sec,front", t // 60, t % 60, Y)), "front", t)


def test_a_workbook_keeps_its_dates(tmp_path):
    book = Workbook()
    book.active.append(["Date", "Time", "Mass (g)"])
    for t, y in zip(T0.tolist(), Y0.tolist(), strict=True):
        moment = EVENING + timedelta(seconds=t)
        book.active.append([moment.date(), moment.time(), 400 + y])
    book.save(tmp_path / "book.xlsx")
    holds(read_file(tmp_path / "book.xlsx", FileOptions()), "uptake")


@given(st.integers(6 * 3600, 86399), st.lists(st.integers(1, 40_000), min_size=3, max_size=20))
def test_a_clock_may_pass_any_number_of_midnights(tmp_path_factory, start, steps):
    t = np.cumsum([0, *steps])
    path = tmp_path_factory.getbasetemp() / "clock.csv"
    clock = stamps("%H:%M:%S", datetime(2030, 1, 1), start + t)
    path.write_text(table("Clock,front", clock, np.sqrt(t)))
    assert read_file(path, FileOptions()).t.tolist() == t[1:].tolist()


def test_a_start_and_an_end(read):
    starts = 5000 * np.arange(7)
    dipped, removed = (stamps("%H:%M:%S", seconds=s) for s in (starts, starts + T))
    dry = 80 + np.arange(7) % 3
    content = table("out,in,dry (g),wet (g)", removed, dipped, dry, dry + Y)
    for columns in ({}, {"uptake": "wet"}, {"t": "out - in", "uptake": "wet (g) - dry (g)"}):
        found = read(content, **columns)
        holds(found, "uptake", T / 60)
        assert found.units == {"t": "min", "uptake": "g"}
    chained = table("from,to,CumInfil", stamps("%H:%M")[:-1], stamps("%H:%M")[1:], Y)
    holds(read(chained), "uptake", T / 60)


def test_the_user_says_when_it_began(read):
    for form, zero in (("%H:%M:%S", "23:45"), ("%Y-%m-%d %H:%M", "2030-01-31 23:45")):
        holds(read(table("Time,front", stamps(form, seconds=T), Y), t_zero=zero), "front")
    late = table("t,Mass (g)", [3, 9, *(T + 10)], [399, 400, *(400 + Y)])
    holds(read(late, t_zero="10"), "uptake")
    hours = table("Time,front", [f"{t // 60}:00:00" for t in T[:4]], Y[:4])
    holds(read(hours, t_zero="0"), "front", 60 * T[:4], Y[:4])
    days = table("Date,front", [f"0{day}/02/2030" for day in (1, 2, 5)], [0, 1, 2])
    assert read(days, dates="dmy").t.tolist() == [86400, 4 * 86400]
    assert read(days, dates="mdy").t.tolist() == [31 * 86400, 120 * 86400]


AMOUNTS = {
    "weighings": table("t,Weight (g)", T0, 412.3 + Y0),
    "a row called dry": table("t,Mass (g)", ["dry", *T], 412.3 + Y0),
    "a dry mass written once": table("t,Dry mass (g),Mass (g)", T, [412.3, *[""] * 6], 412.3 + Y),
    "units in the cells": table("t,mass", T0, ["0.4 kg", *(f"{400 + y} g" for y in Y)]),
    "from one level to the next": table(
        "t,Initial reading (cm),Final reading (cm)", T, 200 - Y0[:-1], 200 - Y
    ),
    "m0 beside m": table("t,m0 (g),m (g)", T, 40 + T % 7, 40 + T % 7 + Y),
    "a balance's print": table("t,Weight", T0, [f"+  {400 + y} g" for y in Y0]),
    "a reservoir": table("Time (s),√Time,Volume (mL)", T0, np.sqrt(T0), 195 - Y0),
    "a balance under the reservoir": table("t,balance (g)", T, -Y),
    "steps": table("t,Incremental infiltration (mm)", T, STEPS),
}


@pytest.mark.parametrize("name", AMOUNTS)
def test_an_uptake_is_derived_and_says_so(read, name):
    found = read(AMOUNTS[name])
    holds(found, "uptake")
    assert any(note.startswith("Derived the uptake as") for note in said(found))
    assert found.at_zero is None


def test_the_user_gives_the_tare(read):
    holds(read(table("t,Mass (g)", T, 412.3 + Y), tare=412.3), "uptake")
    holds(read(table("t,uptake", T, 195 - Y), tare=195), "uptake")


@pytest.mark.parametrize(
    "code",
    ["-9999", "-999.9", "-99", "9999", "9.96921e36", "-32768", "-999.25", "-9999 mm", "-9", "-1"],
)
def test_codes_for_missing_values_are_named_by_row(read, code):
    found = read(table("t,front", T, [*Y[:2], code, *Y[3:]]))
    holds(found, "front", np.delete(T, 2), np.delete(Y, 2))
    assert f"Left out 1 row (row 4): {code}, a code for a missing value." in said(found)


def test_codes_among_large_values_and_among_times(read):
    t, y = np.delete(T, 2), np.delete(Y, 2)
    holds(read(table("t,Mass (g)", T0, np.where(T[2] == T0, 9999, 3000 + Y0))), "uptake", t, y)
    holds(read(table("t,front", np.where(T[2] == T, 9999, T), Y)), "front", t, y)
    clock = np.where(T[2] == T0, "-9999", stamps("%H:%M"))
    holds(read(table("Time,front", clock, Y0)), "front", t, y)


@pytest.mark.parametrize("y", [[-1, 0, 3, 20, 40], [0, -1, 3, 20, 40], [30, 70, 98, 99, 98]])
def test_readings_that_only_look_like_codes(read, y):
    assert read(table("t,front", T[:5], y)).y.tolist() == y


def test_a_root_is_squared_when_named_too(read):
    holds(read(table("sqrt of my stopwatch,front", np.sqrt(T), Y), t="A"), "front")


def test_a_tare_that_is_not_taken_is_named(read):
    notes = said(read(table("t,Dry (g),Wet (mL)", T, [40] * 7, 40 + Y)))
    assert "Took no tare off 'Wet (mL)'; --tare gives one." in notes
    assert "Did not take 'Dry (g)' off the readings." in notes


def test_rows_that_are_no_readings_are_named(read):
    found = read(
        table("a,b,c", T, T, T)
        + table("piece,t,front", [*"ABCDEFG", "Total"], [*T, T.sum()], [*Y, Y.sum()])
    )
    holds(found, "front")
    assert "Left out 1 row (row 17): a summary of other rows." in said(found)
    assert "Left out 7 rows (rows 2, 3, 4, 5, 6, …): numbers above the header." in said(found)


def test_nines_among_their_like_are_data(read):
    t = [9, 99, 333, 999, 3000, 9999]
    holds(read(table("t,front", t, np.sqrt(t))), "front", t, np.sqrt(t))


X = [0, 33, 66, 99]
PROFILES = {10: [0.3, 0.2, 0.11, 0.1], 40: [0.3, 0.26, 0.2, 0.15]}
HYDRUS = " Program\n Date: 15. 8. Time: 12:32:30\n Units: L = cm , T = hours, M = mmol\n" + "".join(
    f"\n Time: {t}.0000\n\n Node Depth Head Moisture K Flux\n [L] [L] [-] [L/T] [L/T]\n\n"
    + "".join(
        f" {k + 1} {-x}.0 -7.5 {u} 0.1E-02 0.0E+00\n"
        for k, (x, u) in enumerate(zip(X, us, strict=True))
    )
    + "end\n"
    for t, us in PROFILES.items()
)
SHAPES = {
    "HYDRUS": HYDRUS,
    "fixed spaces": HYDRUS.replace(" ", "\u00a0"),
    "one header": "".join(
        table(f"{head}# time = {t} hours", X, u)
        for head, (t, u) in zip(("x (cm),theta\n", ""), PROFILES.items(), strict=True)
    ),
    "blocks with commas": "".join(
        f"t = {t} hours,\n" + table("x (cm),theta", X, u) for t, u in PROFILES.items()
    ),
    "profile at": "".join(
        f"Profile at t = {t} hours:\n" + table("x (cm),theta", X, u) for t, u in PROFILES.items()
    ),
    "merged cells": table(
        "t (hours),x (cm),theta",
        [10, "", "", "", 40, "", "", ""],
        X + X,
        PROFILES[10] + PROFILES[40],
    ),
    "a column for each depth": table(
        "Time (hours),0 cm,33 cm,theta_66cm,0.99 m", PROFILES, *zip(*PROFILES.values(), strict=True)
    ),
}


@pytest.mark.parametrize("name", SHAPES)
def test_shapes_of_profiles(read, name):
    found = read(SHAPES[name])
    assert found.kind == "profiles"
    assert found.x == pytest.approx(X + X)
    assert found.t.tolist() == [10] * 4 + [40] * 4
    assert found.y.tolist() == PROFILES[10] + PROFILES[40]
    assert found.units == {"x": "cm", "t": "hours"}


def test_an_initial_profile_is_at_time_zero(read):
    found = read(table("probe depth,Initial,10min,40min", X, [0.1] * 4, *PROFILES.values()))
    assert found.at_zero.y.tolist() == [0.1] * 4


SIDE_BY_SIDE = {
    "labels": ("uptake", "A,B", "t,uptake A (g),uptake B (g)", T, Y, 2 * Y),
    "with their mean": ("front", "1,2", "t,front_1,front_2,front_mean,sd", T, Y, 2 * Y, 1.5 * Y, Y),
    "in brackets": ("uptake", "B,C", "t,Uptake (B),Uptake (C)", T, Y, 2 * Y),
    "letters": ("uptake", "C,D", "time (s),C,D", T, Y, 2 * Y),
    "samples": ("uptake", "Sample 1,Sample 2", "t,Sample 1,Sample 2", T, Y, 2 * Y),
    "with units": ("uptake", "brick,stone", "t,brick (g),stone (g)", T0, 400 + Y0, 300 + 2 * Y0),
    "numbered masses": ("uptake", "1,2", "t,m1 (g),m2 (g)", T0, 400 + Y0, 300 + 2 * Y0),
    "own times": ("front", "1,2", "t1,h1,t2,h2", T, Y, T[::-1], 2 * Y[::-1]),
    "names above": ("front", "brick,stone", "brick,,stone,\nt,front,t,front", T, Y, T, 2 * Y),
    "no names": ("front", "B,D", "t,front,t,front", T, Y, T, 2 * Y),
}


@pytest.mark.parametrize("name", SIDE_BY_SIDE)
def test_specimens_side_by_side(read, name):
    role, names, *columns = SIDE_BY_SIDE[name]
    found = read(table(*columns))
    assert list(found) == names.split(",")
    for scale, each in enumerate(found.values(), start=1):
        holds(each, role, y=scale * Y)


def test_specimens_timed_past_the_same_marks(read):
    content = table("Height (mm),t1 (s),t2 (s)", Y, T, 2 * T + 1)
    with pytest.raises(InputError, match="give --t B,C"):
        read(content)
    first, second = read(content, t="B,C").values()
    holds(first, "front")
    holds(second, "front", 2 * T + 1)


def test_the_first_of_two_readings_at_the_start_is_the_tare(read):
    found = read(table("t,Mass (g)", [0, *T0], [400, *(402 + Y0)]))
    holds(found, "uptake", y=2 + Y)
    assert found.at_zero.y == pytest.approx([2])


def test_each_specimen_has_its_own_start_and_tare(read):
    clocks = stamps("%H:%M") + stamps("%H:%M", datetime(2030, 1, 1, 9))
    names = ["A", *[""] * 7, "B", *[""] * 7]
    content = table("brick,Clock,Mass (g)", names, clocks, [*(400 + Y0), *(300 + 2 * Y0)])
    found = read(content, by="brick")
    holds(found["A"], "uptake")
    holds(found["B"], "uptake", y=2 * Y)
    pooled = read(content)
    holds(pooled, "uptake", np.repeat(T, 2), np.outer(Y, [1, 2]).ravel())
    assert pooled.by == "brick"


def test_hints_of_pooling(read):
    t, y = [*T, *T], [*Y, *(2 * Y)]
    assert read(table("Id,t,front", [1] * 7 + [2] * 7, t, y)).by == "Id"
    assert read(table("t,front", t, y)).by == "runs"
    stacked = table("First\nt,front", T, Y) + table("Second\nt,front", T, 2 * Y)
    holds(read(stacked, by="runs")["2"], "front", y=2 * Y)
    assert not read(table("specimen,t,front", "ABCDEFG", T, Y)).pooled
    assert not read(table("note,t,front", ["ok", "dim"] * 3 + ["ok"], T, Y)).pooled


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("t,uptake", T, 1 / np.sqrt(T)), "falls with time"),
        (table("t,Infiltration rate (mm/h)", T, 1 / np.sqrt(T)), "the time has no unit"),
        (table("t,Mass (g)", T, 412.3 + Y), "--tare"),
        (table("t,Volume (mL)", T, 195 - Y), "--tare"),
        (table("t,Height (mm),Mass (g)", T, Y, Y), "--front 'Height (mm)' or --uptake 'Mass (g)'"),
        (table("t,front,front", T, Y, 2 * Y), "--front B,C"),
        (table("t,Infiltration", T, [5, 6, 5, 6, 7, 6, 7]), "single steps"),
        (table("Time,front", ["", *stamps("%H:%M")[1:]], Y0), "row 2 has no time"),
        (table("t,Volume (mL)", DOUBLING, np.diff(np.sqrt(DOUBLING), prepend=0)), "single steps"),
        (table("t,Volume (mL)", T0, 195 - Y0 + 60 * (T0 > 1000)), "jumps up at row 7"),
        (table("Time interval (s),front", np.diff(T0), Y), "intervals between readings"),
        (table("t,Observed,Predicted infiltration", T, Y, Y + 1), "a model's column"),
        (table("Time sqr,front", np.sqrt(T), Y), "name it with --t"),
        (table("Time (h),front", 9.5 + T0 / 3600, Y0), "nothing is wet yet in row 2"),
        (table("Time,front", stamps("%H:%M:%S", seconds=T0 + 2100), Y0), "nothing is wet yet"),
        (table("Time,front", stamps("%I:%M", seconds=T0 + 3600), Y0), "goes back at row 6"),
        (table("when,signal,other", ["", "", *T[1:]], Y0, Y0), "cannot tell which"),
        (HYDRUS.replace("40.0000", "40.0000 (the end)"), "seems to start a block"),
        (SHAPES["profile at"] + table("t = 90 hours\ntheta,x (cm)", PROFILES[40], X), "row 14"),
        (table("t,signal", T, Y), "--front or --uptake"),
        (table("t,S1,S2", T, Y / 500, Y / 600), "--uptake B,C,D"),
        (table("t,x,signal", np.repeat(T, 3), np.arange(21), np.arange(21)), "--u (moisture"),
        (table("t,h (cm),theta", T, Y, Y / 500), "name it with --x"),
        (table("Time,front", ["12:40", "12:50", "1:05", "1:30"], Y[:4]), "goes back at row 4"),
        (table("Time,front", ["1:00", "2:00", "5:00", "10:00"], Y[:4]), "--t-zero"),
        (table("Date,front", [f"0{d}/02/2030" for d in (1, 2, 5, 9)], Y[:4]), "--dates dmy"),
        (table("Time,front", ["30 s", "1 min", "5", "10 min"], Y[:4]), "row 4"),
        (table("t,front", T[:4], ["1 mm", "2 mm", "3 g", "4 mm"]), "row 4"),
        (table("Time,front", ["9:00", "9:05", "9:7O", "9:30"], Y[:4]), "row 4"),
        (table("local,UTC,front", stamps("%H:%M"), stamps("%H:%M", seconds=T0 + 3600), Y0), "--t"),
        (table("specimen,1 min,4 min", [1, 2, 3], Y[:3], Y[1:4]), "each row seems to hold"),
    ],
    ids=lambda value: value[:24],
)
def test_where_a_guess_could_be_wrong(read, content, message):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert message in str(refusal.value)
