"""Available capacity, for CPM and RMR. dbt computes the hourly values; the formulas here explain and check them."""

from dataclasses import dataclass
from functools import partial

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.ordering import once_for_each_run, run_starts
from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.program import Month

UNREPORTED = "int_unreported_days"
MODELS = ("stg_resources", "stg_resource_owners", "int_outage_spans", "int_hourly_availability", UNREPORTED)


@dataclass(frozen=True)
class Availability:
    resource: Table
    hour: Table
    span: Table
    outage: Table

    def put(self, calculation: Calculation, month: Month, hours: pl.DataFrame, columns: list[str]) -> None:
        """Fill in the `columns` of `hours`, which has a `resource_id` and an `hour`. `resource` must have its rows."""
        if hours.is_empty():
            return
        calculation.put(self.hour, hours)
        hours = calculation.get(self.hour)
        is_first = run_starts(hours.select("resource_id"))
        last = hours["hour"].filter(is_first.shift(-1, fill_value=True))
        reach = hours.filter(is_first).select("resource_id", first="hour", last=last)
        ids = reach.select("resource_id")
        # Outages are sparse: an hour with none has the whole of PMax.
        resources = once_for_each_run(hours.select("resource_id"), partial(calculation.find, self.resource))
        pmax = calculation.get(self.resource)["pmax_mw"].gather(resources)
        staged = month.rows("int_hourly_availability", ids)
        staged = staged.select(*columns, at=calculation.find(self.hour, staged)).drop_nulls("at")
        calculation.annotate(self.hour, *(pmax.alias(name).scatter(staged["at"], staged[name]) for name in columns))
        outages = (
            month.rows("int_outage_spans", ids)
            .join(reach, on="resource_id")
            .filter(pl.col("span_end") > pl.col("first"), pl.col("span_start") < pl.col("last") + pl.duration(hours=1))
            .drop("first", "last", "month", "built_from")
        )
        calculation.put(self.outage, outages.drop("span_end"))
        calculation.put(self.span, outages.select("resource_id", "span_start", "span_end").unique())


def require_outage_reports(calculation: Calculation, month: Month, days: pl.DataFrame) -> None:
    """Hold the month if the outages come from CAISO's daily reports, and one of these days has no report."""
    if days.is_empty():
        return
    parameter = f"{calculation.book.name}.needs_outage_reports"
    lacking = month.rows(UNREPORTED).join(days.select("day"), on="day", how="semi")["day"]
    if (lacking := lacking.filter(calculation.parameters.on(parameter, lacking) == "yes")).len():
        dates = ", ".join(lacking.sort().cast(pl.String))
        calculation.hold(
            [
                f"CAISO's daily outage report is missing for the trade date{'s' * (lacking.len() > 1)} {dates}; add "
                f"the reports under inbox/published/, or if the outages of those days are all given, set {parameter} "
                "to no for them under inbox/parameters/"
            ]
        )


def declare_availability(book: RuleBook, clause: str) -> Availability:
    resource = book.add(Table("resource", ("resource_id",), dataset="resources"))
    hour = book.add(Table("hour", ("resource_id", "hour")))
    span = book.add(Table("span", ("resource_id", "span_start"), notes=("span_end",)))
    outage = book.add(
        Table(
            "outage",
            ("resource_id", "span_start", "outage_id"),
            dataset="outages",
            notes=("kind", "start", "end"),
            identity=("resource_id", "outage_id", "start"),
        )
    )
    outage.rule(
        "maintenance_mw",
        "MW",
        clause,
        "The curtailment, if it is of the maintenance class",
        "curtailed_mw if kind in ('maintenance', 'ambient_other') else 0",
    )
    span.rule(
        "lost_mw",
        "MW",
        clause,
        "Capacity lost while these outages stand; each outage id counts with its largest row",
        "min(resource.pmax_mw, sum(outage.curtailed_mw))",
    )
    span.rule(
        "maintenance_mw",
        "MW",
        clause,
        "Capacity lost to the maintenance class",
        "min(resource.pmax_mw, sum(outage.maintenance_mw))",
    )
    hour.rule(
        "available_mw",
        "MW",
        clause,
        "Mean available capacity in the hour",
        "resource.pmax_mw - hourly_mean(span.lost_mw)",
    )
    hour.rule(
        "available_but_forced_mw",
        "MW",
        clause,
        "What would have been available but for forced outages",
        "resource.pmax_mw - hourly_mean(span.maintenance_mw)",
    )
    return Availability(resource, hour, span, outage)
