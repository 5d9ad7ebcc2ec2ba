import shutil

import duckdb
import pytest

import dbt_project
from assets.warehouse import dbt

pytestmark = pytest.mark.usefixtures("real_dbt")
OUTAGE = "outage_id,resource_id,kind,start,end,curtailed_mw\n"


def test_dbts_unit_tests_pass(desk):
    results = dbt.build(desk.workspace, desk.workspace.warehouse, ["test_type:unit"])
    assert len(results) >= 8
    assert {result.name: result.message for result in results if result.status != "pass"} == {}


def test_every_model_is_documented(desk):
    assert [model.name for model in dbt.models_of(desk.workspace).values() if not model.description] == []


# For each data test, a mistake that someone might make in a model or the seed, as its effect on the demo.
MISTAKES = {
    "clocks_change_twice_a_year": "update int_days set day_end = day_start + interval 1 day where year(day) > 2037",
    "the_spine_agrees_with_the_clock": """
        create table spine as select * replace (hour(hour - day_start + timestamp '2000-01-01') as hour_of_day)
        from int_hour_spine join int_days using (time_zone, day) where year(day) = 2016;
        create or replace view int_hour_spine as from warehouse.spine""",
    "a_parameter_has_one_value_at_a_time": "update int_parameters set to_date = to_date + 1 where value = '55.00'",
    "every_outage_is_covered_once": "delete from int_outage_spans where month = '2015-02'",
    "a_publication_counts_once_for_a_date": "insert into int_rmr_gas_days from int_rmr_gas_days limit 1",
    "no_reading_counts_twice": "update int_meter_days set most_minutes = 75 where day = '2005-07-20'",
}


def test_each_data_test_catches_its_mistake(demo):
    with duckdb.connect(demo.workspace.warehouse) as connection:
        connection.execute(";".join(MISTAKES.values()))
    results = dbt.build(demo.workspace, demo.workspace.warehouse, list(MISTAKES))
    assert {result.name: str(result.status) for result in results} == dict.fromkeys(MISTAKES, "fail")


def test_late_outages_in_months_that_are_apart_are_each_cut_into_spans(demo):
    demo.put(
        "outages/apart.csv",
        """
        outage_id,resource_id,kind,start,end,curtailed_mw
        APART-1,HARBOR_1,forced,2016-01-31 22:00,2016-02-01 03:00,10
        APART-2,HARBOR_1,forced,2016-05-31 20:00,2016-06-01 00:00,10
        """,
    ).run()
    with duckdb.connect(demo.workspace.warehouse) as connection:
        hours = connection.execute("""
            select outage_id, month, date_diff('hour', span_start, span_end) from int_outage_spans
            where outage_id like 'APART%' order by all""").fetchall()
    assert hours == [("APART-1", "2016-01", 2), ("APART-1", "2016-02", 3), ("APART-2", "2016-05", 4)]


def test_what_dbt_leaves_in_the_project_is_not_part_of_it(tmp_path, monkeypatch):
    copy = shutil.copytree(dbt_project.PROJECT_DIR, tmp_path / "dbt_project")
    (copy / "target/compiled/staging.yml").mkdir(parents=True)
    (copy / "target/compiled/staging.yml/test.sql").write_text("select 1")
    before = dbt_project.project_digest()
    monkeypatch.setattr(dbt_project, "PROJECT_DIR", copy)
    assert dbt_project.project_digest.__wrapped__() == before
    (copy / "models/new.sql").write_text("select 1")
    assert dbt_project.project_digest.__wrapped__() != before


def test_real_dbt_follows_a_correction_and_its_withdrawal(demo, settled_demo):
    """The tables that dbt builds a month at a time end as if each state had been built from nothing."""

    def tables():
        with duckdb.connect(demo.workspace.warehouse) as connection:
            queries = (
                f"select * exclude (built_from) from {name} order by all"
                for name in ("int_meter_days", "int_outage_spans")
            )
            return [connection.execute(query).fetchall() for query in queries]

    before = tables()
    demo.put("meter_data/corrections/a.csv", "meter_id,interval_start,kw\n00522,2005-07-20 15:00,1\n")
    demo.put("outages/corrections/a.csv", f"{OUTAGE}OUT-900,MESA_CC,forced,2015-02-03 08:00,2015-02-03 20:00,480\n")
    assert {("drp", "2005-07"), ("cpm", "2015-02")} <= set(demo.run())
    corrected, lines = tables(), demo.all_lines()
    demo.workspace.warehouse.unlink()
    demo("withdraw", "outages/corrections/a.csv"), demo("restore", "outages/corrections/a.csv")
    assert demo.run() == [] and tables() == corrected != before and demo.all_lines() == lines
    demo("withdraw", "meter_data/corrections/a.csv"), demo("withdraw", "outages/corrections/a.csv")
    demo.run()
    assert tables() == before and demo.all_lines() == settled_demo.all_lines()
