"""The `capsettle` module gives what the command line gives."""

import inspect
import subprocess
import sys
from decimal import Decimal

import polars as pl
import pytest

import capsettle
from capsettle.cli import cli
from validations.declare import PROGRAMS


@pytest.fixture
def books(demo):
    return capsettle.open(demo.workspace.root, say=demo.said.append)


def test_importing_it_loads_no_library():
    code = "import sys, capsettle; print({'polars', 'duckdb', 'dagster', 'click'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_command_has_a_method():
    methods = {name for name, _ in inspect.getmembers(capsettle.Books)} | set(capsettle.__all__)
    commands = {*cli.commands, *(f"claim_{name}" for name in cli.commands["claim"].commands)} - {"claim"}
    assert commands - methods - set(PROGRAMS) == {"ui", "serve", "worker"}


def test_its_tables_are_the_command_lines(books, demo):
    def printed(*command):
        return demo(*command, "--format", "csv").out

    assert books.lines(month="2015-02").write_csv() == printed("lines", "--month", "2015-02")
    assert books.lines()["amount"].dtype == pl.Decimal(18, 2) and books.lines(month="2000-01").is_empty()
    assert books.status().columns == printed("status").partition("\n")[0].split(",")
    assert books.review().parties.columns == printed("review").partition("\n")[0].split(",")
    assert books.uses("outages.csv", 2).write_csv() == printed("uses", "outages.csv", "--row", 2)
    theirs = demo.workspace.root / "examples/their_statement.csv"
    assert books.reconcile(theirs).write_csv() == printed("reconcile", theirs)
    assert books.check(demo.workspace.inbox / "outages/outages.csv")["rows"].to_list() == [8]
    line = ("2015-09", "per", "QUARRY_CC", "per_adjustment")
    assert books.explain(*line, depth=3) == demo("explain", *line, "--depth", 3, "--format", "json").json
    assert books.calculate("afrr", 2016)["afrr"][0] == pytest.approx(
        float(demo("afrr", 2016, "--format", "json").json[0]["afrr"]), abs=0.005
    )
    assert books.verify(books.dispute("2005-08", "drp", "PUMP_STATION")).problems == []


def test_a_correction_its_withdrawal_and_a_refused_file(books, demo):
    demo.put(
        "adjustments/more.csv", "month,program,party,subject,amount,reason\n2015-09,per,Town Light,MILL_CT,365,x\n"
    )
    books.lines(program="per")
    assert "per 2015-08 to 2015-09 is stale" in demo.said[-1]
    assert books.dry_run()["difference"].to_list() == [Decimal("365.00")]
    run = books.run()
    assert (run.ok, run.number, run.posted.select("month", "version").rows()) == (True, 2, [("2015-09", 2)])
    # Ten days at 7.50% on $365.
    (change,) = books.diff(1, 2, interest=("2025-07-01", "2025-07-11")).to_dicts()
    assert change["interest"] == Decimal("0.75") and "adjustments/more.csv row 2" in change["causes"][0]
    books.withdraw("more.csv")
    demo.put("drp_loads/bad.csv", "nonsense").run()
    assert not (run := books.run()).ok and "drp_loads/bad.csv is refused" in run.problems[0]
    assert books.lines(program="per")["amount"].equals(books.lines(program="per", as_of=1)["amount"])
    with pytest.raises(capsettle.NotReady, match="drp 2005-07 is held"):
        books.issue("2005-07")
    with pytest.raises(capsettle.UserError, match="cannot be estimated"):
        books.estimate("2005-07")


def test_slips_in_its_arguments_are_named(tmp_path):
    with pytest.raises(capsettle.UsageError, match="not a workspace"):
        capsettle.open(tmp_path)
    books = capsettle.init(tmp_path)
    assert books.journal().is_empty() and books.invoices().is_empty() and books.run().number is None
    for call in (lambda: books.lines("2015-2"), lambda: books.lines(program="x"), lambda: books.journal("5/1/25")):
        with pytest.raises(capsettle.UsageError):
            call()
