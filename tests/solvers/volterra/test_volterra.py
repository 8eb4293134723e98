import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

import wetfront
from tests.helpers import close, reference
from wetfront.pipeline.tasks import orders
from wetfront.solvers.power.solution import checked_problem
from wetfront.solvers.volterra.collocation import with_nodes
from wetfront.solvers.volterra.equation import Equation, full_log_v
from wetfront.solvers.volterra.weights import product_rows

Z = np.linspace(0, 1, 11)


def sine(z, s):
    return np.sqrt(z - s) / (1 + np.sin(s) ** 2)


def manufactured(z, s):
    """With γ = 0.5 and m = 3 its solution is v = e^z."""
    return np.sqrt(z - s) * np.exp(4 * z - s) / special.beta(1.5, 1.5)


@pytest.mark.parametrize("row", list(reference("schemes").itertuples()), ids=lambda r: str(r.Index))
def test_schemes_agree_with_the_reference(row):
    if row.kernel == "sine":
        v = wetfront.solve_volterra(
            sine, 0.5, row.m, method=row.scheme, n=row.n, start=row.start
        ).v(1)
    else:
        marched = checked_problem(row.alpha, row.m, row.kernel).march(row.scheme, row.n, row.start)
        v = math.exp(full_log_v(marched, row.m, 1))
    assert v == close(row.v_at_1, 1e-12)


@given(
    st.floats(0, 4), st.floats(0.5, 200), st.sampled_from(["spectral", "trapezoid", "rectangle"])
)
def test_a_power_kernel_has_a_constant_solution(gamma, m, method):
    result = wetfront.solve_volterra(lambda z, s: (z - s) ** gamma, gamma, m, method=method)
    p = (gamma + 1) / m
    exact = special.beta(gamma + 1, p + 1) ** (1 / m)
    assert result.v(Z) == close(exact, 2e-12)
    assert result.y(Z) == close(exact * Z**p, 2e-12)


@pytest.mark.parametrize("start", ["limit", "step"])
@pytest.mark.parametrize(("method", "order"), [("trapezoid", 2), ("rectangle", 1), ("naive", 1)])
def test_order_of_convergence(method, order, start):
    coarse, fine = (
        wetfront.solve_volterra(manufactured, 0.5, 3, method=method, n=n, start=start).v(1) - math.e
        for n in (400, 800)
    )
    assert math.log2(coarse / fine) == pytest.approx(order, abs=0.12)


def test_collocation_converges_faster_than_a_power():
    """The kernel is made so that v = 1 + z."""
    bent = Equation(
        lambda z, gap: np.sqrt(gap) * (1 + z) ** 4 / (1 + z - gap) / special.beta(1.5, 1.5), 0.5, 3
    )
    errors = [np.abs(full_log_v(with_nodes(bent, n), 3, Z) - np.log1p(Z)).max() for n in (4, 8, 16)]
    assert 8 < errors[0] / errors[1] < errors[1] / errors[2]
    assert errors[2] < 1e-8


@pytest.mark.parametrize("rtol", [1e-6, 1e-12])
def test_spectral_meets_its_tolerance_and_pickles(rtol):
    result = wetfront.solve_volterra(lambda z, s: manufactured(z, s), 0.5, 3, rtol=rtol)
    assert pickle.loads(pickle.dumps(result)).v(Z) == close(np.exp(Z), rtol)


@pytest.mark.parametrize("row", [1, 2, 49, 52, 300])
def test_fixed_rules_give_the_weights_to_rounding(row):
    equation = Equation(lambda z, gap: gap**0.3 * np.cos(gap), 0.3, 2)
    weights = list(product_rows(equation, 300))[row - 1]
    z = row / 300
    exact = integrate.quad(lambda s: np.cos(z * (1 - s)), 0, 1, weight="alg", wvar=(0.65, 0.3))[0]
    assert weights.constant.sum() == close(exact, 1e-13)


@pytest.mark.parametrize(
    ("kernel", "gamma"),
    [
        (lambda z, s: np.exp(z - s) - 1, 1),
        (lambda z, s: np.sin(z - s) / (z - s), 0),
        (lambda z, s: 1, 0),
    ],
    ids=["cancels", "zero over zero", "scalar"],
)
def test_carelessly_coded_kernels_still_start_right(kernel, gamma):
    start = special.beta(gamma + 1, (gamma + 1) / 2 + 1) ** 0.5
    assert wetfront.solve_volterra(kernel, gamma, 2, method="trapezoid").v(0) == close(start, 1e-8)
    assert wetfront.solve_volterra(kernel, gamma, 2, rtol=1e-10).v(0) == close(start, 1e-8)


@pytest.mark.parametrize(
    ("kernel", "gamma", "message"),
    [
        (sine, 1, "gamma"),
        (sine, -1, "gamma"),
        (lambda z, s: -sine(z, s), 0.5, "positive"),
        (lambda z, s: z * np.nan, 0, "finite"),
        (lambda z, s: math.sqrt(z - s), 0.5, "arrays"),
        (3, 0, "function"),
    ],
)
@pytest.mark.parametrize("method", ["spectral", "trapezoid"])
def test_bad_kernels_are_refused(kernel, gamma, message, method):
    with pytest.raises(ValueError, match=message):
        wetfront.solve_volterra(kernel, gamma, 2, method=method)


def test_a_rough_kernel_raises_instead_of_missing_the_tolerance():
    with pytest.raises(wetfront.ConvergenceError, match="trapezoid"):
        wetfront.solve_volterra(lambda z, s: 1 + np.abs(s - 0.3), 0, 2)


def test_no_order_is_read_from_rounding():
    with pytest.raises(wetfront.ConvergenceError, match="rounding"):
        orders.porous_order(1, 2, 10, "robin")
