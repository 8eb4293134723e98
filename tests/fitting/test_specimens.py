"""Profiles in a specimen of known length. The data come from series and from another solver."""

import json
import pickle

import numpy as np
import pytest
from scipy import special
from scipy.integrate import solve_ivp

import wetfront
from benchmarks import specimen_fits
from tests.fitting.test_fitting import warns
from tests.fitting.test_one_answer import holds
from tests.helpers import close, measured, only_in_full
from wetfront import laws
from wetfront.fitting.differences import Differences
from wetfront.support.parameters import Parameter

X, T = np.linspace(0, 10, 30)[:, None], np.array([1.0, 3, 10, 30, 90])
NOISE = np.random.default_rng(0).normal(0, 0.01, (30, 5))
slow = only_in_full("a fit of a specimen takes seconds")


def series(shape, x, t):
    """Crank's, for a length of 10 and D = 0.5."""
    count, r = np.arange(1, 200)[:, None, None], 1 - x / 10
    if shape == "slab":
        roots = (count - 0.5) * np.pi
        terms = 2 * np.sin(roots * x / 10) / roots
    elif shape == "cylinder":
        roots = special.jn_zeros(0, 199)[:, None, None]
        terms = 2 * special.j0(roots * r) / (roots * special.j1(roots))
    else:
        roots = count * np.pi
        terms = -2 * (-1.0) ** count * np.sinc(count * r)
    return 1 - (terms * np.exp(-(roots**2) * 0.005 * t)).sum(axis=0)


def by_lines(gravity, times, drains=False):
    """Gardner's soil, with ks = 0.06, a = 0.3 and θ from 0.05 to 0.45, by the method of lines."""
    x = np.linspace(0, 10, 291)

    def rate(t, s):
        s = np.append(1, s)
        flux = 0.06 * (-np.diff(s) / x[1] / 0.3 + gravity * (s[1:] + s[:-1]) / 2)
        flux = np.append(flux, 0.06 * s[-1] * drains)
        return -np.diff(flux) / (0.4 * x[1]) * np.append(np.ones(289), 2)

    s = solve_ivp(
        rate, (0, times[-1]), np.zeros(290), "LSODA", times, lband=1, uband=1, rtol=1e-7
    ).y
    return 0.05 + 0.4 * np.vstack([np.ones(len(times)), s])[::10]


@only_in_full("it takes many fits")
@pytest.mark.parametrize("shape", ["slab", "cylinder", "sphere"])
def test_a_constant_d(shape):
    fit = wetfront.fit(X, T, series(shape, X, T) + NOISE, length=10, shape=shape, law="gardner")
    assert (fit.verdict, fit.warnings, fit.dry.fixed) == ("classical", [], True)
    assert holds(fit.parameters["ks_over_a"], 0.5)
    assert holds(fit.answer, np.sqrt(2 / np.pi))
    assert fit.parameters["ks_over_a"].value == close(0.5, 0.03)
    assert fit.rms == close(NOISE.std(), 0.03)


def test_the_result_predicts_prints_and_draws(tmp_path):
    u = 0.3 - 0.2 * (series("slab", X, T) + NOISE / 2)
    fit = pickle.loads(pickle.dumps(wetfront.fit(X, T, u, length=10, law="exponential")))
    assert (fit.dry.value, fit.wet.value) == close((0.3, 0.1), 0.01)
    assert fit.u(X, [0, 50])[1:, 0] == close(0.3, 0.01)
    assert fit.u(X, [50]) == close(0.3 - 0.2 * series("slab", X, 50), 0.01)
    assert fit.uptake_at([0, 1e5]).tolist() == [0, close(-2, 0.01)]
    assert fit.front_at([1, 1e5]).tolist() == [close(2 * 1.821 * 0.5**0.5, 0.05), 10]
    assert "Specimen: a slab of length 10, whose far end is sealed." in str(fit)
    assert json.loads(json.dumps(fit.as_dict(), allow_nan=False))["law"] == "exponential"
    assert len(fit.plot(tmp_path / "fit.png").axes) == 4


@slow
@pytest.mark.parametrize(("direction", "drains"), [("up", False), ("down", False), ("down", True)])
def test_an_upright_column_gives_ks_and_a(direction, drains):
    t = T / 3  # so that nothing ponds on a sealed floor
    theta = by_lines(1 if direction == "down" else -1, t, drains) + NOISE / 5
    fit = wetfront.fit(X, t, theta, length=10, direction=direction, law="gardner")
    assert (fit.verdict, "drains freely" in str(fit)) == ("classical", drains)
    for name, truth in {"ks": 0.06, "a": 0.3}.items():
        assert fit.parameters[name].value == close(truth, 0.04)
    assert fit.fitted_law.ks == fit.parameters["ks"].value


@slow
def test_gravity_that_was_not_declared_is_not_anomalous():
    fit = wetfront.fit(X, T, by_lines(-1, T) + NOISE / 5, length=10, law="gardner")
    assert (fit.verdict, fit.alpha.value < 0.9, fit.rough) == ("inconclusive", True, True)
    assert warns(fit, "--direction")


@slow
def test_a_d_that_ages_is_not_anomalous():
    aged = 0.4 * T + 0.6 * 8 * -np.expm1(-T / 8)
    fit = wetfront.fit(X, T, series("slab", X, aged) + NOISE, length=10, law="gardner")
    assert (fit.verdict, fit.alpha.value < 0.9) == ("inconclusive", True)


@slow
def test_a_law_that_misfits_a_little_is_warned_of():
    x, t, theta, *_ = specimen_fits.sample("exponential", 1)
    fit = wetfront.fit(x, t, theta, length=1)
    assert (fit.verdict, warns(fit, "power law fits this specimen badly")) == ("classical", True)


@slow
def test_a_late_clock_is_found_and_applied():
    u = series("slab", X, T + 1.5) + NOISE
    fit = wetfront.fit(X, T, u, length=10, law="gardner")
    assert (fit.verdict, holds(fit.zeros["clock"], 1.5)) == ("classical", True)
    assert fit.u(X, [0]) == pytest.approx(series("slab", X, 1.5), abs=0.03)


@slow
def test_a_blur():
    fine, kernel = np.linspace(-3, 13, 801)[:, None], np.linspace(-3, 3, 301)
    weights = np.exp(-((kernel / 0.7) ** 2) / 2)
    sharp = series("slab", np.clip(fine, 0, 10), T)
    u = np.array([np.convolve(each, weights / weights.sum(), "valid") for each in sharp.T]).T
    fit = wetfront.fit(fine[150:-150:20], T, u[::20], length=10, law="gardner", resolution=0.7)
    assert fit.parameters["ks_over_a"].value == close(0.5, 0.005)
    assert fit.rms < 1e-3


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        ("power", 0),
        *(pytest.param(k, s, marks=slow) for k in specimen_fits.KINDS[1:-1] for s in (2, 3)),
    ],
)
def test_alpha_and_the_law(kind, seed):
    """A quick version of benchmarks/specimen_fits.py."""
    x, t, theta, options, truth = specimen_fits.sample(kind, seed)
    fit = wetfront.fit(x, t, theta, **options)
    assert fit.verdict == ("classical" if seed % 2 else "anomalous")
    for name, value in truth.items() if kind != "foreign law" else ():
        found = (fit.parameters | {"alpha": fit.alpha})[name]
        assert abs(found.value - value) <= 0.75 * (found.high - found.low) < 1.5 * value


@slow
def test_no_law_and_the_best_one():
    u = series("slab", X, T) + NOISE
    free = wetfront.fit(X, T, u, length=10, law="free")
    assert (free.parameters, len(free.curve.theta) > 30) == ({}, True)
    assert np.mean((free.curve.low < 0.5) & (free.curve.high > 0.5)) > 0.9
    best = wetfront.fit(X, T, u, length=10, law="best")
    assert best.law == best.ranking[0].law == "exponential"


@slow
def test_profiles_by_hydrus():
    path = measured("simulated_by_others/hydrus_profiles.csv")
    fix = {"residual": 0, "l": 0.5}
    fit = wetfront.fit_file(path, length="6 m", law="van-genuchten", fix=fix)
    found = {name: fit.parameters[name].value for name in ("n", "ks_over_a")}
    assert (fit.verdict, found) == ("classical", close({"n": 1.506, "ks_over_a": 1745}, 0.1))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"length": 5}, "beyond the length of 5"),
        ({"length": "10 mm"}, "bare number"),
        ({"length": -1}, "length must"),
        ({"shape": "sphere"}, "give --length"),
        ({"length": 10, "shape": "sphere", "direction": "up"}, "not radial"),
        ({"length": 10, "direction": "up", "law": "exponential"}, "needs a soil law"),
        ({"length": 10, "direction": "up", "law": "free"}, "needs a soil law"),
        ({"resolution": 5}, "in their unit"),
        ({"standard": "c1585"}, "is for an uptake"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        wetfront.fit(X, T, series("slab", X, T), **options)


def test_too_many_times_are_refused_at_once():
    t = np.arange(1.0, 2002)
    with pytest.raises(ValueError, match="limit of 2,000"):
        wetfront.fit(X[:5], t, special.erfc(X[:5] / np.sqrt(t)), length=10)


def test_differences_along_principal_axes_see_through_roughness():
    """Two columns differ by a thousandth, and the function is rough at a thousandth of them."""
    t, free = np.linspace(0, 1, 50), [Parameter("a"), Parameter("b")]
    design = np.column_stack([t, t + 0.03 * t**2])

    def rough(values):
        q = np.array([values["a"], values["b"]])
        return design @ q + 1e-4 * np.sin(1e5 * (q[0] + 2.3 * q[1]) * t)

    differences, weakest = Differences(), np.linalg.svd(design)[1][-1]
    first, _, last = (differences.slopes(rough, {"a": 1, "b": 2}, free, 0.005) for _ in range(3))
    assert np.linalg.svd(first)[1][-1] > 2 * weakest
    assert np.linalg.svd(last)[1][-1] == close(weakest, 0.25)


@slow
def test_a_face_under_suction_is_warned_of():
    soil = laws.VanGenuchten(0.3, 0.1, 2, residual=0.05, saturated=0.45)
    face = wetfront.faces.Head(-6)
    run = wetfront.simulate(1, soil, 10, T / 3, initial=0.07, face=face, direction="up", rtol=1e-4)
    options = {"direction": "up", "fix": {"alpha": 1, "l": 0.5}}
    fit = wetfront.fit(X, T / 3, run.u(X, T / 3) + NOISE / 10, length=10, **options)
    assert warns(fit, "not saturated")


@slow
def test_an_air_entry_under_free_water():
    sand = laws.BrooksCorey(0.06, 0.3, 1.0, residual=0.05, saturated=0.45)
    face = wetfront.faces.Head(0)
    run = wetfront.simulate(1, sand, 10, T / 2, initial=0.05, face=face, direction="up", rtol=1e-4)
    options = {"direction": "up", "law": "brooks-corey", "fix": {"alpha": 1, "residual": 0.05}}
    fit = wetfront.fit(X, T / 2, run.u(X, T / 2) + NOISE / 5, length=10, **options)
    assert (fit.parameters["ks"].value, fit.parameters["a"].value) == close((0.06, 0.3), 0.1)
