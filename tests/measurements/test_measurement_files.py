import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wetfront.measurements.files import read_file
from wetfront.measurements.options import FileOptions
from wetfront.support.errors import InputError
from wetfront.tables.numerals import number

POINTS = [
    (x, t, round(0.4 / (1 + 900 * x / t), 4)) for t in (60, 300, 1800) for x in (0, 1.5, 3, 4.5)
]
HEADER = "Depth (mm),Time [s],Water content"
BODY = "".join(f"{x},{t},{u}\n" for x, t, u in POINTS)
CLEAN = f"{HEADER}\n{BODY}"
WIDE_BODY = "".join(
    f"{x},{POINTS[i][2]},{POINTS[i + 4][2]},{POINTS[i + 8][2]}\n"
    for i, (x, _, _) in enumerate(POINTS[:4])
)


def european(text):
    return text.replace(",", ";").replace(".", ",")


def workbook(**sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
            writer.sheets[name]["A1"] = "Brick 7"
    return buffer.getvalue()


FRAME = pd.DataFrame(POINTS, columns=HEADER.split(","))
SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": "x t u\n" + BODY.replace(",", " ").replace(".", ","),
    "tabs and decimal commas": european(CLEAN).replace(";", "\t"),
    "commas and spaces": CLEAN.replace(",", ", "),
    "semicolons": european(CLEAN),
    "Excel's separator line": "sep=;\n" + european(CLEAN),
    "quoted decimal commas": HEADER
    + "\n"
    + "".join('"' + european(line).replace(";", '","') + '"\n' for line in BODY.split()),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "Western": f"Brique à 20 °C\n{CLEAN}".encode("cp1252"),
    "Central European": f"Cegła, próbka Ł\n{CLEAN}".encode("cp1250"),
    "Greek": f"x,t,θ\n{BODY}".encode("cp1253"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "title": f'Brick 7, run 2\nTime,12:30\nLength,100\nBatch,3,2024\n# a 5" core\n\n{CLEAN}',
    "header in a comment": "# x t theta\n" + BODY.replace(",", " "),
    "units row": f"x,t,u\nmm,s,m3/m3\n{BODY}",
    "units row with spaces": "x t u\n(mm) (s) (-)\n" + BODY.replace(",", " "),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "footer": f"{CLEAN}End of data\n",
    "extra columns": f"id,{HEADER},note\n"
    + "".join(f"{i},{row},run 1 of 2\n" for i, row in enumerate(BODY.split())),
    "any order": HEADER + "\n" + "\n".join(reversed(BODY.split())),
    "capitals": CLEAN.upper(),
    "other names": f"position_mm,ElapsedTime / s,Moisture content θ\n{BODY}",
    "wide": f"x (mm),60,300,1800\n{WIDE_BODY}",
    "wide with labels": f"Length,100\nDepth,t=60 s,t = 5 min,theta (t=0.5 h)\n{WIDE_BODY}",
    "wide with semicolons": european(f"Depth,60 s,5 min,0.5 h\n{WIDE_BODY}"),
    "wide with spaces": f"Depth (mm),60 s,5 min,30 min\n{WIDE_BODY}".replace(",", " "),
    "title like a header": "Depth time theta\nt x u\n"
    + "".join(f"{t} {x} {u}\n" for x, t, u in POINTS),
    "title like a wide table": f"Length (mm),100,50\n{CLEAN}",
    "comment like a header": "x t u\n# time depth theta\n" + BODY.replace(",", " "),
    "unit of 1": f"x,t,u\nmm,s,1\n{BODY}",
    "temperature": f"{HEADER},T (°C)\n" + BODY.replace("\n", ",20\n"),
    "wide with a units row": f"x\\t,60,5,0.5\nmm,s,min,h\n{WIDE_BODY}",
    "wide with two axes in the corner": f"Depth (mm) / Time (s),60 s,300 s,1800 s\n{WIDE_BODY}",
    "wide with other columns": "x,60,300,1800,sample,test time\n"
    + WIDE_BODY.replace("\n", ",7,{}\n").format(*range(4)),
    "wide with no corner": f",60,300,1800\n{WIDE_BODY}",
    "workbook": workbook(notes=pd.DataFrame({"text": ["no data"]}), data=FRAME),
}


def read(folder, content, **options):
    path = folder / "data"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_file(path, FileOptions(**options))


def points(found):
    assert found.kind == "profiles"
    return sorted(zip(found.x.tolist(), found.t.tolist(), found.y.tolist(), strict=True))


@pytest.mark.parametrize("name", SAME)
def test_files_as_people_save_them(tmp_path, name):
    assert points(read(tmp_path, SAME[name])) == sorted(POINTS)


@pytest.mark.parametrize(
    "name",
    [
        "clean",
        "spaces",
        "units row",
        "units row with spaces",
        "other names",
        "wide with spaces",
        "wide with a units row",
        "wide with two axes in the corner",
        "unit of 1",
    ],
)
def test_units_are_found(tmp_path, name):
    units = read(tmp_path, SAME[name]).units
    assert (units["x"], units["t"]) == ("mm", "s")


def test_options_settle_what_the_file_leaves_open(tmp_path):
    assert points(read(tmp_path, BODY, x="A", t="B", u="C")) == sorted(POINTS)
    assert points(read(tmp_path, f"a,b (s),c\n{BODY}", x="A", t="b", u="c")) == sorted(POINTS)
    assert points(read(tmp_path, workbook(one=FRAME[:5], two=FRAME), sheet="two")) == sorted(POINTS)
    assert set(read(tmp_path, CLEAN, t="2.5").t) == {2.5}
    for decimal, value in (("comma", 1.25), ("point", 1250)):
        assert read(tmp_path, "t;front\n1;1,250\n", decimal=decimal).y.tolist() == [value]


def test_rows_left_out_are_counted_with_their_reason(tmp_path):
    found = read(tmp_path, f"{CLEAN}6,60,\n# dropped it\n7,60,NA\n")
    assert points(found) == sorted(POINTS)
    codes = {str(note): note.code for note in found.notes}
    assert "Took x from 'Depth (mm)', t from 'Time [s]', u from 'Water content'." in codes
    assert codes["Left out 2 rows (rows 14, 16): a value is missing."] == "left-out"
    assert codes["Left out 1 row (row 15): a comment."] == "left-out"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("3,60,", "3,6O,"), "row 4, column 'Time [s]': '6O' is not a number"),
        (CLEAN.replace("3,60,", "#DIV/0!,60,"), "row 4"),
        (CLEAN.replace("3,60,", "3,inf,"), "row 4"),
        (CLEAN.replace("3,60,", "-3,60,"), "x is -3 at row 4"),
        (CLEAN.replace("3,60,", "3,0,60,"), "row 4 has 4 cells"),
        (f"x,depth,t,u\n{BODY}", "choose one with --x"),
        (f"x,when,u\n{BODY}", "name it with --t"),
        (f"t,front,uptake\n{BODY}", "--front or --uptake"),
        ("x,t\n" + "1,60\n2,60\n" * 5, "--u (moisture"),
        ("t;front\n" + "1;1,250\n" * 5, "--decimal"),
        (european(CLEAN).replace("1,5", "1.5"), "mixed"),
        (BODY, "no header"),
        (f"x,1 min,5 min,1 h 30 min\n{WIDE_BODY}", "'1 h 30 min'"),
        (f"x,t1,t2,t3\n{WIDE_BODY}", "number the times"),
        (f"Lage,60,300,1800\n{WIDE_BODY}", "name it with --x"),
        (f"x,Time (min^0.25),u\n{BODY}", "name it with --t"),
        (f"x,T (°C),u\n{BODY}", "name it with --t"),
        ("t;front\n60;2\n240;4\n540;6\n1.500;10\n", "--decimal"),
        (CLEAN.replace(",300,", ",,"), "Left out 4 rows"),
        (workbook(one=FRAME, two=FRAME), "--sheet"),
        (workbook(one=FRAME)[:200], "workbook"),
        (b"\xd0\xcf\x11\xe0", ".xlsx or CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (b"", "too few"),
        ("t,front\n1,1\n2,2\n", "too few"),
        (HEADER + "\n" + BODY * 9000, "limit of 100,000"),
        (HEADER + "\n" + BODY * 130_000, "limit of 20 MB"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_refusals(cli, tmp_path, content, message):
    path = tmp_path / "data.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    status, out, err = cli("fit", path)
    assert (status, out) == (2, "")
    assert message in err


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_numbers_read_back_with_either_mark(value):
    assert number(repr(value), "point") == number(repr(value).replace(".", ","), "comma") == value


NAMES = "x t u front h Mass(g) dry(g) Time √t Date id step_uptake 5min 0 3cm uptake_A uptake_B Day"
CELLS = "0 1 2.5 -3 7 40 1e308 -9999 3min 2g 09:15 23:59:59 13:00pm 2030-01-05 1/2/30 A NA 1,5"
SCRAPS = st.lists(
    st.sampled_from(["x", "t", "u", "1", "2.5", "3 min", *',;\t \n\n"#(-']), max_size=60
)


@st.composite
def tables(draw):
    names = draw(st.lists(st.sampled_from(NAMES.split()), min_size=1, max_size=3))
    pools = [draw(st.lists(st.sampled_from(["", *CELLS.split()]), min_size=1)) for _ in range(4)]
    rows = [
        [draw(st.sampled_from(pool)) for pool in pools[: len(names) + 1]]
        for _ in range(draw(st.integers(1, 6)))
    ]
    return [
        ";".join(row) + "\n" for row in [[draw(st.sampled_from(["t", "Time", "x"])), *names], *rows]
    ]


@given(SCRAPS | tables())
def test_any_text_is_read_or_refused(tmp_path_factory, pieces):
    try:
        found = read(tmp_path_factory.getbasetemp(), "".join(pieces))
    except InputError as error:
        assert ";" in str(error)  # noqa: PT017  the remedy follows the cause
    else:
        for each in found.values() if isinstance(found, dict) else [found]:
            if not isinstance(each, InputError):
                assert np.isfinite([each.x, each.t, each.y]).all()
                assert all(map(str, each.notes))
