"""However a table is held, the rows found are those that a plain search finds."""

import random
from datetime import UTC, datetime, timedelta
from itertools import combinations

import polars as pl
import pytest

from assets.determinants import row_index
from assets.determinants.row_index import RowIndex

HOURS = [datetime(2015, 11, 1, tzinfo=UTC) + timedelta(hours=number) for number in range(30)]


@pytest.mark.parametrize("is_shuffled", [False, True])
@pytest.mark.parametrize(("small", "runs"), [(5000, 20_000), (10, 20_000), (10, 2)])
def test_rows_and_values_by_any_columns(monkeypatch, is_shuffled, small, runs):
    monkeypatch.setattr(row_index, "_SMALL_TABLE", small)
    monkeypatch.setattr(row_index, "_RUNS", runs)
    chance = random.Random(18)
    rows = [
        {"unit": unit, "hour": hour, "kind": chance.choice("ab"), "mw": chance.choice([None, chance.random()])}
        for unit in (None, "A", "B")
        for hour in HOURS
    ]
    if is_shuffled:
        chance.shuffle(rows)
    index = RowIndex({"hours": pl.DataFrame(rows)})
    absent = {"unit": "Z", "hour": HOURS[0] - timedelta(hours=1), "kind": "z"}
    for columns in (columns for size in range(4) for columns in combinations(("unit", "hour", "kind"), size)):
        for like in (*chance.sample(rows, 6), absent):
            table, expected = index["hours"], [row for row in rows if all(row[c] == like[c] for c in columns)]
            found = table.find(columns, tuple(like[column] for column in columns))
            assert table.at(found) == expected
            assert not found or table.values("hour", found) == [row["hour"] for row in expected]
        index.forget()


def test_a_table_with_no_rows():
    assert not RowIndex({})["hours"].find(("unit",), ("A",))
