"""A table is written as other programs write it, and must come back as it was."""

import csv
import io
import math

from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from wetfront.tables import csv_text
from wetfront.tables.options import TableOptions
from wetfront.tables.search import Match, find_header
from wetfront.tables.sheets import read_sheets

HEADERS = {
    "Länge (µm)": ("Länge", "µm"),
    "load [kg/m2]": ("load", "kg/m2"),
    "speed / m s-1": ("speed", "m s-1"),
    "share (-)": ("share", None),
}
ABOVE = st.sampled_from([[], [["Brick 7"]], [["# by hand"], []], [["Batch", "3"], [], []]])
VALUES = st.floats(-1e30, 1e30, allow_subnormal=False)
MARKS = st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), (",", ",")])


@st.composite
def tables(draw):
    """Its first row has quarters, which leave no doubt about the decimal mark."""
    headers = draw(st.lists(st.sampled_from(list(HEADERS)), min_size=2, unique=True))
    row = st.lists(VALUES, min_size=len(headers), max_size=len(headers))
    return headers, [[0.25] * len(headers), *draw(st.lists(row, min_size=2, max_size=6))]


def read(path, headers):
    options = TableOptions()
    table = find_header(
        read_sheets(path, options), lambda t: Match(t) if t.header.cells == headers else None
    ).result()
    decimal = table.decimal(table.columns, options)
    assert [(column.name, column.unit) for column in table.columns] == [HEADERS[h] for h in headers]
    columns = [column.cells.numbers(decimal).checked("correct it") for column in table.columns]
    return [list(row) for row in zip(*columns, strict=True)], table.columns[0].cells.lines


@given(
    tables(),
    ABOVE,
    MARKS,
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_text(tmp_path_factory, table, above, marks, encoding, ending):
    (headers, rows), (separator, decimal), text = table, marks, io.StringIO()
    written = [[repr(value).replace(".", decimal) for value in row] for row in rows]
    writer = csv.writer(text, delimiter=separator, lineterminator=ending)
    writer.writerows([*above, headers, *written])
    path = tmp_path_factory.getbasetemp() / "table.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    assert read(path, headers) == (rows, [len(above) + 2 + k for k in range(len(rows))])


@given(tables())
def test_our_own_csv(tmp_path_factory, table):
    headers, rows = table
    path = tmp_path_factory.getbasetemp() / "own.csv"
    path.write_text(csv_text.header(headers) + csv_text.lines(rows), encoding="utf-8")
    assert read(path, headers)[0] == rows


def test_a_workbook(tmp_path):
    headers, rows = list(HEADERS)[:2], [[0.25, -3], [1e-9, 1500.5], [7, 2e20]]
    book = Workbook()
    for row in (["Brick 7"], [], headers, *rows):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert read(tmp_path / "book.xlsx", headers) == (rows, [4, 5, 6])


def test_csv_keeps_types_and_defuses_formulas():
    written = csv_text.lines([[1.0, 1, True, None, math.nan, 'a "b"', "=1+1"]])
    assert written == '1.0,1,true,,NaN,"a ""b""","\'=1+1"\n'
