"""The grains of a CPM month."""

from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.adjustments import declare_adjustments
from assets.programs.common.availability import declare_availability
from assets.programs.common.ownership import declare_ownership
from validations.programs import PROFILES

TARIFF = "CAISO tariff"
RULES = RuleBook("cpm", PROFILES["cpm"].time_zone)

AVAILABILITY = declare_availability(RULES, f"{TARIFF} 43.7.1.1")
resource, hour = AVAILABILITY.resource, AVAILABILITY.hour
resource_day = RULES.add(Table("resource_day", ("resource_id", "day")))

# Its rows come from `cpm_designations`, and from the dispatches that open a term.
designation = RULES.add(Table("designation", ("designation_id",), dataset="cpm_designations", subject="designation_id"))
designation_day = RULES.add(Table("designation_day", ("designation_id", "day"), day="price_day"))

OWNERSHIP = declare_ownership(RULES, "resources", "owner")
declare_adjustments(RULES)
