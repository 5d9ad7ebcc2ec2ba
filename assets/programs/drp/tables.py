"""The grains of a DRP month."""

from typing import NamedTuple

from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.adjustments import declare_adjustments
from assets.programs.common.ownership import declare_ownership
from validations.programs import PROFILES

PAPER = "DRP white paper"
TODAY = "Capacity Bidding Program"
RULES = RuleBook("drp", PROFILES["drp"].time_zone)

# Every nominated load is a site. One that is in no portfolio is also a row of `load`, which has its lines.
site = RULES.add(Table("site", ("load_id",), dataset="drp_loads", notes=("portfolio",)))
load = RULES.add(Table("load", ("load_id",), dataset="drp_loads", subject="load_id"))
portfolio = RULES.add(Table("portfolio", ("portfolio",), subject="portfolio"))
nomination = RULES.add(Table("nomination", ("load_id", "month"), dataset="drp_nominations"))
ahc = RULES.add(Table("ahc", ("load_id", "hour"), dataset="drp_hourly_nominations"))
event = RULES.add(Table("event", ("event_id",), dataset="drp_events", notes=("kind", "start", "end")))
# One row for each hour in which an event applied to a site.
event_hour = RULES.add(Table("event_hour", ("load_id", "hour"), notes=("kind", "event_id", "zone")))
portfolio_hour = RULES.add(Table("portfolio_hour", ("portfolio", "hour"), notes=event_hour.notes))
# An hour of any day, as read by the meters that the load had on the event day `meters_on`.
load_hour = RULES.add(Table("load_hour", ("load_id", "meters_on", "hour")))


class Grain(NamedTuple):
    """The tables of one kind of subject. A load that stands alone and a portfolio have the same tests and charges."""

    subject: Table
    hour: Table
    curtailment: Table
    contract: Table
    purchase: Table
    # A row for each subject, in a month to which bands apply.
    banded: Table
    # The curtailment hours with MNC above 0, and the band that each falls in.
    scored: Table
    band: Table


def _grain(subject: Table, hour: Table, prefix: str) -> Grain:
    return Grain(
        subject,
        hour,
        RULES.add(Table(f"{prefix}curtailment", (*subject.key, "event_id"))),
        RULES.add(Table(f"{prefix}contract", subject.key, dataset="drp_prices")),
        RULES.add(Table(f"{prefix}purchase", subject.key, subject=subject.subject)),
        RULES.add(Table(f"{prefix}banded", subject.key)),
        RULES.add(Table(f"{prefix}scored", hour.key)),
        RULES.add(Table(f"{prefix}band", hour.key, dataset="drp_bands", notes=("from_month", "from_ratio"))),
    )


ALONE, POOLED = GRAINS = _grain(load, event_hour, ""), _grain(portfolio, portfolio_hour, "portfolio_")
OWNERSHIP = declare_ownership(RULES, "drp_loads", "aggregator")
declare_adjustments(RULES)
