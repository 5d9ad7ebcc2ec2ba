import hashlib
import json
import random
import zipfile
from pathlib import Path

import duckdb
import pytest

from assets.reports.evidence import pack
from tests.desk import capsettle


def written(desk, *arguments):
    return Path(desk("dispute", *arguments).out.strip())


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize(
    "subject",
    [
        ("2015-02", "cpm", "ED-1"),
        ("2015-02", "rmr", "HARBOR_2"),
        ("2005-07", "drp", "CEMENT_WORKS"),
        ("2015-09", "per", "MILL_CT"),
    ],
)
def test_a_pack_verifies_with_no_workspace(demo, subject, tmp_path, monkeypatch):
    path = written(demo, *subject)
    monkeypatch.chdir(tmp_path)
    said = capsettle("verify", path)
    assert said.status == 0 and subject[2] in said.out


def test_a_pack_holds_no_other_partys_rows(demo):
    path = written(demo, "2015-02", "cpm", "ED-1", "--party", "Valley Electric")
    everything = b"".join(contents(path).values()).decode()
    assert "Valley Electric" in everything and capsettle("verify", path).status == 0
    assert not [
        name for name in ("Coast Utility", "Bay Community", "Ridge Energy", "RIDGE_CT", "outages") if name in everything
    ]


def test_any_changed_byte_in_a_pack_is_reported(demo):
    path = written(demo, "2015-02", "cpm", "CPM-1", "--party", "Valley Electric")
    data = path.read_bytes()
    for position in [0, 12, len(data) - 1, len(data) - 80, *random.Random(1).sample(range(len(data)), 30)]:
        path.write_bytes(data[:position] + bytes([data[position] ^ 4]) + data[position + 1 :])
        assert capsettle("verify", path).status == 1, position


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [(b'"value":64.0', b'"value":65.0', "works out as"), (b"max(0, cso_mw", b"max(1, cso_mw", "is not this version's")],
)
def test_a_forgery_with_good_hashes_is_reported(demo, old, new, said):
    path = written(demo, "2015-09", "per", "MILL_CT")
    members = contents(path)
    members[pack.LINEAGE] = members[pack.LINEAGE].replace(old, new)
    members |= {name: text.encode() for name, text in pack.tables_of(json.loads(members[pack.LINEAGE])).items()}
    manifest = json.loads(members.pop(pack.MANIFEST)) | {
        "contents": {name: hashlib.sha256(data).hexdigest() for name, data in members.items()}
    }
    path.write_bytes(pack.sealed_zip(members | {pack.MANIFEST: json.dumps(manifest).encode()}))
    verdict = capsettle("verify", path)
    assert verdict.status == 1 and said in verdict.out


def test_every_past_version_recomputes_from_the_archive(demo):
    demo.put(
        "rmr_months/later.csv", "facility_id,month,energy_price,metered_fuel_mmbtu\nHARBOR,2015-02,120,70000\n"
    ).run()
    for path in demo.workspace.inbox.rglob("*.csv"):
        path.unlink()
    said = demo("verify")
    assert said.status == 0 and "10 versions recompute" in said.out


@pytest.mark.parametrize("pattern", ["archive/*", "determinants/*/*.parquet", "determinants/*/*.json", "ledger.duckdb"])
def test_a_changed_byte_in_the_workspace_is_reported(demo, pattern):
    path = min(path for path in demo.workspace.state.glob(pattern) if ".ids" not in path.suffixes)
    data = bytearray(path.read_bytes())
    data[-5] ^= 1
    path.write_bytes(data)
    said = demo("verify", "--month", "2000-01")
    assert said.status == 1 and path.name in said.out


def test_an_edited_amount_is_found_even_with_the_seal_removed(demo):
    with duckdb.connect(demo.workspace.ledger) as connection:
        connection.execute("update lines set amount = amount + 0.01 where subject = 'MILL_CT' and month = '2015-08'")
    assert "changed outside Capsettle" in demo.put("holidays/x.csv", "date\n2020-01-01\n")("run").err
    demo.workspace.ledger.with_suffix(".sha256").unlink()
    assert "MILL_CT per_adjustment is posted as" in demo("verify", "--program", "per").out
