"""Which resources to designate for a need, in the order of 43.4."""

import hashlib
import math
import secrets
from collections.abc import Callable
from datetime import date
from typing import Any

import polars as pl

from assets.determinants.rulebook import RuleBook, Table
from assets.determinants.sheet import Sheet
from assets.errors import UsageError
from assets.programs.common.periods import Period, month_of, months_between
from assets.programs.common.program import SOURCE, Held, Inputs, Month, absent, completed, hold, new_calculation
from assets.programs.cpm import designations, dispatches, tables
from assets.programs.cpm.tables import TARIFF
from validations.declare import PACIFIC

_CLAUSE = f"{TARIFF} 43.4"
RULES = RuleBook("cpm_selection", PACIFIC, title="Selection")
RESULTS = ["resource_id", "eligible_mw", "still_needed_mw", "designated_mw", "price", "term_cost", "decided_by"]
resource, obligation = RULES.add_like(tables.resource), RULES.add_like(dispatches.obligation)
candidate = RULES.add(Table("candidate", ("resource_id",), dataset="cpm_candidates"))
candidate_day = RULES.add(Table("candidate_day", ("resource_id", "day")))
result = RULES.add(Table("result", ("kind", "place"), notes=("resource_id",)))

candidate_day.calendar("days_in_month", "day", "Days in the month")
candidate_day.rule("obligation_mw", "MW", _CLAUSE, "RA, RMR and CPM capacity on the day", "sum(obligation.mw)")
candidate_day.rule(
    "price",
    "$/kW-year",
    f"{TARIFF} 43.7",
    "The fixed price, or the offer if FERC allows it in full",
    """cpm.fixed_price if candidate.pricing == 'fixed'
       else floored(candidate.offer_price, cpm.fixed_price) if candidate.pricing == 'offer' else missing""",
)
candidate_day.rule("cost", "$/MW", f"{TARIFF} 43.7.1.1", "The day's part of it", "1000 * price / 12 / days_in_month")
candidate.rule(
    "eligible_mw",
    "MW",
    _CLAUSE,
    "The least Eligible Capacity over the term",
    "max(0, resource.pmax_mw - largest(candidate_day.obligation_mw))",
)
candidate.rule("price", "$/kW-year", _CLAUSE, "The mean price over the term", "mean(candidate_day.price)")
candidate.rule("cost", "$/MW", _CLAUSE, "The term's payment for each MW", "sum(candidate_day.cost)")
result.input("need_mw", "MW", "The need, as the command gives it")
result.rule("eligible_mw", "MW", _CLAUSE, "What it can offer", "candidate.eligible_mw if candidate.effective else 0")
result.rule("still_needed_mw", "MW", _CLAUSE, "What those before it leave", "max(0, need_mw - before(eligible_mw))")
result.rule(
    "designated_mw",
    "MW",
    _CLAUSE,
    "Capacity to designate",
    "min(eligible_mw, max(resource.pmin_mw, still_needed_mw)) if still_needed_mw > 0 else 0",
    reading="the criteria of 43.4 apply in strict order",
)
result.rule("price", "$/kW-year", _CLAUSE, "Its price", "candidate.price")
result.rule(
    "term_cost",
    "$",
    _CLAUSE,
    "The term's payments, before the availability factor",
    "cents(designated_mw * candidate.cost if designated_mw > 0 else 0)",
)

Candidate = dict[str, Any]


def _criteria(kind: str, needed_mw: float, seed: int) -> dict[str, Callable[[Candidate], Any]]:
    """In order. The least value is the best."""

    def rank(column: str) -> Callable[[Candidate], float]:
        return lambda one: math.inf if one[column] is None else one[column]

    return {
        "cost": lambda one: (("fixed", "offer", "none").index(one["pricing"]), one["offer_price"] or 0),
        "PMin against the need": lambda one: max(0, round(one["pmin_mw"] - needed_mw, 9)),
        "operating rank": rank("operating_rank"),
        "use limits": lambda one: bool(one["use_limited"]),
        **({"local rank": rank("local_rank")} if kind == "ra_deficiency" else {}),
        f"a draw with the seed {seed}": lambda one: hashlib.sha256(f"{seed} {one['resource_id']}".encode()).digest(),
    }


def _in_order(candidates: list[Candidate], kind: str, needed_mw: float, seed: int) -> list[tuple[str, str]]:
    """Each resource, with what decided its place."""
    places, left = [], [one for one in candidates if one["effective"] and round(one["eligible_mw"], 9) > 0]
    dropped = [
        (one["resource_id"], "no eligible MW" if one["effective"] else "not effective")
        for one in candidates
        if one not in left
    ]
    while left:
        criteria = _criteria(kind, needed_mw, seed)
        first, *left = sorted(left, key=lambda one: [value(one) for value in criteria.values()])
        differing = (name for name, value in criteria.items() if left and value(first) != value(left[0]))
        places.append(
            (first["resource_id"], next(differing, "the last one left") if round(needed_mw, 9) > 0 else "not needed")
        )
        needed_mw -= first["eligible_mw"]
    return places + dropped


def _dispatched(inputs: Inputs, term: Period) -> list[pl.DataFrame]:
    """The daily MW of the terms that dispatches have opened."""
    found = []
    for name in months_between(month_of(term.first_day), month_of(term.last_day)):
        month = Month(inputs, Period.of_month(name, PACIFIC))
        trial = new_calculation(tables.RULES, inputs, month.period)
        has_designations = designations.put_designations(trial, month)
        hold(trial.reasons)
        if has_designations and trial.has(dispatches.term):
            days = trial.get(tables.designation_day, "mw").join(
                trial.get(dispatches.term).select("designation_id", *SOURCE), on="designation_id"
            )
            found.append(
                days.select("resource_id", "day", "mw", *SOURCE, kind=pl.lit("cpm"), contract="designation_id")
            )
    return found


def select(inputs: Inputs, need_mw: float, first: date, last: date, kind: str, seed: int | None) -> Sheet:
    if last < first or not math.isfinite(need_mw):
        raise UsageError("Give a need in MW, then the term's first day, then its last.")
    candidates, resources, term = (
        inputs.rows("stg_cpm_candidates"),
        inputs.rows("stg_resources"),
        Period(first, last, PACIFIC),
    )
    if candidates.is_empty():
        raise Held("cpm_candidates has no rows; add them under inbox/cpm_candidates/")
    hold(absent(candidates, resources, "resource_id", "resources", "cpm_candidates"))
    days = candidates.select("resource_id").join(term.days(), how="cross")
    calculation = new_calculation(RULES, inputs, term)
    calculation.put(resource, resources)
    calculation.put(candidate, candidates)
    calculation.put(candidate_day, days.with_columns(days_in_month=pl.col("day").dt.month_end().dt.day()))
    calculation.put(
        obligation, pl.concat([dispatches.obligations_on(inputs, days), *_dispatched(inputs, term)], how="diagonal")
    )
    rows = calculation.get(candidate, "eligible_mw").join(resources.select("resource_id", "pmin_mw"), on="resource_id")
    order = _in_order(
        rows.sort("resource_id").to_dicts(), kind, need_mw, secrets.randbelow(10**6) if seed is None else seed
    )
    places = pl.DataFrame(order, schema=["resource_id", "decided_by"], orient="row").with_row_index("place", 1)
    calculation.put(result, places.with_columns(kind=pl.lit(kind), need_mw=need_mw))
    chosen = calculation.get(result, "designated_mw", "price", "term_cost")
    if round(short := need_mw - float(chosen["designated_mw"].sum()), 9) > 0:
        calculation.note(f"the candidates fall {short:g} MW short of the need")
    for name in chosen.filter(pl.col("term_cost").is_null())["resource_id"]:
        calculation.note(
            f"the cost of {name} is not known: it has stated no price, or cpm.fixed_price has no value then"
        )
    return completed(calculation, {result: ["designated_mw"]})
