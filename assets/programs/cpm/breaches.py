"""Where designations and dispatches break the tariff's own rules. But for an unsupported price, the amounts stand."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.figures import number
from assets.programs.common.program import Month, runs
from assets.programs.cpm import dispatches
from assets.programs.cpm.designations import logged_dispatches
from assets.programs.cpm.tables import designation, designation_day, resource, resource_day

# A FERC price needs an offer that was made beforehand (43.7.2.1).
_LACKS_OFFER = pl.col("ferc_price").is_not_null() & pl.col("offer_price").is_null() & pl.col("monthly_price").is_null()
_IS_DISPATCH = pl.col("kind") == "exceptional_dispatch"


def require_offers(calculation: Calculation, designations: pl.DataFrame) -> None:
    calculation.hold(
        [
            f"{name} has a ferc_price but no offer_price, which 43.7.2.1 needs; give it in cpm_designations"
            for name in designations.filter(_LACKS_OFFER, ~_IS_DISPATCH)["designation_id"]
        ]
    )


def require_prices(calculation: Calculation) -> None:
    """Hold the month for a FERC price with no offer, and for a designation under section 43A with no price."""
    require_offers(calculation, calculation.get(designation))
    unpriced = _with_caps(calculation).filter(pl.col("price").is_null())
    caps = unpriced.drop_nulls("cap").group_by("designation_id", maintain_order=True).agg(pl.col("cap").last())
    calculation.hold(
        [
            f"{name} has no monthly_price; give its offer in cpm_designations or cpm_dispatches, or if it made no "
            f"offer, enter the soft offer cap of {cap:g} $/kW-month"
            for name, cap in caps.iter_rows()
        ],
        # A day before the cap begins needs the fixed price, which is then a reason of its own.
        *([] if unpriced["cap"].has_nulls() else ["cpm.fixed_price"]),
    )


def _with_caps(calculation: Calculation) -> pl.DataFrame:
    """Return each designation's days, with the `price` paid and the soft offer `cap`."""
    days = calculation.get(designation_day, "price")
    return days.select("designation_id", "price", cap=calculation.parameters.on("cpm.soft_offer_cap", days["day"]))


def doubtful_dispatches(calculation: Calculation, month: Month) -> None:
    log = logged_dispatches(month.inputs, month.period).filter(pl.col("day") >= month.period.first_day)
    for name, outcome in log.filter(dispatches.IS_SKIPPED_IN_DOUBT).select("dispatch_id", "outcome").iter_rows():
        calculation.note(
            f"the dispatch {name} earns no designation ({outcome}); if it should, write direction as up and "
            "authority like 34.9.2(6) in cpm_dispatches"
        )


def warn_of_breaches(calculation: Calculation, month: Month) -> None:
    designations = calculation.get(designation)
    texts = [
        *_of_prices(calculation, designations),
        *_of_capped_offers(calculation, designations),
        *_of_retirements(calculation, designations),
        *_of_terms(calculation, month, designations),
        *_of_totals(calculation, month, designations),
        *_of_elections(calculation, month, designations),
    ]
    for text, party in texts:
        calculation.warn(text, [party])


def _said(rows: pl.DataFrame, sentence: str, *columns: str | pl.Expr) -> list[tuple[str, str]]:
    return rows.select(pl.format(sentence, *columns), "party").rows()


def _plain(column: str) -> pl.Expr:
    return pl.col(column).round(6).cast(pl.String).str.strip_suffix(".0")


def _of_prices(calculation: Calculation, designations: pl.DataFrame) -> list[tuple[str, str]]:
    paid = calculation.get(designation_day, "price").group_by("designation_id").agg(paid=12 * pl.col("price").min())
    waiting = designations.join(paid, on="designation_id").filter(
        pl.col("ferc_price").is_null(),
        pl.col("monthly_price").is_null(),
        pl.col("offer_price") > pl.col("paid").round(9),
    )
    return _said(
        designations.filter(_LACKS_OFFER),
        "{} has a ferc_price but no offer_price, so it is paid the fixed price (43.7.2.1)",
        "designation_id",
    ) + _said(
        waiting,
        "{} is paid the fixed price until FERC rules on its offer of {} $/kW-year; a surcharge may follow (43.7.2.3)",
        "designation_id",
        _plain("offer_price"),
    )


def _of_capped_offers(calculation: Calculation, designations: pl.DataFrame) -> list[tuple[str, str]]:
    caps = _with_caps(calculation).select("designation_id", "cap").unique()
    cut = designations.join(caps, on="designation_id").filter(
        pl.col("ferc_price").is_null(), pl.col("monthly_price") > pl.col("cap")
    )
    return [
        (
            f"the offer of {name}, {number(offer, least=2)} $/kW-month, is cut to the soft offer cap of "
            f"{number(cap, least=2)} (43A); if FERC approved more, give that as its ferc_price, in $/kW-year",
            party,
        )
        for name, offer, cap, party in cut.select("designation_id", "monthly_price", "cap", "party").iter_rows()
    ]


def _of_retirements(calculation: Calculation, designations: pl.DataFrame) -> list[tuple[str, str]]:
    retiring = designations.filter(kind="risk_of_retirement").with_columns(
        day=pl.coalesce("designated_on", "start_date")
    )
    return _said(
        retiring.filter(calculation.parameters.on("cpm.risk_of_retirement_applies", retiring["day"]) == "no"),
        "{} was designated for risk_of_retirement on {}, after that kind was abolished; check its kind and dates",
        "designation_id",
        "day",
    )


def _of_terms(calculation: Calculation, month: Month, designations: pl.DataFrame) -> list[tuple[str, str]]:
    term = int(calculation.parameters.value("cpm.system_term_days", month.period.first_day))
    days = (pl.col("end_date") - pl.col("start_date")).dt.total_days() + 1
    # A term that a dispatch opened has no MW of its own.
    odd = designations.filter(_IS_DISPATCH, pl.col("mw").is_not_null(), days % term != 0)
    untimed = (
        logged_dispatches(month.inputs, month.period)
        .filter(pl.col("outcome").is_in([dispatches.OPENS, dispatches.INSIDE]))
        .filter(pl.col("dispatched_at").is_null(), pl.col("assessed_mw") < pl.col("needed_mw"))
        .join(designations.select("designation_id", "party"), on="designation_id")
    )
    return _said(
        odd, f"the exceptional dispatch {{}} lasts {{}} days, not a multiple of {term} (43.3.6)", "designation_id", days
    ) + _said(
        untimed,
        "{} called for {} MW and was assessed at {}; the greater is used, as it has no dispatched_at (43.2.5.2.1)",
        "dispatch_id",
        _plain("needed_mw"),
        _plain("assessed_mw"),
    )


def _of_totals(calculation: Calculation, month: Month, designations: pl.DataFrame) -> list[tuple[str, str]]:
    listed = designations.filter(pl.col("mw") > 0).select("designation_id", "party")
    days = (
        calculation.get(designation_day).join(listed, on="designation_id").select(*resource_day.key, "party").unique()
    )
    others = dispatches.obligations_on(month.inputs, days).filter(pl.col("kind") != "cpm")
    totals = (
        days.join(calculation.get(resource_day, "cpm_mw"), on=resource_day.key)
        .join(others.group_by(resource_day.key).agg(pl.col("mw").sum()), on=resource_day.key, how="left")
        .join(calculation.get(resource).select("resource_id", "pmin_mw", "pmax_mw"), on="resource_id")
        .with_columns(total=(pl.col("cpm_mw") + pl.col("mw").fill_null(0)).round(9))
    )
    total = pl.col("total")
    return [
        (
            f"the CPM, RA and RMR capacity of {name} is {mw:g} MW, {side} its {limit} of {bound:g}, on "
            f"{runs(pl.Series(dates), month.period.zone)} (43.4); "
            "check cpm_designations, capacity_obligations and resources",
            party,
        )
        for side, limit, is_out, worst in (
            ("above", "PMax", total > pl.col("pmax_mw"), total.max()),
            ("below", "PMin", total < pl.col("pmin_mw"), total.min()),
        )
        for name, party, bound, mw, dates in totals.filter(is_out)
        .group_by("resource_id", "party", f"{limit.lower()}_mw")
        .agg(worst, "day")
        .iter_rows()
    ]


def late_elections(calculation: Calculation, elections: pl.DataFrame) -> pl.DataFrame:
    """Adds the `text` of each one's finding."""
    days = (pl.col("elected_on") - pl.col("noticed_on")).dt.total_days()
    allowed = calculation.parameters.on("cpm.election_days", elections["noticed_on"])
    sentence = "the price election of {} for {} came {} days after CAISO's notice, and 43.7 allows {}"
    rows = elections.with_columns(allowed=allowed).filter(days > pl.col("allowed"))
    return rows.with_columns(text=pl.format(sentence, "resource_id", "year", days, _plain("allowed")))


def _of_elections(calculation: Calculation, month: Month, designations: pl.DataFrame) -> list[tuple[str, str]]:
    elections = month.rows("stg_cpm_elections")
    return late_elections(calculation, elections).join(designations, on="resource_id").select("text", "party").rows()
