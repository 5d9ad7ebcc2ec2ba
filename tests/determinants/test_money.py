from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assets.determinants import money


@pytest.mark.parametrize(
    ("amount", "rounded"),
    [("1.005", "1.01"), ("-1.005", "-1.01"), ("2.675", "2.68"), ("0.004999999999", "0.00"), ("-0.004", "0.00")],
)
def test_halves_go_away_from_zero(amount, rounded):
    assert str(money.cents(Decimal(amount))) == rounded


def test_leftover_cents_go_to_the_largest_remainders_then_the_earliest():
    assert money.split(100, [1, 1, 1]) == [34, 33, 33]
    assert money.split(-100, [1, 1, 1]) == [-34, -33, -33]
    # 2 × (0.1, 0.4, 0.1) ÷ 0.6 leaves a third of a cent each, though 0.1 + 0.3 is not 0.4 in binary.
    assert money.split(2, [0.1, 0.1 + 0.3, 0.1]) == [1, 1, 0]
    assert money.split(10, [1, 2, 4]) == [1, 3, 6]


def test_weights_that_cannot_bear_an_amount_give_no_split():
    assert money.split(5, [0, 0]) is None
    assert money.split(5, [2, -1]) is None
    assert money.split(0, [0, 0]) == [0, 0]


@given(st.integers(-(10**11), 10**11), st.lists(st.integers(0, 10**8), min_size=1, max_size=12).filter(any))
def test_a_split_sums_exactly_and_each_part_is_within_a_cent(amount, thousandths):
    parts = money.split(amount, [weight / 1000 for weight in thousandths])
    assert sum(parts) == amount
    assert all(
        abs(part - Fraction(amount * weight, sum(thousandths))) < 1
        for part, weight in zip(parts, thousandths, strict=True)
    )
