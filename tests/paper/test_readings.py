"""The other readings of the paper, against closed forms and independent computations."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special

from tests.helpers import ROOT, close
from wetfront.pipeline.tasks.builtin import TASKS
from wetfront.solvers.power.kernel import regularised_equation, slipped_equation
from wetfront.solvers.power.solution import checked_problem
from wetfront.solvers.volterra import adaptive, variants
from wetfront.solvers.volterra.equation import Equation, full_log_v
from wetfront.solvers.volterra.marching import march

PRINTED = pd.read_csv(ROOT / "src/wetfront/paper/printed.csv")


def test_gauss_kronrod_is_exact_to_its_degrees():
    nodes, kronrod, gauss = adaptive.gauss_kronrod()
    for weights, degree in ((kronrod, 22), (gauss, 12)):
        errors = [abs(weights @ nodes**k - 2 / (k + 1)) for k in range(0, degree + 3, 2)]
        assert max(errors[:-1]) < 2e-15 < 1e-9 < errors[-1]


def test_the_adaptive_integral_stops_at_its_tolerance():
    error = adaptive.integral(np.sqrt, 0, 1) / (2 / 3) - 1
    assert 1e-12 < abs(error) < 2**-26


def test_the_recipe_gives_table_2():
    table = pd.read_csv(ROOT / "paper_figures/table2_constant_solution.csv")
    above = table.query("printed > 1e-15")
    assert len(above) == 15
    assert list(above["as_authors"]) == close(list(above["printed"]), 0.04)


@pytest.mark.parametrize("gamma", [0, 0.5])
def test_every_variant_is_exact_for_the_constant_solution(gamma):
    ends = variants.end_values(Equation(lambda z, gap: gap**gamma, gamma, 2), 11)
    exact = math.log(special.beta(gamma + 1, (gamma + 1) / 2 + 1)) / 2
    assert list(ends.values()) == close([exact] * 15, 1e-13)


def test_every_variant_is_distinct_and_has_order_two():
    coarse, fine = (
        np.array([row["front_error"] for row in TASKS["scheme_variants"](2.0, n)])
        for n in (200, 400)
    )
    assert np.abs(np.log2(coarse / fine) - 2).max() < 0.15
    assert len({f"{error:.3e}" for error in fine}) == 15


@pytest.mark.parametrize("start", ["step", "limit"])
def test_the_backward_variant_is_the_solvers_scheme(start):
    equation = checked_problem(0.6, 3).equation()
    ours = full_log_v(march(equation, "trapezoid", 21, start), 3, 1.0)
    assert variants.end_values(equation, 21)["backward", start] == pytest.approx(ours, abs=1e-14)


def test_the_regularised_kernel_is_the_printed_formula_with_each_beta_divided_by_its_whole():
    alpha, m, z, s = 0.7, 3, 0.6, 0.2
    b, w = alpha / 2, ((1 - z) / (1 - s)) ** (2 / alpha)

    def ratio(q):
        part = integrate.quad(
            lambda t: (1 - t) ** (q - 1), 0, 1 - w, weight="alg", wvar=(-alpha, 0)
        )
        return part[0] / special.beta(1 - alpha, q)

    first, second = ratio(b + 1), ratio(2 * b + 1)
    bracket = b * (1 - s) * second + (1 - alpha + b) * ((1 - s) * second - (1 - z) * first)
    kernel = regularised_equation(checked_problem(alpha, m).similarity).kernel
    found = kernel(np.array([z]), np.array([z - s]))[0]
    assert found == close((m + 1) / math.gamma(1 - alpha) * bracket, 1e-9)


@pytest.mark.parametrize(("alpha", "boundary"), [(0.7, "dirichlet"), (0.2, "neumann")])
def test_the_slipped_kernel_is_the_printed_formula_with_one_argument_changed(alpha, boundary):
    m, z, s = 3, 0.6, 0.2
    problem = checked_problem(alpha, m, boundary)
    _, _, a, b = problem.similarity

    def beta(q):
        end = 1 - ((1 - z) / (1 - s)) ** (1 / b)
        return integrate.quad(lambda t: (1 - t) ** (q - 1), 0, end, weight="alg", wvar=(-alpha, 0))[
            0
        ]

    for equation, second in (
        (problem.equation(), a + 2 * b + 1),
        (slipped_equation(problem.similarity), a + b + 1),
    ):
        bracket = b * (1 - s) * beta(a + 2 * b + 1)
        bracket += (1 + a - alpha + b) * ((1 - s) * beta(second) - (1 - z) * beta(a + b + 1))
        found = equation.kernel(np.array([z]), np.array([z - s]))[0]
        assert found == close((m + 1) / math.gamma(1 - alpha) * bracket, 1e-9)


@pytest.mark.parametrize("alpha", [1.0, 1 - 1e-7])
def test_the_slip_vanishes_in_the_classical_case(alpha):
    (row,) = TASKS["slipped_front"](alpha, 2.0)
    assert list(row.values()) == close([1.0903200288377528] * 2, 1e-6)


def test_the_slip_gives_table_5_but_for_one_cell():
    table = pd.read_csv(ROOT / "paper_figures/table5_porous_orders.csv").dropna()
    assert len(table) == 36
    assert table.query("as_authors != printed")[["alpha", "m"]].values.tolist() == [[0.99, 3]]


def test_a_reading_on_the_dirichlet_boundary_is_table_5_itself():
    rows = TASKS["porous_reading"](0.7, 3.0, 50, "dirichlet", "step")
    assert [row["base"] for row in rows] == [25, 50]
    for row in rows:
        (own,) = TASKS["porous_order"](0.7, 3.0, row["base"], start="step")
        assert row["order"] == close(own["order"], 1e-8)


def test_mu_has_its_closed_form_in_the_classical_case():
    """At α = 1, K₊ = m + 1, and the least vᵐ is v(1)ᵐ = η*⁻², so μ = 4η*²."""
    assert TASKS["mu"](1.0, 2.0)[0]["mu"] == close(4 * 1.0903200288377528**2, 1e-6)


def test_table_4_gives_mu_at_each_printed_m0():
    table = pd.read_csv(ROOT / "paper_figures/table4_critical_m.csv")
    assert list(table["printed"]) == list(PRINTED.query("table == 4")["printed"])
    assert table["mu_at_printed"].between(4.5, 11.5).all()
