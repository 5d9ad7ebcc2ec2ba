"""Portfolios, their customers' shares and statements, and performance before the month is settled."""

import re
import zipfile
from io import BytesIO

import pytest
from pypdf import PdfReader

from assets.programs.drp import charges
from assets.samples import drp_example
from tests import test_manual
from tests.desk import capsettle
from tests.scenarios.drp_sites import give_sites, readings, shed
from tests.workbench.conftest import Visitor

LOADS = {"ALDER": "POOL", "BIRCH": "POOL", "CEDAR": "POOL", "MAPLE": "", "WILLOW": "POOL"}
# Each meter has a level of its own, so that its readings can be told in a text.
LEVELS = {"ALDER": 1111.25, "BIRCH": 2222.25, "CEDAR": 3333.25, "MAPLE": 4444.25, "WILLOW": 5555.25}
SHEDS = {"ALDER": 500, "BIRCH": 200, "CEDAR": -60, "MAPLE": 100, "WILLOW": 100}
METERS = {name: shed(level - SHEDS[name]) | {"2024": level} for name, level in LEVELS.items()}
CUSTOMERS = """load_id,from_month,customer,share
ALDER,2024-01,Anvil Inc,0.8
BIRCH,2024-01,Bakers Inc,0.5
CEDAR,2024-01,Cobbler Inc,0.5
MAPLE,2024-01,Miller Inc,0.5
ALDER,2024-09,Anvil Inc,0.6
"""


def portfolio(desk):
    more = {"drp_customers": CUSTOMERS, "drp_buyers": "zone,buyer\nPGEB,Utility\n"}
    return give_sites(desk, LOADS, METERS, months=("2024-08", "2024-09"), **more)


@pytest.fixture(scope="module")
def settled(new_desk):
    desk = portfolio(new_desk())
    desk.run()
    return desk


def shares(desk, month):
    return {key[3]: str(v) for key, v in desk.all_lines().items() if (key[0], key[4]) == (month, "customer_share")}


def test_a_portfolio_is_scored_on_its_sums(settled):
    # 740 of 800 kW are delivered in both hours.
    lines = {"mnc_payment": "8000.00", "energy_payment": "148.00", "performance_adjustment": "-600.00"}
    assert settled.lines("2024-08", "POOL", "Agg") == lines
    assert settled.lines("2024-08", "POOL", "Utility") == {"program_cost": "-7548.00"}
    assert settled.lines("2024-08", "ALDER", "Agg") == {} and settled.recompute_every_line()
    tree = settled("explain", "2024-08", "drp", "POOL", "energy_payment").out
    assert all(part in tree for part in (*(name for name in LOADS if LOADS[name]), "2024-08-18", "skipped: weekend"))


def test_the_net_is_shared_by_delivery_or_else_by_nomination(settled):
    # 7,548 × 500 ÷ 800 × 0.8, and 7,548 × 200 ÷ 800 × 0.5. MAPLE alone nets 1,000 + 20.
    assert shares(settled, "2024-08") == {"ALDER": "3774.00", "BIRCH": "943.50", "MAPLE": "510.00"}
    # September has no event, so each load has 2,000. ALDER's new share starts then.
    assert shares(settled, "2024-09") == {"ALDER": "1200.00", **dict.fromkeys(("BIRCH", "CEDAR", "MAPLE"), "1000.00")}
    listed = settled("drp", "customers", "2024-08", "--format", "json").json
    assert [row["customer_part"] for row in listed] == ["3774.00", "943.50", "0.00", "510.00"]
    (season,) = settled("drp", "season", "2024-08", "2024-08", "--format", "json").json
    assert (season["net_cost"], season["curtailed_mwh"]) == ("8568.00", 1.68)


def test_a_loss_is_not_passed_on(desk):
    fine = "month,program,party,subject,amount,reason\n2024-08,drp,Agg,POOL,-9000,fine\n"
    portfolio(desk).give(adjustments=fine).run()
    assert shares(desk, "2024-08") == {"MAPLE": "510.00"}


def test_no_portfolio_is_cut_in_two(settled, desk, monkeypatch):
    monkeypatch.setattr(charges, "METERS_IN_PART", 1)
    portfolio(desk).run()
    assert "Computing drp 2024-08, part 2 of 2" in desk.said and desk.all_lines() == settled.all_lines()
    assert desk.recompute_every_line() and desk("report").status == 0


@pytest.mark.parametrize(
    ("row", "reason"),
    [("BIRCH,Other,PGEB,4,POOL", "POOL differ in aggregator"), ("BIRCH,Agg,PGEB,4,MAPLE", "MAPLE names both")],
)
def test_loads_that_cannot_be_one_subject_hold_the_month(desk, row, reason):
    portfolio(desk).give(drp_loads=desk.text("drp_loads/drp_loads.csv").replace("BIRCH,Agg,PGEB,4,POOL", row)).run()
    assert reason in desk.held()["2024-08"]


def text_of(data):
    if data.startswith(b"%PDF"):
        return "".join(page.extract_text() for page in PdfReader(BytesIO(data)).pages).replace("\u200b", "")
    if not data.startswith(b"PK"):
        return data.decode()
    with zipfile.ZipFile(BytesIO(data)) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


def test_a_customer_is_trued_up_and_sees_nothing_of_the_others(settled, new_desk, tmp_path):
    desk = new_desk(like=settled)
    assert (said := desk("issue", "2024-08", "--date", "2024-09-10")).status == 0, said.err
    desk.put("meter_data/corrections/late.csv", "meter_id,interval_start,kw\nBIRCH,2024-08-21 17:00,1962.25\n")
    desk.run()
    assert (said := desk("issue", "2024-08", "--date", "2024-09-20", "--no-interest")).status == 0, said.err
    # The net is now 8,000 + 154 − 300, and ALDER has 1,000 of 1,660 kWh: 0.8 × 4,731.33.
    assert [str(i.total) for i in desk.ledger.invoices if i.party == "Anvil Inc"] == ["3774.00", "3785.06"]
    # Why a month is held names other sites.
    desk.put("drp_meters/more.csv", "meter_id,load_id\nBIRCH2,BIRCH\n").run()
    desk("report")
    pack = tmp_path / "pack.zip"
    assert desk("dispute", "2024-08", "drp", "ALDER", "--output", pack).status == 0
    numbers = [invoice.number for invoice in desk.ledger.invoices if invoice.party == "Anvil Inc"]
    files = [path for name in ("Anvil", *numbers) for path in desk.workspace.out.rglob(f"{name}*") if path.is_file()]
    assert {".html", ".xlsx", ".csv", ".pdf"} <= {path.suffix for path in files}
    texts = [text_of(path.read_bytes()) for path in (*files, pack)]
    line = ("explain", "2024-08", "drp", "ALDER", "customer_share", "--party", "Anvil Inc")
    texts += [desk(*line).out, desk(*line, "--format", "json").out]
    others = r"BIRCH|CEDAR|MAPLE|WILLOW|Bakers|Cobbler|Miller|([2-5])[,.]?\1\1\1\.?25|1[,.]?962\.?25"
    assert "1111.25" in texts[-1] and [found[0] for text in texts if (found := re.search(others, text))] == []


def test_a_customers_statement_has_its_events_and_dollars(settled):
    settled("report")
    unpaid = next(settled.workspace.out.glob("2024-08/drp/Cobbler*.html")).read_text()
    assert "The site delivered 0.0 of the group's 1,600.0 kWh" in unpaid and "<svg" in unpaid
    page = next(settled.workspace.out.glob("2024-08/drp/Anvil*.html")).read_text()
    words = " ".join(re.sub("<[^>]+>", " ", page).split())
    assert "Wed 21 August, 17:00 to 19:00 1,111 611 500 200 250% 1,000.0" in words
    assert "1,000.0 of the group's 1,600.0 kWh, or 62.5%, so it earned $4,717.50" in words and page.count("<svg") == 1


@pytest.mark.parametrize("subject", [("POOL", "--party", "Agg"), ("ALDER",), ("MAPLE", "--party", "Miller Inc")])
def test_its_pack_verifies(settled, tmp_path, subject):
    assert settled("dispute", "2024-08", "drp", *subject, "--output", tmp_path / "pack.zip").status == 0
    said = capsettle("verify", tmp_path / "pack.zip", "--files", settled.workspace.inbox)
    assert said.status == 0 and "same party, amounts and rows" in said.out + said.err, said


@pytest.mark.parametrize("name", ["{0}/{0}.csv", "{}/later.csv"])
def test_a_share_that_is_changed_without_a_new_month_is_a_finding(desk, name):
    loads = "load_id,aggregator,zone,block_hours,customer,pass_through\nA,Agg,PGEB,4,Old,{}\nB,Agg,PGEB,4,,\n"
    dated = "load_id,from_month,customer,share\nB,2024-01,New,{}\n"
    give_sites(desk, {"A": "", "B": ""}, {"A": {}, "B": {}})
    desk.give(drp_loads=loads.format(0.8), drp_customers=dated.format(0.8)).run()
    desk.put(name.format("drp_loads"), loads.format(0.6)).put(name.format("drp_customers"), dated.format(0.6)).run()
    found = [finding.text for finding in desk.inspect(["drp"]) if finding.check == "replaced_row"]
    assert len(found) == 2 and all(
        "was 0.8, and is 0.6" in text and "moves the settled months" in text for text in found
    )


def test_performance_the_morning_after(desk):
    late = {"BIRCH": METERS["BIRCH"] | {"2024-08-21T18": None}, "WILLOW": {"2024-08-2": 1000, "2024": None}}
    portfolio(desk).give(meter_data=readings(METERS | late, end="2024-08-22"))
    (desk.workspace.inbox / "caiso_prices/caiso_prices.csv").unlink()
    said = desk("drp", "performance", "--from", "2024-08-20", "--to", "2024-08-22", "--format", "json")
    columns = ("site", "promised_kw", "delivered_kw", "ratio", "missing_hours", "missing")
    assert [tuple(map(row.get, columns)) for row in said.json] == [
        ("MAPLE", 200, 100, 0.5, 0, None),
        ("(all sites)", 800, 540, 0.675, 2, "2 of its 4 sites"),
        ("WILLOW", 200, None, None, 2, "too few earlier days for a baseline"),
        ("CEDAR", 200, -60, -0.3, 0, None),
        ("BIRCH", 200, 100, 0.5, 1, "a reading is missing"),
        ("ALDER", 200, 500, 2.5, 0, None),
    ]
    visitor = Visitor(desk)
    page = visitor.post("/performance/", first="2024-08-21", last="").text
    assert page.index("MAPLE") < page.index("67.5%") < page.index("ALDER") and not desk.ledger.versions
    assert "No curtailment applied" in visitor.post("/performance/", first="2024-08-22", last="").text


def test_performance_before_any_reading_has_come(desk):
    (portfolio(desk).workspace.inbox / "meter_data/meter_data.csv").unlink()
    said = desk("drp", "performance", "--from", "2024-08-21", "--format", "json")
    assert [row["ratio"] for row in said.json] == [None] * 6
    assert desk("drp", "performance", "--from", "2024-08-21", "--to", "2024-08-20").status == 2


def test_the_tab_is_only_for_workspaces_with_loads(desk, settled):
    assert [">Performance</a>" in Visitor(one).text("/") for one in (desk, settled)] == [False, True]


def test_the_example_settles_with_no_finding(desk):
    for name, text in drp_example.files().items():
        desk.put(name, text)
    desk.run(plausibility=True)
    # 345 kW at $16 a month.
    assert desk.lines("2026-07", "EAST_BAY")["mnc_payment"] == "5520.00" and len(shares(desk, "2026-07")) == 3
    assert desk.findings() == []


def test_the_tutorials_commands_run(desk, monkeypatch):
    test_manual.test_the_manuals_commands_run("aggregator", desk, monkeypatch)
    assert any((desk.workspace.root / "books/out/2026-07/drp").glob("Example*Stores*.html"))
