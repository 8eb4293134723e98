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
