"""A synthetic month of Pay-for-Performance, June 2025: two resources, and half an hour of scarcity."""

from assets.samples.series import as_files

_INTERVALS = [f"2025-06-24 18:{minute:02}" for minute in range(0, 30, 5)]


def files() -> dict[str, str]:
    return as_files(
        pfp_obligations="month,resource_id,owner,capacity_zone,cso_mw,fca_payment,clearing_price\n"
        "2025-06,EXAMPLE_CC,Example Generation,Rest-of-Pool,500,1295500,2.591\n"
        "2025-06,EXAMPLE_CT,Example Peakers,Rest-of-Pool,40,103640,2.591\n",
        pfp_scarcity=[
            {"capacity_zone": "Rest-of-Pool", "interval_start": start, "balancing_ratio": 0.9} for start in _INTERVALS
        ],
        pfp_performance=[
            {"resource_id": name, "interval_start": start, "provided_mw": mw + number}
            for name, mw in (("EXAMPLE_CC", 470), ("EXAMPLE_CT", 25))
            for number, start in enumerate(_INTERVALS)
        ],
        pfp_pool="month,capacity_zone,amount,cso_mw\n2025-06,Rest-of-Pool,40000,4500\n",
        parameters="name,from_date,value\npfp.applies,2025-06-01,yes\n",
        adjustments="month,program,party,subject,amount,reason\n"
        "2025-06,pfp,Example Generation,EXAMPLE_CC,-250,Agreed share of a meter test\n",
    )
