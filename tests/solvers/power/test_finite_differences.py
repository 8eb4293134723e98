import math

import numpy as np
import pytest

import wetfront
from tests.helpers import BOUNDARIES, reference
from wetfront.solvers.power.finite_differences import finite_differences

SOLUTIONS = reference("solutions").set_index(["alpha", "m", "boundary"])


def error(case, variant, n, length=2.0, theta=0.0):
    row, field = SOLUTIONS.loc[case], finite_differences(*case, variant, n, length, theta)
    return abs(np.interp(row["front"] / 2, field.x, field.u) - row["u_at_0.5"])


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize(("alpha", "m"), [(0.5, 2), (0.7, 7)])
def test_the_iterated_scheme_converges_at_first_order(alpha, m, boundary):
    coarse, fine = (error((alpha, m, boundary), "iterated", n) for n in (60, 120))
    assert math.log2(coarse / fine) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_a_weighted_scheme_converges_too(boundary):
    coarse, fine = (error((1, 2, boundary), "iterated", n, theta=0.3) for n in (40, 160))
    assert fine < coarse / 2


def test_the_linearised_scheme_does_not_converge():
    errors = [error((0.5, 2, "dirichlet"), "linearised", n) for n in (50, 400)]
    assert errors == pytest.approx([0.021, 0.021], abs=0.002)


def test_failures_name_their_remedy():
    with pytest.raises(wetfront.ConvergenceError, match="greater length"):
        finite_differences(0.5, 2, "dirichlet", "iterated", 20, 1.0, 0)
    with pytest.raises(wetfront.ConvergenceError, match="theta = 0"):
        finite_differences(0.5, 2, "dirichlet", "linearised", 50, 2.0, 1)
    with pytest.raises(ValueError, match="iterate"):
        finite_differences(0.5, 2, "robin", "linearised", 20, 2.0, 0)
