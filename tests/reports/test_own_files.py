"""`verify PACK --files DIR` settles the pack's subject from the reader's own files."""

from decimal import Decimal
from pathlib import Path

import pytest

from assets.reports.evidence.pack import line_trees
from tests.desk import capsettle
from tests.reports.test_evidence import written
from tests.reports.test_forgeries import RELEASED

OUTAGES = "outage_id,resource_id,kind,start,end,curtailed_mw\n"
FIRST = "OUT-A,U1,forced,2014-06-03 00:00,2014-06-03 18:00,50\n"
SECOND = "OUT-B,U1,forced,2014-06-10 00:00,2014-06-10 18:00,50\n"
LONGER = "OUT-A,U1,forced,2014-06-03 00:00,2014-06-04 12:00,50\n"
# Out for 36 of June's 720 hours, the unit is 95% available, and its factor is 1: 30,000 kW × $70.88 ÷ 12.
RIGHT = "your files give 177,200.00"


def loads(**mwh):
    hours = [f"2014-06-{day:02} {hour:02}:00" for day in range(1, 31) for hour in range(24)]
    rows = [f"{lse},SCE,{hour},{load}" for lse, load in mwh.items() for hour in hours]
    return "\n".join(["lse_id,tac_area,interval_start,mwh", *rows])


FILES = {
    "resources/units.csv": "resource_id,owner,pmax_mw,pmin_mw\nU1,Alder Power,50,10\n",
    "cpm_designations/june.csv": "designation_id,resource_id,kind,start_date,end_date,mw,tac_areas\n"
    "D-1,U1,significant_event,2014-06-01,2014-06-30,30,SCE\n",
    "outages/out.csv": OUTAGES + FIRST,
    "caiso_loads/loads.csv": loads(Town=1, City=3),
}


@pytest.fixture(scope="module")
def sender(new_desk):
    desk = new_desk()
    for name, text in FILES.items():
        desk.put(name, text)
    desk.run()
    return desk


@pytest.fixture(scope="module")
def pack(sender):
    return written(sender, "2014-06", "cpm", "D-1")


@pytest.fixture
def verify(tmp_path, monkeypatch):
    """Checks a pack, from outside any workspace, against these files."""

    def verify(pack, files):
        for name, text in files.items():
            (path := tmp_path / "own" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        monkeypatch.chdir(tmp_path)
        said = capsettle("verify", pack, "--files", "own")
        assert {path.relative_to("own").as_posix() for path in Path("own").rglob("*") if path.is_file()} == set(files)
        return said.status, said.out.strip().replace("\\", "/")

    return verify


def loose(files):
    return {Path(name).name: text for name, text in files.items()}


def test_the_same_rows_in_loose_files_of_other_names_are_verified(verify, pack):
    files = loose(FILES) | {"letter.pdf": "Dear Sirs", "ours.csv": OUTAGES + FIRST + "\n"}
    del files["out.csv"]
    status, said = verify(pack, files)
    assert status == 0 and said.startswith("Verified\n  Settled again from your own files")


@pytest.mark.parametrize(
    ("files", "parts"),
    [
        (FILES | {"outages/out.csv": OUTAGES + FIRST + SECOND}, ["OUT-B", "row 3 of own/outages/out.csv", RIGHT]),
        (loose(FILES) | {"late.csv": OUTAGES + SECOND}, ["leaves out U1, OUT-B", "row 2 of own/late.csv", RIGHT]),
        (FILES | {"outages/corrections/new.csv": OUTAGES + LONGER}, ["replaced by the correction", "new.csv", RIGHT]),
        (
            FILES | {"resources/units.csv": FILES["resources/units.csv"].replace("Alder", "Birch")},
            ["party is Alder Power, but own/resources/units.csv has Birch Power"],
        ),
    ],
    ids=["omitted row", "omitted loose file", "corrected row", "other party"],
)
def test_a_pack_that_the_readers_files_contradict(verify, pack, files, parts):
    status, said = verify(pack, files)
    assert status == 1 and said.startswith("NOT verified") and [part for part in parts if part not in said] == []


def test_a_held_month_is_only_partly_verified(verify, pack):
    status, said = verify(pack, FILES | {"outages/bad.csv": OUTAGES + SECOND.replace("forced", "?")})
    assert status == 0 and said.startswith("Only partly verified") and "is held" in said and "outages/bad.csv" in said


def test_a_share_cannot_be_confirmed_without_the_other_parties_loads(verify, sender):
    share = written(sender, "2014-06", "cpm", "D-1", "--party", "Town")
    status, said = verify(share, FILES | {"caiso_loads/loads.csv": loads(Town=1)})
    assert status == 0 and said.startswith("Only partly verified") and "your files have none" in said
    # With all the loads and 36 hours out, Town bears a quarter of 177,200.00.
    status, said = verify(share, FILES | {"outages/out.csv": OUTAGES + FIRST + SECOND})
    assert status == 1 and "your files give -44,300.00" in said


def test_a_workspace_is_taken_with_its_canceled_rows_and_is_not_changed(new_desk, sender, pack):
    reader = new_desk(sender)
    assert reader("cancel", "outages/out.csv", "--row", "2").status == 0
    before = reader.workspace.ledger.read_bytes()
    said = capsettle("verify", pack, "--files", reader.workspace.inbox)
    assert said.status == 1 and "OUT-A" in said.out and "no such row in force" in said.out
    assert reader.workspace.ledger.read_bytes() == before


def test_a_layout_in_the_pack_cannot_hide_a_row_of_the_readers(new_desk, sender, verify):
    hiding = new_desk(sender)
    hiding.put("outages/layout.toml", '[keep]\noutage_id = "OUT-A"\n')
    hiding.put("outages/out.csv", OUTAGES + FIRST + SECOND).run()
    files = FILES | {"outages/out.csv": OUTAGES + FIRST + SECOND}
    status, said = verify(written(hiding, "2014-06", "cpm", "D-1"), files)
    assert status == 1 and "leaves out U1, OUT-B" in said


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.name)
def test_an_earlier_releases_pack_agrees_with_the_files_that_it_was_made_from(settled_demo, path):
    said = capsettle("verify", path, "--files", settled_demo.workspace.root)
    assert said.status == 0 and said.out.split()[0] == "Verified", said.out


def test_a_change_of_rules_can_explain_only_an_earlier_packs_amount(settled_demo, monkeypatch, tmp_path):
    def a_cent_more(*arguments):
        (first, *rest), files = line_trees(*arguments)
        return [first | {"amount": str(Decimal(first["amount"]) + Decimal("0.01"))}, *rest], files

    monkeypatch.setattr("capsettle.actions.pack_check.line_trees", a_cent_more)
    said = capsettle("verify", RELEASED[0], "--files", settled_demo.workspace.root)
    assert said.status == 0 and "Only partly verified" in said.out and "but your files give" in said.out
    todays = written(settled_demo, "2015-01", "cpm", "ED-1", "--output", tmp_path / "today.zip")
    assert capsettle("verify", todays, "--files", settled_demo.workspace.root).status == 1


def test_the_pack_of_a_month_that_only_carries_a_corrected_figure_agrees_with_the_files(demo, tmp_path):
    months = "facility_id,month,energy_price,metered_fuel_mmbtu\nHARBOR,2015-02,120,70000\n"
    assert demo.put("rmr_months/later.csv", months).run() == [("rmr", "2015-02")]
    assert demo("dispute", "2015-03", "rmr", "HARBOR_1", "--output", tmp_path / "pack.zip").status == 0
    said = demo("verify", tmp_path / "pack.zip", "--files", demo.workspace.root)
    assert said.status == 0 and "same party, amounts and rows" in said.out, said.out
