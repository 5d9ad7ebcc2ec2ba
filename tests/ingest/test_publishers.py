"""Small synthetic files in each publisher's layout."""

import gzip
import io
import zipfile
from datetime import UTC, date, datetime

import pytest
import xlsxwriter

from tests.desk import table


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "m/d/yy h:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name.replace("__", " "))
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return buffer.getvalue()


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


@pytest.mark.parametrize(("day", "price"), [("2015-11-01", 25), ("2016-11-06", 50)])
def test_smd_autumn_hour_stands_for_both_and_was_a_sum_through_2015(read, day, price):
    tables = read(
        "published/x.csv", table("Date,Hour,RT_LMP,SYSLoad", [(day, 1, 10, 900), (day, 2, 50, 800), (day, 3, 30, 700)])
    ).tables
    assert tables["isone_prices"].sort("interval_start").select("location", "price", "src_row").rows() == [
        ("HUB", 10, 2),
        ("HUB", price, 3),
        ("HUB", price, 3),
        ("HUB", 30, 4),
    ]
    assert tables["isone_load"].sort("interval_start")["mwh"].to_list() == [900, 800, 800, 700]


def test_smd_spring_placeholder_is_dropped_and_the_sheet_names_the_zone(read, refusal):
    rows = [("Date", "Hr_End", "RT_LMP"), *((datetime(2019, 3, 10), hour, hour * 10) for hour in (1, 2, 3, 4))]
    prices = read("published/x.xlsx", workbook(Notes=[["Notes"]], NEMASSBOST=rows)).tables["isone_prices"]
    assert prices.select("location", "interval_start", "price").rows() == [
        ("NEMA", utc("2019-03-10 05:00"), 10),
        ("NEMA", utc("2019-03-10 06:00"), 30),
        ("NEMA", utc("2019-03-10 07:00"), 40),
    ]
    assert "does not say which" in refusal("published/x.xlsx", workbook(Sheet1=rows))


def test_a_publisher_may_add_a_column_move_its_header_and_put_text_among_the_data(read):
    text = (
        "A new title\n\nNew,Date,Hour,RT_LMP\nx,2016-06-01,1,10\n,Prices below are preliminary,,\nx,2016-06-01,2,20\n"
    )
    contents = read("published/2016_smd_ME.csv.gz", gzip.compress(text.encode()))
    assert contents.tables["isone_prices"].select("location", "price", "src_row").rows() == [
        ("ME", 10, 4),
        ("ME", 20, 6),
    ]
    assert "row 5" in contents.warnings[0]


def tagged(title, header, rows, count=None):
    return "\n".join(
        [
            f'"C","{title}"',
            f'"H",{header}',
            '"H","Date","HE"',
            *(f'"D",{row}' for row in rows),
            f'"T","{count or len(rows)} lines"',
        ]
    )


def test_tagged_reports(read, refusal):
    header = '"Date","Hour Ending","Location ID","Location Name","Location Type","Locational Marginal Price"'
    rows = [f'"11/06/2016","{hour}",4001,".Z.MAINE","LOAD ZONE",{price}' for hour, price in (("02", 5), ("02X", 6))]
    prices = read("published/x.csv", tagged("Real-Time LMP Report", header, rows)).tables["isone_prices"]
    assert prices.select("location", "interval_start").rows() == [
        ("ME", utc("2016-11-06 05:00")),
        ("ME", utc("2016-11-06 06:00")),
    ]
    assert "real-time prices" in refusal("published/x.csv", tagged("Day-Ahead LMP Report", header, rows))
    assert "counts 3 rows" in refusal("published/x.csv", tagged("Real-Time LMP Report", header, rows, 3))
    monthly = tagged(
        "Monthly PER",
        '"Trading Month","Capacity Zone ID","Capacity Zone Name","Monthly PER"',
        ['"08/01/2016",8500,"Rest-of-Pool",2.5'],
    )
    assert read("published/x.csv", monthly).tables["per_history"].row(0)[:3] == ("Rest-of-Pool", "2016-08", 2.5)


def test_ice_eia_and_fred(read):
    ice = [
        ("Price hub", "Trade date", "Delivery start date", "Delivery \nend date", "Wtd avg price $/MMBtu"),
        ("Hub", *(datetime(2016, 1, d) for d in (8, 9, 11)), 4.5),
    ]
    assert read("published/x.xlsx", workbook(A=ice)).tables["fuel_indices"].row(0)[:6] == (
        "Hub",
        date(2016, 1, 8),
        4.5,
        "$/MMBtu",
        date(2016, 1, 9),
        date(2016, 1, 11),
    )
    eia = [
        ("Back",),
        ("Sourcekey", "OIL", "JET"),
        ("Date", "Oil (Dollars per Barrel)", "Jet (Dollars per Gallon)"),
        (datetime(2016, 1, 4), 40, None),
        (datetime(2016, 1, 5), None, 1.1),
    ]
    rows = read("published/x.xlsx", workbook(Data__1=eia)).tables["fuel_indices"]
    assert rows.select("index", "price", "unit", "src_row").rows() == [
        ("OIL", 40, "$/bbl", 4),
        ("JET", 1.1, "$/gal", 5),
    ]
    assert read("published/x.csv", "observation_date,MPRIME\n2024-01-01,8.50\n2024-02-01,.\n").tables[
        "prime_rates"
    ].select("month", "rate").rows() == [("2024-01", 8.5)]


def test_the_daily_outage_workbook(read):
    header = [
        "OUTAGE MRID",
        None,
        "RESOURCE ID",
        "OUTAGE TYPE",
        "NATURE OF WORK",
        "CURTAILMENT START DATE TIME",
        None,
        "CURTAILMENT END DATE TIME",
        "CURTAILMENT MW",
    ]
    start = datetime(2024, 7, 2, 6)
    rows = [
        (1, None, "R", "FORCED", "AMBIENT_DUE_TO_TEMP", start, None, datetime(2024, 7, 2, 23, 59), 5),
        (2, None, "R", "FORCED", "AMBIENT_NOT_DUE_TO_TEMP", start, None, datetime(2024, 7, 2, 9), 5),
        (3, None, "R", "PLANNED", "PLANT_MAINTENANCE", start, None, None, 5),
    ]
    outages = read(
        "published/x.xlsx", workbook(PREV_DAY_OUTAGES=[[], [None, "Trade Date : 7/3/2024"], *[[]] * 7, header, *rows])
    ).tables["outages"]
    assert outages.select("outage_id", "kind", "end", "reported_on", "src_row").rows() == [
        ("1", "ambient_temperature", utc("2024-07-03 07:00"), date(2024, 7, 3), 11),
        ("2", "ambient_other", utc("2024-07-02 16:00"), date(2024, 7, 3), 12),
        ("3", "maintenance", utc("2024-07-04 07:00"), date(2024, 7, 3), 13),
    ]


def test_oasis_uses_gmt_and_only_actual_tac_load(read, refusal):
    rows = [
        ("2016-11-06T09:00:00-00:00", 25, market, area, 7)
        for market in ("ACTUAL", "DAM")
        for area in ("SCE-TAC", "AVA")
    ]
    loads = read(
        "published/x.zip", zipped(a=table("INTERVALSTARTTIME_GMT,OPR_HR,MARKET_RUN_ID,TAC_AREA_NAME,MW", rows))
    ).tables["caiso_loads"]
    assert loads.select("tac_area", "lse_id", "interval_start", "src_part").rows() == [
        ("SCE", "SCE", utc("2016-11-06 09:00"), "a")
    ]
    error = '<?xml version="1.0"?><m:OASISReport xmlns:m="m"><m:ERR_DESC>Nothing there</m:ERR_DESC></m:OASISReport>'
    assert '"Nothing there"' in refusal("published/x.zip", zipped(a=error))


@pytest.mark.parametrize("folder", ["published", "meter_data"])
def test_an_error_page_saved_in_place_of_data(refusal, folder):
    assert "web page ('503 Service Unavailable')" in refusal(
        f"{folder}/x.csv", "<!DOCTYPE html><html><title>503 Service Unavailable</title>"
    )


def espi_series(number, uom, commodity, flow, multiplier, value):
    base = f"UsagePoint/1/MeterReading/{number}"
    kind = (
        f"<uom>{uom}</uom><commodity>{commodity}</commodity><flowDirection>{flow}</flowDirection>"
        f"<powerOfTenMultiplier>{multiplier}</powerOfTenMultiplier>"
    )
    reading = f"<timePeriod><duration>900</duration><start>1451635200</start></timePeriod><value>{value}</value>"
    return (
        f'<entry><link rel="self" href="{base}"/><link rel="related" href="ReadingType/{number}"/>'
        f"<MeterReading/></entry>\n"
        f'<entry><link rel="self" href="{base}/IntervalBlock/1"/><IntervalBlock><IntervalReading>'
        f"{reading}</IntervalReading></IntervalBlock></entry>\n"
    ), f'<entry><link rel="self" href="ReadingType/{number}"/><ReadingType>{kind}</ReadingType></entry>\n'


def espi_feed():
    series = [
        espi_series(1, 72, 1, 1, 3, 5),
        espi_series(10, 72, 1, 19, -3, 1_500_000),
        espi_series(2, 169, 7, 1, 0, 99),
    ]
    return (
        "<feed>\n" + "".join(blocks for blocks, _ in series) + "".join(kind for _, kind in reversed(series)) + "</feed>"
    )


def test_espi_gives_each_reading_type_its_own_multiplier_and_subtracts_received(read):
    # Delivered 5 × 10³ Wh, less received 1,500,000 × 10⁻³ Wh. The gas series is skipped.
    rows = read("published/Home.xml", espi_feed()).tables["meter_data"]
    assert rows.select("meter_id", "interval_start", "interval_minutes", "kwh", "src_row", "src_row2").rows() == [
        ("Home", utc("2016-01-01 08:00"), 15, 3.5, 3, 5)
    ]


def test_the_three_utilities(read):
    pge = (
        "Name,X\n\nTYPE,DATE,START TIME,END TIME,IMPORT (kWh),EXPORT (kWh)\n"
        "Electric usage,2024-03-10,02:00,02:59,2,0.5\nElectric usage,2024-03-10,04:00,04:59,,\n"
    )
    sdge = (
        "UOM,kWh\nMeter Number,Date,Start Time,Duration,Consumption,Generation,Net\n"
        "007,11/6/2022,1:00 AM,60,2,0,2\n007,11/6/2022,1:00 AM,60,3,1,2\n"
    )
    period = "2024-05-22 00:00:00\u00a0to 2024-05-22 00:15:00"
    sce = "".join(
        f"Energy  {flow} time period,Usage {flow}(Real energy in kilowatt-hours)\n{period},{kwh}\n"
        for flow, kwh in (("Delivered", 1), ("Received", 0.25))
    )
    found = [
        read("published/Site.csv", text)
        .tables["meter_data"]
        .select("meter_id", "interval_start", "interval_minutes", "kwh")
        .rows()
        for text in (pge, sdge, sce)
    ]
    assert found == [
        [("Site", utc("2024-03-10 10:00"), 60, 1.5)],
        [("007", utc("2022-11-06 08:00"), 60, 2), ("007", utc("2022-11-06 09:00"), 60, 2)],
        [("Site", utc("2024-05-22 07:00"), 15, 0.75)],
    ]
