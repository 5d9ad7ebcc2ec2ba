"""What makes CPM's inputs suspicious."""

from validations.datasets.cpm import DEFICIENCY_KINDS
from validations.declare import PACIFIC
from validations.suspicions import CHECK_THE_UNIT, MONTHS, OUTAGE_SUSPICIONS, PLACE, Suspicion, hourly

_RUNNING = f"""
    stg_cpm_designations join {MONTHS}
    on month between strftime(start_date, '%Y-%m') and strftime(end_date, '%Y-%m')"""

SUSPICIONS = (
    Suspicion(
        "unit_slip",
        hourly("stg_caiso_loads", PACIFIC, "concat(lse_id, ' in ', tac_area)", "mwh", "mwh", concerns="lse_id"),
        "the load of {subject} reaches {measure:,.0f} MWh in an hour of {month}, more than all of CAISO's",
        high=60_000,
        remedy=CHECK_THE_UNIT,
    ),
    *OUTAGE_SUSPICIONS,
    Suspicion(
        "no_deficiencies",
        f"""select month, designation_id as subject, {PLACE} as place,
                   (designation_id in (select designation_id from stg_cpm_deficiencies))::integer as measure
            from {_RUNNING}
            where kind in {DEFICIENCY_KINDS}
              and (exists (from stg_cpm_deficiencies) or exists (from stg_caiso_loads))""",
        "{subject} has no rows in cpm_deficiencies, so its cost is charged to nobody",
        low=1,
        remedy="Add them under inbox/cpm_deficiencies/.",
    ),
)
