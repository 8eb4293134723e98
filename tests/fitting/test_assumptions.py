"""What a fit of profiles takes for granted must widen its intervals, or be said."""

import numpy as np
import pytest
from scipy import ndimage, special

import wetfront
from tests.fitting.test_collapse import NOISE, T, X, philip
from tests.fitting.test_fitting import warns
from tests.fitting.test_one_answer import holds
from tests.helpers import close, only_in_full
from wetfront import laws
from wetfront.fitting.models.profile import blurred


@only_in_full("it takes many fits")
def test_an_unknown_residual_widens_the_intervals():
    loam = laws.VanGenuchten(1.04, 0.036, 1.56, residual=0.078, saturated=0.43)
    theta = wetfront.solve_general(1, loam, 0.12, 0.43).u(3 * X, T / 3) + 0.3 * NOISE
    fit = wetfront.fit(3 * X, T / 3, theta, law="van-genuchten", fix={"l": 0.5})
    assert holds(fit.parameters["n"], 1.56)
    assert holds(fit.parameters["ks_over_a"], 1.04 / 0.036)
    assert "--fix residual=" in fit.notes[-1]


@only_in_full("it takes many fits")
@pytest.mark.parametrize("law", ["power", "free"])
def test_a_drying_face_that_no_reading_shows(law):
    solution = wetfront.solve_general(1, laws.Exponential(0.005, 15), 0.3, 0.02)
    theta = solution.u(X + 0.5, T) + 0.3 * NOISE
    fit = wetfront.fit(X + 0.5, T, theta, law=law)
    assert (holds(fit.wet, 0.02), warns(fit, "--fix wet=")) == (True, True)
    seen = wetfront.fit(X, T, 0.3 - 0.28 * (special.erfc(X / np.sqrt(T)) + NOISE), law=law)
    assert not warns(seen, "--fix wet=")


def test_a_step_is_blurred_to_the_normal_distribution():
    x = np.linspace(0, 6, 50)
    seen = blurred(np.array([0, 3, 3 + 1e-9, 6]), np.array([1.0, 1, 0, 0]), x, 0.5)
    assert seen == pytest.approx(special.ndtr((3 - x) / 0.5), abs=3e-3)


def test_a_blur_is_noticed_and_modelled():
    fine = np.linspace(0, 8, 59 * 20 + 1)[:, None]
    u = ndimage.gaussian_filter1d(philip(fine, T), 0.3 / fine[1, 0], axis=0, mode="nearest")
    plain, fit = (
        wetfront.fit(X, T, u[::20] + NOISE / 2, law="free", resolution=r) for r in (None, 0.3)
    )
    assert warns(plain, "look blurred, by about 0.3")
    assert (fit.verdict, fit.warnings) == ("classical", [])
    truth = fit.curve.theta**2 * (1 - fit.curve.theta**2 / 3)
    assert np.mean((fit.curve.low < truth) & (truth < fit.curve.high)) > 0.9
    assert fit.curve.diffusivity == pytest.approx(truth, rel=0.25, abs=0.01)


@pytest.mark.parametrize("times", [[3], [0, 1, 2, 3]])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_diffusion_couple_is_refused_with_its_plane(times, sign):
    u = 0.2 + 0.1 * (sign * special.erf((4.5 - X) / np.sqrt(T / 20)) + NOISE)
    with pytest.raises(ValueError, match=r"diffusion couple.*plane is at x = 4\.(4[89]|5[01])"):
        wetfront.fit(X, T[times], u[:, times], law="free", fix={"alpha": 1})


def test_half_of_a_couple_gives_its_d():
    u = special.erfc(X / 3 / np.sqrt(27 / 20)) + NOISE[:, :1] / 3
    curve = wetfront.fit(X / 3, 27, u, law="free", fix={"alpha": 1}).curve
    assert np.interp(0.5, curve.theta, curve.diffusivity) == close(1 / 80, 0.05)


@only_in_full("it takes many fits")
@pytest.mark.parametrize(("name", "x", "t"), [("shift", 0.5, 0), ("clock", 0, 2)])
def test_a_wrong_zero_is_applied_and_warned_of(name, x, t, tmp_path):
    exact = wetfront.solve(1, 2, diffusivity=0.8)
    fit = wetfront.fit(X, T, exact.u(np.maximum(X - x, 0), T + t) + NOISE)
    assert (fit.verdict, warns(fit, "zero of the data is off")) == ("classical", True)
    assert holds(fit.zeros[name], x + t)
    assert holds(fit.diffusivity, 0.8)
    assert holds(fit.m, 2)
    assert fit.alpha.value > 0.98
    assert fit.front_at(100) == close(x + exact.front_at(100 + t), 0.02)
    assert fit.solution.m == fit.m.value
    fit.plot(tmp_path / "fit.png")


def test_ideal_profiles_draw_no_warning_and_give_their_sorptivity():
    exact = wetfront.solve(1, 2)
    for noise in (0, NOISE):
        fit = wetfront.fit(X, T, 0.3 * (exact.u(X, T) + noise))
        assert (fit.warnings, fit.answer.value) == ([], close(0.3 * exact.mass, 0.01))
