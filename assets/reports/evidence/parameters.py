"""Holds a parameter in a lineage to the value that a release has built in for that day."""

from decimal import Decimal

from assets.determinants.scalar import as_value
from assets.programs.common.evidence import Where
from assets.reports.evidence.releases import Release
from assets.reports.explain.tree import Json
from validations.parameters import NUMERIC_KINDS, Parameter


def _value(parameter: Parameter) -> Decimal | str | None:
    if not parameter.value:
        return None
    return Decimal(parameter.value) if parameter.kind in NUMERIC_KINDS else parameter.value


def parameter_problem(release: Release, name: str, step: Json | None, where: Where, kept: str | None) -> str | None:
    """`step` is None if the lineage says that it has no value. See `Evidence.keeps` for `kept`."""
    periods = release.periods.get(name, [])
    if step and not any((p.unit, p.clause) == (step["unit"], step["clause"]) for p in periods):
        return f"{name} with a unit or clause that is not this version's"
    if step and "sources" in step:
        return None
    # A row that does not show its day has one in its month.
    days = [day.isoformat() for day in ([where.day] if where.day else where.days)]
    # Before there was a parameter for it, the last day was that of the value itself.
    for period in (release.periods.get(kept) or periods[-1:]) if kept else ():
        days += [period.to_date] if "" < period.to_date < days[0] else []
    possible = [next((_value(p) for p in periods if p.from_date <= day <= (p.to_date or day)), None) for day in days]
    if (as_value(step["value"]) if step else None) in possible:
        return None
    return f"{name} as {step['value'] if step else 'empty'}, which is not its built-in value on {days[0]}"
