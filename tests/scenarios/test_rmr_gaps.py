"""An RMR row that is missing, or that nothing would read, holds the month or is a finding. It is never a silent 0."""

import shutil

import pytest

from tests.desk import table
from tests.scenarios.rmr_contract import contract
from tests.scenarios.test_rmr import CONDITION_1, EMISSIONS

SERVED = [("U", "2015-01-13 12:00", 100, 100), ("U", "2015-01-29 12:00", 100, 100)]
OIL = "resource_id,start_date,end_date,fuel,residual_price,jet_index\nU,2015-01-29,2015-01-29,{},62.58,J\n"
FUEL = "facility_id,month,fuel_meter_id,fuel,quantity,unit\nU,2015-01,{},residual,1000,MMBtu\n"
JET = "index,date,price,unit\nJ,2015-01-23,56.5,$/bbl\n"
MONTH = "facility_id,month,energy_price,metered_fuel_mmbtu,pumping_cost\nU,2015-01,50,{},{}\n"
EMITS = {name: text.replace("EMITS", "U") for name, text in EMISSIONS.items()}
LAST_YEARS = EMITS | {"rmr_emission_curves": EMITS["rmr_emission_curves"].replace("2015", "2014")}


@pytest.fixture(scope="module")
def plain(new_desk):
    desk = contract(new_desk(), {"U": {}}, SERVED, rmr_months=MONTH.format(9999, ""))
    desk.run()
    assert not desk.warnings("2015-01") and not desk.held()
    return desk


@pytest.mark.parametrize(
    ("files", "is_held", "said"),
    [
        (
            {"rmr_fuel_meters": "resource_id,year,fuel_meter_id\nU,2015,FM\n", "rmr_metered_fuel": FUEL.format("FM")},
            True,
            "each of its units names its own meter",
        ),
        (
            LAST_YEARS | {"rmr_emission_months": "resource_id,month,reclaim_rate\nU,2015-01,2\n"},
            True,
            "not in rmr_emission_curves",
        ),
        (LAST_YEARS, False, "U has no row in rmr_emission_curves for 2015"),
        ({"rmr_oil_burns": OIL.format("residual")}, False, "burned gas and oil, but rmr_metered_fuel has no oil"),
        ({"rmr_metered_fuel": FUEL.format("")}, False, "rmr_oil_burns has no hour in which it ran on oil"),
        (
            {
                "rmr_oil_burns": OIL.format("residual"),
                "rmr_metered_fuel": FUEL.format(""),
                "rmr_months": MONTH.format("", ""),
            },
            False,
            "burned gas, but neither",
        ),
        ({"rmr_oil_burns": OIL.format("jet"), "fuel_indices": JET}, True, "no price of J after 2015-01-23"),
        ({"rmr_oil_burns": OIL.format("jet"), "fuel_indices": JET + "J,2015-01-30,1,$/bbl\n"}, False, "has no oil"),
        ({"rmr_months": MONTH.format(9999, 5)}, False, "no pumped-storage unit"),
        (
            {"rmr_facilities": "facility_id,year,sc_rate,aca_rate,gas_area\nU,2015,0,0,area\n"},
            False,
            "transport_rate is empty",
        ),
    ],
)
def test_each_gap(new_desk, plain, files, is_held, said):
    desk = new_desk(plain)
    for name, text in files.items():
        desk.put(f"{name}/corrections/zz.csv", text)
    desk.run()
    assert bool(desk.held()) == is_held and said in (desk.held()["2015-01"] if is_held else desk.warnings("2015-01"))


def test_an_empty_rate_is_named_where_it_multiplies_something(desk):
    contract(desk, {"U": {"variable_om_rate": ""}, "IDLE": {"variable_om_rate": ""}}, SERVED).run()
    said = desk.warnings("2015-01")
    assert "variable_om_rate is empty for U" in said and "for IDLE" not in said


def test_a_contract_that_starts_in_october_is_prepaid_all_of_its_start_ups(desk):
    months = ("2015-10", "2015-11", "2015-12")
    starts = [("U", f"{month}-0{day} 06:00", 20, "true") for month in months for day in (2, 4, 6, 8)]
    contract(
        desk, {"U": CONDITION_1}, (), months, rmr_startups=table("resource_id,start,hours_offline,dispatched", starts)
    ).run()
    # Each month: a third of 12 × 800, less 4 × (800 − 700). That is what its four start-ups cost.
    lines = [desk.lines(month, "U") for month in months]
    assert {(line["prepaid_startup_charge"], line["startup_adjustment"]) for line in lines} == {("3200.00", "-400.00")}


def test_pumped_storage_has_a_monthly_limit_too(desk):
    units = {"U": {"technology": "pumped_storage", "excess_option": "B"}}
    contract(desk, units, SERVED, rmr_hydro_limits="resource_id,month,max_mwh\nU,2015-01,150\n").run()
    # 0.5 × 4,000 ÷ 200 × 50 MWh
    assert desk.lines("2015-01", "U")["excess_energy_payment"] == "500.00"


def test_a_reduction_applies_from_its_notice_and_leaves_earlier_carries(desk):
    months = ("2015-01", "2015-02", "2015-03", "2015-04")
    used = [("U", f"{month}-14 12:00", 0, mwh) for month, mwh in zip(months, (0, 1400, 500, 500), strict=True)]
    reductions = "facility_id,month,notified_on,reserved_mwh\nU,2015-03,2015-02-25,500\nU,2015-04,2015-02-25,500\n"
    contract(
        desk,
        {"U": {"technology": "hydro", **CONDITION_1}},
        used,
        months,
        rmr_reserved_energy=table("facility_id,month,reserved_mwh", [("U", month, 1000) for month in months]),
        rmr_reserve_reductions=reductions,
    ).run()
    # January carries 20% of 3,000; February the 200 that it leaves; March 20% of 500; and April leaves 100.
    assert desk.lines("2015-04", "U")["unused_emission_reserve_payment"] == "1000.00"
    assert "less than 5 days' notice" in desk.warnings("2015-03") and "section 8" not in desk.warnings("2015-04")
    desk.put(
        "rmr_hours/corrections/april.csv", "resource_id,interval_start,billable_mwh\nU,2015-04-14 12:00,950\n"
    ).run()
    assert "has used 2,850 of the 3,000 MWh" in desk.warnings("2015-04")
    assert desk.recompute_every_line() > 8


def test_a_bid_is_at_mndc_and_only_from_the_contracts_first_month(desk):
    contract(desk, {"U": {"mndc_mw": 80}, "LATE": {"technology": "geothermal"}})
    desk.give(rmr_months="facility_id,month,energy_price\nU,2015-01,50\nLATE,2015-03,50\n")
    said = desk("rmr", "bids", "2015-01-02", "--format", "json")
    # 10 × 6 + 2.40
    assert {(row["resource_id"], row["availability_limit_mw"], row["energy_bid"]) for row in said.json} == {
        ("U", 80, "62.40")
    }
    assert "the prices of GAS end on 2014-12-31" in said.err


# For each inbox in ../shared/faults/rmr, a command and what it must print.
FAULTS = {
    "bid-above-mndc": ("bids 2016-01-12", "BID_1,2016-01-12 00:00 PST,100.0,61.20,13.33"),
    "bid-before-contract-start": ("bids 2016-01-12", "BIDA_1,2016-01-12 23:00 PST,100.0,61.20,13.33"),
    "named-meter-drops-gas": ("status", "2016-01,rmr,held"),
    "new-year-drops-emissions": ("status", "2016-01,rmr,held"),
    "oil-burn-without-oil-quantity": ("status", "rmr_metered_fuel has no oil"),
    "prepaid-starts-mid-year": ("lines", "2016-10,rmr,Owner MID,MID_1,prepaid_startup_charge,40000.00"),
    "pumped-storage-monthly-limit": ("lines", "PUMP_1,excess_energy_payment,20000.00"),
    "reserve-reduced-by-iso": ("lines", "2016-04,rmr,Owner RSV,RSV_1,unused_emission_reserve_payment,1000.00"),
    "stale-oil-price": ("status", "no price of JET_S after 2016-01-22"),
    "unit-ends-mid-year": ("lines --month 2016-02", "END_1,availability_payment,34800.00"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_the_reported_inboxes(shared, desk, name):
    shutil.copytree(
        shared / "faults/rmr" / name / "inbox", desk.workspace.inbox, dirs_exist_ok=True, copy_function=shutil.copyfile
    )
    if name == "unit-ends-mid-year":
        header, first, second = desk.text("rmr_units/rmr_units.csv").splitlines()
        desk.give(rmr_units=f"{header},end_date\n{first},\n{second},2016-01-31\n")
    desk.run()
    command, wanted = FAULTS[name]
    printed = desk(*command.split(), "--format", "csv").out
    assert wanted in printed and "BIDZ" not in printed and "END_2" not in printed


def test_a_service_that_has_no_price_holds_the_month(desk):
    units = {
        "STEAM": {"technology": "geothermal", "steam_price": ""},
        "MOTORS": {"technology": "hydro", "motoring_mw": ""},
        "IDLE": {"technology": "condenser", "motoring_mw": ""},
        "PUMPS": {"technology": "pumped_storage"},
        "U": CONDITION_1,
    }
    contract(
        desk,
        units,
        [("STEAM", "2015-01-13 12:00", 100, 100)],
        rmr_hours="resource_id,interval_start,motoring_hours\nMOTORS,2015-01-02 03:00,1\n",
        rmr_months="facility_id,month,energy_price\nPUMPS,2015-01,50\n",
        rmr_facilities="facility_id,year,sc_rate,aca_rate,gas_area\nU,2015,0,0,area\n",
    ).run()
    held = desk.held()["2015-01"]
    for name in ("steam_price", "motoring_mw", "pumping_cost", "prepaid_fuel_price", "prepaid_energy_price"):
        assert f"but no {name}; give it" in held
    assert "IDLE" not in held
