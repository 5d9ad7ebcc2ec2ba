"""Schedule F: next year's AFRR and Variable O&M Rate, from the Cost Year's FERC accounts."""

import polars as pl

from assets.determinants.rulebook import RuleBook, Table
from assets.determinants.sheet import Sheet
from assets.programs.common.periods import Period
from assets.programs.common.program import Held, Inputs, completed, hold, new_calculation
from validations.declare import PACIFIC

RULES = RuleBook("rmr_schedule_f", PACIFIC, title="Schedule F")
RESULTS = ["afrr", "variable_om_rate"]
result = RULES.add(
    Table(
        "result",
        ("resource_id",),
        dataset="rmr_cost_years",
        notes=("cost_year",),
        zero=("fixed_fuel_costs", "emissions_costs", "treasury_yield_rise"),
    )
)

# Each group's section, name and accounts. A range takes in its subaccounts.
_GROUPS = {
    "fuel_costs": ("6(C)(1)", "Total Annual Fuel Costs", "501 547"),
    "purchased_power": ("2(A)(1)(d)", "Purchased power", "555"),
    "production_om": ("2(A)(1)", "Other Production O&M Expenses", "500 502-515 535-546 548-554 556-557"),
    "transmission_om": ("2(A)(2)", "Transmission O&M Expenses", "560-573"),
    "distribution_om": ("2(A)(3)", "Distribution O&M Expenses", "580-598"),
    "administrative_general": ("2(A)(4)", "Administrative and General Expenses", "920-935"),
    "depreciation": ("2(B)", "Depreciation Expenses", "403-407"),
    "other_taxes": ("2(C)", "Taxes Other Than Income Taxes", "408.1"),
    "revenue_credits": ("2(D)", "Revenue Credits", "451 453-456"),
    "itc_amortization": ("3", "ITC Amortization", "411.4"),
    "gross_plant": (
        "4(A)",
        "Gross Plant Investment",
        "101-102 106 114 301-303 310-316 330-336 340-346 350-373 389-399",
    ),
    "depreciation_reserve": ("4(B)", "Depreciation Reserve", "108 111 115"),
    "cwip": ("4(C)", "Construction work in progress for pollution control", "107"),
    "phfu": ("4(D)", "Plant held for future use", "105"),
    "adit": ("4(E)", "Accumulated deferred income taxes; a debit balance is negative", "190 255 281-283"),
    "stocks": ("4(F)", "Fuel stocks, materials, prepayments and deferred costs", "151 154 163 165 186"),
}
_GENERAL_ADVERTISING = "930.1"


def _rule(name: str, unit: str, section: str, doc: str, formula: str, reading: str = "") -> None:
    result.rule(name, unit, f"RMR Schedule F, Article II.B, section {section}", doc, formula, reading=reading)


for _name, (_section, _doc, _accounts) in _GROUPS.items():
    RULES.add(Table(f"{_name}_account", ("resource_id", "account", "item"), dataset="rmr_accounts"))
    _rule(_name, "$", _section, f"{_doc} (accounts {_accounts.replace(' ', ', ')})", f"sum({_name}_account.amount)")

_rule(
    "total_om",
    "$",
    "2(A)",
    "Total O&M Expenses",
    "fuel_costs + purchased_power + production_om + transmission_om + distribution_om + administrative_general",
)
_rule("operating_expenses", "$", "2", "Operating Expenses", "total_om + depreciation + other_taxes - revenue_credits")
_rule(
    "working_cash",
    "$",
    "4(F)(4)",
    "Working Cash Allowance",
    "rmr.working_cash_share * (total_om - fuel_costs - purchased_power)",
    reading="fuel and purchased power are taken from O&M before the eighth is",
)
_rule(
    "net_investment",
    "$",
    "4",
    "Net Investment",
    "gross_plant - depreciation_reserve + cwip + phfu - adit + stocks + working_cash",
)
_rule(
    "rate_of_return",
    "",
    "5",
    "Allowable Pre-Tax Rate of Return",
    "rmr.base_return + rmr.treasury_share * max(0, treasury_yield_rise)",
)
_rule(
    "return_allowance",
    "$",
    "3",
    "Return and Income Tax Allowance",
    "rate_of_return * net_investment + (0 if itc_amortization == 0 else itc_amortization / (1 - income_tax_rate))",
)
_rule(
    "variable_om",
    "$",
    "6(A)",
    "Annual Variable O&M Expenses",
    "coalesce(variable_om_expenses, initial_variable_om_rate * max(0, net_generation_mwh))",
)
_rule(
    "variable_costs",
    "$",
    "6(F)",
    "Total Annual Variable Costs",
    "variable_om + (fuel_costs - fixed_fuel_costs) + emissions_costs",
)
_rule(
    "afrr",
    "$",
    "1(A)",
    "Annual Fixed Revenue Requirements",
    "cents(operating_expenses + return_allowance - variable_costs)",
)
_rule(
    "variable_om_rate",
    "$/MWh",
    "1(B)",
    "Variable O&M Rate",
    "variable_om / net_generation_mwh if net_generation_mwh > 0 else 0",
)


def _group_of(account: str) -> str | None:
    number = int(account[:3])
    for name, (_, _, accounts) in _GROUPS.items():
        for entry in accounts.split():
            first, _, last = entry.partition("-")
            if account == entry or ("." not in entry and int(first) <= number <= int(last or first)):
                return None if account == _GENERAL_ADVERTISING else name
    return None


def revenue_requirement(inputs: Inputs, year: int, resource_id: str | None = None) -> Sheet:
    """The rates for a calendar year, from the Cost Year that ended on 30 June of the year before."""
    chosen = (pl.col("cost_year") == year - 1) & (pl.col("resource_id") == resource_id if resource_id else True)
    units, accounts = (inputs.rows(model).filter(chosen) for model in ("stg_rmr_cost_years", "stg_rmr_accounts"))
    if units.is_empty():
        raise Held(f"rmr_cost_years has no row for {resource_id or 'any unit'} with cost_year {year - 1}; add one")
    groups = pl.Series([_group_of(account) for account in accounts["account"]], dtype=pl.String)
    accounts = accounts.with_columns(group=groups).join(units, on="resource_id", how="semi")
    account = pl.col("account")
    doubled = accounts.filter((account == "101").any().over("resource_id"), account.str.starts_with("3"))
    hold(
        [
            f"rmr_accounts, row {row}: Schedule F does not allow account {number}; remove it"
            for row, number in accounts.filter(pl.col("group").is_null()).select("src_row", "account").iter_rows()
        ]
        + [
            f"rmr_accounts gives {name} both account 101 and the plant accounts that make it up; keep one or the other"
            for name in doubled["resource_id"].unique().sort()
        ]
        + [
            f"rmr_accounts has no rows for {name} with cost_year {year - 1}; add them"
            for name in units.join(accounts, on="resource_id", how="anti")["resource_id"].sort()
        ]
    )
    calculation = new_calculation(RULES, inputs, Period.of_month(f"{year}-01", PACIFIC))
    calculation.put(result, units)
    for name in _GROUPS:
        calculation.put(RULES.tables[f"{name}_account"], accounts.filter(pl.col("group") == name))
    for row, number in (
        accounts.filter(account.str.contains(r"^(190|411\.4)"), pl.col("amount") > 0)
        .select("src_row", "account")
        .iter_rows()
    ):
        calculation.note(f"rmr_accounts, row {row}: account {number} is positive, and is usually entered as a negative")
    return completed(calculation, {result: RESULTS})
