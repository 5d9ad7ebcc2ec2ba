import os
import shutil
from unittest import mock

import duckdb
import pytest

import dbt_project
from assets.warehouse import dbt
from dbt_project import prebuilt
from dbt_project.runner import run_dbt

pytestmark = pytest.mark.usefixtures("real_dbt")


def dbt_test(desk, kind):
    """Each test of this kind, with its status."""
    with mock.patch.dict(os.environ):
        places = desk.workspace.warehouse, desk.workspace.state / "dbt", desk.workspace.log.parent
        results = run_dbt(["test", "--select", f"test_type:{kind}"], *places, prebuilt.load()).results
    return {result.node.name: str(result.status) for result in results}


def test_dbts_unit_tests_pass(desk):
    statuses = dbt_test(desk, "unit")
    assert len(statuses) >= 8 and statuses == dict.fromkeys(statuses, "pass")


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
    assert dbt_test(demo, "data") == dict.fromkeys(MISTAKES, "fail")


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
