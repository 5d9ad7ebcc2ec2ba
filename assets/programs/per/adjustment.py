"""The PER adjustment of each resource."""

import re
from functools import partial

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.adjustments import declare_adjustments
from assets.programs.common.periods import Period, month_ranges, months_between, shift
from assets.programs.common.program import Held, Inputs, Month
from assets.programs.per import monthly
from assets.programs.per.monthly import CLAUSE
from validations.declare import EASTERN
from validations.programs import PROFILES

RULES = RuleBook("per", PROFILES["per"].time_zone, title="The adjustment")
_LOST = "the summary's last diagram is lost, so the obligation subject to PER and the cap are reconstructed"

obligation = RULES.add(
    Table(
        "obligation",
        ("resource_id",),
        dataset="per_obligations",
        zero=("self_supplied_mw", "net_traded_mw"),
        subject="resource_id",
    )
)
zone = RULES.add(Table("zone", ("capacity_zone",)))
past = RULES.add(Table("past", ("capacity_zone", "month")))
computed = RULES.add(Table("computed", ("capacity_zone", "month"), carries=monthly.zone.name))
history = RULES.add(Table("history", ("capacity_zone", "month"), dataset="per_history"))
declare_adjustments(RULES)

past.rule(
    "monthly_per",
    "$/kW-month",
    CLAUSE,
    "Computed from hourly data if that is complete, unless the published figure is preferred",
    """((history.monthly_per if per.prefer == 'published' else computed.monthly_per) if exists(history)
        else computed.monthly_per) if exists(computed) else history.monthly_per""",
)
zone.rule(
    "average_per", "$/kW-month", CLAUSE, "Mean of the months before the obligation month", "mean(past.monthly_per)"
)
obligation.rule(
    "per_cso_mw",
    "MW",
    CLAUSE,
    "Obligation that is subject to PER",
    "min(cso_mw, max(0, cso_mw - self_supplied_mw))",
    unconfirmed=_LOST,
)
obligation.rule(
    "per_cap",
    "$",
    CLAUSE,
    "The most that PER may take",
    "max(0, fca_payment + net_traded_mw * 1000 * capped(clearing_price, administrative_price))",
    unconfirmed=_LOST,
)
obligation.charge(
    "per_adjustment",
    CLAUSE,
    "Peak Energy Rent, deducted from the capacity payment",
    "-min(per_cap, zone.average_per * per_cso_mw * 1000)",
)


def months(inputs: Inputs) -> list[str]:
    return inputs.rows("stg_per_obligations")["month"].unique().to_list()


def calculate(calculation: Calculation, month: Month) -> None:
    obligations = month.rows("stg_per_obligations").rename({"owner": "party"})
    if obligations.is_empty():
        return
    name, first_day = month.period.month, month.period.first_day
    if calculation.parameters.value("per.applies", first_day) != "yes":
        raise Held(
            "PER applied to obligation months from June 2010 through May 2019 (the parameter per.applies); "
            f"remove the rows for {name} from per_obligations"
        )
    window = months_between(
        shift(name, -int(calculation.parameters.value("per.average_months", first_day))), shift(name, -1)
    )
    zones = obligations.select("capacity_zone").unique().sort("capacity_zone")
    wanted = zones.join(pl.DataFrame({"month": window}, schema={"month": pl.String}), how="cross")
    published = month.inputs.rows(
        "stg_per_history", month.period.since(Period.of_month(min(window, default=name), EASTERN).first_day)
    )
    results = _computed_months(calculation, month.inputs, obligations, wanted, published)
    calculation.put(obligation, obligations)
    calculation.put(zone, zones)
    calculation.put(past, wanted)
    calculation.put(computed, results)
    calculation.put(history, published.join(wanted, on=past.key, how="semi"))
    if calculation.reasons:
        return
    _warn_of_gaps(calculation, results.join(published, on=past.key, suffix="_published"), len(window))
    capless = pl.col("fca_payment") == 0, pl.col("net_traded_mw") == 0, pl.col("per_cso_mw") > 0
    for subject, party in (
        calculation.get(obligation, "per_cso_mw").filter(*capless).select("resource_id", "party").iter_rows()
    ):
        calculation.note(
            f"{subject} has an obligation but an fca_payment of 0 in per_obligations, so it bears no PER", [party]
        )


def _warn_of_gaps(calculation: Calculation, both: pl.DataFrame, months: int) -> None:
    """Our system load only approximates the load obligation that ISO-NE used, so its figure may differ."""
    prefer, tolerance = (
        calculation.parameters.value(f"per.{name}", calculation.first_day) for name in ("prefer", "published_tolerance")
    )
    for name, month, ours, theirs in both.select(*past.key, "monthly_per", "monthly_per_published").iter_rows():
        if round(abs(ours - theirs) - tolerance, 12) <= 0:
            continue
        average = calculation.get(zone, "average_per").filter(capacity_zone=name)["average_per"].item()
        other = average + (theirs - ours if prefer == "computed" else ours - theirs) / months
        rows = calculation.get(obligation, "per_cap", "per_cso_mw").filter(capacity_zone=name)
        charged = [pl.min_horizontal("per_cap", per * pl.col("per_cso_mw") * 1000).sum() for per in (other, average)]
        effect = rows.select(charged[0] - charged[1]).item()
        calculation.note(
            f"the PER of {name} for {month} is {ours:.4f} $/kW-month as computed, and {theirs:.4f} in per_history; the "
            f"{prefer} one is used (per.prefer), and the other would charge ${abs(effect):,.2f} "
            f"{'more' if effect > 0 else 'less'}",
            rows["party"].unique(),
        )


def _computed_months(
    calculation: Calculation, inputs: Inputs, obligations: pl.DataFrame, wanted: pl.DataFrame, published: pl.DataFrame
) -> pl.DataFrame:
    """The zone-months that hourly data gives. Any other needs a published value, or the month is held."""
    in_history = set(published.select(past.key).iter_rows())
    rows, unknown, failures = [], dict[str, dict[str, list[str]]](), dict[str, str]()
    for zone_name, month in wanted.sort(past.key).iter_rows():
        try:
            result = inputs.shared((zone_name, month), partial(monthly.zone_month, inputs, zone_name, month))
        except Held as held:
            failures = {_kind_of(reason): reason for reason in held.reasons} | failures
            continue
        parties = obligations.filter(pl.col("capacity_zone") == zone_name)["party"].unique()
        for warning in result.warnings:
            calculation.note(f"{month}: {warning}", parties)
        if result.sheet:
            rows.append((zone_name, month, result.sheet, result.monthly_per))
        elif (zone_name, month) not in in_history:
            unknown.setdefault(zone_name, {})[month] = result.lacks
        elif result.has_prices:
            lacks = "; ".join(result.lacks)
            calculation.note(f"{month}: the PER of {zone_name} is from per_history, for want of {lacks}", parties)
    calculation.hold(list(failures.values()), "per_history")
    calculation.hold([_unknown_per(name, lacks) for name, lacks in unknown.items()], "per_history")
    schema = {"capacity_zone": pl.String, "month": pl.String, "sheet": pl.String, "monthly_per": pl.Float64}
    return pl.DataFrame(rows, schema=schema, orient="row")


def _kind_of(reason: str) -> str:
    """Return a reason without the days or hours that it names."""
    return re.split(r" (?:for|on) \d", reason)[0]


def _unknown_per(name: str, lacks: dict[str, list[str]]) -> str:
    """Return why a zone's PER is not known. Each kind of missing data is named for the first month that lacks it."""
    needs, kinds = [], set[str]()
    for month, lacking in lacks.items():
        if new := [lack for lack in lacking if _kind_of(lack) not in kinds]:
            needs.append(f"{month} needs {'; '.join(new)}")
            kinds.update(map(_kind_of, new))
    return (
        f"the PER of {name} is not known for {month_ranges(lacks)}; {'; '.join(needs)}; "
        "add what is missing, give those months in per_history, or correct the zone's name in per_obligations"
    )
