"""An upgrade alone posts a version only where an amount changes, and says why."""

import os
import tarfile
from dataclasses import replace
from datetime import date

import holidays
import pytest

from assets import version
from assets.ledger import supplied
from assets.programs.registry import PROGRAMS
from tests.desk import Desk
from tests.faults import killed_run
from tests.settlement.amounts import FEBRUARY, JANUARY, amounts, posted, states


@pytest.fixture
def upgrade(monkeypatch):
    """Gives the adjustments of CPM and RMR another formula, as a new release might."""

    def to(formula):
        version.staging_version()
        monkeypatch.setattr(version, "source_digest", lambda *_, **__: version.short_digest(formula))
        version.rules_version.cache_clear()
        for program in ("cpm", "rmr"):
            rules = PROGRAMS[program].rules.tables["adjusted"].determinants
            monkeypatch.setitem(rules, "adjustment", replace(rules["adjustment"], formula=formula))

    yield to
    version.rules_version.cache_clear()


def test_other_working_with_the_same_amounts_posts_nothing_then_or_later(started, upgrade):
    started.put("adjustments/rmr.csv", amounts(R=3, S=4)).run()
    # Saved again with the same values, so that its months cite a file that is no longer in use.
    assert started.put("adjustments/first.csv", "A title\n" + amounts(A=1, B=2)).run() == []
    upgrade("cents(sum(adjustment.amount) * 1)")
    assert set(states(started).values()) == {"stale"}
    assert started.run() == [] and set(states(started).values()) == {"settled"}
    assert started.put("adjustments/first.csv", amounts(A=1, B=2)).run() == []
    assert started.put("adjustments/later.csv", amounts(S=5)).run() == [("rmr", "2016-02")]
    assert started.ledger.versions[-1].reason is None and started("verify").status == 0


def test_a_changed_amount_is_posted_with_its_reason_and_verify_calls_it_no_damage(started, upgrade):
    upgrade("cents(min(sum(adjustment.amount), 1.5))")
    said = started("verify")
    assert said.status == 0 and "The rules have changed since" in said.out and "damaged" not in said.out
    assert "cpm 2016-02 version 1, posted by Capsettle" in said.out and "today's rules give 1.50" in said.out
    assert started.run() == [FEBRUARY] and posted(started) == {"A": 1, "B": 1.5}
    reason = "Capsettle's rules changed (the formula of adjustment); none of its files did"
    assert reason in started("history").out and started("diff", 1, 2, "--format", "json").json[0]["note"] == reason


def test_a_correction_that_comes_with_an_upgrade_is_posted_though_its_amount_is_the_same(started, upgrade):
    upgrade("cents(sum(adjustment.amount) * 1)")
    assert started.put("adjustments/later.csv", amounts(A=1)).run() == [JANUARY]


def test_a_new_calendar_is_archived_and_named_and_the_old_one_still_verifies(demo, monkeypatch):
    def with_one_more(*arguments, calendar=holidays.country_holidays, **options):
        # The day before the demo's first curtailment of August, which its baselines use.
        return {**calendar(*arguments, **options), date(2005, 8, 24): "Invented Day"}

    before = demo.all_lines()
    monkeypatch.setattr(holidays, "country_holidays", with_one_more)
    assert demo.run() == []
    monkeypatch.setattr(supplied, "_installed", lambda _: "99")
    assert {program for (program, _), state in states(demo).items() if state == "stale"} == {"drp"}
    assert demo.run() == [("drp", "2005-08")] and demo.all_lines() != before
    said = demo("history").out
    assert "from holidays 99; it adds '2005-08-24,Invented Day'" in said
    assert "the built-in file holidays/.built-in.csv changed; none of its files did" in said
    assert (verdict := demo("verify", "--month", "2005-08")).status == 0 and "2 versions recompute" in verdict.out
    assert demo("withdraw", "holidays/.built-in.csv").status == 2


@pytest.mark.skipif(os.name == "nt", reason="it uses POSIX signals")
def test_a_format_1_workspace_survives_a_kill_at_each_write_of_its_migration(shared, tmp_path):
    with tarfile.open(shared / "releases/04c9ca9/workspace.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python has it from 3.11.4.
        archive.extractall(tmp_path / "released")
    released = Desk(tmp_path / "released")
    lines, history = released.all_lines(), released("history", "--format", "json").json
    assert released.ledger.format == released.workspace.stamped_version() == 1
    # The stamp, the seal of both ledgers, the ledger before and after its rename, and the seal of the new one.
    for nth in range(1, 6):
        killed_run(desk := Desk(tmp_path / str(nth), like=released), nth)
        assert desk.ledger.format <= desk.workspace.stamped_version()
        assert desk("withdraw", "revised_price.csv").status == 0
        assert desk.ledger.format == desk.workspace.stamped_version() == 3
        assert desk.all_lines() == lines and desk("history", "--format", "json").json == history


@pytest.mark.parametrize("older", [1, 2])
def test_an_older_workspace_is_migrated_by_its_first_lock_and_keeps_its_journal(shared, tmp_path, older):
    for path in sorted(shared.glob("releases/*/workspace.tar.xz")):
        with tarfile.open(path) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(tmp_path / path.parent.name)
    desk = next(desk for desk in map(Desk, sorted(tmp_path.iterdir())) if desk.ledger.format == older)
    shown = [("lines",), ("invoices",), ("journal",), ("aging",)]
    before = [desk(*command, "--format", "csv") for command in shown]
    assert desk.ledger.format == older and {said.status for said in before} == {0}
    assert desk("lock", date.today()).status == 0
    assert desk.ledger.format == desk.workspace.stamped_version() == 3
    assert [desk(*command, "--format", "csv").out for command in shown] == [said.out for said in before]
