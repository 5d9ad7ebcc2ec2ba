"""The figures that RMR's schedules derive where a user leaves them empty. rmr_contract.py gives the round numbers."""

import pytest

from assets.programs.common.periods import months_between
from tests.desk import hours, table
from tests.scenarios.rmr_contract import contract
from tests.scenarios.test_rmr import CONDITION_1, EMISSIONS

MONTHS, NOON = ("2015-01", "2015-02"), "2015-01-14 12:00"
SHARED = {"technology": "hydro", "afrr": "", "facility": "POOL"}
UNITS = {
    "SMALL": SHARED | {"max_mwh": 100_000},
    "LARGE": SHARED | {"max_mwh": 300_000},
    "HISTORY": {"technology": "hydro", "other_outage_hours": ""},
    "BILLED": {},
    "DEFAULTS": CONDITION_1,
    "RANGE": {},
    "LIFO": {},
    "EMITS": {},
    "STEAM": {"technology": "geothermal"},
    "RESERVES": {"technology": "hydro", **CONDITION_1},
}
GENERATION = [
    *((name, NOON, 100, 100) for name in ("RANGE", "LIFO", "EMITS")),
    ("LIFO", "2015-02-14 12:00", 100, 100),
    *(("STEAM", f"2015-01-14 {hour}:00", 100, 100) for hour in (12, 13, 14)),
]


def field_mw(hour):
    """Twelve hours at 9 MW hold only one period, so the five are 9, 4.5 (half at 9), 3, 3 and 3: a mean of 4.5."""
    return 9 if (hour.month, hour.day) == (8, 1) and hour.hour < 12 else 3 if hour.month == 10 else 0


def write(desk):
    past = months_between("2013-07", "2014-06")
    return contract(
        desk,
        UNITS,
        GENERATION,
        MONTHS,
        **EMISSIONS,
        rmr_facilities="""
            facility_id,year,sc_rate,aca_rate,gas_area,transport_rate,afrr,afrr_basis
            POOL,2015,0,0,,,8000000,mwh
            DEFAULTS,2015,0,0,area,0.9,,
            DEFAULTS,2014,0,0,area,0.535,,
        """,
        rmr_months="facility_id,month,energy_price\nBILLED,2015-01,\nLIFO,2015-01,50\nLIFO,2015-02,50\n",
        rmr_outage_history=table(
            "resource_id,month,other_outage_hours",
            [
                ("HISTORY", month, 700 if month in ("2009-06", "2014-07") else 200)
                for month in months_between("2009-06", "2014-07")
            ],
        ),
        rmr_auxiliary_power=table(
            "facility_id,month,cost,mwh",
            [
                ("BILLED", "2015-01", 9000, 100),
                *(("DEFAULTS", month, 100, 1 if month < "2014" else 3) for month in past),
            ],
        ),
        rmr_startups="resource_id,start,hours_offline,dispatched\nBILLED,2015-01-05 06:00,20,true\n",
        fuel_indices="index,date,price,unit,flow_start,flow_end\nGAS,2013-06-28,4,$/MMBtu,2013-07-01,2014-12-31\n",
        rmr_oil_ranges="index,date,low,high,unit\nJ,2015-01-13,56,57,$/bbl\n",
        rmr_oil_burns="""
            resource_id,start_date,end_date,fuel,jet_index
            RANGE,2015-01-14,2015-01-14,jet,J
            LIFO,2015-01-01,2015-02-28,residual,
        """,
        rmr_oil_purchases="facility_id,date,barrels,price\nLIFO,2014-01-01,100,20\nLIFO,2015-01-20,60,50\nLIFO,2015-02-03,30,70\n",
        rmr_metered_fuel="""
            facility_id,month,fuel,unit,opening_stock,delivered,closing_stock
            LIFO,2015-01,residual,bbl,100,60,120
            LIFO,2015-02,residual,bbl,120,30,50
        """,
        rmr_emission_months=table("resource_id,month,reclaim_rate", [("EMITS", month, "") for month in MONTHS]),
        rmr_reclaim_sales="""
            sale_id,date,pounds,price
            OLD,2014-11-01,1000,99
            FIRST,2014-11-02,3000,2
            LAST,2015-01-31,1000,6
            NEXT,2015-02-01,1000,99
        """,
        meter_data=table(
            "meter_id,interval_start,mwh", [("STEAM", h, field_mw(h)) for h in hours("2014-07-01", "2015-01-01")]
        ),
        rmr_steam_fields="facility_id,year,january_june_mw,test_mwh\nSTEAM,2015,1.5,9882\n",
        rmr_field_losses="""
            resource_id,start,end,cause,limit_before_mw,limit_during_mw
            STEAM,2015-12-31 00:00,2016-03-01 00:00,retirement,30,10
        """,
        rmr_reserved_energy=table("facility_id,month,reserved_mwh", [("RESERVES", month, "") for month in MONTHS]),
        rmr_requested_energy=table(
            "resource_id,month,requested_mwh",
            [
                ("RESERVES", f"{year}-{month}", mwh)
                for year, mwh in ((2011, 9999), (2012, 300), (2013, 600), (2014, 900))
                for month in ("01", "02")
            ],
        ),
    )


@pytest.fixture(scope="module")
def settled(new_desk):
    desk = write(new_desk())
    desk.run()
    assert not desk.held() and not desk.refused()
    return desk


@pytest.mark.parametrize(
    ("unit", "month", "charge", "amount"),
    [
        # A quarter and three quarters of $1,000 an hour.
        ("SMALL", "2015-01", "availability_payment", "186000.00"),
        ("LARGE", "2015-01", "availability_payment", "558000.00"),
        # 12 × 200 hours a year leave 6,000 Target Available Hours: 744 × 8,000,000 ÷ 6,000
        ("HISTORY", "2015-01", "availability_payment", "992000.00"),
        # 600 of fuel, and 2 MWh at 9,000 ÷ 100
        ("BILLED", "2015-01", "startup_payment", "780.00"),
        # Gas was 1.02 × 4, with transport of 0.90 for 4,417 hours and 0.535 for 4,343: 4.7990416. Power was 1,200 ÷ 24.
        ("DEFAULTS", "2015-01", "prepaid_startup_charge", "579.90"),
        # 1,071 MMBtu at 56.50 ÷ 5.65
        ("RANGE", "2015-01", "fuel_cost", "10710.00"),
        # The tank gave 40 barrels, of the lot at $50. Then 100: 30 at $70, the other 20 at $50, and 50 at $20.
        ("LIFO", "2015-01", "fuel_cost", "2000.00"),
        ("LIFO", "2015-02", "fuel_cost", "4100.00"),
        # The rate is (6,000 + 6,000) ÷ 4,000, on 20 lb; and fees of 191.40.
        ("EMITS", "2015-01", "emissions_cost", "251.40"),
        # (4.5 + 1.5) ÷ 2 × 8,760 × 0.4 − 9,882 − 20 × 24 = 150 MWh, so only the third hour begins above it.
        ("STEAM", "2015-01", "fuel_cost", "1600.00"),
        # 600 MWh are reserved in each month, and 20% of February's is carried into it.
        ("RESERVES", "2015-02", "unused_emission_reserve_payment", "1200.00"),
    ],
)
def test_worked_lines(settled, unit, month, charge, amount):
    assert settled.lines(month, unit)[charge] == amount


def test_every_tree_recomputes(settled):
    assert settled.recompute_every_line() > 30


@pytest.mark.parametrize(
    ("dataset", "row", "said"),
    [
        ("rmr_outage_history", "HISTORY,2012-03", "add 2012-03 to rmr_outage_history"),
        ("rmr_auxiliary_power", "BILLED", "rmr_months has no energy_price"),
        ("rmr_oil_purchases", "LIFO,2014", "has burned more No. 6 oil than rmr_oil_purchases gives it"),
        ("rmr_requested_energy", "RESERVES,2013-02", "add 2013-02 of RESERVES to rmr_requested_energy"),
        ("meter_data", "STEAM,2014-09-09", "has no july_december_mw"),
        ("rmr_facilities", "POOL", "rmr_units has no afrr"),
    ],
)
def test_a_record_that_is_missing_holds_the_month(new_desk, settled, dataset, row, said):
    desk, name = new_desk(settled), f"{dataset}/corrections/more.csv"
    desk.put(name, "\n".join(line for line in desk.text(name).splitlines() if not line.startswith(row))).run()
    assert said in " ".join(desk.held().values())
