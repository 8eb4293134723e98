import math
import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from tests.helpers import close
from wetfront import ConvergenceError, laws, solve_general

SHARES = np.array([0.001, 0.1, 0.5, 0.9, 0.999])


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


ALPHAS = st.just(1.0) | st.floats(0.01, 1)
LAWS = st.one_of(
    st.builds(laws.Power, st.just(1), decades(-1, 1.3)),
    st.builds(laws.Exponential, st.just(1), st.floats(-28, 28)),
    st.builds(laws.BrooksCorey, st.just(1), st.just(1), decades(-1, 1)),
    st.builds(laws.VanGenuchten, st.just(1), st.just(1), st.floats(1.1, 20), st.floats(-1, 3)),
    st.builds(laws.LETd, st.just(1), decades(-1, 1), decades(-3, 5), decades(-1, 0.7)),
    st.builds(laws.LETxs, st.just(1), st.just(1), *[decades(-0.3, 0.6)] * 6),
    st.lists(decades(-6, 6), min_size=4, max_size=4).map(lambda d: laws.Table([0, 0.2, 0.7, 1], d)),
)
ENDS = st.tuples(st.just(0.0) | st.floats(1e-9, 0.4), st.just(1.0) | st.floats(0.6, 1)).flatmap(
    st.permutations
)
few = settings(max_examples=20)


@few
@given(ALPHAS, LAWS, ENDS)
def test_mass_balances_and_the_error_is_honest(alpha, law, ends):
    s, tight = solve_general(alpha, law, *ends), solve_general(alpha, law, *ends, rtol=1e-12)
    assert abs(s.sorptivity / tight.sorptivity - 1) <= s.error + tight.error
    theta = s.initial + SHARES * (s.surface - s.initial)
    assert s.depth(theta) == pytest.approx(tight.depth(theta), 1e-7, 1e-14 * abs(s.sorptivity))
    u = np.sin(np.linspace(0, np.pi / 2, 20_001)[1:]) ** 2
    theta = np.clip(s.initial + u * (s.surface - s.initial), *sorted(ends))
    assert np.trapezoid(s.depth(theta), theta) == close(s.sorptivity, 2e-4)
    profile = s.profile(np.sort(s.depth(theta[::10])))
    assert (np.diff(profile) * s.sorptivity <= 1e-15).all()


@few
@given(ALPHAS, st.floats(-25, 25), decades(-30, 30), decades(-6, 6), st.floats(-5, 5))
def test_units_change_only_the_scale(alpha, n, d, unit, shift):
    plain = solve_general(alpha, laws.Exponential(1, n))
    law = laws.Exponential(d * math.exp(n * shift), -n / unit)
    s = solve_general(alpha, law, shift * unit, (shift - 1) * unit)
    assert s.sorptivity == close(-unit * d**0.5 * plain.sorptivity, 1e-9)
    assert s.depth((shift - SHARES) * unit) == close(d**0.5 * plain.depth(SHARES), 1e-7)


@pytest.mark.parametrize("law", [laws.Exponential(1, 8), laws.VanGenuchten(1, 1, 3)])
def test_the_solution_is_smooth_as_alpha_reaches_1(law):
    at_1, *below = (solve_general(1 - gap, law).sorptivity for gap in (0, 1e-12, 1e-5, 2e-5))
    assert below[0] == close(at_1, 1e-9)
    assert 2 * below[1] - below[2] == close(at_1, 1e-9)
    assert below[1] != close(at_1, 1e-7)


def test_the_flux_is_fickian_and_its_fractional_integral_is_the_uptake():
    law = laws.Exponential(2e-9, 25)
    s = solve_general(0.6, law, 0.3, 0.02)
    assert s.flux_at(7) == close(-law(0.02) * (s.u(1e-13, 7) - 0.02) / 1e-13, 1e-5)
    total = integrate.quad(lambda t: s.flux, 0, 7, weight="alg", wvar=(-0.3, -0.4))[0]
    assert s.uptake_at(7) == close(total / math.gamma(0.6), 1e-12)
    assert s.sorptivity < 0


def test_the_ends_of_a_solution():
    sharp, tail = (solve_general(0.7, laws.Power(1, 2), initial, 0.5) for initial in (0, 0.1))
    assert sharp.depth([0, 0.5]).tolist() == [sharp.front, 0]
    assert sharp.profile([0, sharp.front, np.inf]).tolist() == [0.5, 0, 0]
    assert tail.depth([0.1, 0.5]).tolist() == [np.inf, 0]
    assert tail.front_at([0, 2]).tolist() == [0, np.inf]
    assert tail.u([[0], [1e9]], [0, 1]).tolist() == [[0.1, 0.5], [0.1, 0.1]]
    assert tail.profile([]).shape == tail.depth([]).shape == (0,)
    assert isinstance(tail.depth(0.3), float)
    assert isinstance(tail.u(1, 2), float)
    for wrong in (lambda: tail.depth(0.05), lambda: tail.profile(-1), lambda: tail.u(1, np.nan)):
        with pytest.raises(ValueError, match="must be"):
            wrong()


@pytest.mark.parametrize("diffusivity", [laws.Exponential(1, 2), lambda theta: 1 + theta])
def test_a_solution_pickles_even_with_a_lambda(diffusivity):
    s = solve_general(0.5, diffusivity)
    copy = pickle.loads(pickle.dumps(s))
    assert (repr(copy), copy.u(1, 2), copy.depth(0.3)) == (repr(s), s.u(1, 2), s.depth(0.3))


def textbook(n):
    """van Genuchten's D as it is printed, which cancels when dry and is infinite when wet."""

    def diffusivity(theta):
        k, s = 1 - 1 / n, (theta - 0.05) / 0.35
        f = (1 - s ** (1 / k)) ** k
        return (1 - k) / (k * 0.35) * s ** (0.5 - 1 / k) * (1 / f + f - 2)

    return diffusivity, laws.VanGenuchten(1, 1, n, residual=0.05, saturated=0.4), 0.05, 0.4


TWINS = {
    "scalars only": (lambda theta: math.exp(4 * theta), laws.Exponential(1, 4), 0, 1),
    "changes its argument": (lambda t: np.exp(t, out=t), laws.Exponential(1, 1), 0, 1),
    "shifted front": (lambda theta: (theta - 3) ** 2, laws.BrooksCorey(1, 1, 1, 0, 3, 4), 3, 4),
    "infinite when dry": (lambda theta: 1 / theta, laws.Power(1, -1), 0, 1),
    "infinite when wet": (lambda theta: theta**-0.9, laws.Power(1, -0.9), 1, 0),
    "all but infinite": (lambda theta: theta**-0.5, laws.Power(1, -0.5), 1, 1e-14),
    "loam": textbook(1.56),
    "sand": textbook(2.68),
}


@pytest.mark.parametrize("alpha", [0.6, 1])
@pytest.mark.parametrize("name", TWINS)
def test_a_function_gives_what_its_law_gives(alpha, name):
    function, law, *ends = TWINS[name]
    s, exact = solve_general(alpha, function, *ends), solve_general(alpha, law, *ends, rtol=1e-12)
    assert abs(s.sorptivity / exact.sorptivity - 1) <= s.error + exact.error
    theta = s.initial + np.append(0, SHARES) * (s.surface - s.initial)
    assert s.depth(theta) == close(exact.depth(theta), 1e-7)


def test_a_long_table_is_summed_as_accurately_as_a_short_one():
    """Knots that bend ln D by a hair force 300 panels on what is all but an exponential."""
    theta = np.linspace(0, 1, 300)
    law = laws.Table(theta, np.exp(8 * theta + 1e-12 * (-1) ** np.arange(300)))
    s, short = solve_general(0.5, law), solve_general(0.5, laws.Exponential(1, 8))
    assert s.n >= 300
    assert s.sorptivity == close(short.sorptivity, 1e-10)


def test_noise_is_refused_with_a_tolerance_that_works():
    def single(theta):
        return np.exp(4 * theta).astype(np.float32)

    with pytest.raises(ConvergenceError, match="noisy") as refusal:
        solve_general(1, single)
    s = solve_general(1, single, rtol=float(re.search(r"set rtol = (\S+),", str(refusal.value))[1]))
    assert s.error <= 1e-7
    assert s.sorptivity == close(solve_general(1, laws.Exponential(1, 4)).sorptivity, s.error)


def test_noise_at_the_far_end_only_draws_a_warning():
    def diffusivity(theta):
        return theta**3 + 1e-4 * (theta < 1e-5) * (1 + np.sin(1e12 * theta))

    with pytest.warns(UserWarning, match="noisy between initial and theta"):
        s = solve_general(1, diffusivity)
    assert s.sorptivity == close(solve_general(1, laws.Power(1, 3)).sorptivity, 1e-8)


def test_a_function_that_hides_its_singular_end_is_refused():
    function, law, *ends = textbook(8)
    with pytest.raises(ConvergenceError, match="built-in law"):
        solve_general(1, function, *ends)
    s = solve_general(1, function, *ends, rtol=1e-6)
    assert s.sorptivity == close(solve_general(1, law, *ends).sorptivity, s.error)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, lambda theta: theta - 0.2), r"theta = 0.\d+ it is -0.\d+"),
        ((1, lambda theta: np.sqrt(0.7 - theta)), r"theta = 0.7\d+ it is nan"),
        ((1, lambda theta: math.sqrt(theta - 0.2)), r"raised ValueError at theta = 0.\d+: math"),
        ((1, lambda theta: {}[theta]), "raised KeyError"),
        ((1, lambda theta: None), "it is None"),
        ((1, lambda theta: 1j * theta), "one real number"),
        ((1, lambda theta: [1, 2]), "one real number"),
        ((1, lambda theta: 0 * theta), "D is 0"),
        ((1, lambda theta: 1 / (1 - theta)), "no solution exists.*surface = 1.0"),
        ((0.5, lambda theta: theta**-2), "no solution exists.*initial = 0.0"),
        ((1, laws.Power(1, -1), 1, 0), "no solution exists"),
        ((1, laws.VanGenuchten(1, 1, 2, saturated=0.4)), "surface = 1.0 is outside.*0.4"),
        ((1, laws.Table([0.1, 1], [1, 2])), "initial = 0.0 is outside.*extend the table"),
        ((1, laws.Power(1, 2), 0.3, 0.3), "0.3 must differ"),
        ((1, laws.Power(1, 2), np.nan), "initial must be a finite number"),
        ((1, laws.Exponential(1, 1e4)), "range of doubles"),
        ((1, np.exp, 1, 1 + 1e-12), "too close"),
        ((0, laws.Power(1, 2)), r"\(0, 1\]"),
        ((1, 2.0), "not 2.0"),
        ((1, laws.Power), "must be a law"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve_general(*arguments)
