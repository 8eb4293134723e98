import math
import pickle

import numpy as np
import pedon
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.columns import SOILS, column
from tests.helpers import FULL, close
from wetfront import ConvergenceError, faces, laws, simulate
from wetfront.solvers.specimen import refinement

LOAM, SAND = SOILS["loam"], SOILS["sand"]
USUAL = {"alpha": 1, "law": LOAM, "length": 20, "times": [1], "initial": 0.2, "face": faces.Head(0)}
BRICK = {"law": laws.Exponential(1, 4), "face": faces.Moisture(0.3)}
ENDS = [
    faces.Moisture(0.3),
    faces.Head(lambda t: 3 * math.sin(t)),
    faces.Flux(faces.Steps([1, 9], [0.1, 0])),
    faces.Rain(faces.Steps([2, 3, 9], [4, -0.5, 0.2])),
    faces.Transfer(faces.Steps([1, 9], [0, 2]), lambda t: 0.1 + t / 50),
    faces.Sealed(),
]


def gain(result, t, areas=lambda x: 1):
    """The integral of the profile, by Gauss's rule in each cell."""
    x, sizes = result.depths[:-1], np.diff(result.depths)
    points = x + sizes * np.array([[3 - math.sqrt(3)], [3 + math.sqrt(3)]]) / 6
    return float(((result.u(points, t) - result.u(points, 0)) * areas(points) @ sizes).sum() / 2)


@pytest.mark.parametrize("first", range(0, 1000 if FULL else 100, 100))
def test_random_columns_converge_and_conserve_water(first):
    for seed in range(first, first + 100):
        arguments = column(seed)
        result = simulate(**arguments)
        gains = [gain(result, t) for t in result.times]
        size = np.abs([gains, result.inflow, result.outflow]).max()
        assert result.inflow - result.outflow == pytest.approx(gains, abs=1e-6 * size), seed
        if isinstance(rain := arguments["face"], faces.Rain):
            fallen = np.diff(rain.rate.times, prepend=0) @ np.maximum(rain.rate.values, 0)
            assert -1e-9 <= result.runoff[-1] <= fallen - result.inflow[-1] + 1e-9 * size, seed


@pytest.mark.parametrize(("shape", "power"), [("cylinder", 1), ("sphere", 2)])
@pytest.mark.parametrize("radius", [None, 0.5])
def test_round_layers_conserve_water(shape, power, radius):
    far = faces.Head(-30) if radius else faces.Sealed()
    result = simulate(
        0.7,
        [LOAM, SAND],
        [2, 3],
        [4],
        initial_head=-300,
        face=faces.Flux(0.05),
        far=far,
        shape=shape,
        radius=radius,
    )
    found = gain(result, 4, lambda x: (1 + x / radius if radius else 1 - x / 5) ** power)
    assert (result.inflow[0], result.uptake[0]) == close((0.2, found), 1e-6)


@settings(max_examples=25)
@given(st.sampled_from(ENDS), st.sampled_from([*ENDS, faces.Drainage()]), st.floats(0.3, 1))
def test_either_end_can_be_the_face(top, bottom, alpha):
    common = {"times": [2.5, 5], "initial_head": -100}
    down = simulate(alpha, [SAND, LOAM], [8, 20], face=top, far=bottom, direction="down", **common)
    up = simulate(alpha, [LOAM, SAND], [20, 8], face=bottom, far=top, direction="up", **common)
    size = 6e-3 * np.abs([down.inflow, down.outflow, down.runoff]).max() + 1e-12
    assert up.outflow == pytest.approx(-down.inflow, abs=size)
    assert up.inflow == pytest.approx(-down.outflow, abs=size)
    assert up.runoff == pytest.approx(down.runoff, abs=size)


@pytest.mark.parametrize(("length", "time"), [(1e-2, 3600), (1e6, 1e-9)])
def test_units_do_not_matter(length, time):
    soil = laws.VanGenuchten(1.04 * length / time**0.8, 0.036 / length, 1.56, 0.5, 0.078, 0.43)
    options = {"face": faces.Head(0), "far": faces.Drainage(), "direction": "down", "rtol": 1e-4}
    scaled = simulate(0.8, soil, 50 * length, [9 * time], initial_head=-500 * length, **options)
    plain = simulate(0.8, LOAM, 50, [9], initial_head=-500, **options)
    assert scaled.uptake / length == close(plain.uptake, 2e-4)


def test_a_hundred_layers_of_one_soil_are_one():
    options = {"initial_head": -500, "face": faces.Head(2), "direction": "down"}
    many = simulate(0.9, [LOAM] * 100, [0.5] * 100, [3], **options)
    assert many.uptake == close(simulate(0.9, LOAM, 50, [3], **options).uptake, 2e-3)


@pytest.mark.filterwarnings("ignore:the uptake is only")
@pytest.mark.parametrize("far", [faces.Head(20), faces.Sealed()])
@pytest.mark.parametrize("top", [-80, 0])
def test_a_column_at_rest_stays_so(far, top):
    far = faces.Head(top + 100) if isinstance(far, faces.Head) else far
    options = {"face": faces.Sealed(), "far": far, "direction": "down"}
    result = simulate(
        0.7, [LOAM, SAND], [50, 50], [1000], initial_head=lambda x: top + x, **options
    )
    assert abs(result.uptake[0]) < 1e-3
    assert result.head([0, 50, 90], 1000) == pytest.approx([top, top + 50, top + 90], abs=0.1)


def test_an_uptake_that_is_lost_in_the_error_says_so():
    ends = {"face": faces.Sealed(), "far": faces.Head(0.001)}
    with pytest.warns(UserWarning, match="good to about ±") as caught:
        result = simulate(
            1, LOAM, 100, [1e6], initial_head=lambda x: x - 100, direction="down", **ends
        )
    exact = 0.001 * (LOAM.saturated - LOAM.moisture(-100))
    assert abs(result.uptake[0] - exact) < float(str(caught[0].message).partition("±")[2])


def test_a_full_and_sealed_column_only_takes_up_its_weight():
    layers = [
        SAND,
        laws.Gardner(3, 0.02, 0.05, 0.4),
        laws.BrooksCorey(21, 0.138, 0.592, 1, 0.02, 0.437),
    ]
    options = {"face": faces.Sealed(), "direction": "down", "rtol": 1e-4}
    result = simulate(0.7, layers, [50, 2, 50], [1, 24], initial_head=0, **options)
    assert np.diff(result.head([0, 100], 24)) == close([100], 1e-3)


def test_a_skin_thinner_than_any_first_cell_is_found():
    """D is so small that the face is at once at the ambient moisture, on a slope that hides it."""
    face = faces.Transfer(1e-6, 1)
    result = simulate(1, laws.Power(1e-17, 0), 1, [1], initial=lambda x: x, face=face)
    assert result.uptake == close([2 * math.sqrt(1e-17 / math.pi) - 1e-17 / 1e-6], 1e-3)


def test_evaporation_adds_no_water_to_a_drier_soil():
    result = simulate(1, LOAM, 10, [5], initial_head=-15000, face=faces.Rain(-1))
    assert result.inflow == [0]


def test_a_flux_takes_a_function_as_far_as_it_needs():
    result = simulate(1, lambda theta: 1e-4, 1, [1], initial=0, face=faces.Flux(3), rtol=1e-4)
    assert result.u(0, 1) == close(6 / math.sqrt(math.pi * 1e-4), 1e-3)


@pytest.mark.parametrize(
    ("model", "built_in"),
    [
        (pedon.Genuchten(1.04, 0.078, 0.43, alpha=0.036, n=1.56), LOAM),
        (pedon.Genuchten(0.2, 0.068, 0.38, alpha=0.008, n=1.09), SOILS["clay"]),
        (
            pedon.Brooks(21, 0.02, 0.437, h_b=7.26, l=0.592),
            laws.BrooksCorey(21, 1 / 7.26, 0.592, 1, 0.02, 0.437),
        ),
    ],
)
def test_a_soil_from_pedon(model, built_in):
    own = laws.Soil(lambda h: model.theta(-h), lambda h: model.k(-h))
    options = {"initial_head": -1000, "face": faces.Head(0), "direction": "down"}
    results = [simulate(0.9, soil, 100, [1], **options) for soil in (own, built_in)]
    assert results[0].uptake == close(results[1].uptake, 1e-3)
    assert pickle.loads(pickle.dumps(results[0])).u(1, 1) == results[0].u(1, 1)


def test_the_result(tmp_path):
    result = simulate(1, [LOAM, SAND], [5, 5], [0, 0.1, 0.2], initial_head=-100, face=faces.Head(3))
    assert list(result.table()) == ["time", "uptake", "inflow", "outflow", "runoff"]
    assert result.table().loc[0].tolist() == [0] * 5
    assert result.u([4.99, 5], 0) == close([LOAM.moisture(-100), SAND.moisture(-100)], 1e-12)
    assert result.head([[0], [10]], [0, 0.2]) == close(np.array([[-100, 3], [-100, -100]]), 1e-6)
    assert len(result.plot(tmp_path / "a.svg").axes[0].patches) == 1
    for x, t, words in (
        (1, 0.15, "nearest is 0.1"),
        (11, 0.1, "x must be in"),
        ([1, 2], [0, 0.1, 0.2], "broadcast"),
    ):
        with pytest.raises(ValueError, match=words):
            result.u(x, t)
    with pytest.raises(ValueError, match="needs a soil law"):
        simulate(**USUAL | BRICK).head(1, 1)
    dry = simulate(**USUAL | {"initial": LOAM.residual, "length": 100})
    assert dry.head([0, 99], 1)[0] == 0
    assert dry.head([0, 99], 1)[1] < -1e10


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (BRICK | {"direction": "down"}, "gravity needs a soil law.*Exponential has only D"),
        (BRICK | {"face": faces.Head(0)}, "Head needs a soil law"),
        (BRICK | {"far": faces.Rain(1)}, "Rain needs a soil law"),
        (BRICK | {"initial": None, "initial_head": -1}, "initial_head needs a soil law"),
        ({"law": [LOAM, np.exp], "length": [1, 1]}, "layers needs a soil law"),
        ({"law": [LOAM] * 101, "length": [1] * 101}, "1 to 100 layers"),
        ({"law": [LOAM] * 2}, "thickness of each layer"),
        ({"law": [LOAM] * 2, "length": [1, 1e-9]}, "thinner"),
        ({"law": laws.Gardner}, "the law must be"),
        (BRICK | {"law": lambda theta: 0.25 - theta}, "not negative"),
        ({"length": 0}, "greater than 0"),
        ({"alpha": 0.001}, "alpha must be in"),
        ({"rtol": 1e-6}, "rtol must be in"),
        ({"tempering": -1}, "tempering"),
        ({"times": [2, 1]}, "times must rise"),
        ({"times": [0]}, "after the start"),
        ({"times": [1, math.nan]}, "finite"),
        ({"times": np.arange(100_001)}, "100,000"),
        ({"law": [LOAM] * 100, "length": [1] * 100, "times": np.arange(99_999)}, "ask for fewer"),
        ({"initial_head": -1}, "one of initial"),
        ({"initial": 0.5}, "outside the range"),
        ({"initial": [0.1, 0.2]}, "function of the depth"),
        ({"initial": lambda x: 0.2 / (x < 3)}, "finite, but at depth"),
        ({"face": 0.3}, "one of wetfront.faces"),
        ({"face": faces.Moisture(0.5)}, "Moisture's value = 0.5 is outside"),
        ({"face": faces.Transfer(-1, 0.2)}, "coefficient must be at least 0"),
        ({"face": faces.Rain(faces.Steps([0.5], [1]))}, "given until t = 0.5"),
        ({"face": faces.Head(lambda t: math.log(0.5 - t))}, "raised ValueError at t"),
        ({"face": faces.Head(lambda t: np.sin(1e9 * t))}, "too quickly"),
        ({"face": faces.Flux(lambda t: 1e-9 / t)}, "too fast towards t = 0"),
        ({"far": faces.Drainage(), "direction": "up"}, "upper end"),
        ({"shape": "sphere", "direction": "down"}, "must be horizontal"),
        ({"shape": "sphere", "far": faces.Head(0)}, "its centre"),
        ({"radius": 1}, "set shape"),
        ({"shape": "disc"}, "unknown shape"),
    ],
)
def test_bad_input_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        simulate(**USUAL | change)


@pytest.mark.parametrize(
    ("face", "values", "words"),
    [
        (faces.Steps, ([0, 1], [1, 2]), "until which its value holds"),
        (faces.Steps, ([1, 2], [1]), "one length"),
        (faces.Steps, ([1], [math.nan]), "finite"),
        (faces.Rain, ([1, 2],), "Steps"),
        (faces.Rain, (1, 100), "below 0"),
        (faces.Head, ("0",), "finite number"),
    ],
)
def test_bad_faces_are_refused(face, values, words):
    with pytest.raises(ValueError, match=words):
        face(*values)


@pytest.mark.parametrize(
    ("law", "rate", "words"),
    [
        (LOAM, 0.23, r"full at t = (10|9\.99\d),"),
        # With a constant D, the face changes by 2 rate √(t/πD).
        (laws.Power(0.01, 0), -0.01, r"dries to theta = 0 at depth 0 and t = 3\.1"),
        (laws.Table([0, 0.4], [0.01, 0.01]), 0.01, r"reaches 0.4.*at depth 0 and t = 3\.1"),
    ],
)
def test_a_flux_that_cannot_go_on_says_when(law, rate, words):
    with pytest.raises(ConvergenceError, match=words):
        simulate(1, law, 10, [20], initial=0.2, face=faces.Flux(rate))


def test_a_tolerance_out_of_reach_says_where_and_when(monkeypatch):
    monkeypatch.setattr(refinement, "MAX_CELLS", 100)
    with pytest.raises(ConvergenceError, match=r"cannot be met.*at depth .* t = 1; set rtol"):
        simulate(**USUAL, rtol=1e-5)
