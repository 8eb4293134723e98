import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import wetfront
from tests.helpers import close, measured, reference
from tests.solvers.similarity.independent import leftover, manufactured
from wetfront import laws, solve_general
from wetfront.solvers.similarity.inverse import GivenProfile
from wetfront.solvers.similarity.iteration import Equation
from wetfront.solvers.similarity.kernel import Kernel
from wetfront.solvers.similarity.medium import Medium
from wetfront.solvers.similarity.solver import quick_profile

U = np.array([1e-8, 1e-4, 0.1, 0.37, 0.5, 0.9, 0.9999, 1 - 1e-7])
ALPHAS = (0.01, 0.3, 0.75, 0.999, 1)


def assert_honest(s, sorptivity):
    assert abs(s.sorptivity / sorptivity - 1) <= s.error <= 1e-9


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("constant", [laws.Power(1, 0), lambda theta: 1])
def test_a_constant(alpha, constant):
    s = solve_general(alpha, constant)
    assert_honest(s, 1 / math.gamma(1 + alpha / 2))
    assert s.flux == close(1 / math.gamma(1 - alpha / 2), 1e-9)
    assert s.front == math.inf
    # Wright's function W(−η; −b, 1), which is erfc(η/2) at α = 1.
    eta, k = np.linspace(0, 5, 21), np.arange(80)
    series = (-eta[:, None]) ** k / special.factorial(k) @ special.rgamma(1 - k * alpha / 2)
    assert s.profile(eta) == close(series, 1e-7)


def test_the_far_tail_of_a_constant():
    s = solve_general(1, laws.Exponential(1, 0))
    assert s.depth(U) == close(2 * special.erfcinv(U), 1e-7)
    assert s.depth([1e-30, 1e-200]) == close(2 * special.erfcinv([1e-30, 1e-200]), 0.05)
    assert s.profile(s.depth(1e-200)) == close(1e-200, 1e-9)


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("m", [0.1, 1, 7, 100])
def test_the_power_law_agrees_with_the_volterra_route(alpha, m):
    s, other = solve_general(alpha, laws.Power(1, m)), wetfront.solve(alpha, m)
    assert_honest(s, other.mass)
    assert s.front == close(other.front, 1e-7)
    eta = other.front * np.array([0, 0.01, 0.3, 0.7, 0.9, 0.999, 1.001])
    assert s.profile(eta) == pytest.approx(other.profile(eta), abs=1e-7)
    for name in ("front_at", "flux_at", "uptake_at"):
        assert getattr(s, name)([0, 3]) == close(getattr(other, name)([0, 3]), 1e-7)


def test_philips_tail():
    s = solve_general(1, lambda theta: (1 - np.log(theta)) / 2)
    assert_honest(s, 1)
    assert s.depth(U) == close(-np.log(U), 1e-7)
    assert s.front == math.inf


@pytest.mark.parametrize("n", [0.2, 1, 5])
def test_philips_fronts(n):
    s = solve_general(1, lambda u: n * u**n / 2 * (1 - u**n / (n + 1)))
    assert_honest(s, n / (n + 1))
    assert s.depth(np.append(U, 0)) == close(np.append(-np.expm1(n * np.log(U)), 1), 1e-7)


@pytest.mark.parametrize("share", [0.1, 0.9, 0.999])
def test_fujita(share):
    g = optimize.brentq(lambda g: np.pi**0.5 * g * special.erfcx(g) - share, 0, 100, xtol=1e-16)
    assert_honest(solve_general(1, lambda u: (1 - share * u) ** -2), 2 * g / share)


@pytest.mark.parametrize(("below", "above"), [(1, 100), (1e6, 1), (1e-6, 1e6)])
def test_a_jump_in_d_is_neumanns_two_phase_problem(below, above):
    def mismatch(eta):
        wet, dry = eta / (2 * above**0.5), eta / (2 * below**0.5)
        supplied = 0.63 * above**0.5 * np.exp(-(wet**2)) / special.erf(wet)
        return supplied - 0.37 * below**0.5 / special.erfcx(dry)

    eta = optimize.brentq(mismatch, 1e-9, 1e4, xtol=1e-18)
    s = solve_general(1, lambda theta: below if theta < 0.37 else above)
    assert_honest(s, 2 * 0.63 * (above / np.pi) ** 0.5 / special.erf(eta / (2 * above**0.5)))
    assert s.depth(0.37) == close(eta, 1e-7)


PROFILES = {
    "front": (lambda u: 1 - u, lambda u: -1 + 0 * u, 1.0, 1 / 2),
    "tail": (lambda u: -np.log(u), lambda u: -1 / u, 1.0, 1),
    "infinite D": (lambda u: (1 - u) ** 0.5, lambda u: -0.5 * (1 - u) ** -0.5, 1.0, 2 / 3),
    "kink": (
        lambda u: 1 - u + 5 * np.maximum(0.4 - u, 0) ** 2,
        lambda u: -1 - 10 * np.maximum(0.4 - u, 0),
        0.4,
        1 / 2 + 5 * 0.4**3 / 3,
    ),
}


@pytest.mark.parametrize(
    ("alpha", "name"), [(0.01, "front"), (0.2, "tail"), (0.5, "infinite D"), (0.8, "kink")]
)
def test_manufactured_solutions(alpha, name):
    depth, slope, kink, sorptivity = PROFILES[name]
    s = solve_general(alpha, manufactured(alpha, depth, slope, kink))
    assert_honest(s, sorptivity)
    assert s.depth(U) == close(depth(U), 1e-7)


@pytest.mark.parametrize(
    "row", list(reference("diffusivities").itertuples()), ids=lambda r: f"{r.Index}-{r.law}"
)
def test_reference_rows(row):
    law = getattr(laws, row.law)(**json.loads(row.parameters))
    u, depths = np.array([0.1, 0.5, 0.9]), [row.depth_10, row.depth_50, row.depth_90]
    s = solve_general(row.alpha, law, row.initial, row.surface)
    assert abs(s.sorptivity / row.sorptivity - 1) <= s.error + row.disagreement + 1e-12
    assert s.error <= 1e-9
    assert s.depth(row.initial + u * (row.surface - row.initial)) == close(depths, 1e-8)
    quick = quick_profile(row.alpha, law, row.initial, row.surface)
    assert quick.depth(special.logit(u)) == close(depths, 1e-3)


KNOTS = np.linspace(0, 1, 9)
JAGGED = laws.Table(KNOTS, 10 ** np.random.default_rng(1).uniform(-6, 6, 9))
SHOT = {
    "letxs": (laws.LETxs(1, 1, 1.6, 230, 0.9, 1.5, 50, 0.5), ()),
    "waves over 12 decades": (lambda u: 10 ** (6 * np.sin(20 * u)), ()),
    "jagged table": (JAGGED, KNOTS[1:-1]),
    "the same as a function": (lambda u: JAGGED(u), KNOTS[1:-1]),
    "cusp": (lambda u: abs(u - 0.4) ** 0.5 + 0.1, [0.4]),
    "narrow peak": (lambda u: 1 + 1e4 * np.exp(-(((u - 0.613) / 1e-3) ** 2)), [0.61, 0.616]),
}


@pytest.mark.parametrize("name", SHOT)
def test_shooting_brackets_the_sorptivity_within_its_error(name):
    diffusivity, kinks = SHOT[name]
    s = solve_general(1, diffusivity)
    low, high = (s.sorptivity * (1 + sign * (s.error + 1e-11)) for sign in (-1, 1))
    assert leftover(diffusivity, low, kinks) < 0 < leftover(diffusivity, high, kinks)


@pytest.mark.parametrize("alpha", [0.01, 0.5, 0.999])
def test_the_kernel_is_the_incomplete_beta_function(alpha):
    b = alpha / 2
    tau = b * np.geomspace(1e-200, 1, 500)
    assert Kernel(alpha, 384)(tau.copy()) == close(
        special.betainc(1 - alpha, b, -np.expm1(-tau / b)), 1e-11
    )
    tau = b * np.geomspace(1, 600, 500)
    assert Kernel(alpha, 384)(tau.copy()) == close(
        special.betaincc(b, 1 - alpha, np.exp(-tau / b)), 1e-12
    )


@pytest.mark.parametrize("alpha", [0.5, 1])
def test_the_order_of_convergence(alpha):
    """n nodes on a panel give depths of order n at least."""
    medium, exact, errors = Medium(alpha, laws.Power(1, 2), 0, 1), wetfront.solve(alpha, 2), []
    for width in (2, 1):
        equation = Equation(medium, np.arange(-24, 24.1, width), 3)
        steps = equation.steps(equation.solve(equation.guess(), 1e-13))
        errors.append(abs(steps.depths[0] * math.exp(medium.log_scale / 2) / exact.front - 1))
    assert math.log2(errors[0] / errors[1]) > 3


@pytest.mark.parametrize("alpha", [0.05, 0.6, 1])
@pytest.mark.parametrize(("fine", "tolerance"), [(False, 1e-5), (True, 1e-10)])
def test_the_inverse_formula(alpha, fine, tolerance):
    xi = np.linspace(-7, 7, 15)
    u, given = special.expit(xi), GivenProfile(lambda xi: special.log_expit(-xi), fine=fine)
    exact = manufactured(alpha, *PROFILES["tail"][:2])(u) if alpha < 1 else (1 - np.log(u)) / 2
    assert np.exp(given.log_diffusivity(alpha, xi)) == close(exact, tolerance)
    assert given.profile.u(-np.log(u)) == close(u, tolerance)


def test_hydrus_profiles():
    data = pd.read_csv(measured("simulated_by_others/hydrus_profiles.csv"))
    law = laws.VanGenuchten(25, 0.01433, 1.506, saturated=0.3308)
    s = solve_general(1, law, 0.1003, 0.3308)
    for t, rows in data[data["Time (h)"] > 0].groupby("Time (h)"):
        x, theta = rows["Depth (cm)"].abs(), rows["theta"]
        assert np.trapezoid(theta - 0.1003, x) == close(s.uptake_at(t), 0.01)
        assert np.abs(s.u(x, t) - theta).mean() < 1e-3


def test_the_membrane_profile():
    data = pd.read_csv(measured("simulated_by_others/hf135_profile.csv"))
    law = laws.VanGenuchten(5.3955e-6, 0.2555, 2.3521, residual=0.0473, saturated=0.945)
    s = solve_general(1, law, 0.102755, 0.945)
    x, theta = data["arc_length"], data["theta"]
    assert np.trapezoid(theta - 0.102755, x) == close(s.uptake_at(60), 0.01)
    assert np.abs(s.u(x, 60) - theta).mean() < 5e-3
