"""ISO stamps take a short way of their own, which must end where the long one does."""

from datetime import datetime
from itertools import product

import polars as pl
import pytest

from assets.ingest.cells.stamps import parse_stamps
from assets.ingest.problems import ROW, Report


def parsed(texts, kind="instant"):
    cells = pl.DataFrame({"when": texts}).with_row_index(ROW, offset=2)
    return parse_stamps(cells, "when", kind, "mdy", Report(None, cells, {}, [])).rows()


@pytest.mark.parametrize(
    ("text", "clock", "offset"),
    [
        ("2016-02-29", datetime(2016, 2, 29), None),
        ("2016-02-29 14:05", datetime(2016, 2, 29, 14, 5), None),
        ("2016-02-29T14:05-07:00", datetime(2016, 2, 29, 14, 5), -420),
        ("2016-02-29T14:05:59+05:30", datetime(2016, 2, 29, 14, 5, 59), 330),
        ("2016-02-29T14:05:09Z", datetime(2016, 2, 29, 14, 5, 9), 0),
        ("2016-02-29 24:00", datetime(2016, 3, 1), None),
        ("2015-02-29 14:05", None, None),
    ],
)
def test_iso_stamps_among_others(text, clock, offset):
    assert parsed([text, "3/31/2016 2 pm", None]) == [(clock, offset), (datetime(2016, 3, 31, 14), None), (None, None)]


def test_a_weekday_in_front_changes_nothing():
    days = ("1899-12-31", "1900-02-29", "2000-02-29", "2015-13-01", "2015-00-10", "2015-04-31", "2099-12-31")
    times = ("", " 00:00", "T23:59", "T07:08:09", " 23:59:60", " 24:00", " 25:00", " 12:60")
    zones = ("", "Z", "-07:00", "+00:00", "-00:30", "+14:45", "-07:60", "-07", "-0700")
    texts = ["".join(parts) for parts in product(days, times, zones)]
    assert parsed(texts) == parsed([f"Mon {text}" for text in texts])


def test_a_month_alone_is_its_first_day_and_is_no_date():
    texts = ["2015-01", "2016-12", "2015-13", "2015-00", "1899-12", "2015-02-28", "2015-02-27"]
    days = [datetime(2015, 1, 1), datetime(2016, 12, 1), None, None, None, datetime(2015, 2, 28), None]
    assert parsed(texts, "month") == parsed([f"Mon {text}" for text in texts], "month") == [(day, None) for day in days]
    assert parsed(texts[:2], "date") == parsed(texts[:2]) == [(None, None)] * 2
