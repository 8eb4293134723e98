import inspect
import math

import pytest

from tests.helpers import close, reference
from wetfront.general.named_laws import PARAMETERS
from wetfront.tasks.builtin import TASKS
from wetfront.tasks.diffusivities import solved

SOLVE, PROFILE = TASKS["solve_general"], TASKS["profile_general"]


def test_every_parameter_of_every_law_is_an_axis():
    assert set(PARAMETERS) <= set(inspect.signature(solved).parameters)


def test_a_point_takes_only_its_own_laws_parameters():
    row = reference("diffusivities").loc[5]
    (result,) = SOLVE(alpha=0.75, law="exponential", d=1.0, n=4.0, m=3.0)
    names = ["sorptivity", "depth_10", "depth_50", "depth_90"]
    assert [result[name] for name in names] == close(list(row[names]), 1e-8)
    assert result["front"] is None


def test_the_profile_of_a_table(tmp_path):
    (tmp_path / "d.csv").write_text("theta,D\n0,1\n2,1\n")
    rows = PROFILE(alpha=1.0, file=str(tmp_path / "d.csv"), points=5)
    assert [row["u"] for row in rows] == close([2 * math.erfc(r["eta"] / 2) for r in rows], 1e-7)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({}, "either law"),
        ({"file": ["d.csv"], "d": [1]}, "either law"),
        ({"law": ["power", "exponential"], "d": [1], "m": [2]}, "give n"),
        ({"law": ["power"], "d": [1], "m": [2], "ks": [1]}, "and not ks"),
        ({"law": ["van-genuchten"], "ks": [1], "a": [1], "n": [2, 0.5]}, "not 0.5"),
        ({"law": ["power"], "d": [1], "m": [2], "initial": [0, -1]}, "initial = -1.0 is outside"),
    ],
)
def test_a_wrong_grid_is_refused_before_the_run(grid, message):
    with pytest.raises(ValueError, match=message):
        SOLVE.check({"alpha": [1.0], **grid})
