"""The event hours that one party's statement may show."""

import polars as pl

from assets.programs.common.presentation.party_lines import PartyLines


def shares_of(statement: PartyLines) -> pl.DataFrame:
    """Return the party's rows as a customer. A share of 0.00 has no line, and needs explaining all the more."""
    if "customer" not in statement.sheet.frames:
        return pl.DataFrame(schema={"load_id": pl.String})
    is_shown = pl.col("load_id").is_in(statement.subjects) | (pl.col("customer_share") == 0)
    return statement.sheet.frames["customer"].filter(is_shown, party=statement.party)


def sites_of(statement: PartyLines) -> pl.DataFrame:
    """Return the `load_id` of each load that is the party's: alone, in one of its portfolios, or as a customer."""
    found = [statement.own("load"), shares_of(statement)]
    if (portfolios := statement.own("portfolio")).height:
        found.append(statement.sheet.frames["site"].join(portfolios, on="portfolio", how="semi"))
    ids = [rows.select("load_id") for rows in found if rows.height]
    return pl.concat([pl.DataFrame(schema={"load_id": pl.String}), *ids]).unique()


def rows_of(statement: PartyLines, table: str, owners: pl.DataFrame) -> pl.DataFrame:
    """Return a table's rows for these loads or portfolios, whose ids are the only column of `owners`."""
    frames = statement.sheet.frames
    if owners.is_empty() or table not in frames:
        return pl.DataFrame()
    return frames[table].filter(pl.col(owners.columns[0]).is_in(owners.to_series().implode()))


def site_hours(statement: PartyLines, sites: pl.DataFrame) -> pl.DataFrame:
    """Return these loads' event hours, each with its `metered_mw`. That and the baseline are null if it is unread."""
    if (hours := rows_of(statement, "event_hour", sites)).is_empty():
        return hours
    if "metered_mw" not in hours.columns:  # As in a sheet of a release before 0.3.
        return hours.join(statement.sheet.frames["load_hour"], on=["load_id", "hour"])
    measured = [name for name in ("baseline_mw", "metered_mw") if name in hours.columns]
    return hours.with_columns(pl.when(~pl.col("is_unread")).then(pl.col(measured)))


def curtailed(statement: PartyLines, hours: pl.DataFrame) -> pl.DataFrame:
    """Return the curtailment hours among these, by the local clock, each with its `promised_mw`."""
    if hours.is_empty() or (hours := hours.filter(kind="curtailment")).is_empty():
        return pl.DataFrame()
    local = pl.col("hour").dt.convert_time_zone(statement.sheet.time_zone).dt.replace_time_zone(None)
    return hours.sort("hour").with_columns(local, promised_mw=pl.col("hourly_mnc_mw") + pl.col("hourly_ahc_mw"))


def own_ids(statement: PartyLines, table: str) -> pl.DataFrame:
    """Return the ids of the party's subjects in a table that has charges."""
    rows = statement.own(table)
    return rows.select(statement.sheet.tables[table].key) if rows.height else rows
