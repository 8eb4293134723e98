"""Numbers, quantities, clock times and dates, with values worked out by hand."""

import pytest

from wetfront.support.errors import InputError
from wetfront.tables import clocks
from wetfront.tables.numerals import decimal_mark, number
from wetfront.tables.options import TableOptions
from wetfront.tables.readings import Cells, read_moments, read_quantities


def cells(*texts, unit=None):
    return Cells("'a'", list(range(2, 2 + len(texts))), list(texts), unit)


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("1,234.5", "point", 1234.5),
        ("1.234,5", "comma", 1234.5),
        ("1 234,5", "comma", 1234.5),
        ("1'234.5", "point", 1234.5),
        ("−2", "point", -2),
        ("1.5D-3", "point", 0.0015),
        ("１２．５", "point", 12.5),
        *((text, "point", None) for text in ("1,5", "10²", "1e999", "inf", "1_000", "")),
    ],
)
def test_numbers(text, decimal, value):
    assert number(text, decimal) == value


def test_one_clear_cell_settles_the_decimal_mark():
    def mark(*texts, european=False):
        return decimal_mark(enumerate(texts, start=2), TableOptions(), european)

    assert mark("1,250", "0,5") == "comma"
    assert mark("1,250", "0.5") == mark("1.250") == "point"
    with pytest.raises(InputError, match="'1.250' in row 2 .* --decimal comma"):
        mark("1.250", european=True)


@pytest.mark.parametrize(
    ("texts", "stated", "values", "unit"),
    [
        (("1 day", "2 h", "30 min"), None, [1440, 120, 30], "min"),
        (("1 week", "500 ms", "3"), "s", [604800, 0.5, 3], "s"),
        (("1 h 30 min", "2'30\""), "min", [90, 2.5], "min"),
    ],
)
def test_durations_come_in_one_unit(texts, stated, values, unit):
    read = read_quantities(cells(*texts, unit=stated), "point", is_time=True)
    assert (read.values.tolist(), read.unit) == (pytest.approx(values), unit)
    assert [note.code for note in read.notes] == ["units-in-cells"]


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1 in", "mm", 25.4),
        ("250 µm", "cm", 0.025),
        ("5 mg", "kg", 5e-6),
        ("0.2 L", "cm3", 200),
        ("1 g/cm2", "kg/m2", 10),
    ],
)
def test_a_cell_is_brought_to_its_columns_unit(text, unit, value):
    assert read_quantities(cells(text, unit=unit), "point").values == pytest.approx([value])


def test_a_fault_names_its_row_and_counts_only_among_the_rows_asked_for():
    read = cells("1", "NA", "6O").numbers("point")
    assert read.checked("correct it", among={0, 1})[0] == 1
    with pytest.raises(InputError, match="^row 4, column 'a': '6O' is not a number; correct it$"):
        read.checked("correct it")


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("12:05 AM", 300),
        ("12:05 PM", 43500),
        ("1:00:01,5 p.m.", 46801.5),
        ("2 days, 0:00:07", 172807),
        ("13:00 pm", None),
        ("9:60", None),
    ],
)
def test_clock_times(text, seconds):
    assert clocks.clock_seconds(text) == seconds


@pytest.mark.parametrize(
    ("text", "order", "seconds"),
    [
        ("2000-01-01T00:00-05:30", "dmy", 19800),
        ("2000-01-01T02:00+01:00", "dmy", 3600),
        ("02/03/00", "dmy", 61 * 86400),
        ("02/03/00", "mdy", 33 * 86400),
        ("02.03.2000", "mdy", 61 * 86400),
        ("30/02/2000", "dmy", None),
    ],
)
def test_dates_count_from_2000(text, order, seconds):
    assert clocks.date_seconds(text, order) == seconds


def test_one_day_above_12_settles_the_order():
    assert read_moments(cells("01/02/2000", "13/02/2000"), None)[1] == "dmy"
    assert read_moments(cells("01/02/2000", "01/13/2000"), None)[1] == "mdy"
