import csv
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import ROOT, assert_csv_holds
from wetfront.paper.rounding import error, fixed, order, significant

COMMITTED = ROOT / "paper_figures"
SECOND_MACHINE = sorted(Path(__file__).with_name("another_processor").glob("*.csv"))


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("path", SECOND_MACHINE, ids=lambda path: path.stem)
def test_a_second_processor_rounds_to_our_text(path):
    for theirs, ours in zip(rows_of(path), rows_of(COMMITTED / path.name), strict=True):
        for name, text in theirs.items():
            if bound := ours.get(f"{name}_below"):
                assert float(text) < float(bound) / 5
            elif text != ours[name]:
                assert Decimal(text).quantize(Decimal(ours[name])) == Decimal(ours[name])


@pytest.mark.parametrize("path", sorted(COMMITTED.glob("*.csv")), ids=lambda path: path.stem)
def test_every_reader_takes_the_numbers_for_numbers(path, tmp_path):
    if path.stem == "table1_exponents":  # DuckDB ignores letter case, and so renames A and B
        renamed = path.read_text().replace(",A,B,", ",A_1,B_1,")
        (path := tmp_path / path.name).write_text(renamed)
    words = {"boundary", "method", "start", "variant", "error", "pairing", "quantity", "verdict"}
    frame = pd.DataFrame(
        {name: text if name in words else float(text or "nan") for name, text in row.items()}
        for row in rows_of(path)
    )
    assert_csv_holds(path, frame)


@pytest.mark.parametrize(
    ("rounded", "text"),
    [
        (error(0.0), "< 10⁻¹⁴"),
        (error(9e-15), "< 10⁻¹⁴"),
        (error(3e-13), "< 10⁻¹²"),
        (error(5.8e-12), "6×10⁻¹²"),
        (error(3.7849e-10), "3.8×10⁻¹⁰"),
        (error(1.1661e-4), "1.17×10⁻⁴"),
        (error(2.1976e-14, noise=1e-18), "2.2×10⁻¹⁴"),
        (order({"order": 1.9768, "change": 1e-9}), "1.98"),
        (order({"order": 2.2939, "change": 4e-13}), "2.3"),
        (fixed(-1e-17), "0.00"),
        (fixed(float("nan")), "–"),
        (significant(117.3, 2), "120"),
    ],
)
def test_the_digits_follow_the_noise(rounded, text):
    assert str(rounded) == text


@given(st.integers(-(10**4), 10**4), st.floats(-1e-13, 1e-13))
def test_noise_does_not_decide_an_exact_tie(hundredths, noise):
    tie = (hundredths + 0.5) / 100
    assert fixed(tie * (1 + noise)).text == fixed(tie).text


@given(st.floats(0, 1e3))
def test_a_rounded_error_is_true(value):
    rounded = error(value)
    if rounded.is_bound:
        assert value < float(rounded.text)
    else:
        unit = 10.0 ** Decimal(rounded.text).as_tuple().exponent
        assert abs(rounded - value) <= 0.500001 * unit
        assert unit > 0.99e-12
