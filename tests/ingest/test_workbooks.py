"""A workbook says more than its cells' values."""

import io

import openpyxl
import pytest
import xlsxwriter
import xlwt

from tests.ingest.shown import shown

UNITS = [["resource_id", "owner", "pmax_mw", "pmin_mw"], ["A", "X", 100, 1], ["B", "Y", 50, 1]]
RATES = [["quarter_start", "rate"], ["2026-07-01", 0]]


def xlsx(rows, change, **options):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        change(sheet, book)
    return buffer.getvalue()


def by_openpyxl(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def second_sheet(rows):
    def add(_, book):
        (sheet := book.add_worksheet("Old")).hide()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)

    return add


def test_a_formula_that_was_never_calculated_is_refused_where_it_is_read(read, refusal):
    zero = xlsx(UNITS, lambda sheet, _: sheet.write_formula("D2", "=6+4"))
    assert "cell D2 holds a formula" in refusal("resources", zero)
    assert "cell C4 holds a formula" in refusal("resources", by_openpyxl([*UNITS, ["C", "Z", "=SUM(1,2)", 1]]))
    assert "cell B4 holds a formula" in refusal("resources", by_openpyxl([*UNITS, ["C", "=B2", 5, 1]]))
    calculated = xlsx(UNITS, lambda sheet, _: sheet.write_formula("D2", "=6+4", None, 10))
    assert shown(read("resources", calculated), "pmin_mw") == ["10", "1"]
    for label in ("Total", None):
        assert len(shown(read("resources", by_openpyxl([*UNITS, [label, None, "=SUM(C2:C3)"]])))) == 2
    then = read("resources", zero, archived=True, edition=2)
    assert shown(then, "pmin_mw") == ["0", "1"] and "would now be refused" in then.doubts[0]


@pytest.mark.parametrize(("value", "form"), [(0.0675, "0.00%"), (6.75, '0.00"%"'), (6.75, "0.00\\%"), (6.75, "0.00")])
def test_a_rate_is_read_as_it_is_shown(read, value, form):
    content = xlsx(RATES, lambda sheet, book: sheet.write("B2", value, book.add_format({"num_format": form})))
    assert shown(read("interest_rates", content), "rate") == ["6.75"]
    then = read("interest_rates", content, archived=True, edition=2)
    assert shown(then, "rate") == [str(value)] and bool(then.doubts) == (value != 6.75)


def test_merged_text_belongs_to_each_row_and_a_merged_number_is_refused(read, refusal):
    owners = xlsx(UNITS, lambda sheet, _: sheet.merge_range("B2:B3", "X"))
    assert shown(read("resources", owners), "owner") == ["X", "X"]
    assert "merged cells C2:C3" in refusal("resources", xlsx(UNITS, lambda sheet, _: sheet.merge_range("C2:C3", 9)))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda sheet, _: sheet.set_row(2, None, None, {"hidden": True}), "row 3 is hidden"),
        (lambda sheet, _: sheet.set_column("C:C", None, None, {"hidden": True}), "'pmax_mw' is hidden"),
        (second_sheet(UNITS), "hidden sheet Old"),
        (second_sheet([["lookup", "list"]]), None),
        (lambda sheet, _: sheet.set_column("F:XFD", None, None, {"hidden": True}), None),
        (lambda sheet, _: sheet.write(29_000, 990, "stray"), None),
    ],
)
def test_what_is_hidden_is_a_finding_if_it_bears_on_the_rows(read, change, said):
    contents = read("resources", xlsx(UNITS, change))
    assert shown(contents, "resource_id") == ["A", "B"]
    assert [said in doubt for doubt in contents.doubts] == [True] * bool(said)


def test_an_id_that_may_have_lost_digits_is_refused(refusal):
    assert "cell A2 holds a number of more" in refusal("resources", xlsx(UNITS, lambda s, _: s.write("A2", 10**16 + 1)))
    assert "has rounded" in refusal("resources", ",".join(UNITS[0]) + "\n1.23457E+18,X,1,1")


def test_serials_count_from_the_workbooks_own_day_zero(read):
    # From 1904-01-01 to 2026-07-01 are 122 years with 31 leap days, and 181 days.
    content = xlsx([RATES[0], [122 * 365 + 31 + 181, 7]], lambda *_: None, date_1904=True)
    assert shown(read("interest_rates", content)) == ["2026-07-01 7"]


def test_the_old_format_says_the_same(read):
    sheet = (book := xlwt.Workbook()).add_sheet("Rates")
    sheet.write(0, 0, "quarter_start"), sheet.write(0, 1, "rate"), sheet.write(1, 0, "2026-07-01")
    sheet.write(1, 1, 0.0675, xlwt.easyxf(num_format_str="0.00%"))
    sheet.row(1).hidden = True
    book.save(buffer := io.BytesIO())
    contents = read("interest_rates", buffer.getvalue())
    assert shown(contents) == ["2026-07-01 6.75"] and "row 2 is hidden" in contents.doubts[0]
