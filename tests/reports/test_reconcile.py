from decimal import Decimal

import openpyxl

from assets.reports.counterparty.mapping import Mapping
from assets.reports.counterparty.statement import read_statement


def test_our_own_lines_agree(settled_demo, tmp_path):
    (path := tmp_path / "theirs.csv").write_text(settled_demo("lines", "--format", "csv").out)
    assert settled_demo("reconcile", path).status == 0


def test_missing_extra_and_differing_lines_largest_first(settled_demo, tmp_path):
    ours = {key[2:]: amount for key, amount in settled_demo.all_lines().items() if key[:2] == ("2015-02", "cpm")}
    missing, differing = ("Mesa Generation", "CPM-1", "capacity_payment"), ("Ridge Energy", "ED-1", "capacity_payment")
    theirs = ours | {differing: ours[differing] + Decimal("0.01"), ("New", "CPM-9", "capacity_payment"): Decimal(-50)}
    del theirs[missing]
    rows = [
        f'Feb 2015,{party},{subject},{charge},"${amount:,.2f}"' for (party, subject, charge), amount in theirs.items()
    ]
    (path := tmp_path / "theirs.csv").write_text("\n".join(["Period,Party,Subject,Charge,Net", *rows]))
    (tmp_path / "layout.toml").write_text('[columns]\nmonth = "Period"\namount = "Net"\n[values]\nprogram = "CPM"')
    said = settled_demo("reconcile", path, "--format", "json")
    assert said.status == 1
    assert [(row["finding"], Decimal(row["difference"])) for row in said.json] == [
        ("missing", -ours[missing]),
        ("extra", -50),
        ("differs", Decimal("0.01")),
    ]
    assert len(settled_demo("reconcile", path, "--tolerance", "0.01", "--format", "json").json) == 2


def test_a_mapping_must_be_utf_8_with_or_without_a_mark(settled_demo, tmp_path):
    text = settled_demo("lines", "--format", "csv").out.replace("capacity_payment", "Capacité")
    (path := tmp_path / "theirs.csv").write_text(text, encoding="utf-8")

    def reconciled(encoding):
        (mapping := tmp_path / "names.toml").write_text('[charges]\n"Capacité" = "capacity_payment"', encoding)
        return settled_demo("reconcile", path, "--mapping", mapping)

    assert reconciled("utf-8").status == reconciled("utf-8-sig").status == 0
    said = reconciled("cp1252")
    assert said.status == 1 and "names.toml is not UTF-8" in said.err and not said.out


def test_a_hidden_sheet_of_a_statement_is_named(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("More")):
        sheet.append(["month", "subject", "amount"]), sheet.append(["2016-01", "A", 1])
    book["More"].sheet_state = "hidden"
    book.save(tmp_path / "theirs.xlsx")
    statement = read_statement(tmp_path / "theirs.xlsx", Mapping())
    assert statement.rows.height == 1 and any("More is hidden" in warning for warning in statement.warnings)
