"""What settled months come to: each customer's part, and a season's summary. They are worked from the inbox."""

import polars as pl

from assets.determinants.rulebook import SHEET, Table
from assets.determinants.sheet import Sheet
from assets.errors import UsageError
from assets.programs import drp
from assets.programs.common.adjustments import put_adjustments
from assets.programs.common.computing import compute
from assets.programs.common.periods import Period, months_between
from assets.programs.common.program import Held, Inputs, Month, completed, new_calculation
from assets.programs.drp import customers, tables
from assets.programs.drp.charges import CHARGES
from assets.programs.drp.events import IS_CURTAILMENT, each_hour
from assets.programs.drp.operations import NOMINATED, clock, put_nominations
from assets.programs.drp.tables import PAPER, ahc, event_hour, portfolio_hour
from validations.declare import PACIFIC

_SETTLEMENT, _TABLE_2 = f"{PAPER} (settlement)", f"{PAPER} Table 2"

CUSTOMER_RULES = tables.RULES.extended("drp_customers", "Customers' parts")
CUSTOMER_RESULTS = ["customer", "aggregator", "net", "pass_through", "customer_part"]
part = CUSTOMER_RULES.add(Table("result", ("load_id",)))
part.rule(
    "net",
    "$",
    _SETTLEMENT,
    "The load's net, or its part of its portfolio's",
    "cents(stake.part if exists(stake) else load.net_payment)",
)
part.rule(
    "customer_part",
    "$",
    _SETTLEMENT,
    "What its aggregator passes on",
    "cents(customer.customer_share if exists(customer) else net * site.pass_through)",
)


def customer_parts(inputs: Inputs, month: str) -> Sheet:
    this_month = Month(inputs, Period.of_month(month, PACIFIC))
    calculation = new_calculation(CUSTOMER_RULES, inputs, this_month.period)
    put_adjustments(calculation, this_month, tables.RULES.name)
    if drp.settle_subjects(calculation, this_month):
        sites, dated = calculation.get(tables.site), customers.in_force(this_month)
        loads = sites.join(dated, on="load_id", how="anti")
        has_both = pl.col("customer").is_not_null() & pl.col("pass_through").is_not_null()
        for name in loads.filter(~has_both, pl.col("customer").is_not_null() | pl.col("pass_through").is_not_null())[
            "load_id"
        ]:
            calculation.note(f"{name} needs both a customer and a pass_through in drp_loads, and is left out")
        shares = pl.concat(
            [
                loads.filter(has_both).select("load_id", "customer", "pass_through"),
                dated.select("load_id", "customer", pass_through="share"),
            ]
        )
        customers.put_customers(calculation, this_month, also=loads.filter(has_both).drop_nulls("portfolio"))
        calculation.put(part, shares.join(sites.select("load_id", aggregator="party"), on="load_id"))
    return completed(calculation, {part: ["customer_part"]})


SEASON_RULES = tables.RULES.extended("drp_season", "Season summary")
season = SEASON_RULES.add(Table("result", ("season",)))
season_hour = SEASON_RULES.add(Table("season_hour", ("season", "hour")))
offer = SEASON_RULES.add(Table("offer", ("season", "hour", "load_id")))
reserved = SEASON_RULES.add(
    Table("reserved", ("zone", "block_hours", "hour"), dataset="drp_events", notes=("event_id",))
)
curtailed = SEASON_RULES.add(Table("curtailed", event_hour.key, carries=event_hour.name))
settled = SEASON_RULES.add(Table("settled", ("load_id", "month"), carries=tables.load.name))
pooled_hour = SEASON_RULES.add(Table("pooled_hour", portfolio_hour.key, carries=portfolio_hour.name))
pooled = SEASON_RULES.add(Table("pooled", ("portfolio", "month"), carries=tables.portfolio.name))
adjusted = SEASON_RULES.add(Table("settled_adjustment", ("party", "subject", "month"), carries="adjusted"))

offer.rule("mnc_mw", "MW", _TABLE_2, "The load's MNC in the hour", "event_hour.hourly_mnc_mw")
offer.rule("nominated_mw", "MW", _TABLE_2, "Its MNC and AHC", NOMINATED)
offer.rule(
    "reserved_mw",
    "MW",
    _TABLE_2,
    "The same, if its zone and block were reserved",
    "nominated_mw if exists(reserved) else 0",
    because={reserved: reserved.key},
)
season_hour.rule("mnc_mw", "MW", _TABLE_2, "MNC of all loads", "sum(offer.mnc_mw)")
season_hour.rule(
    "curtailed_mw", "MW", _TABLE_2, "Load given up", "sum(curtailed.curtailed_mw) + sum(pooled_hour.curtailed_mw)"
)
season_hour.rule(
    "is_curtailed",
    "",
    _TABLE_2,
    "Whether a curtailment applied",
    "count(curtailed.curtailed_mw) + count(pooled_hour.curtailed_mw) > 0",
)
for _name in ("nominated", "reserved"):
    season_hour.rule(f"{_name}_mw", "MW", _TABLE_2, f"Capacity {_name}", f"sum(offer.{_name}_mw)")
    season_hour.rule(f"is_{_name}", "", _TABLE_2, f"Whether any was {_name}", f"{_name}_mw > 0")
_STAGES = ("nominated", "reserved", "curtailed")
_RATIOS = (("reserved", "nominated"), ("curtailed", "nominated"), ("curtailed", "reserved"))
for _measure, _unit, _term in (("mwh", "MWh", "{}_mw"), ("hours", "h", "is_{}")):
    for _name in _STAGES:
        season.rule(f"{_name}_{_measure}", _unit, _TABLE_2, f"Total {_name}", f"sum(season_hour.{_term.format(_name)})")
    for _name, _of in _RATIOS:
        season.rule(
            f"{_name}_to_{_of}_{_measure}",
            "%",
            _TABLE_2,
            f"{_name.title()}, as a share of {_of}",
            f"100 * {_name}_{_measure} / {_of}_{_measure}",
        )
for _name in ("mnc", *_STAGES):
    season.rule(f"highest_{_name}_mw", "MW", _TABLE_2, "The highest hour's", f"largest(season_hour.{_name}_mw)")
for _name in CHARGES:
    season.rule(_name, "$", _TABLE_2, "Total of the charge", f"cents(sum(settled.{_name}) + sum(pooled.{_name}))")
season.rule("adjustment", "$", _TABLE_2, "Total of the adjustments", "cents(sum(settled_adjustment.adjustment))")
season.rule("net_cost", "$", _TABLE_2, "All of those together", f"cents({' + '.join(CHARGES)} + adjustment)")
season.rule(
    "cost_per_curtailed_mwh", "$/MWh", _TABLE_2, "Net cost of a MWh curtailed", "cents(net_cost / curtailed_mwh)"
)
SEASON_RESULTS = list(season.determinants)


def _carried(
    sheets: dict[str, Sheet], table: Table, columns: list[str], among: pl.Expr | bool = True
) -> list[pl.DataFrame]:
    key = [name for name in table.key if name != "month"]
    return [
        sheet.frames[table.carries]
        .filter(among)
        .select(*key, *columns, pl.lit(sheet.digest).alias(SHEET), month=pl.lit(month))
        for month, sheet in sheets.items()
        if table.carries in sheet.frames and columns[0] in sheet.frames[table.carries].columns
    ]


def season_summary(inputs: Inputs, first: str, last: str) -> Sheet:
    if first > last:
        raise UsageError(f"The first month, {first}, is after the last, {last}.")
    sheets = {}
    for name in sorted(set(months_between(first, last)) & set(drp.months(inputs))):
        try:
            sheets[name] = inputs.open(inputs.save(compute(drp.PROGRAM, inputs, name, {})))
        except Held as hold:
            raise Held(*(f"{name} is held: {reason}" for reason in hold.reasons)) from None
    if not sheets:
        raise Held(f"no load is nominated from {first} to {last}")
    period = Period.of_month(max(sheets), PACIFIC).since(Period.of_month(min(sheets), PACIFIC).first_day)
    month, label = Month(inputs, period), {"season": pl.lit(f"{first} to {last}")}
    calculation = new_calculation(SEASON_RULES, inputs, period)
    loads, hours = put_nominations(calculation, month), clock(calculation, month)
    standing = (
        month.rows("stg_drp_nominations")
        .select("load_id", "month")
        .join(hours.filter(pl.col("period") != "other"), on="month")
    )
    added = [calculation.get(ahc).select(ahc.key).join(hours, on="hour")] if calculation.has(ahc) else []
    offers = pl.concat([standing, *added], how="diagonal").unique(event_hour.key)
    calculation.put(event_hour, offers)
    calculation.put(
        offer, offers.join(loads.select("load_id", "zone", "block_hours"), on="load_id").with_columns(**label)
    )
    calculation.put(season_hour, offers.select("hour", **label).unique())
    reservations = each_hour(inputs.rows("stg_drp_events").filter(kind="reservation"))
    calculation.put(reserved, reservations.sort("event_id").unique(reserved.key, keep="first"))
    for table, frames in (
        (curtailed, _carried(sheets, curtailed, ["curtailed_mw"], IS_CURTAILMENT & pl.col("portfolio").is_null())),
        (pooled_hour, _carried(sheets, pooled_hour, ["curtailed_mw"], IS_CURTAILMENT)),
        (pooled, _carried(sheets, pooled, CHARGES)),
        (settled, _carried(sheets, settled, CHARGES)),
        (adjusted, _carried(sheets, adjusted, ["adjustment"])),
    ):
        calculation.put(table, pl.concat(frames).with_columns(**label) if frames else pl.DataFrame())
    calculation.put(season, pl.select(season=label["season"]))
    calculation.get(season, *SEASON_RESULTS)
    return completed(calculation, {season: ["net_cost"]})
