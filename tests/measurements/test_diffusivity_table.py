import numpy as np
import pytest

from wetfront.measurements.diffusivity_table import read_diffusivity_table
from wetfront.support.errors import InputError
from wetfront.tables.options import DiffusivityOptions


def read(folder, content, **options):
    (folder / "d.csv").write_text(content)
    return read_diffusivity_table(folder / "d.csv", DiffusivityOptions(**options))


def test_only_a_fits_curve_dries_by_falling(tmp_path):
    rows = "\n0.4,3\n0.3,\n0.1,2\n"
    assert read(tmp_path, "theta,D" + rows) == ([0.4, 0.1], [3, 2], None, False, [3])
    assert read(tmp_path, "theta,continued" + rows).dries


def test_alpha_counts_only_if_all_rows_agree(tmp_path):
    assert read(tmp_path, "theta,D,alpha\n0.1,2,0.8\n0.4,3,0.8\n").alpha == 0.8
    assert read(tmp_path, "theta,D,alpha\n0.1,2,0.8\n0.4,3,0.9\n").alpha is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("theta,D\n0.1,3\n0.4,0\n", "row 3: D must be greater than 0"),
        ("theta,D\n0.1,2\n0.1,3\n0.4,4\n", "row 3 is out of order"),
        ("theta,D,diffusivity\n0.1,2,2\n0.4,3,3\n", "'D' and 'diffusivity' hold the same thing"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("No.,Water Content [kg/m³],Normalized water content,DWW [m²/s]", {}),
        ("a,w (kg/m3),b,D_ws (m2/s)", {}),
        ("a,Wassergehalt,b,Flüssigtransportkoeffizient", {}),
        ("a,Water content,b,Liquid Transport Coefficient for suction", {}),
        ("a,moisture,b,Moisture diffusivity", {}),
        ("a,w,DWW [m²/s],DWS [m²/s]", {"d_column": "dws"}),
        ("a,held (%),b,spread", {"theta_column": "held", "d_column": "D"}),
        ("", {"theta_column": "B", "d_column": "D"}),
    ],
)
def test_columns_by_their_usual_headers_or_by_name(tmp_path, header, options):
    table = read(tmp_path, f"{header}\n1,10,0.1,2e-9\n2,100,1,3e-7\n", **options)
    assert (table.theta, table.d) == ([10, 100], [2e-9, 3e-7])


def test_suction_or_redistribution_is_asked(tmp_path):
    with pytest.raises(InputError, match="--d-column B or --d-column C"):
        read(tmp_path, "w,DWS,DWW\n0,0,0\n10,2,1\n")


@pytest.mark.parametrize("rows", ["0,0\n2,0\n6,8\n", "6,8\n2,0\n0,0\n"])
def test_d_rises_linearly_from_its_last_zero(tmp_path, rows):
    table = read(tmp_path, f"w,D\n{rows}")
    theta, d = np.array(sorted(zip(table.theta, table.d, strict=True))).T
    between = np.linspace(0, 6, 61)
    line = 2 * np.maximum(between - 2, 0)
    assert np.exp(np.interp(between, theta, np.log(d))) == pytest.approx(line, 0.02, 8 / 2000)
