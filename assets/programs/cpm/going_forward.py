"""Going-forward cost (43.7.2.2): the price that a resource may file for."""

from datetime import date

import polars as pl

from assets.determinants.rulebook import RuleBook, Table
from assets.determinants.sheet import Sheet
from assets.programs.common.periods import Period
from assets.programs.common.program import Held, Inputs, completed, new_calculation
from assets.programs.cpm.breaches import late_elections
from assets.programs.cpm.tables import TARIFF
from validations.declare import PACIFIC

_CLAUSE = f"{TARIFF} 43.7.2.2"
RULES = RuleBook("cpm_going_forward", PACIFIC, title="Going-forward cost")
resource = RULES.add(Table("resource", ("resource_id",), dataset="resources"))
election = RULES.add(Table("election", ("resource_id",), dataset="cpm_elections", notes=("elected_on",)))
result = RULES.add(Table("result", ("resource_id",), dataset="cpm_costs", notes=("year",)))
_COSTS = ["annual_cost", "going_forward_cost"]
RESULTS = [*_COSTS, "fixed_price", "offer", "most_to_file"]

result.rule(
    "adder",
    "",
    _CLAUSE,
    "The share that is added to the costs",
    """(0 if election.solicited and cpm.going_forward_basis == 'section_43' else cpm.going_forward_adder)
       if exists(election) else cpm.going_forward_adder""",
    unconfirmed="before June 2020, the adder does not apply to a solicited designation",
)
result.rule(
    "other_costs",
    "$",
    _CLAUSE,
    "The costs that count beside fixed O&M and ad valorem taxes",
    "administrative_general if cpm.going_forward_basis == 'section_43' else insurance",
    unconfirmed="from June 2020, insurance takes the place of administrative and general costs, and the adder is 20%",
)
_WITH_ADDER = "(fixed_om + ad_valorem_taxes + other_costs) * (1 + adder)"
result.rule("annual_cost", "$", _CLAUSE, "Going-forward costs for the year", f"cents({_WITH_ADDER})")
result.rule(
    "going_forward_cost",
    "$/kW-year",
    _CLAUSE,
    "Going-forward cost",
    f"{_WITH_ADDER} / (coalesce(mw, resource.pmax_mw) * 1000)",
)
result.rule(
    "fixed_price",
    "$/kW-year",
    f"{TARIFF} 43.7.1",
    "The fixed price on the day of the election, or else at the year's end",
    "cpm.fixed_price",
)
result.rule("offer", "$/kW-year", f"{TARIFF} 43.7.2", "The going-forward cost offer price", "election.offer_price")
result.rule("most_to_file", "$/kW-year", _CLAUSE, "The most that may be filed", "min(going_forward_cost, offer)")


def going_forward(inputs: Inputs, year: int, resource_id: str | None = None) -> Sheet:
    costs = inputs.rows("stg_cpm_costs").filter(pl.col("year") == year)
    costs = costs.filter(pl.col("resource_id") == resource_id) if resource_id else costs
    if costs.is_empty():
        raise Held(
            f"cpm_costs has no row for {resource_id or 'any resource'} in {year}; add one under inbox/cpm_costs/"
        )
    calculation = new_calculation(RULES, inputs, Period.of_month(f"{year}-01", PACIFIC))
    calculation.put(resource, inputs.rows("stg_resources"))
    elections = inputs.rows("stg_cpm_elections").filter(year=year).join(costs, on="resource_id", how="semi")
    calculation.put(election, elections.with_columns(pl.col("solicited").fill_null(False)))
    dated = costs.join(elections.select("resource_id", day="elected_on"), on="resource_id", how="left")
    calculation.put(result, dated.with_columns(pl.col("day").fill_null(date(year, 12, 31))))
    for text in late_elections(calculation, elections)["text"]:
        calculation.warn(text)
    calculation.get(result, *RESULTS)
    return completed(calculation, {result: _COSTS})
