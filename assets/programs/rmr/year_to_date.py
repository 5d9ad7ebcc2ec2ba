"""What a month takes from the earlier months of its Contract Year: their posted values, linked to their lineage."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.formula import refs
from assets.determinants.rulebook import SHEET, Table
from assets.programs.common.program import Month, completed
from assets.programs.rmr.tables import RULES, facility, unit

earlier = RULES.add(Table("earlier", ("resource_id", "month"), carries=unit.name))
earlier_facility = RULES.add(Table("earlier_facility", ("facility_id", "month"), carries=facility.name))


def carried_columns(table: Table) -> list[str]:
    """Read off the formulas, so that no list of them can go stale."""
    formulas = (d.formula for other in RULES.tables.values() for d in other.determinants.values() if d.formula)
    return sorted({ref.column for formula in formulas for ref in refs(formula) if ref.table == table.name})


def carry(calculation: Calculation, month: Month, table: Table, since: str = "") -> None:
    source = RULES.tables[table.carries]
    if not calculation.has(source):
        return
    rows = [
        sheet.frames[source.name].select(
            *source.key, *carried_columns(table), pl.lit(sheet.digest).alias(SHEET), month=pl.lit(name)
        )
        for name, sheet in month.earlier.items()
        if name >= since and source.name in sheet.frames
    ]
    if rows:
        calculation.put(table, pl.concat(rows).join(calculation.get(source), on=source.key, how="semi"))


def put_earlier(calculation: Calculation, month: Month) -> None:
    carry(calculation, month, earlier)
    carry(calculation, month, earlier_facility)


def keep_for_later(calculation: Calculation) -> None:
    """Evaluate what later months will carry, though no charge of this month may need it."""
    completed(calculation, {RULES.tables[t.carries]: carried_columns(t) for t in RULES.tables.values() if t.carries})
