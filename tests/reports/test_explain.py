import hashlib

import pytest

from assets.reports.evidence.recompute import steps
from tests.reports.walking import check_uses

PER = ("2015-09", "per", "QUARRY_CC", "per_adjustment")


def test_every_line_of_the_demo_recomputes_from_file_rows_and_cited_values(settled_demo):
    assert settled_demo.recompute_every_line() == len(settled_demo.all_lines()) > 100
    assert {key[1] for key in settled_demo.all_lines()} == {"cpm", "rmr", "drp", "per"}


def test_a_cited_row_holds_the_value_and_its_file_has_the_hash(settled_demo):
    files = {}
    for line in (
        PER,
        ("2015-02", "rmr", "HARBOR_2", "fuel_cost"),
        ("2005-07", "drp", "CEMENT_WORKS", "energy_payment"),
        ("2015-02", "cpm", "ED-1", "capacity_payment"),
    ):
        for step in steps(settled_demo("explain", *line, "--format", "json").json):
            assert {"name", "value", "unit", "formula", "clause", "inputs"} <= set(step)
            for source in (
                step.get("sources", ())
                if step["name"] in ("price", "quantity", "mwh", "billable_mwh", "curtailed_mw")
                else ()
            ):
                if source["file"] not in files:
                    text = settled_demo.text(source["file"])
                    assert hashlib.sha256(text.encode()).hexdigest() == source["sha256"]
                    files[source["file"]] = text.splitlines()
                cells = files[source["file"]][source["rows"][0] - 1].split(",")
                assert (
                    any(cell.lstrip("-").replace(".", "").isdigit() and float(cell) == step["value"] for cell in cells)
                    or not step["value"]
                )
    assert len(files) >= 6


def test_depth_cuts_the_tree(settled_demo):
    tree = settled_demo("explain", *PER, "--depth", 1, "--format", "json").json
    assert all(step["inputs"] == [] and step["truncated"] for step in tree["inputs"])


def test_a_mistyped_name_suggests_the_near_ones(settled_demo):
    said = settled_demo("explain", "2015-02", "rmr", "HARBOR_2", "fule_cost")
    assert said.status == 2 and "Did you mean fuel_cost" in said.err
    assert "QUARRY_CC" in settled_demo("explain", "2015-09", "per", "quary_cc", "per_adjustment").err
    assert "--party" in settled_demo("explain", "2015-02", "cpm", "CPM-2", "cost_allocation").err


def test_a_past_run_explains_itself_and_diff_gives_old_beside_new(demo):
    then = demo("explain", *PER, "--format", "json").json
    demo.put("isone_prices/later.csv", "location,interval_start,price\nHUB,2015-08-17 16:00,940.05\n")
    demo.put(
        "outages/later.csv",
        "outage_id,resource_id,kind,start,end,curtailed_mw\n"
        "OUT-101,MESA_CC,forced,2015-01-13 06:20,2015-01-14 15:30,480\n",
    )
    demo.put("parameters/later.csv", "name,from_date,value\ndrp.baseline_drop_highest,2005-08-01,3\n").run()
    assert (
        demo("explain", *PER, "--as-of", 1, "--format", "json").json
        == then
        != demo("explain", *PER, "--format", "json").json
    )
    said = demo("diff", 1, 2, "--format", "json")
    causes = {
        (c["program"], why["dataset"], why["column"], why["old"]["value"], why["new"]["value"])
        for c in said.json
        for why in c["causes"]
    }
    assert said.status == 1 and all(change["causes"] for change in said.json)
    assert causes == {
        ("per", "isone_prices", "price", "1240.05", "940.05"),
        ("cpm", "outages", "end", "2015-01-14 15:00 PST", "2015-01-14 15:30 PST"),
        ("drp", "parameters", "value", "1", "3"),
    }
    assert demo("diff", 2, 2).status == 0 and demo("diff", 1, 9).status == 2


@pytest.mark.parametrize("program", ["cpm", "rmr", "drp", "per"])
def test_the_lines_that_use_a_row_are_those_whose_lineage_leads_to_it(settled_demo, program):
    assert check_uses(settled_demo.ledger, program, rows_of_a_file=2) >= 8


def test_uses_answers_the_reverse_question(settled_demo):
    def users(file, start):
        row = next(n for n, line in enumerate(settled_demo.text(file).splitlines(), 1) if line.startswith(start))
        return {
            (line["month"], line["subject"], line["charge"])
            for line in settled_demo("uses", file, "--row", row, "--format", "json").json
        }

    assert users("isone_prices/isone_prices.csv", "HUB,2015-08-17 16") == {
        ("2015-09", name, "per_adjustment") for name in ("QUARRY_CC", "MILL_CT")
    }
    assert users("outages/outages.csv", "OUT-104") == {
        ("2015-02", "CPM-2", charge) for charge in ("capacity_payment", "cost_allocation")
    }
    assert users("meter_data/drp_meters.csv", "00931,2005-07-17 03") == set()
