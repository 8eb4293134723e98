import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import wetfront
from benchmarks.columns import SOILS
from tests.helpers import close, measured, only_in_full, reference
from tests.solvers.specimen import independent
from wetfront import faces, laws, simulate
from wetfront.solvers.specimen import grid, specimen
from wetfront.solvers.specimen.memory import memory_of
from wetfront.solvers.specimen.run import Runner

LOAM, WET = SOILS["loam"], faces.Moisture(1)
SAND = laws.BrooksCorey(504, 1 / 7.26, 0.592, residual=0.02, saturated=0.437)
LAYERS = {"homogeneous": ([1], [10]), "two_layer": ([10, 1], [10, 10])}


def face_of(spec):
    name, *values = spec
    nested = name != "Steps"
    return getattr(faces, name)(
        *(face_of(v) if nested and isinstance(v, list) else v for v in values)
    )


def assert_meets(result, exact, rtol, doubt=0):
    assert np.abs(result.uptake - exact).max() / np.abs(exact).max() <= result.error + doubt
    assert result.error <= rtol


@pytest.mark.parametrize(
    "rtol", [1e-2, 1e-3, 1e-4, pytest.param(1e-5, marks=only_in_full("it is slow"))]
)
def test_reference_rows(rtol):
    for row in reference("specimens").itertuples():
        layers = [getattr(laws, name)(**values) for name, values in json.loads(row.laws)]
        options = json.loads(row.settings)
        options |= {end: face_of(options[end]) for end in ("face", "far") if end in options}
        result = simulate(
            row.alpha, layers, json.loads(row.lengths), [row.time], rtol=rtol, **options
        )
        assert_meets(result, row.uptake, rtol, 1.5 * row.doubt)


@settings(max_examples=25)
@given(
    alpha=st.floats(0.01, 1),
    log_d=st.floats(-4, 1),
    shape=st.sampled_from(specimen.SHAPES),
    tempering=st.sampled_from([0, 1e-4, 0.3, 40]),
    coefficient=st.sampled_from([None, 0.05, 30]),
    rtol=st.sampled_from([1e-2, 1e-3, 1e-4, 1e-5]),
)
def test_a_constant_diffusivity(alpha, log_d, shape, tempering, coefficient, rtol):
    face, times = faces.Transfer(coefficient, 1) if coefficient else WET, [0.07, 3]
    options = {"shape": shape, "tempering": tempering}
    result = simulate(
        alpha, laws.Power(10**log_d, 0), 1.3, times, initial=0, face=face, rtol=rtol, **options
    )
    exact = independent.uptake(alpha, 10**log_d, 1.3, times, coefficient=coefficient, **options)
    assert_meets(result, exact, rtol)


@pytest.mark.parametrize("alpha", [1, 0.6])
def test_values_that_change_add_up(alpha):
    def step(times):
        return independent.uptake(alpha, 1, 2, times)

    exact = [step([0.2])[0], (step([1.0]) - 0.7 * step([0.5]))[0]]
    for value in (faces.Steps([0.5, math.inf], [1, 0.3]), lambda t: 1 if t < 0.5 else 0.3):
        face = faces.Moisture(value)
        result = simulate(alpha, lambda theta: 1, 2, [0.2, 1], initial=0, face=face, rtol=1e-4)
        assert_meets(result, np.array(exact), 1e-4)


@pytest.mark.parametrize("alpha", [1, 0.8, 0.5, 0.1])
@pytest.mark.parametrize(
    ("law", "initial", "surface"),
    [
        (laws.Power(3, 4), 0, 0.7),
        (laws.Exponential(0.02, 23), 0.3, 0.02),
        (laws.LETd(2, 0.04, 6300, 1.62), 0.1, 1),
        (laws.Table([0, 0.2, 0.5], [1, 0.01, 5]), 0, 0.45),
        (lambda theta: (1 - math.log(theta)) / 2, 0, 1),
        (LOAM, LOAM.residual, LOAM.saturated),
        (LOAM, 0.2, 0.2000001),
    ],
)
def test_early_on_it_is_a_half_line(alpha, law, initial, surface):
    exact = wetfront.solve_general(alpha, law, initial, surface)
    result = simulate(
        alpha, law, 1e4, [0.5, 2], initial=initial, face=faces.Moisture(surface), rtol=1e-4
    )
    assert_meets(result, exact.uptake_at([0.5, 2]), 1e-4)
    x = np.linspace(0, 3 * exact.sorptivity / (surface - initial), 200)
    assert np.abs(result.u(x, 2) - exact.u(x, 2)).mean() < 3e-3 * abs(surface - initial)


@pytest.mark.parametrize("alpha", [1, 0.7, 0.2])
@pytest.mark.parametrize("head", [-20, 0, 5])
@pytest.mark.parametrize(
    "soil", [SAND, LOAM, laws.LETxs(1, 0.01, 2, 3, 1.5, 1.2, 4, 1.3, 0.02, 0.4)]
)
def test_both_solvers_agree_under_a_head(alpha, head, soil):
    exact = wetfront.solve_general(alpha, soil, soil.residual, head=head)
    result = simulate(alpha, soil, 1e4, [1], initial=soil.residual, face=faces.Head(head))
    assert_meets(result, exact.sorptivity, 1e-3)


def test_a_power_of_time_at_the_face():
    exact = wetfront.solve(0.7, 2, wetfront.PowerLaw(exponent=0.5))
    result = simulate(
        0.7, laws.Power(1, 2), 10, [1], initial=0, face=faces.Moisture(np.sqrt), rtol=1e-4
    )
    assert_meets(result, exact.mass, 1e-4)


def test_a_flux_is_of_real_water():
    """Neumann holds q, whose real flux is t^(α−1)/Γ(α)."""
    exact, face = wetfront.solve(0.6, 3, "neumann"), faces.Flux(lambda t: t**-0.4 / math.gamma(0.6))
    result = simulate(0.6, laws.Power(1, 3), 10, [2], initial=0, face=face, rtol=1e-4)
    assert result.uptake == close([2**0.6 / math.gamma(1.6)], 1e-5)
    assert result.u([0, 0.5], 2) == close(exact.u([0, 0.5], 2), 3e-4)


@pytest.mark.parametrize("tempering", [1e-8, 1e-4, 0.03, 1e5])
@pytest.mark.parametrize("alpha", [0.3, 0.95])
def test_tempering_of_any_strength(alpha, tempering):
    exact = special.hyp1f1((alpha - 1) / 2, 1 + alpha / 2, -tempering) / math.gamma(1 + alpha / 2)
    result = simulate(
        alpha, laws.Power(1, 0), 1e4, [1], initial=0, face=WET, tempering=tempering, rtol=1e-4
    )
    assert_meets(result, exact, 1e-4)


@pytest.mark.parametrize("power", [0.5, 0.1, 0.05])
def test_a_flux_that_is_singular_at_the_start(power):
    face = faces.Flux(lambda t: power * t ** (power - 1))
    assert_meets(
        simulate(2 * power, laws.Power(1, 0), 1, [1], initial=0, face=face, rtol=1e-4), 1, 1e-4
    )


def test_barenblatts_drop():
    def exact(r, t):
        return np.sqrt(np.maximum(1 - r**2 / (3 * t ** (1 / 3)), 0) / t ** (2 / 3))

    result = simulate(
        1,
        laws.Power(0.5, 2),
        9,
        [26],
        initial=lambda x: exact(9 - x, 1),
        face=faces.Sealed(),
        shape="cylinder",
        rtol=1e-4,
    )
    r = np.array([0, 1, 2, 2.5, 3.2, 9])
    assert result.u(9 - r, 26) == pytest.approx(exact(r, 27), abs=2e-4)
    assert result.uptake == [0]


def above_a_water_table(name, times):
    conductivities, lengths = LAYERS[name]
    return simulate(
        1,
        [laws.Gardner(ks, 1, 0.06, 0.4) for ks in conductivities],
        lengths,
        times,
        initial_head=lambda x: np.log(independent.steady_k(conductivities, lengths, 0.1, x)),
        face=faces.Flux(0.9),
        far=faces.Head(0),
        direction="down",
        rtol=1e-4,
    )


@pytest.mark.parametrize("name", LAYERS)
def test_srivastava_and_yeh(name):
    result = above_a_water_table(name, [0.5, 5])
    for x, t in ((1, 0.5), (8, 5)):
        exact = independent.srivastava_yeh(*LAYERS[name], 0.34, 0.1, 0.9, x, t)
        assert result.head(x, t) == pytest.approx(exact, abs=5e-4)


@pytest.mark.parametrize("name", LAYERS)
def test_srivastava_and_yeh_as_published(name):
    table = pd.read_csv(measured(f"soil_benchmarks/srivastava_yeh1991_{name}.csv"), comment="#")
    result = above_a_water_table(name, table["t_h"].unique())
    heads = result.head(result.depths[-1] - table["height_above_bottom_cm"], table["t_h"])
    assert heads == pytest.approx(table["h_cm"], abs=1e-3)


def test_infiltration_as_hydrus_gives_it():
    soils = pd.read_csv(measured("soil_benchmarks/rahmati2020_soils.csv"), comment="#")
    curves = pd.read_csv(measured("soil_benchmarks/rahmati2020_infiltration.csv"), comment="#")
    for row in soils.itertuples():
        entry = 2 if row.soil in ("clay", "siltyclay", "clayloam", "sandyclay") else 0
        soil = laws.VanGenuchten(
            row.Ks_cm_h, row.alpha_per_cm, row.n, 0.5, row.theta_r, row.theta_s, entry
        )
        curve = curves[(curves["soil"] == row.soil) & (curves["t_h"] > 0.4)]  # it is coarse before
        ends = {"face": faces.Head(0), "far": faces.Drainage()}
        result = simulate(1, soil, 200, curve["t_h"], initial=row.theta_i, direction="down", **ends)
        assert result.inflow == close(curve["I_cm"].to_numpy(), 0.03), row.soil


def test_rain_ponds_and_evaporation_is_limited():
    """Long after, a flux passes Gardner's soil above a water table as far as its face allows."""
    soil, options = laws.Gardner(2, 0.05, 0.05, 0.4), {"initial_head": -10, "direction": "down"}
    lifted = 2 * (math.exp(-2) - math.exp(-0.05 * 90)) / (1 - math.exp(-2))
    for rate, enters in ((1, 1), (5, 2), (-0.1, -0.1), (-5, -lifted)):
        ends = {"face": faces.Rain(rate, driest=-90), "far": faces.Head(0)}
        result = simulate(1, soil, 40, [1000, 1001], **ends, **options)
        assert np.diff(result.inflow) == close([enters], 1e-3)
        assert np.diff(result.runoff) == pytest.approx([max(rate - 2, 0)], abs=1e-3)


@pytest.mark.parametrize("alpha", [1, 0.6])
@pytest.mark.parametrize("shape", specimen.SHAPES)
def test_the_order_is_two(alpha, shape):
    problem = specimen.checked(
        alpha,
        laws.Power(1, 0),
        1,
        [0.1],
        initial=0,
        face=WET,
        far=faces.Sealed(),
        shape=shape,
        rtol=1e-5,
    )
    runner, coarse = Runner(problem), grid.first_grid(problem)
    runs = [
        runner.run(coarse, parts, np.array([0.2]), 1e9, lambda share: None) for parts in (8, 16, 32)
    ]
    errors = [run.results.balance["uptake"][0] for run in runs] - independent.uptake(
        alpha, 1, 1, [0.1], shape
    )
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx([2, 2], abs=0.2)


@pytest.mark.parametrize("alpha", [0.01, 0.5, 0.99, 1 - 1e-12])
@pytest.mark.parametrize("error", [3e-4, 3e-7])
def test_the_modes_add_up_to_the_kernel(alpha, error):
    memory, t = memory_of(alpha, 0, 1e-3, 50, error), np.geomspace(1e-3, 50, 200)
    integral = memory.instant - np.expm1(-np.outer(t, memory.rates)) @ (
        memory.weights / memory.rates
    )
    assert integral == close(t**alpha / math.gamma(1 + alpha), error)
