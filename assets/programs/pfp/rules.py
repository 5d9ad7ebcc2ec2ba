"""The base payment, the performance payment, the stop-losses, and the share of the pool's surplus or deficiency."""

from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.adjustments import declare_adjustments
from validations.programs import PROFILES

RULES = RuleBook("pfp", PROFILES["pfp"].time_zone)
_BASE, _PERFORMANCE, _STOP_LOSS, _POOL = (f"ISO-NE Market Rule 1, III.13.7.{section}" for section in (1, 2, 3, 4))
_NOT_IN_HAND = "the tariff is not in hand, so Pay-for-Performance follows quotations, notices and others' code"
_FLOORS = "the formulas of the monthly and the annual stop-loss"

obligation = RULES.add(
    Table(
        "obligation",
        ("resource_id",),
        dataset="pfp_obligations",
        zero=("net_bilateral", "net_reconfiguration"),
        subject="resource_id",
    )
)
# One row for each resource and each five minutes of scarcity in its zone.
interval = RULES.add(Table("interval", ("resource_id", "interval_start")))
scarcity = RULES.add(Table("scarcity", ("capacity_zone", "interval_start"), dataset="pfp_scarcity"))
performance = RULES.add(Table("performance", ("resource_id", "interval_start"), dataset="pfp_performance"))
earlier = RULES.add(Table("earlier", ("resource_id", "month"), carries=obligation.name))
pool = RULES.add(Table("pool", ("capacity_zone",), dataset="pfp_pool"))
# One row for each resource whose zone has a surplus or a deficiency.
share = RULES.add(Table("share", ("resource_id",), subject="resource_id"))
earlier_share = RULES.add(Table("earlier_share", ("resource_id", "month"), carries=share.name))
declare_adjustments(RULES)

interval.rule(
    "required_mw",
    "MW",
    _PERFORMANCE,
    "The resource's share of what the system needs",
    "capped(scarcity.balancing_ratio, pfp.balancing_ratio_cap) * obligation.cso_mw",
    unconfirmed="the balancing ratio is capped at 1 from 2026-01-22, the date of FERC's order",
)
interval.rule(
    "score_mwh", "MWh", _PERFORMANCE, "Capacity Performance Score", "(performance.provided_mw - required_mw) / 12"
)
interval.rule("payment", "$", _PERFORMANCE, "The score at the rate", "score_mwh * pfp.rate")
interval.rule(
    "limited_payment",
    "$",
    _STOP_LOSS,
    "The same, without what was provided above the obligation",
    "(min(performance.provided_mw, obligation.cso_mw) - required_mw) / 12 * pfp.rate",
)

obligation.charge(
    "base_payment",
    _BASE,
    "Capacity Base Payment",
    "fca_payment + net_bilateral + net_reconfiguration",
    unconfirmed=_NOT_IN_HAND,
)
obligation.charge(
    "performance_payment",
    _PERFORMANCE,
    "Capacity Performance Payment",
    "sum(interval.payment)",
    unconfirmed=_NOT_IN_HAND,
)
obligation.rule("limited", "$", _STOP_LOSS, "What the stop-losses limit", "sum(interval.limited_payment)")
obligation.rule(
    "monthly_floor",
    "$",
    _STOP_LOSS,
    "The monthly stop-loss",
    "-pfp.starting_price * cso_mw * 1000",
    unconfirmed=_FLOORS,
)
obligation.rule(
    "max_cso_mw",
    "MW",
    _STOP_LOSS,
    "The largest obligation of the commitment period so far",
    "max(cso_mw, largest(earlier.cso_mw))",
)
obligation.rule(
    "annual_floor",
    "$",
    _STOP_LOSS,
    "The annual stop-loss",
    "max_cso_mw * 1000 * (3 * (clearing_price - pfp.starting_price) - 12 * clearing_price)",
    unconfirmed=_FLOORS,
)
obligation.rule(
    "borne",
    "$",
    _STOP_LOSS,
    "What the resource bears of it, within both stop-losses",
    "max(limited, monthly_floor, min(0, annual_floor - sum(earlier.borne) - sum(earlier_share.deficiency_borne)))"
    " if count(interval.score_mwh) > 0 else 0",
)
obligation.charge("stop_loss_relief", _STOP_LOSS, "The charges beyond the stop-losses, given back", "borne - limited")
obligation.rule(
    "room",
    "$",
    _POOL,
    "What more it can lose this month, within both stop-losses",
    "max(monthly_floor, min(0, annual_floor - sum(earlier.borne) - sum(earlier_share.deficiency_borne))) - borne",
)

share.rule("pro_rata", "$", _POOL, "Its share, by obligation", "pool.amount * obligation.cso_mw / pool.cso_mw")
share.rule(
    "deficiency_borne",
    "$",
    _POOL,
    "What it bears of a deficiency, which counts toward its annual stop-loss",
    "max(pro_rata, obligation.room) if pro_rata < 0 else 0",
)
share.charge(
    "reallocation",
    _POOL,
    "Its share of the pool's surplus or deficiency",
    "deficiency_borne if pro_rata < 0 else max(0, pro_rata - obligation.stop_loss_relief)",
    unconfirmed="a surplus is shared by obligation, less stop-loss relief, and a deficiency within the stop-losses",
)
