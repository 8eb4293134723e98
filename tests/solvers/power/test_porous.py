import math
import pickle
import sys

import mpmath
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import integrate

import wetfront
from tests.helpers import BOUNDARIES, close, execute, reference
from wetfront.solvers.power.classical import classical_front
from wetfront.solvers.power.kernel import Similarity, porous_equation
from wetfront.solvers.power.solution import checked_problem
from wetfront.solvers.volterra.collocation import with_nodes

VALUES = ("front", "surface", "flux", "mass")
FRACTIONS = (0.25, 0.5, 0.9, 0.99)
SOLUTIONS = reference("solutions").set_index(["alpha", "m", "boundary"])

alphas = st.floats(0.01, 1) | st.sampled_from([0.01, 0.999999, 1])
ms = st.floats(-1, 3).map(lambda power: 10.0**power)
boundaries = st.sampled_from(BOUNDARIES)


@pytest.mark.parametrize("case", list(SOLUTIONS.index), ids=str)
def test_reference_solutions(case):
    s, row = wetfront.solve(*case), SOLUTIONS.loc[case]
    for name in VALUES:
        assert getattr(s, name) == close(row[name], 1e-12)
    profile = [row[f"u_at_{fraction}"] for fraction in FRACTIONS]
    assert s.profile(np.multiply(FRACTIONS, s.front)) == pytest.approx(
        profile, abs=1e-10 * s.surface
    )
    assert abs(s.front / row["front"] - 1) <= 10 * s.error


@given(alphas, ms, boundaries, st.sampled_from([1e-4, 1e-8, 1e-12]))
def test_tolerance_and_error_hold_over_the_domain(alpha, m, boundary, rtol):
    s, problem = wetfront.solve(alpha, m, boundary, rtol=rtol), checked_problem(alpha, m, boundary)
    finest = with_nodes(problem.equation(tabulate=False), 140)
    exact = np.exp(problem.log_values(finest))
    assert [getattr(s, name) for name in VALUES] == close(exact, rtol)
    assert abs(s.front / exact[0] - 1) <= 10 * s.error <= 10 * rtol


@given(alphas, ms)
def test_travelling_wave(alpha, m):
    p = (2 - alpha) / m
    s = wetfront.solve(alpha, m, wetfront.PowerLaw(exponent=p))
    front = float((m + 1) * mpmath.gamma(1 + p) / mpmath.gamma(3 - mpmath.mpf(alpha) + p)) ** -0.5
    assert (s.b, s.front, s.mass) == close((1, front, front / (p + 1)), 1e-12)
    eta = s.front * (1 - np.geomspace(1e-12, 1, 60))
    assert s.profile(eta) == pytest.approx(((s.front - eta) / s.front) ** p, abs=1e-10)


@given(alphas, ms)
def test_neumann_takes_up_what_flows_in(alpha, m):
    s = wetfront.solve(alpha, m, "neumann")
    area = integrate.tanhsinh(s.profile, 0, s.front, rtol=1e-12).integral
    assert (s.flux, s.mass, area) == close((1, *[1 / math.gamma(1 + alpha)] * 2), 1e-10)


@given(ms, st.sampled_from(["spectral", "trapezoid", "rectangle"]))
def test_classical_robin(m, method):
    s, eta = wetfront.solve(1, m, "robin", method=method), np.linspace(0, 0.95, 9)
    assert s.front == close(1, 1e-12)
    assert s.profile(eta) == close((m * (1 - eta)) ** (1 / m), 1e-9)


@pytest.mark.parametrize("m", np.geomspace(0.005, 0.1, 25))
def test_outside_the_domain_the_tolerance_is_met_or_the_solve_raises(m):
    try:
        s = wetfront.solve(1, m, "robin")
    except wetfront.ConvergenceError:
        assert m < 0.03
    else:
        assert s.surface == close(float(mpmath.mpf(m) ** (1 / mpmath.mpf(m))), 1e-12)


@pytest.mark.parametrize("m", [0.5, 2, 7])
def test_small_alpha_limit(m):
    s = wetfront.solve(1e-4, m, rtol=1e-7)
    assert s.front**2 == close(2 * (m + 2) / m**2, 2e-4)
    assert s.profile(s.front / 2) == close(0.5 ** (2 / m), 2e-4)


@pytest.mark.parametrize("alpha", [0.1, 0.5, 1])
def test_large_m_limits(alpha):
    limit, m = 1 / math.gamma(1 + alpha), 1e7
    fronts = [wetfront.solve(alpha, m, boundary).front for boundary in BOUNDARIES]
    assert fronts == close([math.sqrt(2 * limit / m), limit, limit], 1e-5)


def test_classical_values():
    assert (classical_front(1), classical_front(2)) == close(
        (1.6161254468046037, 1.0903200288377528), 1e-15
    )
    assert wetfront.solve(1, 1).flux == close(0.44374831336886105, 1e-14)


@given(ms)
def test_the_series_and_collocation_agree(m):
    assert classical_front(m) == close(wetfront.solve(1, m).front, 3e-14)


@pytest.mark.parametrize("tabulate", [False, True])
@pytest.mark.parametrize(
    ("alpha", "m", "a"),
    [(0.01, 2, 0), (0.5, 2, 0.125), (0.999999, 0.1, 10), (0.3, 1000, 1), (0.7, 0.1, 19)],
)
def test_kernel_against_its_definition_in_high_precision(alpha, m, a, tabulate):
    b = (alpha + m * a) / 2
    kernel = porous_equation(Similarity(alpha, m, a, b), tabulate).kernel
    gaps = np.array([1e-30, 1e-9, 1e-4, 0.003, 0.1, 0.5])

    def exact(z, gap):
        omega = 1 - ((1 - z) / (1 - z + gap)) ** (1 / mpmath.mpf(b))
        terms = [
            mpmath.rf(q - alpha, alpha) * mpmath.betainc(1 - mpmath.mpf(alpha), q, 0, omega, True)
            for q in (1 + mpmath.mpf(a) + k * mpmath.mpf(b) for k in (1, 2))
        ]
        return float((m + 1) * (terms[1] * (1 - z + gap) - terms[0] * (1 - z)))

    with mpmath.workdps(70):
        for z in (0.5, 0.999, 1.0):
            expected = [exact(mpmath.mpf(z), mpmath.mpf(gap)) for gap in gaps]
            assert kernel(np.array(z), gaps) == close(expected, 1e-11 if tabulate else 5e-14)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize(("method", "order"), [("trapezoid", 2), ("rectangle", 1)])
def test_every_output_has_the_schemes_order(method, order, boundary):
    row = SOLUTIONS.loc[0.7, 1, boundary]
    exact = np.array([row[name] for name in (*VALUES, "u_at_0.5")])

    def errors(n):
        s = wetfront.solve(0.7, 1, boundary, method=method, n=n)
        return np.abs([*(getattr(s, name) for name in VALUES), s.profile(s.front / 2)] - exact)

    coarse, fine = errors(1000), errors(2000)
    inexact = coarse > 1e-13  # the boundary condition itself holds exactly
    assert inexact.sum() >= 3
    assert np.log2(coarse[inexact] / fine[inexact]) == pytest.approx(order, abs=0.1)


@given(
    alphas,
    st.floats(0.5, 100),
    boundaries,
    st.sampled_from(["trapezoid", "rectangle", "naive"]),
    st.integers(2, 120),
    st.sampled_from(["limit", "step"]),
)
@example(0.83, 0.4821, "dirichlet", "naive", 4, "step")  # 2, 4 and 8 cells agree by accident
def test_the_schemes_error_is_honest(alpha, m, boundary, method, n, start):
    s = wetfront.solve(alpha, m, boundary, method=method, n=n, start=start)
    assert abs(s.front / wetfront.solve(alpha, m, boundary).front - 1) <= 10 * s.error + 1e-13


@pytest.mark.parametrize("size", [1e-14, 0.3, 1e5])
def test_units_satisfy_each_boundary_condition(size):
    diffusivity, m, t = 2e-6, 3, 50.0
    conditions = {
        wetfront.Dirichlet(size): lambda s: (s.u(0, t), size),
        wetfront.PowerLaw(0.25, size): lambda s: (s.u(0, t), size * t**0.25),
        wetfront.Neumann(size): lambda s: (s.flux_at(t), size),
        wetfront.Robin(size): lambda s: (s.flux_at(t), size * s.u(0, t)),
    }
    for boundary, condition in conditions.items():
        s = wetfront.solve(0.8, m, boundary, diffusivity=diffusivity)
        found, wanted = condition(s)
        assert found == close(wanted, 1e-12)
        h = 1e-4 * s.front_at(t)
        u = s.u(h * np.arange(3), t)
        slope = (4 * u[1] - 3 * u[0] - u[2]) / (2 * h)
        assert -diffusivity * u[0] ** m * slope == close(s.flux_at(t), 1e-6)
        area = integrate.tanhsinh(lambda x, s=s: s.u(x, t), 0, s.front_at(t), atol=0).integral
        assert s.uptake_at(t) == close(area, 1e-9)


@given(alphas, ms, boundaries, st.floats(0, 1e300), st.floats(0, 1e20))
def test_u_is_finite_and_zero_beyond_the_front(alpha, m, boundary, x, t):
    s = wetfront.solve(alpha, m, boundary, rtol=1e-6)
    u = s.u([[0], [x], [s.front_at(t)], [np.inf]], [0, t])
    assert u.shape == (4, 2)
    assert (u >= 0).all()
    assert not u[:, 0].any()
    assert not u[2:].any()
    assert s.front_at(0) == s.flux_at(0) == s.uptake_at(0) == 0


@pytest.mark.parametrize("method", ["spectral", "trapezoid"])
def test_solutions_pickle_and_describe_themselves(method):
    s = wetfront.solve(0.5, 2, "Robin", method=method)
    copy = pickle.loads(pickle.dumps(s))
    assert (copy.u(0.3, 2), copy.error) == (s.u(0.3, 2), s.error)
    assert isinstance(copy.u(0.3, 2), float)
    assert all(part in repr(copy) for part in ("front=1.7276", "alpha=0.5", "Robin", method))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *(({"alpha": bad}, "alpha") for bad in (0, 1.1, math.nan, "0.5", True, 1e-300, [0.5])),
        *(({"m": bad}, "m ") for bad in (0, -1, math.inf, 10**400, None)),
        ({"boundary": "nuemann"}, "did you mean 'neumann'.*dirichlet"),
        ({"boundary": "power-law"}, "exponent"),
        ({"method": "trapezium"}, "spectral, trapezoid"),
        ({"method": "trapezoid", "n": 10**9}, "20000"),
        ({"method": "trapezoid", "n": 10.5}, "whole"),
        ({"method": "trapezoid", "start": "zero"}, "limit, step"),
        ({"method": "trapezoid", "rtol": 1e-6}, "n instead"),
        ({"n": 100}, "trapezoid"),
        ({"rtol": 0}, "rtol"),
        ({"diffusivity": -1}, "diffusivity"),
        ({"m": 1000, "boundary": wetfront.Dirichlet(1e-14)}, "units"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        wetfront.solve(**{"alpha": 0.5, "m": 2} | arguments)


@pytest.mark.parametrize(("x", "t"), [(-1, 1), (1, -1), (math.nan, 1), (1, math.inf), ("a", 1)])
def test_bad_points(x, t):
    with pytest.raises(ValueError, match="must be"):
        wetfront.solve(0.5, 2).u(x, t)


def test_a_coarse_grid_asks_for_more_cells():
    with pytest.raises(wetfront.ConvergenceError, match="larger n"):
        wetfront.solve(1, 0.1, method="trapezoid", n=10)


def test_a_tolerance_below_rounding_warns():
    with pytest.warns(UserWarning, match="1e-13"):
        assert wetfront.solve(1, 2, rtol=1e-17).front == close(1.0903200288377528, 1e-13)


def test_importing_and_fitting_load_no_pipeline_library():
    code = "import sys, wetfront; wetfront.fit; print(*sys.modules)"
    loaded = execute(sys.executable, "-c", code).stdout.split()
    assert not {"pandas", "matplotlib", "snakemake", "pyarrow"} & set(loaded)
