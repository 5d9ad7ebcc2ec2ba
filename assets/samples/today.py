"""The present-day demo: a generator's books for July 2025. Every party, plant and figure in it is made up."""

import math
import random
from datetime import datetime, timedelta

from assets.text import csv_text

NEXT_STEPS = (
    "status",
    "explain 2025-07 cpm CSP-1 capacity_payment",
    "claim open 2025-07 cpm CSP-1 --reason 'CSP-1 began on 1 July. Your statement has 28 of its 31 days.'"
    " --by 'Settlements desk'",
    "claims",
    "journal",
    "explain 2025-07 drp COLD_STORE performance_adjustment",
    "explain 2025-07 pfp HILL_CT stop_loss_relief",
    "serve",
)
STORY = """A present-day demo of Capsettle. Every party, plant, meter, price and statement in it is synthetic.

These are the books of Mesa Generation, whose plant had a CPM designation of 200 MW for July 2025. The ISO's first
statement, examples/july_initial.csv, has been received. `capsettle status` shows that it is 120,967.74 short.
`capsettle explain 2025-07 cpm CSP-1 capacity_payment` shows 31 days at 40,322.58, so three days are missing: the
ISO started the designation on 4 July, and row 2 of cpm_designations.csv starts it on the 1st.

From this folder, claim the difference, take their corrected statement, and close the claim:

    capsettle claim open 2025-07 cpm CSP-1 --reason "CSP-1 began on 1 July. Your statement has 28 of its 31 days."
    capsettle receive examples/july_recalculated.csv --label Recalculated
    capsettle claim close CL-000001 --outcome granted
    capsettle aging

`capsettle serve` does the same in a browser. The workspace also settles other companies' lines: a ten-in-ten
portfolio with performance bands, and a scarcity event under Pay-for-Performance. Try `capsettle lines --month 2025-07`.
"""
SETTINGS = """[books]
ours = ["Mesa Generation"]

[counterparties.cpm]
name = "Demo System Operator"
dispute_days = 22

[issuer]
name = "Mesa Generation"
address = ["2 Example Road (synthetic)", "Anytown, CA 90000"]
contact = "settlements@example.com"
"""
FIRST_STATEMENT = "july_initial.csv"
# 200 MW at $6.25 a kW-month, for 28 of July's 31 days, and then for all of them.
EXAMPLES = {
    name: f"month,program,party,subject,charge,amount\n2025-07,cpm,Mesa Generation,CSP-1,capacity_payment,{amount}\n"
    for name, amount in ((FIRST_STATEMENT, "1129032.26"), ("july_recalculated.csv", "1250000.00"))
}
_TABLES = {
    "resources": "resource_id,owner,pmax_mw,pmin_mw\nMESA_CC,Mesa Generation,480,150\n",
    "outages": "outage_id,resource_id,kind,start,end,curtailed_mw\n"
    "OUT-1,MESA_CC,forced,2025-07-09 06:00,2025-07-09 10:00,120\n",
    "cpm_designations": "designation_id,resource_id,kind,start_date,end_date,mw,monthly_price,reason\n"
    "CSP-1,MESA_CC,ra_deficiency,2025-07-01,2025-07-31,200,6.25,An offer accepted in the monthly solicitation\n",
    "cpm_deficiencies": "designation_id,lse_id,deficiency_mw\nCSP-1,Coast Utility,140\nCSP-1,Valley Electric,60\n",
    "pfp_pool": "month,capacity_zone,amount,cso_mw\n2025-07,Rest-of-Pool,450000,4500\n",
    "parameters": "name,from_date,value\ndrp.baseline_method,2025-01-01,ten_in_ten\n"
    "drp.peak_start_hour,2025-01-01,16\ndrp.peak_end_hour,2025-01-01,21\n",
    "drp_loads": "load_id,aggregator,zone,block_hours,access\n"
    "COLD_STORE,Summit Demand,PGE3,5,bundled\nOFFICE_PARK,Summit Demand,PGE3,5,bundled\n",
    "drp_meters": "meter_id,load_id\n00701,COLD_STORE\n00702,OFFICE_PARK\n",
    "drp_nominations": "month,load_id,mnc_mw\n2025-07,COLD_STORE,0.9\n2025-07,OFFICE_PARK,0.3\n",
    "drp_prices": "month,block_hours,mnc_price,ahc_price,energy_price,schedule_fee\n2025-07,5,18000,0,250,0\n",
    "drp_bands": "from_month,from_ratio,intercept,slope\n2025-01,-1,-0.5,0\n2025-01,0,-0.5,1\n2025-01,0.5,0,0.8\n"
    "2025-01,0.8,0,1\n2025-01,1.1,1.1,0\n",
    "drp_events": "event_id,kind,zone,block_hours,start,end,notified_at\n"
    + "".join(
        f"{kind[0].upper()}-{day},{kind},PGE3,5,2025-07-{day} 17:00,2025-07-{day} 20:00,{notice}\n"
        for day in (16, 24)
        for kind, notice in (("reservation", f"2025-07-{day - 1} 15:00"), ("curtailment", ""))
    ),
}
# Each meter's daytime load in kW, and the share of it that it sheds.
_METERS = {"00701": (1900, 0.38), "00702": (800, 0.55)}
# Each resource's owner, its obligation in MW, and the share of that which it provides.
_OBLIGATIONS = {
    "QUARRY_CC": ("Granite Generation", 520, 1.0),
    "MILL_CT": ("Town Light", 44, 0.88),
    "HILL_CT": ("Granite Generation", 20, 0.0),
}


def _times(first: str, count: int, minutes: int) -> list[datetime]:
    return [datetime.fromisoformat(first) + timedelta(minutes=minutes * number) for number in range(count)]


def _kwh(moment: datetime, kw: float, shed: float, chance: random.Random) -> float:
    shape = 0.6 + 0.4 * math.exp(-(((moment.hour - 16) / 6) ** 2))
    is_event_day = moment.month == 7 and moment.day in (16, 24)
    day = 0.7 if moment.weekday() > 4 else 1.08 if is_event_day else 1
    return round(
        kw * shape * day * chance.uniform(0.97, 1.03) * (1 - shed * (is_event_day and 17 <= moment.hour < 20)), 1
    )


def inbox_files() -> dict[str, str]:
    """The text of each file, by its name under the inbox."""
    chance, hours, scarcity = random.Random(2025), _times("2025-06-01", 61 * 24, 60), _times("2025-07-29 17:30", 24, 5)
    series: dict[str, tuple[str, list[tuple[object, ...]]]] = {
        "meter_data": (
            "meter_id interval_start kwh",
            [(meter, hour, _kwh(hour, *load, chance)) for meter, load in _METERS.items() for hour in hours],
        ),
        "caiso_prices": (
            "location interval_start price",
            [("NP15", h, round(chance.uniform(30, 60) * (7 if h.hour in (18, 19) else 1), 2)) for h in hours[720:]],
        ),
        "pfp_obligations": (
            "month resource_id owner capacity_zone cso_mw fca_payment clearing_price",
            [
                (month, name, owner, "Rest-of-Pool", mw, mw * 2591, 2.591)
                for month in ("2025-06", "2025-07")
                for name, (owner, mw, _) in _OBLIGATIONS.items()
            ],
        ),
        "pfp_scarcity": (
            "capacity_zone interval_start balancing_ratio",
            [("Rest-of-Pool", start, round(0.93 - 0.002 * n, 3)) for n, start in enumerate(scarcity)],
        ),
        "pfp_performance": (
            "resource_id interval_start provided_mw",
            [
                (name, start, round(mw * share * chance.uniform(0.96, 1.04), 2))
                for name, (_, mw, share) in _OBLIGATIONS.items()
                for start in scarcity
            ],
        ),
    }
    tables = _TABLES | {name: csv_text(columns.split(), rows, guard=False) for name, (columns, rows) in series.items()}
    return {f"{name}/{name}.csv": text for name, text in tables.items()}
