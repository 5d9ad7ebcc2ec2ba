import getpass

from assets.programs.common.periods import last_ended_month, shift
from tests.findings.conftest import DESIGNATIONS, FULL, OUTAGE, OUTAGES, found
from validations.declare import PACIFIC


def review(desk, *options):
    said = desk("review", *options, "--format", "json")
    assert said.status == 0
    return said.json


def test_each_party_beside_its_month_before_with_what_came_and_went(books):
    books.put(
        "cpm_designations/b.csv", DESIGNATIONS + "CPM-3,MESA_1,risk_of_retirement,2015-02-01,2015-02-28,3\n"
    ).run()
    (february,), (march,) = (
        review(books, "--month", m, "--party", "Mesa Power")["parties"] for m in ("2015-02", "2015-03")
    )
    # 403,661.60 for 60 MW and 20,183.08 for 3, less the adjustment of 100.
    assert (february["total"], february["billed"], february["to_bill"]) == ("423744.68", "0.00", "423744.68")
    assert (february["month_before"], february["new_subjects"], march["gone_subjects"]) == (FULL, ["CPM-3"], ["CPM-3"])
    assert "CPM-3 is gone" in books("review", "--month", "2015-03").out


def test_an_acceptance_is_kept_while_the_facts_stand_and_lapses_when_they_change(books):
    found(books.give(outages=OUTAGES + OUTAGE.format("<b>OTHER")))
    (finding,) = review(books)["findings"]
    assert finding["accepted"] is False and finding["id"] in books("status").out
    docs = (books.workspace.out / "data_docs/cpm.html").read_text().lower()
    assert "&lt;b&gt;other" in docs and "<b>other" not in docs
    assert books("accept", finding["id"], "nonsense", "--reason", "x").status == 2 and not books.ledger.acceptances
    assert books("accept", finding["id"], "--reason", " ").status == 2
    assert books("accept", finding["id"], "--reason", "Not ours").status == 0
    # A row above it moves it down the file, which changes no fact.
    found(books.give(outages=OUTAGES + OUTAGE.format("DUNE_1").replace("OUT-1", "OUT-0") + OUTAGE.format("<b>OTHER")))
    (again,) = review(books)["findings"]
    assert (again["id"], again["accepted"], again["accepted_by"], again["reason"]) == (
        finding["id"],
        True,
        getpass.getuser(),
        "Not ours",
    )
    assert (
        "row 3" in again["text"] and "Open findings" not in books("status").out and "Not ours" in books("history").out
    )
    found(books.give(outages=books.text("outages/outages.csv").replace("18:00", "19:00")))
    assert [finding["accepted"] for finding in review(books)["findings"]] == [False]


def test_a_run_and_status_say_why_a_month_is_not_there(books):
    now = shift(last_ended_month(PACIFIC), 1)
    books.put("cpm_designations/b.csv", DESIGNATIONS + f"CPM-3,MESA_1,risk_of_retirement,{now}-01,{now}-02,3\n").run(
        plausibility=True
    )
    assert f"once it has ended, so not yet cpm {now}" in books("run").err
    assert f"{now} has not ended" in books("status", "--month", now).err
    assert (
        "nothing to settle for 2015-04. They give cpm 2015-01 to 2015-03" in books("status", "--month", "2015-04").err
    )


def test_status_shows_what_is_paid_and_what_is_charged(settled_demo):
    (month,) = settled_demo("status", "--month", "2015-01", "--program", "cpm", "--format", "json").json["months"]
    paid = sum(a for key, a in settled_demo.all_lines().items() if (key[0], key[4]) == ("2015-01", "capacity_payment"))
    assert (month["paid"], month["charged"], month["total"]) == (str(paid), str(-paid), "0.00")
