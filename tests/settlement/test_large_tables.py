"""What is done for the sake of large tables gives the same rows."""

import hashlib

import polars as pl
import pytest

from assets.ingest import inbox
from assets.ingest.spill import read_rows, write_rows
from assets.warehouse import inputs, raw
from tests.settlement.amounts import amounts

AWKWARD = 'O\'Neill, "1"'


@pytest.mark.parametrize("listed", [500, -1], ids=["listed", "joined"])
def test_a_large_model_gives_just_the_rows_of_the_ids_asked_for(desk, monkeypatch, listed):
    monkeypatch.setattr(inputs, "_LISTED", listed)
    desk.give(
        resources="resource_id,owner,pmax_mw,pmin_mw\nMESA,Mesa Power,100,30\n",
        cpm_designations="designation_id,resource_id,kind,start_date,end_date,mw\n"
        "CPM-1,MESA,significant_event,2015-01-01,2015-01-31,60\n",
        caiso_loads="lse_id,tac_area,interval_start,mwh\nA,PGE,2015-01-05 00:00,1\nB,PGE,2015-01-05 00:00,2\n"
        '"O\'Neill, ""1""",PGE,2015-01-05 00:00,3\n',
    ).run()
    with desk.inputs() as given:
        for ids, mwh in ((["A", "A", None, AWKWARD, "absent"], [1, 3]), ([], []), ([None], [])):
            matching = pl.DataFrame({"lse_id": ids}, {"lse_id": pl.String})
            assert sorted(given.rows("stg_caiso_loads", matching=matching)["mwh"]) == mwh


def test_rows_left_on_disk_come_back_with_their_empty_columns(tmp_path):
    types = {"part": pl.String, "kwh": pl.Float64, "start": pl.Datetime("us", "UTC")}
    for values in ([1.5, None], [None, None], []):
        empty = [None] * len(values)
        rows = pl.DataFrame([empty, values, empty], types, orient="col")
        write_rows(rows, tmp_path / "rows")
        back = read_rows(tmp_path / "rows")
        assert (back.schema, back.rows()) == (rows.schema, [(None, value, None) for value in values])


def test_duckdb_is_given_one_chunk_of_only_the_columns_that_have_a_value():
    row = pl.DataFrame({"party": ["A"], "note": [None]}, {"party": pl.String, "note": pl.String})
    given = raw._prepared(raw.Piece({}, impossible=[row, row]))["impossible"]
    assert (given.n_chunks(), given.columns, given.height) == (1, ["party"], 2)


def test_the_largest_file_is_read_first(desk):
    desk.put("adjustments/a.csv", amounts(A=1)).put("adjustments/b.csv", amounts(B=1, C=2)).run()
    assert [said for said in desk.said if "Reading" in said] == [
        "Reading adjustments/b.csv",
        "Reading adjustments/a.csv",
    ]


def test_large_files_are_hashed_side_by_side_and_listed_in_order(desk, monkeypatch):
    monkeypatch.setattr(inbox, "_LARGE_BYTES", 2)
    contents = {"outages/a.csv": b"large", "outages/b.csv": b"s", "outages/c.csv": b"larger"}
    for name, data in contents.items():
        desk.put(name, data)
    found = [(file.name, file.sha256) for file in inbox.scan(desk.workspace)]
    assert found == [(name, hashlib.sha256(data).hexdigest()) for name, data in contents.items()]
