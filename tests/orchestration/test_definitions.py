from datetime import datetime
from graphlib import TopologicalSorter
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from assets.ledger.pending import datasets_of
from assets.pipeline import quiet
from assets.pipeline.graph.settlement import range_tags
from assets.samples.demo import inbox_files
from assets.warehouse.dbt import models_of
from orchestration.definitions import definitions_for
from orchestration.instance import open_instance
from orchestration.sensor import inbox_sensor
from validations.declare import EASTERN, PACIFIC, PROGRAMS

CORRECTION = ("isone_prices/later.csv", "location,interval_start,price\nHUB,2015-07-29 17:00,900\n")


def per_demo(desk):
    """The demo's PER files alone, settled."""
    for name, text in inbox_files().items():
        if name.startswith(("per_", "isone_", "fuel_", "parameters")):
            desk.put(name, text)
    desk.run()
    return desk


@pytest.fixture(scope="module")
def definitions(settled_demo):
    loaded = definitions_for(settled_demo.workspace)
    dg.Definitions.validate_loadable(loaded)
    return loaded


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(quiet, "QUIET_SECONDS", 0)


def test_one_graph_from_the_inbox_to_the_statements(definitions, settled_demo):
    graph = definitions.resolve_asset_graph()
    parents = {key: graph.get(key).parent_keys - {key} for key in graph.get_all_asset_keys()}
    above = {}
    for key in TopologicalSorter(parents).static_order():
        above[key] = {parent.to_user_string() for parent in parents[key]}.union(
            *(above[parent] for parent in parents[key])
        )
    assert {key.to_user_string() for key in parents if not parents[key]} == {"inbox"}
    models = models_of(settled_demo.workspace)
    for program in PROGRAMS:
        upstream = above[dg.AssetKey([program, "settlement"])]
        # What holds a program, and what makes it stale, must be just what it reads.
        assert {name for model in upstream & set(models) for name in models[model].datasets} == set(
            datasets_of(program)
        )
        assert {"inbox", "archive", "raw_tables", f"{program}/inputs"} <= upstream < above[dg.AssetKey("statements")]
        assert graph.get_check_spec(dg.AssetCheckKey(dg.AssetKey([program, "inputs"]), "schemas")).blocking


def test_the_ui_shows_the_programs_in_use_from_their_first_months(started):
    loaded = definitions_for(started.workspace, only_used=True)
    keys = {key.to_user_string() for key in loaded.resolve_all_asset_keys()}
    assert {key for key in keys if "/" in key} == {"cpm/inputs", "cpm/settlement"}
    assert (
        not {
            "stg_meter_data",
            "stg_cpm_dispatches",
            "int_rmr_gas_days",
        }
        & keys
    )
    assert [schedule.name for schedule in loaded.schedules] == ["cpm_monthly_close"]
    assert loaded.resolve_assets_def(["cpm", "settlement"]).partitions_def.get_first_partition_key() == "2016-01"


def test_an_empty_workspace_has_a_graph_and_a_sensor(desk):
    dg.Definitions.validate_loadable(loaded := definitions_for(desk.workspace, only_used=True))
    assert [sensor.name for sensor in loaded.sensors] == ["inbox_changed"] and not loaded.schedules


def test_each_schedule_closes_the_last_month_in_its_own_zone(definitions):
    for program, zone in {"cpm": PACIFIC, "rmr": PACIFIC, "drp": PACIFIC, "per": EASTERN}.items():
        schedule = definitions.resolve_schedule_def(f"{program}_monthly_close")
        context = dg.build_schedule_context(
            scheduled_execution_time=datetime(2016, 1, 5, 6, tzinfo=ZoneInfo(zone)),
            repository_def=definitions.get_repository_def(),
        )
        assert schedule.execution_timezone == zone
        assert [request.partition_key for request in schedule.evaluate_tick(context).run_requests] == ["2015-12"]


def test_a_close_takes_in_the_inbox_and_writes_statements(desk, real_dbt):
    demo = per_demo(desk)
    with open_instance(demo.put(*CORRECTION).workspace) as instance:
        assert (
            definitions_for(demo.workspace)
            .resolve_job_def("close_per")
            .execute_in_process(partition_key="2015-08", instance=instance)
            .success
        )
    assert [version[:3] for version in demo.ledger.versions if version.run == 2] == [("per", "2015-08", 2)]
    assert list(demo.workspace.out.glob("2015-08/per/Town-Light-*.html"))


def test_the_sensor_waits_for_a_file_to_stop_changing(demo):
    sensor, cursor, requested = inbox_sensor(demo.workspace), None, []
    for text in (None, None, CORRECTION[1][:-4], CORRECTION[1], None):
        if text:
            demo.put(CORRECTION[0], text)
        tick = sensor.evaluate_tick(dg.build_sensor_context(cursor=cursor))
        cursor, requested = tick.cursor, [*requested, len(tick.run_requests)]
    assert requested == [0, 0, 0, 0, 1]


def test_a_backfill_gives_the_command_lines_ledger_and_fails_only_the_held_month(demo, new_desk):
    demo.put(
        "rmr_months/later.csv",
        "facility_id,month,energy_price,metered_fuel_mmbtu\nHARBOR,2015-01,120,70000\nHARBOR,2015-03,86,\n",
    )
    (other := new_desk(demo)).run()
    loaded, key = definitions_for(demo.workspace), dg.AssetKey(["rmr", "settlement"])
    tags = range_tags("2015-01", "2015-03")
    with open_instance(demo.workspace) as instance:
        alone = loaded.resolve_implicit_global_asset_job_def().execute_in_process(
            asset_selection=[key], tags=tags, instance=instance, raise_on_error=False
        )
        (failure,) = (event.step_failure_data.user_failure_data for event in alone.get_step_failure_events())
        assert "rmr_months/later.csv" in failure.description and "close_rmr" in failure.description
        assert demo.ledger.last_run == 1
        loaded.resolve_job_def("close_rmr").execute_in_process(tags=tags, instance=instance, raise_on_error=False)
        months = ["2015-01", "2015-02", "2015-03"]
        statuses = instance.get_status_by_partition(key, months, loaded.resolve_assets_def(key).partitions_def)
        observed = instance.fetch_observations(key, limit=1).records[0].asset_observation
    assert [statuses[month].value for month in months] == ["MATERIALIZED", "MATERIALIZED", "FAILED"]
    assert "no metered fuel" in observed.metadata["held"].value
    assert [v[:4] for v in demo.ledger.versions] == [
        v[:4] for v in other.ledger.versions
    ] and demo.all_lines() == other.all_lines()
