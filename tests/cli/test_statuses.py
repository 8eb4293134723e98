"""Status 2 is for bad input alone."""

import numpy as np
import pytest

from tests.helpers import ROOT

PROFILES, CURVE = (ROOT / f"examples/synthetic_{name}.csv" for name in ("profiles", "rise"))


@pytest.mark.parametrize(
    "command",
    [("fit", PROFILES), ("fit", CURVE), ("solve", "--alpha", 0.5, "--m", 2.345)],
    ids=["profiles", "curve", "solve"],
)
def test_a_fault_inside_numpy_is_not_blamed_on_the_input(cli, monkeypatch, command):
    def broken(*arguments, **options):
        raise ValueError("operands could not be broadcast together")

    monkeypatch.setattr(np, "exp", broken)
    status, _, err = cli(*command)
    assert (status, "internal error: ValueError" in err, "Traceback" in err) == (1, True, False)


def test_bad_input(cli):
    status, _, err = cli("fit", PROFILES, "--fix", "d=50", "--fix", "diffusivity=110")
    assert (status, "both fix diffusivity" in err) == (2, True)
    assert cli("fit", PROFILES, "--fix", "m=5", "--fix", "m=7")[0] == 2


def test_a_loop_of_links_is_bad_input(cli, tmp_path):
    (loop := tmp_path / "loop").symlink_to("loop")
    for command in (
        ("solve", "--alpha", 1, "--m", 2, "--csv", loop),
        ("fit", loop),
        ("rerun", loop, "--out", tmp_path / "out"),
        ("run", ROOT / "examples/atlas.yaml", "--out", loop),
        ("verify", loop),
    ):
        assert cli(*command)[0] == 2, command
