"""Which row is in force, and which months a change reaches."""

import random
import shutil

import pytest

from assets.ledger.pending import Scope
from tests.desk import Desk, table
from tests.scenarios.rmr_contract import contract
from tests.scenarios.test_pfp import five_minutes, give
from tests.settlement.amounts import FEBRUARY, JANUARY, amounts, posted, states


def test_a_later_file_replaces_its_keys_and_only_their_months(started):
    assert started.put("adjustments/a_later.csv", amounts(A=5)).run() == [JANUARY]
    assert posted(started) == {"A": 5, "B": 2}
    assert [line["amount"] for line in started("lines", "--as-of", 1, "--format", "json").json] == ["1.00", "2.00"]


def test_nothing_new_a_copy_and_a_deletion_post_nothing(started):
    assert started.run() == [] and started.ledger.last_run == 1
    started.put("adjustments/later.csv", amounts(A=5)).run()
    assert started.put("adjustments/copy of first.csv", amounts(A=1, B=2)).run() == []
    (started.workspace.inbox / "adjustments/later.csv").unlink()
    assert started.run() == [] and posted(started) == {"A": 5, "B": 2}


def test_corrections_outrank_in_name_order_whenever_they_arrive(started):
    started.put("adjustments/corrections/2.csv", amounts(A=20)).put(
        "adjustments/corrections/1.csv", amounts(A=10)
    ).run()
    started.put("adjustments/corrections/0.csv", amounts(B=10)).put("adjustments/z.csv", amounts(A=7, B=7)).run()
    assert posted(started) == {"A": 20, "B": 10}


def test_a_newer_correction_that_an_older_one_would_outrank_is_refused(started):
    older, newer = "adjustments/corrections/fix-9-may.csv", "adjustments/corrections/fix-12-may.csv"
    started.put(older, amounts(A=20)).run()
    started.put(newer, amounts(A=10, B=10)).run()
    assert f"row 2 and {older}, row 2" in started.refused()[newer] and "Rename this file" in started.refused()[newer]
    assert posted(started) == {"A": 20, "B": 2} and set(states(started).values()) == {"held"}
    started("withdraw", older)
    started.run()
    assert posted(started) == {"A": 10, "B": 10} and not started.refused()


def test_a_correction_saved_again_is_refused_only_for_the_new_rows_that_would_lose(started):
    first = "adjustments/corrections/1.csv"
    started.put(first, amounts(A=10, B=10)).run()
    started.put("adjustments/corrections/2.csv", amounts(A=20)).run()
    started.put(first, amounts(A=10, B=11)).run()
    assert posted(started) == {"A": 20, "B": 11} and not started.refused()
    started.put(first, amounts(A=12, B=11)).run()
    assert list(started.refused()) == [first]


def test_the_run_says_when_an_edit_to_an_older_file_has_no_effect(started):
    started.put("adjustments/corrections/1.csv", amounts(A=20)).run()
    started.put("adjustments/first.csv", amounts(A=1, B=3)).run()
    assert not started.ledger.notes
    started.put("adjustments/first.csv", amounts(A=5, B=3)).run()
    (note,) = started.ledger.notes
    assert note.text.startswith("adjustments/first.csv, row 2 and adjustments/corrections/1.csv, row 2")
    assert posted(started) == {"A": 20, "B": 3}


def test_a_newer_meter_correction_that_would_lose_is_refused(desk):
    header = "meter_id,interval_start,interval_minutes,kwh\n"
    desk.put("meter_data/corrections/b.csv", header + "M1,2015-01-05 10:00,60,400\n").run()
    desk.put("meter_data/corrections/a.csv", header + "M1,2015-01-05 10:15,15,90\n").run()
    assert "would outrank" in desk.refused()["meter_data/corrections/a.csv"]


def test_a_correction_makes_no_version_of_a_later_month_that_only_carries_its_figures(desk):
    scarce = [("Z", five_minutes("2024-01-16 17:00", "2024-01-16 17:15"), 0.8)]
    give(desk, [(month, "GEN", "Z", 100) for month in ("2024-01", "2024-02", "2024-03")], scarce, {"GEN": 60}).run()
    desk.put("pfp_performance/later.csv", "resource_id,interval_start,provided_mw\nGEN,2024-01-16 17:00,72\n")
    assert desk.run() == [("pfp", "2024-01")]
    # (72 − 80 + 2 × (60 − 80)) ÷ 12 × 3,500
    assert desk.lines("2024-01", "GEN")["performance_payment"] == "-14000.00"
    assert desk("verify").status == 0 and set(states(desk).values()) == {"settled"}


def test_a_file_saved_again_is_replaced_whole_and_keeps_its_rank(started):
    started.put("adjustments/later.csv", amounts(A=5)).run()
    assert started.put("adjustments/first.csv", "A title\n" + amounts(A=9, B=2)).run() == []
    assert [line["subject"] for line in started("uses", "first.csv", "--row", 4, "--format", "json").json] == ["B"]
    assert started.put("adjustments/first.csv", amounts(A=9)).run() == [FEBRUARY]
    assert posted(started) == {"A": 5}
    assert started.ledger.current(*FEBRUARY)["2016-02", "cpm"].version == 2


def test_a_changed_layout_replaces_its_files(desk):
    desk.put("adjustments/x.csv", "month,program,party,subject,reason\n2016-01,cpm,P,A,why\n")
    for amount in (3, 4):
        desk.put("adjustments/layout.toml", f"[values]\namount = {amount}").run()
        assert posted(desk) == {"A": amount}


def test_withdraw_and_restore_apply_from_the_next_run(started):
    started.put("adjustments/later.csv", amounts(A=5)).run()
    assert started("withdraw", "adjustments/later.csv").status == 0 and posted(started)["A"] == 5
    assert "stale" in started("status").out
    assert started.run() == [JANUARY] and posted(started)["A"] == 1
    started("restore", started.workspace.inbox / "adjustments/later.csv")
    assert started.run() == [JANUARY] and posted(started)["A"] == 5
    assert [
        (f["file"], f["action"]) for run in started("history", "--format", "json").json[2:] for f in run["files"]
    ] == [
        ("adjustments/later.csv", "withdrawn"),
        ("adjustments/later.csv", "restored"),
    ]
    assert (said := started("withdraw", "latr.csv")).status == 2 and "later.csv" in said.err


def test_files_that_arrive_together_and_disagree_are_both_refused(started):
    assert started.put("adjustments/x.csv", amounts(A=5)).put("adjustments/y.csv", amounts(B=2, A=6)).run() == []
    assert "row 2 and adjustments/y.csv, row 3" in started.refused()["adjustments/x.csv"]
    assert list(started.held()) == ["2016-01", "2016-02"] and posted(started) == {"A": 1, "B": 2}
    assert "held" in started("lines", "--format", "csv").err
    (started.workspace.inbox / "adjustments/y.csv").unlink()
    assert started.run() == [JANUARY] and not started.held() and not started.refused()


def test_a_refused_file_holds_only_what_it_might_feed(started):
    started.put("per_zones/bad.csv", "nonsense\n").put("adjustments/later.csv", amounts(A=5))
    assert started.run() == [JANUARY] and not started.held()
    assert (
        started.put("published/unknown.csv", "what,is\nthis,?\n").put("adjustments/last.csv", amounts(A=6)).run() == []
    )
    assert len(started.held()) == 2


def test_a_scope_leaves_other_months_stale(started):
    assert started.put("adjustments/later.csv", amounts(A=5, B=6)).run(Scope(first="2016-02")) == [FEBRUARY]
    assert [month["state"] for month in started("status", "--format", "json").json["months"]] == ["stale", "settled"]


def test_a_dry_run_shows_the_change_and_posts_nothing(started):
    started.put("adjustments/later.csv", amounts(A=5))
    before = started.workspace.ledger.read_bytes()
    (change,) = started("run", "--dry-run", "--format", "json").json
    assert (change["old"], change["new"], change["causes"][0]["new"]["file"]) == (
        "1.00",
        "5.00",
        "adjustments/later.csv",
    )
    assert started.workspace.ledger.read_bytes() == before
    (started.workspace.inbox / "adjustments/later.csv").unlink()
    assert started.put("adjustments/other.csv", amounts(B=3)).run() == [FEBRUARY] and posted(started) == {
        "A": 1,
        "B": 3,
    }


def test_a_gas_price_reaches_across_a_months_end_and_on_through_the_year(desk):
    months = ("2015-02", "2015-03", "2015-04", "2015-05")
    days = ("2015-03-31", "2015-04-01")
    contract(desk, {"U": {}}, [("U", "2015-03-31 12:00", 100, 100)], months)
    desk.give(
        rmr_gas_indices="gas_area,index,calendar\narea,GAS,gas_daily\n",
        fuel_indices=table("index,date,price,unit", [("GAS", d, 5, "$/MMBtu") for d in days]),
    ).run()
    # Tuesday 31 March is priced by Tuesday's and Wednesday's publications: 1,020 × (1.02 × 6 + 0.90)
    changed = desk.put("fuel_indices/later.csv", "index,date,price,unit\nGAS,2015-04-01,7,$/MMBtu\n").run()
    assert changed == [("rmr", "2015-03")] and "Settling rmr 2015-05" in desk.said
    assert desk.lines("2015-03", "U")["fuel_cost"] == "7160.40"


def test_a_moved_workspace_works_even_without_its_warehouse(started, tmp_path):
    moved = Desk(shutil.move(started.workspace.root, tmp_path / "it's moved é"))
    moved.workspace.warehouse.unlink()
    (moved.workspace.inbox / "adjustments/first.csv").unlink()
    assert moved.put("adjustments/later.csv", amounts(A=5)).run() == [JANUARY] and posted(moved) == {"A": 5, "B": 2}


def random_correction(chance):
    """Of the demo's inputs, each reaching other months than its own."""
    day, value = chance.randint(10, 19), chance.randint(1, 90)
    return chance.choice(
        [
            (
                "outages",
                f"outage_id,resource_id,kind,start,end,curtailed_mw\n"
                f"X,{chance.choice(['MESA_CC', 'HARBOR_1'])},forced,2015-01-30 00:00,2015-02-{day} 00:00,{value * 2}\n",
            ),
            ("fuel_indices", f"index,date,price,unit\nCITYGATE_NGI,2015-02-{day},{value / 10},$/MMBtu\n"),
            ("isone_prices", f"location,interval_start,price\nHUB,2015-07-{day} 15:00,{value * 20}\n"),
            (
                "meter_data",
                f"meter_id,interval_start,interval_minutes,kwh\n"
                f"00522,2005-07-{day} 15:00,{chance.choice([15, 60, 60])},{value * 30}\n",
            ),
            (
                "drp_events",
                f"event_id,kind,zone,block_hours,start,end\n"
                f"X,curtailment,SCE1,3,2005-07-{day} 15:00,2005-07-{day} 16:00\n",
            ),
            ("rmr_months", f"facility_id,month,energy_price,metered_fuel_mmbtu\nHARBOR,2015-01,90,{value * 2000}\n"),
            ("parameters", f"name,from_date,value\ncpm.fixed_price,2015-02-{day},{value}\n"),
        ]
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_any_sequence_of_corrections_withdrawals_and_runs_ends_as_from_scratch(seed, demo, empty, tmp_path):
    chance, scratch = random.Random(seed), Desk(tmp_path / "scratch", like=empty)
    shutil.copytree(demo.workspace.inbox, scratch.workspace.inbox, dirs_exist_ok=True)
    files, withdrawn, first_lines = {}, set(), demo.all_lines()
    for _ in range(3):
        taken = sorted(files)
        for name in chance.sample(taken, len(taken) // 3):
            assert demo("restore" if name in withdrawn else "withdraw", name).status == 0
            withdrawn ^= {name}
        for _ in range(3):
            dataset, text = random_correction(chance)
            # Some names recur, and so are saved again.
            name = f"{dataset}/corrections/{chance.randint(1, 3)}.csv"
            if text not in files.values():
                files[name] = text
                withdrawn.discard(name)
                demo.put(name, text)
        demo.run(chance.choice([Scope(), Scope(["rmr", "drp"]), Scope(last="2015-01"), Scope(first="2015-02")]))
    demo.run()
    for name in set(files) - withdrawn:
        scratch.put(name, files[name])
    scratch.run()
    assert demo.held() == scratch.held()
    # A held month keeps its last version, which a fresh start never had.
    states = demo.ledger.states()
    settled = {key: amount for key, amount in demo.all_lines().items() if states[key[:2]].state == "settled"}
    assert settled == scratch.all_lines() != first_lines


def test_a_month_that_builds_on_a_held_one_gives_its_own_reasons_too(desk):
    scarce = [("Z", five_minutes(f"2024-{month}-16 17:00", f"2024-{month}-16 17:05"), 0.8) for month in ("01", "02")]
    give(desk, [(month, "GEN", "Z", 100) for month in ("2024-01", "2024-02")], scarce, {}).run()
    assert "builds on 2024-01" in desk.held()["2024-02"] and "2024-02-16 17:00" in desk.held()["2024-02"]
