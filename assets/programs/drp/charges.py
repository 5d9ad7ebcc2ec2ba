"""The tests of each event hour, the nine charges of equation [12], and the one that performance bands bring."""

from assets.determinants.rulebook import Table
from assets.programs.drp import bands
from assets.programs.drp.tables import (
    ALONE,
    OWNERSHIP,
    PAPER,
    POOLED,
    RULES,
    TODAY,
    Grain,
    event,
    event_hour,
    load,
    portfolio,
    portfolio_hour,
    site,
)

_PERFORMANCE = f"{PAPER} [8] to [11]"
# A large month is charged in parts of this size, each of which takes about a second and a few hundred MB.
METERS_IN_PART = 1000

buyer = RULES.add(Table("buyer", ("zone",), dataset="drp_buyers", notes=("buyer",)))


def _priced(quantity: str, price: str) -> str:
    """Return the formula of a charge whose price is needed only if there is a quantity."""
    return f"({quantity} * {price} if {quantity} != 0 else 0)"


def _declare_tests(grain: Grain) -> None:
    hour, is_curtailed = grain.hour, f"exists({grain.curtailment.name})"
    hour.rule(
        "curtailed_mw",
        "MW",
        f"{PAPER} [6]",
        "Load given up. A meter test curtails nothing",
        f"max(0, baseline_mw - metered_mw) if {is_curtailed} else 0",
        reading="the paper's Min(0, …) means Max, so curtailed load is never negative; "
        "an hour that is both a test and a curtailment is a curtailment hour",
        because={event: ("event_id",)},
    )
    hour.rule(
        "mnc_failed",
        "",
        _PERFORMANCE,
        "Whether MNC fell short. A curtailment serves AHC first, and a test serves MNC first",
        f"""hourly_mnc_mw > 0 and (curtailed_mw - hourly_ahc_mw if {is_curtailed} else metered_mw)
            < drp.pass_threshold * hourly_mnc_mw""",
        because={event: ("event_id",)},
    )
    hour.rule(
        "ahc_delivered_mw",
        "MW",
        _PERFORMANCE,
        "Capacity delivered against AHC",
        f"curtailed_mw if {is_curtailed} else max(0, metered_mw - hourly_mnc_mw)",
        reading="in a curtailment, all the curtailed load counts toward AHC",
    )
    hour.rule(
        "ahc_shortfall_mw",
        "MW",
        f"{PAPER} [10]",
        "AHC not delivered",
        """0 if hourly_ahc_mw == 0 or ahc_delivered_mw >= drp.pass_threshold * hourly_ahc_mw
           else hourly_ahc_mw - ahc_delivered_mw""",
    )
    hour.rule(
        "overperformance_mw",
        "MW",
        f"{PAPER} [7]",
        "Curtailed beyond the nominations",
        "max(0, curtailed_mw - hourly_mnc_mw - hourly_ahc_mw)",
    )
    hour.rule("counts_for_mnc", "", f"{PAPER} [9]", "Whether MNC was called on", "hourly_mnc_mw > 0")
    hour.rule(
        "replacement_cost",
        "$",
        f"{PAPER} [11]",
        "Energy not delivered, at the zone's price above the contract's",
        f"""max(0, hourly_mnc_mw + hourly_ahc_mw - curtailed_mw)
            * max(0, zone_price.price - {grain.contract.name}.energy_price) if {is_curtailed} else 0""",
        reading="the penalty price is the zone's price less the contract's; the paper may mean the greater of the two",
    )
    grain.curtailment.rule(
        "failed", "", f"{PAPER} [12]", "Whether MNC failed in any of its hours", f"sum({hour.name}.mnc_failed) > 0"
    )


def _declare_charges(grain: Grain, members: dict[Table, tuple[str, ...]]) -> None:
    """`members` has the rows that say which loads make up the subject."""
    subject, hour, contract, scored = grain.subject, grain.hour.name, grain.contract.name, grain.scored.name
    is_banded, ahc_price = f"exists({grain.banded.name})", f"{contract}.ahc_price"
    subject.rule(
        "mnc_value",
        "$",
        f"{PAPER} [4]",
        "The nomination at its price",
        f"sum(nomination.nominated_mw) * {contract}.mnc_price",
        because=members,
    )
    subject.rule("failed_hours", "h", f"{PAPER} [8]", "Event hours in which MNC failed", f"sum({hour}.mnc_failed)")
    subject.charge("mnc_payment", f"{PAPER} [4]", "Monthly nominated capacity", "mnc_value")
    subject.charge("ahc_payment", f"{PAPER} [5]", "Additional hourly capacity", _priced("sum(ahc.ahc_mw)", ahc_price))
    subject.charge(
        "energy_payment", f"{PAPER} [6]", "Energy curtailed", f"sum({hour}.curtailed_mw) * {contract}.energy_price"
    )
    subject.charge(
        "overperformance_payment",
        f"{PAPER} [7]",
        "Curtailment beyond the nominations",
        f"0 if {is_banded} else {_priced(f'sum({hour}.overperformance_mw)', ahc_price)}",
    )
    subject.charge(
        "mnc_penalty",
        f"{PAPER} [8, 9]",
        "The MNC payment, for the share of event hours that failed",
        f"0 if {is_banded} else -mnc_value * failed_hours / sum({hour}.counts_for_mnc) if failed_hours > 0 else 0",
        reading="the MNC penalty's divisor is the month's event hours with MNC above 0",
    )
    subject.charge(
        "repeat_failure_penalty",
        f"{PAPER} [12]",
        "For failing in several curtailments of the month",
        f"""0 if {is_banded} else -drp.repeat_failure_share * mnc_value
            if sum({grain.curtailment.name}.failed) >= drp.repeat_failure_count else 0""",
        reading="the repeat-failure penalty is a share of the gross MNC payment",
    )
    subject.charge(
        "ahc_penalty", f"{PAPER} [10]", "AHC not delivered", "-" + _priced(f"sum({hour}.ahc_shortfall_mw)", ahc_price)
    )
    subject.charge("energy_penalty", f"{PAPER} [11]", "Energy not delivered", f"-sum({hour}.replacement_cost)")
    subject.charge(
        "schedule_fee",
        f"{PAPER} [12]",
        "Scheduling a direct-access load's curtailments",
        "-" + _priced("scheduled_hours", f"{contract}.schedule_fee"),
    )
    subject.charge(
        "performance_adjustment",
        TODAY,
        "Under performance bands, in place of the MNC penalties and the payment for overperformance",
        f"""(mnc_value * (mean({scored}.band_factor) - 1) if count({scored}.band_factor) > 0 else 0)
            if {is_banded} else 0""",
        unconfirmed=bands.UNCONFIRMED,
    )
    charges = " + ".join(name for name, determinant in subject.determinants.items() if determinant.charge)
    subject.rule(
        "net_payment",
        "$",
        f"{PAPER} [12]",
        f"The {subject.name}'s lines together",
        f"cents({charges} + (adjusted.adjustment if exists(adjusted) else 0))",
        reading=f"a {subject.name}'s net includes the adjustments of its aggregator that name it",
    )
    grain.purchase.charge(
        "program_cost",
        f"{PAPER} (settlement)",
        f"The {subject.name}'s net, borne by its zone's buyer",
        f"-{subject.name}.net_payment",
        because={buyer: ("zone",)},
    )


for _name, _doc in (
    ("hourly_mnc_mw", "The MNC of its loads"),
    ("hourly_ahc_mw", "The AHC of its loads"),
    ("baseline_mw", "The baselines of its loads, each from its own days"),
    ("metered_mw", "The metered load of its loads"),
):
    portfolio_hour.rule(
        _name,
        "MW",
        TODAY,
        _doc,
        f"sum(event_hour.{_name})",
        unconfirmed="the program's tariff is not in hand; a portfolio is tested on the sums of its loads",
    )
event_hour.rule(
    "is_curtailment", "", f"{PAPER} [12]", "Whether the hour is a curtailment's", "event.kind == 'curtailment'"
)
event_hour.rule(
    "is_scheduled",
    "",
    f"{PAPER} [12]",
    "Whether a direct-access load was curtailed",
    "is_curtailment if coalesce(site.access, 'bundled') == 'direct' else False",
)
load.rule(
    "scheduled_hours",
    "h",
    f"{PAPER} [12]",
    "Curtailment hours, for a direct-access load",
    "sum(event_hour.is_curtailment) if coalesce(access, 'bundled') == 'direct' else 0",
)
portfolio.rule(
    "scheduled_hours",
    "h",
    f"{PAPER} [12]",
    "The curtailment hours of each of its direct-access loads",
    "sum(event_hour.is_scheduled)",
)
for _grain, _members in ((ALONE, {}), (POOLED, dict.fromkeys((site, OWNERSHIP.changes), portfolio.key))):
    _declare_tests(_grain)
    _declare_charges(_grain, _members)
OWNERSHIP.explains(load)

CHARGES = [name for name, determinant in load.determinants.items() if determinant.charge]
