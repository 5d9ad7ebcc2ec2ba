"""A synthetic year of correct RMR inputs. Units run, fail, burn oil and are pre-empted in some months only."""

import random
from datetime import date, timedelta

from tests.desk import hours, table
from tests.scenarios.rmr_contract import contract

MONTHS = tuple(f"2015-{month:02}" for month in range(1, 13))
CONDITION_1 = {"condition": 1, "option_factor": 0.5, "max_startups": 60}
UNITS = {
    "DUAL_1": {"max_startups": 60},
    "DUAL_2": {"max_startups": 60},
    "EMITS": CONDITION_1,
    "MARKET": CONDITION_1,
    "PEAKER": {"max_startups": 60},
    "RIVER": {"technology": "hydro", "max_startups": 60},
}
POLLUTANTS = ("nox", "organic_gases", "sulfur_oxides", "particulates", "carbon_monoxide")
HEADERS = {
    "rmr_hours": "resource_id,interval_start,billable_mwh",
    "rmr_startups": "resource_id,start,hours_offline,dispatched",
    "rmr_months": "facility_id,month,energy_price,metered_fuel_mmbtu",
    "rmr_oil_burns": "resource_id,start_date,end_date,fuel,diesel_index,jet_index,transport_rate",
    "rmr_metered_fuel": "facility_id,month,fuel,quantity,unit",
    "rmr_preempted_energy": "resource_id,interval_start,original_mwh,new_mwh,imbalance_price",
    "rmr_preempted_services": "resource_id,interval_start,service,market,scheduled_mw,provided_mw,buyback_price",
    "outages": "outage_id,resource_id,kind,start,end,curtailed_mw",
    "fuel_indices": "index,date,price,unit,flow_start,flow_end",
    "rmr_emission_months": "resource_id,month,reclaim_rate",
}


def _operate(unit, month, chance, rows, output):
    """Adds a unit's month: up to four runs of five hours, with what may come with them."""
    gas = oil = 0
    for day in sorted(chance.sample(range(2, 24, 3), chance.choice([0, 1, 2, 2, 3, 4]))):
        day = f"{month}-{day:02}"
        run = {f"{day} {hour}:00": chance.randint(60, 100) for hour in range(12, 17)}
        is_dispatched = "condition" not in UNITS[unit] or chance.random() < 0.6
        output |= {(unit, hour): mwh for hour, mwh in run.items()}
        rows["rmr_startups"].append((unit, f"{day} 08:00", 60, is_dispatched))
        rows["rmr_hours"] += [(unit, *served) for served in run.items() if is_dispatched]
        if unit.startswith("DUAL") and chance.random() < 0.35:
            rows["rmr_oil_burns"].append((unit, day, day, "no2_distillate", "DIESEL", "JET", 0.5))
            oil += 10 * sum(run.values())
        else:
            gas += 10 * sum(run.values())
        if "condition" in UNITS[unit] and is_dispatched and chance.random() < 0.7:
            rows["rmr_preempted_energy"].append((unit, f"{day} 13:00", 100, 60, 90))
            service = chance.choice(["spinning", "regulation"])
            rows["rmr_preempted_services"].append((unit, f"{day} 13:00", service, "day_ahead", 30, 10, 8))
    rows["rmr_months"].append((unit, month, chance.randint(45, 60), "" if unit == "RIVER" else gas))
    rows["rmr_metered_fuel"] += [(unit, month, "no2_distillate", oil, "MMBtu")] * bool(oil)
    if chance.random() < 0.25:
        rows["outages"].append((f"{unit}-{month}", unit, "forced", f"{month}-26 06:00", f"{month}-27 10:00", 100))


def give_year(desk, seed=1):
    chance, rows, output = random.Random(seed), {name: [] for name in HEADERS}, {}
    for month in MONTHS:
        rows["rmr_emission_months"].append(("EMITS", month, round(chance.uniform(1.5, 2.5), 2)))
        for unit in UNITS:
            _operate(unit, month, chance, rows, output)
    for day in (date(2014, 12, 25) + timedelta(days) for days in range(372)):
        flow = day + timedelta(1)
        rows["fuel_indices"] += [
            ("GAS", day, round(chance.uniform(4, 6), 3), "$/MMBtu", flow, flow),
            *((index, day, round(chance.uniform(1.3, 1.6), 3), "$/gal", "", "") for index in ("DIESEL", "JET")),
        ]
    year = [(hour, f"{hour:%Y-%m-%d %H:%M}") for hour in hours("2015-01-01", "2016-01-01")]
    readings = [(unit, hour, output.get((unit, local), 0)) for unit in UNITS for hour, local in year]
    return contract(desk, UNITS).give(
        **{name: table(header, rows[name]) for name, header in HEADERS.items()},
        meter_data=table("meter_id,interval_start,mwh", readings),
        rmr_emission_curves=table(
            "resource_id,year,nox_a,nox_b,nox_c,heat_a,heat_b,heat_c,heat_d",
            [("EMITS", 2015, 0.001, 0.1, 0, 0, 0, 10, 0)],
        ),
        rmr_pollutants=table(
            "facility_id,year,pollutant,lb_per_mmcf,opening_tons", [("EMITS", 2015, name, 7, 2) for name in POLLUTANTS]
        ),
        rmr_emission_fees=table(
            "pollutant,from_date,from_tons,fee_per_ton", [(name, "2014-07-01", 0, 100) for name in POLLUTANTS]
        ),
    )
