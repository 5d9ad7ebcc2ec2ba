from datetime import UTC, date, datetime

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assets.determinants import ordering

IDS = st.sampled_from(["", "M1", "M10", "M2", "m1", "Ñandú", "a meter with a long name", "a meter with a long name 2"])
SCHEMA = {"id": pl.String, "number": pl.Int64, "day": pl.Date, "at": pl.Datetime("us", "UTC")}
KEYS = st.sampled_from([("at",), ("id", "at"), ("id", "number", "day"), ("day", "id", "at")])


@pytest.fixture(autouse=True, scope="module")
def even_few_rows():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ordering, "MANY", 1)
        yield


def rows_of(ids, numbers, first, last):
    times = st.datetimes(first, last, timezones=st.just(UTC))
    return st.lists(st.tuples(ids, numbers, st.dates(first.date(), last.date()), times), min_size=1, max_size=30)


@settings(max_examples=150)
@given(
    rows_of(IDS, st.integers(-24, 24), datetime(1969, 12, 1), datetime(1970, 2, 1))
    # These have gaps, or are too far apart to be numbered.
    | rows_of(IDS | st.none(), st.integers(-(2**63), 2**63 - 1), datetime(1900, 1, 1), datetime(9000, 1, 1)),
    KEYS,
)
def test_rows_come_whole_and_in_the_order_of_their_keys(rows, key):
    frame = pl.DataFrame(rows, SCHEMA, orient="row").unique(key, keep="first", maintain_order=True)
    expected = sorted(frame.to_dicts(), key=lambda row: [(row[name] is not None, row[name]) for name in key])
    assert ordering.in_key_order(frame, key).to_dicts() == expected


def test_keys_that_just_overflow_an_integer_keep_their_order():
    frame = pl.DataFrame({"number": [2**62, 0, 2**62], "day": [date(2016, 1, 2), date(2016, 1, 2), date(2016, 1, 1)]})
    assert ordering.in_key_order(frame, frame.columns).rows() == sorted(frame.rows())


@given(st.lists(st.tuples(IDS | st.none(), st.sampled_from([1, 2, None]), st.integers(1, 9)), min_size=1, max_size=8))
def test_each_row_of_a_run_gets_the_value_of_its_keys(runs):
    rows = [(name, number) for name, number, length in runs for _ in range(length)]
    keys = pl.DataFrame(rows, {"id": pl.String, "number": pl.Int64}, orient="row")
    found = ordering.once_for_each_run(keys, lambda firsts: pl.Series(map(repr, firsts.rows())))
    assert found.to_list() == list(map(repr, rows))


@settings(max_examples=150)
@given(st.data(), KEYS, st.booleans())
def test_a_key_is_found_where_it_stands_or_not_at_all(data, key, is_sorted):
    rows = data.draw(rows_of(IDS, st.integers(-2, 2), datetime(1969, 12, 30), datetime(1970, 1, 2)))
    pool = pl.DataFrame(rows, SCHEMA, orient="row").select(key).unique(maintain_order=True)
    among = pool.head(data.draw(st.integers(1, pool.height)))
    among = among.sort(key) if is_sorted else among
    sought = pool[data.draw(st.lists(st.integers(0, pool.height - 1), min_size=1))]
    places = {row: place for place, row in enumerate(among.rows())}
    assert ordering.positions(sought, among).to_list() == [places.get(row) for row in sought.rows()]


def test_a_key_that_stands_twice_has_no_position():
    among = pl.DataFrame({"id": ["M1", "M2", "M2"]})
    assert ordering.positions(pl.DataFrame({"id": ["M2"]}), among) is None
