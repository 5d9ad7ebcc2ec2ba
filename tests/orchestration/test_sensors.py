"""The daemon makes up for failed runs and missed closes."""

import dagster as dg
import pytest

from assets.ledger import pending
from assets.locks import working
from assets.pipeline import quiet
from assets.pipeline.graph.resource import WorkspaceResource
from orchestration import sensor
from orchestration.jobs import resettle
from orchestration.schedules import monthly_close
from tests.settlement.amounts import amounts, posted
from tests.settlement.stepping import take


@pytest.fixture
def instance(monkeypatch):
    monkeypatch.setattr(quiet, "QUIET_SECONDS", 0)
    with dg.DagsterInstance.ephemeral() as made:
        yield made


class Ticker:
    def __init__(self, desk, instance):
        self.sensor, self.instance, self.cursor = sensor.inbox_sensor(desk.workspace), instance, None
        assert self() == []

    def __call__(self):
        tick = self.sensor.evaluate_tick(dg.build_sensor_context(instance=self.instance, cursor=self.cursor))
        self.cursor = tick.cursor
        return [request.run_key for request in tick.run_requests]


def launch(desk, instance):
    resources = {"capsettle": WorkspaceResource(desk.workspace)}
    return resettle.execute_in_process(instance=instance, resources=resources, raise_on_error=False).success


def test_a_run_killed_just_past_intake_is_finished(started, instance):
    take(started.put("adjustments/later.csv", amounts(A=5)), "read", "record")
    tick = Ticker(started, instance)
    with working(started.workspace):
        assert tick() == []
    assert len(tick()) == 1 and launch(started, instance)
    assert posted(started)["A"] == 5 and list(started.workspace.out.glob("2016-01/cpm/P-*.html"))
    assert tick() == []


def test_a_failed_run_is_tried_again_under_a_new_key_and_then_less_often(started, instance, monkeypatch):
    tick = Ticker(started.put("adjustments/later.csv", amounts(A=5)), instance)
    first = tick()
    # It fails at its last step, when the ledger has nothing left to do.
    monkeypatch.setattr("assets.reports.statements.publish.publish", None)
    assert not launch(started, instance) and posted(started)["A"] == 5
    assert len({*first, *tick()}) == 2 and tick() == []
    monkeypatch.setattr(sensor, "RETRY_SECONDS", (0,))
    assert len(tick()) == 1


def test_a_killed_run_does_not_block_the_sensor_for_ever(started, instance, monkeypatch):
    tick = Ticker(started.put("adjustments/later.csv", amounts(A=5)), instance)
    run = instance.add_run(dg.DagsterRun(job_name="resettle", status=dg.DagsterRunStatus.STARTED))
    assert tick() == []
    monkeypatch.setattr(sensor, "SILENT_SECONDS", -10)
    assert len(tick()) == 1 and instance.get_run_by_id(run.run_id).is_failure


def test_a_month_that_has_ended_waits_for_its_close_and_a_missed_close_is_made_up(desk, instance, monkeypatch):
    def it_is(ended, closed):
        monkeypatch.setattr(pending, "last_ended_month", lambda _: ended)
        monkeypatch.setattr(sensor, "last_closed_month", lambda _: closed)

    it_is("2015-12", "2015-12")
    assert desk.put("adjustments/first.csv", amounts(A=1, B=2)).run() == []
    tick = Ticker(desk, instance)
    it_is("2016-01", "2015-12")
    assert tick() == []
    it_is("2016-02", "2016-02")
    assert len(tick()) == 1 and launch(desk, instance) and posted(desk) == {"A": 1, "B": 2}


def test_no_close_is_launched_for_a_program_that_is_not_used(desk):
    desk.give(per_zones="capacity_zone,location\nZ,HUB\n").run()
    schedule = monthly_close("rmr", desk.workspace)
    assert "no files of RMR" in schedule.evaluate_tick(dg.build_schedule_context()).skip_message
