"""The present-day demo tells of a short statement and its claim, in commands that run as they are printed."""

import csv
import io
import shlex

from tests.desk import capsettle


def run_all(text):
    """Run each indented command but `serve`, which never ends, and return what each said."""
    commands = [shlex.split(line)[1:] for line in text.splitlines() if line.startswith(" ") and "capsettle " in line]
    said = {tuple(words[:3]): capsettle(*words) for words in commands if words[0] != "serve"}
    assert said and all(one.status == 0 for one in said.values()), said
    return "".join(one.out + one.err for one in said.values())


def test_the_demo_s_commands_lead_from_a_short_statement_to_its_recovery(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = capsettle("demo", "--today", "my demo")
    printed = made.out + made.err
    assert made.status == 0 and "synthetic" in printed
    assert "finding" not in printed.lower() and "warning" not in printed.lower()
    # Three of 31 days of 200 MW at $6.25 a kW-month.
    assert "120,967.74 below ours" in run_all(printed.partition("Try next")[2])

    monkeypatch.chdir(tmp_path / "my demo")
    story = (tmp_path / "my demo" / "README.txt").read_text(encoding="utf-8")
    run_all("\n".join(line for line in story.splitlines() if "claim open" not in line))
    (claim,) = csv.DictReader(io.StringIO(capsettle("claims", "--format", "csv").out))
    assert (claim["claimed"], claim["recovered"], claim["state"]) == ("120967.74", "120967.74", "granted")
    assert capsettle("status", "--check").status == 0
    assert capsettle("verify").status == 0
