"""The search, the intervals and the comparison, on models whose answers are known."""

import numpy as np
import pytest
from scipy import stats

from tests.helpers import close
from wetfront import ConvergenceError
from wetfront.fitting import compare
from wetfront.fitting.model import Model
from wetfront.fitting.optimise import optimise
from wetfront.fitting.uncertainty import estimates
from wetfront.measurements.arrays import measurements
from wetfront.support.parameters import LOG, Parameter

T = np.linspace(1, 10, 60)
NOISE = np.random.default_rng(0).normal(size=4000)


class Formula(Model):
    parameters = ()

    def __init__(self, formula, *parameters):
        self.formula, self.parameters = formula, parameters

    def predict(self, values, data):
        return self.formula(data.t, **values)


MEAN = Formula(lambda t, a: a + 0 * t, Parameter("a"))
LINE = Formula(lambda t, a, b: a + b * t, Parameter("a"), Parameter("b"))


def fitted(model, y, t=T, sigma=None, **fixed):
    return optimise(model, measurements({"t": t, "uptake": y, "sigma": sigma}), fixed)


def test_a_weighted_line_is_that_of_linear_algebra():
    y = 2 + 3 * T + 0.1 * T * NOISE[:60]
    slope, intercept = np.polyfit(T, y, 1, w=1 / T)
    assert fitted(LINE, y, sigma=T).values == close({"a": intercept, "b": slope}, 1e-6)
    assert fitted(LINE, y, a=0).values == close({"a": 0, "b": y @ T / (T @ T)}, 1e-6)


def test_intervals_are_students_for_independent_noise():
    t = np.linspace(1, 10, 2000)
    y = 50 + t + NOISE[:2000]
    slope, known = estimates(fitted(LINE, y, t))["b"], stats.linregress(t, y)
    assert 0.99 < (slope.high - slope.low) / (2 * 1.961 * known.stderr) < 1.3


@pytest.mark.parametrize(("rho", "factor"), [(0, 1), (0.8, 3)])
def test_a_drift_widens_the_interval_of_a_mean(rho, factor):
    """For an autoregression the variance of a long mean is (1 + ρ)/(1 − ρ) times that of noise."""
    errors = np.convolve(NOISE, rho ** np.arange(80))[:4000] * np.sqrt(1 - rho**2)
    mean = estimates(fitted(MEAN, 10 + errors, np.arange(1, 4001)))["a"]
    # It errs on the wide side, since a longer memory is not ruled out.
    assert 0.9 < (mean.high - mean.value) / (1.96 * factor / 4000**0.5) < 1.5


def test_a_parameter_far_from_its_stated_size_is_reached():
    assert fitted(LINE, 5e6 + 1e6 * T).values == close({"a": 5e6, "b": 1e6}, 1e-6)


def test_a_bound_holds_and_the_rest_adapts():
    capped = Formula(LINE.formula, Parameter("a"), Parameter("b", high=2))
    assert fitted(capped, 3 * T).values == close({"a": T.mean(), "b": 2}, 1e-6)


def test_the_best_of_several_minima_wins():
    wave = Formula(lambda t, k: np.sin(k * t), Parameter("k", 0.1, 9, (0.5, 2.9, 6), LOG))
    assert fitted(wave, np.sin(3 * T)).values["k"] == close(3, 1e-6)


def test_values_without_a_solution_are_stepped_around():
    def fussy(t, k):
        if k > 4:
            raise ConvergenceError("no solution")
        return t**k

    model = Formula(fussy, Parameter("k", starts=(9, 0.5)))
    assert fitted(model, T**3.9).values["k"] == close(3.9, 1e-6)
    with pytest.raises(ConvergenceError, match="at any start"):
        fitted(model, T, k=5)


def test_the_f_test_of_a_slope_is_its_t_test():
    y = 5 + 0.1 * T + NOISE[:60]
    chance = compare.f_test(fitted(MEAN, y).square, fitted(LINE, y))
    assert chance == close(stats.linregress(T, y).pvalue, 1e-6)


def test_a_lead_is_the_square_of_students_t_less_a_price():
    t = np.linspace(1, 10, 2000)
    y = 50 + 0.1 * t + NOISE[:2000]
    line, mean, known = fitted(LINE, y, t), fitted(MEAN, y, t), stats.linregress(t, y)
    noise = compare.common_noise([line, mean])
    gain = compare.gain(line, mean, noise)
    assert 0.6 < gain / (known.slope / known.stderr) ** 2 < 1.01
    assert compare.lead(line, mean, noise) == gain - 2 == -compare.lead(mean, line, noise)


def half_width_in_profiles(model, u, name):
    data = measurements({"x": np.arange(len(u)), "t": 1, "u": u})
    found = estimates(optimise(model, data, {}))[name]
    return found.high - found.value


@pytest.mark.parametrize(("rho", "factor"), [(0, 1), (0.8, 3)])
def test_alike_neighbours_in_a_profile_widen_an_interval(rho, factor):
    errors = np.convolve(NOISE, rho ** np.arange(80))[:4000] * np.sqrt(1 - rho**2)
    half = half_width_in_profiles(MEAN, 10 + errors, "a")
    assert 0.9 < half / (1.96 * factor / 4000**0.5) < 1.3


def test_the_noisier_part_of_a_profile_gets_the_wider_interval():
    wet = np.arange(4000) < 400
    steps = Formula(lambda t, a, b: np.where(wet, a, b), Parameter("a"), Parameter("b"))
    half = half_width_in_profiles(steps, np.where(wet, 50 + 5 * NOISE, NOISE), "a")
    assert 0.9 < half / (1.96 * 5 / 400**0.5) < 1.3


def test_what_the_data_leave_open_has_the_interval_of_its_prior():
    idle = Parameter("idle", starts=(5,), spread=2)
    model = Formula(lambda t, a, idle: a + 0 * t, Parameter("a"), idle)
    found = estimates(fitted(model, 10 + NOISE[:60]))["idle"]
    assert (found.low, found.high) == close((5 - 1.96 * 2, 5 + 1.96 * 2), 1e-6)
