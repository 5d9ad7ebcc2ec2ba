import subprocess
import sys
from decimal import Decimal

import pytest

from tests.desk import Desk, capsettle
from validations.datasets import DATASETS


def test_init_makes_a_template_for_every_dataset_and_none_is_taken_in(tmp_path):
    assert capsettle("init", tmp_path).status == 0
    assert {path.stem for path in tmp_path.rglob("*.csv")} == set(DATASETS)
    assert (said := Desk(tmp_path)("run")).status == 0 and "no files" in said.err


def test_the_demo_stays_out_of_a_real_workspace(tmp_path):
    Desk(tmp_path).put("resources/mine.csv", "x")
    assert capsettle("demo", tmp_path).status == 2


def test_the_present_day_demo_settles_without_findings(desk):
    assert capsettle("demo", "--today", desk.workspace.root).status == 0
    # 200 MW at $6.25 a kW-month. HILL_CT provides nothing, and bears only its floor: 20 MW at $12.40 a kW-month.
    assert desk.lines("2025-07", "CSP-1", "Mesa Generation") == {"capacity_payment": "1250000.00"}
    hill = desk.lines("2025-07", "HILL_CT")
    assert Decimal(hill["performance_payment"]) + Decimal(hill["stop_loss_relief"]) == -248_000
    # The top band adds a tenth to 0.3 MW at $18,000.
    assert desk.lines("2025-07", "OFFICE_PARK")["performance_adjustment"] == "540.00"
    assert desk.findings() == []
    assert capsettle("demo", desk.workspace.root).status == 2


def test_the_workspace_comes_from_the_option_then_the_environment_then_the_folder(settled_demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert capsettle("lines").status == 2
    assert "MILL_CT" in capsettle("--workspace", settled_demo.workspace.root, "lines").out
    monkeypatch.setenv("CAPSETTLE_HOME", str(settled_demo.workspace.root))
    assert "MILL_CT" in capsettle("lines").out


def test_lines_as_csv(settled_demo):
    header, *rows = settled_demo("lines", "--format", "csv").out.splitlines()
    assert header == "month,program,party,subject,charge,amount,version"
    assert rows == sorted(rows, key=lambda row: row.split(",")[:5])
    assert "2005-07,drp,Summit Demand,CEMENT_WORKS,mnc_payment,25500.00,1" in rows


@pytest.mark.parametrize(
    "arguments", [["lines", "--month", "August"], ["run", "--program", "x"], ["lines", "--as-of", "9"], ["nonsense"]]
)
def test_wrong_usage_exits_2(settled_demo, arguments):
    assert settled_demo(*arguments).status == 2


def test_a_refused_file_says_what_where_and_what_to_do(demo):
    before = demo.all_lines()
    demo.put(
        "outages/new.csv",
        "outage_id,resource_id,kind,start,end,curtailed_mw\nX,MESA_CC,forced,2015-01-02,2015-01-03,lots\n",
    )
    for said in (demo("run"), demo("run")):
        assert said.status == 1
        assert "outages/new.csv: row 2, column curtailed_mw: 'lots' is not a number; write it like" in said.err
        assert (
            "cpm 2015-01 to 2015-02" in said.err and "rmr 2015-01 to 2015-03" in said.err and "per 2015" not in said.err
        )
    assert demo.all_lines() == before


def test_check_tries_a_file_without_taking_it_in(tmp_path):
    (path := tmp_path / "export.csv").write_text(
        "meter_id,interval_start,kwh\nM,2016-01-01 00:00,4\nM,2016-01-01 01:00,5\n"
    )
    assert capsettle("check", path, "--format", "json").json == [
        {
            "dataset": "meter_data",
            "rows": 2,
            "first": "2016-01-01 00:00 PST",
            "last": "2016-01-01 01:00 PST",
            "total": 9,
            "of": "kwh",
        }
    ]
    path.write_text(path.read_text() + "M,soon,6\n")
    assert (said := capsettle("check", path)).status == 1 and "row 4, column interval_start" in said.err
    assert list(tmp_path.iterdir()) == [path]


def test_reading_imports_none_of_the_heavy_libraries(settled_demo):
    script = """
import sys
from capsettle.cli import run
for words in ("run", "status", "lines", "history", "explain 2015-09 per MILL_CT per_adjustment"):
    assert run([*words.split(), "--workspace", sys.argv[1]]) == 0
sys.exit(", ".join({"dagster", "dbt", "pandera", "great_expectations", "pandas", "matplotlib"} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script, settled_demo.workspace.root], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
