"""A large file of readings, read a piece at a time, gives what it would give whole."""

import gzip
import io
from contextlib import closing

import polars as pl
import pytest

from assets.ingest import pieces, read
from assets.ingest.files import blocks
from assets.ingest.layout import Layout
from assets.ingest.problems import Refusal
from assets.warehouse.raw import Piece, Warehouse
from tests.desk import hours

READ_FILE, HEADER = read.read_file, "meter_id,interval_start,kwh"
# Autumn's repeated hour is among these, with no offset to tell its two readings apart.
TIMES = [f"{hour:%Y-%m-%d %H:%M}" for hour in hours("2015-10-29", "2015-11-03")]
BY_METER = [f"M{meter},{time},{meter}.{n}" for meter in range(6) for n, time in enumerate(TIMES)]
BY_TIME = [f"M{meter},{time},{meter}.{n}" for n, time in enumerate(TIMES) for meter in range(6)]


def text(rows, header=HEADER, end="\n"):
    return end.join([header, *rows, ""]).encode()


def changed(rows, **by_position):
    return [by_position.get(f"at_{position}", row) for position, row in enumerate(rows)]


def parquet(data):
    pl.read_csv(data).write_parquet(buffer := io.BytesIO())
    return buffer.getvalue()


def outcome(path):
    try:
        contents = READ_FILE(path, "meter_data/big.csv")
    except Refusal as refusal:
        return refusal.problems
    return contents.tables["meter_data"].sort("src_row").rows(), sorted(contents.warnings), sorted(contents.doubts)


@pytest.fixture
def both_ways(tmp_path, monkeypatch):
    """What the file gives whole and in pieces, and whether it then had to be read whole after all."""

    def compare(data):
        (path := tmp_path / "big.csv").write_bytes(data)
        whole, opened, contents = outcome(path), [], read._contents
        monkeypatch.setattr(blocks, "BLOCK_BYTES", 2500)
        monkeypatch.setattr(read, "_contents", lambda path: opened.append(path) or contents(path))
        assert pieces.is_large(path) and outcome(path) == whole
        return whole, bool(opened)

    return compare


@pytest.mark.parametrize(
    "data",
    [
        text(BY_METER),
        text(BY_TIME),
        text(BY_TIME[::-1], "\ufeffAn export\n\n" + HEADER, "\r\n"),
        text([f"{row}\n\n" for row in BY_TIME]),
        text([f'{row},"a note, of\ntwo lines"' for row in BY_TIME], HEADER + ",note"),
        text([row.replace(",", ";").replace(".", ",") for row in BY_TIME], HEADER.replace(",", ";")),
        text([*BY_TIME[:300], HEADER, *BY_TIME[300:], BY_TIME[5].lower(), "Total,,5"]),
        text([row.rpartition(",")[0] + ",NaN" if n % 50 == 7 else row for n, row in enumerate(BY_METER)]),
        gzip.compress(text(BY_TIME)),
        parquet(text(BY_TIME)),
    ],
    ids=["by-meter", "by-time", "backwards", "blank-lines", "quoted", "european", "clutter", "gaps", "gzip", "parquet"],
)
def test_the_rows_and_warnings_are_the_same(both_ways, data):
    (rows, *_), was_read_whole = both_ways(data)
    assert len(rows) > 700 and not was_read_whole


@pytest.mark.parametrize(
    "rows",
    [
        [*BY_METER, *(f"DEAD,{time}," for time in TIMES)],
        [*BY_METER, "Total,,5"],
        [*BY_METER, "m0,2015-12-01 00:00,1"],
        # The second of autumn's repeated hours comes last, so the first seems to stand alone.
        [*BY_METER[:74], *BY_METER[75:], BY_METER[74]],
    ],
    ids=["dead-meter", "total", "late-row", "late-repeated-hour"],
)
def test_the_last_rows_join_their_own_meters(both_ways, rows):
    (found, *_), was_read_whole = both_ways(text(rows))
    assert len(found) >= len(BY_METER) and not was_read_whole


@pytest.mark.parametrize("row", ["M3,2015-11-02 20:00,oops", "m 0,2015-10-29 00:00,999", "M3,2015-11-02 20:00,1,5"])
def test_a_bad_row_is_named_by_its_own_number(both_ways, row):
    problems, _ = both_ways(text(changed(BY_TIME, at_700=row)))
    assert "row 702" in problems[0]


def test_what_only_the_whole_file_can_tell_is_told_from_it(both_ways):
    # Only the last meter has a day above 12, which shows that the day comes first.
    days = [(meter, day) for meter in range(6) for day in (range(1, 7) if meter < 5 else range(8, 14))]
    rows = [f"M{meter},{day:02}/01/2015 {hour}:00,1" for meter, day in days for hour in range(24)]
    (found, *_), was_read_whole = both_ways(text(rows))
    assert {row[1].month for row in found} == {1} and was_read_whole


def test_a_run_and_a_rebuilt_warehouse_take_all_the_pieces(demo, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 40_000)
    name, lines = "meter_data/drp_meters.csv", demo.all_lines()
    rows = demo.ledger.standings()[name].file.row_count
    assert pieces.is_large(demo.put(name, "A title\n" + demo.text(name)).workspace.inbox / name)
    assert demo.run() == [] and demo.ledger.standings()[name].file.row_count == rows and not demo.held()
    assert demo("verify").status == 0 and demo.all_lines() == lines


def test_a_load_that_was_cut_short_is_made_again_with_no_row_twice(tmp_path):
    (path := tmp_path / "big.csv").write_bytes(text(BY_METER))
    parts = [
        Piece({"meter_data": rows})
        for rows in READ_FILE(path, "meter_data/big.csv").tables["meter_data"].partition_by("meter_id")
    ]

    def cut_short():
        yield from parts[:3]
        raise OSError

    with closing(Warehouse(tmp_path / "warehouse.duckdb")) as warehouse, pytest.raises(OSError):
        warehouse.load_files([(7, cut_short())])
    with closing(Warehouse(tmp_path / "warehouse.duckdb")) as warehouse:
        assert warehouse.loaded() == set() and warehouse.query("from written.meter_data").height
        warehouse.load_files([(7, parts)])
        assert warehouse.loaded() == {7} and warehouse.query("from written.meter_data").height == len(BY_METER)
        assert warehouse.query("from written.meter_spans").height == 6


@pytest.mark.parametrize(
    ("data", "blank_rows"),
    [
        (text(BY_METER), 0),
        (text(BY_METER, end="\r\n"), 0),
        (text(changed(BY_METER, at_200=f"\n\n{BY_METER[200]}")), 2),
        (text(changed(BY_METER, at_200=f"\r{BY_METER[200]}")), 1),
        (text(changed(BY_METER, at_200='"M\n1",2015-01-01 00:00,1')), 0),
        (gzip.compress(text(BY_METER)), 0),
        (parquet(text(BY_METER)), 0),
    ],
    ids=["plain", "windows", "blank lines", "lone return", "two lines in a cell", "gzip", "parquet"],
)
def test_the_rows_near_one_have_the_files_own_numbers(tmp_path, monkeypatch, data, blank_rows):
    (path := tmp_path / "big.csv").write_bytes(data)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 500)
    monkeypatch.setattr(blocks, "_NEAR", 2)
    for row in range(400, 421, 4):
        near = blocks.grid_near(path, Layout(), [row]).rows
        assert near[:, 0].to_list() == [1, 2, *range(row - 2, row + 3)]
        # The header is row 1.
        assert near.row(4)[1:3] == tuple(BY_METER[row - 2 - blank_rows].split(",")[:2])
