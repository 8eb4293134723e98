"""Files that cannot be tables, and the rows of one that are no entries."""

import zipfile

import pytest

from wetfront.support.errors import InputError
from wetfront.tables.left_out import account
from wetfront.tables.numerals import is_number
from wetfront.tables.options import TableOptions
from wetfront.tables.sheets import read_sheets
from wetfront.tables.table import Table, letter


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"a,b\n1,2\n", {"sheet": "dry"}, "--sheet dry is for workbooks"),
        (b"a,b\n1,2\n", {"encoding": "klingon"}, "unknown encoding 'klingon'; try"),
        (b"\xe8,b\n1,2\n", {"encoding": "utf-8"}, "not valid utf-8; save"),
        (b"PK\x03\x04 and no more", {}, "not a readable .xlsx workbook"),
        (b'a,b\n1,"2\n' + b"3,4\n" * 40_000, {}, "row 2 opens a quote"),
        (b"1,2\n" * 210_000, {}, "limit of 100,000; thin"),
    ],
    ids=["sheet", "unknown encoding", "wrong encoding", "workbook", "quote", "rows"],
)
def test_refusals(tmp_path, content, options, message):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_sheets(tmp_path / "file", TableOptions(**options))


def test_a_workbook_that_unpacks_too_far(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(61_000_000))
    with pytest.raises(InputError, match="limit of 60 MB"):
        read_sheets(tmp_path / "book.xlsx", TableOptions())


def test_units_under_the_header_and_an_account_of_the_other_rows(tmp_path):
    (tmp_path / "file").write_text("a,b (g),c\n(mm),kg,1\n1,2,3\n# hm\na,b (g),c\n4,5,6\nThe end\n")
    (sheet,) = read_sheets(tmp_path / "file", TableOptions())
    table = Table(sheet, sheet.rows[0])
    table.trim(lambda row: is_number(row.cells[0]))
    assert [column.unit for column in table.columns] == ["mm", "g", None]
    assert table.columns[1].cells.texts == ["2", "5"]
    assert {note.facts["reason"]: note.facts["lines"] for note in account(table.left_out)} == {
        "units or text under the header": [2],
        "a comment": [4],
        "the header again": [5],
        "text outside the table": [7],
    }


def test_letters_are_those_of_a_spreadsheet():
    assert list(map(letter, (0, 25, 26, 701, 702))) == ["A", "Z", "AA", "ZZ", "AAA"]
