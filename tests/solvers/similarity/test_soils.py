"""The head and the conductivity of soil laws, and a head at the face of a half-line."""

import json
import math

import numpy as np
import pytest
from scipy import optimize, special

import wetfront
from tests.helpers import close, computed, write_files
from wetfront import laws

ENDS = {"residual": 0.05, "saturated": 0.4}
SOILS = [
    laws.Gardner(2, 0.05, **ENDS),
    laws.BrooksCorey(2, 0.14, 0.6, **ENDS),
    laws.VanGenuchten(2, 0.03, 1.5, **ENDS),
    laws.VanGenuchten(2, 0.008, 1.09, l=-1, entry=2, **ENDS),
    laws.LETxs(2, 0.001, 2, 3, 1.5, 1.2, 4, 1.3, **ENDS),
    laws.Soil(
        lambda h: 0.05 + 0.35 / (1 + (h / 30) ** 2), lambda h: 2 / (1 + math.fabs(h / 20) ** 3)
    ),
]


@pytest.mark.parametrize("soil", SOILS, ids=repr)
def test_d_is_k_times_the_slope_of_the_head(soil):
    theta = np.array([0.15, 0.3, 0.39])
    slope = (soil.head(theta + 1e-6) - soil.head(theta - 1e-6)) / 2e-6
    assert soil(theta) == close(soil.conductivity(theta) * slope, 1e-6)
    assert soil.moisture(soil.head(theta)) == close(theta, 1e-12)
    assert soil.conductivity([soil.residual, soil.saturated]) == pytest.approx([0, 2], abs=1e-20)
    assert soil.moisture([-math.inf, 0, 7]) == close([0.05, 0.4, 0.4], 1e-15)


def test_van_genuchten_with_an_air_entry():
    def uncut(psi):
        s = (1 + (0.008 * psi) ** 1.09) ** -(k := 1 - 1 / 1.09)
        return np.array([s, (1 - (1 - s ** (1 / k)) ** k) ** 2 / s])

    s, k = uncut(50) / uncut(2)
    assert SOILS[3].moisture([-50, -2, -1]) == close([0.05 + 0.35 * s, 0.4, 0.4], 1e-13)
    assert SOILS[3].conductivity(0.05 + 0.35 * s) == close(2 * k, 1e-9)
    assert [soil.head(soil.saturated) for soil in SOILS] == close(
        [0, -1 / 0.14, 0, -2, 0, 0], 1e-14
    )


@pytest.mark.parametrize("head", [1e-3, 5, 1e4])
def test_a_pond_on_gardners_soil(head):
    """Beyond a saturated zone of depth 2z√D, the profile is an erfc."""
    d, pond = 2 / 0.05 / 0.35, 2 * head
    z = optimize.brentq(
        lambda z: math.sqrt(math.pi) * pond * special.erfcx(z) - 2 * z * d * 0.35, 0, 99, xtol=1e-16
    )
    s, edge = wetfront.solve_general(1, SOILS[0], 0.05, head=head), 2 * z * math.sqrt(d)
    assert s.sorptivity == close(2 * pond / edge, 1e-9)
    beyond = 0.05 + 0.35 * special.erfc(1.01 * z) / special.erfc(z)
    assert s.profile([0.99 * edge, 1.01 * edge]) == close([0.4, beyond], 1e-6)


def test_free_water_on_a_sand_by_command_and_task(cli, tmp_path):
    sand = {
        "law": "brooks-corey",
        "ks": 504,
        "a": 1 / 7.26,
        "n": 0.592,
        "residual": 0.02,
        "saturated": 0.437,
    }
    options = [part for key, value in sand.items() for part in (f"--{key}", value)]
    found = json.loads(cli("solve", "--alpha", 1, *options, "--head", 0, "--json")[1])
    assert (round(found["sorptivity"], 1), found["head"]) == (64.2, 0)
    study = {"sand": {"task": "solve_general", "grid": sand | {"alpha": 1, "head": [-7.26, 0]}}}
    write_files(tmp_path, sand_yaml=json.dumps({"experiments": study}))
    table = computed(tmp_path / "sand.yaml", tmp_path / "out")["sand"]
    assert np.round(table["sorptivity"], 1).tolist() == [31.5, 64.2]


def test_a_soil_of_ones_own_on_a_half_line():
    own = laws.Soil(SOILS[1].moisture, lambda h: 2 * max(-0.14 * h, 1) ** -3.8)
    found, exact = (wetfront.solve_general(0.8, soil, 0.1, head=0) for soil in (own, SOILS[1]))
    assert abs(found.sorptivity / exact.sorptivity - 1) < found.error < 2e-6


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: wetfront.solve_general(1, SOILS[0], 0.1, 0.3, head=0), "give one of them"),
        (lambda: wetfront.solve_general(1, laws.Power(1, 2), head=0), "needs a soil law"),
        (lambda: laws.VanGenuchten(1, 1, 2, entry=-2), "entry must be at least 0"),
        (lambda: laws.Soil(0.3, np.exp), "must be a function of the head"),
        (lambda: laws.Soil(lambda h: np.exp(-h), np.exp), r"give lambda h: f\(-h\)"),
        (lambda: laws.Soil(np.exp, lambda h: 1 / 0), "raised ZeroDivisionError"),
        (lambda: SOILS[0].head(0.5), "outside the range"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()
