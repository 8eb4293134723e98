import dataclasses
import pickle

import mpmath
import numpy as np
import pytest

from tests.helpers import close
from wetfront import laws
from wetfront.support.law import log_along

RANGE = {"residual": 0.05, "saturated": 0.45}


def from_head(conductivity, head):
    """D = K dψ/dθ, with the derivative taken numerically."""
    return lambda s: conductivity(s) * mpmath.diff(head, s, h=min(s, 1 - s) / 1e20) / 0.4


K = 1 - 1 / mpmath.mpf(2.5)
DEFINITIONS = {
    laws.BrooksCorey(3, 2, 0.5, 1.5, **RANGE): from_head(
        lambda s: 3 * s ** (2 / 0.5 + 1.5 + 2), lambda s: -(s ** (-1 / 0.5)) / 2
    ),
    laws.VanGenuchten(3, 2, 2.5, -1, **RANGE): from_head(
        lambda s: 3 / s * (1 - (1 - s ** (1 / K)) ** K) ** 2,
        lambda s: -((s ** (-1 / K) - 1) ** (1 - K)) / 2,
    ),
    laws.LETd(3, 1.5, 20, 2.5, **RANGE): lambda s: 3 * s**1.5 / (s**1.5 + 20 * (1 - s) ** 2.5),
    laws.LETxs(3, 2, 1.5, 20, 2.5, 0.5, 7, 1.25, **RANGE): from_head(
        lambda s: 3 * s**1.5 / (s**1.5 + 20 * (1 - s) ** 2.5),
        lambda s: -((1 - s) ** 0.5) / (2 * ((1 - s) ** 0.5 + 7 * s**1.25)),
    ),
}
ALL = [*DEFINITIONS, laws.Power(2, 3), laws.Exponential(2, -3), laws.Table([0, 1], [1, 4])]


@pytest.mark.parametrize("law", DEFINITIONS, ids=lambda law: type(law).__name__)
def test_a_law_is_its_definition_right_up_to_both_ends(law):
    xi = np.array([-200, -90, -30, -3, 0, 0.4, 3, 30, 90, 200.0])
    with mpmath.workdps(300), np.errstate(all="ignore"):
        exact = [float(mpmath.log(DEFINITIONS[law](1 / (1 + mpmath.exp(-x))))) for x in xi]
        assert log_along(law, 0.05, 0.45, xi) == pytest.approx(exact, abs=1e-12)
        assert log_along(law, 0.45, 0.05, -xi) == pytest.approx(exact, abs=1e-12)
    assert law(0.25) == close(np.exp(exact[4]), 1e-13)


def test_values_shapes_and_ends():
    assert laws.Power(2, 3)([[0, 0.5]]).tolist() == [[0, close(0.25, 1e-15)]]
    assert laws.Power(2, 0)(0) == 2
    assert laws.Exponential(2, -3)(-1) == close(2 * np.e**3, 1e-15)
    assert laws.Table([0, 1, 3], [1, 4, 1])([0.5, 2, 3]) == close([2, 2, 1], 1e-15)
    assert laws.VanGenuchten(1, 1, 2)([0, 1]).tolist() == [0, np.inf]
    assert laws.BrooksCorey(3, 2, 0.5)([0, 1]) == close([0, 3], 1e-15)
    assert laws.LETd(3, 1, 2, 1)([0, 0.5, 1]) == close([0, 1, 3], 1e-15)
    assert laws.LETd(3, 0, 2, 0)([0, 1]) == close([1, 1], 1e-15)
    assert isinstance(laws.LETd(3, 1, 2, 1)(0.5), float)


@pytest.mark.parametrize("law", ALL, ids=lambda law: type(law).__name__)
def test_a_law_is_immutable_and_pickles(law):
    value, copy = law(0.3), pickle.loads(pickle.dumps(law))
    assert (copy, hash(copy), copy(0.3)) == (law, hash(law), value)
    assert eval(repr(law), vars(laws)) == law
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(law, dataclasses.fields(law)[0].name, 1)


def test_a_table_keeps_no_tie_to_its_arrays():
    d = np.array([1.0, 4.0])
    law = laws.Table([0, 1], d)
    d[1] = 9
    assert law(0.5) == close(2, 1e-15)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: laws.Power(-1, 2), "Power's d must be greater than 0, not -1"),
        (lambda: laws.Exponential(1, np.nan), "n must be a finite number, not nan"),
        (lambda: laws.Exponential("1", 2), "not '1'"),
        (lambda: laws.VanGenuchten(1, 1, 0.9), "greater than 1, not 0.9"),
        (lambda: laws.BrooksCorey(1, 1, 1, residual=2), "greater than residual = 2"),
        (lambda: laws.LETd(1, -2, 1, 1), "l must be at least 0, not -2"),
        (lambda: laws.LETxs(1, 1, 1, 1, 1, 0, 1, 0), "both 0"),
        (lambda: laws.Table([0, 0.6, 0.4], [1, 2, 3]), "0.4 follows 0.6"),
        (lambda: laws.Table([0, np.nan], [1, 2]), "not nan"),
        (lambda: laws.Table([0, 1], [1, 0]), "d at theta = 1.0 must be greater than 0"),
        (lambda: laws.Table([0, 1], [1, 2, 3]), "one length"),
        (lambda: laws.Table([0, 1], [1, 2])(1.5), "theta = 1.5 is outside"),
        (lambda: laws.Power(1, 2)([1, -0.5]), "theta = -0.5 is outside"),
        (lambda: laws.Exponential(1, 2)(np.nan), "not nan"),
    ],
)
def test_bad_values_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
