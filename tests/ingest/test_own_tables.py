import csv
import io
from datetime import date

import pytest
import xlsxwriter

from assets.ingest.files.limits import HEADER_ROWS
from assets.samples.demo import inbox_files
from assets.samples.templates import template
from tests.ingest.savings import SAVINGS
from validations.datasets import DATASETS

RESOURCES = "resource_id,owner,pmax_mw,pmin_mw\n"


@pytest.fixture(scope="module")
def demo_files(read):
    return [(name, list(csv.reader(text.splitlines())), read(name, text)) for name, text in inbox_files().items()]


@pytest.mark.parametrize("saving", SAVINGS)
def test_saving_the_demos_files_another_way_changes_no_value(read, demo_files, saving):
    for name, rows, clean in demo_files:
        dataset = DATASETS[name.partition("/")[0]]
        saved = read(name, SAVINGS[saving](dataset, rows)).tables[dataset.name]
        assert saved.select(dataset.names).equals(clean.tables[dataset.name].select(dataset.names)), name


def test_every_template_reads(read):
    assert all(read(name, template(dataset)).tables[name].height == 1 for name, dataset in DATASETS.items())


def test_rows_are_numbered_as_an_editor_shows_them(read):
    rows = read("resources", f"Title\n\n{RESOURCES}007,A,10,1\n\n008,B,10,1\n").tables["resources"]
    assert rows.select("resource_id", "src_row").rows() == [("007", 4), ("008", 6)]


def test_a_refusal_lists_several_problems_with_row_column_and_remedy(refusal):
    said = refusal("resources", f"{RESOURCES}A,X,ten,1\nB,,10,1\nC,X,10,20\nD,X,NaN,1\n")
    for part in (
        "row 2, column pmax_mw: 'ten' is not a number",
        "row 3, column owner: needs a value",
        "row 4, column pmin_mw",
        "row 5",
    ):
        assert part in said


@pytest.mark.parametrize(
    ("dataset", "text", "setting", "layout", "column", "value"),
    [
        ("resources", f'{RESOURCES}A,X,"1,234",1\n', "decimal", 'decimal = "."', "pmax_mw", 1234),
        ("resources", f"{RESOURCES.replace(',', ';')}A;X;1.234;1\n", "decimal", 'decimal = ","', "pmax_mw", 1234),
        (
            "fuel_indices",
            "index;date;price;unit\nG;03/04/2016;2,5;$/gal\n",
            "date_order",
            'date_order = "dmy"',
            "date",
            date(2016, 4, 3),
        ),
        (
            "resources",
            f"{RESOURCES}A,Ѓорче,10,1\n".encode("cp1251"),
            "encoding",
            'encoding = "cp1251"',
            "owner",
            "Ѓорче",
        ),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_setting_that_settles_it(
    read, refusal, dataset, text, setting, layout, column, value
):
    assert f"put {setting} =" in refusal(dataset, text)
    assert read(dataset, text, f"[format]\n{layout}").tables[dataset][column][0] == value


def test_an_unconfirmed_us_date_is_read_with_a_warning(read):
    contents = read("holidays", "date\n7/4/2016\n")
    assert contents.tables["holidays"]["date"][0] == date(2016, 7, 4)
    assert "month/day/year" in contents.warnings[0]


def test_an_unquoted_thousands_separator_is_not_read_as_two_numbers(refusal):
    assert "more cells than the header" in refusal("resources", f"{RESOURCES}A,X,1,234,5\n")


@pytest.mark.parametrize("row", ["B,X,1,234,5", "B,X,9,5,,1"])
def test_nor_is_a_spare_cell_lost_far_down_a_large_file(read, refusal, row):
    clean = RESOURCES + "A,X,9,5\n" * HEADER_ROWS
    assert read("resources", clean).tables["resources"].select("resource_id", "pmax_mw").rows() == [("A", 9)]
    assert f"row {HEADER_ROWS + 2} has more cells than the header" in refusal("resources", f"{clean}{row}\n")


def test_a_misspelt_column_is_pointed_out(read, refusal):
    assert "rename 'pmax_mv'" in refusal("resources", "resource_id,owner,pmax_mv,pmin_mw\nA,X,1,1\n")
    assert (
        "did you mean deficiency_factor"
        in read("rmr_hours", "resource_id,interval_start,deficency_factor\nA,2016-01-01 00:00,1\n").warnings[0]
    )


def test_a_mistyped_parameter_is_refused(refusal):
    said = refusal(
        "parameters", "name,from_date,value\nper.peak_forcast_mw,2016-01-01,1\nper.missing_fuel,2016-01-01,skip\n"
    )
    assert "did you mean per.peak_forecast_mw" in said and "must be one of hold, use_other" in said


def test_one_key_with_two_values_is_refused_but_a_plain_repeat_is_not(read, refusal):
    assert "row 2 and row 3 have the same resource_id" in refusal("resources", f"{RESOURCES}A,X,10,1\nA,X,11,1\n")
    assert read("resources", f"{RESOURCES}A,X,10,1\nA,X,10.0,1\n").tables["resources"].height == 1
    readings = "meter_id,interval_start,interval_minutes,kwh\nM,2016-01-01 00:00,60,4\nM,2016-01-01 00:15,15,1\n"
    assert "row 2 and row 3 give different readings" in refusal("meter_data", readings)


def test_an_empty_reading_is_missing_not_zero(read):
    contents = read("meter_data", "meter_id,interval_start,kwh\nM,2016-01-01 00:00,4\nM,2016-01-01 01:00,\n")
    assert contents.tables["meter_data"]["kwh"].to_list() == [4]
    assert "row 3, column kwh: is empty" in contents.warnings[0]


def test_a_layout_maps_columns_and_supplies_values(read):
    layout = '[columns]\ninterval_start = "When"\nkw = "Power"\n[values]\nmeter_id = "{file}"\ninterval_minutes = 15'
    for folder in ("meter_data", "published"):
        rows = read(f"{folder}/Site 7.csv", "When,Power\n1/31/2016 0:15,8\n", layout).tables["meter_data"]
        assert rows.select("meter_id", "interval_minutes", "kw").rows() == [("Site 7", 15, 8)]


@pytest.mark.parametrize(
    ("layout", "said"),
    [("[columns", "not valid TOML"), ("[colums]\na='b'", "not a section"), ("[values]\nowmer='X'", "not a column")],
)
def test_a_bad_layout_is_refused(refusal, layout, said):
    assert said in refusal("resources", f"{RESOURCES}A,X,10,1\n", layout)


def curve_workbook(write):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet("Curves")
        sheet.write_row(0, 0, ["resource_id", "year", "form", "a", "b", "c", "d", "e"])
        sheet.write_row(1, 0, ["A", 2016, "Polynomial", 1.25e-10, 0, 9, 100])
        write(sheet)
    return buffer.getvalue()


def test_a_workbook_keeps_a_tiny_coefficient(read):
    assert read("rmr_heat_curves", curve_workbook(lambda sheet: None)).tables["rmr_heat_curves"]["a"][0] == 1.25e-10


def test_an_error_in_an_optional_cell_is_not_taken_for_empty(refusal):
    said = refusal("rmr_heat_curves", curve_workbook(lambda sheet: sheet.write_formula(1, 7, "=1/0", None, "#DIV/0!")))
    assert "sheet Curves, row 2, column e" in said


@pytest.mark.parametrize(("name", "said"), [("outages", []), ("resources", ["it has no rows of data"])])
def test_a_header_alone_is_a_warning_unless_the_dataset_is_sparse(read, name, said):
    contents = read(name, ",".join(DATASETS[name].names))
    assert (contents.tables[name].height, contents.warnings) == (0, said)
