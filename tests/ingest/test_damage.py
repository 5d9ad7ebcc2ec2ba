import gzip
import io
import zipfile

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assets.ingest.files import limits
from assets.ingest.problems import Refusal
from assets.samples.templates import template
from tests.ingest.test_publishers import espi_feed, tagged, workbook, zipped
from tests.ingest.test_records import parquet
from validations.datasets import DATASETS

RESOURCES = template(DATASETS["resources"])


def test_a_compression_bomb_is_refused(refusal):
    bomb = b"0" * (limits.PACKING_RATIO_FROM_BYTES + 1)
    assert "unpacks to more than" in refusal("resources", gzip.compress(bomb))
    assert "unpacks to more than" in refusal("resources", zipped(a=bomb))


def test_a_file_past_the_size_limit_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    assert "larger than" in refusal("resources", RESOURCES)


def test_too_many_columns_are_refused(refusal):
    assert "more than 1,000 columns" in refusal("resources", "a," * 2000)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (RESOURCES.splitlines()[0] + "\n" + "A,X,1,1\n" * 300 + "x" * 40_000, "row 302 has a cell of more than 32,767"),
        ("a\n" + "x" * (limits.LINE_BYTES + 1), "row 2 is longer than 1 MiB"),
        ("a," * 900 + "\nb" * 100_000, "most of the 100,000 others have few"),
        (parquet(pl.DataFrame({"id": ["a", "x" * 500_000]})), "row 3 has a cell of more than 32,767"),
        (parquet(pl.DataFrame({"id": ["x" * 30_000]}).select(pl.col("id").gather([0] * 20_000))), "1,000 times"),
        (parquet(pl.DataFrame({"id": ["x" * 500_000]}, {"id": pl.Categorical})[[0] * 20_000]), "row 2 has a cell"),
        (parquet(pl.select(n=pl.repeat(1, 17_000_000, dtype=pl.Int8))), "1,000 times"),
        ("[" + "{}," * 99 + "{}]", "tags or values"),
        ("<feed>" + "<a/>" * 101, "tags or values"),
    ],
    ids=lambda value: "",
)
def test_what_would_swell_in_memory_is_refused(refusal, monkeypatch, content, said):
    monkeypatch.setattr(limits, "NODES", 100)
    assert said in refusal("resources", content)


def test_xml_entities_and_depth_are_refused(refusal, tmp_path):
    (secret := tmp_path / "secret.txt").write_text("confidential")
    said = refusal(
        "published/x.xml", f'<?xml version="1.0"?><!DOCTYPE f [<!ENTITY e SYSTEM "{secret.as_uri()}">]><feed>&e;</feed>'
    )
    assert "never followed" in said and "confidential" not in said
    assert "nested more than" in refusal("published/x.xml", "<feed>" + "<a>" * 100)


def test_a_path_inside_an_archive_is_only_a_label(read):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("../outside.csv", RESOURCES)
    assert read("resources", buffer.getvalue()).tables["resources"]["src_part"][0] == "../outside.csv"


SAMPLES = [
    *(
        (name, template(DATASETS[name]).encode())
        for name in ("resources", "outages", "meter_data", "parameters", "rmr_units", "drp_events")
    ),
    ("isone_load", b"date,hour_ending,mwh\n11/6/2016,2,5\n11/6/2016,2X,6\n3/13/2016,3,7\n"),
    ("meter_data", b"meter_id,interval_start,interval_end,kw\nM,2016-11-06 01:00,2016-11-06 01:15,5\n"),
    ("published/x.xml", espi_feed().encode()),
    ("published/x.csv", b"Date,Hour,RT_LMP,SYSLoad\n2015-11-01,2,5,6\n2015-03-08,3,5,6\n"),
    ("published/x.csv", tagged("Load", '"Date","Hour Ending","Total Load"', ['"10/02/2018","07",5']).encode()),
    ("published/x.csv", b"TYPE,DATE,START TIME,END TIME,USAGE (kWh)\nElectric usage,2024-03-10,02:00,02:59,2\n"),
    ("published/x.csv", b"Sourcekey,OIL\nDate,Oil (Dollars per Barrel)\n1/4/2016,40\n"),
    ("published/x.csv", b"Date,HR,PGE,SCE,SDGE,VEA\n2024-11-03,1,1,2,3,4\n"),
    ("resources/x.xlsx", workbook(A=[line.split(",") for line in RESOURCES.split()])),
    ("resources/x.zip", zipped(a=RESOURCES)),
    ("resources/x.gz", gzip.compress(RESOURCES.encode(), mtime=0)),
]
JUNK = st.binary(max_size=3) | st.sampled_from(
    [b'"', b",", b"\n", b";", b"-", b"99999999999999999999", b"1e999", b"0", b"\xff\xfe", b"<", b" "]
)


@settings(max_examples=250)
@given(
    st.sampled_from(SAMPLES), st.lists(st.tuples(st.integers(0, 999), st.integers(0, 30), JUNK), min_size=1, max_size=3)
)
def test_damage_gives_rows_or_a_refusal_and_never_a_traceback(read, sample, edits):
    name, data = sample
    for thousandth, removed, junk in edits:
        at = len(data) * (999 - thousandth) // 1000
        data = data[:at] + junk + data[at + removed :]
    try:
        assert read(name, data).layouts
    except Refusal as refusal:
        assert refusal.problems


@pytest.mark.parametrize("data", [b"", b"\n\n", b"\x00" * 500, b"%PDF-1.7", b"\xd0\xcf\x11\xe0junk"])
def test_what_is_no_table_is_refused(refusal, data):
    assert ";" in refusal("resources", data)
