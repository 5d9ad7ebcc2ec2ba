"""A month is computed again only when rows that it read have changed, and then always."""

import duckdb
import pytest

from assets.ledger.session import Session
from orchestration.run import prepare
from tests.desk import hours, table

DESIGNATION = "designation_id,resource_id,kind,start_date,end_date,mw\n"
RMR = {("rmr", f"2015-0{month}") for month in (1, 2, 3)}


def computed(desk):
    desk.run()
    return {tuple(line.split()[1:]) for line in desk.said if line.startswith("Settling")}


def test_rows_for_other_times_and_other_ids_compute_nothing(demo):
    demo.put(
        "parameters/more.csv", "name,from_date,value\nper.oil_markup,2030-01-01,0.1\ndrp.baseline_days,2030-01-01,5"
    )
    demo.put("resources/more.csv", "resource_id,owner,pmax_mw,pmin_mw\nNEW,Somebody,10,1\n")
    demo.put("cpm_designations/more.csv", DESIGNATION + "LATER,NEW,significant_event,2060-01-01,2060-01-30,5\n")
    demo.put("cpm_dispatches/more.csv", "dispatch_id,resource_id,date,need,needed_mw\nD9,NEW,2060-03-01,system,5\n")
    demo.put("drp_loads/more.csv", "load_id,aggregator,zone,block_hours,access\nNEW,Somebody,PGE3,5,bundled\n")
    demo.put("drp_meters/more.csv", "meter_id,load_id\n99,NEW\n")
    demo.put("rmr_units/more.csv", demo.text("rmr_units/rmr_units.csv").replace(",2015,", ",2060,"))
    assert computed(demo) == set() and not demo.refused()


def test_a_file_saved_again_with_its_rows_moved_computes_nothing_but_a_renamed_one_does(demo):
    for name in ("drp_nominations/drp_nominations.csv", "meter_data/drp_meters.csv", "outages/outages.csv"):
        demo.put(name, "A title\n" + demo.text(name))
    assert computed(demo) == set()
    demo.put("meter_data/corrections/again.csv", demo.text("meter_data/drp_meters.csv") + "\n")
    assert computed(demo) == {("drp", "2005-07"), ("drp", "2005-08")}


@pytest.mark.parametrize(
    ("name", "text", "months"),
    [
        ("parameters", "name,from_date,value\ndrp.pass_threshold,2005-08-01,0.5", {("drp", "2005-08")}),
        ("parameters", "name,from_date,value\ncpm.fixed_price,2015-02-28,80", {("cpm", "2015-02")}),
        ("drp_meters", "meter_id,load_id\n99,OFFICE_PARK", {("drp", "2005-07"), ("drp", "2005-08")}),
        ("resources", "resource_id,owner,pmax_mw,pmin_mw\nHARBOR_1,Another,300,30", RMR),
    ],
)
def test_a_row_that_a_month_reads_computes_it(demo, name, text, months):
    assert computed(demo.put(f"{name}/later.csv", text)) == months


def test_an_hour_taken_out_of_a_file_of_all_months_computes_only_its_own(demo):
    *others, last = demo.text("rmr_hours/rmr_hours.csv").splitlines(keepends=True)
    assert ",2015-03-" in last
    assert computed(demo.put("rmr_hours/rmr_hours.csv", "".join(others))) == {("rmr", "2015-03")}


def test_a_first_file_of_loads_frees_the_month_that_was_held_for_it(desk):
    desk.give(
        resources="resource_id,owner,pmax_mw,pmin_mw\nUNIT,Owner,100,30\n",
        cpm_designations=DESIGNATION.replace("mw", "mw,tac_areas")
        + "D,UNIT,significant_event,2015-01-01,2015-01-31,60,PGE\n",
    ).run()
    assert "no load in the area PGE" in desk.held()["2015-01"]
    rows = [("A", "PGE", hour, 1000) for hour in hours("2015-01-01", "2015-02-01")]
    desk.give(caiso_loads=table("lse_id,tac_area,interval_start,mwh", rows)).run()
    # The only entity bears it all: 60 MW × 1000 × 70.88 ÷ 12 × 1.139.
    assert desk.lines("2015-01", "D", "A") == {"cost_allocation": "-403661.60"}


def test_a_lost_list_of_ids_only_costs_computing_again(demo):
    for path in demo.workspace.determinants.rglob("*.ids.json"):
        path.unlink()
    before = demo.ledger.versions
    demo.put("resources/more.csv", "resource_id,owner,pmax_mw,pmin_mw\nNEW,Somebody,10,1\n")
    assert computed(demo) >= RMR and demo.ledger.versions == before


def table_of(desk, sql):
    with duckdb.connect(desk.workspace.warehouse, read_only=True) as connection:
        return connection.execute(sql).fetchall()


def test_superseded_rows_leave_the_warehouse_and_come_back_when_restored(demo):
    files, lines = "select count(distinct src_file) from written.meter_data", demo.all_lines()
    assert table_of(demo, files) == [(2,)]
    demo.put("meter_data/rmr_units.csv", "A title\n" + demo.text("meter_data/rmr_units.csv")).run()
    demo("withdraw", "meter_data/drp_meters.csv"), demo.run()
    assert table_of(demo, files) == [(1,)]
    demo("restore", "meter_data/drp_meters.csv"), demo.run()
    assert table_of(demo, files) == [(2,)] and demo.all_lines() == lines and not demo.held()


@pytest.mark.usefixtures("real_dbt")
def test_dbt_builds_only_the_months_whose_meter_files_changed_and_ends_as_from_scratch(demo, settled_demo):
    days = "select * exclude (built_from) replace (round(mwh, 9) as mwh) from int_meter_days order by all"
    # A mark that building its month again would wipe out.
    with duckdb.connect(demo.workspace.warehouse) as connection:
        connection.execute("update int_meter_days set hours = 99 where day = '2015-02-10'")
    header = "meter_id,interval_start,interval_minutes,kwh\n"
    # The last hour of a Pacific month is in the next month in UTC.
    demo.put("meter_data/late.csv", header + "00417,2005-07-31 23:00,60,5\nharbor 1,2015-03-01 00:00,60,7\n").run()
    assert table_of(demo, "select distinct hours from int_meter_days where day = '2015-02-10'") == [(99,)]
    demo("cancel", "meter_data/late.csv", "--row", 2), demo("withdraw", "meter_data/rmr_units.csv"), demo.run()
    built = table_of(demo, days)
    demo.workspace.warehouse.unlink()
    prepare(Session(demo.workspace, "test", print))
    assert demo.run() == [] and built == table_of(demo, days) != table_of(settled_demo, days)


@pytest.mark.usefixtures("real_dbt")
def test_dbt_builds_only_the_months_whose_outages_changed_and_ends_as_from_scratch(demo, settled_demo):
    spans = "select * exclude (built_from) from int_outage_spans order by all"
    marked = "select count(*) from int_outage_spans where src_part = 'mark'"
    with duckdb.connect(demo.workspace.warehouse) as connection:
        connection.execute("update int_outage_spans set src_part = 'mark' where month = '2015-01'")
    before = table_of(demo, marked)
    header = "outage_id,resource_id,kind,start,end,curtailed_mw\n"
    demo.put("outages/late.csv", header + "X,HARBOR_1,forced,2015-02-28 23:00,2015-04-01 01:00,7\n").run()
    assert table_of(demo, marked) == before != [(0,)]
    assert table_of(demo, "select distinct month from int_outage_spans where outage_id = 'X' order by all") == [
        ("2015-02",),
        ("2015-03",),
        ("2015-04",),
    ]
    demo("withdraw", "outages/outages.csv"), demo.run()
    built = table_of(demo, spans)
    demo.workspace.warehouse.unlink()
    prepare(Session(demo.workspace, "test", print))
    assert demo.run() == [] and built == table_of(demo, spans) != table_of(settled_demo, spans)
