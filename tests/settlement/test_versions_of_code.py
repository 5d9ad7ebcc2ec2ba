"""Which edits to the code make months stale."""

import shutil
import subprocess
import sys

from tests.desk import ROOT

SHOW = "from assets import version as v; print(v.rules_version('cpm'), v.rules_version('per'), v.findings_version())"


def test_an_edit_to_a_check_or_a_chart_makes_no_month_stale(tmp_path):
    for name in ("assets", "validations", "dbt_project"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__", "parsed"))

    def versions(*edited):
        for name in edited:
            with (tmp_path / name).open("a") as source:
                source.write("# An edit.\n")
        return subprocess.check_output([sys.executable, "-c", SHOW], cwd=tmp_path, text=True).split()

    def changed(*edited):
        return [before != after for before, after in zip(versions(), versions(*edited), strict=True)]

    assert changed("assets/programs/cpm/checks.py") == [False, False, True]
    assert changed("validations/suspicions.py", "validations/expectations.py") == [False, False, True]
    assert changed("assets/programs/cpm/charts.py") == [False, False, False]
    assert changed("assets/programs/cpm/payment.py") == [True, False, False]
