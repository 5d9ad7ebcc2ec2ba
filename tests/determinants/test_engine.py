from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assets.determinants.calculation import Calculation
from assets.determinants.parameters import Parameters
from assets.determinants.rulebook import SHEET, RuleBook, Table
from assets.determinants.scalar import as_value, evaluate
from assets.determinants.store import SheetStore

NO_PARAMETERS = Parameters(
    pl.DataFrame(schema={"name": pl.String, "from_date": pl.Date, "to_date": pl.Date, "value": pl.String})
)


def computed(formula, **columns):
    book = RuleBook("test", "UTC")
    row = book.add(Table("row", ("n",)))
    for name in columns:
        row.input(name, "", "")
    row.rule("result", "", "", "", formula)
    calculation = Calculation(book, date(2016, 1, 1), NO_PARAMETERS, open=None)
    calculation.put(row, pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.Float64)).with_row_index("n"))
    return calculation.get(row, "result")["result"].to_list()


def test_a_half_cent_survives_cancellation():
    # 98,765,432.105 − 98,765,432.10 is 0.005, which floats make 0.00499999...
    assert computed("cents(a - b)", a=[98765432.105, 98765432.1049999, 1.005], b=[98765432.10, 98765432.10, 0]) == [
        0.01,
        0.0,
        1.01,
    ]


@pytest.mark.parametrize(("amounts", "cents"), [([], 0.01), ([0.25, 0.75], 1.01)])
def test_a_half_cent_is_worked_with_a_sum_of_any_rows_or_none(amounts, cents):
    book = RuleBook("test", "UTC")
    unit, extra = book.add(Table("unit", ("n",))), book.add(Table("extra", ("n", "amount")))
    unit.input("a", "", ""), extra.input("amount", "", "")
    unit.rule("paid", "", "", "", "cents(a - 98765432.10 + sum(extra.amount))")
    calculation = Calculation(book, date(2016, 1, 1), NO_PARAMETERS, open=None)
    calculation.put(unit, pl.DataFrame({"n": [1], "a": [98765432.105]}))
    calculation.put(extra, pl.DataFrame({"n": [1] * len(amounts), "amount": amounts}))
    assert calculation.get(unit, "paid")["paid"].item() == cents


def test_a_half_cent_is_worked_from_the_earlier_month_as_it_now_stands(tmp_path):
    book, store = RuleBook("test", "UTC"), SheetStore(tmp_path)
    unit = book.add(Table("unit", ("n",)))
    earlier = book.add(Table("earlier", ("n", "month"), carries=unit.name))
    unit.input("a", "", "")
    unit.rule("paid", "", "", "", "a - 98765432.10")
    unit.rule("to_date", "", "", "", "cents(sum(earlier.paid))")

    def to_date(a):
        january = Calculation(book, date(2016, 1, 1), NO_PARAMETERS, store.open)
        january.put(unit, pl.DataFrame({"n": [1], "a": [a]}))
        paid = january.get(unit, "paid").select("n", "paid", month=pl.lit("2016-01"))
        february = Calculation(book, date(2016, 2, 1), NO_PARAMETERS, store.open)
        february.put(unit, pl.DataFrame({"n": [1]}))
        february.put(earlier, paid.with_columns(pl.lit(store.save(january.finish())).alias(SHEET)))
        return february.get(unit, "to_date")["to_date"].item()

    # January paid $0.005, then $0.015 as corrected, then $0.005 again.
    assert [to_date(a) for a in (98765432.105, 98765432.115, 98765432.105)] == [0.01, 0.02, 0.01]


@given(st.lists(st.tuples(st.integers(-(10**9), 10**9), st.integers(0, 4000)), min_size=1, max_size=40))
def test_cents_agree_with_decimal_arithmetic(pairs):
    decimals = [(Decimal(a) / 10, Decimal(b) / 200) for a, b in pairs]
    expected = [float((a * b).quantize(Decimal("0.01"), ROUND_HALF_UP)) for a, b in decimals]
    assert computed("cents(a * b)", a=[float(a) for a, _ in decimals], b=[float(b) for _, b in decimals]) == expected


def test_a_value_on_a_threshold_meets_it():
    # 5.3 − 3.02 is 2.28, which is 95% of 2.4.
    assert computed(
        "a - b >= c * d", a=[5.3, 5.3, 0.3], b=[3.02, 3.020001, 0], c=[0.95, 0.95, 3], d=[2.4, 2.4, 0.1]
    ) == [True, False, True]


@pytest.mark.parametrize(
    "formula", ["a + b", "min(a, b)", "max(a, b)", "a if b > 0 else 1", "capped(b, a)", "a / (a - a)"]
)
def test_a_missing_value_never_becomes_a_number(formula):
    assert computed(formula, a=[1.0], b=[None]) == [None]


FORMULAS = (
    "min(a, b) - max(0, b)",
    "a / b if a > b or given(b) and b < 0 else coalesce(a, b, 1)",
    "capped(floored(a, b), 2) ** 2",
    "floor(a) if not a == b else -exp(b)",
    "1 if a <= b and b >= 1 else missing",
)
VALUES = st.none() | st.integers(-30, 30).map(lambda tenths: tenths / 10)


@given(st.sampled_from(FORMULAS), VALUES, VALUES)
def test_the_two_evaluators_agree(formula, a, b):
    exact = evaluate(formula, lambda ref: [as_value({"a": a, "b": b}[ref.text])])
    assert computed(formula, a=[a], b=[b]) == [exact if exact is None else pytest.approx(float(exact))]
