"""Adds a program to a copy of the checkout, by the steps in docs/architecture.md, and edits no file that was there."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.desk import ROOT, Desk

PROGRAM = {
    "assets/programs/toll/program.toml": """
title = "Toll"
subject = "Line"
time_zone = "America/New_York"
year_starts = 6
""",
    "assets/programs/toll/parameters.csv": """
name,from_date,to_date,value,kind,unit,clause,description
toll.rate,,,2.5,number,$/MW-month,Invented tariff 1,The toll
""",
    "assets/programs/toll/__init__.py": """
from assets.programs.common.adjustments import declare_adjustments
from assets.programs.common.program import Program
from assets.determinants.rulebook import RuleBook, Table
from validations.programs import PROFILES

RULES = RuleBook("toll", PROFILES["toll"].time_zone)
line = RULES.add(Table("line", ("line_id",), dataset="toll_lines", subject="line_id"))
line.charge("toll", "Invented tariff 1", "The month's toll", "mw * toll.rate")
declare_adjustments(RULES)
PROGRAM = Program(
    RULES,
    ("stg_toll_lines",),
    lambda inputs: inputs.rows("stg_toll_lines")["month"].to_list(),
    lambda calculation, month: calculation.put(line, month.rows("stg_toll_lines")),
    cumulative=True,
)
""",
    "validations/datasets/toll.py": """
from validations.declare import MONTH, Dataset, identifier, quantity

COLUMNS = (MONTH, identifier("line_id", "", "L"), identifier("party", "", "P", key=False), quantity("mw", "MW", ""))
DATASETS = (Dataset("toll_lines", "Lines that pay the toll.", ("toll",), COLUMNS),)
""",
}


def test_a_new_program_is_one_folder_and_dbt_builds_from_the_checkout(tmp_path):
    checkout = tmp_path / "checkout"
    for name in ("capsettle", "assets", "orchestration", "validations", "dbt_project", "tools", "docs"):
        shutil.copytree(ROOT / name, checkout / name)
    for name, text in PROGRAM.items():
        (checkout / name).parent.mkdir(exist_ok=True)
        (checkout / name).write_text(text.lstrip())
    desk = Desk(tmp_path / "books")
    desk.give(toll_lines="month,line_id,party,mw\n2020-04,L,P,4\n2020-05,L,P,6\n2020-06,L,P,8\n")

    def run(*command, folder=checkout):
        variables = os.environ | {"PYTHONPATH": str(checkout), "CAPSETTLE_HOME": str(desk.workspace.root)}
        done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    def capsettle(*words):
        return run(sys.executable, "-c", "from capsettle.cli import main; main()", *words)

    run(sys.executable, "-m", "tools.generate")
    assert "mw × toll.rate" in (checkout / "docs/reference/toll.md").read_text()
    capsettle("run")
    assert "PASS=" in run(Path(sys.executable).with_name("dbt"), "build", folder=checkout / "dbt_project")
    assert (checkout / "dbt_project/target").exists() and "Nothing is new" in capsettle("run")
    lines = json.loads(capsettle("lines", "--program", "toll", "--format", "json"))
    assert [line["amount"] for line in lines] == ["10.00", "15.00", "20.00"]
    # Its year starts in June, so May builds on April, and June on neither.
    desk.put("toll_lines/later.csv", "month,line_id,party,mw\n2020-04,L,P,2\n")
    said = capsettle("run")
    assert "Settling toll 2020-05" in said and "Settling toll 2020-06" not in said
    assert "Wrote 3 statement" in capsettle("report")
    assert "Verified" in capsettle("verify", capsettle("dispute", "2020-04", "toll", "L").splitlines()[0])
