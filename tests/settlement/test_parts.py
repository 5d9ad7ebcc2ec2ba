"""A DRP month gives the same lines and working, whether it is computed whole or in parts."""

import pytest
from polars.testing import assert_frame_equal

from assets.programs.drp import charges
from assets.samples.demo import inbox_files

MORE = {
    "drp_buyers": "zone,buyer\nPGE3,Coast Utility\nSCE1,Inland Utility\n",
    "adjustments": "month,program,party,subject,amount,reason\n2005-07,drp,Summit Demand,OFFICE_PARK,12.5,agreed\n"
    "2005-07,drp,Summit Demand,AAA,1,agreed\n2005-07,drp,Delta Load Services,zzz,2,agreed\n",
}


def portfolio(desk):
    for name, text in inbox_files().items():
        if name.startswith(("drp_", "caiso_prices", "meter_data/drp")):
            desk.put(name, text)
    return desk.give(**MORE)


@pytest.fixture
def in_parts(monkeypatch):
    return lambda: monkeypatch.setattr(charges, "METERS_IN_PART", 1)


def test_each_determinant_is_the_same(new_desk, in_parts):
    whole, split = portfolio(new_desk()), portfolio(new_desk())
    whole.run(), in_parts(), split.run()
    assert "Computing drp 2005-07, part 3 of 3" in split.said
    assert split.all_lines() == whole.all_lines() and len(whole.ledger.versions) == 2
    for versions in zip(whole.ledger.versions, split.ledger.versions, strict=True):
        one, other = (desk.ledger.sheet(version) for desk, version in zip((whole, split), versions, strict=True))
        assert (one.warnings, set(one.frames)) == (other.warnings, set(other.frames))
        for name, rows in one.frames.items():
            joined = other.frames[name].select(rows.columns).sort(one.tables[name].key)
            assert_frame_equal(rows, joined, rel_tol=1e-13, abs_tol=1e-11)
    assert split.recompute_every_line() == len(split.all_lines()) and split("verify").status == 0


def test_one_parts_gap_holds_the_month_and_its_correction_is_noticed(desk, in_parts):
    in_parts(), portfolio(desk).run()
    desk.put("drp_meters/more.csv", "meter_id,load_id\n99,PUMP_STATION\n").run()
    assert "meter 99 lacks" in desk.held()["2005-08"]
    desk("withdraw", "drp_meters/more.csv")
    assert desk.run() == [] and not desk.held()
    desk.put("meter_data/late.csv", "meter_id,interval_start,interval_minutes,kwh\n00417,2005-07-20 15:00,15,300\n")
    assert ("drp", "2005-07") in desk.run()
