"""Who bears each capacity payment (43.8)."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import Month, missing_hours
from assets.programs.cpm.tables import RULES, TARIFF, designation, designation_day
from validations.datasets.cpm import DEFICIENCY_KINDS
from validations.declare import PACIFIC

_CLAUSE = f"{TARIFF} 43.8"
_BY_DEFICIENCY = pl.col("kind").is_in(DEFICIENCY_KINDS)

share = RULES.add(Table("share", ("designation_id", "lse_id"), subject="designation_id"))
deficiency = RULES.add(Table("deficiency", ("designation_id", "lse_id"), dataset="cpm_deficiencies"))
share_day = RULES.add(Table("share_day", ("designation_id", "lse_id", "tac_area", "day")))
load_day = RULES.add(Table("load_day", ("tac_area", "lse_id", "day")))
load = RULES.add(Table("load", ("tac_area", "lse_id", "hour"), dataset="caiso_loads"))

load_day.rule("daily_load_mwh", "MWh", _CLAUSE, "The entity's load in the area", "sum(load.mwh)")
share_day.rule("load_mwh", "MWh", _CLAUSE, "Load on a day when the designation has MW", "load_day.daily_load_mwh")
share.rule(
    "weight",
    "MW or MWh",
    _CLAUSE,
    "The entity's deficiency, or its load in the designation's TAC areas",
    "deficiency.deficiency_mw if exists(deficiency) else sum(share_day.load_mwh)",
    unconfirmed="only 43.8.4 and 43.8.6 are in hand; other kinds of designation are allocated like them",
)
designation.rule("cost", "$", _CLAUSE, "The payment, as a cost to allocate", "-capacity_payment")
share.charge(
    "cost_allocation", _CLAUSE, "The entity's share of the capacity payment", "split(designation.cost, weight)"
)


def put_shares(calculation: Calculation, month: Month) -> None:
    designations = calculation.get(designation)
    deficiencies = month.inputs.rows("stg_cpm_deficiencies", matching=designations.select("designation_id"))
    unused = deficiencies.join(designations.filter(~_BY_DEFICIENCY), on="designation_id", how="semi")
    for name in unused["designation_id"].unique():
        owner = designations.filter(pl.col("designation_id") == name)["party"]
        calculation.note(f"{name} is allocated by load, so its rows in cpm_deficiencies were not used", owner)
    deficiencies = deficiencies.join(designations.filter(_BY_DEFICIENCY), on="designation_id", how="semi")
    areas = (
        designations.filter(~_BY_DEFICIENCY)
        .select("designation_id", tac_area=pl.col("tac_areas").str.extract_all(r"[^+]*[^+\s][^+]*"))
        .explode("tac_area")
        .drop_nulls()
        .with_columns(pl.col("tac_area").str.strip_chars())
    )
    days = calculation.get(designation_day, "mw").filter(pl.col("mw").round(9) > 0).select("designation_id", "day")
    share_days = _put_loads(calculation, month, areas.unique().join(days, on="designation_id"))
    shares = pl.concat([deficiencies.select(share.key), share_days.select(share.key).unique()])
    unallocated = designations.filter(~_BY_DEFICIENCY).join(areas, on="designation_id", how="anti")
    # An owner who checks only its own payment allocates nothing at all.
    if unallocated.height and (shares.height or month.rows("stg_caiso_loads").height):
        for name in unallocated["designation_id"]:
            calculation.note(f"{name} has no tac_areas, so its cost is charged to nobody; give them")
    calculation.put(deficiency, deficiencies)
    calculation.put(share_day, share_days)
    calculation.put(share, shares.with_columns(party="lse_id"))


def _put_loads(calculation: Calculation, month: Month, area_days: pl.DataFrame) -> pl.DataFrame:
    """Returns each designation's days, for each entity with load in its areas."""
    loads = month.rows("stg_caiso_loads", area_days.select("tac_area").unique())
    entities = loads.select("tac_area", "lse_id").unique()
    load_days = area_days.select("tac_area", "day").unique().join(entities, on="tac_area")
    hours = load_days.join(month.hours().select("day", "hour"), on="day")
    bare = area_days.join(entities, on="tac_area", how="anti").group_by("tac_area").agg(pl.col("designation_id").min())
    calculation.hold(
        [
            f"caiso_loads has no load in the area {area}, which {name} names; add it under inbox/caiso_loads/, "
            "or empty its tac_areas to settle only the payment"
            for area, name in bare.sort("tac_area").iter_rows()
        ]
    )
    calculation.hold(
        missing_hours(
            hours.join(loads, on=load.key, how="anti"),
            ["tac_area", "lse_id"],
            PACIFIC,
            "caiso_loads has no row for {lse_id} in {tac_area} for {hours}; add them, with 0 if it had no load",
        )
    )
    calculation.put(load_day, load_days)
    calculation.put(load, hours.join(loads, on=load.key))
    return area_days.join(entities, on="tac_area")
