"""What makes PER's inputs suspicious."""

from validations.declare import EASTERN
from validations.suspicions import CHECK_THE_UNIT, PLACE, Suspicion, fuel_suspicions, hourly

_FUELS = f"""(
    from int_per_fuel_days
    where day in (select timezone('{EASTERN}', timezone('UTC', hour))::date from stg_isone_load))"""
_PRICES = "(from stg_isone_prices semi join stg_per_zones using (location))"

SUSPICIONS = (
    Suspicion(
        "price_spike",
        hourly(_PRICES, EASTERN, "location", "price", "abs(price)"),
        "the price at {subject} reaches {measure:,.2f} $/MWh in {month}",
        -500,
        2500,
        "Check it against the published price.",
        "isone_prices",
    ),
    # A gap that matters holds the month, or the calculation names its days.
    *(suspicion for suspicion in fuel_suspicions(_FUELS) if suspicion.name != "index_gap"),
    Suspicion(
        "unit_slip",
        hourly("stg_isone_load", EASTERN, "'the system load'", "mwh", "abs(mwh - 20000)"),
        "{subject} is {measure:,.0f} MWh in an hour of {month}, far outside New England's range",
        2000,
        40_000,
        CHECK_THE_UNIT,
        "isone_load",
    ),
    Suspicion(
        "payment_against_obligation",
        f"""select month, resource_id as subject, fca_payment / mw / 1000 / clearing_price as measure, {PLACE} as place
            from (select *, cso_mw - coalesce(self_supplied_mw, 0) - coalesce(net_traded_mw, 0) as mw
                  from stg_per_obligations)
            where fca_payment > 0 and clearing_price > 0 and mw > 0""",
        "the fca_payment of {subject} for {month} is {measure:,.3f} times its auction MW at the clearing price",
        0.02,
        20,
        "Check the three, and their units.",
    ),
)
