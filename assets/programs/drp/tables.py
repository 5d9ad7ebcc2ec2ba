"""The grains of a DRP month."""

from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.adjustments import declare_adjustments
from assets.programs.common.ownership import declare_ownership
from validations.programs import PROFILES

PAPER = "DRP white paper"
RULES = RuleBook("drp", PROFILES["drp"].time_zone)

load = RULES.add(Table("load", ("load_id",), dataset="drp_loads", subject="load_id"))
nomination = RULES.add(Table("nomination", ("load_id", "month"), dataset="drp_nominations"))
ahc = RULES.add(Table("ahc", ("load_id", "hour"), dataset="drp_hourly_nominations"))
event = RULES.add(Table("event", ("event_id",), dataset="drp_events", notes=("kind", "start", "end")))
# One row for each hour in which an event applied to a load.
event_hour = RULES.add(Table("event_hour", ("load_id", "hour"), notes=("kind", "event_id")))
curtailment = RULES.add(Table("curtailment", ("load_id", "event_id")))
load_hour = RULES.add(Table("load_hour", ("load_id", "hour")))

OWNERSHIP = declare_ownership(RULES, "drp_loads", "aggregator")
declare_adjustments(RULES)
