"""The parts of the schedules that an ordinary contract does not reach. rmr_contract.py gives the round numbers."""

import pytest

from tests.desk import table
from tests.scenarios.rmr_contract import contract

NOON, ONE, TWO = (f"2015-01-14 {hour}:00" for hour in (12, 13, 14))
CONDITION_1 = {"condition": 1, "option_factor": 0.5}
OUTSIDER = dict.fromkeys(("condition", "afrr"), "")
UNITS = {
    "PENALTY": {"condition": 1, "option_factor": 0.2},
    "DISTILLATE": {},
    "JET": {},
    "RESIDUAL": {},
    "OWN_METER": {"facility": "SHARED"},
    "SHARES": {"facility": "SHARED"},
    "NEIGHBOR": {"facility": "SHARED", **OUTSIDER},
    "EMITS": CONDITION_1,
    "PREEMPTED": CONDITION_1,
    "STEAM": {"technology": "geothermal", "max_startups": 1, "excess_option": "B", "max_mwh": 1, **CONDITION_1},
    "HYDRO_A": {"technology": "hydro", "max_mwh": 150},
    "HYDRO_B": {"technology": "hydro", "max_mwh": 10, "max_startups": 2, "excess_option": "B"},
    "PUMPED_B": {"technology": "pumped_storage", "max_mwh": 10, "max_startups": 1, "excess_option": "B"},
    "CONDENSER_B": {"technology": "condenser", "max_service_hours": 1.25, "excess_option": "B"},
    "LEAD": {},
}
GENERATION = [
    *((name, NOON, 100, 100) for name in ("DISTILLATE", "JET", "RESIDUAL", "OWN_METER", "SHARES", "PUMPED_B")),
    ("NEIGHBOR", NOON, 100, 0),
    ("EMITS", NOON, 100, 50),
    ("EMITS", ONE, 100, 100),
    *((name, hour, 100, 100) for name in ("STEAM", "HYDRO_A", "HYDRO_B") for hour in (NOON, ONE, TWO)),
]
POLLUTANTS = ("nox", "organic_gases", "sulfur_oxides", "particulates", "carbon_monoxide")
EMISSIONS = {
    "rmr_emission_curves": (
        "resource_id,year,nox_a,nox_b,nox_c,heat_a,heat_b,heat_c,heat_d\nEMITS,2015,0.001,0.1,0,0,0,10,0\n"
    ),
    "rmr_pollutants": table(
        "facility_id,year,pollutant,lb_per_mmcf,opening_tons",
        [("EMITS", 2015, name, 1000, 24.2) for name in POLLUTANTS],
    ),
    "rmr_emission_fees": table(
        "pollutant,from_date,from_tons,fee_per_ton",
        [(name, "2014-07-01", *tier) for name in POLLUTANTS for tier in ((0, 100), (25, 200))],
    ),
}


@pytest.fixture(scope="module")
def settled(new_desk):
    desk = contract(
        new_desk(),
        UNITS,
        GENERATION,
        fuel=1500,
        **EMISSIONS,
        rmr_emission_months="resource_id,month,reclaim_rate,so2_credit_cost\nEMITS,2015-01,2,11\n",
        rmr_capital_items="resource_id,year,item_id,annual_cost,surcharge_factor\nPENALTY,2015,P,800000,0.5\n",
        rmr_hours=table(
            "resource_id,interval_start,deficiency_factor,motoring_hours",
            [
                ("PENALTY", NOON, 1, ""),
                ("PENALTY", ONE, 0.5, ""),
                ("CONDENSER_B", NOON, "", 1),
                ("CONDENSER_B", ONE, "", 0.75),
            ],
        ),
        fuel_indices="index,date,price,unit\nD,2015-01-13,1.38,$/gal\nJ,2015-01-12,67.8,$/bbl\nJ,2015-01-14,999,$/bbl\n",
        rmr_oil_burns="""
            resource_id,start_date,end_date,fuel,diesel_index,jet_index,transport_rate,residual_price
            DISTILLATE,2015-01-14,2015-01-14,no2_distillate,D,J,0.5,
            JET,2015-01-14,2015-01-14,jet,,J,0.5,
            RESIDUAL,2015-01-14,2015-01-14,residual,,,0.5,50.064
        """,
        rmr_fuel_meters="resource_id,year,fuel_meter_id\nOWN_METER,2015,FM\nRESIDUAL,2015,TANK\n",
        rmr_months="facility_id,month,energy_price\nRESIDUAL,2015-01,50\n",
        rmr_metered_fuel="facility_id,month,fuel_meter_id,fuel,quantity,unit\nSHARED,2015-01,FM,gas,1000,MMBtu\nRESIDUAL,2015-01,TANK,residual,100,bbl\n",
        rmr_preempted_energy=table(
            "resource_id,interval_start,original_mwh,new_mwh,imbalance_price,penalty_price",
            [(name, TWO, 100, 60, 90, 10) for name in ("PREEMPTED", "EMITS", "STEAM", "LEAD")],
        ),
        rmr_preempted_services=f"""
            resource_id,interval_start,service,market,scheduled_mw,provided_mw,buyback_price,repa_price
            PREEMPTED,{TWO},regulation,day_ahead,30,10,8,2
            PREEMPTED,{TWO},spinning,day_ahead,5,0,4,2
        """,
        rmr_steam_fields="facility_id,year,july_december_mw,january_june_mw,test_mwh\nSTEAM,2015,1,3,6858\n",
        rmr_hydro_limits="resource_id,month,max_mwh\nHYDRO_A,2015-01,280\nHYDRO_B,2015-01,280\n",
        rmr_lead_times="resource_id,year,over_hours_offline,lead_time_hours\nLEAD,2015,8,5\nLEAD,2015,48,10\n",
        rmr_startups="""
            resource_id,start,hours_offline,dispatched,canceled_after_hours,outside_work_hours
            LEAD,2015-01-05 06:00,8,true,2,
            LEAD,2015-01-06 06:00,20,true,2,
            LEAD,2015-01-07 06:00,60,true,2,
            NEIGHBOR,2015-01-14 06:00,20,false,,
            HYDRO_B,2015-01-05 09:00,20,true,,
            HYDRO_B,2015-01-06 02:00,20,true,2,true
            HYDRO_B,2015-01-07 09:00,20,true,,
            PUMPED_B,2015-01-05 09:00,20,true,,
            PUMPED_B,2015-01-06 09:00,20,true,,
            STEAM,2015-01-05 09:00,20,true,,
            STEAM,2015-01-06 09:00,20,true,,
        """,
    )
    desk.run()
    assert not desk.held() and not desk.refused()
    return desk


WORKED = [
    # The charge is 200, so the rate of 1,000 is limited to 600. The item's 100 is under 3 × 50. 1.5 × 700
    ("PENALTY", "nonperformance_penalty", "-1050.00"),
    ("PENALTY", "availability_payment", "148800.00"),
    ("PENALTY", "surcharge_payment", "37200.00"),
    # On oil, 1,020 × 1.05 = 1,071 MMBtu. Diesel is 1.38 × 42 ÷ 5.796 = 10, and jet 67.8 ÷ 5.65 = 12: 11 + 0.50
    ("DISTILLATE", "fuel_cost", "12316.50"),
    ("JET", "fuel_cost", "13387.50"),
    # 50.064 ÷ 6.258 = 8, with no transport. The tank's 100 barrels are 625.8 MMBtu, which is under the cap.
    ("RESIDUAL", "fuel_cost", "5006.40"),
    # Own meter: 1,000 × 6. Shared meter: half of (1,500 × 6 − the neighbor's start-up, 600) = 4,200. 10,200 in halves
    ("OWN_METER", "fuel_cost", "5100.00"),
    ("SHARES", "fuel_cost", "5100.00"),
    # Each hour: 20 lb of NOx, and 0.476 tons of each pollutant, so 24.676 tons ($100), then 25.152 ($200).
    # RECLAIM 40; NOx 0.01 × fee; four others 0.476 × fee. Noon: 231.4 × 0.5. Then 422.8. SO₂: 11
    ("EMITS", "emissions_cost", "549.50"),
    # 40 × 100 − 400 MMBtu × 6 − 40 × 2.4 = 1,504; and 20 × (8 + 2) + 5 × 4 = 220
    ("PREEMPTED", "preempted_dispatch_payment", "1724.00"),
    # 1,504, less 10.4 lb × (2 + 200 ÷ 2000) = 21.84, less 4 × 0.1904 × 200 = 152.32
    ("EMITS", "preempted_dispatch_payment", "1329.84"),
    # The minimum is 2 × 8760 × 0.4 − 6,858 = 150 MWh, so only the third hour begins above it.
    ("STEAM", "fuel_cost", "1600.00"),
    # 4,000 − 40 × 16 − 96
    ("STEAM", "preempted_dispatch_payment", "3264.00"),
    # Option B: 3 × (100 + 200)
    ("STEAM", "excess_startup_payment", "900.00"),
    # 150 MWh over the year's limit takes in the 20 over the month's: 0.5 × 12 × 6 × 150
    ("HYDRO_A", "excess_energy_payment", "5400.00"),
    # Under Option B only the month's 20 MWh are paid.
    ("HYDRO_B", "excess_energy_payment", "720.00"),
    # 100 + 200 in work hours; outside them, 2 of 8 hours of 100 + 500
    ("HYDRO_B", "startup_payment", "450.00"),
    # 300 + 0.00338 × 8,000,000 ÷ 2
    ("HYDRO_B", "excess_startup_payment", "13820.00"),
    # 300 + 0.00167 × 8,000,000
    ("PUMPED_B", "excess_startup_payment", "13660.00"),
    ("PUMPED_B", "fuel_cost", "4000.00"),
    ("PUMPED_B", "excess_energy_payment", None),
    # 3 MW × 1.75 h × 50, and half as much again for the last 0.5 h
    ("CONDENSER_B", "motoring_charge", "262.50"),
    ("CONDENSER_B", "excess_motoring_charge", "37.50"),
    # 700 × (2/4 + 2/5 + 2/10)
    ("LEAD", "startup_payment", "770.00"),
    ("LEAD", "preempted_dispatch_payment", None),
    ("NEIGHBOR", "availability_payment", None),
]


@pytest.mark.parametrize(("unit", "charge", "amount"), WORKED)
def test_worked_lines(settled, unit, charge, amount):
    assert settled.lines("2015-01", unit).get(charge) == amount


def test_every_tree_recomputes(settled):
    assert settled.recompute_every_line() > 60


def test_a_unit_without_oil_or_emissions_never_sees_them(settled):
    for unit, charge in (("SHARES", "fuel_cost"), ("PREEMPTED", "preempted_dispatch_payment")):
        tree = settled("explain", "2015-01", "rmr", unit, charge, "--format", "json").out
        assert "fuel_price" in tree and "oil" not in tree and "emission" not in tree


def test_reserved_energy_is_carried_and_paid(desk):
    contract(
        desk,
        {"U": CONDITION_1},
        [("U", "2015-01-14 12:00", 100, 100), ("U", "2015-03-14 12:00", 100, 100)],
        months=("2015-01", "2015-02", "2015-03"),
        rmr_reserved_energy="facility_id,month,reserved_mwh,hybrid_mwh,carry_forward_mwh\nU,2015-01,900,,\nU,2015-02,500,850,\nU,2015-03,1500,1450,\n",
    ).run()
    # January leaves 800, of which 20% × 2,000 = 400 is carried. February leaves 50, and March 0.
    assert "unused_emission_reserve_payment" not in desk.lines("2015-03", "U")
    desk.put(
        "rmr_reserved_energy/corrections/zz.csv",
        "facility_id,month,reserved_mwh,hybrid_mwh,carry_forward_mwh\nU,2015-02,500,0,250\nU,2015-03,1500,1450,\n",
    ).run()
    # Now February leaves 900; the limit is 300, and the ISO carries 250. March leaves 200, the lesser: × $10
    assert [desk.lines(month, "U").get("unused_emission_reserve_payment") for month in ("2015-02", "2015-03")] == [
        None,
        "2000.00",
    ]


def test_emission_tiers_start_again_in_july(desk):
    months = ("2015-05", "2015-06", "2015-07")
    rates = table("resource_id,month,reclaim_rate", [("EMITS", month, 2) for month in months])
    contract(
        desk,
        {"EMITS": {}},
        [("EMITS", f"{month}-14 12:00", 100, 100) for month in months],
        months,
        **EMISSIONS,
        rmr_emission_months=rates,
    ).run()
    # 24.676 tons, 25.152, then 0.476
    assert [desk.lines(month, "EMITS")["emissions_cost"] for month in months] == ["231.40", "422.80", "231.40"]
    assert "2015-05, which is taken as the contract's start" in desk.warnings("2015-06")
    # Fuel 1,000 × 6 ÷ 100; emissions at the higher tier 422.8 ÷ 100; 2.40 of charges
    assert "no price of GAS" in desk("bids", "2015-06-20").err
    desk.put("fuel_indices/june.csv", "index,date,price,unit\nGAS,2015-06-19,5,$/MMBtu\nGAS,2015-06-20,50,$/MMBtu\n")
    assert {row["energy_bid"] for row in desk("bids", "2015-06-20", "--format", "json").json} == {"66.63"}


def test_bids(desk):
    contract(
        desk,
        {
            "GAS": {},
            "STEAM": {"technology": "geothermal"},
            "HYDRO": {"technology": "hydro", "ramp_mw_per_minute": 9},
            "ONE": CONDITION_1,
        },
        [("STEAM", "2015-01-02 12:00", 100, 0)],
        rmr_steam_fields="facility_id,year,july_december_mw,january_june_mw,test_mwh\nSTEAM,2015,1,3,6908\n",
        outages=(
            "outage_id,resource_id,kind,start,end,curtailed_mw\nO,GAS,forced,2015-01-02 01:00,2015-01-03 00:00,100\n"
        ),
    )
    rows = desk("bids", "2015-01-02", "--format", "json").json
    # Ancillary: (1000 ÷ min(30 × 2, 100) + 1000 ÷ 100) ÷ 2. Gas: 1,000 MMBtu × 6 ÷ 100 + 2.40. Steam is still free.
    assert {(r["resource_id"], r["energy_bid"], r["ancillary_bid"]) for r in rows} == {
        ("GAS", "62.40", "13.33"),
        ("STEAM", "2.40", "13.33"),
        ("HYDRO", None, "10.00"),
    }
    assert sum(row["resource_id"] == "GAS" for row in rows) == 1
    assert desk("bids", "2015-01-03", "STEAM", "--format", "json").json[0]["energy_bid"] == "18.40"
    assert "rmr_heat_curves/rmr_heat_curves.csv row 2" in desk("bids", "2015-01-02", "GAS", "--explain").out


def test_schedule_f(desk):
    accounts = {
        "501": 4000,
        "502": 1000,
        "555": 200,
        "560": 100,
        "920": 500,
        "403": 700,
        "408.1": 90,
        "454": 40,
        "411.4": -30,
    }
    accounts |= {"311": 9000, "353": 1000, "108": 3000, "107": 150, "105": 50, "282": 600, "154": 200}
    desk.give(
        rmr_accounts=table(
            "resource_id,cost_year,account,amount",
            [("U", 2014, number, thousands * 1000) for number, thousands in accounts.items()],
        ),
        rmr_cost_years="resource_id,cost_year,net_generation_mwh,variable_om_expenses,fixed_fuel_costs,emissions_costs,income_tax_rate,treasury_yield_rise\n"
        "U,2014,160000,400000,100000,50000,0.4,0.01\n",
    )
    # In thousands: O&M 5,800; operating expenses 6,550; working cash 1,600 ÷ 8 = 200; net investment 7,000.
    # Return 12.55% × 7,000 − 30 ÷ 0.6 = 828.5. Variable costs 400 + 3,900 + 50 = 4,350.
    assert desk("afrr", 2015, "--format", "json").json == [
        {"resource_id": "U", "afrr": "3028500.00", "variable_om_rate": 2.5}
    ]
    assert "rmr_accounts/rmr_accounts.csv row 2" in desk("afrr", 2015, "--explain").out
    desk.put("rmr_accounts/more.csv", "resource_id,cost_year,account,amount\nU,2014,930.1,5\n")
    assert "does not allow account 930.1" in desk("afrr", 2015).err


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("rmr_months", "U,2015-02,50,99999,4000\n", "", "no row for U in 2015-02, between"),
        ("rmr_months", "2015-02,50,99999", "2015-02,50,", "no metered fuel"),
        (
            "meter_data",
            "U,2015-02-03T04:00:00-08:00,0\n",
            "",
            "meter U lacks readings in 1 hour (2015-02-03 04:00 PST)",
        ),
        ("rmr_hours", "12:00,100", "12:00,100.1", "more billable_mwh than metered"),
        ("fuel_indices", "2015-12-31", "2015-02-09", "no price of GAS for 1 day (2015-02-10)"),
    ],
)
def test_a_held_month_holds_the_rest_of_its_year(desk, file, old, new, said):
    contract(desk, {"U": {}}, [("U", "2015-02-10 12:00", 100, 100)], months=("2015-01", "2015-02", "2015-03"))
    assert desk.give(**{file: desk.text(f"{file}/{file}.csv").replace(old, new)}).run() == [("rmr", "2015-01")]
    assert said in desk.held()["2015-02"] and "builds on 2015-02" in desk.held()["2015-03"]


def test_an_owner_has_one_excess_option(desk):
    contract(desk, {"U": {}, "V": {"excess_option": "B"}})
    desk.give(resources="resource_id,owner,pmax_mw,pmin_mw\nU,O,100,1\nV,O,100,1\n").run()
    assert "the units of O differ in excess_option" in desk.held()["2015-01"]
