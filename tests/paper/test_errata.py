"""For each misprint in docs/reference/errata.md: the correction holds, and the print does not."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import wetfront
from tests.helpers import close, reference
from wetfront.pipeline.tasks import bounds
from wetfront.solvers.power.finite_differences import finite_differences
from wetfront.solvers.power.solution import checked_problem
from wetfront.solvers.power.theory import critical_m
from wetfront.solvers.volterra.marching import _trapezoid_sum
from wetfront.solvers.volterra.weights import Row

ALPHA, M = 0.5, 2


def test_neumann_coefficient():
    """Integrating the similarity equation over η gives flux = (A + B) Γ(1+a+b)/Γ(2+a+b−α) ∫U."""
    row = reference("solutions").set_index(["alpha", "m", "boundary"]).loc[ALPHA, M, "neumann"]
    a, b = ALPHA / (M + 2), ALPHA * (M + 1) / (M + 2)
    needed = row["flux"] / row["mass"] * math.gamma(2 + a + b - ALPHA) / math.gamma(1 + a + b) - b
    assert needed == close(1 - ALPHA * (M + 1) / (M + 2), 1e-12)
    assert needed != close(1 - (M + 1) / (M + 2), 0.1)


def test_substitution():
    a, b, z = 0.25, 0.5, 0.6

    def original(power):
        def integrand(s):
            return s**a * (1 - s**-power * (1 - z))

        return integrate.quad(integrand, (1 - z) ** (1 / b), 1, weight="alg", wvar=(0, -ALPHA))[0]

    def substituted(w):
        return (1 - ((1 - z) / (1 - w)) ** (1 / b)) ** -ALPHA * w / (1 - w) ** (1 + (a + 1) / b)

    result = (1 - z) ** ((a + 1) / b) / b * integrate.quad(substituted, 0, z)[0]
    assert original(b) == close(result, 1e-7)
    assert original(a) != close(result, 0.1)


def test_bounds_on_f():
    """At α = 1 the kernel is F itself, and A = 0, B = 1/2."""
    row = bounds.solution_bounds(1, M, reach=0.9)[0]
    assert row["k_min"] * (1 + 1e-9) >= (M + 1) * 0.5 * 0.1
    assert 1 < row["k_max"] <= M + 1


def test_time_factor_in_theorem_1():
    s, row = wetfront.solve(ALPHA, M, "robin"), bounds.solution_bounds(ALPHA, M, "robin")[0]
    z, t = 0.5, 1e8
    shape = s.front ** (2 / M) * z ** ((2 - ALPHA) / M)
    u = s.u((1 - z) * s.front_at(t), t)
    assert row["lower"] * shape * t**s.a <= u <= row["upper"] * shape * t**s.a
    assert u > row["upper"] * shape


def test_dirichlet_k_minus():
    row = bounds.solution_bounds(0.9, M, reach=0.9)[0]
    assert row["k_minus"] == close((M + 1) / math.gamma(1.1) * 0.45 * 0.1**2, 1e-12)
    assert row["lower"] <= row["v_min"] <= row["v_max"] < row["printed_lower"]


def test_power_on_the_left():
    gamma, p = 0.5, 0.75
    v = special.beta(gamma + 1, p + 1) ** (1 / M)
    right = v * integrate.quad(lambda s: (1 - s) ** gamma * s**p, 0, 1)[0]
    assert right == close(v ** (M + 1), 1e-7)
    assert right != close(v, 0.1)


@pytest.mark.parametrize("n", [6, 7])
def test_trapezoid_weights(n):
    """With K sᵖ = 1 and h = 1, the rule must integrate v(s) = s exactly."""
    v = np.arange(n + 1.0)
    assert _trapezoid_sum(Row(np.ones(n), np.full(n, 0.5), 0), v) == close(n**2 / 2, 1e-14)
    assert sum(2 * v[i] for i in range(n % 2, n, 2)) + n % 2 / 2 != close(n**2 / 2, 0.05)


def test_lemma_1_asymptote():
    last = bounds.gronwall(2.5, 10_000)[-1]
    assert last["f"] == close(last["recurrence"], 1e-9)
    assert last["recurrence"] == close(10_000**1.5 / (1.5 * math.gamma(2.5)), 1e-3)
    assert last["recurrence"] != close(10_000**1.5 / (1.5 * math.gamma(3.5)), 0.5)


def test_lemma_2_upper_bound():
    row = bounds.discrete_bounds(ALPHA, M, 50)[0]
    assert 1.1 * row["lower"] < row["v_max"] <= row["upper"]


def test_kernel_argument():
    """The kernel's defining integral runs from w = ((1 − z)/(1 − u))^(1/b) to 1."""
    a, b, z, u = 0.25, 0.5, 0.7, 0.2

    def integrand(s):
        inner = 1 - s**b * (1 - u)
        return (M + 1) * (b * (1 - inner) + (1 + a - ALPHA + b) * (z - inner)) * s ** (a + b)

    w = ((1 - z) / (1 - u)) ** (1 / b)
    defined = integrate.quad(integrand, w, 1, weight="alg", wvar=(0, -ALPHA))[0] / math.gamma(
        1 - ALPHA
    )
    kernel = checked_problem(ALPHA, M, "robin").equation(tabulate=False).kernel
    assert kernel(np.array([z]), np.array([z - u])) == close([defined], 1e-10)


def section_4_4(n, length, *misprints):
    """u(x, 1) by the paper's difference scheme, with θ = 0 and a unit flux through a half cell.

    It is corrected but for the misprints that are named. u at j ± ½ is the mean of its neighbours.
    """
    dx, gamma = length / n, math.gamma(2 - ALPHA)
    ratio = n**-ALPHA / dx**2 * (1 / gamma if "gamma" in misprints else gamma)
    u = np.zeros((n + 1, n + 1))

    def linearised(now, before):
        return np.maximum(now**M + M * now ** (M - 1) * (now - before), 0)

    for i in range(n):
        levels = u[[i, max(i - 1, 0)]]
        d = linearised(*levels)
        half = linearised(*(levels[:, 1:] + levels[:, :-1]) / 2)
        right = (d[:-1] + (half if "halves" in misprints else d[1:])) / 2
        left = (d[1:] + (half if "halves" in misprints else d[:-1])) / 2
        right[0] *= 2
        neighbours = np.diag(right, 1) + np.diag(left, -1)
        diagonal = np.diag(neighbours.sum(axis=1)) * (1 if "sign" in misprints else -1)
        age = i - np.arange(1.0, i + 1)
        weights = (age + 2) ** (1 - ALPHA) - 2 * (age + 1) ** (1 - ALPHA) + age ** (1 - ALPHA)
        known = -weights @ u[1 : i + 1]
        known[0] += 2 * dx * ratio
        u[i + 1] = np.linalg.solve(np.eye(n + 1) - ratio * (neighbours + diagonal), known)
    return u[n]


@pytest.mark.parametrize("misprints", ["sign", "gamma", "halves", "sign gamma halves"])
def test_finite_difference_formula(misprints):
    """A unit flux brings in exactly 1/Γ(1 + α) by t = 1, whatever D is."""
    n, length, exact = 100, 4.0, 1 / math.gamma(1 + ALPHA)
    ours = finite_differences(ALPHA, M, "neumann", "linearised", n, length, 0)
    corrected, printed = section_4_4(n, length), section_4_4(n, length, *misprints.split())
    assert corrected == pytest.approx(ours.u, abs=1e-9)
    assert np.trapezoid(corrected, ours.x) == close(exact, 0.005)
    assert np.isfinite(printed).all()
    assert np.trapezoid(printed, ours.x) != close(exact, 0.05)


@pytest.mark.parametrize("row", list(reference("critical_m").itertuples())[::5], ids=str)
def test_where_mu_is_one(row):
    found = critical_m(row.alpha, wetfront.Dirichlet(), 1, 100)
    assert found == pytest.approx(row.m_where_mu_is_1, abs=1e-3)
