"""What makes Pay-for-Performance's inputs suspicious."""

from validations.declare import EASTERN
from validations.suspicions import CHECK_THE_UNIT, PLACE, Suspicion, local_month

_MONTH = local_month("interval_start", EASTERN)
# More rows than this in a month are a resource's whole record, which says nothing of scarcity.
_EVENT_ROWS = 2000

SUSPICIONS = (
    Suspicion(
        "provided_against_obligation",
        f"""select month, resource_id as subject, resource_id as concerns, most / cso_mw as measure, place
            from (
                select {_MONTH} as month, resource_id, max(provided_mw) as most,
                       arg_max({PLACE}, (provided_mw, interval_start)) as place
                from stg_pfp_performance group by all
            ) join stg_pfp_obligations using (month, resource_id)
            where cso_mw >= 1""",
        "{subject} provides {measure:,.0f} times its obligation in an interval of {month}",
        high=50,
        remedy=CHECK_THE_UNIT,
    ),
    Suspicion(
        "performance_without_scarcity",
        f"""select month, capacity_zone as subject, max(intervals) as measure
            from (select {_MONTH} as month, resource_id, count(*) as intervals from stg_pfp_performance group by all)
            join stg_pfp_obligations using (month, resource_id)
            anti join (select {_MONTH} as month, capacity_zone from stg_pfp_scarcity) using (month, capacity_zone)
            where intervals < {_EVENT_ROWS} group by all""",
        "resources in {subject} have performance for {measure:,.0f} interval(s) of {month}, but it has no scarcity "
        "then",
        high=0,
        remedy="If there was an event, add its intervals to pfp_scarcity, under the zone's name in pfp_obligations.",
        lacking="pfp_scarcity",
    ),
    Suspicion(
        "payment_against_obligation",
        f"""select month, resource_id as subject, fca_payment / cso_mw / 1000 / clearing_price as measure,
                   {PLACE} as place
            from stg_pfp_obligations where fca_payment > 0 and clearing_price > 0 and cso_mw > 0""",
        "the fca_payment of {subject} for {month} is {measure:,.3f} times its obligation at the clearing price",
        0.02,
        20,
        "Check the three, and their units.",
    ),
)
